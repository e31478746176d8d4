//! The values that operators take and give, and how they convert to and from Rust types.

use std::fmt;

use super::introspection::{ClassInfo, DocInfo, MethodInfo, TypeInfo};
use super::name::Name;
use super::rename::RenameMap;
use super::{Context, Failure, Result};
use crate::library::Lib;
use crate::names::Place;

/// What crosses between 42 and an operator.
#[derive(Clone, Debug)]
pub enum Value {
    Void,
    Bool(bool),
    Int(i32),
    String(String),
    Library(Lib),
    /// A class object.
    Class(Place),
    /// The entries of a native map.
    Map(Vec<(Value, Value)>),
    Opaque(Opaque),
}

/// An instance of one of the native kinds that only the operators can look into.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Opaque {
    Meta(RenameMap),
    Name(Name),
    Nested(ClassInfo),
    Method(MethodInfo),
    Type(TypeInfo),
    Doc(DocInfo),
}

/// The class that a parameter or a result must have.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Sort {
    /// The operator ignores the value, or checks it when it runs.
    Any,
    Void,
    Library,
    /// `class Any`.
    Class,
    /// A class of this native kind.
    Kind(&'static str),
}

/// A native operation, with its signature.
pub struct Operator {
    /// The receiver, then the parameters.
    pub parameters: Vec<Sort>,
    pub result: Sort,
    run: Box<Run>,
}

type Run = dyn Fn(&Context, &[Value]) -> Result<Value> + Send + Sync;

impl Operator {
    pub(super) fn new<T: Output + 'static>(
        parameters: Vec<Sort>,
        run: fn(&Context, &[Value]) -> Result<T>,
    ) -> Operator {
        let run =
            move |context: &Context, arguments: &[Value]| run(context, arguments).map(T::value);
        Operator { parameters, result: T::SORT, run: Box::new(run) }
    }

    /// The first argument is the receiver.
    pub fn call(&self, context: &Context, arguments: &[Value]) -> Result<Value> {
        (self.run)(context, arguments)
    }
}

/// A Rust view of one argument.
pub(super) trait Argument<'a>: Sized {
    const SORT: Sort;
    fn of(value: &'a Value) -> Option<Self>;
}

/// What an operator can give.
pub(super) trait Output {
    const SORT: Sort;
    fn value(self) -> Value;
}

pub(super) fn take<'a, T: Argument<'a>>(value: &'a Value) -> Result<T> {
    first(std::slice::from_ref(value))
}

pub(super) fn first<'a, T: Argument<'a>>(values: &'a [Value]) -> Result<T> {
    let mismatch = || Failure::new("The arguments do not fit the native operation".to_owned());
    values.first().and_then(T::of).ok_or_else(mismatch)
}

macro_rules! arguments {
    ($($ty:ty, $sort:expr, $pattern:pat => $view:expr;)*) => {$(
        impl<'a> Argument<'a> for $ty {
            const SORT: Sort = $sort;
            fn of(value: &'a Value) -> Option<Self> {
                if let Some($pattern) = Some(value) { Some($view) } else { None }
            }
        }
    )*};
}

arguments! {
    (), Sort::Any, _ => ();
    &'a Value, Sort::Any, value => value;
    bool, Sort::Kind("Bool"), Value::Bool(value) => *value;
    i32, Sort::Kind("Int"), Value::Int(value) => *value;
    &'a str, Sort::Kind("String"), Value::String(text) => text.as_str();
    &'a Lib, Sort::Library, Value::Library(library) => library;
    Place, Sort::Class, Value::Class(place) => *place;
    &'a [(Value, Value)], Sort::Kind("HIMap"), Value::Map(entries) => entries.as_slice();
    &'a Opaque, Sort::Any, Value::Opaque(opaque) => opaque;
    &'a RenameMap, Sort::Kind("Meta"), Value::Opaque(Opaque::Meta(map)) => map;
    &'a Name, Sort::Kind("Name"), Value::Opaque(Opaque::Name(name)) => name;
    &'a ClassInfo, Sort::Kind("Nested"), Value::Opaque(Opaque::Nested(class)) => class;
    &'a MethodInfo, Sort::Kind("Method"), Value::Opaque(Opaque::Method(method)) => method;
    &'a TypeInfo, Sort::Kind("Type"), Value::Opaque(Opaque::Type(ty)) => ty;
    &'a DocInfo, Sort::Kind("Doc"), Value::Opaque(Opaque::Doc(doc)) => doc;
}

macro_rules! outputs {
    ($($ty:ty, $sort:expr, $x:pat => $value:expr;)*) => {$(
        impl Output for $ty {
            const SORT: Sort = $sort;
            fn value(self) -> Value {
                let $x = self;
                $value
            }
        }
    )*};
}

outputs! {
    (), Sort::Void, () => Value::Void;
    bool, Sort::Kind("Bool"), value => Value::Bool(value);
    usize, Sort::Kind("Int"), count => Value::Int(i32::try_from(count).unwrap_or(i32::MAX));
    String, Sort::Kind("String"), text => Value::String(text);
    Lib, Sort::Library, library => Value::Library(library);
    Place, Sort::Class, place => Value::Class(place);
    RenameMap, Sort::Kind("Meta"), map => Value::Opaque(Opaque::Meta(map));
    Name, Sort::Kind("Name"), name => Value::Opaque(Opaque::Name(name));
    ClassInfo, Sort::Kind("Nested"), class => Value::Opaque(Opaque::Nested(class));
    MethodInfo, Sort::Kind("Method"), method => Value::Opaque(Opaque::Method(method));
    TypeInfo, Sort::Kind("Type"), ty => Value::Opaque(Opaque::Type(ty));
    DocInfo, Sort::Kind("Doc"), doc => Value::Opaque(Opaque::Doc(doc));
}

impl fmt::Display for Opaque {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Opaque::Meta(map) => map.fmt(f),
            Opaque::Name(name) => name.fmt(f),
            Opaque::Nested(class) => class.fmt(f),
            Opaque::Method(method) => method.fmt(f),
            Opaque::Type(ty) => ty.fmt(f),
            Opaque::Doc(doc) => doc.fmt(f),
        }
    }
}
