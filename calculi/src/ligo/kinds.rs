//! Kinds. The kind of a row says which labels the row is sure to lack.

use std::collections::BTreeSet;
use std::fmt;
use std::rc::Rc;

use crate::Name;

#[derive(Clone, PartialEq, Eq)]
pub enum Kind {
    Star,
    Row(Lacks),
    Operator(Rc<Kind>, Rc<Kind>),
}

/// The labels that a row lacks.
#[derive(Clone, PartialEq, Eq)]
pub enum Lacks {
    /// As written in `Row(a, b)`.
    These(BTreeSet<Name>),
    /// Of a row whose labels are all known.
    AllBut(BTreeSet<Name>),
}

impl Kind {
    /// The kind of all rows.
    pub const ROW: Kind = Kind::Row(Lacks::These(BTreeSet::new()));

    pub fn operator(parameter: Kind, result: Kind) -> Kind {
        Kind::Operator(Rc::new(parameter), Rc::new(result))
    }

    /// Whether a type of this kind may stand where `wanted` is asked for.
    pub fn fits(&self, wanted: &Kind) -> bool {
        match (self, wanted) {
            (Kind::Star, Kind::Star) => true,
            (Kind::Row(lacks), Kind::Row(wanted)) => lacks.intersect(wanted) == *wanted,
            (Kind::Operator(takes, gives), Kind::Operator(given, wanted)) => {
                given.fits(takes) && gives.fits(wanted)
            }
            _ => false,
        }
    }
}

impl Lacks {
    pub fn contains(&self, label: &Name) -> bool {
        match self {
            Lacks::These(labels) => labels.contains(label),
            Lacks::AllBut(labels) => !labels.contains(label),
        }
    }

    /// What the concatenation of two rows lacks.
    pub fn intersect(&self, other: &Lacks) -> Lacks {
        match (self, other) {
            (Lacks::AllBut(left), Lacks::AllBut(right)) => Lacks::AllBut(left | right),
            (Lacks::These(labels), other) | (other, Lacks::These(labels)) => {
                Lacks::These(labels.iter().filter(|label| other.contains(label)).cloned().collect())
            }
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Kind::Star => out.write_str("*"),
            Kind::Row(Lacks::These(labels)) if !labels.is_empty() => {
                write!(out, "Row({})", labels.iter().cloned().collect::<Vec<_>>().join(", "))
            }
            Kind::Row(_) => out.write_str("Row"),
            Kind::Operator(parameter, result) => match **parameter {
                Kind::Operator(..) => write!(out, "({parameter}) => {result}"),
                _ => write!(out, "{parameter} => {result}"),
            },
        }
    }
}
