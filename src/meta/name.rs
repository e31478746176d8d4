//! The native kind `Name`: a path, a method or a parameter, counted from the top of a library.

use std::fmt;

use super::{Failure, Result, describe};
use crate::library::DocTarget;
use crate::names::{Names, Path, Selector, Symbol};
use crate::{symbol, syntax};

/// `Cs`, `Cs.s` or `Cs.s.x`; or the hidden name, which as a target means "no name".
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Name {
    pub class: Names,
    pub selector: Option<Selector>,
    pub parameter: Option<Symbol>,
    pub hidden: bool,
}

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

/// Whether `text` can be the name of a public class.
pub fn is_class_name(text: &str) -> bool {
    read_path(text).is_some_and(|names| names.len() == 1 && names.to_string() == text)
}

fn read(text: &str) -> Option<Name> {
    let DocTarget { path, selector, parameter } = syntax::parse_name(text)?.target();
    let (Path::This(0, class) | Path::Unresolved(class)) = path else { return None };
    let is_private = class.is_private() || selector.is_some_and(Selector::is_private);
    let is_known = selector.zip(parameter).is_none_or(|(selector, x)| has_parameter(selector, x));
    (is_known && !is_private).then_some(Name { class, selector, parameter, hidden: false })
}

fn read_path(text: &str) -> Option<Names> {
    read(text).filter(|name| name.selector.is_none()).map(|name| name.class)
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
