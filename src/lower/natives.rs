//! Native operations: inline code where there is some, and else a call to the runtime.
//!
//! Inline code handles the common case only. The rest, errors included, is left to the runtime's
//! own function for the operation, so its behaviour is written once.

use l42_codegen::mir::{self, Effect, Native, Type, Value};
use l42_runtime::natives::{self, Modifier, NativeClass, NativeType, Operation};
use l42_runtime::{ClassId, Kind, Word, abi};

use super::Lowering;
use super::body::{Body, Flow, Operand};
use super::classes::{Class, Ty};
use super::constants::{Constant, OperatorSite};
use super::methods::Callee;
use crate::library::{Lib, Mdf, Throw};
use crate::meta::Operator;
use crate::names::{ClassName, Place};

/// A call to a native operation.
pub struct NativeCall<'a> {
    pub operation: &'static Operation,
    /// The receiver and the arguments, of exactly the declared classes.
    pub arguments: &'a [Operand],
    pub result: Ty,
}

impl NativeCall<'_> {
    /// The only register of the argument with this index.
    pub fn value(&self, index: usize) -> Value {
        self.arguments[index].values[0]
    }

    pub fn gives(&self, value: Value) -> Operand {
        Operand::new(self.result, &[value])
    }
}

impl Body<'_> {
    pub fn native(
        &mut self,
        callee: &'static Callee,
        operation: &'static Operation,
        arguments: Vec<Operand>,
    ) -> Flow {
        if let ("immEquality" | "readEquality", [_, left, right]) = (operation.name, &arguments[..])
            && let Some(equal) = self.flat_equality(left, right, callee.result)
        {
            return Some(equal);
        }
        let arguments = self.as_declared(callee, arguments);
        let call = NativeCall { operation, arguments: &arguments, result: callee.result };
        let inline = match callee.class.kind {
            Some(Kind::Bool) if operation.name == "checkTrue" => {
                Some(self.check_true(call.value(0)))
            }
            Some(Kind::Bool | Kind::Int | Kind::Long | Kind::Double) => self.arithmetic(&call),
            Some(Kind::BigRational) => self.rational(&call),
            Some(Kind::String) => self.string_operation(&call),
            Some(Kind::List) => self.list_operation(&call),
            Some(Kind::HIMap | Kind::HMMap | Kind::HSet) => self.map_operation(&call),
            Some(Kind::Opt) => self.optional_operation(&call),
            _ => None,
        };
        Some(inline.unwrap_or_else(|| self.call_runtime(&call)))
    }

    /// An operation that the compiler implements.
    pub fn hosted(
        &mut self,
        callee: &'static Callee,
        operator: &'static Operator,
        arguments: Vec<Operand>,
    ) -> Flow {
        let site = self.lowering.hosted_site(callee, operator);
        let mut words = vec![self.reference(site)];
        for argument in self.as_declared(callee, arguments) {
            words.push(self.word(argument));
        }
        let (name, address) = (callee.selector().name().as_str(), natives::hosted(words.len() - 1));
        let result = Some(callee.result.word());
        // What an operator gives depends on the running declaration, so it is not pure.
        let native = Native { name, address, result, throws: true, effect: Effect::Reads };
        self.prepare_call(&[]);
        let word = self.mir.call_native(native, &words)?;
        Some(self.operand_of(word, callee.result))
    }

    pub fn call_runtime(&mut self, call: &NativeCall) -> Operand {
        self.call_operation(call.operation, call.arguments, call.result)
    }

    pub fn call_operation(
        &mut self,
        operation: &'static Operation,
        arguments: &[Operand],
        result: Ty,
    ) -> Operand {
        let words = self.operation_words(arguments, result);
        if operation.throws {
            self.prepare_call(&[]);
        }
        let word = self.helper(operation, &words, result.word());
        self.operand_of(word, result)
    }

    /// Goes on only if `condition` holds. Otherwise the operation is known to throw.
    pub fn require(&mut self, condition: Value, call: &NativeCall) {
        self.unless(condition, |body| {
            let words = body.operation_words(call.arguments, call.result);
            let native =
                Native { throws: true, effect: Effect::Reads, ..native(call.operation, None) };
            body.prepare_call(&[]);
            body.mir.call_native(native, &words);
            body.mir.unreachable();
        });
    }

    /// What `fast` computes. It may leave for the block that it is given, which calls the runtime.
    pub fn fast_path(
        &mut self,
        call: &NativeCall,
        fast: impl FnOnce(&mut Self, mir::Block) -> Value,
    ) -> Operand {
        let slow = self.mir.cold_block();
        let value = fast(self, slow);
        let word = self.or_else(value, slow, |body| {
            let result = body.call_runtime(call);
            body.word(result)
        });
        self.operand_of(word, call.result)
    }

    /// Calls a function of the runtime. If it can throw, the call must have been prepared.
    pub fn helper(&mut self, function: &Operation, words: &[Value], result: Type) -> Value {
        let value = self.mir.call_native(native(function, Some(result)), words);
        value.expect("a native with a result type gives a value")
    }

    /// Like [`Body::helper`], for a function without a result.
    pub fn perform(&mut self, function: &Operation, words: &[Value]) {
        self.mir.call_native(native(function, None), words);
    }

    pub fn library_literal(&mut self, library: &Lib) -> Operand {
        let place = self.frame.place.unwrap_or(Place::TOP).child(ClassName::literal());
        let handle = self.constant(Constant::Library(library.clone(), place));
        Operand::new(self.lowering.classes.library.seen_as(Mdf::Imm), &[handle])
    }

    fn as_declared(&mut self, callee: &Callee, arguments: Vec<Operand>) -> Vec<Operand> {
        let convert = |(argument, declared): (Operand, &Ty)| {
            let ty = declared.class.seen_as(argument.ty.mdf);
            Operand { values: self.convert(argument, ty), ty }
        };
        arguments.into_iter().zip(&callee.parameters).map(convert).collect()
    }

    /// The site, the receiver and the arguments.
    fn operation_words(&mut self, arguments: &[Operand], result: Ty) -> Vec<Value> {
        let site = self.lowering.native_site(arguments[0].ty.class, result.class);
        let mut words = vec![self.reference(site)];
        words.extend(arguments.iter().map(|argument| self.word(argument.clone())));
        words
    }

    fn check_true(&mut self, condition: Value) -> Operand {
        let (yes, no) = (self.mir.block(), self.mir.block());
        self.mir.branch(condition, yes, no);
        self.mir.switch_to(no);
        let site = self.site(self.span);
        self.throw::<()>(Throw::Exception, self.void(), site);
        self.mir.switch_to(yes);
        self.void()
    }
}

