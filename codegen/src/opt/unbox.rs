//! Passes objects with only frozen fields through merges and around loops as their fields.
//!
//! A *web* is a set of allocations of one layout and of the block parameters that they reach. Each
//! member becomes a variable for each field, and a pointer that is null until something needs the
//! object on the heap. An object from elsewhere joins with its own pointer. A member that stays
//! live after a jump has passed it on is allocated first, so that both names share one identity.

use super::edit::constant;
use super::escape::materialise;
use super::hoist::tested;
use super::variables;
use crate::analysis::{Cfg, Heat, Loops, Uses};
use crate::mir::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// Returns whether anything changed.
pub fn run(function: &mut Function) -> bool {
    let mut changed = false;
    for _ in 0..8 {
        let Some(web) = find(function) else { break };
        web.rewrite(function);
        variables::promote(function);
        changed = true;
    }
    changed
}

struct Web {
    layout: Arc<Layout>,
    members: Vec<Value>,
    /// The jumps after which a member that they pass is still needed.
    shared: FxHashSet<(Block, Value)>,
}

fn find(function: &Function) -> Option<Web> {
    let definitions = function.definitions();
    let layout_of = |value: Value| match &definitions[value.index()]?.op {
        Op::New(layout) if layout.fields.iter().all(|field| field.frozen) => Some(layout),
        _ => None,
    };
    let mut edges = Vec::new();
    for block in function.block_ids() {
        if let Terminator::Jump(target, args) = &function[block].terminator {
            let pairs = args.iter().zip(&function[*target].params);
            let references = pairs.filter(|(arg, _)| function.type_of(**arg) == Type::Ref);
            edges.extend(references.map(|(&arg, &param)| Edge {
                block,
                target: *target,
                arg,
                param,
            }));
        }
    }
    let mut seen = FxHashSet::default();
    let mut analyses = None;
    edges.iter().find_map(|seed| {
        let layout = layout_of(seed.arg).filter(|_| !seen.contains(&seed.arg))?;
        let mut members = vec![seed.arg];
        while let Some(next) = edges.iter().find_map(|edge| {
            match (members.contains(&edge.arg), members.contains(&edge.param)) {
                (true, false) => Some(edge.param),
                (false, true) if layout_of(edge.arg) == Some(layout) => Some(edge.arg),
                _ => None,
            }
        }) {
            members.push(next);
        }
        seen.extend(members.iter().copied());
        let mut web = Web { layout: layout.clone(), members, shared: FxHashSet::default() };
        if !web.is_uniform(function, &edges) {
            return None;
        }
        let (cfg, uses) = analyses.get_or_insert_with(|| {
            let cfg = Cfg::new(function);
            let uses = Uses::new(function, &cfg);
            (cfg, uses)
        });
        web.find_shared(cfg, uses, &edges);
        web.pays(function, cfg, uses).then_some(web)
    })
}

/// One argument of a jump.
struct Edge {
    block: Block,
    target: Block,
    arg: Value,
    param: Value,
}

/// The variables that stand for a member.
struct Parts {
    fields: Vec<Variable>,
    pointer: Variable,
}

impl Web {
    /// The position in the layout of the field that `inst` loads from a member.
    fn loaded(&self, inst: &Inst) -> Option<usize> {
        let Op::Load(field) = inst.op else { return None };
        let kept = Field { frozen: true, ..field };
        let position = self.layout.fields.iter().position(|&other| other == kept);
        position.filter(|_| self.members.contains(&inst.args[0]))
    }

    /// Whether all that reaches a member is an object of the layout: no member is tested, and each
    /// parameter is loaded from or passed on to one that is.
    fn is_uniform(&self, function: &Function, edges: &[Edge]) -> bool {
        let insts = function.blocks.iter().flat_map(|block| &block.insts);
        let mut proven: Vec<Value> =
            insts.filter(|inst| self.loaded(inst).is_some()).map(|inst| inst.args[0]).collect();
        while let Some(edge) =
            edges.iter().find(|edge| proven.contains(&edge.param) && !proven.contains(&edge.arg))
        {
            proven.push(edge.arg);
        }
        let (tested, constants) = (tested(function), function.constants());
        let brings_null = |edge: &Edge| {
            self.members.contains(&edge.param) && constants[edge.arg.index()] == Some(0)
        };
        self.members.iter().all(|member| proven.contains(member) && !tested[member.index()])
            && !edges.iter().any(brings_null)
    }

    fn find_shared(&mut self, cfg: &Cfg, uses: &Uses, edges: &[Edge]) {
        for &member in &self.members {
            let live = uses.live_in(member, cfg);
            let mut passed = FxHashSet::default();
            for edge in edges.iter().filter(|edge| edge.arg == member) {
                if live.contains(&edge.target) || !passed.insert(edge.block) {
                    self.shared.insert((edge.block, member));
                }
            }
        }
    }

