//! Types in normal form, and the constructors that keep them so.
//!
//! A normal type has no redex (Q-BETA, Q-FORALL-APP) and no `λX. F X` (Q-EXT). A normal row is a
//! list of entries: fields, and *opaque* rows, which are variables or their applications. In it
//! - no entry is shadowed by an equal label or an equal opaque row to its left;
//! - each field stands as far left as it can, passing the opaque rows that lack its label;
//! - neighbouring fields are sorted.
//!
//! Two types are then equivalent if they differ only in the names of bound variables.

use std::collections::{BTreeMap, HashSet};
use std::rc::Rc;

use super::kinds::Kind;
use super::syntax::{Binder, Constant};
use crate::Name;

/// The most nodes in one type.
pub const LARGEST: usize = 100_000;
/// The most nodes that substitutions may visit while one term is checked.
const FUEL: usize = 2_000_000;

/// A type in normal form. `==` is type equivalence.
#[derive(Clone)]
pub struct Normal {
    pub(super) form: Rc<Form>,
    /// The number of nodes, counting a shared one each time.
    size: usize,
}

pub enum Form {
    Var(Variable),
    Constant(Constant),
    Arrow(Normal, Normal),
    Bind(Binder, Variable, Normal),
    /// Of a variable or a constant.
    App(Normal, Normal),
    /// Never a lone opaque row.
    Row(Vec<Entry>),
}

/// A field, or without a label an opaque row.
pub type Entry = (Option<Name>, Normal);

/// A type variable. Its identity is its address.
#[derive(Clone)]
pub struct Variable(Rc<(Name, Kind)>);

/// A type, or the work to compute it, has passed its limit.
pub struct TooLarge;

/// Counts the work of normalisation, which can be non-elementary in the size of a type.
pub struct Normaliser {
    fuel: usize,
}

impl Variable {
    pub fn new(name: &Name, kind: &Kind) -> Variable {
        Variable(Rc::new((name.clone(), kind.clone())))
    }

    pub fn name(&self) -> &Name {
        &self.0.0
    }

    pub fn kind(&self) -> &Kind {
        &self.0.1
    }
}

impl PartialEq for Variable {
    fn eq(&self, other: &Variable) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Form {
    pub fn parts(&self) -> Vec<&Normal> {
        match self {
            Form::Var(_) | Form::Constant(_) => vec![],
            Form::Arrow(left, right) | Form::App(left, right) => vec![left, right],
            Form::Bind(_, _, body) => vec![body],
            Form::Row(entries) => entries.iter().map(|(_, entry)| entry).collect(),
        }
    }
}

impl Normal {
    pub(super) fn new(form: Form) -> Result<Normal, TooLarge> {
        let size = 1 + form.parts().iter().map(|part| part.size).sum::<usize>();
        if size > LARGEST { Err(TooLarge) } else { Ok(Normal { form: Rc::new(form), size }) }
    }

    pub(super) fn constant(constant: Constant) -> Normal {
        Normal { form: Rc::new(Form::Constant(constant)), size: 1 }
    }

    pub(super) fn variable(variable: &Variable) -> Normal {
        Normal { form: Rc::new(Form::Var(variable.clone())), size: 1 }
    }

    pub(super) fn bind(binder: Binder, bound: Variable, body: Normal) -> Result<Normal, TooLarge> {
        if let (Binder::Lambda, Form::App(operator, argument)) = (binder, &*body.form)
            && matches!(&*argument.form, Form::Var(variable) if *variable == bound)
            && !operator.mentions(&|variable| *variable == bound)
        {
            return Ok(operator.clone());
        }
        Normal::new(Form::Bind(binder, bound, body))
    }

    /// The concatenation of fields and of any normal rows.
    pub(super) fn row(parts: Vec<Entry>) -> Result<Normal, TooLarge> {
        // `runs[i]` holds the fields just before `opaque[i]`.
        let (mut runs, mut opaque) = (vec![BTreeMap::new()], Vec::<Normal>::new());
        let mut labels = HashSet::new();
        let flat = parts.into_iter().flat_map(|(label, part)| match label {
            Some(_) => vec![(label, part)],
            None => part.entries(),
        });
        for (label, entry) in flat {
            match label {
                Some(label) if labels.insert(label.clone()) => {
                    let blocker = opaque.iter().rposition(|row| !row.lacks(&label));
                    runs[blocker.map_or(0, |index| index + 1)].insert(label, entry);
                }
                None if !opaque.contains(&entry) => {
                    opaque.push(entry);
                    runs.push(BTreeMap::new());
                }
                _ => {}
            }
        }
        let (mut entries, mut opaque) = (Vec::new(), opaque.into_iter());
        for run in runs {
            entries.extend(run.into_iter().map(|(label, field)| (Some(label), field)));
            entries.extend(opaque.next().map(|row| (None, row)));
        }
        match &entries[..] {
            [(None, only)] => Ok(only.clone()),
            _ => Normal::new(Form::Row(entries)),
        }
    }

