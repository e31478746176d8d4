//! Throws, as Rust results.

use crate::abi::{self, ClassId, Outcome, Word, status};
use crate::context::Context;
use crate::object::Object;

/// A status that is not 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Thrown(pub Word);

pub type Result<T> = std::result::Result<T, Thrown>;

impl Thrown {
    pub fn object(self) -> Word {
        self.0 & !status::KIND_MASK
    }

    pub fn is_limit(self) -> bool {
        self.0 & status::KIND_MASK == status::LIMIT
    }
}

impl Outcome {
    #[inline]
    pub(crate) fn of(result: Result<Word>) -> Outcome {
        match result {
            Ok(value) => Outcome { value, status: 0 },
            Err(Thrown(status)) => Outcome { value: 0, status },
        }
    }

    pub(crate) fn result(self) -> Result<Word> {
        if self.status == 0 { Ok(self.value) } else { Err(Thrown(self.status)) }
    }
}

impl Context {
    /// An object of `class` whose only field is `word`: a box, a cell or a message.
    pub(crate) fn wrap(&self, class: ClassId, word: Word) -> Result<Object> {
        let object = self.allocate(class, abi::object_size(1) as usize)?;
        object.set(abi::PAYLOAD, word);
        Ok(object)
    }

    /// An `error` of the `LazyMessage` class `class`.
    #[cold]
    pub(crate) fn error(&self, class: ClassId, message: &str) -> Thrown {
        let error = self.new_string(message).and_then(|text| self.wrap(class, text.word()));
        error.map_or_else(|limit| limit, |error| Thrown(error.0 | status::ERROR))
    }

    /// A failure that only a catch of a `NonDeterministicError` sees.
    #[cold]
    pub(crate) fn fault(&self, message: &str) -> Thrown {
        self.new_string(message)
            .map_or_else(|limit| limit, |text| Thrown(text.word() | status::LIMIT))
    }
}
