//! Symbolic types: the rules' `ST`, `CTz`, `solve` and `I(STz)`.
//!
//! A type is *known* when the classes that it depends on exist, which is nearly always. Only the
//! others are stored, as *unknowns*: equal unknowns are one entry. A *constraint* says that an
//! unknown flows into some types; these stand in for it if it is still unknown when it is needed.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Lack, operators};
use crate::library::Mdf;
use crate::names::{OrderedSet, Place, Selector};
use crate::program::Program;
use crate::syntax::full::Operator;

/// `ST`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Sym {
    Known(Mdf, Place),
    Unknown(usize),
}

/// `STz`.
pub type Syms = SmallVec<[Sym; 1]>;

/// A known type.
pub type Solved = (Mdf, Place);

#[derive(Default)]
pub struct Solver {
    unknowns: OrderedSet<Unknown>,
    /// Those of the outermost open library come first.
    constraints: Vec<(Sym, Sym)>,
    /// What was worked out since the program last changed.
    solved: FxHashMap<usize, Sym>,
    flows: Option<FxHashMap<Sym, Syms>>,
    bounds: FxHashMap<usize, Vec<Sym>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Unknown {
    /// `ST.s.i`, or `ST.s` for the result.
    Member(Sym, Selector, Option<usize>),
    Operator(Operator, Vec<Sym>),
    /// `mdf? STz`.
    Variable(Option<Mdf>, Syms),
}

/// The modifiers that inference may choose.
const MDFS: [Mdf; 8] = {
    use Mdf::*;
    [Capsule, Imm, Mut, Lent, Read, Class, FwdImm, FwdMut]
};

impl Sym {
    pub fn imm(class: Place) -> Sym {
        Sym::Known(Mdf::Imm, class)
    }

    fn known(&self) -> Option<Solved> {
        match *self {
            Sym::Known(mdf, class) => Some((mdf, class)),
            Sym::Unknown(_) => None,
        }
    }
}

impl Solver {
    /// The type of a parameter, or else the result, of a method of `receiver`.
    pub fn member(
        &mut self,
        program: &Program,
        receiver: Sym,
        selector: Selector,
        parameter: Option<usize>,
    ) -> Sym {
        let Sym::Known(_, class) = receiver else {
            return self.unknown(Unknown::Member(receiver, selector, parameter));
        };
        let Some(method) = program.method(class, selector) else {
            return self.unknown(Unknown::Member(Sym::imm(class), selector, parameter));
        };
        let header = &method.header;
        let ty = parameter.and_then(|index| header.parameters.get(index)).unwrap_or(&header.result);
        Sym::Known(ty.mdf, class.resolve(ty.path))
    }

    /// The result type of an operator.
    pub fn operator(&mut self, program: &Program, operator: Operator, operands: Vec<Sym>) -> Sym {
        let known: Option<Vec<_>> = operands.iter().map(Sym::known).collect();
        match known.map(|known| operators::options(program, operator, &known)).as_deref() {
            Some(&[(receiver, selector)]) => {
                self.member(program, operands[receiver], selector, None)
            }
            _ => self.unknown(Unknown::Operator(operator, operands)),
        }
    }

    /// The type of a variable that holds any of `types`.
    pub fn variable(&mut self, program: &Program, mdf: Option<Mdf>, types: &[Sym]) -> Sym {
        let known: Option<SmallVec<[_; 2]>> = types.iter().map(Sym::known).collect();
        match (known.and_then(|known| choose_general(program, &known)), types) {
            (Some((found, class)), _) => Sym::Known(mdf.unwrap_or(found), class),
            (None, &[only]) if mdf.is_none() => only,
            (None, _) => self.unknown(Unknown::Variable(mdf, types.into())),
        }
    }

    /// `CTz <+ lower <= upper`.
    pub fn constrain(&mut self, lower: &[Sym], upper: &[Sym]) {
        for &lower in lower.iter().filter(|lower| lower.known().is_none()) {
            self.constraints.extend(upper.iter().map(|&upper| (lower, upper)));
        }
    }

    /// Marks the constraints that exist now, for [`Solver::drop_since`].
    pub fn mark(&self) -> usize {
        self.constraints.len()
    }

    pub fn drop_since(&mut self, mark: usize) {
        self.constraints.truncate(mark);
    }

    /// Must be called before [`Solver::infer`] whenever the program or the constraints changed.
    pub fn forget(&mut self) {
        (self.solved, self.flows, self.bounds) = Default::default();
    }

    /// `I(STz)`.
    pub fn infer(&mut self, program: &Program, types: &[Sym]) -> Option<Solved> {
        let known = self.each_known(program, types);
        choose_general(program, &known)
    }

    /// The best type for each of `types` that has one.
    pub fn each_known(&mut self, program: &Program, types: &[Sym]) -> SmallVec<[Solved; 2]> {
        let best = |&ty: &Sym| match self.solve(program, ty) {
            Sym::Known(mdf, class) => Some((mdf, class)),
            unknown => {
                let bounds = self.bounds(program, unknown);
                choose_specific(program, &bounds.iter().filter_map(Sym::known).collect::<Vec<_>>())
            }
        };
        types.iter().filter_map(best).collect()
    }

    /// The first method that one of `types` is waiting for.
    pub fn missing(&mut self, program: &Program, types: &[Sym]) -> Option<(Place, Lack)> {
        types.iter().find_map(|&ty| {
            let Sym::Unknown(index) = self.solve(program, ty) else { return None };
            match self.unknowns[index].clone() {
                Unknown::Member(Sym::Known(_, class), selector, parameter) => {
                    Some((class, Lack::Method { selector, for_parameter: parameter.is_some() }))
                }
                Unknown::Member(receiver, ..) => self.missing(program, &[receiver]),
                Unknown::Operator(_, inner) => self.missing(program, &inner),
                Unknown::Variable(_, inner) => self.missing(program, &inner),
            }
        })
    }

