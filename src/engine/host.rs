//! What the runtime asks of the compiler: the library operators, class names and positions.

use std::sync::Arc;

use l42_runtime::{ClassId, Host, HostFailure, HostObject, HostValue};

use crate::lower::handles::{LibraryValue, OpaqueValue, downcast};
use crate::meta::{Context, Operator, Value};
use crate::names::{Path, Place};
use crate::program::Program;

/// What the numbers in compiled code stand for.
pub trait Directory {
    fn operator(&self, number: u32) -> &Operator;
    fn place(&self, class: ClassId) -> Place;
    fn class(&mut self, program: &Program, place: Place) -> ClassId;
}

/// The part of the compiler that running code needs.
pub trait Compiler: Send + Sync {
    /// Runs `task` for the running declaration, with all that it touches locked.
    fn with<T>(&self, task: impl FnOnce(&mut dyn Directory, &Context) -> T) -> T;
}

/// A [`Compiler`], as the runtime's host.
pub struct Bridge<C>(pub C);

impl<C: Compiler> Host for Bridge<C> {
    fn call(&self, operation: u32, arguments: Vec<HostValue>) -> Result<HostValue, HostFailure> {
        self.0.with(|directory, context| {
            let import = |argument| import(directory, context.root(), argument);
            let arguments: Vec<_> = arguments.into_iter().map(import).collect();
            match directory.operator(operation).call(context, &arguments) {
                Ok(result) => Ok(export(directory, context, result)),
                Err(failure) => {
                    Err(HostFailure { error: failure.parameter, message: failure.message })
                }
            }
        })
    }

    fn class_name(&self, class: ClassId) -> String {
        self.0.with(|directory, &Context { program, here, .. }| {
            let path = here.path_to(directory.place(class));
            let (Path::This(up, names), Some(first)) = (path, path.names().first()) else {
                return path.to_string();
            };
            let mut nearer =
                std::iter::successors(Some(here), |place| place.parent()).take(up as usize);
            match nearer.any(|place| program.class(place.child(first)).is_some()) {
                true => path.to_string(),
                false => names.to_string(),
            }
        })
    }

    fn position(&self, library: &dyn HostObject) -> (u32, String) {
        let position = downcast::<LibraryValue>(library).and_then(|value| {
            let span = value.library().span;
            Some((span.line_and_column()?.0 as u32, span.file.get()?.url.clone()))
        });
        position.unwrap_or_default()
    }
}

/// `value` for an operator, whose libraries all sit at `root`.
fn import(directory: &dyn Directory, root: Place, value: HostValue) -> Value {
    match value {
        HostValue::Bool(value) => Value::Bool(value),
        HostValue::Int(value) => Value::Int(value),
        HostValue::String(text) => Value::String(text),
        HostValue::Class(class) => Value::Class(directory.place(class)),
        HostValue::Object(object) => match downcast::<LibraryValue>(&*object) {
            Some(library) => Value::Library(library.at(root)),
            None => downcast::<OpaqueValue>(&*object)
                .map_or(Value::Void, |x| Value::Opaque(x.0.clone())),
        },
        HostValue::Map(entries) => {
            let import = |value| import(directory, root, value);
            Value::Map(
                entries.into_iter().map(|(key, value)| (import(key), import(value))).collect(),
            )
        }
        HostValue::Void => Value::Void,
    }
}

fn export(directory: &mut dyn Directory, context: &Context, value: Value) -> HostValue {
    match value {
        Value::Void | Value::Map(_) => HostValue::Void,
        Value::Bool(value) => HostValue::Bool(value),
        Value::Int(value) => HostValue::Int(value),
        Value::String(text) => HostValue::String(text),
        Value::Class(place) => HostValue::Class(directory.class(context.program, place)),
        Value::Library(library) => {
            HostValue::Object(Arc::new(LibraryValue::new(library, context.root())))
        }
        Value::Opaque(opaque) => HostValue::Object(Arc::new(OpaqueValue(opaque))),
    }
}
