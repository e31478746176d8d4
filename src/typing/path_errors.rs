//! The messages of the path rules: wrong classes, missing methods and leaked throws.

use super::terms::{Binding, Bindings, Role};
use super::wording;
use crate::diagnostics::{Diagnostic, nearest};
use crate::library::{Library, Mdf, Method, Throw, char_selector};
use crate::names::{Place, Selector, Symbol};
use crate::program::Program;
use crate::source::Span;
use crate::syntax::number_without_class;
use crate::{selector, symbol};

/// A longer list of the methods of a class would hide the error.
const MOST_LISTED: usize = 8;

/// A value whose class does not suit its role.
pub struct Mismatch {
    pub found: Place,
    pub role: Role,
    pub span: Span,
}

/// Says that there is no class at `place`, and which one comes nearest.
pub fn missing_class(program: &Program, place: Place, span: Span) -> Diagnostic {
    if let Some((outer, name)) = place.split_last()
        && name.text.as_str() == "ClassOperators"
    {
        let title = format!("{} is a class, not a value or a decorator", wording::class(outer));
        return Diagnostic::new(span, title)
            .help("an operator needs an instance on its left, or a decorator such as `Data`");
    }
    let error = Diagnostic::new(span, format!("{} is not defined here", wording::class(place)));
    let mut steps = std::iter::successors(place.split_last(), |(outer, _)| outer.split_last());
    let Some((library, name)) =
        steps.find_map(|(outer, name)| Some((program.library(outer)?, name)))
    else {
        return error;
    };
    let names = library.nested.keys().filter(|name| !name.is_private());
    match nearest(name.text.as_str(), names.map(|name| name.text.as_str())) {
        Some(similar) => error.help(format!("did you mean `{similar}` for `{name}`?")),
        None => error,
    }
}

/// Says that `receiver` has no method `selector`, and what it has that comes nearest.
pub fn unknown_method(
    program: &Program,
    receiver: Place,
    selector: Selector,
    span: Span,
) -> Diagnostic {
    let class = wording::class(receiver);
    let Some(library) = program.library(receiver) else {
        return missing_class(program, receiver, span);
    };
    if let Some(character) =
        (0..128u8).map(char::from).find(|&c| char_selector(c) == Some(selector))
    {
        return bad_character(character, span);
    }
    if let Some(construct) = wording::construct(selector) {
        if let Some(number) = bare_number(span).filter(|_| construct == "literal") {
            return number_without_class(number);
        }
        let error = Diagnostic::new(span, format!("this {construct} does not work with {class}"));
        return match construct == "condition" && span.text().contains("<:") {
            true => error
                .note("an `if` that tests a class has no `else`, so here `<:` is a cast")
                .help("put it in `{ }`, `return` from its body, and go on after it"),
            false => error.note(unsupported_construct(construct, &class, &library, selector)),
        };
    }
    let namesakes: Vec<&Method> =
        visible_methods(&library).filter(|m| m.header.selector.name() == selector.name()).collect();
    if !namesakes.is_empty() {
        return wrong_parameters(receiver, &library, selector, &namesakes, span);
    }
    let name = selector.name().as_str();
    if name == "#apply" {
        let error = Diagnostic::new(span, format!("{class} cannot be called with `(..)`"));
        return error.help(if library.interface {
            format!("{class} is an interface: make an instance of a class that implements it")
        } else {
            "declare a factory such as `class method This ()`, or let `Data:{..}` add one"
                .to_owned()
        });
    }
    if let Some(operator) = wording::operator(selector) {
        return Diagnostic::new(span, format!("{class} has no operator `{operator}`"));
    }
    let error = Diagnostic::new(span, format!("{class} has no method named `{name}`"));
    let names = visible_methods(&library).map(|method| method.header.selector);
    let written = names.filter(|&s| wording::construct(s).or(wording::operator(s)).is_none());
    let mut written: Vec<_> = written.map(|selector| selector.name().as_str()).collect();
    let has = |name| library.methods.keys().any(|selector| selector.name().as_str() == name);
    match nearest(name, written.iter().copied()) {
        Some(similar) => error.help(format!("did you mean `{similar}`?")),
        None if span.text() == name => error
            .help("each name in this `(..)` calls the getter of that name, such as `key` or `val`"),
        None if name == "equals" && has("#equalequal0") => error.help("write `==`"),
        None if name == "new" && has("#apply") => {
            error.help(format!("call the class itself: `{}(..)`", wording::class_name(receiver)))
        }
        None => {
            written.retain(|name| !name.starts_with('#'));
            written.sort_unstable();
            written.dedup();
            let names: Vec<_> = written.iter().map(|name| format!("`{name}`")).collect();
            match (1..=MOST_LISTED).contains(&names.len()) {
                true => error.help(format!("it has {}", wording::series(&names, "and"))),
                false => error,
            }
        }
    }
}

