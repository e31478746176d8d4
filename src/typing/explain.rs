//! Why a term lacks a modifier.
//!
//! The search tries many derivations; a message must pick the one that the user meant. Going down
//! from the top, a part that is wrong in any context is blamed first. If a block or a call is
//! right as it stands and only its promotion fails, the promoted derivation is followed down to the
//! variable that prevents it.

use super::method_types::{MethodType, Rule, method_types};
use super::modifiers::{Search, is_promotion_target, seen_across};
use super::terms::{Binding, BindingId, CallTerm, Compound, Getter, Role, Term, TermKind, Use};
use super::wording;
use crate::diagnostics::Diagnostic;
use crate::library::{Mdf, Throw};
use crate::names::{Place, Selector};
use crate::selector;
use crate::source::Span;

/// The reasons, at least one, why `term` cannot have the modifier `declared`.
pub fn explain(search: &mut Search, term: &Term, declared: Mdf, role: Role) -> Vec<Diagnostic> {
    let mut blame = Blame { search, errors: Vec::new() };
    let mdf = if matches!(role, Role::Main) { declared } else { declared.to_part() };
    let need = Need { mdf, role, boundary: BindingId::FIRST, promotion: None };
    blame.term(term, need);
    if blame.errors.is_empty() {
        blame.errors.push(Diagnostic::new(term.span, blame.demand(need)));
    }
    blame.errors
}

struct Blame<'a, 'b> {
    search: &'a mut Search<'b>,
    errors: Vec<Diagnostic>,
}

#[derive(Clone, Copy)]
struct Need {
    mdf: Mdf,
    role: Role,
    boundary: BindingId,
    /// The promotion that this need arises from.
    promotion: Option<Promotion>,
}

/// A value that is right as `from`, and would have to be promoted to `to`.
#[derive(Clone, Copy)]
struct Promotion {
    span: Span,
    from: Mdf,
    to: Mdf,
    role: Role,
}

/// Every modifier is below one of these.
const GREATEST: [Mdf; 4] = [Mdf::Read, Mdf::Class, Mdf::FwdImm, Mdf::FwdMut];

impl Blame<'_, '_> {
    fn term(&mut self, term: &Term, need: Need) {
        if self.search.has(term, need.mdf, need.boundary) {
            return;
        }
        match &term.kind {
            TermKind::Constant(mdf) => self.constant(*mdf, need, term.span),
            TermKind::Variable(variable) => self.variable(*variable, need, term.span),
            TermKind::Call(call) => self.call(call, need, term.span),
            TermKind::Compound(compound) => self.compound(compound, need, term.span),
        }
    }

    fn constant(&mut self, mdf: Mdf, need: Need, span: Span) {
        let (demand, value) = (self.demand(need), wording::value(span));
        self.errors.push(match (mdf, need.role) {
            (Mdf::Class, Role::Operand(class, selector, 0)) => {
                class_for_instance(class, selector, &value, span)
            }
            (Mdf::Class, _) => {
                Diagnostic::new(span, format!("{demand}, but {value} is a class, not an instance"))
                    .help("to make an instance, call a factory: write `(..)` after the class")
            }
            _ => Diagnostic::new(span, format!("{demand}, but {value} is `imm`")),
        });
    }

    fn call(&mut self, call: &CallTerm, need: Need, span: Span) {
        let types: Vec<_> = method_types(&call.method.header).collect();
        let natural = types.iter().filter(|&&ty| self.search.accepts(call, ty, need.boundary));
        let natural = natural.map(|ty| ty.result).reduce(|a, b| if b.is_sub(a) { b } else { a });
        let Some(natural) = natural else { return self.operands(call, types[0], need) };
        let suitable = types.into_iter().filter(|ty| ty.result.is_sub(need.mdf));
        let Some(closest) = suitable.min_by_key(|&ty| self.faults(call, ty, need.boundary)) else {
            return self.errors.push(self.wrong_result(call, need, span));
        };
        let promotion = Promotion { span, from: natural, to: need.mdf, role: need.role };
        let promotion = (closest.rule != Rule::Base).then_some(promotion);
        self.operands(call, closest, Need { promotion: need.promotion.or(promotion), ..need });
    }

