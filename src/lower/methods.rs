//! What a method of a class is, with its types resolved.

use std::sync::OnceLock;

use l42_codegen::mir::{self, FuncId};
use l42_runtime::natives::Operation;

use super::classes::{Class, Classes, Ty};
use crate::library::{Expr, ExprKind, Mdf, Method};
use crate::meta::Operator;
use crate::names::{Selector, Symbol};
use crate::plugin::Declaration;
use crate::program::Program;
use crate::symbol;
use crate::typing::Wrapper;
use crate::typing::native::{self, Native};

pub struct Callee {
    pub class: &'static Class,
    pub method: &'static Method,
    pub implementation: Implementation,
    /// The types of the receiver and the parameters, as declared.
    pub parameters: Vec<Ty>,
    pub result: Ty,
    pub exceptions: Vec<Ty>,
    /// The number of nodes in the body, if it is small and has no loop.
    pub inline_size: Option<usize>,
    /// The function for calls that pass no placeholder, and the one for those that may.
    pub(super) functions: [OnceLock<FuncId>; 2],
    /// The same for calls through an interface.
    pub(super) selectors: [OnceLock<mir::Selector>; 2],
    /// For a comparison in an interface, the classes that need no call for it.
    pub(super) marked: OnceLock<mir::InterfaceId>,
    /// The function that runs the 42 body of a cached method.
    pub(super) uncached: OnceLock<FuncId>,
    /// The function that calls it on an object.
    pub(super) asked: OnceLock<FuncId>,
    /// The function that fills the lazy cache.
    pub(super) filler: OnceLock<FuncId>,
    /// The address that a hosted operation or a plugin's helper takes as its first word.
    pub(super) site: OnceLock<u64>,
}

pub enum Implementation {
    Code(&'static Expr),
    Wrapped(Wrapper, &'static Expr),
    /// The class of the receiver decides.
    Interface,
    Factory,
    Getter(Symbol),
    Setter(Symbol),
    Runtime(&'static Operation),
    Compiler(Operator),
    /// A plugin, or else the body.
    Plugin(Declaration<'static>, &'static Expr),
}

/// The most nodes that a body may have to be inlined while it is lowered.
const INLINE_SIZE: usize = 20;

impl Callee {
    pub fn selector(&self) -> Selector {
        self.method.header.selector
    }

    /// Why a method that has no code here cannot run.
    pub fn refusal(&self) -> String {
        format!("{}.{} has no body", self.class.place(), self.selector())
    }

    /// `this`, then the names of the parameters.
    pub fn names(&self) -> impl Iterator<Item = Symbol> + use<> {
        [symbol!("this")].into_iter().chain(self.selector().parameters().iter().copied())
    }
}

impl Classes {
    pub fn callee(
        &mut self,
        program: &Program,
        class: &'static Class,
        selector: Selector,
    ) -> Option<&'static Callee> {
        if let Some(callee) = self.callees.get(&(class.id, selector)) {
            return Some(callee);
        }
        let method: &'static Method = class.library().method(selector)?;
        let header = &method.header;
        let mut parameters = vec![class.seen_as(header.receiver)];
        parameters.extend(header.parameters.iter().map(|ty| self.ty(program, class, ty)));
        let callee: &'static Callee = Box::leak(Box::new(Callee {
            class,
            method,
            implementation: implementation(program, class, method),
            parameters,
            result: self.ty(program, class, &header.result),
            exceptions: header.exceptions.iter().map(|ty| self.ty(program, class, ty)).collect(),
            inline_size: method.body.as_deref().and_then(inline_size),
            functions: Default::default(),
            selectors: Default::default(),
            marked: OnceLock::new(),
            uncached: OnceLock::new(),
            asked: OnceLock::new(),
            filler: OnceLock::new(),
            site: OnceLock::new(),
        }));
        self.callees.insert((class.id, selector), callee);
        Some(callee)
    }
}

fn implementation(program: &Program, class: &Class, method: &'static Method) -> Implementation {
    let header = &method.header;
    let Some(body) = method.body.as_deref() else {
        return match header.receiver {
            _ if class.is_interface() => Implementation::Interface,
            Mdf::Class => Implementation::Factory,
            _ if header.parameters.is_empty() => {
                Implementation::Getter(header.selector.field_name())
            }
            _ => Implementation::Setter(header.selector.field_name()),
        };
    };
    if let Some(wrapper) = Wrapper::of(method) {
        return Implementation::Wrapped(wrapper, body);
    }
    // A native method whose classes are not the native ones runs its 42 body.
    match native::operation(program, class.place(), class.library(), method) {
        Ok(Some(Native::Runtime(operation))) => Implementation::Runtime(operation),
        Ok(Some(Native::Compiler(operator))) => Implementation::Compiler(operator),
        Ok(Some(Native::Plugin(declaration))) => Implementation::Plugin(declaration, body),
        Ok(None) | Err(_) => Implementation::Code(body),
    }
}

fn inline_size(body: &Expr) -> Option<usize> {
    fn count(expr: &Expr, size: &mut usize) {
        *size += if matches!(expr.kind, ExprKind::Loop(_)) { INLINE_SIZE + 1 } else { 1 };
        if *size <= INLINE_SIZE {
            expr.for_each_child(&mut |child| count(child, size));
        }
    }
    let mut size = 0;
    count(body, &mut size);
    (size <= INLINE_SIZE).then_some(size)
}
