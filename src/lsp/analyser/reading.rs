//! The meaning of the text before the cursor, read backwards from its tokens.
//!
//! The text may be newer than the [`Facts`], and broken, so this asks them only about names: the
//! class of a variable, the methods of a class.

use std::sync::Arc;

use super::facts::{Facts, Point, Variable};
use crate::library::{Mdf, Method};
use crate::names::{Path, Place};
use crate::source::FileId;
use crate::syntax::token::{Bracket, Kind, Token};
use crate::syntax::{parse_name, tokens_in};

/// A chain of calls is followed back only this far.
const MAX_TOKENS: usize = 500;

pub struct Reading<'a> {
    pub facts: &'a Facts,
    /// The document as it is now.
    pub file: FileId,
    /// Where the cursor would be in the document as it was compiled.
    pub point: Point,
}

/// An object of a class, or the class itself.
#[derive(Clone, Copy)]
pub struct Receiver {
    pub class: Place,
    pub is_class: bool,
}

impl Reading<'_> {
    /// The tokens up to `end`; inside a string or doc, those of the code that `end` is in. `None`
    /// in a comment or in plain text.
    pub fn tokens_before(&self, end: usize) -> Option<Vec<Token>> {
        let text = self.file.text();
        let tokens = tokens_in(self.file, 0..end);
        let trailing = &text[tokens.last().map_or(0, |last| last.end as usize)..end];
        let in_line_comment = trailing.rsplit('\n').next().is_some_and(|line| line.contains("//"));
        if in_line_comment || trailing.rfind("/*") > trailing.rfind("*/") {
            return None;
        }
        let Some(last) = tokens.last().filter(|last| last.end as usize == end) else {
            return Some(tokens);
        };
        let mark = match text.as_bytes()[last.start as usize] {
            b'"' if last.kind == Kind::Invalid => '%',
            b'@' => '@',
            b'\'' => '\'',
            _ => return Some(tokens),
        };
        let start = last.start as usize + text[last.range()].rfind(mark)? + 1;
        let code = &text[start..end];
        let is_open = code.matches('(').count() > code.matches(')').count();
        (is_open || !code.contains([' ', '\n'])).then(|| tokens_in(self.file, start..end))
    }

    pub fn word(&self, token: &Token) -> &'static str {
        &self.file.text()[token.range()]
    }

    pub fn variable(&self, name: &str) -> Option<Variable> {
        self.facts.variables_at(self.point).into_iter().find(|known| known.name.as_str() == name)
    }

    /// The class that `path` names at the cursor.
    pub fn class(&self, path: &str) -> Option<Place> {
        let here = self.facts.class_at(self.point);
        match parse_name(path)?.path? {
            Path::Unresolved(names) => {
                let first = names.first()?;
                let mut outwards = std::iter::successors(Some(here), |place| place.parent());
                Some(
                    outwards
                        .find(|&place| self.facts.nested_in(place).contains(&first))?
                        .join(names),
                )
            }
            path => Some(here.resolve(path)),
        }
    }

    /// What the expression at the end of `tokens` gives.
    pub fn receiver(&self, tokens: &[Token]) -> Option<Receiver> {
        self.receiver_within(tokens, MAX_TOKENS)
    }

    fn receiver_within(&self, tokens: &[Token], steps: usize) -> Option<Receiver> {
        let ((last, before), steps) = (tokens.split_last()?, steps.checked_sub(1)?);
        let previous = before.last().map(|token| token.kind);
        match last.kind {
            Kind::Variable => {
                let variable = self.variable(self.word(last))?;
                Some(Receiver { class: variable.class, is_class: variable.mdf == Mdf::Class })
            }
            Kind::Path => {
                let is_class = !matches!(previous, Some(Kind::Number | Kind::Cast));
                Some(Receiver { class: self.class(self.word(last))?, is_class })
            }
            Kind::String | Kind::MultilineString => {
                Some(Receiver { is_class: false, ..self.receiver_within(before, steps)? })
            }
            Kind::Close(bracket @ (Bracket::Round | Bracket::Square)) => {
                let (outside, group) = tokens.split_at(last.partner as usize);
                let Some((class, methods)) = self.callees_within(outside, &group[0], steps) else {
                    return self.receiver_within(before, steps);
                };
                let names = group.windows(2).filter(|pair| pair[1].kind == Kind::Equals);
                let names: Vec<_> = match bracket {
                    Bracket::Round => names.map(|pair| self.word(&pair[0])).collect(),
                    _ => vec!["squareBuilder"],
                };
                let unnamed = group.len() > 2 && group[2].kind != Kind::Equals;
                let method = methods.iter().min_by_key(|method| {
                    let parameters = method.header.selector.parameters().iter().map(|x| x.as_str());
                    let (given, missing): (Vec<_>, Vec<_>) =
                        parameters.partition(|&x| names.contains(&x) || unnamed && x == "that");
                    (missing.len(), usize::MAX - given.len())
                })?;
                let result = &method.header.result;
                Some(Receiver {
                    class: class.resolve(result.path),
                    is_class: result.mdf == Mdf::Class,
                })
            }
            _ => None,
        }
    }

    /// The methods that a call may reach, given its opening bracket and the tokens before that.
    pub fn callees(&self, tokens: &[Token], open: &Token) -> Option<(Place, Vec<Arc<Method>>)> {
        self.callees_within(tokens, open, MAX_TOKENS)
    }

    fn callees_within(
        &self,
        tokens: &[Token],
        open: &Token,
        steps: usize,
    ) -> Option<(Place, Vec<Arc<Method>>)> {
        let (receiver, name) = match tokens {
            _ if open.spaced && open.kind == Kind::Open(Bracket::Round) => return None,
            [receiver @ .., dot, name] if dot.kind == Kind::Dot => (receiver, self.word(name)),
            _ => (tokens, "#apply"),
        };
        let receiver = self.receiver_within(receiver, steps)?;
        Some((receiver.class, self.methods_named(receiver, name)))
    }

    pub fn methods_named(&self, receiver: Receiver, name: &str) -> Vec<Arc<Method>> {
        let mut methods = self.methods(receiver);
        methods.retain(|method| method.header.selector.name().as_str() == name);
        methods
    }

    pub fn methods(&self, receiver: Receiver) -> Vec<Arc<Method>> {
        let mut methods = self.facts.methods_of(receiver.class);
        methods.retain(|method| (method.header.receiver == Mdf::Class) == receiver.is_class);
        methods
    }
}
