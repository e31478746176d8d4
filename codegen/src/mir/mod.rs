//! MIR: typed SSA with block parameters.
//!
//! A [`Function`] is a list of blocks; each has parameters, instructions and one terminator.
//! - Only [`Terminator::Jump`] passes arguments, and only jumps reach a block that has several
//!   predecessors. Every edge therefore has a place of its own where a pass can put code.
//! - A call that can throw is a terminator, [`Terminator::Invoke`]. Its results are the parameters
//!   of its `next` block, and what it throws are the three parameters of its `catch` block.
//! - A *variable* is a mutable local, read by [`Op::Get`] and written by [`Op::Set`]. The optimiser
//!   turns variables into block parameters; until then they spare a producer all SSA bookkeeping.
//!
//! MIR is trusted: like machine code, it must only touch fields that its objects have.

mod builder;
pub(crate) mod evaluate;
mod lists;
mod op;

pub use builder::{Builder, Handler, Thrown};
pub use lists::List;
pub use op::{Binary, Compare, Effect, Elements, Field, Layout, Native, Op, Unary};
use smallvec::SmallVec;
use std::ops::{Index, IndexMut};

macro_rules! indices {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub u32);

        impl $name {
            /// The position in a table.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

indices! {
    /// An SSA value of one function.
    Value;
    /// A basic block of one function.
    Block;
    /// A mutable local of one function.
    Variable;
    /// A function of the program. The producer numbers them densely from 0.
    FuncId;
    /// The runtime's dense number for a class.
    ClassId;
    /// A method called through an interface. The producer numbers them densely from 0.
    Selector;
    /// An interface. The producer numbers them densely from 0.
    InterfaceId;
    /// A source position for stack traces: any number below [`Site::INLINED`] that the producer
    /// likes, where 0 means none. Larger numbers name a chain of inlined calls.
    Site;
}

impl Block {
    /// The block where a function starts. Its parameters are the function's.
    pub const ENTRY: Block = Block(0);
}

impl Site {
    /// No position: the frame is left out of traces.
    pub const NONE: Site = Site(0);
    /// The first number that is not the producer's.
    pub const INLINED: u32 = 1 << 30;
}

/// The type of a value. In a 64-bit word, narrower types are zero-extended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// 0 or 1.
    Bool,
    I32,
    I64,
    F64,
    /// A heap pointer, null, or a word that the runtime tags.
    Ref,
}

impl Type {
    /// The size of a list element, in bytes.
    pub fn size(self) -> u32 {
        match self {
            Type::Bool => 1,
            Type::I32 => 4,
            Type::I64 | Type::F64 | Type::Ref => 8,
        }
    }

    /// Clears the bits of `word` that a value of this type does not have.
    pub fn truncate(self, word: u64) -> u64 {
        match self {
            Type::Bool => word & 1,
            Type::I32 => word & 0xffff_ffff,
            Type::I64 | Type::F64 | Type::Ref => word,
        }
    }
}

/// The kind of a throw. In MIR it is an `I32` with these values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ThrowKind {
    Error = 1,
    Exception = 2,
    /// The stack or the heap is exhausted. The thrown value is a message string.
    Limit = 3,
}

/// The types of a throw's kind, value and origin.
pub const THROWN: [Type; 3] = [Type::I32, Type::Ref, Type::I32];

/// A short list of values.
pub type Values = SmallVec<[Value; 4]>;

/// The body of a function.
#[derive(Clone, Debug, Default)]
pub struct Function {
    /// For listings and profilers.
    pub name: String,
    /// Stands in a trace for a stack or heap that runs out in its own code, and not in a call.
    pub site: Site,
    /// At most two.
    pub results: SmallVec<[Type; 2]>,
    pub blocks: Vec<BlockData>,
    /// The type of each [`Value`].
    pub types: Vec<Type>,
    /// The type of each [`Variable`].
    pub variables: Vec<Type>,
}

/// The contents of a [`Block`].
#[derive(Clone, Debug, Default)]
pub struct BlockData {
    pub params: Values,
    pub insts: Vec<Inst>,
    pub terminator: Terminator,
    /// Expected to run rarely: placed out of line, and not worth inlining into.
    pub cold: bool,
}