    fn operands(&mut self, call: &CallTerm, ty: MethodType, need: Need) {
        let header = &call.method.header;
        for (index, (operand, mdf)) in call.operands.iter().zip(ty.operands(header)).enumerate() {
            let role = Role::Operand(call.class, header.selector, index);
            self.term(operand, Need { mdf, role, ..need });
        }
    }

    fn faults(&mut self, call: &CallTerm, ty: MethodType, boundary: BindingId) -> usize {
        let operands = call.operands.iter().zip(ty.operands(&call.method.header));
        operands.filter(|&(operand, mdf)| !self.search.has(operand, mdf, boundary)).count()
    }

    fn compound(&mut self, compound: &Compound, need: Need, span: Span) {
        if let Some(inner) = compound.promotion.filter(|_| is_promotion_target(need.mdf))
            && self.search.has_directly(compound, Mdf::Mut, need.boundary)
        {
            let promotion = Promotion { span, from: Mdf::Mut, to: need.mdf, role: need.role };
            let promotion = need.promotion.or(Some(promotion));
            let promoted = Need { mdf: Mdf::Mut, boundary: inner, promotion, ..need };
            return self.parts(compound, promoted, span);
        }
        self.parts(compound, need, span);
    }

    fn parts(&mut self, compound: &Compound, need: Need, span: Span) {
        let (known, boundary) = (self.errors.len(), need.boundary);
        if let Some(id) = compound.assigned.filter(|&id| !self.search.stays_var(id, boundary))
            && let Some(promotion) = need.promotion
        {
            let error = self.failed_promotion(promotion, id, "updates", span);
            self.errors.push(error);
        }
        for duty in &compound.duties {
            self.term(&duty.term, Need { mdf: duty.expected, role: duty.role, ..need });
        }
        let sound = self.errors.len() == known;
        for result in &compound.results {
            if let TermKind::Variable(variable) = result.kind
                && sound
                && compound.returned == Some(variable.binding)
                && self.blames_returns(compound, need)
            {
                continue;
            }
            // While the block is wrong anyway, a promotion might yet rescue a result that has
            // some modifier.
            if sound || !GREATEST.iter().any(|&mdf| self.search.has(result, mdf, boundary)) {
                self.term(result, need);
            }
        }
    }

    /// A `{..}` block has the most general modifier of its `return`s. This blames those that do not
    /// meet the need, and says whether there was one.
    fn blames_returns(&mut self, block: &Compound, need: Need) -> bool {
        let known = self.errors.len();
        let mut pending: Vec<&Term> = block.duties.iter().map(|duty| &duty.term).collect();
        while let Some(term) = pending.pop() {
            match &term.kind {
                TermKind::Call(call) => pending.extend(&call.operands),
                TermKind::Compound(inner) if inner.returned.is_none() => {
                    pending.extend(&inner.results);
                    for duty in &inner.duties {
                        match duty.role {
                            Role::Thrown(Throw::Return) => self.term(&duty.term, need),
                            _ => pending.push(&duty.term),
                        }
                    }
                }
                _ => {}
            }
        }
        self.errors.len() > known
    }

