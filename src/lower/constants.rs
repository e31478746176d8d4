//! The things outside the heap that compiled code points to, and how to make each again.

use std::sync::Arc;

use l42_runtime::natives::{Signature, Site};
use l42_runtime::{Class, ClassId, Kind, Runtime, Word, plugin};
use rustc_hash::FxHashMap;

use super::handles::{LibraryValue, OpaqueValue};
use crate::library::Lib;
use crate::meta;
use crate::names::Place;

#[derive(Clone)]
pub enum Constant {
    Void,
    ClassObject(ClassId),
    String(String),
    /// The rational that this text spells.
    Number(String),
    /// A word for a cache.
    Global,
    /// The site of an operation of the runtime: its class, and that of its result.
    Site(ClassId, ClassId),
    Operator(OperatorSite),
    Plugin(plugin::Method),
    /// A literal, and the place for which it is written.
    Library(Lib, Place),
    /// What the factory of a kind of the compiler gives.
    Initial(Kind),
}

/// The site of a library operator.
#[derive(Clone)]
pub struct OperatorSite {
    pub class: ClassId,
    /// What the host is called with.
    pub number: u32,
    pub kind: Kind,
    pub name: String,
    /// In the notation of [`Signature::parse`].
    pub signature: String,
}

/// Makes constants and classes in a runtime.
pub struct Constants {
    runtime: Arc<Runtime>,
    /// Kept only for code that will run in another process.
    pub log: Option<Log>,
}

/// All that has been made.
#[derive(Default)]
pub struct Log {
    pub constants: FxHashMap<Word, Constant>,
    /// From [`ClassId::FIRST_DEFINED`] on.
    pub classes: Vec<Option<Class>>,
}

impl Constant {
    /// `None` if a number does not parse, or a kind has no initial value.
    pub fn make(&self, runtime: &Runtime) -> Option<Word> {
        Some(match self {
            Constant::Void => runtime.void(),
            Constant::ClassObject(class) => runtime.class_object(*class),
            Constant::String(text) => runtime.constant_string(text),
            Constant::Number(text) => runtime.constant_number(text)?,
            Constant::Global => runtime.new_global(),
            Constant::Site(class, result) => runtime.site(Site::new(*class, *result)),
            Constant::Operator(OperatorSite { class, number, kind, signature, .. }) => {
                runtime.site(Site::hosted(*class, *number, *kind, Signature::parse(signature)?))
            }
            Constant::Plugin(method) => runtime.plugin_method(method.clone()),
            Constant::Library(library, place) => {
                runtime.constant_handle(Arc::new(LibraryValue::new(library.clone(), *place)))
            }
            Constant::Initial(kind) => {
                runtime.constant_handle(Arc::new(OpaqueValue(meta::initial(kind.name())?)))
            }
        })
    }
}

impl Constants {
    pub fn new(runtime: Arc<Runtime>) -> Constants {
        Constants { runtime, log: None }
    }

    /// See [`Constant::make`].
    pub fn try_word(&mut self, constant: Constant) -> Option<Word> {
        let word = constant.make(&self.runtime)?;
        if let Some(log) = &mut self.log {
            log.constants.insert(word, constant);
        }
        Some(word)
    }

    /// A constant that is known to exist.
    pub fn word(&mut self, constant: Constant) -> Word {
        self.try_word(constant).expect("only a number can be misspelled")
    }

    pub fn reserve_class(&mut self) -> ClassId {
        if let Some(log) = &mut self.log {
            log.classes.push(None);
        }
        self.runtime.reserve_class()
    }

    pub fn define_class(&mut self, id: ClassId, class: Class) {
        if let (Some(log), Some(index)) =
            (&mut self.log, id.0.checked_sub(ClassId::FIRST_DEFINED.0))
        {
            log.classes[index as usize] = Some(class.clone());
        }
        self.runtime.define_class(id, class);
    }
}
