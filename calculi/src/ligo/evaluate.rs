//! The small-step evaluator, `e -> e'`.
//!
//! It reduces closed terms and never goes under a binder. So only closed terms and types are
//! substituted, and nothing can be captured.

use super::syntax::TermForm::*;
use super::syntax::{Arm, RowPart, Term, TermForm, Type, TypeForm};
use crate::objects::Operator as Op;
use crate::{FUNCTION, Name, Step};

/// The step of a closed, well-typed term. `None` for a value.
pub fn step(term: &Term) -> Option<Step<Term>> {
    let inside = |part: &Term, rule, around: &dyn Fn(Term) -> TermForm| {
        step(part).map(|step| step.inside(rule, |part| term.with(around(part))))
    };
    let congruence = match &*term.form {
        App(left, right) => inside(left, "E-APP1", &|left| App(left, right.clone()))
            .or_else(|| inside(right, "E-APP2", &|right| App(left.clone(), right))),
        TypeApp(function, ty) => inside(function, "E-TAPP", &|part| TypeApp(part, ty.clone())),
        Record(fields) => fields.iter().enumerate().find_map(|(index, (_, field))| {
            inside(field, "E-RECORDS", &|field| {
                let mut fields = fields.clone();
                fields[index].1 = field;
                Record(fields)
            })
        }),
        Proj(record, label) => inside(record, "E-PROJ", &|record| Proj(record, label.clone())),
        Variant(label, payload, ty) => {
            inside(payload, "E-VARIANT", &|payload| Variant(label.clone(), payload, ty.clone()))
        }
        Case(subject, arms) => inside(subject, "E-CASE", &|subject| Case(subject, arms.clone())),
        Ascription(part, ty) => inside(part, "E-ASCRIPTION1", &|part| Ascription(part, ty.clone())),
        Let(variable, value, body) => {
            inside(value, "E-LET", &|value| Let(variable.clone(), value, body.clone()))
        }
        If(test, yes, no) => inside(test, "E-IF", &|test| If(test, yes.clone(), no.clone())),
        Var(_) | Integer(_) | Bool(_) | Unit | Operator(_) | Fix | Abs(..) | TypeAbs(..) => None,
    };
    congruence.or_else(|| contract(term))
}

/// The text of a value. A record lists its labels in order.
pub fn show(value: &Term) -> String {
    match &*value.form {
        Integer(_) | Bool(_) | Unit => value.to_string(),
        Record(fields) => {
            let mut fields: Vec<_> = fields.iter().collect();
            fields.sort_by_key(|(label, _)| label);
            let fields = fields.iter().map(|(label, field)| format!("{label} = {}", show(field)));
            format!("{{{}}}", fields.collect::<Vec<_>>().join(", "))
        }
        Variant(label, payload, _) => format!("<{label} = {}>", show(payload)),
        _ => FUNCTION.into(),
    }
}

/// The rules without premises, for a term whose operands are values.
fn contract(term: &Term) -> Option<Step<Term>> {
    let (rule, result) = match &*term.form {
        App(function, argument) if function.is_fix() => match &*argument.form {
            Abs(variable, _, body) => ("E-FIX", Substitution::Term(variable, term).term(body)),
            _ => ("E-FIX", term.with(App(argument.clone(), term.clone()))),
        },
        App(function, argument) => match &*function.form {
            Abs(variable, _, body) => {
                ("E-APPABS-VAL", Substitution::Term(variable, argument).term(body))
            }
            App(operator, left) => ("E-BUILTIN", term.with(compute(operator, left, argument)?)),
            _ => return None,
        },
        TypeApp(function, ty) => {
            let TypeAbs(variable, _, body) = &*function.form else { return None };
            ("E-APPABS-TYPE", Substitution::Type(variable, ty).term(body))
        }
        Proj(record, label) => {
            let Record(fields) = &*record.form else { return None };
            ("E-PROJTUPLE", fields.iter().find(|(other, _)| other == label)?.1.clone())
        }
        Case(subject, arms) => {
            let Variant(label, payload, _) = &*subject.form else { return None };
            let arm = arms.iter().find(|arm| arm.label == *label)?;
            ("E-CASEVARIANT", Substitution::Term(&arm.variable, payload).term(&arm.body))
        }
        Ascription(value, _) => ("E-ASCRIPTION", value.clone()),
        Let(variable, value, body) => {
            ("E-LETVALUE", Substitution::Term(variable, value).term(body))
        }
        If(condition, yes, no) => match *condition.form {
            Bool(true) => ("E-IFTRUE", yes.clone()),
            Bool(false) => ("E-IFFALSE", no.clone()),
            _ => return None,
        },
        _ => return None,
    };
    Some(Step::by(rule, result))
}

