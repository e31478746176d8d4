//! Native methods that are not `trusted:`. A plugin never sees the heap: it gets copies of the
//! arguments as plain data, and its result is checked against the method's type and copied back.
//!
//! A call takes three helpers, so that a method can have any number of parameters:
//! [`PLUGIN_SERVES`](crate::helpers::PLUGIN_SERVES), then `PLUGIN_ARGUMENT` for each, then
//! `PLUGIN_CALL`.

use crate::abi::{ClassId, Word, status};
use crate::class::Shape;
use crate::context::Context;
use crate::natives::words::{FromWord, IntoWord};
use crate::runtime::Runtime;
use crate::threads::lock;
use crate::throw::{Result, Thrown};
use crate::values::list::List;
use crate::values::number::{self, Number};
use std::cell::RefCell;
use std::fmt;
use std::sync::Arc;

/// The plugins of a run. They are called on any thread.
pub trait Plugins: Send + Sync + fmt::Debug {
    /// Whether a plugin runs in place of the 42 body of `method`, or else why none does.
    fn serves(&self, method: &Method) -> std::result::Result<(), String>;

    fn call(
        &self,
        runtime: &Arc<Runtime>,
        method: &Method,
        arguments: Vec<Value>,
    ) -> std::result::Result<Value, Failure>;
}

/// A method whose body starts with `native{plugin{options}{code}}`.
#[derive(Clone, Debug)]
pub struct Method {
    pub plugin: String,
    pub options: String,
    pub code: String,
    /// Without the parameters, as in `#$mean`.
    pub name: String,
    pub parameters: Vec<(String, Form)>,
    pub result: Form,
    /// The class of the result, as the method's own class names it.
    pub result_path: String,
    /// The only exception that it declares, if that is a `LazyMessage`.
    pub exception: Option<ClassId>,
}

/// How the values of a 42 class cross to a plugin.
#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    Void,
    Bool,
    Int,
    Long,
    Double,
    Number,
    String,
    /// Of an element that is never null itself.
    Optional(Box<Form>),
    List(ClassId, Box<Form>),
    /// Any other class. The word is an object or a box, and crosses one way, as its text.
    Other,
}

/// An argument or the result of a plugin.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// `Void`, or an empty optional. A full optional is its element.
    Null,
    Bool(bool),
    /// An `I` or a `Math.Long`. As a result it also serves for a `Double` or a `Num`.
    Integer(i64),
    Double(f64),
    /// An `S`, or a `Num` such as `"1/3"`. An argument of any other class arrives as its text.
    Text(String),
    List(Vec<Value>),
}

/// Why a call has no result.
#[derive(Debug)]
pub enum Failure {
    /// The method's exception if it has one, and else a non-deterministic error.
    Refused(String),
    /// Always a non-deterministic error.
    Broken(String),
}

thread_local! {
    static ARGUMENTS: RefCell<Vec<Value>> = const { RefCell::new(Vec::new()) };
}

impl FromWord for &Method {
    fn from_word(_: &Context, word: Word) -> Self {
        // SAFETY: the word comes from `Runtime::plugin_method`, which keeps the method.
        unsafe { &*(word as *const Method) }
    }
}

impl Context {
    pub(crate) fn plugin_serves(&self, method: &Method) -> bool {
        let Some(plugins) = &self.runtime().options.plugins else { return false };
        let Err(reason) = self.blocking(|| plugins.serves(method)) else { return true };
        *lock(&self.runtime().unserved) = Some(reason);
        false
    }

    pub(crate) fn plugin_argument(&self, method: &Method, index: usize, word: Word) {
        let value = self.export(&method.parameters[index].1, word);
        ARGUMENTS.with_borrow_mut(|arguments| {
            arguments.truncate(index);
            arguments.push(value);
        });
    }

