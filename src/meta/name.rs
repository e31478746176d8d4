//! The native kind `Name`: a path, a method or a parameter, counted from the top of a library.

use std::fmt;

use super::{Failure, Result, describe};
use crate::names::{ClassName, Names, Selector, Symbol};
use crate::symbol;

/// `Cs`, `Cs.s` or `Cs.s.x`; or the hidden name, which as a target means "no name".
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Name {
    pub class: Names,
    pub selector: Option<Selector>,
    pub parameter: Option<Symbol>,
    pub hidden: bool,
}

/// The words that cannot name a method or a parameter.
const RESERVED: &str =
    "fwd void var catch interface if else while for in loop return error exception whoops method";

impl Name {
    pub const HIDDEN: Name = Name { hidden: true, ..Name::of_class(Names::EMPTY) };

    pub const fn of_class(class: Names) -> Name {
        Name { class, selector: None, parameter: None, hidden: false }
    }

    pub fn of_method(class: Names, selector: Selector) -> Name {
        Name { selector: Some(selector), ..Name::of_class(class) }
    }

    /// Reads a name as it is written after `'`. The empty text is the hidden name.
    pub fn parse(text: &str) -> Result<Name> {
        if text.is_empty() { Ok(Name::HIDDEN) } else { read(text).ok_or_else(|| invalid(text)) }
    }

    pub fn with_path(self, text: &str) -> Result<Name> {
        let class = read_path(text).ok_or_else(|| invalid(text))?;
        Ok(Name { class, hidden: false, ..self })
    }

    /// Keeps the parameter only if the new selector has it. The empty text removes the selector.
    pub fn with_selector(self, text: &str) -> Result<Name> {
        if text.is_empty() {
            return Ok(Name { selector: None, parameter: None, ..self });
        }
        let parsed = read(text).filter(|name| name.class.is_empty() && name.parameter.is_none());
        let selector = parsed.and_then(|name| name.selector).ok_or_else(|| invalid(text))?;
        let parameter = self.parameter.filter(|&x| has_parameter(selector, x));
        Ok(Name { parameter, ..Name::of_method(self.class, selector) })
    }

    /// The empty text removes the parameter.
    pub fn with_parameter(self, text: &str) -> Result<Name> {
        let parameter = Symbol::new(text);
        match self.selector {
            _ if text.is_empty() => Ok(Name { parameter: None, ..self }),
            Some(selector) if has_parameter(selector, parameter) => {
                Ok(Name { parameter: Some(parameter), ..self })
            }
            _ => Err(invalid(&format!("{self}.{text}"))),
        }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.hidden {
            return f.write_str("<hidden name>");
        }
        f.write_str(&describe::path(self.class))?;
        self.selector.map_or(Ok(()), |selector| write!(f, ".{selector}"))?;
        self.parameter.map_or(Ok(()), |parameter| write!(f, ".{parameter}"))
    }
}

/// `_*[A-Z$][A-Za-z0-9$_]*`, unless it is a built-in type or `Thisn`.
pub fn is_class_name(text: &str) -> bool {
    let is_this = text.strip_prefix("This").is_some_and(|n| n.bytes().all(|b| b.is_ascii_digit()));
    is_identifier(text, |first| first.is_ascii_uppercase() || first == '$')
        && !is_this
        && !["Any", "Void", "Library"].contains(&text)
}

fn read(text: &str) -> Option<Name> {
    let Some((head, rest)) = text.split_once('(') else {
        return read_path(text).map(Name::of_class);
    };
    let (parameters, tail) = rest.split_once(')')?;
    let (class, method) = match (read_path(head), head.rsplit_once('.')) {
        (Some(class), _) => (class, "#apply"),
        _ if head.is_empty() => (Names::EMPTY, "#apply"),
        (None, Some((path, method))) => (read_path(path)?, method),
        (None, None) => (Names::EMPTY, head),
    };
    let mut names = Vec::new();
    for name in parameters.split([',', ' ']).filter(|name| !name.is_empty()).map(Symbol::new) {
        let valid = is_variable(name.as_str()) && name != symbol!("this") && !names.contains(&name);
        names.push(valid.then_some(name)?);
    }
    let selector = is_method_name(method).then(|| Selector::new(Symbol::new(method), None, &names));
    let name = Name::of_method(class, selector?);
    match tail.strip_prefix('.') {
        Some(parameter) if !parameter.is_empty() => name.with_parameter(parameter).ok(),
        _ => tail.is_empty().then_some(name),
    }
}

fn read_path(text: &str) -> Option<Names> {
    let mut segments = text.split('.').peekable();
    segments.next_if(|&first| first == "This" || first == "This0");
    segments.map(|segment| is_class_name(segment).then(|| ClassName::new(segment))).collect()
}

fn is_method_name(text: &str) -> bool {
    let rest = text.strip_prefix("#$").unwrap_or_else(|| text.trim_start_matches('#'));
    if rest == text {
        return is_variable(text);
    }
    rest.split('#').all(|part| is_identifier(part, |first| first.is_ascii_lowercase()))
}

fn is_variable(text: &str) -> bool {
    is_identifier(text, |first| first.is_ascii_lowercase())
        && !RESERVED.split(' ').any(|word| word == text)
}

fn is_identifier(text: &str, starts: fn(char) -> bool) -> bool {
    text.trim_start_matches('_').starts_with(starts)
        && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '$' || c == '_')
}

fn has_parameter(selector: Selector, name: Symbol) -> bool {
    name == symbol!("this") || selector.parameters().contains(&name)
}

fn invalid(text: &str) -> Failure {
    Failure::new(format!("The string \"{text}\" is not a valid name"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_print_in_normal_form() {
        for (text, normal) in [
            ("", "<hidden name>"),
            ("This", "This"),
            ("This.A.B", "A.B"),
            ("(x y)", "This.#apply(x,y)"),
            ("A()", "A.#apply()"),
            ("A.#$read(that).that", "A.#$read(that).that"),
            ("#default#x()", "This.#default#x()"),
            ("foo().this", "This.foo().this"),
        ] {
            assert_eq!(Name::parse(text).map(|name| name.to_string()).as_deref(), Ok(normal));
        }
    }

    #[test]
    fn other_texts_are_not_names() {
        for text in
            ["a", "This1.A", "A::1", "A.", "Any", "if()", "m(x,x)", "m(this)", "m(x).y", "m()."]
        {
            assert_eq!(Name::parse(text), Err(invalid(text)));
        }
    }
}
