//! From text to tokens, by longest match.

use super::brackets;
use super::characters;
use super::cursor::{Cursor, is_whitespace};
use super::full::{Level, Operator, UnaryOperator};
use super::limits::{self, MAX_DEPTH, MAX_ERRORS, MAX_LITERAL_SIZE};
use super::name::{NameText, stray_at_sign};
use super::token::{Bracket, Kind, Token};
use crate::diagnostics::{Diagnostic, Result};
use crate::library::Mdf;
use crate::source::{FileId, Span};

pub struct Lexed {
    pub tokens: Vec<Token>,
    /// The brackets match and the last token is [`Kind::End`], so the tokens can be parsed.
    pub is_complete: bool,
    pub errors: Vec<Diagnostic>,
}

/// Whether a `|` at the start of a line is the margin of an enclosing multi-line string.
#[derive(Clone, Copy, PartialEq)]
pub enum Margins {
    Absent,
    Skipped,
}

/// The tokens of `file`, whatever errors it has; none if its brackets do not match.
pub fn tokens_of(file: FileId) -> Vec<Token> {
    let text = file.text();
    let lexed = lex(Cursor::new(file, text, 0..text.len()), Margins::Absent);
    if lexed.is_complete { lexed.tokens } else { Vec::new() }
}

/// The tokens of a part of `file`, whatever errors it has. Brackets are paired up to the first one
/// that does not match.
pub fn tokens_in(file: FileId, range: std::ops::Range<usize>) -> Vec<Token> {
    let mut tokens = lex(Cursor::new(file, file.text(), range), Margins::Absent).tokens;
    tokens.pop_if(|last| last.kind == Kind::End);
    tokens
}

pub fn lex(mut cursor: Cursor<'_>, margins: Margins) -> Lexed {
    let whole = cursor;
    let mut tokens = Vec::with_capacity(cursor.rest().len() / 4 + 1);
    let (mut errors, mut depth) = (Vec::new(), 0usize);
    loop {
        let spaced = skip_trivia(&mut cursor, margins).unwrap_or_else(|error| {
            errors.push(error);
            true
        });
        let start = cursor.at;
        let kind = token(&mut cursor).unwrap_or_else(|error| {
            errors.push(error);
            Kind::Invalid
        });
        tokens.push(Token { kind, start: start as u32, end: cursor.at as u32, partner: 0, spaced });
        match kind {
            Kind::Open(_) if depth == MAX_DEPTH => {
                errors.push(limits::too_deep(cursor.span_since(start)));
                return Lexed { tokens, is_complete: false, errors };
            }
            Kind::Open(_) => depth += 1,
            Kind::Close(_) => depth = depth.saturating_sub(1),
            _ => {}
        }
        if errors.len() >= MAX_ERRORS {
            return Lexed { tokens, is_complete: false, errors };
        }
        if kind == Kind::End {
            break;
        }
    }
    let mismatch = brackets::pair(&mut tokens, whole).err();
    let is_complete = mismatch.is_none();
    // A broken string or comment may have swallowed the missing bracket.
    if errors.is_empty() {
        errors.extend(mismatch);
    }
    Lexed { tokens, is_complete, errors }
}

/// Skips white space and comments, and says whether white space came last.
fn skip_trivia(cursor: &mut Cursor<'_>, margins: Margins) -> Result<bool> {
    loop {
        let mut blank = cursor.take_while(is_whitespace);
        let spaced = !blank.is_empty();
        while margins == Margins::Skipped && blank.contains('\n') && cursor.take("|") {
            blank = cursor.take_while(is_whitespace);
        }
        if cursor.peek() != Some(b'/') || !cursor.take_comment()? {
            return Ok(spaced);
        }
    }
}

/// Takes one token. It moves on even when it fails.
fn token(cursor: &mut Cursor<'_>) -> Result<Kind> {
    let start = cursor.at;
    let Some(first) = cursor.peek() else { return Ok(Kind::End) };
    let kind = match first {
        b'a'..=b'z' | b'A'..=b'Z' | b'$' | b'_' | b'#' => word(cursor)?,
        b'0'..=b'9' => {
            cursor.take_while(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'_' | b'-'));
            Kind::Number
        }
        b'"' => string(cursor)?,
        b'@' => doc(cursor)?,
        b'\'' => quote(cursor)?,
        b'\\' => {
            cursor.take("\\");
            let name = cursor.attempt(|next| next.take_method_name().filter(|m| !m.contains(':')));
            if name.is_some() { Kind::SlashName } else { Kind::Slash }
        }
        _ => match punctuation(cursor) {
            Some(kind) => kind,
            None => return Err(characters::unexpected(cursor)),
        },
    };
    let is_literal = matches!(kind, Kind::Number | Kind::String | Kind::MultilineString);
    if is_literal && cursor.at - start > MAX_LITERAL_SIZE {
        return Err(limits::exceeded(cursor.span_since(start), "bytes", MAX_LITERAL_SIZE));
    }
    Ok(kind)
}

