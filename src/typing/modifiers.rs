//! `p;G;mdfs |= e : mdf`: the search for a derivation of a term's modifier.
//!
//! A call may be tried at each of its method types, and a block both as it is and promoted. What a
//! term has depends only on the *boundary*: the bindings before it are outside the innermost
//! promoted block, and are seen through `toLent`. So each answer is remembered by term, modifier
//! and boundary, and the search is at worst quadratic in the depth of nesting.

use rustc_hash::FxHashMap;

use super::explain::explain;
use super::method_types::{MethodType, method_types};
use super::terms::{BindingId, Bindings, CallTerm, Compound, Role, Term, TermKind, Use};
use crate::diagnostics::Diagnostic;
use crate::library::Mdf;

pub struct Search<'a> {
    pub bindings: &'a Bindings,
    answers: FxHashMap<(*const Term, Mdf, BindingId), bool>,
}

/// Checks that `term` has one of the `allowed` modifiers, and else says why it is not `declared`.
pub fn check(
    bindings: &Bindings,
    term: &Term,
    allowed: &[Mdf],
    declared: Mdf,
    role: Role,
) -> Vec<Diagnostic> {
    let mut search = Search { bindings, answers: FxHashMap::default() };
    if allowed.iter().any(|&mdf| search.has(term, mdf, BindingId::FIRST)) {
        return Vec::new();
    }
    explain(&mut search, term, declared, role)
}

/// Whether (capsule promotion) can give a block this modifier.
pub fn is_promotion_target(mdf: Mdf) -> bool {
    matches!(mdf, Mdf::Capsule | Mdf::Imm | Mdf::FwdImm | Mdf::PartImm)
}

/// `toLent(G)(x)`. A mutable placeholder cannot be used in a promoted block at all.
pub fn seen_across(variable: Use, boundary: BindingId) -> Option<Mdf> {
    match variable.mdf {
        mdf if variable.binding >= boundary => Some(mdf),
        Mdf::Mut => Some(Mdf::Lent),
        Mdf::FwdMut | Mdf::PartMut => None,
        mdf => Some(mdf),
    }
}

impl Search<'_> {
    pub fn has(&mut self, term: &Term, expected: Mdf, boundary: BindingId) -> bool {
        match &term.kind {
            TermKind::Constant(mdf) => mdf.is_sub(expected),
            TermKind::Variable(variable) if variable.repeated => {
                let as_mutable = seen_across(Use { mdf: Mdf::Mut, ..*variable }, boundary);
                Mdf::Imm.is_sub(expected) || as_mutable.is_some_and(|mdf| mdf.is_sub(expected))
            }
            TermKind::Variable(variable) => {
                seen_across(*variable, boundary).is_some_and(|mdf| mdf.is_sub(expected))
            }
            TermKind::Call(call) => self.remembered(term, expected, boundary, |search| {
                method_types(&call.method.header)
                    .any(|ty| ty.result.is_sub(expected) && search.accepts(call, ty, boundary))
            }),
            TermKind::Compound(compound) => self.remembered(term, expected, boundary, |search| {
                let promotion = compound.promotion.filter(|_| is_promotion_target(expected));
                search.has_directly(compound, expected, boundary)
                    || promotion.is_some_and(|inner| search.has_directly(compound, Mdf::Mut, inner))
            }),
        }
    }

    /// (mcall): whether the operands of `call` suit the method type.
    pub fn accepts(&mut self, call: &CallTerm, ty: MethodType, boundary: BindingId) -> bool {
        let expected = ty.operands(&call.method.header);
        call.operands.iter().zip(expected).all(|(operand, mdf)| self.has(operand, mdf, boundary))
    }

    /// (block), (loop), (throw) and (xUpdate): the rules that promote nothing.
    pub fn has_directly(
        &mut self,
        compound: &Compound,
        expected: Mdf,
        boundary: BindingId,
    ) -> bool {
        compound.assigned.is_none_or(|variable| self.stays_var(variable, boundary))
            && compound.duties.iter().all(|duty| self.has(&duty.term, duty.expected, boundary))
            && compound.results.iter().all(|result| self.has(result, expected, boundary))
    }

    /// `toLent` keeps `var` only on immutable variables: any other would leak a reference.
    pub fn stays_var(&self, variable: BindingId, boundary: BindingId) -> bool {
        variable >= boundary || self.bindings[variable].mdf == Mdf::Imm
    }

    fn remembered(
        &mut self,
        term: &Term,
        expected: Mdf,
        boundary: BindingId,
        derive: impl FnOnce(&mut Self) -> bool,
    ) -> bool {
        let key = (std::ptr::from_ref(term), expected, boundary);
        if let Some(&answer) = self.answers.get(&key) {
            return answer;
        }
        let answer = derive(self);
        self.answers.insert(key, answer);
        answer
    }
}