/// The digits that start `span`, if white space follows: its class was meant as the next statement.
fn bare_number(span: Span) -> Option<Span> {
    let (number, _) = span.text().split_once(char::is_whitespace)?;
    let is_number = number.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    is_number.then_some(Span { end: span.start + number.len() as u32, ..span })
}

/// Says that a `return` gives a value of the class `found`, which is not a `wanted`.
pub fn wrong_return(program: &Program, found: Place, wanted: Place, span: Span) -> Diagnostic {
    let mismatch = Mismatch { found, role: Role::Thrown(Throw::Return), span };
    mismatch.report(program, &Bindings::default(), &[wanted])
}

impl Mismatch {
    /// `expected` holds the classes that would do, the most relevant last.
    pub fn report(self, program: &Program, bindings: &Bindings, expected: &[Place]) -> Diagnostic {
        let (value, found) = (wording::value(self.span), wording::class(self.found));
        let wanted = expected.last().copied().unwrap_or(Place::void());
        if let Role::Initialiser(id) = self.role
            && bindings[id].name.is_fresh()
            && wanted == Place::void()
        {
            let title = format!("{value} has type {found}, and its result is not used");
            return Diagnostic::new(self.span, title).help("write `_ = ` before it to discard it");
        }
        let (role, class) = (wording::role(self.role, bindings), wording::class(wanted));
        let title = if self.found == Place::void() {
            format!("{role} must have type {class}, but this gives only `void`")
        } else {
            format!("{role} must have type {class}, but {value} has type {found}")
        };
        let error = Diagnostic::new(self.span, title);
        let gives = |selector| {
            let result = program.method(self.found, selector).map(|m| m.header.result.path);
            result.is_some_and(|path| self.found.resolve(path) == wanted)
        };
        let kind = program.library(self.found).and_then(|library| library.info.native_kind);
        if self.found == Place::void() && self.span.text().starts_with("if") {
            error.help("an `if` gives a value only if it has an `else`")
        } else if self.found == Place::void() {
            error
        } else if program.is_subtype(wanted, self.found) {
            let name = wording::class_name(wanted);
            error.help(format!("test its class first, as in `if {name} x = value (..)`"))
        } else if kind == Some(symbol!("Opt")) && gives(selector!("val")) {
            error.help("it may be empty: call `.val()`, or `.val(orElse=..)`")
        } else if gives(selector!("toS")) {
            error.help("to turn it into a string, call `.toS()`")
        } else if program.library(wanted).is_some_and(|library| library.interface) {
            let error = error.note(format!("{found} does not implement the interface {class}"));
            let can_print = class == "`HasToS`" && !self.found.is_built_in();
            let help = "declare the class with `Data:{..}`, or give it `[HasToS]` and `toS()`";
            if can_print { error.help(help) } else { error }
        } else {
            error
        }
    }
}

/// `thrower` is the method that declares the exception, if it comes from a call.
pub fn leaked_exception(
    exception: Place,
    thrower: Option<(Place, Selector)>,
    method: Option<&Method>,
    span: Span,
) -> Diagnostic {
    let (class, name) = (wording::class(exception), wording::class_name(exception));
    let title = match thrower {
        Some((receiver, selector)) => format!(
            "{} can throw the exception {class}, which is neither caught nor declared",
            wording::callee(receiver, selector)
        ),
        None => format!("the exception {class} is neither caught nor declared"),
    };
    let owner = method.map_or("the method".to_owned(), |m| wording::method(m.header.selector));
    Diagnostic::new(span, title).help(format!(
        "catch it, add `[{name}]` after the parameters of {owner}, or make it an error with \
         `whoops {name}`"
    ))
}