    /// Whether every hot escape is in fewer loops than the deepest allocation.
    fn pays(&self, function: &Function, cfg: &Cfg, uses: &Uses) -> bool {
        let (heat, loops) = (Heat::new(function, cfg), Loops::new(function, cfg));
        let depth = |block| loops.around(block).count();
        let is_new = |member: &&Value| !function[uses.home(**member)].params.contains(member);
        let deepest = self.members.iter().filter(is_new).map(|&it| depth(uses.home(it))).max();
        self.members.iter().all(|&member| {
            uses.users(member).iter().all(|&block| {
                let data = &function[block];
                let leaks =
                    |inst: &Inst| inst.args.contains(&member) && self.loaded(inst).is_none();
                let escapes = data.insts.iter().any(leaks) || self.leaves_by(data, block, member);
                !escapes || heat.is_cold(block) || Some(depth(block)) < deepest
            })
        })
    }

    /// Whether the terminator of `block` needs `member` on the heap.
    fn leaves_by(&self, data: &BlockData, block: Block, member: Value) -> bool {
        match data.terminator {
            Terminator::Jump(..) => self.shared.contains(&(block, member)),
            _ => data.terminator.args().contains(&member),
        }
    }

    fn rewrite(&self, function: &mut Function) {
        let mut parts = FxHashMap::default();
        for &member in &self.members {
            let fields = self.layout.fields.iter().map(|it| function.new_variable(it.ty)).collect();
            parts.insert(member, Parts { fields, pointer: function.new_variable(Type::Ref) });
        }
        let null = constant(function, Type::Ref, 0);
        let mut rewriter = Rewriter { web: self, function, parts: &parts, null, at: Block::ENTRY };
        for block in rewriter.function.block_ids() {
            rewriter.block(block);
        }
        let all: Vec<Block> = function.block_ids().collect();
        super::tidy::retain_params(function, &all, |param| !parts.contains_key(&param));
    }
}

struct Rewriter<'a> {
    web: &'a Web,
    function: &'a mut Function,
    parts: &'a FxHashMap<Value, Parts>,
    null: Value,
    /// The block that is being filled.
    at: Block,
}

impl Rewriter<'_> {
    fn block(&mut self, block: Block) {
        self.at = block;
        let mut terminator = std::mem::take(&mut self.function[block].terminator);
        for mut inst in std::mem::take(&mut self.function[block].insts) {
            if let Some(position) = self.web.loaded(&inst) {
                let field = self.parts[&inst.args[0]].fields[position];
                inst = Inst::new(inst.result, Op::Get(field), &[]);
            }
            inst.args.iter_mut().for_each(|arg| *arg = self.address(*arg));
            match inst.result.and_then(|result| self.parts.get(&result)) {
                Some(parts) => self.assign(parts, self.null, &inst.args),
                None => self.function[self.at].insts.push(inst),
            }
        }
        match &terminator {
            Terminator::Jump(target, args) => self.pass(block, *target, args),
            _ => terminator.args_mut().iter_mut().for_each(|arg| *arg = self.address(*arg)),
        }
        self.function[self.at].terminator = terminator;
    }

    /// Reads all the arguments before it sets any parameter, as a jump does.
    fn pass(&mut self, from: Block, target: Block, args: &[Value]) {
        let mut moves = Vec::new();
        for (param, &arg) in self.function[target].params.clone().iter().zip(args) {
            let Some(to) = self.parts.get(param) else { continue };
            let (pointer, values): (Value, Vec<Value>) = match self.parts.get(&arg) {
                Some(parts) => {
                    let pointer = match self.web.shared.contains(&(from, arg)) {
                        true => self.address(arg),
                        false => self.function.get(self.at, parts.pointer),
                    };
                    (
                        pointer,
                        parts.fields.iter().map(|&it| self.function.get(self.at, it)).collect(),
                    )
                }
                None => {
                    let load =
                        |it: &Field| self.function.push(self.at, it.ty, Op::Load(*it), &[arg]);
                    (arg, self.web.layout.fields.iter().map(load).collect())
                }
            };
            moves.push((to, pointer, values));
        }
        moves.into_iter().for_each(|(to, pointer, values)| self.assign(to, pointer, &values));
    }

    fn assign(&mut self, parts: &Parts, pointer: Value, values: &[Value]) {
        self.function.set(self.at, parts.pointer, pointer);
        for (&field, &value) in parts.fields.iter().zip(values) {
            self.function.set(self.at, field, value);
        }
    }

    /// `value` as a pointer, after code that allocates it if it is a member not yet on the heap.
    fn address(&mut self, value: Value) -> Value {
        let Some(parts) = self.parts.get(&value) else { return value };
        let function = &mut *self.function;
        let pointer = function.get(self.at, parts.pointer);
        let is_null =
            function.push(self.at, Type::Bool, Op::Compare(Compare::Eq), &[pointer, self.null]);
        let [allocate, skip, rest] = [(); 3].map(|()| function.new_block());
        function[self.at].terminator = Terminator::Branch(is_null, [allocate, skip]);
        materialise(function, allocate, &self.web.layout, &parts.fields, parts.pointer);
        function[allocate].terminator = Terminator::jump(rest);
        function[skip].terminator = Terminator::jump(rest);
        self.at = rest;
        function.get(rest, parts.pointer)
    }
}