    pub(crate) fn plugin_call(&self, method: &Method) -> Result<Word> {
        let mut arguments = ARGUMENTS.take();
        arguments.truncate(method.parameters.len());
        let runtime = self.runtime().this.upgrade().expect("a context has a live runtime");
        let plugins = runtime.options.plugins.as_ref().expect("a plugin serves the method");
        // What the program has printed comes before what the plugin writes to standard error.
        runtime.flush();
        match (self.blocking(|| plugins.call(&runtime, method, arguments)), method.exception) {
            (Ok(value), _) => self.import(method, &method.result, &value),
            (Err(Failure::Refused(message)), Some(class)) => {
                let exception = self.wrap(class, self.new_string(&message)?.word())?;
                Err(Thrown(exception.0 | status::EXCEPTION))
            }
            (Err(Failure::Refused(message) | Failure::Broken(message)), _) => {
                Err(self.fault(&message))
            }
        }
    }

    fn export(&self, form: &Form, word: Word) -> Value {
        match form {
            Form::Void => Value::Null,
            Form::Bool => Value::Bool(bool::from_word(self, word)),
            Form::Int => Value::Integer(i32::from_word(self, word).into()),
            Form::Long => Value::Integer(i64::from_word(self, word)),
            Form::Double => Value::Double(f64::from_word(self, word)),
            Form::Number => Value::Text(Number(word).to_string()),
            Form::String => Value::Text(self.text(word)),
            Form::Optional(form) => {
                form.shape().element_of(word).map_or(Value::Null, |word| self.export(form, word))
            }
            Form::List(_, form) => {
                let list = List::from_word(self, word);
                Value::List((0..list.length()).map(|at| self.export(form, list.get(at))).collect())
            }
            Form::Other => Value::Text(self.describe(word)),
        }
    }

    fn import(&self, method: &Method, form: &Form, value: &Value) -> Result<Word> {
        let misfit = || {
            let Method { plugin, name, .. } = method;
            let found = value.summary();
            self.fault(&format!("the plugin `{plugin}` gave {found} where `{name}` needs `{form}`"))
        };
        let number =
            |text: &str| Number::from_exact(self, &number::parse(text).ok_or_else(misfit)?);
        Ok(match (form, value) {
            (Form::Void | Form::Optional(_), Value::Null) => 0,
            (Form::Bool, &Value::Bool(value)) => value.into_word(),
            (Form::Int, &Value::Integer(n)) => i32::try_from(n).map_err(|_| misfit())?.into_word(),
            (Form::Long, &Value::Integer(value)) => value.into_word(),
            (Form::Double, &Value::Integer(value)) => (value as f64).into_word(),
            (Form::Double, &Value::Double(value)) => value.into_word(),
            (Form::Number, Value::Integer(value)) => number(&value.to_string())?.0,
            (Form::Number, Value::Text(text)) => number(text)?.0,
            (Form::String, Value::Text(text)) => self.new_string(text)?.word(),
            (Form::Optional(form), _) => {
                self.present(form.shape(), self.import(method, form, value)?)?
            }
            (Form::List(class, form), Value::List(elements)) => {
                let list = List::new(self, self.instantiate(*class)?);
                for element in elements {
                    list.insert(self, list.length(), self.import(method, form, element)?, false)?;
                }
                list.object.0
            }
            _ => return Err(misfit()),
        })
    }
}

impl Value {
    fn summary(&self) -> String {
        match self {
            Value::Null => "null".to_owned(),
            Value::Bool(value) => value.to_string(),
            Value::Integer(value) => value.to_string(),
            Value::Double(value) => format!("{value:?}"),
            Value::Text(text) if text.len() <= 40 => format!("{text:?}"),
            Value::Text(_) => "a text".to_owned(),
            Value::List(_) => "a list".to_owned(),
        }
    }
}

impl Form {
    /// As an optional holds it.
    fn shape(&self) -> Shape {
        match self {
            Form::Bool => Shape::Bool,
            Form::Int => Shape::Int,
            Form::Long => Shape::Long,
            Form::Double => Shape::Double,
            _ => Shape::Object,
        }
    }
}

/// As the protocol names it.
impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Form::Void | Form::Bool | Form::Long | Form::Double => write!(f, "{self:?}"),
            Form::Int => f.write_str("I"),
            Form::Number => f.write_str("Num"),
            Form::String => f.write_str("S"),
            Form::Optional(form) => write!(f, "{form}?"),
            Form::List(_, form) => write!(f, "{form}[]"),
            Form::Other => f.write_str("Any"),
        }
    }
}
