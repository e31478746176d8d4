//! Builds a [`Function`] one instruction at a time.
//!
//! Blocks may be filled in any order and targeted any number of times; nothing needs sealing. After
//! a terminator the builder stands in a fresh block that nothing reaches, so code that follows a
//! throw or a return can be emitted like any other. The *current handler* takes the throws of every
//! call and [`Builder::throw`]; without one they leave the function.

use super::*;
use std::sync::Arc;

/// A function under construction.
pub struct Builder {
    function: Function,
    current: Block,
    handler: Option<Handler>,
    site: Site,
}

/// A throw in flight.
#[derive(Clone, Copy, Debug)]
pub struct Thrown {
    /// An `I32` that holds a [`ThrowKind`].
    pub kind: Value,
    /// A `Ref`.
    pub value: Value,
    /// An `I32` that only the stack trace reads.
    pub origin: Value,
}

/// A block that receives throws.
#[derive(Clone, Copy, Debug)]
pub struct Handler {
    pub block: Block,
    /// The parameters of `block`.
    pub thrown: Thrown,
    guarded: bool,
}

impl Builder {
    /// Starts a function, standing in its entry block.
    pub fn new(name: impl Into<String>, params: &[Type], results: &[Type]) -> Builder {
        let mut function =
            Function { name: name.into(), results: results.into(), ..Function::default() };
        let current = function.new_block();
        let mut builder = Builder { function, current, handler: None, site: Site::NONE };
        for &ty in params {
            builder.block_param(current, ty);
        }
        builder
    }

    /// The finished function. A block that was given no terminator is taken to be unreachable.
    pub fn finish(self) -> Function {
        self.function
    }

    /// The function's parameter at `index`.
    pub fn param(&self, index: usize) -> Value {
        self.function.params()[index]
    }

    pub fn type_of(&self, value: Value) -> Type {
        self.function.type_of(value)
    }

    /// Sets the position of the calls and throws that follow, and returns the one before.
    pub fn set_site(&mut self, site: Site) -> Site {
        std::mem::replace(&mut self.site, site)
    }

    /// A new block without parameters.
    pub fn block(&mut self) -> Block {
        self.function.new_block()
    }

    /// A new block that is expected to run rarely.
    pub fn cold_block(&mut self) -> Block {
        let block = self.block();
        self.function[block].cold = true;
        block
    }

    /// Appends a parameter to `block`.
    pub fn block_param(&mut self, block: Block, ty: Type) -> Value {
        self.function.new_param(block, ty)
    }

    /// Continues at the end of `block`, which has no terminator yet.
    pub fn switch_to(&mut self, block: Block) {
        self.current = block;
    }

    pub fn current_block(&self) -> Block {
        self.current
    }

    /// A new variable. It must be set before it is read.
    pub fn variable(&mut self, ty: Type) -> Variable {
        self.function.new_variable(ty)
    }

    pub fn get(&mut self, variable: Variable) -> Value {
        self.inst(self.function.variables[variable.index()], Op::Get(variable), &[])
    }

    pub fn set(&mut self, variable: Variable, value: Value) {
        self.effect(Op::Set(variable), &[value]);
    }

    /// The value of type `ty` with these bits.
    pub fn constant(&mut self, ty: Type, bits: u64) -> Value {
        self.inst(ty, Op::Const(ty.truncate(bits)), &[])
    }

    pub fn bool(&mut self, value: bool) -> Value {
        self.constant(Type::Bool, value.into())
    }

    pub fn i32(&mut self, value: i32) -> Value {
        self.constant(Type::I32, value as u64)
    }

    pub fn i64(&mut self, value: i64) -> Value {
        self.constant(Type::I64, value as u64)
    }

    pub fn f64(&mut self, value: f64) -> Value {
        self.constant(Type::F64, value.to_bits())
    }

    pub fn null(&mut self) -> Value {
        self.constant(Type::Ref, 0)
    }

    /// An operation whose result has the type of its operand.
    pub fn unary(&mut self, op: Unary, value: Value) -> Value {
        self.inst(self.type_of(value), Op::Unary(op), &[value])
    }

    /// See [`Unary::Convert`].
    pub fn convert(&mut self, value: Value, to: Type) -> Value {
        self.inst(to, Op::Unary(Unary::Convert), &[value])
    }

    /// See [`Unary::Bitcast`].
    pub fn bitcast(&mut self, value: Value, to: Type) -> Value {
        self.inst(to, Op::Unary(Unary::Bitcast), &[value])
    }

    pub fn binary(&mut self, op: Binary, left: Value, right: Value) -> Value {
        self.inst(op.result(self.type_of(left)), Op::Binary(op), &[left, right])
    }

    pub fn compare(&mut self, op: Compare, left: Value, right: Value) -> Value {
        self.inst(Type::Bool, Op::Compare(op), &[left, right])
    }

    pub fn select(&mut self, condition: Value, if_true: Value, if_false: Value) -> Value {
        self.inst(self.type_of(if_true), Op::Select, &[condition, if_true, if_false])
    }

    /// Allocates an object, with one value for each field of `layout`.
    pub fn new_object(&mut self, layout: Arc<Layout>, fields: &[Value]) -> Value {
        self.inst(Type::Ref, Op::New(layout), fields)
    }

    pub fn load(&mut self, object: Value, field: Field) -> Value {
        self.inst(field.ty, Op::Load(field), &[object])
    }

    pub fn store(&mut self, object: Value, field: Field, value: Value) {
        self.effect(Op::Store(field), &[object, value]);
    }

    /// Reads a root outside the heap that never changes once it points to an object.
    pub fn load_once(&mut self, address: usize) -> Value {
        let address = self.constant(Type::Ref, address as u64);
        self.load(address, Field { class: Field::ONCE, offset: 0, ty: Type::Ref, frozen: false })
    }

