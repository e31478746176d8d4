//! The errors of code that needs a class, or a member, before the main loop has made it.

use super::open::{Declaration, Opened};
use crate::diagnostics::Diagnostic;
use crate::infer::{Lack, Stuck};
use crate::library::Mdf;
use crate::names::{Place, Selector};
use crate::program::Program;
use crate::source::Span;
use crate::typing::{self, wording};

/// Says that the class at `place`, which is named at `span`, does not exist at this point.
pub fn missing_class(program: &Program, opened: &Opened, place: Place, span: Span) -> Diagnostic {
    let Some(declaration) = opened.to_come(program, place) else {
        return typing::missing_class(program, place, span);
    };
    let class = wording::class(declaration.place);
    if declaration.value.contains(span) {
        return Diagnostic::new(span, format!("{class} is needed to compile itself"))
            .note("a declaration can use only classes that do not depend on it")
            .help("use an interface that is declared earlier, and let the class implement it");
    }
    Diagnostic::new(span, format!("{class} is used before it is compiled"))
        .label(declaration.name, format!("{class} is declared here"))
        .note("classes are compiled from top to bottom")
        .help("declare it earlier")
}

/// The error of a main in the library at `here`. Written types cannot help it, since it must run.
pub fn stuck_main(program: &Program, opened: &Opened, here: Place, stuck: Stuck) -> Diagnostic {
    let Some((class, _)) = stuck.lack else { return stuck.error };
    match opened.decorating(class, here) {
        _ if program.class(class).is_none() => {
            missing_class(program, opened, class, stuck.error.span)
        }
        Some(declaration) => (stuck.error.note(before_decorator(declaration)))
            .help(format!("move this after the end of {}", wording::class(declaration.place))),
        None => stuck.error,
    }
}

/// The error of a method of the class at `here`.
pub fn stuck_method(program: &Program, opened: &Opened, here: Place, stuck: Stuck) -> Diagnostic {
    let Stuck { error, lack: Some((class, lack)) } = stuck else { return stuck.error };
    if let Some(declaration) = opened.to_come(program, class) {
        return declared_later(declaration, here, lack, error.span);
    }
    let Some(declaration) = opened.decorating(class, here) else { return error };
    let is_misspelt = error.help.as_ref().is_some_and(|help| help.starts_with("did you mean"));
    // Notes list what the class has by that name, so the mistake is in the arguments.
    if !error.notes.is_empty() && !awaits_factory(program, class, lack) {
        return error;
    }
    let error = error.note(before_decorator(declaration));
    let header = program.class(class).map(|_| "declare it without a body".to_owned());
    let fixes: Vec<_> = header.into_iter().chain(written_type(lack, error.span)).collect();
    match is_misspelt || fixes.is_empty() {
        true => error,
        false => error.help(format!("if it is one of those, {}", fixes.join(", or "))),
    }
}

/// Whether the call is `C(..)`, and only the objects of `C` have methods without a name.
fn awaits_factory(program: &Program, class: Place, lack: Lack) -> bool {
    let is_unnamed = |selector: Selector| selector.name().as_str() == "#apply";
    let has_factory = program.class(class).is_some_and(|class| {
        let mut headers = class.library.methods.values().map(|method| &method.header);
        headers.any(|header| header.receiver == Mdf::Class && is_unnamed(header.selector))
    });
    matches!(lack, Lack::Method { selector, .. } if is_unnamed(selector)) && !has_factory
}

fn declared_later(declaration: Declaration, here: Place, lack: Lack, span: Span) -> Diagnostic {
    let (class, user) = (wording::class(declaration.place), wording::class(here));
    let what = match lack {
        Lack::Operator => "the method of this operator".to_owned(),
        Lack::Method { selector, for_parameter } => match wording::construct(selector) {
            Some(construct) => format!("the types in this {construct}"),
            None if for_parameter => "the class that `\\` or `'` stands for".to_owned(),
            None => "the type of this call".to_owned(),
        },
    };
    let earlier = format!("declare {class} earlier");
    let fixes: Vec<_> = [earlier].into_iter().chain(written_type(lack, span)).collect();
    Diagnostic::new(span, format!("{class} is declared later, so {what} cannot be inferred"))
        .label(declaration.name, format!("{class} is declared here"))
        .note(format!("the types in {user} are inferred at its end, before later classes exist"))
        .help(fixes.join(", or "))
}

fn before_decorator(declaration: Declaration) -> String {
    let class = wording::class(declaration.place);
    format!("the members that a decorator adds to {class} do not exist yet when this is inferred")
}

/// How to write what could not be inferred at `span`, if it can be written.
fn written_type(lack: Lack, span: Span) -> Option<String> {
    let Lack::Method { selector, for_parameter } = lack else { return None };
    if wording::construct(selector).is_some() {
        return None;
    }
    if for_parameter {
        return Some("write the class of the argument".to_owned());
    }
    // A call in a chain is located at its own name, without its receiver.
    let is_chained = Span { start: 0, end: span.start, ..span }.text().trim_end().ends_with('.');
    let call = wording::short_text(span).filter(|_| !is_chained).unwrap_or("..");
    Some(format!("write the type `T` of the result: `T x = {call}` or `{call}<:T`"))
}
