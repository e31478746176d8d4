//! A top library that stays open, and takes declarations and expressions one at a time.

use super::flag_typed::Untyped;
use super::init::init_after;
use super::{Failure, MainLoop};
use crate::diagnostics::Diagnostic;
use crate::names::{ClassName, Names, Path, Place, lock};
use crate::source::Span;
use crate::syntax::full::{self, ExprKind, MemberKind, Start};
use crate::{symbol, syntax};

const FILE: &str = "input";
const TOWEL: &str = "L42.is/AdamsTowel";
/// What an expression is declared as while it runs.
const RESULT: &str = "It";

pub struct Repl<'a> {
    main_loop: MainLoop<'a>,
    declared: Vec<ClassName>,
    untyped: Untyped,
}

impl<'a> Repl<'a> {
    /// Starts with the standard library.
    pub fn new(mut main_loop: MainLoop<'a>) -> Result<Repl<'a>, Failure> {
        main_loop.open(Place::TOP, &with_towel(Vec::new(), Span::NONE), &[])?;
        Ok(Repl { main_loop, declared: Vec::new(), untyped: Untyped::new(Place::TOP) })
    }

    /// Compiles the declarations `C = e` in `text`, or else prints the value of the expression
    /// `text`. What fails leaves no trace, but for the effects that it had.
    pub fn enter(&mut self, text: &str) -> Result<(), Failure> {
        self.main_loop.progress = Default::default();
        let result =
            if starts_with_declaration(text) { self.declare(text) } else { self.show(text) };
        self.main_loop.progress.erase();
        self.main_loop.engine.flush();
        result
    }

    /// How many classes have been declared.
    pub fn classes(&self) -> usize {
        self.declared.len()
    }

    fn declare(&mut self, text: &str) -> Result<(), Failure> {
        let source = self.resolve(parse(text)?)?;
        for member in &source.members {
            let name = self.step(&source, member)?;
            self.declared.push(name);
        }
        Ok(())
    }

    fn show(&mut self, text: &str) -> Result<(), Failure> {
        let plain = members_of(syntax::load_main(FILE, ClassName::new(RESULT), text).map_err(
            |errors| errors.into_iter().map(|error| with_advice(error, text)).collect::<Vec<_>>(),
        )?)?;
        let mut printed = plain.clone();
        if let Some(MemberKind::Nested { value, .. }) = printed.first_mut().map(|m| &mut m.kind) {
            let span = value.span;
            let debug = Path::Unresolved(Names::EMPTY.child(ClassName::new("Debug")));
            let receiver = Box::new(full::Expr { kind: ExprKind::Path(debug), span });
            let arguments = vec![(symbol!("that"), value.clone())];
            value.kind = ExprKind::Call { receiver, name: None, arguments };
        }
        // Only its type tells a statement from a value, so the statement is tried first.
        match self.evaluate(plain) {
            Err(Failure::Compile(errors)) => match self.evaluate(printed) {
                Err(Failure::Compile(_)) => Err(errors.into()),
                other => other,
            },
            other => other,
        }
    }

    fn evaluate(&mut self, mut members: Vec<full::Member>) -> Result<(), Failure> {
        let hidden = ClassName { unique: Some(0), ..ClassName::new(RESULT) };
        if let Some(MemberKind::Nested { name, .. }) = members.first_mut().map(|m| &mut m.kind) {
            *name = hidden;
        }
        let source = self.resolve(members)?;
        let result = source.members.iter().try_for_each(|m| self.step(&source, m).map(drop));
        lock(&self.main_loop.program).unbind(Place::TOP.child(hidden));
        result.map_err(|failure| match failure {
            Failure::Compile(errors) => errors
                .into_iter()
                .map(|error| without_name(error, hidden))
                .collect::<Vec<_>>()
                .into(),
            other => other,
        })
    }

    fn resolve(&mut self, members: Vec<full::Member>) -> Result<full::Library, Failure> {
        let span = members.first().map_or(Span::NONE, |member| member.span);
        let kind = ExprKind::Library(Box::new(with_towel(members, span)));
        let mut top = full::Expr { kind, span };
        init_after(&self.declared, &mut top, self.main_loop.libraries)?;
        Ok(with_towel(members_of(top)?, span))
    }

    fn step(
        &mut self,
        source: &full::Library,
        member: &full::Member,
    ) -> Result<ClassName, Failure> {
        let MemberKind::Nested { name, value } = &member.kind else {
            return Err(Diagnostic::new(member.span, "a method or a field needs a class").into());
        };
        let (place, main_loop) = (Place::TOP.child(*name), &mut self.main_loop);
        if lock(&main_loop.program).class(place).is_some() {
            let error = Diagnostic::new(member.span, format!("`{name}` is already defined"));
            return Err(error.help("choose another name").into());
        }
        main_loop.opened.push(Place::TOP, source);
        let result = main_loop.nested(Place::TOP, *name, value, &mut self.untyped);
        main_loop.opened.clear();
        main_loop.solver.drop_since(0);
        result.map(|_| *name).map_err(|failure| {
            lock(&main_loop.program).unbind(place);
            self.untyped.forget(place);
            failure.located(member.span)
        })
    }
}

/// A grant in `Setti.ngs` cannot name the class `hidden`, which an expression is declared as.
fn without_name(error: Diagnostic, hidden: ClassName) -> Diagnostic {
    let hidden = hidden.to_string();
    let Some(help) = error.help.as_ref().filter(|help| help.contains(&hidden)) else {
        return error;
    };
    Diagnostic::new(error.span, error.title.replace(&format!("`{hidden}`"), "an expression"))
        .help(format!("enter it as `Name = ..`, and {}", help.replace(&hidden, "Name")))
}

/// Newcomers try `x = e`, `help` and `exit`.
fn with_advice(error: Diagnostic, text: &str) -> Diagnostic {
    let is_word = |word: &str| word.trim().chars().all(|c| c.is_ascii_lowercase() || c == ':');
    let advice = if error.title.contains("cannot end with a declaration") {
        "a variable lasts for one entry, as in `(x = 2I  x*x)`; only classes stay"
    } else if is_word(text) {
        "enter an expression such as `1I+2I`, or `Name = ..`; Ctrl-D ends the session"
    } else {
        return error;
    };
    Diagnostic::new(error.span, error.title.clone()).help(advice)
}

fn with_towel(members: Vec<full::Member>, span: Span) -> full::Library {
    let start = Start::Reuse { url: TOWEL.into(), span };
    full::Library { start, members, docs: Default::default(), span }
}

fn parse(text: &str) -> Result<Vec<full::Member>, Failure> {
    members_of(syntax::load_text(FILE, text)?)
}

fn members_of(top: full::Expr) -> Result<Vec<full::Member>, Failure> {
    match top.kind {
        ExprKind::Library(library) => Ok(library.members),
        _ => Err(Diagnostic::new(top.span, "expected an expression, or `Name = ..`").into()),
    }
}

/// Whether `text` starts with a doc, or with a class name and a lone `=`.
fn starts_with_declaration(text: &str) -> bool {
    let text = text.trim_start();
    let rest = text.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || "_$".contains(c));
    let is_class =
        text.trim_start_matches(['_', '$']).starts_with(|c: char| c.is_ascii_uppercase());
    let value = rest.trim_start().strip_prefix('=');
    text.starts_with('@') || is_class && value.is_some_and(|value| !value.starts_with(['=', '>']))
}
