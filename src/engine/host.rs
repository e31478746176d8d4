//! What the runtime asks of the compiler: the library operators, class names and positions.

use std::sync::Arc;

use l42_runtime::{ClassId, Host, HostFailure, HostObject, HostValue};

use super::Shared;
use crate::lower::Lowering;
use crate::lower::handles::{LibraryValue, OpaqueValue, downcast};
use crate::lower::methods::Implementation;
use crate::meta::{Context, Value};
use crate::names::{Path, Place, lock};

impl Host for Shared {
    fn call(&self, operation: u32, arguments: Vec<HostValue>) -> Result<HostValue, HostFailure> {
        self.lower_with(|lowering, program| {
            let (here, name) = *lock(&self.running);
            let context = Context { program, here, name };
            let Implementation::Compiler(operator) = &lowering.hosted(operation).implementation
            else {
                unreachable!("only operators are numbered");
            };
            let import = |argument| import(lowering, context.root(), argument);
            let arguments: Vec<_> = arguments.into_iter().map(import).collect();
            match operator.call(&context, &arguments) {
                Ok(result) => Ok(export(lowering, &context, result)),
                Err(failure) => {
                    Err(HostFailure { error: failure.parameter, message: failure.message })
                }
            }
        })
    }

    fn class_name(&self, class: ClassId) -> String {
        self.lower_with(|lowering, program| {
            let (here, path) = (lock(&self.running).0, place_of(lowering, class));
            let path = here.path_to(path);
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

fn place_of(lowering: &Lowering, class: ClassId) -> Place {
    lowering.classes.by_id(class).map_or(Place::any(), |class| class.place())
}

/// `value` for an operator, whose libraries all sit at `root`.
fn import(lowering: &Lowering, root: Place, value: HostValue) -> Value {
    match value {
        HostValue::Bool(value) => Value::Bool(value),
        HostValue::Int(value) => Value::Int(value),
        HostValue::String(text) => Value::String(text),
        HostValue::Class(class) => Value::Class(place_of(lowering, class)),
        HostValue::Object(object) => match downcast::<LibraryValue>(&*object) {
            Some(library) => Value::Library(library.at(root)),
            None => downcast::<OpaqueValue>(&*object)
                .map_or(Value::Void, |x| Value::Opaque(x.0.clone())),
        },
        _ => Value::Void,
    }
}

fn export(lowering: &mut Lowering, context: &Context, value: Value) -> HostValue {
    match value {
        Value::Void => HostValue::Void,
        Value::Bool(value) => HostValue::Bool(value),
        Value::Int(value) => HostValue::Int(value),
        Value::String(text) => HostValue::String(text),
        Value::Class(place) => HostValue::Class(lowering.classes.at(context.program, place).id),
        Value::Library(library) => {
            HostValue::Object(Arc::new(LibraryValue::new(library, context.root())))
        }
        Value::Opaque(opaque) => HostValue::Object(Arc::new(OpaqueValue(opaque))),
    }
}