    fn variable(&mut self, variable: Use, need: Need, span: Span) {
        let binding = &self.search.bindings[variable.binding];
        let name = wording::variable(binding.name, span);
        let demand = self.demand(need);
        let across = seen_across(variable, need.boundary) != Some(variable.mdf);
        let shared = across || matches!(variable.mdf, Mdf::Mut | Mdf::Lent | Mdf::Read);
        let error = if variable.repeated {
            let title = format!("{name} is a `capsule`, so a loop cannot give it away each turn");
            declared_at(Diagnostic::new(span, title), binding)
                .help("make a new one inside the loop")
        } else if let Some(promotion) = need.promotion.filter(|_| shared) {
            self.failed_promotion(promotion, variable.binding, "may share state with", span)
        } else if let Some(catch) = variable.guard.filter(|_| binding.mdf.is_sub(need.mdf)) {
            Diagnostic::new(span, format!("{demand}, but {name} is only `read` here"))
                .label(catch, "in the code that this guards, outer variables cannot be changed")
                .note("an error may strike at any point, and must leave no object half updated")
                .help(format!("declare {name} inside the guarded code, or catch an `exception`"))
        } else if variable.mdf.is_fwd_or_part() && variable.mdf.no_fwd().is_sub(need.mdf) {
            unfinished(variable, binding, &name, span)
        } else if let (Mdf::Class, Role::Operand(class, selector, 0)) = (need.mdf, need.role) {
            instance_for_class(class, selector, &name, span)
        } else if let (Mdf::Class, Role::Operand(class, selector, 0)) = (variable.mdf, need.role) {
            let error = class_for_instance(class, selector, &name, span);
            match binding.name.as_str() {
                "this" => error.help("in a `class method`, `this` is the class: leave out `class`"),
                _ => error,
            }
        } else {
            let title = format!("{demand}, but {name} is {}", wording::modifier(variable.mdf));
            redeclare(declared_at(Diagnostic::new(span, title), binding), binding, need)
        };
        self.errors.push(error);
    }

    fn failed_promotion(
        &self,
        promotion: Promotion,
        culprit: BindingId,
        relation: &str,
        span: Span,
    ) -> Diagnostic {
        let Promotion { from, to, role, .. } = promotion;
        let binding = &self.search.bindings[culprit];
        let name = wording::variable(binding.name, span);
        let demand = self.demand(Need { mdf: to, role, boundary: culprit, promotion: None });
        let (value, to) = (wording::value(promotion.span), wording::modifier(to.no_fwd()));
        let title = format!("{demand}, but {value} {relation} {name}");
        let mut error = declared_at(Diagnostic::new(span, title), binding).note(format!(
            "a {} value becomes {to} only if nothing else can reach its mutable state",
            wording::modifier(from.no_fwd())
        ));
        if promotion.span.line_and_column().map(|at| at.0) != span.line_and_column().map(|at| at.0)
        {
            error = error.label(promotion.span, format!("this would have to become {to}"));
        }
        error.help(if binding.parameter {
            format!("use a copy of {name}, or leave the value {}", wording::modifier(from.no_fwd()))
        } else {
            format!("declare {name} inside the same `(..)` block as the value, or use a copy of it")
        })
    }

    fn wrong_result(&self, call: &CallTerm, need: Need, span: Span) -> Diagnostic {
        let header = &call.method.header;
        let (demand, callee) = (self.demand(need), wording::callee(call.class, header.selector));
        let result = wording::type_name(header.result.mdf, call.class.resolve(header.result.path));
        let result = if header.result.mdf == Mdf::Imm { format!("imm {result}") } else { result };
        let error = Diagnostic::new(span, format!("{demand}, but {callee} returns `{result}`"));
        exposer_help(Getter::of(header), need).into_iter().fold(error, Diagnostic::help)
    }

    /// "X must be `mut`".
    fn demand(&self, need: Need) -> String {
        let role = wording::role(need.role, self.search.bindings);
        // A `return` accepts a placeholder, but it is declared with the plain modifier.
        let returned = matches!(need.role, Role::Thrown(Throw::Return) | Role::Operand(..));
        let mdf = if returned { need.mdf.no_fwd() } else { need.mdf };
        format!("{role} must be {}", wording::modifier(mdf))
    }
}

fn class_for_instance(class: Place, selector: Selector, name: &str, span: Span) -> Diagnostic {
    let callee = wording::callee(class, selector);
    Diagnostic::new(span, format!("{callee} needs an instance, but {name} is a class"))
        .help("call it on an object of this class, or declare it as a `class method`")
}

