//! What (top) checks before a main runs: its paths are typed and coherent, and it has a type.

use super::open::Opened;
use super::too_early::missing_class;
use crate::diagnostics::Diagnostic;
use crate::library::rewrite::{Rewrite, Rewriter};
use crate::library::{Declaration, Expr, ExprKind, Lib, Library, Mdf, Type};
use crate::names::{Names, Path, Place, Symbol};
use crate::paths::{self, Depth, Missing, Paths};
use crate::program::Program;
use crate::selector;
use crate::source::Span;
use crate::typing::coherence::{Scope, check_coherent};
use crate::typing::{self, wording};

/// A main of type `Library`, with all that it needs checked.
pub struct Prepared {
    pub expr: Expr,
    /// It was written with type `Void`, and so runs only for its effects.
    pub is_void: bool,
}

/// Prepares `main`, which is in the library at `here`.
pub fn prepare(
    program: &Program,
    opened: &Opened,
    here: Place,
    main: &Expr,
) -> Result<Prepared, Vec<Diagnostic>> {
    let errors = Errors { program, opened, here, main };
    let typed = paths::try_typed_paths(program, here, main, Depth::Unchecked)
        .map_err(|missing| vec![errors.missing(&missing)])?;
    // `flag_typed` has typed all that can be, so what is left depends on an open library.
    let untyped = || typed.classes().filter(|class| !class.is_typed());
    if let Some(class) = untyped().find(|class| opened.contains(class.place)).or(untyped().last()) {
        return Err(vec![errors.untyped(&typed.chain(class.place))]);
    }
    let coherent = paths::try_coherent_paths(program, here, main, Depth::Unchecked)
        .map_err(|missing| vec![errors.missing(&missing)])?;
    let prepared = type_and_adapt(program, here, main, &coherent.paths(here))?;
    for class in coherent.classes().filter(|class| !class.is_coherent()) {
        check_coherent(program, class, Scope::Running).map_err(|incoherence| {
            vec![errors.needed(incoherence.diagnostic(class), &coherent.chain(class.place))]
        })?;
    }
    coherent.classes().for_each(|class| class.set_coherent());
    Ok(prepared)
}

/// `typeAndAdapt`: types `main`, and makes it give a `Library` whatever its type.
fn type_and_adapt(
    program: &Program,
    here: Place,
    main: &Expr,
    coherent: &Paths,
) -> Result<Prepared, Vec<Diagnostic>> {
    let (span, main) = (main.span, to_any(coherent, main));
    let class = typing::main_type(program, here, &main)?.unwrap_or(Place::void());
    let (name, is_void) = (Symbol::new("%result"), class == Place::void());
    let bind = |value: Expr, result: Expr| {
        let ty = Type::imm(here.path_to(class));
        Expr::block(span, vec![Declaration { var: false, ty, name, value, span }], vec![], result)
    };
    let expr = if class == Place::library() {
        main
    } else if is_void {
        bind(main, Expr::new(span, ExprKind::Library(Lib::new(Library::empty(span)))))
    } else {
        let convert = selector!("#toLibrary");
        let method = program.method(class, convert);
        if !method.is_some_and(|method| matches!(method.header.receiver, Mdf::Imm | Mdf::Read)) {
            return Err(vec![not_a_library(class, span)]);
        }
        bind(main, Expr::call(span, Expr::var(span, name), convert, Vec::new()))
    };
    typing::check_main(program, here, &expr)?;
    Ok(Prepared { expr, is_void })
}

/// `toAny`: a class object that is not among the `coherent` paths is seen only as `class Any`, so
/// that a typed main cannot run its code.
fn to_any(coherent: &Paths, main: &Expr) -> Expr {
    struct ToAny<'a>(&'a Paths);
    impl Rewrite for ToAny<'_> {
        fn path(&mut self, _: Names, path: Path) -> Path {
            path
        }

        fn seen_as(&mut self, at: Names, class: Path, seen_as: Path) -> Path {
            let may_run = !at.is_empty() || class.is_built_in() || self.0.covers(class);
            if may_run { seen_as } else { Path::Any }
        }
    }
    Rewriter::new(&mut ToAny(coherent)).expr(Names::EMPTY, main)
}

fn not_a_library(class: Place, span: Span) -> Diagnostic {
    let title = format!("this gives {}, where a class or `Void` is needed", wording::class(class));
    Diagnostic::new(span, title)
        .note("in `C = e`, `e` has type `Library` or `Void`, or has a method `#toLibrary()`")
        .help("to show the value, write `Debug(..)` around it; a constant is a `class method`")
}

struct Errors<'a> {
    program: &'a Program,
    opened: &'a Opened,
    here: Place,
    main: &'a Expr,
}

impl Errors<'_> {
    fn missing(&self, Missing(chain): &Missing) -> Diagnostic {
        let place = chain.last().copied().unwrap_or(self.here);
        let error = missing_class(self.program, self.opened, place, self.mention(chain));
        Self::through(error, chain)
    }

    fn untyped(&self, chain: &[Place]) -> Diagnostic {
        let place = chain.last().copied().unwrap_or(self.here);
        let class = wording::class(place);
        let error = Diagnostic::new(self.mention(chain), format!("{class} is not finished yet"))
            .note("a class can be used only after all that it depends on has been compiled")
            .help("move this declaration after the end of that class");
        Self::through(error, chain)
    }

    /// Adds to `error`, which is about the last class of `chain`, why the main needs that class.
    fn needed(&self, error: Diagnostic, chain: &[Place]) -> Diagnostic {
        let used = self.mention(chain);
        let error =
            if error.span.is_users() { error.label(used, "needed here") } else { error.at(used) };
        Self::through(error, chain)
    }

    fn through(error: Diagnostic, chain: &[Place]) -> Diagnostic {
        let mut names: Vec<_> = chain.iter().map(|&place| wording::class(place)).collect();
        names.dedup();
        match &names[..] {
            [first, rest @ ..] if !rest.is_empty() => {
                error.note(format!("{first} depends on {}", rest.join(", which depends on ")))
            }
            _ => error,
        }
    }

    /// Where the main names the first class of `chain`: the class itself rather than a type.
    fn mention(&self, chain: &[Place]) -> Span {
        let mentions = paths::mentions(self.main).into_iter();
        let matching =
            mentions.filter(|(path, _)| Some(&self.here.resolve(*path)) == chain.first());
        let spans = matching.map(|(_, span)| span);
        spans.min_by_key(|span| (span.end, span.end - span.start)).unwrap_or(self.main.span)
    }
}