/// An instruction that always goes on to the next.
#[derive(Clone, Debug)]
pub struct Inst {
    pub result: Option<Value>,
    pub op: Op,
    pub args: Values,
}

/// How a block ends.
#[derive(Clone, Debug, Default)]
pub enum Terminator {
    Jump(Block, Values),
    /// To the first block if the `Bool` is true, else to the second.
    Branch(Value, [Block; 2]),
    Invoke(Box<Invoke>),
    Return(Values),
    /// Leaves the function with a kind, a value and an origin (see [`Thrown`]).
    Throw([Value; 3]),
    #[default]
    Unreachable,
}

/// A call that may throw.
#[derive(Clone, Debug)]
pub struct Invoke {
    pub callee: Callee,
    pub args: Values,
    /// Takes the results.
    pub next: Block,
    /// Takes a throw's kind, value and origin. Without it, the throw leaves the function.
    pub catch: Option<Block>,
    /// Whether an exhausted stack or heap reaches `catch`. It skips all other frames.
    pub guarded: bool,
    pub site: Site,
    /// The most that a native is known to do, or that a function is when it returns.
    pub effect: Effect,
    /// Whether the callee may throw, as far as is known.
    pub throws: bool,
}

/// What an [`Invoke`] calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    Direct(FuncId),
    /// The method that the class of the first argument has for this selector.
    Interface(Selector),
    Native(Native),
}

impl Function {
    /// The parameters of the function.
    pub fn params(&self) -> &[Value] {
        &self[Block::ENTRY].params
    }

    pub fn type_of(&self, value: Value) -> Type {
        self.types[value.index()]
    }

    /// A value that nothing defines yet.
    pub fn new_value(&mut self, ty: Type) -> Value {
        self.types.push(ty);
        Value(self.types.len() as u32 - 1)
    }

    pub fn new_variable(&mut self, ty: Type) -> Variable {
        self.variables.push(ty);
        Variable(self.variables.len() as u32 - 1)
    }

    /// An empty block that nothing reaches yet.
    pub fn new_block(&mut self) -> Block {
        self.blocks.push(BlockData::default());
        Block(self.blocks.len() as u32 - 1)
    }

    /// Appends a parameter to `block`.
    pub fn new_param(&mut self, block: Block, ty: Type) -> Value {
        let value = self.new_value(ty);
        self[block].params.push(value);
        value
    }

    /// Appends to `block` an instruction with a result.
    pub fn push(&mut self, block: Block, ty: Type, op: Op, args: &[Value]) -> Value {
        let result = self.new_value(ty);
        self[block].insts.push(Inst::new(Some(result), op, args));
        result
    }

    /// Appends to `block` a read of `variable`.
    pub fn get(&mut self, block: Block, variable: Variable) -> Value {
        self.push(block, self.variables[variable.index()], Op::Get(variable), &[])
    }

    /// Appends to `block` a write of `variable`.
    pub fn set(&mut self, block: Block, variable: Variable, value: Value) {
        self[block].insts.push(Inst::new(None, Op::Set(variable), &[value]));
    }

    /// The number of instructions and terminators.
    pub fn size(&self) -> usize {
        self.blocks.iter().map(|block| block.insts.len() + 1).sum()
    }

    /// The bits of each value that is a constant.
    pub fn constants(&self) -> Vec<Option<u64>> {
        let mut constants = vec![None; self.types.len()];
        for inst in self.blocks.iter().flat_map(|block| &block.insts) {
            if let (Some(result), Op::Const(bits)) = (inst.result, &inst.op) {
                constants[result.index()] = Some(*bits);
            }
        }
        constants
    }

    /// The instruction that defines each value, unless it is a parameter.
    pub fn definitions(&self) -> Vec<Option<&Inst>> {
        let mut definitions = vec![None; self.types.len()];
        for inst in self.blocks.iter().flat_map(|block| &block.insts) {
            if let Some(result) = inst.result {
                definitions[result.index()] = Some(inst);
            }
        }
        definitions
    }

