//! Lowering: typed CORE to MIR, one function at a time, when the compiler first asks for it.
//!
//! It is a single pass over a body. Every class is final and every variable has a declared type, so
//! each expression's class is known, and with it how its value is held ([`values`]). The sugar of 42
//! is undone on the way: local throws become jumps ([`throws`]), literals become constants
//! ([`literals`]), and fields, native operations and small methods become inline code ([`calls`]).

mod ahead;
mod blocks;
mod body;
mod caches;
mod calls;
mod cases;
pub mod classes;
mod collections;
pub mod constants;
mod equality;
mod fork_join;
mod functions;
pub mod handles;
mod literals;
mod maps;
pub mod methods;
mod natives;
mod numbers;
pub mod plugins;
pub mod records;
pub mod sites;
mod state;
mod strings;
mod throws;
mod values;

use std::sync::Arc;

use l42_codegen::mir::{self, FuncId, Function, InterfaceId};
use l42_runtime::{ClassId, Runtime, Shape, Word};
use rustc_hash::FxHashMap;

use crate::library::Mdf;
use crate::meta::Operator;
use crate::program::Program;
use crate::selector;
use classes::Classes;
use fork_join::{Fork, Ranks};
use methods::Callee;
use sites::Sites;

/// The text of the error for a placeholder in an `Opt`, which has no field to fill later.
pub const FWD_IN_OPTIONAL: &str = "Optional value can not be initialized with a fwd";

/// All that has been numbered so far.
pub struct Lowering {
    pub classes: Classes,
    pub sites: Sites,
    functions: Vec<Key>,
    /// The interface method of each selector, and whether it receives placeholders.
    selectors: Vec<(&'static Callee, bool)>,
    resolved: FxHashMap<(ClassId, mir::Selector), FuncId>,
    operators: Vec<&'static Operator>,
    native_sites: FxHashMap<(ClassId, ClassId), Word>,
}

/// What a function does.
#[derive(Default)]
enum Key {
    /// A method. With `true`, its `fwd` parameters can be placeholders.
    Method(&'static Callee, bool),
    /// A method, with the signature of the interface method that it refines.
    Adapter(&'static Callee, mir::Selector),
    /// The 42 body of a cached method.
    Uncached(&'static Callee),
    /// The same, from an object to a cell.
    Filler(&'static Callee),
    /// A method without parameters, on an object.
    Asked(&'static Callee),
    Branches(&'static Fork, Ranks),
    Lowered(Box<Function>),
    #[default]
    Delivered,
}

impl Lowering {
    pub fn new(runtime: Arc<Runtime>) -> Lowering {
        let (sites, functions, selectors, resolved, operators, native_sites) = Default::default();
        let classes = Classes::new(runtime);
        Lowering { classes, sites, functions, selectors, resolved, operators, native_sites }
    }

    /// The method of the class `class` for an interface call.
    pub fn resolve(
        &mut self,
        program: &Program,
        class: ClassId,
        selector: mir::Selector,
    ) -> Option<FuncId> {
        if let Some(&function) = self.resolved.get(&(class, selector)) {
            return Some(function);
        }
        let (demanded, fwd) = self.selectors[selector.index()];
        let receiver = self
            .classes
            .by_id(class)
            .filter(|class| class.is_subtype(demanded.class) && class.is_current(program))?;
        let callee = self.classes.callee(program, receiver, demanded.selector())?;
        let agrees =
            |own: classes::Ty, other: classes::Ty| own.fwd_if(fwd).is_held_like(other.fwd_if(fwd));
        let fits = agrees(callee.parameters[0], demanded.parameters[0])
            && agrees(callee.result, demanded.result);
        let function =
            if fits { self.method(callee, fwd) } else { self.add(Key::Adapter(callee, selector)) };
        self.resolved.insert((class, selector), function);
        Some(function)
    }

    /// A function from an immutable object of this class to its `toS()`, if that gives a string.
    pub fn printer_of(&mut self, program: &Program, class: ClassId) -> Option<FuncId> {
        let class = self.classes.by_id(class).filter(|class| class.is_current(program))?;
        let callee = self.classes.callee(program, class, selector!("toS"))?;
        let fits =
            Mdf::Imm.is_sub(callee.parameters[0].mdf) && callee.result.shape() == Shape::String;
        fits.then(|| *callee.asked.get_or_init(|| self.add(Key::Asked(callee))))
    }

    pub fn implements(&self, class: ClassId, interface: InterfaceId) -> bool {
        let (interface, mark) = self.classes.interface(interface);
        self.classes.by_id(class).is_some_and(|class| {
            class.is_subtype(interface) && mark.is_none_or(|method| cases::is_marked(class, method))
        })
    }

    fn add(&mut self, key: Key) -> FuncId {
        self.functions.push(key);
        FuncId(self.functions.len() as u32 - 1)
    }

    fn method(&mut self, callee: &'static Callee, fwd: bool) -> FuncId {
        *callee.functions[usize::from(fwd)].get_or_init(|| self.add(Key::Method(callee, fwd)))
    }

    fn uncached(&mut self, callee: &'static Callee) -> FuncId {
        *callee.uncached.get_or_init(|| self.add(Key::Uncached(callee)))
    }

    fn filler(&mut self, callee: &'static Callee) -> FuncId {
        *callee.filler.get_or_init(|| self.add(Key::Filler(callee)))
    }

    fn selector(&mut self, callee: &'static Callee, fwd: bool) -> mir::Selector {
        *callee.selectors[usize::from(fwd)].get_or_init(|| {
            self.selectors.push((callee, fwd));
            mir::Selector(self.selectors.len() as u32 - 1)
        })
    }
}