fn word(cursor: &mut Cursor<'_>) -> Result<Kind> {
    let start = cursor.at;
    let Some(word) = cursor.take_method_name() else {
        return match cursor.take_path() {
            Some(_) => Ok(Kind::Path),
            None if cursor.take("_") => Ok(Kind::Underscore),
            None => Err(characters::unexpected(cursor)),
        };
    };
    let unclosed = |cursor: &mut Cursor<'_>| {
        cursor.take("{");
        Diagnostic::new(cursor.span_since(start), format!("this `{word}{{` is never closed"))
    };
    match word {
        "#norm" | "#typed" if cursor.peek() == Some(b'{') => {
            return cursor.take_braces().map(|_| Kind::Info).ok_or_else(|| unclosed(cursor));
        }
        "native" if cursor.rest().trim_start_matches([' ', ',', '\n', '\t']).starts_with('{') => {
            cursor.take_whitespace();
            return cursor.take_braces().map(|_| Kind::Native).ok_or_else(|| unclosed(cursor));
        }
        "reuse" => {
            let url = cursor.attempt(|next| {
                next.take_whitespace();
                next.take_url()
            });
            return Ok(if url.is_some() { Kind::Reuse } else { Kind::Variable });
        }
        "fwd" => {
            let mdf =
                cursor.attempt(|next| match next.take(" ").then(|| next.take_variable())?? {
                    "imm" => Some(Mdf::FwdImm),
                    "mut" => Some(Mdf::FwdMut),
                    _ => None,
                });
            return Ok(mdf.map_or(Kind::Variable, Kind::Mdf));
        }
        _ => {}
    }
    let is_plain = !word.starts_with('#') && !word.contains(':');
    Ok(if is_plain { Kind::of_word(word) } else { Kind::MethodName })
}

fn punctuation(cursor: &mut Cursor<'_>) -> Option<Kind> {
    let rest = cursor.rest();
    let single = match rest.as_bytes() {
        [b'(', ..] => Some(Kind::Open(Bracket::Round)),
        [b')', ..] => Some(Kind::Close(Bracket::Round)),
        [b'[', ..] => Some(Kind::Open(Bracket::Square)),
        [b']', ..] => Some(Kind::Close(Bracket::Square)),
        [b'{', ..] => Some(Kind::Open(Bracket::Curly)),
        [b'}', ..] => Some(Kind::Close(Bracket::Curly)),
        [b';', ..] => Some(Kind::Semicolon),
        [b'.', b'.', b'.', ..] => return cursor.take("...").then_some(Kind::Dots),
        [b'.', ..] => Some(Kind::Dot),
        _ => None,
    };
    if single.is_some() {
        cursor.at += 1;
        return single;
    }
    let is_symbol = |byte: &u8| b"!~^:<>+-*/=&|".contains(byte);
    (1..=rest.bytes().take(3).take_while(is_symbol).count()).rev().find_map(|length| {
        let kind = match &rest[..length] {
            "=" => Kind::Equals,
            "<:" => Kind::Cast,
            ":=" => Kind::Update(None),
            "!" => Kind::Unary(UnaryOperator::Bang),
            "~" => Kind::Unary(UnaryOperator::Tilde),
            text => Operator::from_text(text).map(Kind::Binary).or_else(|| {
                let operator = Operator::from_text(text.strip_suffix('=')?)?;
                (operator.level() <= Level::Left).then_some(Kind::Update(Some(operator)))
            })?,
        };
        cursor.at += length;
        Some(kind)
    })
}

