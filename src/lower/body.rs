//! The state of one function being lowered, and the expressions that need no more than that.

use l42_codegen::mir::{self, Builder, Site, ThrowKind, Values, Variable};
use rustc_hash::FxHashMap;

use super::Lowering;
use super::blocks::OpenBlock;
use super::classes::{Class, Ty};
use super::methods::Callee;
use super::records::Record;
use super::sites::Position;
use super::throws::Guard;
use crate::library::{Expr, ExprKind, Mdf, Throw};
use crate::names::{Path, Place, Symbol};
use crate::program::Program;
use crate::source::Span;

/// A function under construction.
pub struct Body<'a> {
    pub lowering: &'a mut Lowering,
    pub program: &'a Program,
    pub mir: Builder,
    /// The method whose code is being read. Inlining changes it.
    pub frame: Frame,
    /// The variables in scope, by the depth of their frame and their name.
    locals: FxHashMap<(u32, Symbol), Local>,
    /// The blocks whose declarations are being lowered, outermost first.
    pub open: Vec<OpenBlock<'a>>,
    /// The catches in force, outermost first.
    pub guards: Vec<Guard>,
    /// How many more nodes may be inlined into the outermost inlined call.
    pub fuel: usize,
    /// The position of the call being lowered.
    pub span: Span,
}

#[derive(Clone, Copy)]
pub struct Frame {
    /// What paths are relative to. `None` in code that has no source.
    pub place: Option<Place>,
    /// `None` outside a method.
    pub callee: Option<&'static Callee>,
    /// The call that was inlined to get here.
    pub caller: Site,
    pub depth: u32,
}

/// A value, with a type that may be more precise than the declared one.
#[derive(Clone)]
pub struct Operand {
    pub ty: Ty,
    pub values: Values,
}

#[derive(Clone)]
pub enum Local {
    Fixed(Operand),
    Var(Ty, Vec<Variable>),
    /// The builder of a literal, which is only ever asked for this string.
    Literal(Operand),
}

/// What becomes of the value of an expression.
#[derive(Clone, Copy)]
pub enum Use {
    /// It is kept. Branches that meet convert it to this type.
    Value(Ty),
    /// Each branch throws its own value, whose class is then more often known.
    Thrown(Throw, Site),
}

/// The result of lowering code: `None` if control never gets past it.
pub type Flow<T = Operand> = Option<T>;

impl Operand {
    pub fn new(ty: Ty, values: &[mir::Value]) -> Operand {
        Operand { ty, values: values.into() }
    }
}

impl Local {
    pub fn ty(&self) -> Ty {
        match self {
            Local::Fixed(operand) | Local::Literal(operand) => operand.ty,
            Local::Var(ty, _) => *ty,
        }
    }
}

impl Frame {
    /// Where every function starts.
    pub const OUTSIDE: Frame = Frame { place: None, callee: None, caller: Site::NONE, depth: 0 };

    pub fn of_method(callee: &'static Callee, caller: Site, depth: u32) -> Frame {
        Frame { place: Some(callee.class.place()), callee: Some(callee), caller, depth }
    }
}