pub fn uncatchable_return(outside_braces: bool, span: Span) -> Diagnostic {
    if outside_braces {
        Diagnostic::new(span, "this `return` is not inside a block that can return")
            .help("use `{..}` rather than `(..)` for the block, or end it with the value itself")
    } else {
        Diagnostic::new(span, "no value can suit all the `catch return`s around this `return`")
            .note("one of them takes a `class` value, and another does not")
    }
}

pub fn bad_class_cast(class: Place, seen_as: Place, span: Span) -> Diagnostic {
    let (class, seen_as) = (wording::class(class), wording::class(seen_as));
    Diagnostic::new(span, format!("the class {class} cannot be used as {seen_as}"))
        .note(format!("{class} does not implement {seen_as}"))
}

pub fn interface_as_object(class: Place, span: Span) -> Diagnostic {
    let class = wording::class(class);
    Diagnostic::new(span, format!("{class} is an interface, so its class methods cannot be called"))
        .help("name a class that implements it; an interface can be passed only as `class Any`")
}

pub fn interface_class_caught(class: Place, span: Span) -> Diagnostic {
    let name = wording::class_name(class);
    Diagnostic::new(span, format!("`class {name}` cannot be matched, as `{name}` is an interface"))
        .help("match `class Any`, or a class that implements it")
}

pub fn non_deterministic_catch(class: Place, method: &Method, span: Span) -> Diagnostic {
    let (class, method) = (wording::class(class), wording::method(method.header.selector));
    Diagnostic::new(span, format!("{method} cannot catch {class}, which is not deterministic"))
        .help("catch it in a main, or in a method whose name starts with `#$`")
}

pub fn bad_character(character: char, span: Span) -> Diagnostic {
    Diagnostic::new(span, format!("a literal of this class cannot contain {character:?}"))
}

pub fn used_too_early(binding: &Binding, span: Span) -> Diagnostic {
    let name = wording::variable(binding.name, span);
    Diagnostic::new(span, format!("{name} is used before it is initialised"))
        .label(binding.span, format!("declared `{}` here", binding.mdf))
        .note("only an `imm` or `mut` variable can be passed ahead of time, to a `fwd` parameter")
}

/// Well-formedness refuses this in source, so only a library from elsewhere can have it.
pub fn not_updatable(binding: &Binding, span: Span) -> Diagnostic {
    Diagnostic::new(span, format!("`{}` cannot be updated, as it is not `var`", binding.name))
}

pub fn updated_too_early(binding: &Binding, span: Span) -> Diagnostic {
    Diagnostic::new(span, format!("`{}` is updated before it is initialised", binding.name))
        .label(binding.span, "declared here")
        .note("the declarations from one that uses a later variable up to that variable finish together")
}

pub fn updated_under_catch(binding: &Binding, catch: Span, span: Span) -> Diagnostic {
    let name = binding.name;
    Diagnostic::new(span, format!("`{name}` cannot be updated in code that `catch error` guards"))
        .label(catch, "an error must leave all outer variables as they were")
        .help(format!("compute the new value in the guarded code, and update `{name}` after it"))
}

pub fn may_return_placeholder(binding: &Binding) -> Diagnostic {
    let name = wording::variable(binding.name, binding.span);
    Diagnostic::new(binding.span, format!("{name} could be returned before it is initialised"))
        .note("circular declarations are not allowed in a block that returns a `fwd` value")
}

fn visible_methods(library: &Library) -> impl Iterator<Item = &Method> {
    library.methods.values().map(|method| &**method).filter(|m| !m.header.selector.is_private())
}