    /// Whether `object`, which is not null, is of exactly this class.
    pub fn is_instance(&mut self, object: Value, class: ClassId) -> Value {
        let actual = self.inst(Type::I32, Op::ClassOf, &[object]);
        let expected = self.constant(Type::I32, class.0.into());
        self.compare(Compare::Eq, actual, expected)
    }

    /// Whether the class of `object`, which is not null, implements `interface`.
    pub fn implements(&mut self, object: Value, interface: InterfaceId) -> Value {
        self.inst(Type::Bool, Op::Implements(interface), &[object])
    }

    /// See [`Op::Address`].
    pub fn address(&mut self, function: FuncId) -> Value {
        self.inst(Type::I64, Op::Address(function), &[])
    }

    /// Calls a function whose results have the types `results`.
    pub fn call(&mut self, function: FuncId, args: &[Value], results: &[Type]) -> Values {
        self.invoke(Callee::Direct(function), args, results)
    }

    /// Calls the method that the class of `args[0]` has for `selector`.
    pub fn call_interface(
        &mut self,
        selector: Selector,
        args: &[Value],
        results: &[Type],
    ) -> Values {
        self.invoke(Callee::Interface(selector), args, results)
    }

    /// Calls the runtime. The thread's context is passed before `args`.
    pub fn call_native(&mut self, native: Native, args: &[Value]) -> Option<Value> {
        if native.throws {
            return self.invoke(Callee::Native(native), args, native.result.as_slice()).pop();
        }
        let result = native.result.map(|ty| self.function.new_value(ty));
        self.function[self.current].insts.push(Inst::new(result, Op::Native(native), args));
        result
    }

    pub fn jump(&mut self, target: Block, args: &[Value]) {
        self.terminate(Terminator::Jump(target, args.into()));
    }

    /// Goes to one of two blocks without parameters.
    pub fn branch(&mut self, condition: Value, if_true: Block, if_false: Block) {
        let edges = [if_true, if_false].map(|target| {
            let edge = self.block();
            self.function[edge].terminator = Terminator::jump(target);
            edge
        });
        self.terminate(Terminator::Branch(condition, edges));
    }

    /// Goes to `otherwise` unless `condition` holds, and else carries on.
    pub fn ensure(&mut self, condition: Value, otherwise: Block) {
        let next = self.block();
        self.branch(condition, next, otherwise);
        self.switch_to(next);
    }

    pub fn ret(&mut self, results: &[Value]) {
        self.terminate(Terminator::Return(results.into()));
    }

    /// Ends a block whose end is never reached.
    pub fn unreachable(&mut self) {
        self.terminate(Terminator::Unreachable);
    }

    /// A new handler, nested in the current one.
    ///
    /// With `catches_limits`, it also receives a [`ThrowKind::Limit`] from the calls made under it,
    /// which are then slower and never inlined. Any handler must rethrow the kinds it does not know.
    pub fn handler(&mut self, catches_limits: bool) -> Handler {
        let block = self.block();
        let thrown = self.thrown_params(block);
        let guarded = catches_limits || self.handler.is_some_and(|outer| outer.guarded);
        Handler { block, thrown, guarded }
    }

    /// Makes `handler` the current one, and returns the one before.
    pub fn set_handler(&mut self, handler: Option<Handler>) -> Option<Handler> {
        std::mem::replace(&mut self.handler, handler)
    }

    /// Whether `thrown` is of this kind.
    pub fn is_kind(&mut self, thrown: Thrown, kind: ThrowKind) -> Value {
        let expected = self.i32(kind as i32);
        self.compare(Compare::Eq, thrown.kind, expected)
    }

    /// Throws the `Ref` `value` from the current site.
    pub fn throw(&mut self, kind: ThrowKind, value: Value) {
        let kind = self.i32(kind as i32);
        let origin = self.inst(Type::I32, Op::Origin(self.site), &[]);
        self.rethrow(Thrown { kind, value, origin });
    }

    /// Passes on a throw with its stack trace.
    pub fn rethrow(&mut self, thrown: Thrown) {
        let args = [thrown.kind, thrown.value, thrown.origin];
        match self.handler {
            Some(handler) => self.jump(handler.block, &args),
            None => self.terminate(Terminator::Throw(args)),
        }
    }

    /// Appends any instruction that has a result.
    pub fn inst(&mut self, ty: Type, op: Op, args: &[Value]) -> Value {
        self.function.push(self.current, ty, op, args)
    }

    /// Appends any instruction that has no result.
    pub fn effect(&mut self, op: Op, args: &[Value]) {
        self.function[self.current].insts.push(Inst::new(None, op, args));
    }

    fn invoke(&mut self, callee: Callee, args: &[Value], results: &[Type]) -> Values {
        let next = self.block();
        let results = results.iter().map(|&ty| self.block_param(next, ty)).collect();
        let catch = self.handler.map(|handler| {
            let catch = self.block();
            self.thrown_params(catch);
            let args = self.function[catch].params.clone();
            self.function[catch].terminator = Terminator::Jump(handler.block, args);
            catch
        });
        let guarded = self.handler.is_some_and(|handler| handler.guarded);
        let invoke = Invoke { catch, guarded, site: self.site, ..Invoke::new(callee, args, next) };
        self.function[self.current].terminator = Terminator::Invoke(Box::new(invoke));
        self.current = next;
        results
    }

    fn thrown_params(&mut self, block: Block) -> Thrown {
        let [kind, value, origin] = THROWN.map(|ty| self.block_param(block, ty));
        Thrown { kind, value, origin }
    }

    fn terminate(&mut self, terminator: Terminator) {
        self.function[self.current].terminator = terminator;
        self.current = self.block();
    }
}