fn instance_for_class(class: Place, selector: Selector, name: &str, span: Span) -> Diagnostic {
    let (callee, class) = (wording::callee(class, selector), wording::class(class));
    if wording::construct(selector) == Some("literal") {
        return Diagnostic::new(
            span,
            format!("a literal needs a class, but {name} is an instance"),
        )
        .help(format!("write the class, {class}; to join two strings, write `++`"));
    }
    if wording::construct(selector) == Some("`[..]`") {
        return Diagnostic::new(span, format!("{name} is an instance, so `[..]` cannot follow it"))
            .note(format!("after the class, `[..]` makes a new {class}"))
            .help("to get an element, call `.val(index)`");
    }
    Diagnostic::new(span, format!("{callee} is a class method, but {name} is an instance"))
        .help(format!("call it on the class, {class}"))
}

/// The advice for a value that came from `getter`, and must be mutable.
fn exposer_help(getter: Option<Getter>, need: Need) -> Option<String> {
    let Getter { name, result } = getter?;
    let is_mutable = matches!(need.mdf.no_fwd(), Mdf::Mut | Mdf::Lent);
    (is_mutable && !name.as_str().starts_with('#')).then(|| match result {
        Mdf::Imm => format!("if `{name}` is a field, declare it `mut`, and call `#{name}()`"),
        _ => format!("`{name}()` only reads; a `mut` field is reached for update with `#{name}()`"),
    })
}

fn declared_at(error: Diagnostic, binding: &Binding) -> Diagnostic {
    if binding.name.is_fresh() || binding.parameter {
        return error;
    }
    error.label(binding.span, format!("`{}` is `{}`", binding.name, binding.mdf))
}

/// Suggests the declaration that would give `binding` the needed modifier.
fn redeclare(error: Diagnostic, binding: &Binding, need: Need) -> Diagnostic {
    let (name, mdf) = (binding.name, need.mdf.no_fwd());
    let mdf = if mdf == Mdf::Lent { Mdf::Mut } else { mdf };
    let class = wording::class_name(binding.class);
    if let Some(help) = exposer_help(binding.getter, need) {
        error.help(help)
    } else if name.is_fresh() && (mdf, binding.mdf) == (Mdf::Imm, Mdf::Mut) {
        error.help(format!("write `(..)<:{class}` around a new value, or name it: `imm x = ..`"))
    } else if name.is_fresh() || mdf == Mdf::Class || binding.mdf == Mdf::Class {
        error
    } else if let (Mdf::Imm, Role::Operand(_, _, 0), false) = (mdf, need.role, binding.mdf.is_fwd())
    {
        let advice = "a method that only looks at its receiver can be declared as a `read method`";
        match binding.parameter || name.as_str() == "this" {
            true => error.help(advice),
            false => error.help(format!("{advice}; or declare `imm {name}`")),
        }
    } else if let (Mdf::Imm, Mdf::Mut, Role::Operand(_, selector, 1)) =
        (mdf, binding.mdf, need.role)
        && selector == selector!("add", "that")
    {
        error.help(format!("a list takes a mutable element with `#add`; or declare `imm {name}`"))
    } else if name.as_str() == "this" {
        error.help(format!("declare the enclosing method as a `{mdf} method`"))
    } else if binding.parameter {
        error.help(format!("declare the parameter as `{mdf} {class} {name}`"))
    } else {
        error.help(format!("declare it as `{mdf} {class} {name}`"))
    }
}

/// A placeholder, or an object that reaches one, is used as if it were complete.
fn unfinished(variable: Use, binding: &Binding, name: &str, span: Span) -> Diagnostic {
    let title = if binding.mdf.is_fwd() {
        format!("{name} is `fwd`, so it may not be initialised yet")
    } else if variable.mdf.is_fwd() {
        format!("{name} is used before it is initialised")
    } else {
        format!("{name} is built from a value that may not be initialised yet")
    };
    declared_at(Diagnostic::new(span, title), binding)
        .note("such a value can only be passed to a `fwd` parameter")
}
