//! What the runtime asks of the compiler that embeds it.

use crate::abi::ClassId;
use std::any::Any;
use std::sync::Arc;

/// The compiler, as the runtime sees it. It is called on any thread, and must not run 42 code.
pub trait Host: Send + Sync {
    /// Runs the operation that [`Site::hosted`](crate::Site::hosted) numbered `operation`. The first
    /// argument is the receiver.
    fn call(&self, operation: u32, arguments: Vec<HostValue>) -> Result<HostValue, HostFailure>;

    /// The path of `class` as `toS` shows it to the running declaration: without its `This1.`
    /// unless a nearer class hides its first name.
    fn class_name(&self, class: ClassId) -> String;

    /// The line and the URL of the file where `library` was written, for a test record.
    fn position(&self, library: &dyn HostObject) -> (u32, String);
}

/// A `Library`, or an instance of `Meta`, `Name`, `Nested`, `Type`, `Doc` or `Method`.
pub trait HostObject: Any + Send + Sync {
    /// Structural equality.
    fn equals(&self, other: &dyn HostObject) -> bool;

    /// Equal for equal objects.
    fn hash(&self) -> u64;

    /// The text that stands for it inside the `toS` of another object.
    fn text(&self) -> String;
}

/// A value that crosses between 42 code and the compiler.
#[derive(Clone)]
pub enum HostValue {
    /// Also the receiver of a class method.
    Void,
    Bool(bool),
    Int(i32),
    String(String),
    /// A class object.
    Class(ClassId),
    /// The entries of a map, as an argument only.
    Map(Vec<(HostValue, HostValue)>),
    Object(Arc<dyn HostObject>),
}

/// Why a hosted operation refused. 42 code receives it as an `error`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HostFailure {
    /// An index into [`Class::errors`](crate::Class::errors) of the receiver's class.
    pub error: usize,
    pub message: String,
}
