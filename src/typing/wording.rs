//! Names as the user wrote them: without unique numbers, and before desugaring.

use super::terms::{Bindings, Role};
use crate::library::{Header, Mdf, Throw};
use crate::names::{ClassName, Place, Selector, Symbol};
use crate::source::Span;
use crate::syntax::full::Operator;

/// A class, in backquotes.
pub fn class(place: Place) -> String {
    format!("`{}`", class_name(place))
}

/// The names of a class from the top of the program, or from the literal that holds it.
pub fn class_name(place: Place) -> String {
    let names = place.names().to_vec();
    let literal = names.iter().rposition(|&name| name == ClassName::literal());
    let visible = &names[literal.map_or(0, |index| index + 1)..];
    let texts: Vec<_> = visible.iter().map(|name| name.text.as_str()).collect();
    if texts.is_empty() { "This".to_owned() } else { texts.join(".") }
}

/// A method, in the form in which it is called: "`add(that)`", "operator `+`".
pub fn method(selector: Selector) -> String {
    let name = selector.name().as_str();
    match (operator(selector), name) {
        (Some(text), _) => format!("operator `{text}`"),
        (None, "#apply") => format!("the unnamed method `({})`", parameter_list(selector)),
        (None, _) => format!("`{name}({})`", parameter_list(selector)),
    }
}

/// Like [`method`], for a method of `receiver`: "`Point(x, y)`", "this `for`".
pub fn callee(receiver: Place, selector: Selector) -> String {
    if let Some(construct) = construct(selector) {
        return format!("this {construct}");
    }
    match selector.name().as_str() {
        "#apply" => format!("`{}({})`", class_name(receiver), parameter_list(selector)),
        _ => method(selector),
    }
}

/// The operator that desugars to a call of `selector`.
pub fn operator(selector: Selector) -> Option<&'static str> {
    let name = selector.name().as_str();
    let stem = name.trim_end_matches(|character: char| character.is_ascii_digit());
    match name {
        "#bang0" => Some("!"),
        "#tilde0" => Some("~"),
        _ if stem.len() == name.len() || !name.starts_with('#') => None,
        _ => Operator::all()
            .find(|operator| operator.method_name(0).as_str().strip_suffix('0') == Some(stem))
            .map(Operator::text),
    }
}

/// The name of a method as it is declared: empty for `#apply`, `+` for `#plus0`.
pub fn written_name(selector: Selector) -> String {
    let name = selector.name().as_str();
    match operator(selector).filter(|&sign| sign != "in") {
        Some(sign) => {
            let position = name.trim_start_matches(|character: char| !character.is_ascii_digit());
            format!("{sign}{}", position.trim_start_matches('0'))
        }
        None if name == "#apply" => String::new(),
        None => name.to_owned(),
    }
}

/// The piece of syntax, other than an operator, that desugars to a call of `selector`.
pub fn construct(selector: Selector) -> Option<&'static str> {
    let name = selector.name().as_str();
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
    let in_squares = selector.parameters() == [crate::symbol!("squareBuilder")];
    Some(match name {
        "#if" | "#checkTrue" => "condition",
        "#iterator" | "#varIterator" | "#startIndex" | "#hasElem" | "#itAdd" | "#close" => "`for`",
        "#from" | "#stringLiteralBuilder" | "#stringAddAll" => "literal",
        "#stringAddExpr" => "interpolation",
        "#whoopsed" => "`whoops`",
        _ if starts(&["#elem#", "#update#"]) => "`for`",
        _ if in_squares || starts(&["#square", "#shortCircutSquare"]) => "`[..]`",
        _ => return None,
    })
}

pub fn parameter_list(selector: Selector) -> String {
    let names: Vec<_> = selector.parameters().iter().map(|name| name.as_str()).collect();
    names.join(", ")
}

/// A type as it is written: `imm` goes without saying.
pub fn type_name(mdf: Mdf, place: Place) -> String {
    if mdf == Mdf::Imm { class_name(place) } else { format!("{mdf} {}", class_name(place)) }
}

/// The header of a method of the class at `place`, as it could be written at the top.
pub fn header(place: Place, header: &Header) -> String {
    let name = |ty: &crate::library::Type| type_name(ty.mdf, place.resolve(ty.path));
    let list = |items: Vec<String>| items.join(", ");
    let receiver = if header.receiver == Mdf::Imm { "" } else { header.receiver.keyword() };
    let method = match header.selector.name().as_str() {
        "#apply" => "",
        written => operator(header.selector).unwrap_or(written),
    };
    let parameters =
        list(header.named_parameters().map(|(x, ty)| format!("{} {x}", name(ty))).collect());
    let mut text = format!("{receiver} method {} {method}({parameters})", name(&header.result));
    if !header.exceptions.is_empty() {
        text += &format!("[{}]", list(header.exceptions.iter().map(name).collect()));
    }
    text.trim_start().to_owned()
}

/// The modifier that a user would write for `mdf`, in backquotes.
pub fn modifier(mdf: Mdf) -> String {
    format!("`{}`", if mdf.is_fwd() { mdf } else { mdf.no_fwd() })
}

/// The expression at `span`: quoted if it is short, else "this value".
pub fn value(span: Span) -> String {
    short_text(span).map_or("this value".to_owned(), |text| format!("`{text}`"))
}

/// The source at `span`, if it is short enough to quote.
pub fn short_text(span: Span) -> Option<&'static str> {
    const LONGEST: usize = 32;
    Some(span.text()).filter(|text| (1..=LONGEST).contains(&text.len()) && !text.contains('\n'))
}

/// A variable by its name or, if the compiler invented it, by the expression at `span`.
pub fn variable(name: Symbol, span: Span) -> String {
    if name.is_fresh() { value(span) } else { format!("`{name}`") }
}

/// What needs a value in this role, to stand before "must be".
pub fn role(role: Role, bindings: &Bindings) -> String {
    match role {
        Role::Main => "the result of this declaration".to_owned(),
        Role::Result(selector) => match selector.name().as_str().strip_prefix("#default#") {
            Some(field) if !field.contains('#') => format!("the default value of `{field}`"),
            _ => format!("the result of {}", method(selector)),
        },
        Role::Initialiser(id) | Role::Assigned(id) => match &bindings[id] {
            binding if !binding.name.is_fresh() => format!("the value of `{}`", binding.name),
            binding if binding.class == Place::void() => "a statement".to_owned(),
            _ => "the value here".to_owned(),
        },
        Role::Operand(_, selector, _) if construct(selector).is_some() => {
            format!("the value in this {}", construct(selector).unwrap_or_default())
        }
        Role::Operand(class, selector, _) if operator(selector).is_some() => {
            format!("this operand of {}", callee(class, selector))
        }
        Role::Operand(class, selector, index) => match index.checked_sub(1) {
            None => format!("the receiver of {}", callee(class, selector)),
            Some(index) => {
                format!(
                    "parameter `{}` of {}",
                    selector.parameters()[index],
                    callee(class, selector)
                )
            }
        },
        Role::Thrown(Throw::Return) => "the returned value".to_owned(),
        Role::Thrown(throw) => format!("a thrown {}", throw.keyword()),
        Role::LoopBody => "the body of a loop".to_owned(),
    }
}

/// "a", "a or b", "a, b or c".
pub fn series(items: &[String], conjunction: &str) -> String {
    match items {
        [] => String::new(),
        [only] => only.clone(),
        [most @ .., last] => format!("{} {conjunction} {last}", most.join(", ")),
    }
}
