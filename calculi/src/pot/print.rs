//! Terms as text: whole, as source that can be read back, or on one line and without their types.

use std::fmt::{self, Display, Formatter};

use super::syntax::{Definition, Term, TermForm, Type, TypeForm};
use crate::Error;
use crate::steps::bounded;

/// The longest source text, in bytes. The types of nested classes grow exponentially.
const LONGEST_SOURCE: usize = 1 << 26;

/// The source text of `term`, with each definition on a line of its own.
pub fn source(term: &Term) -> Result<String, Error> {
    let text = fmt::from_fn(|out| Printer { out, indentation: Some(0) }.term(term));
    let too_long = || format!("the term is longer than {} MiB as text", LONGEST_SOURCE >> 20);
    bounded(text, LONGEST_SOURCE).ok_or_else(|| Error::new(None, too_long()))
}

/// The term as a trace shows it. Types play no part in reduction, and would hide the rest.
impl Display for Term {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        Printer { out, indentation: None }.term(self)
    }
}

struct Printer<'a, 'b> {
    out: &'a mut Formatter<'b>,
    /// `None` in a trace.
    indentation: Option<usize>,
}

impl Printer<'_, '_> {
    fn term(&mut self, term: &Term) -> fmt::Result {
        match &*term.form {
            TermForm::Var(name) | TermForm::Free(name) => self.text(name),
            TermForm::Lambda(parameter, ty, body) => {
                write!(self.out, "lambda({parameter}")?;
                self.annotation(Some(ty))?;
                self.text(") ")?;
                self.term(body)
            }
            TermForm::Tag(_) if self.indentation.is_none() => self.text("[_]"),
            TermForm::Tag(ty) => self.between("[", ty, "]"),
            TermForm::Object(this, definitions) => self.object(this, definitions),
            TermForm::Select(object, label) => {
                self.operand(object)?;
                write!(self.out, ".{label}")
            }
            TermForm::App(function, argument) => {
                self.operand(function)?;
                self.enclosed(argument, !matches!(*argument.form, TermForm::Tag(_)))
            }
            TermForm::Let(variable, value, body) => {
                write!(self.out, "let {variable} = ")?;
                self.term(value)?;
                self.text(" in")?;
                self.line()?;
                self.term(body)
            }
        }
    }

    /// A term that something follows.
    fn operand(&mut self, term: &Term) -> fmt::Result {
        self.enclosed(term, matches!(*term.form, TermForm::Lambda(..) | TermForm::Let(..)))
    }

    fn enclosed(&mut self, term: &Term, in_parentheses: bool) -> fmt::Result {
        self.text(if in_parentheses { "(" } else { "" })?;
        self.term(term)?;
        self.text(if in_parentheses { ")" } else { "" })
    }

    fn object(&mut self, this: &str, definitions: &[Definition]) -> fmt::Result {
        write!(self.out, "{{{this} =>")?;
        let outer = self.indentation;
        self.indentation = outer.map(|spaces| spaces + 2);
        for Definition { label, ty, term } in definitions {
            self.line()?;
            write!(self.out, "({label}")?;
            self.annotation(ty.as_ref())?;
            self.text(" = ")?;
            self.term(term)?;
            self.text(")")?;
        }
        self.indentation = outer;
        if definitions.is_empty() {
            self.text(" ")?;
        } else if outer.is_some() {
            self.line()?;
        }
        self.text("}")
    }

    fn annotation(&mut self, ty: Option<&Type>) -> fmt::Result {
        ty.filter(|_| self.indentation.is_some()).map_or(Ok(()), |ty| self.between(": ", ty, ""))
    }

    fn ty(&mut self, ty: &Type) -> fmt::Result {
        match &**ty {
            TypeForm::Top => self.text("Top"),
            TypeForm::Bot => self.text("Bot"),
            TypeForm::Member(label, ty) => self.between(&format!("{{{label}: "), ty, "}"),
            TypeForm::Recursive(this, ty) => self.between(&format!("{{{this} => "), ty, "}"),
            TypeForm::All(parameter, from, to) => {
                self.between(&format!("all({parameter}: "), from, ") ")?;
                self.ty(to)
            }
            TypeForm::Bounds(lower, upper) => {
                self.between("[", lower, "..")?;
                self.between("", upper, "]")
            }
            TypeForm::Unwrap(path) => {
                self.operand(path)?;
                self.text("!")
            }
            TypeForm::And(parts) => self.chain(parts, " /\\ "),
            TypeForm::Or(parts) => self.chain(parts, " \\/ "),
        }
    }

    fn chain(&mut self, parts: &[Type], operator: &str) -> fmt::Result {
        for (index, part) in parts.iter().enumerate() {
            self.text(if index > 0 { operator } else { "" })?;
            match **part {
                TypeForm::All(..) | TypeForm::And(_) | TypeForm::Or(_) => {
                    self.between("(", part, ")")?;
                }
                _ => self.ty(part)?,
            }
        }
        Ok(())
    }

    fn between(&mut self, before: &str, ty: &Type, after: &str) -> fmt::Result {
        self.text(before)?;
        self.ty(ty)?;
        self.text(after)
    }

    /// A new line, or in a trace a space.
    fn line(&mut self) -> fmt::Result {
        match self.indentation {
            Some(spaces) => write!(self.out, "\n{:spaces$}", ""),
            None => self.text(" "),
        }
    }

    fn text(&mut self, text: &str) -> fmt::Result {
        self.out.write_str(text)
    }
}
