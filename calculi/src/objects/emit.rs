//! From objects to MIR.
//!
//! Every value is a `Ref`. An integer is the runtime's number: the word `2n + 1` while it is small,
//! and a heap object beyond that. A captured variable is a field of the method's receiver.

use std::collections::HashMap;
use std::sync::Arc;

use l42_codegen::mir::{self, Binary, Block, Compare, Type, Value};
use l42_runtime::{Kind, abi, natives};

use super::machine::Machine;
use super::{Expr, Message, Operator, Var};

pub fn main(machine: &Machine) -> mir::Function {
    let builder = mir::Builder::new("main", &[], &[Type::Ref]);
    Emitter { machine, builder, locals: HashMap::new(), owner: None }.finish(&machine.program.main)
}

pub fn method(machine: &Machine, index: usize) -> mir::Function {
    let (owner, method) = &machine.program.methods[index];
    let this = machine.program.literals[*owner].this;
    let parameters: Vec<_> = [this].into_iter().chain(method.parameter).collect();
    let name = format!("object{owner}.method{}", method.message.0);
    let builder = mir::Builder::new(name, &vec![Type::Ref; parameters.len()], &[Type::Ref]);
    let locals = parameters.into_iter().zip((0..).map(|index| builder.param(index))).collect();
    Emitter { machine, builder, locals, owner: Some(*owner) }.finish(&method.body)
}

struct Emitter<'a> {
    machine: &'a Machine,
    builder: mir::Builder,
    locals: HashMap<Var, Value>,
    /// The literal that the method belongs to.
    owner: Option<usize>,
}

