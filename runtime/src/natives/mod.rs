//! The table of native operations.
//!
//! Each operation is declared once, with its kind, its `trusted:` name, its signature, its effect
//! and its body. Typing reads the signature; compiled code and the interpreter call the body.

mod collections;
mod hosted;
mod io;
mod numbers;
mod os;
mod signature;
mod strings;
mod test_records;
pub(crate) mod words;

pub use crate::values::double::{parse as parse_double, pow};
pub use hosted::hosted;
pub use signature::{Modifier, NativeClass, NativeType, Signature};
pub use strings::character;

use crate::abi::{ClassId, Effect};
use crate::class::Kind;
use crate::context::Context;
use crate::throw::Thrown;

/// A function of the runtime that compiled code calls.
pub struct Operation {
    pub name: &'static str,
    pub effect: Effect,
    /// Whether it can throw an error or an exception, or fail like a Java unchecked exception.
    pub throws: bool,
    pub(crate) signature: &'static str,
    pub(crate) function: *const (),
}

// SAFETY: the pointer is to code.
unsafe impl Sync for Operation {}

impl Operation {
    /// The type of the methods that it can implement. Helpers have none.
    pub fn signature(&self) -> Signature {
        Signature::parse(self.signature).expect("a test parses every signature in the table")
    }

    pub fn address(&self) -> usize {
        self.function as usize
    }
}

/// What an operation must know about the method that it implements.
#[derive(Clone, Debug)]
pub struct Site {
    class: ClassId,
    result: ClassId,
    hosted: Option<hosted::Hosted>,
}

impl Site {
    /// For a method of `class` that returns `result`. Only operations that make an object of another
    /// class than their own read `result`.
    pub fn new(class: ClassId, result: ClassId) -> Site {
        Site { class, result, hosted: None }
    }

    /// For a method of `class`, which has this `kind`, that the host implements as `operation`.
    pub fn hosted(class: ClassId, operation: u32, kind: Kind, signature: Signature) -> Site {
        Site { class, result: class, hosted: Some(hosted::Hosted { operation, kind, signature }) }
    }
}

/// The operation that `native{trusted:name}` means in a class of this kind.
pub fn find(kind: Kind, name: &str) -> Option<&'static Operation> {
    operations(kind).find(|operation| operation.name == name)
}

/// The operations of a kind.
pub fn operations(kind: Kind) -> impl Iterator<Item = &'static Operation> {
    let tables: [&[Operation]; 2] = match kind {
        Kind::Bool => [numbers::BOOL, &[]],
        Kind::Int => [numbers::INT, numbers::INT_ONLY],
        Kind::Long => [numbers::LONG, numbers::LONG_ONLY],
        Kind::Double => [numbers::DOUBLE, &[]],
        Kind::BigRational => [numbers::RATIONAL, &[]],
        Kind::String => [strings::STRING, &[]],
        Kind::StringBuilder => [strings::BUILDER, strings::CHARACTERS],
        Kind::TrustedIO => [io::TRUSTED_IO, &[]],
        Kind::Os => [os::OS, &[]],
        Kind::LazyMessage => [strings::MESSAGE, strings::LAZY_MESSAGE],
        Kind::NonDeterministicError => [strings::MESSAGE, strings::NON_DETERMINISTIC_ERROR],
        Kind::List => [collections::LIST, &[]],
        Kind::HIMap => [collections::KEYS, collections::IMMUTABLE_MAP],
        Kind::HMMap => [collections::KEYS, collections::MUTABLE_MAP],
        Kind::HSet => [collections::KEYS, collections::SET],
        Kind::Opt => [collections::OPT, &[]],
        Kind::Meta | Kind::Name | Kind::Nested | Kind::Type | Kind::Doc | Kind::Method => {
            [&[], &[]]
        }
    };
    tables.into_iter().flatten()
}

/// What the abstract factory of a class of this kind does. The host makes the kinds that have none.
pub fn factory(kind: Kind) -> Option<&'static Operation> {
    table! { FACTORIES:
        "zero" "class() -> This" Pure |_, _class: ()| 0i64;
        "zeroNumber" "class() -> This" Pure |_, _class: ()| crate::values::number::Number::ZERO;
        "emptyString" "class() -> This" Pure |call, _class: ()| call.new_string("")?;
        "emptyMessage" "class() -> This" Reads |call, _class: ()| call.wrap(call.site.class, call.runtime().empty_string)?;
        "emptyObject" "class() -> mut This" Reads |call, _class: ()| call.instantiate(call.site.class)?;
    }
    let index = match kind {
        Kind::Bool
        | Kind::Int
        | Kind::Long
        | Kind::Double
        | Kind::TrustedIO
        | Kind::Os
        | Kind::Opt => 0,
        Kind::BigRational => 1,
        Kind::String => 2,
        Kind::LazyMessage | Kind::NonDeterministicError => 3,
        Kind::StringBuilder | Kind::List | Kind::HIMap | Kind::HMMap | Kind::HSet => 4,
        Kind::Meta | Kind::Name | Kind::Nested | Kind::Type | Kind::Doc | Kind::Method => {
            return None;
        }
    };
    Some(&FACTORIES[index])
}

/// The `Int` that `toInt` makes of a string.
pub fn parse_int(text: &str) -> Option<i32> {
    text.parse().ok()
}

/// The `Long` that `toLong` makes of a string.
pub fn parse_long(text: &str) -> Option<i64> {
    text.parse().ok()
}

/// A running operation.
#[derive(Clone, Copy)]
struct Call<'a> {
    cx: &'a Context,
    site: &'a Site,
}

impl std::ops::Deref for Call<'_> {
    type Target = Context;

    fn deref(&self) -> &Context {
        self.cx
    }
}

impl Call<'_> {
    /// An error of the class's error parameter with this index.
    #[cold]
    fn fail(self, index: usize, message: &str) -> Thrown {
        match self.class(self.site.class).errors.get(index) {
            Some(&class) => self.error(class, message),
            None => self.fault(message),
        }
    }
}

/// Declares a table. An entry has a name, a signature, an effect, `throws` if it does, and a body
/// that takes the [`Call`], the receiver and the parameters, and may use `?` on a [`Thrown`].
macro_rules! table {
    ($visibility:vis $table:ident: $(
        $name:literal $signature:tt $effect:ident $($throws:ident)? |$call:pat_param $(, $x:ident: $ty:ty)*| $body:expr;
    )*) => {
        $visibility static $table: &[$crate::natives::Operation] = &[$({
            use $crate::natives::{Call, Site, words};
            use $crate::{Context, Outcome, Word};
            extern "C" fn entry(cx: &Context, site: &Site, $($x: Word),*) -> Outcome {
                #[inline(always)]
                fn body($call: Call, ($($x,)*): ($($ty,)*)) -> $crate::throw::Result<Word> {
                    Ok(words::IntoWord::into_word($body))
                }
                Outcome::of(body(Call { cx, site }, ($(words::FromWord::from_word(cx, $x),)*)))
            }
            $crate::natives::Operation {
                name: $name,
                effect: $crate::Effect::$effect,
                throws: !stringify!($($throws)?).is_empty(),
                signature: $signature,
                function: entry as *const (),
            }
        }),*];
    };
}
use table;
