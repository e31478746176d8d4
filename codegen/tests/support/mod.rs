//! A program given as a list of functions, and a runtime to run it in.

use l42_codegen::mir::{self, FuncId, Function, InterfaceId, Selector};
use l42_codegen::{Jit, Options, Source, Tiering};
use l42_runtime::{
    Class, ClassId, Field, Host, HostFailure, HostObject, HostValue, Runtime, Shape,
};
use std::sync::Arc;

/// The number of the first class of [`runtime`].
pub const FIRST_CLASS: u32 = ClassId::FIRST_DEFINED.0;

/// Selector `s` of the class `FIRST_CLASS + c` is function `s + c`, and that class implements the
/// interfaces whose numbers are as even or odd as `c`. Four classes have methods.
pub struct Program(pub Vec<Function>);

impl Source for Program {
    fn lower(&self, function: FuncId) -> Function {
        self.0[function.index()].clone()
    }

    fn resolve(&self, class: mir::ClassId, selector: Selector) -> Option<FuncId> {
        class.0.checked_sub(FIRST_CLASS).map(|index| FuncId(selector.0 + index))
    }

    fn implements(&self, class: mir::ClassId, interface: InterfaceId) -> bool {
        (class.0 + FIRST_CLASS + interface.0).is_multiple_of(2)
    }

    fn classes(&self) -> Vec<mir::ClassId> {
        (FIRST_CLASS..FIRST_CLASS + 4).map(mir::ClassId).collect()
    }
}

pub fn jit(functions: &[Function], tiering: Tiering) -> Jit {
    Jit::new(
        Arc::new(Program(functions.to_vec())),
        Options { tiering, verify: true, ..Options::default() },
    )
}

/// A runtime with these classes, numbered from [`FIRST_CLASS`].
pub fn runtime(options: l42_runtime::Options, classes: Vec<Class>) -> Arc<Runtime> {
    // qemu keeps a record of each page that was ever mapped, and the default heap maps gigabytes.
    let heap_limit = options.heap_limit.or(Some(256 << 20));
    let runtime = Runtime::new(Arc::new(NoHost), l42_runtime::Options { heap_limit, ..options });
    for (index, class) in classes.into_iter().enumerate() {
        let id = runtime.reserve_class();
        assert_eq!(id.0, FIRST_CLASS + index as u32);
        runtime.define_class(id, class);
    }
    runtime
}

/// A class with fields of these shapes.
pub fn record(shapes: &[Shape]) -> Class {
    let fields = shapes.iter().map(|&shape| Field { name: "field".into(), shape });
    Class { fields: fields.collect(), ..Class::default() }
}

struct NoHost;

impl Host for NoHost {
    fn call(&self, _: u32, _: Vec<HostValue>) -> Result<HostValue, HostFailure> {
        Ok(HostValue::Void)
    }

    fn class_name(&self, class: ClassId) -> String {
        format!("C{}", class.0)
    }

    fn position(&self, _: &dyn HostObject) -> (u32, String) {
        (0, String::new())
    }
}
