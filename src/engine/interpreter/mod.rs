//! A plain interpreter of CORE: the oracle for the compiler.
//!
//! It follows the reduction rules one by one, on one thread. Every value carries its class, every
//! call dispatches, every `return` is a throw and every literal is built from its characters. It
//! shares with compiled code only the native operations, and the layout of objects that they read.

mod methods;
mod objects;

use std::cell::{Cell, RefCell};

use l42_codegen::mir::ThrowKind;
use l42_runtime::{Context, Word, helpers};

use super::Shared;
use super::uncaught::Thrown;
use crate::library::{Block, Call, Catch, Expr, ExprKind, Throw, char_selector};
use crate::lower::classes::Class;
use crate::lower::handles::LibraryValue;
use crate::lower::sites::Position;
use crate::names::{ClassName, Path, Place, Selector, Symbol};
use crate::selector;
use crate::source::Span;

pub struct Interpreter<'a> {
    shared: &'a Shared,
    context: &'a Context,
    /// The calls that the latest throw has left, innermost first.
    trace: RefCell<Vec<Position>>,
}

#[derive(Clone, Copy)]
enum Value {
    /// An instance, in the word that its class gives it.
    Instance(&'static Class, Word),
    /// A class object, which is also the instance of a class without fields.
    Class(&'static Class),
    Placeholder(Word),
}

/// How an evaluation ends without a value.
#[derive(Clone, Copy)]
enum Abrupt {
    Throw(Throw, Value),
    /// A non-deterministic error, with its message.
    Limit(Word),
}

type Result<T = Value> = std::result::Result<T, Abrupt>;

/// Values that the collector sees.
struct Slots<'a> {
    values: &'a [Cell<Option<Value>>],
    roots: &'a [Cell<Word>],
}

/// The variables of a block, a catch or a method, inside those that enclose them.
struct Scope<'a> {
    names: &'a [Symbol],
    slots: &'a Slots<'a>,
    outer: Option<&'a Scope<'a>>,
    place: Place,
    /// `None` in a main.
    method: Option<(&'static Class, Selector)>,
}

impl Slots<'_> {
    fn set(&self, index: usize, value: Value) {
        self.values[index].set(Some(value));
        if let Value::Instance(_, word) | Value::Placeholder(word) = value {
            self.roots[index].set(word);
        }
    }

    fn all(&self) -> Vec<Value> {
        self.values.iter().filter_map(Cell::get).collect()
    }
}

impl Scope<'_> {
    fn find(&self, name: Symbol) -> Option<(&Slots<'_>, usize)> {
        let mut scopes = std::iter::successors(Some(self), |scope| scope.outer);
        scopes.find_map(|scope| Some((scope.slots, scope.names.iter().position(|&x| x == name)?)))
    }

    fn position(&self, span: Span) -> Position {
        Position { span, place: self.place, selector: self.method.map(|method| method.1) }
    }
}

