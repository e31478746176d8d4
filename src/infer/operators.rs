//! Which method an operator calls. Any operand may be the receiver: `a+b` is `a.#plus0(b)` or
//! `b.#plus1(a)`, whatever the parameter's name, and exactly one such method must fit.

use super::solver::Solved;
use crate::diagnostics::Diagnostic;
use crate::library::{Mdf, Method};
use crate::names::{Place, Selector};
use crate::program::Program;
use crate::source::Span;
use crate::syntax::full::Operator;
use crate::typing::wording;

/// `p.opOptions`: each method that fits, with the index of its receiver.
pub fn options(
    program: &Program,
    operator: Operator,
    operands: &[Solved],
) -> Vec<(usize, Selector)> {
    let mut options = Vec::new();
    for_each_candidate(program, operator, operands, |receiver, class, method| {
        let others = operands[..receiver].iter().chain(&operands[receiver + 1..]);
        let fits = others.zip(&method.header.parameters).all(|(&(mdf, given), wanted)| {
            (mdf == Mdf::Class) == (wanted.mdf == Mdf::Class)
                && program.is_subtype(given, class.resolve(wanted.path))
        });
        if fits {
            options.push((receiver, method.header.selector));
        }
    });
    options
}

/// Why `operator` has no single meaning, given that `fitting` methods fit.
pub fn explain(
    program: &Program,
    span: Span,
    operator: Operator,
    operands: &[Solved],
    fitting: usize,
) -> Diagnostic {
    let name = |mdf: Mdf, class: Place| match mdf {
        Mdf::Class => format!("`{}`", wording::type_name(mdf, class)),
        _ => wording::class(class),
    };
    let given: Vec<_> = operands.iter().map(|&(mdf, class)| name(mdf, class)).collect();
    let (text, given) = (operator.text(), wording::series(&given, "and"));
    let title = match fitting {
        0 => format!("`{text}` is not defined for {given}"),
        _ => format!("`{text}` has {fitting} meanings for {given}"),
    };
    let mut notes = Vec::new();
    for_each_candidate(program, operator, operands, |receiver, class, method| {
        let parameters = method.header.parameters.iter();
        let mut wanted: Vec<_> =
            parameters.map(|ty| name(ty.mdf, class.resolve(ty.path))).collect();
        wanted.insert(receiver, name(method.header.receiver, class));
        notes.push(format!("{} defines it for {}", wording::class(class), wanted.join(" and ")));
    });
    let defines = |text| {
        let other = Operator::from_text(text);
        other.is_some_and(|other| !options(program, other, operands).is_empty())
    };
    let is_string = |index: usize| {
        operands.get(index).is_some_and(|ty| native_kind(program, ty.1) == Some("String"))
    };
    let is_one_class = operands.windows(2).all(|pair| pair[0].1 == pair[1].1);
    let help = match text {
        "+" if defines("++") => Some("to join them, write `++`, or `++=` for an update"),
        "+" | "++" if is_string(0) != is_string(1) => {
            Some("to put a value in a string, write `S\"text %name %(a+b)\"`")
        }
        "++" if span.text().contains("++ ") || span.text().contains("++\n") => {
            Some("`++` joins two sequences; to add one to `x`, write `x += 1I`")
        }
        _ if operands.len() > 2 && fitting == 0 => {
            Some("compare two values at a time, as in `a<b && b<c`")
        }
        ":" if notes.is_empty() => {
            Some("`:` applies a decorator; the body of an `if` or a loop follows in `( )`")
        }
        _ if operands.iter().all(|&(_, class)| is_number(program, class)) && !is_one_class => {
            Some("numbers are never converted unasked: write `Num(x)`, `Double(x)` or `I(x)`")
        }
        "==" | "!=" if notes.is_empty() => Some("`Data:{..}` gives a class `==` and `!=`"),
        _ => None,
    };
    let error = notes.into_iter().fold(Diagnostic::new(span, title), Diagnostic::note);
    help.into_iter().fold(error, Diagnostic::help)
}

fn is_number(program: &Program, class: Place) -> bool {
    matches!(native_kind(program, class), Some("Int" | "Long" | "Double" | "BigRational"))
}

fn native_kind(program: &Program, class: Place) -> Option<&'static str> {
    Some(program.library(class)?.info.native_kind?.as_str())
}

fn for_each_candidate(
    program: &Program,
    operator: Operator,
    operands: &[Solved],
    mut visit: impl FnMut(usize, Place, &Method),
) {
    for (receiver, &(_, place)) in operands.iter().enumerate() {
        let Some(class) = program.class(place) else { continue };
        let name = operator.method_name(receiver);
        for (selector, method) in &class.library.methods {
            if selector.name() == name
                && !selector.is_private()
                && selector.parameters().len() + 1 == operands.len()
            {
                visit(receiver, place, method);
            }
        }
    }
}