    /// The entries of this row.
    pub(super) fn entries(&self) -> Vec<Entry> {
        match &*self.form {
            Form::Row(entries) => entries.clone(),
            _ => vec![(None, self.clone())],
        }
    }

    /// The fields of this row that no opaque row can shadow, in order.
    pub(super) fn fields(&self) -> Vec<(Name, Normal)> {
        self.entries().into_iter().map_while(|(label, field)| Some((label?, field))).collect()
    }

    /// The row of this type, if it is an application of `constructor`.
    pub(super) fn row_under(&self, constructor: Constant) -> Option<&Normal> {
        match &*self.form {
            Form::App(operator, row) if *operator == Normal::constant(constructor) => Some(row),
            _ => None,
        }
    }

    /// Whether some occurrence of a variable satisfies `test`.
    pub(super) fn mentions(&self, test: &dyn Fn(&Variable) -> bool) -> bool {
        match &*self.form {
            Form::Var(variable) => test(variable),
            form => form.parts().iter().any(|part| part.mentions(test)),
        }
    }

    /// Whether the kind of this opaque row rules out `label`.
    fn lacks(&self, label: &Name) -> bool {
        matches!(self.opaque_kind(), Some(Kind::Row(lacks)) if lacks.contains(label))
    }

    fn opaque_kind(&self) -> Option<&Kind> {
        match &*self.form {
            Form::Var(variable) => Some(variable.kind()),
            Form::App(operator, _) => match operator.opaque_kind()? {
                Kind::Operator(_, result) => Some(result),
                _ => None,
            },
            _ => None,
        }
    }
}

impl Normaliser {
    pub fn new() -> Normaliser {
        Normaliser { fuel: FUEL }
    }

    /// Applies an operator (Q-BETA) or instantiates a universal type (Q-FORALL-APP).
    pub fn apply(&mut self, operator: Normal, argument: Normal) -> Result<Normal, TooLarge> {
        match &*operator.form {
            Form::Bind(_, bound, body) => {
                self.substitute(body, &mut vec![(bound.clone(), argument)])
            }
            _ => Normal::new(Form::App(operator, argument)),
        }
    }

    /// Replaces variables, and reduces the redexes that this makes. Binders get fresh variables, so
    /// nothing is captured.
    fn substitute(
        &mut self,
        ty: &Normal,
        replacements: &mut Vec<(Variable, Normal)>,
    ) -> Result<Normal, TooLarge> {
        self.fuel = self.fuel.checked_sub(1).ok_or(TooLarge)?;
        match &*ty.form {
            Form::Var(variable) => {
                let found = replacements.iter().rfind(|(replaced, _)| replaced == variable);
                Ok(found.map_or(ty, |(_, replacement)| replacement).clone())
            }
            Form::Constant(_) => Ok(ty.clone()),
            Form::Arrow(from, to) => {
                let from = self.substitute(from, replacements)?;
                Normal::new(Form::Arrow(from, self.substitute(to, replacements)?))
            }
            Form::Bind(binder, bound, body) => {
                let fresh = Variable::new(bound.name(), bound.kind());
                replacements.push((bound.clone(), Normal::variable(&fresh)));
                let body = self.substitute(body, replacements)?;
                replacements.pop();
                Normal::bind(*binder, fresh, body)
            }
            Form::App(operator, argument) => {
                let operator = self.substitute(operator, replacements)?;
                let argument = self.substitute(argument, replacements)?;
                self.apply(operator, argument)
            }
            Form::Row(entries) => {
                let parts = entries.iter().map(|(label, entry)| {
                    self.substitute(entry, replacements).map(|entry| (label.clone(), entry))
                });
                Normal::row(parts.collect::<Result<_, _>>()?)
            }
        }
    }
}
