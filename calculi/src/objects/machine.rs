//! Runs a program: its classes go to the runtime, and its methods to the JIT.

use std::collections::HashMap;
use std::sync::Arc;

use l42_codegen::mir::{self, FuncId, InterfaceId, Selector, ThrowKind};
use l42_codegen::{Jit, Options, Source};
use l42_runtime::{Class, ClassId, Field, Host, HostFailure, HostObject, HostValue};
use l42_runtime::{Kind, Runtime, Shape, Site, Word};

use super::{Message, Program, emit};
use crate::{Error, Failure};

/// The stack that compiled code may use. No call is a tail call, so it bounds every loop.
const STACK_BYTES: usize = 256 << 20;

/// Methods have the numbers after it.
const MAIN: FuncId = FuncId(0);

/// A program, and what the runtime has made of it.
pub struct Machine {
    pub program: Program,
    pub runtime: Arc<Runtime>,
    /// The class of each literal.
    pub classes: Vec<mir::ClassId>,
    literals: HashMap<mir::ClassId, usize>,
    /// The first argument of every native operation. None that is used here reads it.
    pub site: Word,
}

/// Compiles and runs `program`, and gives the text that it computes.
pub fn run(program: Program, options: Options) -> Result<String, Failure> {
    let machine = Arc::new(Machine::new(program));
    let jit = Jit::new(machine.clone(), options);
    machine.runtime.enter(|context| match jit.run(context, MAIN) {
        Ok(text) => Ok(context.text(text)),
        Err(throw) => {
            let message = context.text(throw.value);
            let stop = |site: &mir::Site| machine.program.stops.get(site.index().checked_sub(1)?);
            Err(Failure::Stopped(match throw.kind {
                ThrowKind::Limit if message.starts_with("StackOverflow") => {
                    Error::new(None, "the stack overflowed").help("a recursion may never end")
                }
                ThrowKind::Limit => Error::new(None, "the heap is full"),
                _ => Error::new(throw.trace.iter().find_map(stop).copied(), message),
            }))
        }
    })
}

impl Machine {
    fn new(program: Program) -> Machine {
        let options = l42_runtime::Options { stack_size: Some(STACK_BYTES), ..Default::default() };
        let runtime = Runtime::new(Arc::new(NoHost), options);
        let define = |class| {
            let id = runtime.reserve_class();
            runtime.define_class(id, class);
            id
        };
        let field = Field { name: String::new(), shape: Shape::Interface };
        let classes = program.literals.iter().map(|literal| {
            let fields = vec![field.clone(); literal.captures.len()];
            mir::ClassId(define(Class { fields, ..Class::default() }).0)
        });
        let classes: Vec<_> = classes.collect();
        let integer = define(Class { kind: Some(Kind::BigRational), ..Class::default() });
        let literals = classes.iter().copied().zip(0..).collect();
        let site = runtime.site(Site::new(integer, integer));
        Machine { program, runtime, classes, literals, site }
    }
}

impl Source for Machine {
    fn lower(&self, function: FuncId) -> mir::Function {
        match function.index().checked_sub(1) {
            None => emit::main(self),
            Some(method) => emit::method(self, method),
        }
    }

    fn resolve(&self, class: mir::ClassId, selector: Selector) -> Option<FuncId> {
        let literal = &self.program.literals[*self.literals.get(&class)?];
        literal.methods.get(&Message(selector.0)).map(|&method| FuncId(method as u32 + 1))
    }

    /// Each message has an interface, which the objects that answer it implement.
    fn implements(&self, class: mir::ClassId, interface: InterfaceId) -> bool {
        self.resolve(class, Selector(interface.0)).is_some()
    }
}

/// The calculi have no values that the compiler owns, so the runtime has nothing to ask.
struct NoHost;

impl Host for NoHost {
    fn call(&self, _: u32, _: Vec<HostValue>) -> Result<HostValue, HostFailure> {
        Ok(HostValue::Void)
    }

    fn class_name(&self, _: ClassId) -> String {
        String::new()
    }

    fn position(&self, _: &dyn HostObject) -> (u32, String) {
        (0, String::new())
    }
}