    /// The block that defines each value.
    pub fn homes(&self) -> Vec<Block> {
        let mut homes = vec![Block::ENTRY; self.types.len()];
        for block in self.block_ids() {
            self[block].definitions().for_each(|value| homes[value.index()] = block);
        }
        homes
    }

    /// All blocks, reachable or not.
    pub fn block_ids(&self) -> impl DoubleEndedIterator<Item = Block> + use<> {
        (0..self.blocks.len() as u32).map(Block)
    }
}

impl Index<Block> for Function {
    type Output = BlockData;

    fn index(&self, block: Block) -> &BlockData {
        &self.blocks[block.index()]
    }
}

impl IndexMut<Block> for Function {
    fn index_mut(&mut self, block: Block) -> &mut BlockData {
        &mut self.blocks[block.index()]
    }
}

impl BlockData {
    /// The values that the block defines.
    pub fn definitions(&self) -> impl Iterator<Item = Value> {
        self.params.iter().copied().chain(self.insts.iter().filter_map(|inst| inst.result))
    }

    /// Every operand in the block.
    pub fn uses(&self) -> impl Iterator<Item = Value> {
        self.insts.iter().flat_map(|inst| &inst.args).chain(self.terminator.args()).copied()
    }

    /// Every operand in the block, for rewriting.
    pub fn uses_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.insts.iter_mut().flat_map(|inst| &mut inst.args).chain(self.terminator.args_mut())
    }
}

impl Inst {
    pub fn new(result: Option<Value>, op: Op, args: &[Value]) -> Inst {
        Inst { result, op, args: Values::from_slice(args) }
    }
}

impl Invoke {
    /// A call without a handler or a position, about whose callee nothing more is known.
    pub fn new(callee: Callee, args: &[Value], next: Block) -> Invoke {
        let effect = match callee {
            Callee::Native(native) => native.effect,
            Callee::Direct(_) | Callee::Interface(_) => Effect::Writes,
        };
        let (args, site) = (args.into(), Site::NONE);
        Invoke { callee, args, next, catch: None, guarded: false, site, effect, throws: true }
    }

    /// The most that the callee may have done when control comes back to the caller.
    pub fn visible_effect(&self) -> Effect {
        match (self.callee, self.catch) {
            (Callee::Native(_), _) | (_, None) => self.effect,
            _ => Effect::Writes,
        }
    }
}

impl Terminator {
    /// A jump without arguments.
    pub fn jump(target: Block) -> Terminator {
        Terminator::Jump(target, Values::new())
    }

    /// The operands.
    pub fn args(&self) -> &[Value] {
        match self {
            Terminator::Jump(_, args) | Terminator::Return(args) => args,
            Terminator::Branch(condition, _) => std::slice::from_ref(condition),
            Terminator::Invoke(invoke) => &invoke.args,
            Terminator::Throw(args) => args,
            Terminator::Unreachable => &[],
        }
    }

    /// The operands, for rewriting.
    pub fn args_mut(&mut self) -> &mut [Value] {
        match self {
            Terminator::Jump(_, args) | Terminator::Return(args) => args,
            Terminator::Branch(condition, _) => std::slice::from_mut(condition),
            Terminator::Invoke(invoke) => &mut invoke.args,
            Terminator::Throw(args) => args,
            Terminator::Unreachable => &mut [],
        }
    }

    pub fn successors(&self) -> impl DoubleEndedIterator<Item = Block> + use<> {
        let successors = match self {
            Terminator::Jump(target, _) => [Some(*target), None],
            Terminator::Branch(_, targets) => targets.map(Some),
            Terminator::Invoke(invoke) => [Some(invoke.next), invoke.catch],
            _ => [None, None],
        };
        successors.into_iter().flatten()
    }

    /// The successors, for rewriting.
    pub fn successors_mut(&mut self) -> impl Iterator<Item = &mut Block> {
        let successors = match self {
            Terminator::Jump(target, _) => [Some(target), None],
            Terminator::Branch(_, [yes, no]) => [Some(yes), Some(no)],
            Terminator::Invoke(invoke) => [Some(&mut invoke.next), invoke.catch.as_mut()],
            _ => [None, None],
        };
        successors.into_iter().flatten()
    }
}