impl<'a> Interpreter<'a> {
    pub fn new(shared: &'a Shared, context: &'a Context) -> Interpreter<'a> {
        Interpreter { shared, context, trace: RefCell::default() }
    }

    /// Evaluates a main of the library at `here`.
    pub fn main(&self, here: Place, main: &Expr) -> std::result::Result<Word, Thrown<Position>> {
        let result = self.with_slots(0, |slots| {
            self.expr(&Scope { names: &[], slots, outer: None, place: here, method: None }, main)
        });
        result.map(|library| self.own_word(library)).map_err(|abrupt| self.thrown(abrupt))
    }

    /// What `toS()` gives for `object`, unless it throws.
    pub fn to_s(&self, object: Word) -> Option<Word> {
        self.send(selector!("toS"), &[self.unbox(object)]).ok().map(|text| self.own_word(text))
    }

    fn thrown(&self, abrupt: Abrupt) -> Thrown<Position> {
        let (kind, value) = match abrupt {
            Abrupt::Limit(message) => (ThrowKind::Limit, Ok(message)),
            Abrupt::Throw(Throw::Error, value) => (ThrowKind::Error, self.object(value)),
            Abrupt::Throw(_, value) => (ThrowKind::Exception, self.object(value)),
        };
        match value {
            Ok(value) => Thrown { kind, value, trace: self.trace.take() },
            Err(exhausted) => self.thrown(exhausted),
        }
    }

    fn expr(&self, scope: &Scope, expr: &Expr) -> Result {
        match &expr.kind {
            ExprKind::Var(name) => self.variable(scope, *name),
            ExprKind::Class(path, _) => Ok(Value::Class(self.class(scope, *path))),
            ExprKind::Void => Ok(self.void()),
            ExprKind::Library(library) => {
                let place = scope.place.child(ClassName::literal());
                let handle = self.handle(LibraryValue::new(library.clone(), place));
                Ok(Value::Instance(self.shared.lowering().classes.library, handle))
            }
            ExprKind::Call(call) => self.call(scope, call, expr.span),
            ExprKind::Text { builder, text } => {
                let builder = self.variable(scope, *builder)?;
                for character in text.chars() {
                    match char_selector(character) {
                        Some(selector) => self.send(selector, &[builder])?,
                        None => self.append(builder, character)?,
                    };
                }
                Ok(self.void())
            }
            ExprKind::Loop(body) => loop {
                self.expr(scope, body)?;
            },
            ExprKind::Throw(throw, value) => {
                let value = self.expr(scope, value)?;
                self.trace.replace(vec![scope.position(expr.span)]);
                Err(Abrupt::Throw(*throw, value))
            }
            ExprKind::Assign(name, value) => {
                let value = self.expr(scope, value)?;
                let (slots, index) = scope.find(*name).ok_or_else(|| self.undeclared(*name))?;
                slots.set(index, value);
                Ok(self.void())
            }
            ExprKind::Block(block) => self.block(scope, block, false),
        }
    }

    /// A variable that has no value yet gives a placeholder.
    fn variable(&self, scope: &Scope, name: Symbol) -> Result {
        let (slots, index) = scope.find(name).ok_or_else(|| self.undeclared(name))?;
        if let Some(value) = slots.values[index].get() {
            return Ok(value);
        }
        let placeholder = Value::Placeholder(self.invoke(&helpers::NEW_PLACEHOLDER, &[])?);
        slots.set(index, placeholder);
        Ok(placeholder)
    }

    fn call(&self, scope: &Scope, call: &Call, span: Span) -> Result {
        self.with_slots(call.arguments.len() + 1, |slots| {
            for (index, operand) in [&call.receiver].into_iter().chain(&call.arguments).enumerate()
            {
                slots.set(index, self.expr(scope, operand)?);
            }
            let result = self.send(call.selector, &slots.all());
            result.inspect_err(|_| self.trace.borrow_mut().push(scope.position(span)))
        })
    }

    /// The last declaration of a `forked` block runs first, so that its throw wins.
    fn block(&self, outer: &Scope, block: &Block, forked: bool) -> Result {
        let names: Vec<_> = block.declarations.iter().map(|declaration| declaration.name).collect();
        self.with_slots(names.len(), |slots| {
            let scope = Scope { names: &names, slots, outer: Some(outer), ..*outer };
            let first = if forked { names.len() - 1 } else { 0 };
            let declared = (first..names.len()).chain(0..first).try_for_each(|index| {
                let value = self.expr(&scope, &block.declarations[index].value)?;
                if let Some(Value::Placeholder(placeholder)) = slots.values[index].get() {
                    self.resolve(placeholder, value)?;
                }
                slots.set(index, value);
                Ok(())
            });
            match declared {
                Ok(()) => self.expr(&scope, &block.result),
                Err(abrupt) => self.catch(outer, &block.catches, abrupt),
            }
        })
    }

    fn catch(&self, outer: &Scope, catches: &[Catch], abrupt: Abrupt) -> Result {
        let class_of = |catch: &Catch| self.class(outer, catch.ty.path);
        let (throw, value) = match abrupt {
            Abrupt::Throw(throw, value) => (throw, value),
            Abrupt::Limit(message) => {
                let mut classes = catches.iter().filter(|k| k.throw == Throw::Error).map(class_of);
                let class =
                    classes.find(|class| class.is_non_deterministic_error()).ok_or(abrupt)?;
                (Throw::Error, Value::Instance(class, self.wrap(class.id, message)?))
            }
        };
        let takes = |catch: &&Catch| {
            catch.throw == throw
                && value.class().is_none_or(|class| class.is_subtype(class_of(catch)))
        };
        let catch = catches.iter().find(takes).ok_or(abrupt)?;
        self.trace.borrow_mut().clear();
        self.with_slots(1, |slots| {
            slots.set(0, value);
            let scope = Scope { names: &[catch.name], slots, outer: Some(outer), ..*outer };
            self.expr(&scope, &catch.body)
        })
    }

    fn with_slots<T>(&self, count: usize, body: impl FnOnce(&Slots) -> T) -> T {
        let (values, roots) = (vec![Cell::new(None); count], vec![Cell::new(0); count]);
        self.context.with_roots(&roots, || body(&Slots { values: &values, roots: &roots }))
    }

    fn class(&self, scope: &Scope, path: Path) -> &'static Class {
        self.shared.lower_with(|lowering, program| match scope.method {
            Some((owner, _)) => lowering.classes.resolve(program, owner, path),
            None => lowering.classes.at(program, scope.place.resolve(path)),
        })
    }

    fn void(&self) -> Value {
        Value::Instance(self.shared.lowering().classes.void, 0)
    }

    fn limit(&self, message: &str) -> Abrupt {
        Abrupt::Limit(self.context.runtime().constant_string(message))
    }

    fn undeclared(&self, name: Symbol) -> Abrupt {
        self.limit(&format!("`{name}` is not declared"))
    }
}
