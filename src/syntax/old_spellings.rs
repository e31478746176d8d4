//! The spellings of 42 as it was in 2015. None is accepted: where one causes an error, the error
//! shows today's instead.

use super::full::Operator;
use super::lexer::tokens_of;
use super::token::{Bracket, Keyword, Kind, Token};
use crate::diagnostics::Diagnostic;
use crate::source::{FileId, Span};

/// Where to look for the old spelling that causes an error.
#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    /// It starts where the error does.
    Token,
    Line,
}

/// Replaces each error in `file` that an old spelling causes.
pub fn explain(file: FileId, errors: Vec<Diagnostic>, extent: Extent) -> Vec<Diagnostic> {
    if errors.is_empty() {
        return errors;
    }
    let source = Source { file, text: file.text(), tokens: tokens_of(file) };
    let mut explained: Vec<Diagnostic> = Vec::new();
    for error in errors {
        let old = (source.line_of(error.span).filter_map(|index| source.old_spelling(index)))
            .find(|old| extent == Extent::Line || old.span.start == error.span.start);
        let error = old.unwrap_or(error);
        if explained.last().is_none_or(|last| last.span != error.span) {
            explained.push(error);
        }
    }
    explained
}

struct Source {
    file: FileId,
    text: &'static str,
    tokens: Vec<Token>,
}

impl Source {
    /// The indices of the tokens on the line where `span` starts.
    fn line_of(&self, span: Span) -> std::ops::Range<usize> {
        let (before, after) = self.text.split_at(span.start as usize);
        let start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let end = before.len() + after.find('\n').unwrap_or(after.len());
        let index = |offset| self.tokens.partition_point(|token| (token.start as usize) < offset);
        index(start)..index(end)
    }

    fn kind(&self, index: usize) -> Kind {
        self.tokens.get(index).map_or(Kind::End, |token| token.kind)
    }

    fn word(&self, index: usize) -> &str {
        self.tokens.get(index).map_or("", |token| &self.text[token.range()])
    }

    /// The bracket that encloses the token at `index`, if it is among the 200 tokens before it.
    fn enclosing(&self, mut index: usize) -> Option<usize> {
        for _ in 0..200 {
            index = index.checked_sub(1)?;
            match self.kind(index) {
                Kind::Open(_) => return Some(index),
                Kind::Close(_) => index = self.tokens[index].partner as usize,
                _ => {}
            }
        }
        None
    }

    /// Whether the token at `index` follows a complete expression, or starts a group or the file.
    fn starts_item(&self, index: usize) -> bool {
        index == 0
            || !matches!(
                self.kind(index - 1),
                Kind::Equals | Kind::Binary(_) | Kind::Update(_) | Kind::Dot | Kind::Cast
            )
    }

    fn old_spelling(&self, index: usize) -> Option<Diagnostic> {
        let (old, today) = self.in_a_header(index).or_else(|| self.in_code(index))?;
        let token = self.tokens[index];
        let span = Span { file: self.file, start: token.start, end: token.end };
        Some(Diagnostic::new(span, format!("{old} is a spelling of an older 42")).help(today))
    }

    fn in_a_header(&self, index: usize) -> Option<(String, String)> {
        let before = self.kind(index.wrapping_sub(1));
        let opens_library = index == 0
            || matches!(before, Kind::Open(Bracket::Curly) | Kind::Keyword(Keyword::Interface));
        let (word, next) = (self.word(index), self.word(index + 1));
        let names_class = self.kind(index + 1) == Kind::Path;
        let (old, today) = match word {
            "<:" | "implements" if opens_library && names_class => (
                format!("`{word} {next}` in a header"),
                format!("list the interfaces in square brackets: `{{[{next}] ..}}`"),
            ),
            "trait" if opens_library => ("`trait` in a header".into(), "write `Trait:{..}`".into()),
            "type" if next == "method" => ("`type method`".into(), "write `class method`".into()),
            "type" | "immutable" if names_class || next == "method" => {
                let today = if word == "type" { "class" } else { "imm" };
                (format!("the modifier `{word}`"), format!("write `{today} {next}`"))
            }
            "exception" if before == Kind::Close(Bracket::Round) && self.ends_header(index - 1) => {
                (
                    "`exception` after the parameters".into(),
                    format!(
                        "list the exceptions in square brackets: `method T m(..)[{next}] = ..`"
                    ),
                )
            }
            "reuse" if opens_library && names_class => {
                let url =
                    self.text[self.tokens[index + 1].start as usize..].split_whitespace().next()?;
                ("`reuse` without brackets".into(), format!("write `reuse [{url}]`"))
            }
            _ => return None,
        };
        Some((old, today))
    }