fn compute(operator: &Term, left: &Term, right: &Term) -> Option<TermForm> {
    let (Operator(operator), Integer(left), Integer(right)) =
        (&*operator.form, &*left.form, &*right.form)
    else {
        return None;
    };
    Some(match operator {
        Op::Add => Integer(left + right),
        Op::Subtract => Integer(left - right),
        Op::Multiply => Integer(left * right),
        Op::Equal => Bool(left == right),
        Op::Less => Bool(left < right),
    })
}

/// `[x -> e]` or `[X -> T]`.
enum Substitution<'a> {
    Term(&'a Name, &'a Term),
    Type(&'a Name, &'a Type),
}

impl Substitution<'_> {
    fn term(&self, term: &Term) -> Term {
        let under = |variable: &Name, body: &Term| match self {
            Substitution::Term(name, _) if *name == variable => body.clone(),
            _ => self.term(body),
        };
        term.with(match (&*term.form, self) {
            (Var(variable), Substitution::Term(name, value)) if variable == *name => {
                return (*value).clone();
            }
            (TypeAbs(variable, ..), Substitution::Type(name, _)) if variable == *name => {
                return term.clone();
            }
            (Var(_) | Integer(_) | Bool(_) | Unit | Operator(_) | Fix, _) => return term.clone(),
            (Abs(variable, ty, body), _) => {
                Abs(variable.clone(), self.ty(ty), under(variable, body))
            }
            (TypeAbs(name, kind, body), _) => TypeAbs(name.clone(), kind.clone(), self.term(body)),
            (App(function, argument), _) => App(self.term(function), self.term(argument)),
            (TypeApp(function, ty), _) => TypeApp(self.term(function), self.ty(ty)),
            (Record(fields), _) => {
                Record(fields.iter().map(|(label, it)| (label.clone(), self.term(it))).collect())
            }
            (Proj(record, label), _) => Proj(self.term(record), label.clone()),
            (Variant(label, part, ty), _) => Variant(label.clone(), self.term(part), self.ty(ty)),
            (Case(subject, arms), _) => {
                let arm = |arm: &Arm| Arm { body: under(&arm.variable, &arm.body), ..arm.clone() };
                Case(self.term(subject), arms.iter().map(arm).collect())
            }
            (Ascription(part, ty), _) => Ascription(self.term(part), self.ty(ty)),
            (Let(name, value, body), _) => Let(name.clone(), self.term(value), under(name, body)),
            (If(test, yes, no), _) => If(self.term(test), self.term(yes), self.term(no)),
        })
    }

    fn ty(&self, ty: &Type) -> Type {
        let Substitution::Type(name, replacement) = *self else { return ty.clone() };
        let form = match &*ty.form {
            TypeForm::Var(variable) if variable == name => return replacement.clone(),
            TypeForm::Bind(_, variable, ..) if variable == name => return ty.clone(),
            TypeForm::Var(_) | TypeForm::Constant(_) => return ty.clone(),
            TypeForm::Arrow(from, to) => TypeForm::Arrow(self.ty(from), self.ty(to)),
            TypeForm::Bind(binder, variable, kind, body) => {
                TypeForm::Bind(*binder, variable.clone(), kind.clone(), self.ty(body))
            }
            TypeForm::App(operator, argument) => {
                TypeForm::App(self.ty(operator), self.ty(argument))
            }
            TypeForm::Row(parts) => {
                let parts = parts.iter().map(|part| match part {
                    RowPart::Field(label, field) => RowPart::Field(label.clone(), self.ty(field)),
                    RowPart::Row(row) => RowPart::Row(self.ty(row)),
                });
                TypeForm::Row(parts.collect())
            }
            TypeForm::Projection(row, needed) => TypeForm::Projection(self.ty(row), needed.clone()),
        };
        Type::new(form, ty.span)
    }
}