impl Lowering {
    /// The first word of a call to an operation of the runtime.
    pub fn native_site(&mut self, class: &Class, result: &Class) -> Word {
        let site = self.native_sites.entry((class.id, result.id));
        *site.or_insert_with(|| self.classes.constants.word(Constant::Site(class.id, result.id)))
    }

    /// The first word of a call to the operator `callee`.
    pub fn hosted_site(&mut self, callee: &Callee, operator: &'static Operator) -> Word {
        *callee.site.get_or_init(|| {
            let types: Vec<_> =
                callee.parameters[1..].iter().map(|&ty| native_type(ty).to_string()).collect();
            let (receiver, result) =
                (native_type(callee.parameters[0]).modifier, native_type(callee.result));
            let native = callee.method.native.as_deref().unwrap_or_default();
            let site = OperatorSite {
                class: callee.class.id,
                number: self.operators.len() as u32,
                kind: callee.class.kind.expect("only a native class has operators"),
                name: native.trim().trim_start_matches("trusted:").to_owned(),
                signature: format!("{receiver}({}) -> {result}", types.join(",")),
            };
            self.operators.push(operator);
            self.classes.constants.word(Constant::Operator(site))
        })
    }

    /// The operator that a site gave this number.
    pub fn operator(&self, number: u32) -> &'static Operator {
        self.operators[number as usize]
    }
}

fn native(operation: &Operation, result: Option<Type>) -> Native {
    let effect = match operation.effect {
        abi::Effect::Pure => Effect::Pure,
        abi::Effect::Reads => Effect::Reads,
        abi::Effect::Hidden => Effect::Hidden,
        abi::Effect::Writes => Effect::Writes,
    };
    let (name, address, throws) = (operation.name, operation.address(), operation.throws);
    Native { name, address, result, throws, effect }
}

/// How the runtime is to read a word of type `ty` for the compiler.
fn native_type(ty: Ty) -> NativeType {
    let class = match (ty.class.kind, ty.class.id) {
        _ if ty.mdf == Mdf::Class => NativeClass::Any,
        (Some(kind), _) => NativeClass::Kind(kind),
        (None, ClassId::LIBRARY) => NativeClass::Library,
        (None, ClassId::VOID) => NativeClass::Void,
        (None, _) => NativeClass::Any,
    };
    NativeType {
        modifier: if ty.mdf == Mdf::Class { Modifier::Class } else { Modifier::Imm },
        class,
    }
}
