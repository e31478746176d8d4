//! `methTypes` and `bodyTypes`: the modifiers that a method can be called with, and written with.
//!
//! The rules define `methTypes` as a closure. Every type in it is the declared one, with or
//! without its `fwd`s, under at most one further [`Rule`], or else is weaker than such a type.

use crate::library::{Header, Mdf};

/// One of the types of a method.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct MethodType {
    pub rule: Rule,
    /// (mNoFwd): no operand is a placeholder, so the result reaches none.
    no_fwd: bool,
    pub result: Mdf,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Rule {
    /// (mBase).
    Base,
    /// (mC): with no `mut` going in, a `mut` result is a `capsule`.
    Capsule,
    /// (mI): with nothing mutable going in, a `read` or `lent` result is `imm`.
    Imm,
    /// (mVp): this one `mut` operand is `lent`, and so is a `mut` result.
    Viewpoint(usize),
    /// (mImm%Fwd) and (mImmFwdExtended): a mutable cycle is built as an immutable one.
    FwdImm,
    /// (mRead) and (mReadExtended).
    Read,
}

/// `methTypes`, the declared type first.
pub fn method_types(header: &Header) -> impl Iterator<Item = MethodType> + '_ {
    let declared = header.result.mdf;
    let has_fwd = header.parameters.iter().any(|ty| ty.mdf.is_fwd());
    let bases = [(false, declared.to_part()), (true, declared.no_fwd())];
    bases.into_iter().skip(usize::from(!has_fwd)).flat_map(move |(no_fwd, result)| {
        let with = move |rule, result| MethodType { rule, no_fwd, result };
        let fwd_imm = if result == Mdf::FwdMut { Mdf::FwdImm } else { Mdf::PartImm };
        let builds_cycle = matches!(result, Mdf::FwdMut | Mdf::PartMut);
        let promotions = [
            Some(with(Rule::Base, result)),
            (result == Mdf::Mut).then(|| with(Rule::Capsule, Mdf::Capsule)),
            matches!(result, Mdf::Read | Mdf::Lent).then(|| with(Rule::Imm, Mdf::Imm)),
            builds_cycle.then(|| with(Rule::FwdImm, fwd_imm)),
            builds_cycle.then(|| with(Rule::Read, Mdf::Read)),
            (no_fwd && result == Mdf::Mut && has_fwd).then(|| with(Rule::FwdImm, Mdf::Imm)),
        ];
        let lent_result = if result == Mdf::Mut { Mdf::Lent } else { result };
        let viewpoints = (operands(header).enumerate())
            .filter(move |&(_, mdf)| {
                !builds_cycle && Mdf::Mut == if no_fwd { mdf.no_fwd() } else { mdf }
            })
            .map(move |(index, _)| with(Rule::Viewpoint(index), lent_result));
        promotions.into_iter().flatten().chain(viewpoints)
    })
}

/// `bodyTypes`: the body of a method must have one of these modifiers.
pub fn body_types(header: &Header) -> &'static [Mdf] {
    use Mdf::*;
    let takes_mut = operands(header).any(|mdf| mdf == Mut);
    let takes_mutable = operands(header).any(|mdf| matches!(mdf, Mut | Lent | Read | FwdMut));
    match header.result.mdf {
        Read => &[Read, PartMut, PartImm],
        Lent => &[Lent, PartMut],
        Mut | PartMut => &[PartMut],
        Imm | PartImm if takes_mut => &[PartImm],
        Imm | PartImm if takes_mutable => &[PartImm, PartMut],
        Imm | PartImm => &[Read, PartImm, PartMut],
        Capsule if takes_mut => &[Capsule],
        Capsule => &[PartMut],
        Class => &[Class],
        FwdImm if takes_mut => &[FwdImm],
        FwdImm if takes_mutable => &[FwdImm, PartMut],
        FwdImm => &[Read, FwdImm, FwdMut],
        FwdMut => &[FwdMut],
    }
}

impl MethodType {
    /// The modifiers of the receiver and of each parameter of `header` under this type.
    pub fn operands(self, header: &Header) -> impl Iterator<Item = Mdf> + '_ {
        operands(header).enumerate().map(move |(index, declared)| self.operand(index, declared))
    }

    fn operand(self, index: usize, declared: Mdf) -> Mdf {
        use Mdf::*;
        let mdf = match (self.rule, declared) {
            (Rule::FwdImm, FwdMut) => FwdImm,
            (Rule::Read, FwdMut) => Read,
            (Rule::Read, FwdImm) => Imm,
            _ => declared,
        };
        match (self.rule, if self.no_fwd { mdf.no_fwd() } else { mdf }) {
            (Rule::Base, mdf) => mdf,
            (Rule::Viewpoint(lent), _) if lent == index => Lent,
            (Rule::Imm, Read) => Imm,
            (Rule::Imm, Lent) | (_, Mut) => Capsule,
            (_, mdf) => mdf,
        }
    }
}

fn operands(header: &Header) -> impl Iterator<Item = Mdf> + '_ {
    std::iter::once(header.receiver).chain(header.parameters.iter().map(|ty| ty.mdf))
}
