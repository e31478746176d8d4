//! Removes loads whose value is at hand, because every path has loaded or stored it.
//!
//! A *place* is a field of one object, or one element of one buffer. A forward analysis finds where
//! each place is *available*. Each place then gets a variable that every access sets, and a load of
//! an available place reads the variable, so values travel through merges and around loops. A place
//! that a frozen load has read stays available whatever is written.

use super::memory::{Access, Clobber, Kind};
use super::variables;
use crate::analysis::{Bits, Cfg};
use crate::mir::*;
use rustc_hash::FxHashMap;

/// Returns whether anything changed.
pub fn run(function: &mut Function) -> bool {
    let places = Places::new(function);
    if places.all.is_empty() {
        return false;
    }
    let cfg = Cfg::new(function);
    let ends = places.solve(function, &cfg);
    let mut variables = vec![None; places.all.len()];
    let mut redundant = vec![false; function.types.len()];
    for &block in &cfg.order {
        let mut state = places.start(&cfg, &ends, block);
        for inst in &function.blocks[block.index()].insts {
            if let (Some(result), Some(place)) = (inst.result, places.accessed(inst))
                && state.available.contains(place)
            {
                redundant[result.index()] = true;
                variables[place].get_or_insert_with(|| {
                    function.variables.push(places.all[place].ty);
                    Variable(function.variables.len() as u32 - 1)
                });
            }
            places.step(inst, &mut state);
        }
    }
    if variables.iter().all(Option::is_none) {
        return false;
    }
    for block in &mut function.blocks {
        for mut inst in std::mem::take(&mut block.insts) {
            if inst.result.is_some_and(|result| redundant[result.index()])
                && let Some(variable) = places.accessed(&inst).and_then(|place| variables[place])
            {
                inst = Inst::new(inst.result, Op::Get(variable), &[]);
            }
            let mut sets = Vec::new();
            places.each_filled(&inst, |place, value, _| {
                sets.extend(variables[place].map(|it| Inst::new(None, Op::Set(it), &[value])));
            });
            block.insts.push(inst);
            block.insts.append(&mut sets);
        }
    }
    variables::promote(function);
    true
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place {
    kind: Kind,
    ty: Type,
    object: Value,
    index: Option<Value>,
}

#[derive(Clone, PartialEq)]
struct State {
    available: Bits,
    frozen: Bits,
}

/// The places that a function loads.
struct Places {
    all: Vec<Place>,
    numbers: FxHashMap<Place, usize>,
    by_kind: FxHashMap<Kind, Vec<usize>>,
    constants: Vec<Option<u64>>,
    is_new: Vec<bool>,
}

impl Place {
    fn of(inst: &Inst, access: Access) -> Place {
        let index = matches!(access.kind, Kind::Elements(_)).then(|| inst.args[1]);
        Place { kind: access.kind, ty: access.ty, object: inst.args[0], index }
    }
}

impl Places {
    fn new(function: &Function) -> Places {
        let mut places = Places {
            all: Vec::new(),
            numbers: FxHashMap::default(),
            by_kind: FxHashMap::default(),
            constants: function.constants(),
            is_new: vec![false; function.types.len()],
        };
        for inst in function.blocks.iter().flat_map(|block| &block.insts) {
            let Some(result) = inst.result else { continue };
            places.is_new[result.index()] = matches!(inst.op, Op::New(_));
            if let Some(place) = Access::of(&inst.op).map(|load| Place::of(inst, load)) {
                places.numbers.entry(place).or_insert_with(|| {
                    places.by_kind.entry(place.kind).or_default().push(places.all.len());
                    places.all.push(place);
                    places.all.len() - 1
                });
            }
        }
        places
    }

    /// The state at the end of each block. Back edges are first presumed to keep everything.
    fn solve(&self, function: &Function, cfg: &Cfg) -> Vec<Option<State>> {
        let mut ends = vec![None; function.blocks.len()];
        let has_loops = cfg.order.iter().any(|&block| cfg.is_header(block));
        loop {
            let mut changed = false;
            for &block in &cfg.order {
                let mut state = self.start(cfg, &ends, block);
                function[block].insts.iter().for_each(|inst| self.step(inst, &mut state));
                if Clobber::of_terminator(&function[block].terminator).is_some() {
                    state.available = state.frozen.clone();
                }
                changed |= ends[block.index()].as_ref() != Some(&state);
                ends[block.index()] = Some(state);
            }
            if !changed || !has_loops {
                return ends;
            }
        }
    }

    fn start(&self, cfg: &Cfg, ends: &[Option<State>], block: Block) -> State {
        let mut known = cfg.predecessors(block).iter().filter_map(|it| ends[it.index()].as_ref());
        let Some(mut state) = known.next().cloned() else {
            let nothing = Bits::empty(self.all.len());
            return State { available: nothing.clone(), frozen: nothing };
        };
        for other in known {
            state.available.intersect(&other.available);
            state.frozen.intersect(&other.frozen);
        }
        state
    }

    fn step(&self, inst: &Inst, state: &mut State) {
        let mut forget = |place: usize| {
            if !state.frozen.contains(place) {
                state.available.remove(place);
            }
        };
        match (Clobber::of(&inst.op), Access::of(&inst.op)) {
            (None, _) => {}
            (Some(Clobber::Everything), _) => state.available = state.frozen.clone(),
            (Some(_), Some(store)) => {
                let stored = Place::of(inst, store);
                let same_kind = self.by_kind.get(&store.kind).into_iter().flatten().copied();
                same_kind.filter(|&it| self.may_alias(self.all[it], stored)).for_each(forget);
            }
            (Some(clobber), None) => {
                (0..self.all.len())
                    .filter(|&it| clobber.hits(self.all[it].kind))
                    .for_each(&mut forget);
            }
        }
        self.each_filled(inst, |place, _, frozen| {
            state.available.insert(place);
            if frozen {
                state.frozen.insert(place);
            }
        });
    }

    fn may_alias(&self, a: Place, b: Place) -> bool {
        let differ = |a: Value, b: Value| {
            let constants = self.constants[a.index()].zip(self.constants[b.index()]);
            constants.is_some_and(|(a, b)| a != b)
                || (a != b && self.is_new[a.index()] && self.is_new[b.index()])
        };
        !differ(a.object, b.object) && !a.index.zip(b.index).is_some_and(|(a, b)| differ(a, b))
    }

    fn accessed(&self, inst: &Inst) -> Option<usize> {
        self.numbers.get(&Place::of(inst, Access::of(&inst.op)?)).copied()
    }

    /// Calls `found` with each place whose value `inst` reveals, that value, and whether it is final.
    fn each_filled(&self, inst: &Inst, mut found: impl FnMut(usize, Value, bool)) {
        if let (Op::New(layout), Some(object)) = (&inst.op, inst.result) {
            for (field, &value) in layout.fields.iter().zip(&inst.args) {
                let kind = Kind::Field(field.class, field.offset);
                let place = Place { kind, ty: field.ty, object, index: None };
                self.numbers.get(&place).inspect(|&&place| found(place, value, field.frozen));
            }
        } else if let Some((access, place)) = Access::of(&inst.op).zip(self.accessed(inst)) {
            let value = inst.result.unwrap_or(inst.args[inst.args.len() - 1]);
            found(place, value, access.frozen && !access.is_store);
        }
    }
}