    /// Whether the bracket at `close` ends the parameters of `method T m(..)`.
    fn ends_header(&self, close: usize) -> bool {
        let open = self.tokens[close].partner as usize;
        (open.saturating_sub(5)..open).any(|index| self.word(index) == "method")
            && !(open.saturating_sub(5)..open).any(|index| self.kind(index) == Kind::Equals)
    }

    fn in_code(&self, index: usize) -> Option<(String, String)> {
        let [word, next, third, fourth] = [0, 1, 2, 3].map(|ahead| self.word(index + ahead));
        let colon = Operator::from_text(":").map(Kind::Binary);
        let is_colon = |index| Some(self.kind(index)) == colon;
        let enclosing = || self.enclosing(index).map(|open| self.tokens[open]);
        let (old, today) = match self.kind(index) {
            Kind::Path if is_colon(index + 1) && is_colon(index + 2) => {
                let outer = word.strip_prefix("Outer").filter(|n| n.parse::<u32>().is_ok());
                let head = outer.map_or(word.to_owned(), |levels| format!("This{levels}"));
                (format!("`{word}::{fourth}`"), format!("write `{head}.{fourth}`"))
            }
            Kind::Path
                if next == "^"
                    && self.kind(index + 2) == Kind::Variable
                    && self.declares(index + 2) =>
            {
                (
                    format!("`{word}^`"),
                    format!("the type of a placeholder is `fwd imm {word}` or `fwd mut {word}`"),
                )
            }
            Kind::Path if is_colon(index + 1) && self.starts_item(index) => {
                enclosing()
                    .is_none_or(|open| open.kind == Kind::Open(Bracket::Curly))
                    .then_some(())?;
                (format!("`{word}:` for a nested class"), format!("write `{word} = ..`"))
            }
            Kind::Variable if is_colon(index + 1) && self.starts_item(index) => {
                enclosing()
                    .filter(|open| open.kind != Kind::Open(Bracket::Curly) && !open.spaced)?;
                (format!("`{word}:` for an argument"), format!("write `{word}=..`"))
            }
            Kind::Keyword(Keyword::Catch) => {
                let name = self.kind(index + 2) == Kind::Variable && fourth == "(";
                let cases = index + if name { 4 } else { 3 };
                (self.word(cases) == "on" || third == "on").then_some(())?;
                let class =
                    Some(self.word(cases + 1)).filter(|_| self.kind(cases + 1) == Kind::Path);
                let (class, name) = (class.unwrap_or("T"), if name { third } else { "_" });
                (
                    "`catch .. (on T e)`".into(),
                    format!("write a catch for each case: `catch {next} {class} {name} ( .. )`"),
                )
            }
            Kind::Variable if word == "with" && (third == "in" || next == "var") => {
                ("`with .. in`".into(), "write `for x in list ( .. )`".into())
            }
            Kind::Variable if matches!(word, "using" | "use") && third == "check" => (
                format!("`{word} .. check`"),
                "a method that a plugin implements is written `method T m(..) = native{..} e`"
                    .into(),
            ),
            _ => return None,
        };
        Some((old, today))
    }

    /// Whether the variable at `index` is a parameter of a method, or is given a value.
    fn declares(&self, index: usize) -> bool {
        let is_parameter = |open: usize| self.ends_header(self.tokens[open].partner as usize);
        self.kind(index + 1) == Kind::Equals || self.enclosing(index).is_some_and(is_parameter)
    }
}
