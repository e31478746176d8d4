//! Modifiers, types and documentation.

use std::fmt;
use std::sync::Arc;

use crate::names::{Path, Selector, Symbol};

/// What a reference permits, and what it promises about the objects that it reaches.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Mdf {
    Imm,
    Mut,
    Lent,
    Read,
    Capsule,
    Class,
    /// May be a placeholder for an object that is not built yet.
    FwdImm,
    FwdMut,
    /// `fwd%imm`: is an object, but may reach a placeholder. Only the type system uses it.
    PartImm,
    /// `fwd%mut`.
    PartMut,
}

/// `mdf Docs P`.
#[derive(Clone, Debug)]
pub struct Type {
    pub mdf: Mdf,
    pub docs: Docs,
    pub path: Path,
}

/// A shared list of docs, usually empty.
#[derive(Clone, Default, Debug, PartialEq)]
pub struct Docs(Option<Arc<Vec<Doc>>>);

/// `@Target{text0 doc1 text1 .. docn textn}`.
#[derive(Clone, Debug, PartialEq)]
pub struct Doc {
    pub target: Option<DocTarget>,
    /// One more than `docs`, or none if the doc has no braces.
    pub texts: Vec<Arc<str>>,
    pub docs: Vec<Doc>,
}

/// `P`, `P.s` or `P.s.x`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DocTarget {
    pub path: Path,
    pub selector: Option<Selector>,
    pub parameter: Option<Symbol>,
}

impl Mdf {
    /// What the reference calls the modifiers, in its messages and its published libraries.
    pub const REFERENCE_NAMES: [(Mdf, &str); 8] = [
        (Mdf::Imm, "Immutable"),
        (Mdf::Mut, "Mutable"),
        (Mdf::Lent, "Lent"),
        (Mdf::Read, "Readable"),
        (Mdf::Capsule, "Capsule"),
        (Mdf::Class, "Class"),
        (Mdf::FwdImm, "ImmutableFwd"),
        (Mdf::FwdMut, "MutableFwd"),
    ];

    /// `mdf0 <= mdf1`.
    pub fn is_sub(self, other: Mdf) -> bool {
        use Mdf::*;
        self == other
            || match self {
                Capsule => other != Class,
                Imm => matches!(other, Read | PartImm | FwdImm),
                Mut => matches!(other, Lent | Read | PartMut | FwdMut),
                Lent => other == Read,
                PartMut => other == FwdMut,
                PartImm => other == FwdImm,
                Read | Class | FwdImm | FwdMut => false,
            }
    }

    /// `fwd imm` or `fwd mut`.
    pub fn is_fwd(self) -> bool {
        matches!(self, Mdf::FwdImm | Mdf::FwdMut)
    }

    /// `fwd_or_fwd%`.
    pub fn is_fwd_or_part(self) -> bool {
        self.is_fwd() || matches!(self, Mdf::PartImm | Mdf::PartMut)
    }

    /// `noFwd`.
    pub fn no_fwd(self) -> Mdf {
        match self {
            Mdf::FwdImm | Mdf::PartImm => Mdf::Imm,
            Mdf::FwdMut | Mdf::PartMut => Mdf::Mut,
            other => other,
        }
    }

    /// `fwd`.
    pub fn to_fwd(self) -> Mdf {
        match self {
            Mdf::Imm | Mdf::PartImm => Mdf::FwdImm,
            Mdf::Mut | Mdf::PartMut => Mdf::FwdMut,
            other => other,
        }
    }

    /// `fwd%`.
    pub fn to_part(self) -> Mdf {
        match self {
            Mdf::Imm => Mdf::PartImm,
            Mdf::Mut => Mdf::PartMut,
            other => other,
        }
    }

    /// `toRead`.
    pub fn to_read(self) -> Mdf {
        match self {
            Mdf::Lent | Mdf::Mut | Mdf::Capsule => Mdf::Read,
            other => other,
        }
    }

    /// `canAlsoBe`: whether an object created as `self` can later be seen as `other`.
    pub fn can_also_be(self, other: Mdf) -> bool {
        use Mdf::*;
        match self {
            Capsule | Mut => other != Class,
            Lent => matches!(other, Mut | Lent | Read | FwdMut),
            Read | Imm => matches!(other, Read | Imm | FwdImm),
            Class | FwdImm | FwdMut | PartImm | PartMut => false,
        }
    }

    pub fn keyword(self) -> &'static str {
        match self {
            Mdf::Imm => "imm",
            Mdf::Mut => "mut",
            Mdf::Lent => "lent",
            Mdf::Read => "read",
            Mdf::Capsule => "capsule",
            Mdf::Class => "class",
            Mdf::FwdImm => "fwd imm",
            Mdf::FwdMut => "fwd mut",
            Mdf::PartImm => "fwd%imm",
            Mdf::PartMut => "fwd%mut",
        }
    }
}

impl fmt::Display for Mdf {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.keyword())
    }
}

impl Type {
    pub fn new(mdf: Mdf, path: Path) -> Type {
        Type { mdf, docs: Docs::default(), path }
    }

    pub fn imm(path: Path) -> Type {
        Type::new(Mdf::Imm, path)
    }

    pub fn with_mdf(&self, mdf: Mdf) -> Type {
        Type { mdf, ..self.clone() }
    }
}

impl Docs {
    pub const NONE: Docs = Docs(None);

    /// Calls `visit` on the target of each doc, at any depth.
    pub fn for_each_target(&self, visit: &mut impl FnMut(&DocTarget)) {
        fn walk(docs: &[Doc], visit: &mut impl FnMut(&DocTarget)) {
            for doc in docs {
                doc.target.iter().for_each(&mut *visit);
                walk(&doc.docs, visit);
            }
        }
        walk(self, visit);
    }
}

impl From<Vec<Doc>> for Docs {
    fn from(docs: Vec<Doc>) -> Docs {
        Docs((!docs.is_empty()).then(|| Arc::new(docs)))
    }
}

impl std::ops::Deref for Docs {
    type Target = [Doc];

    fn deref(&self) -> &[Doc] {
        self.0.as_ref().map_or(&[], |docs| docs)
    }
}
