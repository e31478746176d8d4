//! Partial escape analysis: allocates an object only on the paths that need it on the heap.
//!
//! An object *escapes* at any use other than a load or store of one of its fields. Until then it is
//! *virtual*, and its fields are variables. It is *materialised* just before it escapes, and on the
//! way into a merge that another path reaches with the object escaped. Identity is kept, since each
//! run of the original allocation leads to at most one materialisation.

use super::edit::constant;
use super::variables;
use crate::analysis::{Cfg, Uses};
use crate::mir::*;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// Returns whether anything changed. An object held only by a virtual one is freed by the next run.
pub fn run(function: &mut Function) -> bool {
    let insts = function.blocks.iter().flat_map(|block| &block.insts);
    let allocations = insts.filter_map(|inst| match &inst.op {
        Op::New(layout) => Some((inst.result?, layout.clone())),
        _ => None,
    });
    let allocations: Vec<_> = allocations.collect();
    if allocations.is_empty() {
        return false;
    }
    let cfg = Cfg::new(function);
    let uses = Uses::new(function, &cfg);
    let mut changed = false;
    for (object, layout) in allocations.into_iter().rev() {
        if let Some(plan) = Plan::new(function, &cfg, &uses, object) {
            Virtual::new(function, object, layout, &plan).rewrite(function, &plan);
            changed = true;
        }
    }
    variables::promote(function);
    changed
}

/// The field of `object` that `inst` loads or stores, unless `inst` lets `object` escape.
fn local_access(inst: &Inst, object: Value) -> Option<Field> {
    match (&inst.op, &inst.args[..]) {
        (Op::Load(field), [base]) if *base == object => Some(*field),
        (Op::Store(field), [base, value]) if *base == object && *value != object => Some(*field),
        _ => None,
    }
}

fn escapes_in(block: &BlockData, object: Value) -> bool {
    let escapes = |inst: &Inst| inst.args.contains(&object) && local_access(inst, object).is_none();
    block.insts.iter().any(escapes) || block.terminator.args().contains(&object)
}

/// Where an object is live, and where it is on the heap.
struct Plan {
    /// The block of the allocation, then those at whose start the object is live.
    blocks: Vec<Block>,
    escaped_at_start: FxHashSet<Block>,
}

impl Plan {
    /// `None` if the object has to be allocated in the block where it is now.
    fn new(function: &Function, cfg: &Cfg, uses: &Uses, object: Value) -> Option<Plan> {
        let home = uses.home(object);
        if escapes_in(&function[home], object) {
            return None;
        }
        let live = uses.live_in(object, cfg);
        let mut work = uses.users(object).to_vec();
        work.retain(|&block| escapes_in(&function[block], object));
        let mut escaped_at_start = FxHashSet::default();
        while let Some(block) = work.pop() {
            let successors = function[block].terminator.successors();
            work.extend(
                successors.filter(|next| live.contains(next) && escaped_at_start.insert(*next)),
            );
        }
        if function[home].terminator.successors().any(|next| escaped_at_start.contains(&next)) {
            return None;
        }
        let mut blocks: Vec<Block> = live.into_iter().chain([home]).collect();
        blocks.sort_by_key(|&block| cfg.rank(block));
        Some(Plan { blocks, escaped_at_start })
    }
}

/// The variables that stand for one object.
struct Virtual {
    object: Value,
    /// Has every field that is accessed, also those that the allocation left zero.
    layout: Arc<Layout>,
    fields: Vec<Variable>,
    pointer: Variable,
}

impl Virtual {
    fn new(
        function: &mut Function,
        object: Value,
        mut layout: Arc<Layout>,
        plan: &Plan,
    ) -> Virtual {
        let insts = plan.blocks.iter().flat_map(|&block| &function[block].insts);
        for field in insts.filter_map(|inst| local_access(inst, object)) {
            let is_inside = field.class == layout.class && field.offset < layout.size;
            if is_inside && layout.fields.iter().all(|known| known.offset != field.offset) {
                Arc::make_mut(&mut layout).fields.push(Field { frozen: false, ..field });
            }
        }
        let fields = layout.fields.iter().map(|field| function.new_variable(field.ty)).collect();
        Virtual { object, layout, fields, pointer: function.new_variable(Type::Ref) }
    }

    fn rewrite(&self, function: &mut Function, plan: &Plan) {
        for &block in &plan.blocks {
            let mut has_escaped = plan.escaped_at_start.contains(&block);
            for mut inst in std::mem::take(&mut function[block].insts) {
                if inst.result == Some(self.object) {
                    self.initialise(function, block, &inst.args);
                    continue;
                }
                match local_access(&inst, self.object).filter(|_| !has_escaped) {
                    Some(field) => {
                        function[block].insts.extend(self.access(&inst, field));
                        continue;
                    }
                    None => self.expose(function, block, &mut inst.args, &mut has_escaped),
                }
                function[block].insts.push(inst);
            }
            let mut terminator = std::mem::take(&mut function[block].terminator);
            self.expose(function, block, terminator.args_mut(), &mut has_escaped);
            if !has_escaped && terminator.successors().any(|it| plan.escaped_at_start.contains(&it))
            {
                self.materialise(function, block);
            }
            function[block].terminator = terminator;
        }
    }

    fn initialise(&self, function: &mut Function, block: Block, values: &[Value]) {
        for (position, (field, &variable)) in
            self.layout.fields.iter().zip(&self.fields).enumerate()
        {
            let given = values.get(position).copied();
            let value = given.unwrap_or_else(|| constant(function, field.ty, 0));
            function.set(block, variable, value);
        }
    }

    /// An access that does not suit the layout is in code that cannot run.
    fn access(&self, inst: &Inst, field: Field) -> Option<Inst> {
        let is_same = |known: &Field| Field { frozen: field.frozen, ..*known } == field;
        Some(match (self.layout.fields.iter().position(is_same), inst.result) {
            (Some(at), Some(_)) => Inst::new(inst.result, Op::Get(self.fields[at]), &[]),
            (Some(at), None) => Inst::new(None, Op::Set(self.fields[at]), &inst.args[1..]),
            (None, Some(_)) => Inst::new(inst.result, Op::Const(0), &[]),
            (None, None) => return None,
        })
    }

    /// Replaces the object among `args` by its address on the heap.
    fn expose(
        &self,
        function: &mut Function,
        block: Block,
        args: &mut [Value],
        has_escaped: &mut bool,
    ) {
        for arg in args.iter_mut().filter(|arg| **arg == self.object) {
            if !std::mem::replace(has_escaped, true) {
                self.materialise(function, block);
            }
            *arg = function.get(block, self.pointer);
        }
    }

    fn materialise(&self, function: &mut Function, block: Block) {
        materialise(function, block, &self.layout, &self.fields, self.pointer);
    }
}

/// Appends to `block` an allocation with the values of `fields`, and sets `pointer` to it.
pub fn materialise(
    function: &mut Function,
    block: Block,
    layout: &Arc<Layout>,
    fields: &[Variable],
    pointer: Variable,
) {
    let values: Vec<Value> = fields.iter().map(|&field| function.get(block, field)).collect();
    let object = function.push(block, Type::Ref, Op::New(layout.clone()), &values);
    function.set(block, pointer, object);
}
