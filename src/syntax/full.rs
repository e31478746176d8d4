//! FULL: the program as written.
//!
//! The parser leaves a path that starts with a class name as [`Path::Unresolved`]. After
//! `init`, every path is resolved and minimized, and every `...` is replaced by its file.

use std::sync::Arc;

use crate::library::{Docs, Lib, Mdf, Throw};
use crate::names::{ClassName, Path, Selector, Symbol};
use crate::source::Span;

/// `{(H | reuse[URL] | ...) Ms Docs}`. A literal with an `Info` is an [`ExprKind::Core`] instead.
#[derive(Clone, Debug)]
pub struct Library {
    pub start: Start,
    pub members: Vec<Member>,
    pub docs: Docs,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Start {
    Header { interface: bool, implements: Vec<Type> },
    Reuse { url: Arc<str>, span: Span },
    Dots(Span),
}

#[derive(Clone, Debug)]
pub struct Member {
    pub docs: Docs,
    pub kind: MemberKind,
    /// The name or header, without the body.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum MemberKind {
    /// `var? T x (= e)?`.
    Field { var: bool, ty: Type, name: Symbol, default: Option<Expr> },
    /// `method m(xs) = e`, which takes its types from an interface.
    Implementation { selector: Selector, body: Expr },
    /// `MH (= native? e)?`.
    Method { header: Header, native: Option<Arc<str>>, body: Option<Expr> },
    /// `C = e`.
    Nested { name: ClassName, value: Expr },
}

/// The selector is already mangled: `#apply` for no name, `#plus0` for `+`.
#[derive(Clone, Debug)]
pub struct Header {
    pub receiver: Option<Mdf>,
    pub receiver_docs: Docs,
    pub result: Type,
    pub selector: Selector,
    pub parameters: Vec<Type>,
    /// The exceptions start with `_`.
    pub infers_exceptions: bool,
    pub exceptions: Vec<Type>,
}

#[derive(Clone, Debug)]
pub struct Type {
    pub mdf: Option<Mdf>,
    pub docs: Docs,
    pub path: Path,
    pub span: Span,
}

/// `TLocal`: what a declaration says about its type.
#[derive(Clone, Debug)]
pub enum LocalType {
    Inferred,
    Mdf(Mdf),
    Type(Type),
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Var(Symbol),
    Path(Path),
    Void,
    Library(Box<Library>),
    Core(Lib),
    /// `\`.
    Slash,
    /// `\x`. With arguments, it is the receiver of a `Call` or `Square` that has no name.
    SlashName(Symbol),
    /// `'text`, without the quote.
    Quote(Arc<str>),
    /// `e"t0 %e1 t1 .. %en tn"`, with one more text than expressions. `12I` is `I"12"`.
    String {
        receiver: Box<Expr>,
        texts: Vec<Arc<str>>,
        expressions: Vec<Expr>,
    },
    Unary(UnaryOperator, Box<Expr>),
    /// Two or more operands, joined by the same operator.
    Binary(Operator, Vec<Expr>),
    Cast(Box<Expr>, Type),
    Call {
        receiver: Box<Expr>,
        name: Option<MethodName>,
        arguments: Arguments,
    },
    /// `e.m[par; par]`. `e[]` has no groups, and a trailing `;` adds none.
    Square {
        receiver: Box<Expr>,
        name: Option<MethodName>,
        groups: Vec<Arguments>,
    },
    Block(Box<Block>),
    Loop(Box<Expr>),
    While {
        condition: Box<Expr>,
        body: Box<Expr>,
    },
    /// `for DX in e .. DX in e body`.
    For {
        iterations: Vec<Declaration>,
        body: Box<Expr>,
    },
    Throw(Throw, Box<Expr>),
    /// `x := e`, or `x += e` with the operator `+`.
    Update {
        name: Symbol,
        operator: Option<Operator>,
        value: Box<Expr>,
    },
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Option<Box<Expr>>,
    },
    IfMatch {
        matches: Vec<Match>,
        then: Box<Expr>,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct MethodName {
    pub text: Symbol,
    pub unique: Option<u32>,
    pub span: Span,
}

/// `par`. An unnamed first argument has the name `that`.
pub type Arguments = Vec<(Symbol, Expr)>;

/// `(Ds Ks WHOOPS? Ds' e?)` or `{Ds Ks WHOOPS? Ds'}`.
#[derive(Clone, Debug)]
pub struct Block {
    pub curly: bool,
    pub guarded: Vec<Declaration>,
    pub catches: Vec<Catch>,
    pub whoops: Vec<Type>,
    /// The declarations after the catches; none if there are neither catches nor `whoops`.
    pub rest: Vec<Declaration>,
    /// `None` in a curly block, and in a round one that ends with its catches.
    pub result: Option<Expr>,
}

/// `(DX =)? e`.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub target: Target,
    pub value: Expr,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Target {
    /// No `DX`: a statement, of type `Void`.
    Statement,
    /// `TLocal _`.
    Ignore(LocalType),
    Variable(Binder),
    /// `TLocal (var? TLocal x ..)`.
    Fields(LocalType, Vec<Binder>),
}

/// `var? TLocal x`.
#[derive(Clone, Debug)]
pub struct Binder {
    pub var: bool,
    pub ty: LocalType,
    pub name: Symbol,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Catch {
    pub throw: Option<Throw>,
    pub ty: Type,
    /// `None` for `_`.
    pub name: Option<Symbol>,
    pub body: Expr,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Match {
    /// `x<:T`.
    Narrow { name: Symbol, ty: Type, span: Span },
    /// `T x = e`.
    Bind { ty: Type, name: Symbol, value: Expr, span: Span },
    /// `T?(T? x ..) = e`. Each binder's type is `Inferred` or a `Type`.
    Fields { ty: Option<Type>, fields: Vec<Binder>, value: Expr, span: Span },
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum UnaryOperator {
    Bang,
    Tilde,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Operator(&'static OperatorRow);

#[derive(PartialEq, Eq, Hash, Debug)]
struct OperatorRow(&'static str, &'static str, Level);

/// The four precedence levels, tightest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Level {
    /// `OP0`.
    Right,
    /// `OP1`.
    Left,
    /// `OP2`: a chain is one call with all the operands.
    Relational,
    /// `OP3`: short-circuiting.
    Logical,
}

static OPERATORS: [OperatorRow; 22] = [
    OperatorRow("^", "hat", Level::Right),
    OperatorRow(":", "colon", Level::Right),
    OperatorRow("<<", "ltlt", Level::Right),
    OperatorRow("++", "plusplus", Level::Right),
    OperatorRow("--", "minusminus", Level::Right),
    OperatorRow("**", "timestimes", Level::Right),
    OperatorRow("+", "plus", Level::Left),
    OperatorRow("-", "minus", Level::Left),
    OperatorRow("*", "times", Level::Left),
    OperatorRow("/", "divide", Level::Left),
    OperatorRow(">>", "gtgt", Level::Left),
    OperatorRow("->", "minusgt", Level::Relational),
    OperatorRow("==", "equalequal", Level::Relational),
    OperatorRow("<", "lt", Level::Relational),
    OperatorRow(">", "gt", Level::Relational),
    OperatorRow(">=", "gtequal", Level::Relational),
    OperatorRow("<=", "ltequal", Level::Relational),
    OperatorRow("=>", "equalgt", Level::Relational),
    OperatorRow("!=", "bangequal", Level::Relational),
    OperatorRow("in", "in", Level::Relational),
    OperatorRow("&&", "andand", Level::Logical),
    OperatorRow("||", "oror", Level::Logical),
];

impl Operator {
    pub fn all() -> impl Iterator<Item = Operator> {
        OPERATORS.iter().map(Operator)
    }

    pub fn from_text(text: &str) -> Option<Operator> {
        Operator::all().find(|operator| operator.text() == text)
    }

    pub fn text(self) -> &'static str {
        self.0.0
    }

    pub fn level(self) -> Level {
        self.0.2
    }

    /// `methName(OP_i)`: the method that implements it with operand `receiver` as `this`.
    pub fn method_name(self, receiver: usize) -> Symbol {
        Symbol::new(&format!("#{}{receiver}", self.0.1))
    }
}

impl UnaryOperator {
    pub fn method_name(self) -> Symbol {
        match self {
            UnaryOperator::Bang => crate::symbol!("#bang0"),
            UnaryOperator::Tilde => crate::symbol!("#tilde0"),
        }
    }
}

impl Type {
    /// The rules' `♥T`.
    pub fn to_core(&self) -> crate::library::Type {
        let mdf = self.mdf.unwrap_or(Mdf::Imm);
        crate::library::Type { mdf, docs: self.docs.clone(), path: self.path }
    }
}

impl Expr {
    /// `returning(e)`: it never produces a value.
    pub fn is_returning(&self) -> bool {
        match &self.kind {
            ExprKind::Loop(_) | ExprKind::Throw(..) => true,
            ExprKind::If { then, otherwise: Some(otherwise), .. } => {
                then.is_returning() && otherwise.is_returning()
            }
            ExprKind::Block(block) if !block.curly => {
                let last = block.result.as_ref().or(block.guarded.last().map(|d| &d.value));
                last.is_some_and(Expr::is_returning)
                    && block.catches.iter().all(|catch| catch.body.is_returning())
            }
            _ => false,
        }
    }
}