impl<'a> Body<'a> {
    pub fn new(lowering: &'a mut Lowering, program: &'a Program, mir: Builder) -> Body<'a> {
        let (locals, open, guards) = Default::default();
        let frame = Frame::OUTSIDE;
        Body { lowering, program, mir, frame, locals, open, guards, fuel: 0, span: Span::NONE }
    }

    pub fn expr(&mut self, expr: &'a Expr, usage: Use) -> Flow {
        let operand = match &expr.kind {
            ExprKind::Var(name) => self.variable(*name)?,
            ExprKind::Class(path, _) => {
                let class = self.class(*path);
                self.class_operand(class)
            }
            ExprKind::Void => self.void(),
            ExprKind::Library(library) => self.library_literal(library),
            ExprKind::Call(call) => return self.call(expr, call, usage),
            ExprKind::Text { builder, text } => self.text(*builder, text, expr.span)?,
            ExprKind::Loop(body) => return self.repeat(body),
            ExprKind::Throw(throw, value) => {
                let site = if *throw == Throw::Return { Site::NONE } else { self.site(expr.span) };
                return self.expr(value, Use::Thrown(*throw, site));
            }
            ExprKind::Assign(name, value) => self.assign(*name, value)?,
            ExprKind::Block(block) => return self.block(block, usage),
        };
        self.deliver(operand, usage)
    }

    /// Lowers `expr` to exactly the representation of `ty`.
    pub fn value(&mut self, expr: &'a Expr, ty: Ty) -> Flow<Values> {
        let operand = self.expr(expr, Use::Value(ty))?;
        Some(self.convert(operand, ty))
    }

    pub fn deliver(&mut self, operand: Operand, usage: Use) -> Flow {
        match usage {
            Use::Value(_) => Some(operand),
            Use::Thrown(throw, site) => self.throw(throw, operand, site),
        }
    }

    pub fn void(&self) -> Operand {
        Operand::new(self.lowering.classes.void.seen_as(Mdf::Imm), &[])
    }

    /// The class that `path` names in the current frame.
    pub fn class(&mut self, path: Path) -> &'static Class {
        let classes = &mut self.lowering.classes;
        match self.frame.callee {
            Some(callee) => classes.resolve(self.program, callee.class, path),
            None => classes.at(self.program, self.frame.place.unwrap_or(Place::TOP).resolve(path)),
        }
    }

    pub fn record(&mut self, class: &'static Class) -> &'static Record {
        self.lowering.classes.record(self.program, class)
    }

    /// The position `span` of the current frame, for stack traces.
    pub fn site(&mut self, span: Span) -> Site {
        let Frame { place: Some(place), callee, caller, .. } = self.frame else {
            return Site::NONE;
        };
        let selector = callee.map(Callee::selector);
        self.lowering.sites.add(Position { span, place, selector }, caller)
    }

    pub fn local(&self, name: Symbol) -> Option<&Local> {
        self.locals.get(&(self.frame.depth, name))
    }

    pub fn bind(&mut self, name: Symbol, local: Local) {
        self.locals.insert((self.frame.depth, name), local);
    }

    pub fn unbind(&mut self, name: Symbol) {
        self.locals.remove(&(self.frame.depth, name));
    }

    pub fn variable(&mut self, name: Symbol) -> Flow {
        match self.locals.get(&(self.frame.depth, name)) {
            Some(Local::Fixed(operand) | Local::Literal(operand)) => Some(operand.clone()),
            Some(Local::Var(ty, variables)) => {
                let values = variables.iter().map(|&variable| self.mir.get(variable)).collect();
                Some(Operand { ty: *ty, values })
            }
            None => self.placeholder(name),
        }
    }

    /// Ends the run with a non-deterministic error, as the reference does for a platform failure.
    pub fn fail<T>(&mut self, message: &str) -> Flow<T> {
        let message = self.string(message);
        self.prepare_call(&[]);
        self.mir.throw(ThrowKind::Limit, message);
        None
    }

    fn assign(&mut self, name: Symbol, value: &'a Expr) -> Flow {
        let Some(Local::Var(ty, variables)) = self.local(name).cloned() else {
            return self.fail(&format!("`{name}` cannot be updated"));
        };
        for (variable, value) in variables.into_iter().zip(self.value(value, ty)?) {
            self.mir.set(variable, value);
        }
        Some(self.void())
    }

    fn repeat(&mut self, body: &'a Expr) -> Flow {
        let head = self.mir.block();
        self.mir.jump(head, &[]);
        self.mir.switch_to(head);
        self.expr(body, Use::Value(self.void().ty))?;
        self.mir.jump(head, &[]);
        None
    }
}
