//! Paths, selectors and docs, from the text of their tokens.

use std::fmt;
use std::sync::Arc;

use super::cursor::Cursor;
use super::limits::{self, MAX_DEPTH};
use crate::diagnostics::{Diagnostic, Result};
use crate::library::{Doc, DocTarget};
use crate::names::{ClassName, Names, Path, Selector, Symbol};
use crate::source::Span;
use crate::symbol;

/// `PathSel`: `A.B`, `A.B.m(x,y)`, `m(x).x` or `A(x)`, as it follows `'` or `@`.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Name {
    pub path: Option<Path>,
    /// Its name is empty if none is written.
    pub selector: Option<Selector>,
    pub parameter: Option<Symbol>,
}

impl Name {
    /// With `This` for a missing path and `#apply` for a missing method name.
    pub fn target(self) -> DocTarget {
        let selector = self.selector.map(|selector| match selector.name().as_str() {
            "" => Selector::new(symbol!("#apply"), None, selector.parameters()),
            _ => selector,
        });
        DocTarget { path: self.path.unwrap_or(Path::THIS), selector, parameter: self.parameter }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path.map_or(Ok(()), |path| write!(f, "{path}"))?;
        if let Some(selector) = self.selector {
            let dotted = self.path.is_some() && !selector.name().as_str().is_empty();
            write!(f, "{}{selector}", if dotted { "." } else { "" })?;
        }
        self.parameter.map_or(Ok(()), |parameter| write!(f, ".{parameter}"))
    }
}

/// The parts of a `PathSel`, not yet checked or interned.
pub struct NameText<'a> {
    path: Option<&'a str>,
    selector: Option<(&'a str, Vec<&'a str>)>,
    parameter: Option<&'a str>,
    span: Span,
}

impl<'a> NameText<'a> {
    /// Takes the longest `PathSel` at `cursor`.
    pub fn take(cursor: &mut Cursor<'a>) -> Option<NameText<'a>> {
        NameText::take_with(cursor, |next| next.take(",") || next.take(" "))
    }

    /// The same, but with any white space between the parameter names.
    pub fn take_spaced(cursor: &mut Cursor<'a>) -> Option<NameText<'a>> {
        NameText::take_with(cursor, Cursor::take_whitespace)
    }

    fn take_with(cursor: &mut Cursor<'a>, separator: Separator<'a>) -> Option<NameText<'a>> {
        let start = cursor.at;
        let path = cursor.take_path();
        let selector = cursor.attempt(|cursor| {
            let name = match path {
                None => cursor.take_method_name().unwrap_or(""),
                Some(_) if cursor.take(".") => cursor.take_method_name()?,
                Some(_) => "",
            };
            Some((name, take_parameters(cursor, separator)?))
        });
        let parameter = (selector.as_ref())
            .and_then(|_| cursor.attempt(|next| next.take(".").then(|| next.take_variable())?));
        let span = cursor.span_since(start);
        (cursor.at > start).then_some(NameText { path, selector, parameter, span })
    }

    pub fn check(self) -> Result<Name> {
        let selector = self.selector.map(|(name, parameters)| {
            let (name, unique) = split_unique(name, self.span)?;
            let parameters: Vec<_> = parameters.into_iter().map(Symbol::new).collect();
            check_parameter_names(parameters.iter().map(|&name| (name, self.span)))?;
            Ok(Selector::new(name, unique, &parameters))
        });
        Ok(Name {
            path: self.path.map(|text| path(text, self.span)).transpose()?,
            selector: selector.transpose()?,
            parameter: self.parameter.map(Symbol::new),
        })
    }
}

type Separator<'a> = fn(&mut Cursor<'a>) -> bool;

/// `(x,y)`.
fn take_parameters<'a>(cursor: &mut Cursor<'a>, separator: Separator<'a>) -> Option<Vec<&'a str>> {
    cursor.take("(").then_some(())?;
    let mut names = Vec::new();
    while !cursor.take(")") {
        (names.is_empty() || separator(cursor)).then_some(())?;
        names.push(cursor.take_variable()?);
    }
    Some(names)
}

/// The names in a selector are distinct, and none is `this`.
pub fn check_parameter_names(names: impl Iterator<Item = (Symbol, Span)>) -> Result<()> {
    let mut seen = smallvec::SmallVec::<[(Symbol, Span); 8]>::new();
    for (name, span) in names {
        if name == symbol!("this") {
            return Err(Diagnostic::new(span, "a parameter cannot be called `this`")
                .note("`this` is the receiver of the method"));
        }
        if let Some(&(_, first)) = seen.iter().find(|known| known.0 == name) {
            let error = Diagnostic::new(span, format!("the parameter `{name}` is named twice"));
            return Err(if first == span { error } else { error.label(first, "first here") });
        }
        if seen.len() == limits::MAX_PARAMETERS {
            return Err(limits::exceeded(span, "parameters", limits::MAX_PARAMETERS));
        }
        seen.push((name, span));
    }
    Ok(())
}

