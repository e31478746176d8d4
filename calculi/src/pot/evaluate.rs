//! The small-step evaluator, `t -> t'`.

use super::Stuck;
use super::syntax::TermForm::*;
use super::syntax::{Definition, Term, TermForm};
use crate::{Error, FUNCTION, Name, Step};

/// The step of `term`: `None` for a value, and an error if it is stuck.
pub fn step(term: &Term) -> Result<Option<Step<Term>>, Error> {
    let inside = |step: Step<Term>, rule, around: &dyn Fn(Term) -> TermForm| {
        step.inside(rule, |part| term.with(around(part)))
    };
    let stuck = |culprit: &str, reason: Stuck| {
        Error::new(term.span, format!("{}{culprit}{}", Stuck::OPENING, reason.closing()))
    };
    Ok(Some(match &*term.form {
        Lambda(..) | Tag(_) | Object(..) => return Ok(None),
        Var(name) | Free(name) => return Err(stuck(name, Stuck::Unbound)),
        Select(object, label) => match step(object)? {
            Some(step) => inside(step, "congSel", &|object| Select(object, label.clone())),
            None => {
                let missing = || stuck(&show(object), Stuck::NoMember(label));
                Step::by("redSel", select(object, label).ok_or_else(missing)?)
            }
        },
        App(function, argument) => {
            if let Some(step) = step(function)? {
                inside(step, "congApp1", &|function| App(function, argument.clone()))
            } else if let Some(step) = step(argument)? {
                inside(step, "congApp2", &|argument| App(function.clone(), argument))
            } else if let Lambda(parameter, _, body) = &*function.form {
                Step::by("redApp", substitute(body, parameter, argument))
            } else {
                return Err(stuck(&show(function), Stuck::NotAFunction));
            }
        }
        Let(variable, value, body) => match step(value)? {
            Some(step) => inside(step, "congApp2", &|it| Let(variable.clone(), it, body.clone())),
            None => Step::by("redApp", substitute(body, variable, value)),
        },
    }))
}

/// The text of a value. An object shows its labels, in order.
pub fn show(value: &Term) -> String {
    match &*value.form {
        Object(_, definitions) => {
            let mut labels: Vec<_> = definitions.iter().map(|it| &*it.label).collect();
            labels.sort_unstable();
            format!("{{{}}}", labels.join(", "))
        }
        Tag(_) => "<type>".into(),
        _ => FUNCTION.into(),
    }
}

fn select(object: &Term, label: &Name) -> Option<Term> {
    let Object(this, definitions) = &*object.form else { return None };
    let definition = definitions.iter().find(|definition| definition.label == *label)?;
    Some(substitute(&definition.term, this, object))
}

/// `[value/name]term`. The value is closed, so nothing is captured. Types are left as they are,
/// since no step and no output reads them.
fn substitute(term: &Term, name: &Name, value: &Term) -> Term {
    let within = |part: &Term| substitute(part, name, value);
    term.with(match &*term.form {
        Var(variable) if variable == name => return value.clone(),
        Lambda(bound, ..) | Object(bound, _) if bound == name => return term.clone(),
        Var(_) | Free(_) | Tag(_) => return term.clone(),
        Lambda(parameter, ty, body) => Lambda(parameter.clone(), ty.clone(), within(body)),
        Object(this, definitions) => {
            let replace = |it: &Definition| Definition { term: within(&it.term), ..it.clone() };
            Object(this.clone(), definitions.iter().map(replace).collect())
        }
        Select(object, label) => Select(within(object), label.clone()),
        App(function, argument) => App(within(function), within(argument)),
        Let(bound, first, body) => Let(
            bound.clone(),
            within(first),
            if bound == name { body.clone() } else { within(body) },
        ),
    })
}