fn unsupported_construct(
    construct: &str,
    class: &str,
    library: &Library,
    selector: Selector,
) -> String {
    let name = selector.name().as_str();
    match construct {
        "condition" => "a condition is usually a `Bool`".to_owned(),
        "`for`" if name == "#iterator" => "`for` takes a collection or a `Range`".to_owned(),
        "`for`" => format!("{class} does not offer its elements with this modifier, or as `var`"),
        "literal" => format!("{class} has no string or number literals"),
        "`whoops`" => "`whoops` takes classes that implement `Message`".to_owned(),
        "`[..]`" if name == "#squareAdd" => {
            let form = |selector: &Selector| {
                let part = |name: &Symbol| match name.as_str() {
                    "that" => "value".to_owned(),
                    name => format!("{name}=.."),
                };
                format!(
                    "`{}`",
                    selector.parameters().iter().map(part).collect::<Vec<_>>().join(", ")
                )
            };
            let known = library.methods.keys().filter(|known| known.name() == selector.name());
            let forms: Vec<_> = known.map(form).collect();
            match forms.is_empty() {
                true => format!("{class} takes no elements"),
                false => {
                    format!("each element, up to a `;`, must be {}", wording::series(&forms, "or"))
                }
            }
        }
        "`[..]`" => "`[..]` makes a collection from its class, and never takes an index".to_owned(),
        _ => format!("{class} does not define the methods that it stands for"),
    }
}

/// The name exists, but not with these parameters.
fn wrong_parameters(
    receiver: Place,
    library: &Library,
    selector: Selector,
    namesakes: &[&Method],
    span: Span,
) -> Diagnostic {
    let given = selector.parameters();
    let distance = |method: &&&Method| {
        let declared = method.header.selector.parameters();
        let shared = given.iter().filter(|name| declared.contains(name)).count();
        (given.len() + declared.len() - 2 * shared, given.len().abs_diff(declared.len()))
    };
    let closest = namesakes.iter().min_by_key(distance).map_or(selector, |m| m.header.selector);
    let declared = closest.parameters();
    let extra: Vec<_> = given.iter().filter(|name| !declared.contains(name)).collect();
    let missing: Vec<_> = declared.iter().filter(|name| !given.contains(name)).collect();
    let callee = wording::callee(receiver, closest);
    let quoted: Vec<_> = missing.iter().map(|name| format!("`{name}`")).collect();
    let mut error = match (extra.as_slice(), missing.as_slice()) {
        ([], []) if selector.is_private() => {
            Diagnostic::new(span, format!("{callee} is not private with this number"))
        }
        ([], []) => Diagnostic::new(span, format!("the arguments of {callee} are out of order")),
        ([], _) => {
            let names = wording::series(&quoted, "and");
            let error = Diagnostic::new(span, format!("this call to {callee} is missing {names}"));
            let is_inherited =
                |&&name: &&Symbol| library.info.refined.contains(&Selector::new(name, None, &[]));
            match missing.into_iter().find(is_inherited).filter(|_| closest.name() == symbol!("#apply")) {
                Some(name) => error.help(format!(
                    "`{name}()` of an interface has no body here, which makes it a field: pass it, or implement it"
                )),
                None => error,
            }
        }
        ([name, ..], [instead, ..]) if name.as_str() == "that" => {
            Diagnostic::new(span, format!("{callee} takes no unnamed argument"))
                .help(format!("name it: `{instead}=..`"))
        }
        ([name], []) if name.as_str() == "that" && declared.is_empty() => {
            let error = Diagnostic::new(span, format!("{callee} takes no argument"));
            error.help("if it is a field, declare it `var`: only then can it be set")
        }
        ([name, ..], _) => {
            let error = Diagnostic::new(span, format!("{callee} has no parameter named `{name}`"));
            let only = (extra.len() == 1 && missing.len() == 1).then(|| missing[0].as_str());
            match nearest(name.as_str(), missing.iter().map(|name| name.as_str())).or(only) {
                Some(similar) => error.help(format!("did you mean `{similar}`?")),
                None => error,
            }
        }
    };
    let class = wording::class(receiver);
    for method in namesakes {
        let mut header = method.header.clone();
        // Whether a parameter accepts a placeholder is noise to someone who misspelt its name.
        header.parameters.iter_mut().for_each(|ty| ty.mdf = Mdf::no_fwd(ty.mdf));
        error = error.note(format!("{class} has `{}`", wording::header(receiver, &header)));
    }
    error
}
