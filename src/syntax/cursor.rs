//! A position in source text, and the lexical grammar of names.
//!
//! The lexer uses it to find where a token ends, and the readers of docs, `Info` and `Setti.ngs`
//! to take one apart. Each `take_` method moves on only if it succeeds.

use std::ops::Range;

use crate::diagnostics::{Diagnostic, Result};
use crate::source::{FileId, Span};

#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    /// The file up to the end of the part being read, so that `at` is an offset in the file.
    text: &'a str,
    file: FileId,
    pub at: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(file: FileId, text: &'a str, range: Range<usize>) -> Cursor<'a> {
        Cursor { text: &text[..range.end], file, at: range.start }
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub fn since(&self, start: usize) -> &'a str {
        &self.text[start..self.at]
    }

    pub fn span_since(&self, start: usize) -> Span {
        Span { file: self.file, start: start as u32, end: self.at as u32 }
    }

    /// The span of the next character; empty at the end.
    pub fn next_span(&self) -> Span {
        let length = self.rest().chars().next().map_or(0, char::len_utf8);
        Span { file: self.file, start: self.at as u32, end: (self.at + length) as u32 }
    }

    pub fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    pub fn take_char(&mut self) -> Option<char> {
        let character = self.rest().chars().next()?;
        self.at += character.len_utf8();
        Some(character)
    }

    pub fn take(&mut self, text: &str) -> bool {
        let found = self.rest().starts_with(text);
        self.at += if found { text.len() } else { 0 };
        found
    }

    /// `wanted` must treat all bytes above 127 alike, so that no character is split.
    pub fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a str {
        let start = self.at;
        while self.peek().is_some_and(&wanted) {
            self.at += 1;
        }
        self.since(start)
    }

    /// Runs `read`, and goes back if it fails.
    pub fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let start = self.at;
        let result = read(self);
        if result.is_none() {
            self.at = start;
        }
        result
    }

    pub fn take_whitespace(&mut self) -> bool {
        !self.take_while(is_whitespace).is_empty()
    }

    /// Takes one comment, with the line break that ends it.
    ///
    /// Block comments nest. If they do not balance, the comment runs to the last `*/`, so that
    /// `/* src/*.L42 */` is one.
    pub fn take_comment(&mut self) -> Result<bool> {
        if self.take("//") {
            self.take_while(|byte| byte != b'\n');
            self.take("\n");
            return Ok(true);
        }
        let start = self.at;
        if !self.take("/*") {
            return Ok(false);
        }
        let (opening, mut depth, mut last_close) = (self.span_since(start), 1_usize, None);
        while depth > 0 && self.peek().is_some() {
            self.take_while(|byte| byte != b'*' && byte != b'/');
            if self.take("*/") {
                (depth, last_close) = (depth - 1, Some(self.at));
            } else if !self.rest().starts_with("/*/") && self.take("/*") {
                depth += 1;
            } else {
                self.take_char();
            }
        }
        let unclosed = || Diagnostic::new(opening, "this comment is never closed");
        self.at = last_close.ok_or_else(|| unclosed().help("end it with `*/`"))?;
        Ok(true)
    }

    /// `x`.
    pub fn take_variable(&mut self) -> Option<&'a str> {
        self.take_identifier(|byte| byte.is_ascii_lowercase())
    }

    /// `C`, with its `::n`.
    pub fn take_class_name(&mut self) -> Option<&'a str> {
        let start = self.at;
        self.take_identifier(|byte| byte.is_ascii_uppercase() || byte == b'$')?;
        self.take_unique_number();
        Some(self.since(start))
    }

    /// `C.Cs`.
    pub fn take_path(&mut self) -> Option<&'a str> {
        let start = self.at;
        self.take_class_name()?;
        while self.attempt(|next| next.take(".").then(|| next.take_class_name())?).is_some() {}
        Some(self.since(start))
    }

    /// `m`. A name with an inner `#` must also start with one, or end in `::n`.
    pub fn take_method_name(&mut self) -> Option<&'a str> {
        let start = self.at;
        self.attempt(|cursor| {
            let hashed = cursor.take("#$") || !cursor.take_while(|byte| byte == b'#').is_empty();
            cursor.take_variable()?;
            let first_word = cursor.at;
            while cursor.attempt(|next| next.take("#").then(|| next.take_variable())?).is_some() {}
            if !cursor.take_unique_number() && !hashed {
                cursor.at = first_word;
            }
            Some(cursor.since(start))
        })
    }

    /// `[URL]`, giving the URL.
    pub fn take_url(&mut self) -> Option<&'a str> {
        self.attempt(|cursor| {
            cursor.take("[").then_some(())?;
            let url = cursor.take_while(|byte| !b"[]{}\"'\n".contains(&byte));
            (!url.is_empty() && cursor.take("]")).then_some(url)
        })
    }

    /// `{…}` with balanced braces inside, giving what is inside.
    pub fn take_braces(&mut self) -> Option<&'a str> {
        self.attempt(|cursor| {
            cursor.take("{").then_some(())?;
            let (start, mut depth) = (cursor.at, 1_usize);
            while depth > 0 {
                cursor.take_while(|byte| byte != b'{' && byte != b'}');
                depth = if cursor.take_char()? == '{' { depth + 1 } else { depth - 1 };
            }
            Some(&cursor.text[start..cursor.at - 1])
        })
    }

    fn take_identifier(&mut self, is_initial: impl Fn(u8) -> bool) -> Option<&'a str> {
        let start = self.at;
        self.attempt(|cursor| {
            cursor.take_while(|byte| byte == b'_');
            cursor.peek().filter(|&byte| is_initial(byte))?;
            cursor.take_while(is_name_byte);
            Some(cursor.since(start))
        })
    }

    fn take_unique_number(&mut self) -> bool {
        let digits = |next: &mut Self| {
            next.take("0") || !next.take_while(|byte| byte.is_ascii_digit()).is_empty()
        };
        self.attempt(|next| (next.take("::") && digits(next)).then_some(())).is_some()
    }
}

/// In 42 a comma is white space.
pub fn is_whitespace(byte: u8) -> bool {
    matches!(byte, b' ' | b',' | b'\n' | b'\t')
}

pub fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$'
}
