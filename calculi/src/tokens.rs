//! The tokens of all three calculi, and the cursor that their parsers move over them.

use crate::{Error, Name, Span};

/// How deeply a term may nest. Each argument, selection and statement of a chain is a level.
const DEEPEST: usize = 5000;

/// Longer symbols come before their prefixes.
const SYMBOLS: &[&str] = &[
    "->", "=>", "::", "..", "<:", "/\\", "\\/", "\\", "(", ")", "[", "]", "{", "}", "<", ">", ".",
    ",", ";", ":", "=", "|", "&", "*", "!", "Π", "Σ",
];

/// The documents' own symbols, and the tokens that they stand for.
const SYNONYMS: &[(char, &str)] =
    &[('λ', "\\"), ('Λ', "/\\"), ('∀', "forall"), ('→', "->"), ('⇒', "=>"), ('Ρ', "Row")];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Word,
    Integer,
    Symbol,
    End,
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub sort: Sort,
    pub text: &'a str,
    pub span: Span,
}

pub struct Tokens<'a> {
    /// The last is of sort `End`.
    all: Vec<Token<'a>>,
    position: usize,
    /// The words that cannot name a variable.
    keywords: &'static [&'static str],
    /// The nesting at the cursor. A parser restores it when it leaves a phrase.
    pub depth: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str, keywords: &'static [&'static str]) -> Result<Tokens<'a>, Error> {
        let mut all = Vec::new();
        let mut start = skip_blanks(text, 0)?;
        while start < text.len() {
            let token = token_at(text, start)?;
            all.push(token);
            start = skip_blanks(text, token.span.end)?;
        }
        let end = all.last().map_or(0, |last| last.span.end);
        all.push(Token { sort: Sort::End, text: "", span: Span { start: end, end } });
        Ok(Tokens { all, position: 0, keywords, depth: 0 })
    }

    /// The token `distance` places after the next.
    pub fn ahead(&self, distance: usize) -> Token<'a> {
        self.all[(self.position + distance).min(self.all.len() - 1)]
    }

    pub fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    pub fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.position += usize::from(token.sort != Sort::End);
        token
    }

    pub fn at(&self, text: &str) -> bool {
        self.peek().text == text
    }

    /// Whether the next token can name a variable.
    pub fn at_variable(&self) -> bool {
        self.peek().sort == Sort::Word && !self.keywords.contains(&self.peek().text)
    }

    /// Whether a label and `:` or `=` come next.
    pub fn at_labelled(&self) -> bool {
        self.peek().sort == Sort::Word && matches!(self.ahead(1).text, ":" | "=")
    }

    /// Whether the next token is `text`, with no space before it.
    pub fn at_adjacent(&self, text: &str) -> bool {
        self.at(text) && self.since(self.peek().span).end == self.peek().span.start
    }

    /// The token after the bracket that closes the next one.
    pub fn after_brackets(&self) -> Token<'a> {
        let mut open = 0;
        let length = self.all[self.position..].iter().position(|token| {
            open += i64::from(matches!(token.text, "(" | "[" | "{"));
            open -= i64::from(matches!(token.text, ")" | "]" | "}"));
            open <= 0
        });
        self.ahead(length.unwrap_or(self.all.len()) + 1)
    }

    /// Takes the next token if it is `text`.
    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        self.position += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Result<(), Error> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn expect_end(&self) -> Result<(), Error> {
        if self.peek().sort == Sort::End {
            Ok(())
        } else {
            Err(self.expected("the end of the term"))
        }
    }

    pub fn variable(&mut self) -> Result<Name, Error> {
        if self.at_variable() { self.label() } else { Err(self.expected("a name")) }
    }

    /// Takes any word: keywords are good labels.
    pub fn label(&mut self) -> Result<Name, Error> {
        match self.peek().sort {
            Sort::Word => Ok(self.advance().text.into()),
            _ => Err(self.expected("a label")),
        }
    }

    /// The error for a next token that is not `what`.
    pub fn expected(&self, what: &str) -> Error {
        let token = self.peek();
        let title = match token.sort {
            Sort::End => format!("expected {what}, but the file ends here"),
            _ => format!("expected {what}, but found `{}`", token.text),
        };
        Error::new(token.span, title)
    }

    /// From `start` to the last token taken.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.all[self.position.saturating_sub(1)].span)
    }

    /// Goes one level deeper, and returns the depth before.
    pub fn deepen(&mut self) -> Result<usize, Error> {
        self.depth += 1;
        if self.depth > DEEPEST {
            let title = format!("this is nested more than {DEEPEST} levels deep");
            return Err(Error::new(self.peek().span, title));
        }
        Ok(self.depth - 1)
    }
}

/// Refuses the second of two equal labels.
pub fn distinct<'a>(labels: impl Iterator<Item = (&'a Name, Span)>) -> Result<(), Error> {
    let mut seen = std::collections::HashSet::new();
    for (label, span) in labels {
        if !seen.insert(label) {
            return Err(Error::new(span, format!("the label `{label}` appears twice")));
        }
    }
    Ok(())
}

fn token_at(text: &str, start: usize) -> Result<Token<'_>, Error> {
    let rest = &text[start..];
    let span = |length| Span { start, end: start + length };
    let token = |sort, length| Token { sort, text: &rest[..length], span: span(length) };
    let run = |from: usize, belongs: fn(char) -> bool| {
        rest[from..].find(|next| !belongs(next)).map_or(rest.len(), |length| from + length)
    };
    let first = rest.chars().next().unwrap_or_default();
    let sign = usize::from(first == '-');
    if let Some(&(_, text)) = SYNONYMS.iter().find(|(symbol, _)| *symbol == first) {
        let sort = if SYMBOLS.contains(&text) { Sort::Symbol } else { Sort::Word };
        Ok(Token { sort, text, span: span(first.len_utf8()) })
    } else if let Some(symbol) = SYMBOLS.iter().find(|symbol| rest.starts_with(*symbol)) {
        Ok(token(Sort::Symbol, symbol.len()))
    } else if rest[sign..].starts_with(|next: char| next.is_ascii_digit()) {
        Ok(token(Sort::Integer, run(sign, |next| next.is_ascii_digit())))
    } else if first.is_alphabetic() || first == '_' {
        Ok(token(Sort::Word, run(0, |next| next.is_alphanumeric() || matches!(next, '_' | '\''))))
    } else {
        let title = format!("the character `{}` has no meaning here", first.escape_debug());
        Err(Error::new(span(first.len_utf8()), title))
    }
}

/// The first position from `start` that is not in white space or a comment.
fn skip_blanks(text: &str, mut start: usize) -> Result<usize, Error> {
    loop {
        let rest = text[start..].trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        start = text.len() - rest.len();
        if rest.starts_with("//") {
            start += rest.find('\n').unwrap_or(rest.len());
        } else if let Some(inside) = rest.strip_prefix("(*").filter(|inside| !is_kind(inside)) {
            let unclosed = || Error::new(Span { start, end: start + 2 }, "this comment never ends");
            start += inside.find("*)").ok_or_else(unclosed)? + "(**)".len();
        } else {
            return Ok(start);
        }
    }
}

/// Whether the `(*` before `rest` opens a kind, as in `(* => *) => *`, and not a comment.
fn is_kind(rest: &str) -> bool {
    ["=>", "⇒", ")"].iter().any(|symbol| rest.trim_start().starts_with(symbol))
}
