//! An untyped language of objects, which all the calculi are translated to, and its compilation.
//!
//! A value is an integer, a text or an object. An object literal has methods, and captures the
//! variables that they use. Functions, records and variants are all objects, so a record of an
//! unknown row needs no layout: its fields are reached by interface calls.

mod emit;
mod machine;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use dashu_int::IBig;

use crate::{Name, Span};

pub use machine::run;

/// A variable. Each is bound in one place only.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(u32);

/// The name of a method.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Message(u32);

impl Message {
    /// The call of a function: the only message with an argument.
    pub const APPLY: Message = Message(0);
    /// Runs a suspended computation.
    pub const FORCE: Message = Message(1);
    /// The text of a value.
    pub const SHOW: Message = Message(2);
    const FIRST_LABEL: u32 = 3;
}

/// An expression. Operands are evaluated from left to right, and trusted to be of the right sort.
pub enum Expr {
    Var(Var),
    Integer(IBig),
    Text(String),
    /// An index into the program's literals.
    Object(usize),
    Send(Box<Expr>, Message, Option<Box<Expr>>),
    /// 1 if the value is an object with this method, else 0.
    Has(Var, Message),
    Let(Vec<(Var, Expr)>, Box<Expr>),
    /// The value beside the first condition that is 1, or else the last value.
    Choose(Vec<(Expr, Expr)>, Box<Expr>),
    Arithmetic(Operator, Box<[Expr; 2]>),
    /// An integer in decimal.
    Digits(Box<Expr>),
    /// Texts, one after another.
    Join(Vec<Expr>),
    /// See [`Builder::stop`]. The number is an index into the program's stops.
    Stop(usize, Box<Expr>),
}

/// Operations on integers of any size. A comparison gives 1 or 0.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Equal,
    Less,
}

pub struct Method {
    pub message: Message,
    pub parameter: Option<Var>,
    pub body: Expr,
}

/// An object literal. Each becomes a class.
struct Literal {
    /// The object itself, as its methods see it.
    this: Var,
    /// In order. They are the fields of the class.
    captures: Vec<Var>,
    /// Indices into the program's methods.
    methods: BTreeMap<Message, usize>,
}

/// A whole program. Its `main` gives a text.
pub struct Program {
    literals: Vec<Literal>,
    /// Each with the index of its literal.
    methods: Vec<(usize, Method)>,
    stops: Vec<Span>,
    main: Expr,
}

/// A program under construction.
#[derive(Default)]
pub struct Builder {
    literals: Vec<Literal>,
    methods: Vec<(usize, Method)>,
    stops: Vec<Span>,
    labels: HashMap<Name, Message>,
    variables: u32,
}

impl Builder {
    pub fn variable(&mut self) -> Var {
        self.variables += 1;
        Var(self.variables)
    }

    /// The message that reads `label`.
    pub fn label(&mut self, label: &Name) -> Message {
        let next = Message(Message::FIRST_LABEL + self.labels.len() as u32);
        *self.labels.entry(label.clone()).or_insert(next)
    }

    /// An object literal, whose methods see the object as `this`.
    pub fn object(&mut self, this: Var, methods: Vec<Method>) -> Expr {
        let (index, mut free, mut table) = (self.literals.len(), BTreeSet::new(), BTreeMap::new());
        for method in methods {
            self.collect_free(&method.body, &mut free);
            if let Some(parameter) = method.parameter {
                free.remove(&parameter);
            }
            table.insert(method.message, self.methods.len());
            self.methods.push((index, method));
        }
        free.remove(&this);
        self.literals.push(Literal { this, captures: free.into_iter().collect(), methods: table });
        Expr::Object(index)
    }

    /// Ends the run with an error at `span`, whose title is the text `reason`.
    pub fn stop(&mut self, span: Span, reason: Expr) -> Expr {
        self.stops.push(span);
        Expr::Stop(self.stops.len() - 1, Box::new(reason))
    }

    pub fn finish(self, main: Expr) -> Program {
        Program { literals: self.literals, methods: self.methods, stops: self.stops, main }
    }

    fn collect_free(&self, expr: &Expr, free: &mut BTreeSet<Var>) {
        let mut visit = |part: &Expr| self.collect_free(part, free);
        match expr {
            Expr::Var(var) | Expr::Has(var, _) => free.extend([*var]),
            Expr::Integer(_) | Expr::Text(_) => {}
            Expr::Object(index) => free.extend(&self.literals[*index].captures),
            Expr::Send(receiver, _, argument) => {
                [receiver].into_iter().chain(argument).for_each(|part| visit(part));
            }
            Expr::Let(bindings, body) => {
                bindings.iter().map(|(_, value)| value).chain([&**body]).for_each(visit);
                for (var, _) in bindings {
                    free.remove(var);
                }
            }
            Expr::Choose(arms, last) => {
                arms.iter()
                    .flat_map(|(test, value)| [test, value])
                    .chain([&**last])
                    .for_each(visit);
            }
            Expr::Arithmetic(_, operands) => operands.iter().for_each(visit),
            Expr::Join(parts) => parts.iter().for_each(visit),
            Expr::Digits(operand) | Expr::Stop(_, operand) => visit(operand),
        }
    }
}

impl Method {
    /// A method without a parameter.
    pub fn getter(message: Message, body: Expr) -> Method {
        Method { message, parameter: None, body }
    }

    /// The method that makes its object a function.
    pub fn apply(parameter: Var, body: Expr) -> Method {
        Method { message: Message::APPLY, parameter: Some(parameter), body }
    }
}

impl Expr {
    pub fn text(text: impl Into<String>) -> Expr {
        Expr::Text(text.into())
    }

    pub fn get(self, message: Message) -> Expr {
        Expr::Send(Box::new(self), message, None)
    }

    pub fn apply(self, argument: Expr) -> Expr {
        Expr::Send(Box::new(self), Message::APPLY, Some(Box::new(argument)))
    }

    /// `body`, with this value in `var`.
    pub fn bind(self, var: Var, body: Expr) -> Expr {
        Expr::Let(vec![(var, self)], Box::new(body))
    }

    /// `yes` if this value is 1, else `no`.
    pub fn choose(self, yes: Expr, no: Expr) -> Expr {
        Expr::Choose(vec![(self, yes)], Box::new(no))
    }
}