impl Emitter<'_> {
    fn finish(mut self, body: &Expr) -> mir::Function {
        let result = self.expr(body);
        self.builder.ret(&[result]);
        self.builder.finish()
    }

    fn expr(&mut self, expr: &Expr) -> Value {
        let runtime = &self.machine.runtime;
        match expr {
            Expr::Var(var) => self.variable(*var),
            Expr::Integer(value) => {
                let word = runtime.constant_number(&value.to_string());
                self.builder.constant(Type::Ref, word.expect("digits spell a number"))
            }
            Expr::Text(text) => self.builder.constant(Type::Ref, runtime.constant_string(text)),
            Expr::Object(literal) => self.object(*literal),
            Expr::Send(receiver, message, argument) => {
                let words: Vec<_> =
                    [receiver].into_iter().chain(argument).map(|it| self.expr(it)).collect();
                self.builder.call_interface(mir::Selector(message.0), &words, &[Type::Ref])[0]
            }
            Expr::Has(..) | Expr::Arithmetic(Operator::Equal | Operator::Less, _) => {
                let [no, yes] = [0, 1].map(|n| Expr::Integer(n.into()));
                self.choose([(expr, &yes)], &no)
            }
            Expr::Let(bindings, body) => {
                for (var, value) in bindings {
                    let value = self.expr(value);
                    self.locals.insert(*var, value);
                }
                self.expr(body)
            }
            Expr::Choose(arms, last) => {
                self.choose(arms.iter().map(|(test, arm)| (test, arm)), last)
            }
            Expr::Arithmetic(operator, operands) => self.arithmetic(*operator, operands),
            Expr::Digits(integer) => {
                let integer = self.expr(integer);
                self.native(Kind::BigRational, "toS", &[integer], Type::Ref)
            }
            Expr::Join(parts) => parts.iter().fold(self.expr(&Expr::text("")), |text, part| {
                let part = self.expr(part);
                self.native(Kind::String, "OP+", &[text, part], Type::Ref)
            }),
            Expr::Stop(index, reason) => {
                let reason = self.expr(reason);
                let outer = self.builder.set_site(mir::Site(*index as u32 + 1));
                self.builder.throw(mir::ThrowKind::Error, reason);
                self.builder.set_site(outer);
                self.builder.null()
            }
        }
    }

    fn variable(&mut self, var: Var) -> Value {
        if let Some(&value) = self.locals.get(&var) {
            return value;
        }
        let field = self.owner.and_then(|owner| {
            let index = self.machine.program.literals[owner].captures.binary_search(&var).ok()?;
            Some(self.field(owner, index))
        });
        self.builder.load(self.builder.param(0), field.expect("a variable is local or captured"))
    }

    fn field(&self, literal: usize, index: usize) -> mir::Field {
        let offset = abi::PAYLOAD + Type::Ref.size() * index as u32;
        mir::Field { class: self.machine.classes[literal], offset, ty: Type::Ref, frozen: true }
    }

    fn object(&mut self, literal: usize) -> Value {
        let captures = &self.machine.program.literals[literal].captures;
        let values: Vec<_> = captures.iter().map(|&var| self.variable(var)).collect();
        let layout = mir::Layout {
            class: self.machine.classes[literal],
            size: abi::object_size(values.len() as u32),
            fields: (0..values.len()).map(|index| self.field(literal, index)).collect(),
        };
        self.builder.new_object(Arc::new(layout), &values)
    }

    fn choose<'e>(
        &mut self,
        arms: impl IntoIterator<Item = (&'e Expr, &'e Expr)>,
        last: &Expr,
    ) -> Value {
        let (join, result) = self.join(Type::Ref);
        for (test, arm) in arms {
            let otherwise = self.builder.block();
            self.require(test, otherwise);
            let value = self.expr(arm);
            self.builder.jump(join, &[value]);
            self.builder.switch_to(otherwise);
        }
        let value = self.expr(last);
        self.builder.jump(join, &[value]);
        self.builder.switch_to(join);
        result
    }

    /// Goes to `otherwise` unless the value of `test` is 1.
    fn require(&mut self, test: &Expr, otherwise: Block) {
        let holds = match test {
            Expr::Has(var, Message(message)) => {
                let value = self.variable(*var);
                let bits = self.builder.bitcast(value, Type::I64);
                let is_object = self.tag_is(bits, 0);
                self.builder.ensure(is_object, otherwise);
                self.builder.implements(value, mir::InterfaceId(*message))
            }
            Expr::Arithmetic(operator @ (Operator::Equal | Operator::Less), operands) => {
                self.arithmetic(*operator, operands)
            }
            _ => {
                let value = self.expr(test);
                let one = self.builder.constant(Type::Ref, abi::small_integer(1));
                self.builder.compare(Compare::Eq, value, one)
            }
        };
        self.builder.ensure(holds, otherwise);
    }

    /// Inline for small integers, and else by the runtime. A comparison gives a `Bool`.
    fn arithmetic(&mut self, operator: Operator, operands: &[Expr; 2]) -> Value {
        let operands = operands.each_ref().map(|operand| self.expr(operand));
        let [left, right] = operands.map(|value| self.builder.bitcast(value, Type::I64));
        let slow = self.builder.cold_block();
        let tags = self.builder.binary(Binary::And, left, right);
        let both_small = self.tag_is(tags, 1);
        self.builder.ensure(both_small, slow);

        // With `left = 2a + 1` and `right = 2b + 1`, `even` is `2b`.
        let one = self.builder.i64(1);
        let even = self.builder.binary(Binary::Sub, right, one);
        let (name, fast) = match operator {
            Operator::Equal => ("OP==", self.builder.compare(Compare::Eq, left, right)),
            Operator::Less => ("OP<", self.builder.compare(Compare::Lt, left, right)),
            Operator::Add => {
                ("OP+", self.checked(Binary::Add, Binary::AddOverflows, [left, even], slow))
            }
            Operator::Subtract => {
                ("OP-", self.checked(Binary::Sub, Binary::SubOverflows, [left, even], slow))
            }
            Operator::Multiply => {
                let half = self.builder.binary(Binary::Shr, left, one);
                let product = self.checked(Binary::Mul, Binary::MulOverflows, [half, even], slow);
                ("OP*", self.builder.binary(Binary::Or, product, one))
            }
        };
        let is_test = self.builder.type_of(fast) == Type::Bool;
        let fast = if is_test { fast } else { self.builder.bitcast(fast, Type::Ref) };
        let ty = self.builder.type_of(fast);
        let (join, result) = self.join(ty);
        self.builder.jump(join, &[fast]);

        self.builder.switch_to(slow);
        let value = self.native(Kind::BigRational, name, &operands, ty);
        self.builder.jump(join, &[value]);
        self.builder.switch_to(join);
        result
    }

    /// The result of `op`, after going to `slow` if it `overflows`.
    fn checked(&mut self, op: Binary, overflows: Binary, [a, b]: [Value; 2], slow: Block) -> Value {
        let (overflowed, fits) = (self.builder.binary(overflows, a, b), self.builder.block());
        self.builder.branch(overflowed, slow, fits);
        self.builder.switch_to(fits);
        self.builder.binary(op, a, b)
    }

    /// Whether the lowest bit of `bits` is `tag`.
    fn tag_is(&mut self, bits: Value, tag: i64) -> Value {
        let (mask, tag) = (self.builder.i64(1), self.builder.i64(tag));
        let lowest = self.builder.binary(Binary::And, bits, mask);
        self.builder.compare(Compare::Eq, lowest, tag)
    }

    /// A block where branches meet, and the value that they pass to it.
    fn join(&mut self, ty: Type) -> (Block, Value) {
        let block = self.builder.block();
        (block, self.builder.block_param(block, ty))
    }

    /// Calls a pure operation of the runtime.
    fn native(&mut self, kind: Kind, name: &str, operands: &[Value], result: Type) -> Value {
        let operation = natives::find(kind, name).expect("the runtime has arithmetic and texts");
        let native = mir::Native {
            name: operation.name,
            address: operation.address(),
            result: Some(result),
            throws: operation.throws,
            effect: mir::Effect::Pure,
        };
        let site = self.builder.constant(Type::Ref, self.machine.site);
        let words: Vec<_> = [site].iter().chain(operands).copied().collect();
        self.builder.call_native(native, &words).expect("it was given a result type")
    }
}
