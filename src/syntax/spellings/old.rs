//! The spellings of 42 as it was in 2015.

use super::Source;
use crate::diagnostics::Diagnostic;
use crate::syntax::full::Operator;
use crate::syntax::token::{Bracket, Keyword, Kind};

impl Source {
    pub(super) fn old_spelling(&self, index: usize) -> Option<Diagnostic> {
        let (old, today) = self.in_a_header(index).or_else(|| self.in_code(index))?;
        let span = self.span(index);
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
        self.kind(index + 1) == Kind::Equals || self.is_parameter(index)
    }
}