fn string(cursor: &mut Cursor<'_>) -> Result<Kind> {
    let start = cursor.at;
    let opens_lines = cursor.attempt(|next| {
        next.take("\"\"\"").then_some(())?;
        next.take_while(|byte| byte == b'%');
        let padding = next.at;
        next.take_while(|byte| byte == b' ' || byte == b'\t');
        let padding = next.span_since(padding);
        next.take("\n").then_some(padding)
    });
    if let Some(padding) = opens_lines {
        multiline_string(cursor, start)?;
        if padding.start < padding.end {
            return Err(Diagnostic::new(
                padding,
                "the line must end right after the opening `\"\"\"`",
            )
            .help("remove the white space"));
        }
        return Ok(Kind::MultilineString);
    }
    cursor.take("\"");
    let text = cursor.take_while(|byte| byte != b'"' && byte != b'\n');
    if cursor.take("\"") {
        return Ok(Kind::String);
    }
    let error = Diagnostic::new(cursor.span_since(start), "this string is not closed on its line");
    Err(error.help(if text.contains(['“', '”']) {
        "a curly quote does not end a string: replace it with `\"`"
    } else if cursor.since(0)[..start].rsplit('\n').next().is_some_and(|line| line.contains("\\\""))
    {
        "strings have no `\\` escapes: for a quote inside a string, write `%S.dq()`"
    } else {
        "end it with `\"`; for several lines, open with `\"\"\"` and start each line with `|`"
    }))
}

fn multiline_string(cursor: &mut Cursor<'_>, start: usize) -> Result<()> {
    let opening = Span { end: start as u32 + 3, ..cursor.span_since(start) };
    let first_line = cursor.at;
    loop {
        let line = cursor.at;
        cursor.take_while(|byte| byte != b'\n' && is_whitespace(byte));
        if cursor.take("|") {
            cursor.take_while(|byte| byte != b'\n');
            cursor.take("\n");
        } else if cursor.take("\"\"\"") {
            let empty = || Diagnostic::new(opening, "a multi-line string needs at least one line");
            return if line > first_line { Ok(()) } else { Err(empty().help("write `\"\"`")) };
        } else {
            let title = "each line of a multi-line string must start with `|`";
            let error = Diagnostic::new(cursor.next_span(), title)
                .label(opening, "the string starts here")
                .help("add the `|`, or end the string with `\"\"\"` on a line of its own");
            cursor.at += cursor.rest().find("\"\"\"").map_or(0, |close| close + 3);
            return Err(error);
        }
    }
}

fn doc(cursor: &mut Cursor<'_>) -> Result<Kind> {
    let sign = cursor.next_span();
    cursor.take("@");
    let has_target = NameText::take(cursor).is_some();
    if cursor.peek() != Some(b'{') {
        return if has_target { Ok(Kind::Doc) } else { Err(stray_at_sign(sign)) };
    }
    let brace = cursor.next_span();
    cursor.take_braces().map(|_| Kind::Doc).ok_or_else(|| {
        cursor.take_while(|_| true);
        Diagnostic::new(sign.to(brace), "this doc is never closed")
            .note("the braces in the text of a doc must balance")
    })
}

fn quote(cursor: &mut Cursor<'_>) -> Result<Kind> {
    let start = cursor.at;
    cursor.take("'");
    let is_name = NameText::take(cursor).is_some();
    if is_name && cursor.peek() != Some(b'\'') {
        return Ok(Kind::Quote);
    }
    let line = cursor.rest().split('\n').next().unwrap_or_default();
    let starts_line =
        || cursor.since(0)[..start].rsplit('\n').next().is_some_and(|s| s.trim().is_empty());
    if line.starts_with(' ') && !is_name && starts_line() {
        cursor.at += line.len();
        return Err(Diagnostic::new(
            cursor.span_since(start),
            "`'` for a doc is a spelling of an older 42",
        )
        .help("write `// a comment` or `@{a doc}`"));
    }
    if let Some(close) = line.find('\'').filter(|&close| !line[..close].contains('(')) {
        cursor.at += close + 1;
        return Err(Diagnostic::new(cursor.span_since(start), "strings take double quotes")
            .help("write `S\"text\"`"));
    }
    let help = match cursor.take_method_name() {
        Some(_) if cursor.peek() == Some(b'(') => {
            "put just one comma or one space between the parameter names: `'m(x,y)`".to_owned()
        }
        Some(name) => format!("a method is named with its parameters: `'{name}()`"),
        None => "write `'Class`, `'method(x,y)` or `'Class.method(x,y)`".to_owned(),
    };
    let title = "`'` must be followed by the name of a class or method";
    Err(Diagnostic::new(cursor.span_since(start), title).help(help))
}
