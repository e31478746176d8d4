//! Lowering ahead of time: the methods of whole classes, and all that a main can reach.

use std::sync::Mutex;

use l42_codegen::Source;
use l42_codegen::mir::{self, FuncId, Function, InterfaceId};
use l42_runtime::ClassId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::classes::Class;
use super::{Key, Lowering};
use crate::names::lock;
use crate::program::Program;

/// The lowered form of a program to which nothing will be added.
pub struct Closed {
    functions: Mutex<Vec<Key>>,
    classes: Vec<ClassId>,
    methods: FxHashMap<(ClassId, mir::Selector), FuncId>,
    members: FxHashSet<(ClassId, InterfaceId)>,
}

impl Lowering {
    /// The function of each method of `class` that has a body.
    pub fn methods_of(&mut self, program: &Program, class: &'static Class) -> Vec<FuncId> {
        let implemented = class.library().methods.values().filter(|method| method.body.is_some());
        let function = |selector| {
            let callee = self.classes.callee(program, class, selector)?;
            Some(self.method(callee, false))
        };
        implemented.map(|method| method.header.selector).filter_map(function).collect()
    }

    /// Lowers every function that has been named, and all that those can call. It must be done
    /// while their classes are still in `program`. The result is each class's [`Lowering::to_s`].
    pub fn lower_all(&mut self, program: &Program) -> Vec<(ClassId, FuncId)> {
        let mut next = 0;
        loop {
            while let Some(key) = self.functions.get(next) {
                if !matches!(key, Key::Lowered(_)) {
                    let function = self.lower(program, FuncId(next as u32));
                    self.functions[next] = Key::Lowered(Box::new(function));
                }
                next += 1;
            }
            let mut printers = Vec::new();
            for class in self.classes.runnable().to_vec() {
                for selector in 0..self.selectors.len() as u32 {
                    self.resolve(program, class, mir::Selector(selector));
                }
                printers.extend(self.printer_of(program, class).map(|function| (class, function)));
            }
            if next == self.functions.len() {
                return printers;
            }
        }
    }

    /// Takes the functions, after [`Lowering::lower_all`].
    pub fn close(&mut self) -> Closed {
        let classes = self.classes.runnable().to_vec();
        let interfaces = || (0..self.classes.interface_count() as u32).map(InterfaceId);
        let pairs = classes.iter().flat_map(|&class| interfaces().map(move |it| (class, it)));
        let members = pairs.filter(|&(class, it)| self.implements(class, it)).collect();
        let functions = Mutex::new(std::mem::take(&mut self.functions));
        Closed { functions, classes, methods: std::mem::take(&mut self.resolved), members }
    }
}

impl Source for Closed {
    fn lower(&self, function: FuncId) -> Function {
        match std::mem::take(&mut lock(&self.functions)[function.index()]) {
            Key::Lowered(function) => *function,
            _ => unreachable!("every function was lowered, and is asked for once"),
        }
    }

    fn resolve(&self, class: mir::ClassId, selector: mir::Selector) -> Option<FuncId> {
        self.methods.get(&(ClassId(class.0), selector)).copied()
    }

    fn implements(&self, class: mir::ClassId, interface: InterfaceId) -> bool {
        self.members.contains(&(ClassId(class.0), interface))
    }

    fn classes(&self) -> Vec<mir::ClassId> {
        self.classes.iter().map(|class| mir::ClassId(class.0)).collect()
    }
}
