//! `Data` as one operator, and the steps of it that are also offered alone.

use super::close::close;
use super::constructors::add_constructors;
use super::defaults::add_defaults;
use super::wither::add_withers;
use crate::library::rewrite::relocate;
use crate::library::{Lib, Library};
use crate::meta::name::Name;
use crate::meta::sum::sum;
use crate::meta::tree::{Draft, Scope, public_classes};
use crate::meta::{Context, Failure, Result, describe};
use crate::names::{Names, Place};
use crate::source::Span;
use crate::typing::coherence;

const IMMUTABLE_FACTORY: &str = "#immK";

/// The steps of `Data` that can fail, in the order of the native parameters that they throw.
#[derive(Clone, Copy)]
enum Step {
    Constructors,
    Wither,
    Defaults,
    Close,
    Coherence,
}

/// Completes the class that `name` selects. The selector of `name`, if any, is its factory. Each
/// class nested in `templates` is summed into it, unless they clash.
pub fn data(
    context: &Context,
    library: &Lib,
    templates: &Lib,
    name: Name,
    auto_norm: bool,
    check: bool,
) -> Result<Lib> {
    let in_step = |step: Step| move |failure: Failure| failure.thrown_as(step as usize);
    let mut library = library.clone();
    for (&template, nested) in &templates.nested {
        let from = context.root().child(template);
        library = sum_at(context, &library, &nested.library, from, name.class).unwrap_or(library);
    }
    let factory = name.selector.map(|selector| selector.to_string()).unwrap_or_default();
    let scope = Scope::new(context, &library);
    let result = scope.update(name.class, |place, class| {
        let class =
            add_constructors(&scope, place, class, auto_norm, [&factory, IMMUTABLE_FACTORY])
                .map_err(in_step(Step::Constructors))?;
        let class = add_withers(&class, IMMUTABLE_FACTORY).map_err(in_step(Step::Wither))?;
        let class = add_defaults(&scope, place, &class).map_err(in_step(Step::Defaults))?;
        close(&scope, place, &class, auto_norm).map_err(in_step(Step::Close))
    })?;
    if check {
        check_coherent(context, &result).map_err(in_step(Step::Coherence))?;
    }
    Ok(result)
}

/// `library`, with `addition` summed into its class at `names`; or unchanged, if they clash.
pub fn optional_sum(context: &Context, library: &Lib, addition: &Lib, names: Names) -> Lib {
    sum_at(context, library, addition, context.root(), names).unwrap_or_else(|_| library.clone())
}

/// Closes each public class of `library` that is still open.
pub fn close_all(context: &Context, library: &Lib, auto_norm: bool) -> Result<Lib> {
    close_where(context, library, auto_norm, |_, _| true)
}

/// Closes each open class of `library` that is `wanted`.
pub fn close_where(
    context: &Context,
    library: &Lib,
    auto_norm: bool,
    wanted: impl Fn(Names, &Library) -> bool,
) -> Result<Lib> {
    let (scope, mut draft) = (Scope::new(context, library), Draft::new(library));
    for (names, class) in public_classes(library) {
        if !class.interface && !class.info.close && wanted(names, class) {
            draft.at(names).library = close(&scope, scope.place(names), class, auto_norm)?;
        }
    }
    Ok(draft.finish())
}

/// Fails on the first public class of `library` that is not coherent.
pub fn check_coherent(context: &Context, library: &Lib) -> Result<()> {
    let (program, root) = (context.program, context.root());
    program.with_bound(root, library, || {
        public_classes(library).into_iter().try_for_each(|(names, _)| {
            incoherence(context, root.join(names))
                .map_or(Ok(()), |reason| Err(Failure::new(reason)))
        })
    })
}

/// Why the class that is bound at `place` is not coherent.
pub fn incoherence(context: &Context, place: Place) -> Option<String> {
    let class = context.program.class(place)?;
    let fault =
        coherence::check_coherent(context.program, &class, coherence::Scope::Running).err()?;
    let span = fault.method.map_or(class.library.span, |method| method.span);
    Some(format!("{}{}", describe::position(span), fault.reason))
}

/// `addition` is written as if it sat at `from`. Its members come first in the result.
fn sum_at(
    context: &Context,
    library: &Lib,
    addition: &Lib,
    from: Place,
    names: Names,
) -> Result<Lib> {
    let addition = relocate(addition, from, context.root().join(names));
    if names.is_empty() {
        return sum(context, &addition, library);
    }
    let mut wrapped = Draft::new(&Library::empty(Span::NONE));
    wrapped.at(names).library = (*addition).clone();
    sum(context, &wrapped.finish(), library)
}
