//! `#$main()`: the method of the top library that a deployed program starts from.

use super::open::Opened;
use super::prepare::prepare;
use crate::diagnostics::Diagnostic;
use crate::library::{Expr, ExprKind, Mdf, Type};
use crate::names::{Path, Place};
use crate::paths::{self, Depth};
use crate::program::Program;
use crate::{selector, typing};

/// The checked main `This.#$main()`, if the finished top library of `program` has that method.
pub fn entry_point(program: &Program) -> Result<Option<Expr>, Vec<Diagnostic>> {
    let Some(method) = program.method(Place::TOP, selector!("#$main")) else { return Ok(None) };
    let (span, header) = (method.span, &method.header);
    if header.receiver != Mdf::Class || header.result.path != Path::Void {
        let error =
            Diagnostic::new(span, "a program starts from `#$main()`, which has another type");
        return Err(vec![error.help("declare it as `class method Void #$main()`")]);
    }
    let this = ExprKind::Class(Path::THIS, Box::new(Type::new(Mdf::Class, Path::THIS)));
    let main = Expr::call(span, Expr::new(span, this), header.selector, Vec::new());
    // The main loop types no method of the top library. A missing class is left to `prepare`.
    if let Ok(needed) = paths::try_typed_paths(program, Place::TOP, &main, Depth::Unchecked) {
        for class in needed.classes().filter(|class| !class.is_typed()) {
            typing::check_class(program, class)?;
            class.set_typed();
        }
    }
    Ok(Some(prepare(program, &Opened::default(), Place::TOP, &main)?.expr))
}
