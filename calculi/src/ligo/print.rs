//! Terms and types in the ASCII form, with only the parentheses that reading them back needs.

use std::fmt::{self, Display, Formatter};

use super::kinds::Kind;
use super::syntax::*;
use crate::Name;

/// How tightly a phrase holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    /// It reaches as far right as it can.
    Open,
    Application,
    Atom,
}

impl Term {
    /// The term, in parentheses if it is looser than `level`.
    fn at(&self, level: Level) -> impl Display {
        use TermForm::*;
        let own = match &*self.form {
            Abs(..) | TypeAbs(..) | Variant(..) | Case(..) | Ascription(..) => Level::Open,
            Let(..) | If(..) => Level::Open,
            App(..) | TypeApp(..) => Level::Application,
            _ => Level::Atom,
        };
        enclosed(self, own < level)
    }
}

impl Display for Term {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        use Level::{Application, Atom};
        match &*self.form {
            TermForm::Var(name) => out.write_str(name),
            TermForm::Integer(value) => write!(out, "{value}"),
            TermForm::Bool(value) => write!(out, "{value}"),
            TermForm::Unit => out.write_str("unit"),
            TermForm::Operator(operator) => out.write_str(spelling(&OPERATORS, operator)),
            TermForm::Fix => out.write_str("fix"),
            TermForm::Abs(variable, ty, body) => {
                let is_binder = matches!(*ty.form, TypeForm::Bind(..));
                write!(out, "\\{variable}: {}. {body}", enclosed(ty, is_binder))
            }
            TermForm::TypeAbs(variable, kind, body) => {
                write!(out, "/\\{}. {body}", kinded(variable, kind))
            }
            TermForm::App(function, argument) => {
                write!(out, "{} {}", function.at(Application), argument.at(Atom))
            }
            TermForm::TypeApp(function, ty) => write!(out, "{} [{ty}]", function.at(Application)),
            TermForm::Record(fields) => {
                out.write_str("{")?;
                for (index, (label, field)) in fields.iter().enumerate() {
                    write!(out, "{}{label} = {field}", if index > 0 { ", " } else { "" })?;
                }
                out.write_str("}")
            }
            TermForm::Proj(record, label) => write!(out, "{}.{label}", record.at(Atom)),
            TermForm::Variant(label, payload, ty) => write!(out, "<{label} = {payload}> as {ty}"),
            TermForm::Case(subject, arms) => {
                write!(out, "case {subject} of")?;
                for (index, Arm { label, variable, body, .. }) in arms.iter().enumerate() {
                    let level = if index + 1 < arms.len() { Application } else { Level::Open };
                    let bar = if index > 0 { " |" } else { "" };
                    write!(out, "{bar} <{label} = {variable}> => {}", body.at(level))?;
                }
                Ok(())
            }
            TermForm::Ascription(term, ty) => write!(out, "{} as {ty}", term.at(Application)),
            TermForm::Let(variable, value, body) => {
                write!(out, "let {variable} = {value} in {body}")
            }
            TermForm::If(condition, yes, no) => write!(out, "if {condition} then {yes} else {no}"),
        }
    }
}

impl Type {
    /// The type, in parentheses if it is looser than `level`.
    fn at(&self, level: Level) -> impl Display {
        let own = match &*self.form {
            TypeForm::Arrow(..) | TypeForm::Bind(..) => Level::Open,
            TypeForm::App(operator, _) if operator.brackets().is_some() => Level::Atom,
            TypeForm::App(..) | TypeForm::Projection(..) => Level::Application,
            _ => Level::Atom,
        };
        enclosed(self, own < level)
    }

    /// The brackets that stand for applying this type, if it is `Π` or `Σ`.
    fn brackets(&self) -> Option<[char; 2]> {
        match *self.form {
            TypeForm::Constant(Constant::Record) => Some(['{', '}']),
            TypeForm::Constant(Constant::Variant) => Some(['<', '>']),
            _ => None,
        }
    }

    fn write_row(&self, out: &mut Formatter, [open, close]: [char; 2]) -> fmt::Result {
        let TypeForm::Row(parts) = &*self.form else { return write!(out, "{open}{self}{close}") };
        write!(out, "{open}")?;
        let mut run = std::collections::HashSet::new();
        for (index, part) in parts.iter().enumerate() {
            let separator = match part {
                RowPart::Field(label, _) if !run.is_empty() && !run.contains(label) => ", ",
                _ => {
                    run.clear();
                    if index > 0 { " | " } else { "" }
                }
            };
            match part {
                RowPart::Field(label, ty) => {
                    run.insert(label);
                    write!(out, "{separator}{label}: {ty}")?;
                }
                RowPart::Row(row) => write!(out, "{separator}{row}")?,
            }
        }
        write!(out, "{close}")
    }
}

impl Display for Type {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match &*self.form {
            TypeForm::Var(name) => out.write_str(name),
            TypeForm::Constant(constant) => out.write_str(spelling(&CONSTANTS, constant)),
            TypeForm::Arrow(from, to) => write!(out, "{} -> {to}", from.at(Level::Application)),
            TypeForm::Bind(binder, variable, kind, body) => {
                let binder = if *binder == Binder::Forall { "forall " } else { "\\" };
                write!(out, "{binder}{}. {body}", kinded(variable, kind))
            }
            TypeForm::App(operator, argument) => match operator.brackets() {
                Some(brackets) => argument.write_row(out, brackets),
                None => {
                    write!(out, "{} {}", operator.at(Level::Application), argument.at(Level::Atom))
                }
            },
            TypeForm::Row(_) => self.write_row(out, ['(', ')']),
            TypeForm::Projection(row, _) => write!(out, "prj {}", row.at(Level::Atom)),
        }
    }
}

fn kinded(variable: &Name, kind: &Kind) -> String {
    if *kind == Kind::Star { variable.to_string() } else { format!("{variable}::{kind}") }
}

fn enclosed(item: impl Display, in_parentheses: bool) -> impl Display {
    fmt::from_fn(move |out| if in_parentheses { write!(out, "({item})") } else { item.fmt(out) })
}