    fn unknown(&mut self, unknown: Unknown) -> Sym {
        Sym::Unknown(self.unknowns.insert_full(unknown).0)
    }

    /// `p.solve(ST)`.
    fn solve(&mut self, program: &Program, ty: Sym) -> Sym {
        let Sym::Unknown(index) = ty else { return ty };
        if let Some(&solved) = self.solved.get(&index) {
            return solved;
        }
        let solved = match self.unknowns[index].clone() {
            Unknown::Member(receiver, selector, parameter) => {
                let receiver = self.solve(program, receiver);
                self.member(program, receiver, selector, parameter)
            }
            Unknown::Operator(operator, operands) => {
                let operands = operands.iter().map(|&ty| self.solve(program, ty)).collect();
                self.operator(program, operator, operands)
            }
            Unknown::Variable(mdf, types) => {
                let types: Syms = types.iter().map(|&ty| self.solve(program, ty)).collect();
                self.variable(program, mdf, &types)
            }
        };
        self.solved.insert(index, solved);
        solved
    }

    /// `CTz.allSTz(ST)`: all that `ty` flows into, also with its parts replaced by their bounds.
    fn bounds(&mut self, program: &Program, ty: Sym) -> Vec<Sym> {
        let Sym::Unknown(index) = ty else { return vec![ty] };
        if let Some(bounds) = self.bounds.get(&index) {
            return bounds.clone();
        }
        // A type that is reached again while its bounds are being found adds nothing.
        self.bounds.insert(index, vec![ty]);
        let mut found = OrderedSet::from_iter([ty]);
        let mut next = 0;
        while let Some(&current) = found.get_index(next) {
            found.extend(self.flows(program, current));
            found.extend(self.variants(program, current));
            next += 1;
        }
        let found: Vec<_> = found.into_iter().collect();
        self.bounds.insert(index, found.clone());
        found
    }

    fn flows(&mut self, program: &Program, ty: Sym) -> Syms {
        if self.flows.is_none() {
            let mut flows = FxHashMap::<Sym, Syms>::default();
            for (lower, upper) in self.constraints.clone() {
                let (lower, upper) = (self.solve(program, lower), self.solve(program, upper));
                if lower.known().is_none() {
                    flows.entry(lower).or_default().push(upper);
                }
            }
            self.flows = Some(flows);
        }
        self.flows.as_ref().and_then(|flows| flows.get(&ty)).cloned().unwrap_or_default()
    }

    /// `ty` with its parts replaced by their bounds. It never builds a longer chain of calls than
    /// the program has, so there are finitely many.
    fn variants(&mut self, program: &Program, ty: Sym) -> Vec<Sym> {
        let Sym::Unknown(index) = ty else { return Vec::new() };
        match self.unknowns[index].clone() {
            Unknown::Member(receiver, selector, parameter) => {
                let bounds = self.bounds(program, receiver).into_iter();
                let exists = |this: &Self, bound: Sym| {
                    this.unknowns.contains(&Unknown::Member(bound, selector, parameter))
                };
                let variant = |bound: Sym| {
                    (bound.known().is_some() || exists(self, bound))
                        .then(|| self.member(program, bound, selector, parameter))
                };
                bounds.filter_map(variant).collect()
            }
            Unknown::Operator(operator, operands) => {
                let mut choices = vec![Vec::new()];
                for operand in operands {
                    let bounds = self.bounds(program, operand);
                    let known = bounds.iter().filter(|bound| bound.known().is_some());
                    let extend = |&bound: &Sym| {
                        choices.iter().map(move |chosen| [&chosen[..], &[bound]].concat())
                    };
                    choices = known.flat_map(extend).collect();
                }
                choices.into_iter().map(|chosen| self.operator(program, operator, chosen)).collect()
            }
            Unknown::Variable(mdf, types) => {
                let bounds = types.iter().flat_map(|&ty| self.bounds(program, ty));
                let known = bounds.filter_map(|bound| bound.known());
                known.map(|(found, class)| Sym::Known(mdf.unwrap_or(found), class)).collect()
            }
        }
    }
}

/// `chooseGeneralT`: the one of `types` that all are subtypes of, with the least modifier.
fn choose_general(program: &Program, types: &[Solved]) -> Option<Solved> {
    choose(types, |a, b| a.is_sub(b), |a, b| program.is_subtype(a, b))
}

/// `chooseSpecificT`.
fn choose_specific(program: &Program, types: &[Solved]) -> Option<Solved> {
    choose(types, |a, b| b.is_sub(a), |a, b| program.is_subtype(b, a))
}

/// The least upper bound of `types` in the given orders. The class must be one of theirs.
fn choose(
    types: &[Solved],
    mdf_below: impl Fn(Mdf, Mdf) -> bool,
    class_below: impl Fn(Place, Place) -> bool,
) -> Option<Solved> {
    if let [only] = types {
        return Some(*only);
    }
    let &(_, class) = types.iter().find(|top| types.iter().all(|ty| class_below(ty.1, top.1)))?;
    let above = || MDFS.into_iter().filter(|&mdf| types.iter().all(|ty| mdf_below(ty.0, mdf)));
    let mdf = above().find(|&least| above().all(|other| mdf_below(least, other)))?;
    Some((mdf, class))
}