/// `m::n` or `C::n` as its name and number.
pub fn split_unique(text: &str, span: Span) -> Result<(Symbol, Option<u32>)> {
    let Some((name, digits)) = text.split_once(':') else { return Ok((Symbol::new(text), None)) };
    Ok((Symbol::new(name), Some(number(&digits[1..], span)?)))
}

fn number(digits: &str, span: Span) -> Result<u32> {
    let too_large = |_| Diagnostic::new(span, "the number in this name is too large");
    digits.parse::<i32>().map(i32::cast_unsigned).map_err(too_large)
}

/// The digits of `This` or `Thisn`.
fn this_digits(name: &str) -> Option<&str> {
    let digits = name.strip_prefix("This")?;
    let padded = digits.len() > 1 && digits.starts_with('0');
    (!padded && digits.bytes().all(|byte| byte.is_ascii_digit())).then_some(digits)
}

pub fn class_name(text: &str, span: Span) -> Result<ClassName> {
    if matches!(text, "Any" | "Void" | "Library") || this_digits(text).is_some() {
        return Err(Diagnostic::new(span, format!("`{text}` cannot be the name of a class"))
            .note("`Any`, `Void`, `Library`, `This` and `This1`, `This2`, .. are reserved"));
    }
    let (text, unique) = split_unique(text, span)?;
    if unique == Some(0) {
        return Err(Diagnostic::new(span, "a class name cannot end in `::0`")
            .note("the number 0 is kept for the methods that hold private state"));
    }
    Ok(ClassName { text, unique })
}

pub fn path(text: &str, span: Span) -> Result<Path> {
    let mut parts = text.split('.').peekable();
    let up = match parts.peek().copied().unwrap_or_default() {
        "Any" if text == "Any" => return Ok(Path::Any),
        "Void" if text == "Void" => return Ok(Path::Void),
        "Library" if text == "Library" => return Ok(Path::Library),
        first => match this_digits(first) {
            Some("") => Some(0),
            digits => digits.map(|digits| number(digits, span)).transpose()?,
        },
    };
    let mut names = Names::EMPTY;
    for part in parts.skip(up.map_or(0, |_| 1)) {
        if names.len() == MAX_DEPTH {
            return Err(limits::exceeded(span, "names in a path", MAX_DEPTH));
        }
        names = names.child(class_name(part, span)?);
    }
    Ok(up.map_or(Path::Unresolved(names), |up| Path::This(up, names)))
}

/// Reads the doc at `cursor`, which is `depth` docs deep. Its braces are known to balance.
pub fn doc(cursor: &mut Cursor<'_>, depth: usize) -> Result<Doc> {
    let sign = cursor.next_span();
    cursor.take("@");
    if depth > MAX_DEPTH {
        return Err(limits::too_deep(sign));
    }
    let target = NameText::take(cursor).map(NameText::check).transpose()?.map(Name::target);
    let mut result = Doc { target, texts: Vec::new(), docs: Vec::new() };
    if !cursor.take("{") {
        return if target.is_some() { Ok(result) } else { Err(stray_at_sign(sign)) };
    }
    let (mut start, mut braces) = (cursor.at, 0_usize);
    loop {
        cursor.take_while(|byte| !b"{}@".contains(&byte));
        match cursor.peek() {
            Some(b'@') => {
                result.texts.push(Arc::from(cursor.since(start)));
                result.docs.push(doc(cursor, depth + 1)?);
                start = cursor.at;
                continue;
            }
            Some(b'{') => braces += 1,
            Some(_) if braces > 0 => braces -= 1,
            _ => break,
        }
        cursor.take_char();
    }
    result.texts.push(Arc::from(cursor.since(start)));
    cursor.take("}");
    Ok(result)
}

pub fn stray_at_sign(span: Span) -> Diagnostic {
    Diagnostic::new(span, "`@` must be followed by a class, a method or `{`")
        .help("write `@{text}`, `@Class` or `@Class.method(x,y)`")
}

/// The whole of `text` as a `PathSel`, if it is a valid one.
pub fn parse_name(text: &str) -> Option<Name> {
    let mut cursor = Cursor::new(Span::NONE.file, text, 0..text.len());
    let name = NameText::take_spaced(&mut cursor)?;
    // Modifiers are not among these: a method may be called `read`.
    let keywords = "fwd void var catch interface if else while for in loop return error exception \
                    whoops method _";
    let has_reserved = (name.selector.iter())
        .flat_map(|(method, parameters)| parameters.iter().chain([method]))
        .any(|word| keywords.split(' ').any(|keyword| keyword == *word));
    name.check().ok().filter(|_| !has_reserved && cursor.peek().is_none())
}
