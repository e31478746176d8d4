//! The inverse of [`desugar`](crate::desugar): the construct that a piece of CORE stands for.
//!
//! Only the compiler declares fresh variables, so they mark its work. A construct is recognised
//! also when the methods that it calls have been made private. What matches none, such as an `if`
//! whose `#if()` has been renamed, is left as the blocks and calls that it is.

use crate::library::{Block, Call, Catch, Declaration, Expr, ExprKind, Throw, Type};
use crate::names::{Path, Selector, Symbol};
use crate::selector;
use crate::syntax::full::{Level, Operator};
use crate::typing::wording;

pub enum Construct<'a> {
    /// Also a call whose receiver was given a variable.
    Call {
        receiver: &'a Expr,
        call: &'a Call,
    },
    Square {
        receiver: &'a Expr,
        selector: Selector,
        groups: Vec<&'a Call>,
    },
    /// There is one more text than there are insertions.
    String {
        receiver: &'a Expr,
        texts: Vec<&'a str>,
        insertions: Vec<&'a Expr>,
    },
    Unary(&'static str, &'a Expr),
    Binary(Operator, Vec<&'a Expr>),
    Cast(&'a Expr, &'a Type),
    If {
        condition: &'a Expr,
        then: &'a Expr,
        otherwise: &'a Expr,
    },
    Match {
        target: Target<'a>,
        value: &'a Expr,
        then: &'a Expr,
    },
    While {
        condition: &'a Expr,
        body: &'a Expr,
    },
    For {
        iterations: Vec<(Target<'a>, &'a Expr)>,
        body: &'a Expr,
    },
    Curly(&'a Expr),
}

/// A declaration, and those after it that take its value apart, as `(x, y) = e` does.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub declaration: &'a Declaration,
    pub fields: &'a [Declaration],
}

pub fn construct(expr: &Expr) -> Option<Construct<'_>> {
    let recognisers = [operation, call, branch, matching, for_loop];
    let with_operands = recognisers.into_iter().find_map(|recognise| {
        let mut operands = Operands::of(expr);
        recognise(&mut operands).filter(|_| operands.pending.is_empty())
    });
    with_operands.or_else(|| while_loop(expr)).or_else(|| curly(expr)).or_else(|| cast(expr))
}

/// Groups `declarations`, which are in `scope`.
pub fn targets<'a>(mut declarations: &'a [Declaration], scope: &Expr) -> Vec<Target<'a>> {
    let mut targets = Vec::new();
    while let Some((declaration, later)) = declarations.split_first() {
        let fields = fields(declaration, later, scope);
        targets.push(Target { declaration, fields });
        declarations = &later[fields.len()..];
    }
    targets
}

/// Whether `catch` stands for a `whoops`.
pub fn is_whoops(catch: &Catch) -> bool {
    let ExprKind::Throw(Throw::Error, thrown) = &catch.body.kind else { return false };
    let receiver = receiver_of(thrown, selector!("#whoopsed", "atPos"));
    catch.name.is_fresh() && receiver.is_some_and(|receiver| is_variable(receiver, catch.name))
}

/// What the source assigns, where `value` may also hand it to the iterator of a `for`.
pub fn assigned(value: &Expr) -> &Expr {
    let update = as_call(value).filter(|call| {
        call.selector.name().as_str().starts_with("#update#")
            && call.arguments.first().and_then(Expr::variable).is_some_and(Symbol::is_fresh)
    });
    update.and_then(|call| call.arguments.last()).unwrap_or(value)
}

/// How often `expr` reads or assigns `name`.
pub fn uses(expr: &Expr, name: Symbol) -> usize {
    count(expr, |inner| inner.variable() == Some(name))
}

pub fn is_variable(expr: &Expr, name: Symbol) -> bool {
    matches!(expr.kind, ExprKind::Var(found) if found == name)
}

pub fn as_call(expr: &Expr) -> Option<&Call> {
    if let ExprKind::Call(call) = &expr.kind { Some(call) } else { None }
}

/// A block without catches.
pub fn plain_block(expr: &Expr) -> Option<&Block> {
    match &expr.kind {
        ExprKind::Block(block) if block.catches.is_empty() => Some(block),
        _ => None,
    }
}

/// The fresh variables that hold the operands of `inner`, in the order of evaluation.
struct Operands<'a> {
    pending: &'a [Declaration],
    inner: &'a Expr,
}

impl<'a> Operands<'a> {
    fn of(expr: &'a Expr) -> Operands<'a> {
        let is_operand = |d: &Declaration| d.name.is_fresh() && !d.var;
        match plain_block(expr).filter(|block| block.declarations.iter().all(is_operand)) {
            Some(block) => Operands { pending: &block.declarations, inner: &block.result },
            None => Operands { pending: &[], inner: expr },
        }
    }

    /// The value of `atom`, if it is the next variable and has no more than `most` uses.
    fn take(&mut self, atom: &'a Expr, most: usize) -> &'a Expr {
        match self.pending.split_first() {
            Some((next, rest))
                if is_variable(atom, next.name) && uses(self.inner, next.name) <= most =>
            {
                self.pending = rest;
                &next.value
            }
            _ => atom,
        }
    }
}

fn operation<'a>(operands: &mut Operands<'a>) -> Option<Construct<'a>> {
    let call = as_call(operands.inner).filter(|call| !call.selector.is_private())?;
    let sign = wording::operator(call.selector)?;
    let Some(operator) = Operator::from_text(sign) else {
        let operand = operands.take(&call.receiver, 1);
        return call.arguments.is_empty().then_some(Construct::Unary(sign, operand));
    };
    let mut atoms: Vec<_> = call.arguments.iter().collect();
    let fits = match operator.level() {
        Level::Left | Level::Right => atoms.len() == 1,
        Level::Relational => !atoms.is_empty(),
        Level::Logical => false,
    };
    let is_atom = |atom: &&Expr| matches!(atom.kind, ExprKind::Var(_) | ExprKind::Class(..));
    let position = (0..=atoms.len()).find(|&n| operator.method_name(n) == call.selector.name())?;
    atoms.insert(position, &call.receiver);
    (fits && atoms.iter().all(is_atom)).then(|| {
        Construct::Binary(operator, atoms.into_iter().map(|atom| operands.take(atom, 1)).collect())
    })
}

fn call<'a>(operands: &mut Operands<'a>) -> Option<Construct<'a>> {
    let call = as_call(operands.inner)?;
    // Each `\x` in an argument is one more call on the receiver.
    let calls = call.receiver.variable().filter(|name| name.is_fresh()).map_or(0, |name| {
        count(operands.inner, |e| as_call(e).is_some_and(|it| is_variable(&it.receiver, name)))
    });
    let receiver = operands.take(&call.receiver, calls);
    let special = string(receiver, call).or_else(|| square(receiver, call));
    Some(special.unwrap_or(Construct::Call { receiver, call }))
}

fn string<'a>(receiver: &'a Expr, call: &'a Call) -> Option<Construct<'a>> {
    let argument = argument_of(call, selector!("#from", "stringLiteral"))?;
    if let Some(text) = text(argument) {
        return Some(Construct::String { receiver, texts: vec![text], insertions: Vec::new() });
    }
    let (mut texts, mut insertions) = (Vec::new(), Vec::new());
    for (index, step) in built(argument, "#stringLiteralBuilder")?.iter().enumerate() {
        let step = as_call(&step.value)?;
        match index % 2 {
            0 => texts.push(text(argument_of(step, selector!("#stringAddAll", "that"))?)?),
            _ => insertions.push(argument_of(step, selector!("#stringAddExpr", "that"))?),
        }
    }
    (texts.len() > insertions.len()).then_some(Construct::String { receiver, texts, insertions })
}

fn text(expr: &Expr) -> Option<&str> {
    match built(expr, "#stringLiteralBuilder")? {
        [] => Some(""),
        [Declaration { value: Expr { kind: ExprKind::Text { text, .. }, .. }, .. }] => Some(text),
        _ => None,
    }
}

fn square<'a>(receiver: &'a Expr, call: &'a Call) -> Option<Construct<'a>> {
    let selector = call.selector;
    let argument = argument_of(call, selector.with_parameters(&[Symbol::new("squareBuilder")]))?;
    let factory = match selector.name().as_str() {
        "#apply" => "#squareBuilder".to_owned(),
        name => format!("#squareBuilder#{name}"),
    };
    if is_factory(argument, &factory) {
        return Some(Construct::Square { receiver, selector, groups: Vec::new() });
    }
    let [filling] = built(argument, &factory)? else { return None };
    let Construct::If { then, .. } = construct(&filling.value)? else { return None };
    let groups = plain_block(then)?.declarations.iter().map(|addition| {
        as_call(&addition.value).filter(|call| call.selector.name().as_str() == "#squareAdd")
    });
    Some(Construct::Square { receiver, selector, groups: groups.collect::<Option<_>>()? })
}

/// The steps of `(builder = C.factory()  steps  builder)`.
fn built<'a>(expr: &'a Expr, factory: &str) -> Option<&'a [Declaration]> {
    let block = plain_block(expr)?;
    let (builder, steps) = block.declarations.split_first()?;
    let is_result = builder.name.is_fresh() && is_variable(&block.result, builder.name);
    (is_result && is_factory(&builder.value, factory)).then_some(steps)
}

fn is_factory(expr: &Expr, name: &str) -> bool {
    let class = receiver_of(expr, Selector::new(Symbol::new(name), None, &[]));
    class.is_some_and(|class| matches!(class.kind, ExprKind::Class(..)))
}

fn branch<'a>(operands: &mut Operands<'a>) -> Option<Construct<'a>> {
    let (check, catch, then) = guarded(operands.inner, Throw::Exception)?;
    let (tested, otherwise) = (tested(&check.value)?, &catch.body);
    let is_tested = |expr| tested.variable().is_some_and(|name| is_variable(expr, name));
    let (sign, right) = match (is_tested(then), is_tested(otherwise)) {
        (false, true) => ("&&", then),
        (true, false) => ("||", otherwise),
        _ => return Some(Construct::If { condition: operands.take(tested, 1), then, otherwise }),
    };
    Some(Construct::Binary(Operator::from_text(sign)?, vec![operands.take(tested, 2), right]))
}

/// The `x` of `x.#if().#checkTrue()`.
fn tested(expr: &Expr) -> Option<&Expr> {
    let mut operands = Operands::of(expr);
    let test = operands.take(receiver_of(operands.inner, selector!("#checkTrue"))?, 1);
    receiver_of(test, selector!("#if")).filter(|_| operands.pending.is_empty())
}

fn matching<'a>(operands: &mut Operands<'a>) -> Option<Construct<'a>> {
    let (declaration, mismatch, mut then) = guarded(operands.inner, Throw::Return)?;
    let ExprKind::Throw(Throw::Return, value) = &returning(&declaration.value)?.kind else {
        return None;
    };
    let mut target = Target { declaration, fields: &[] };
    if let Some(block) = plain_block(then)
        && fields(declaration, &block.declarations, then).len() == block.declarations.len()
    {
        (target.fields, then) = (&block.declarations, &block.result);
    }
    let does_nothing =
        matches!((mismatch.ty.path, &mismatch.body.kind), (Path::Any, ExprKind::Void));
    does_nothing.then(|| Construct::Match { target, value: operands.take(value, 1), then })
}

fn while_loop(expr: &Expr) -> Option<Construct<'_>> {
    let (check, body) = repetition(expr)?;
    let mut operands = Operands::of(check);
    let condition = tested(check).or_else(|| {
        Some(operands.take(tested(operands.inner)?, 1)).filter(|_| operands.pending.is_empty())
    })?;
    Some(Construct::While { condition, body })
}

/// The two parts of `(loop (check body) catch Void _ void)`.
fn repetition(expr: &Expr) -> Option<(&Expr, &Expr)> {
    let (repeated, end, _) = guarded(expr, Throw::Exception)?;
    let (ExprKind::Loop(round), ExprKind::Void) = (&repeated.value.kind, &end.body.kind) else {
        return None;
    };
    let round = plain_block(round)?;
    let [check] = &round.declarations[..] else { return None };
    Some((&check.value, &round.result))
}

fn for_loop<'a>(operands: &mut Operands<'a>) -> Option<Construct<'a>> {
    let block = plain_block(operands.inner)?;
    let (iterators, indexes) = block.declarations.split_at(block.declarations.len() / 2);
    if !indexes.iter().all(|index| index.var && index.name.is_fresh()) {
        return None;
    }
    let (_, round) = repetition(&block.result)?;
    let declarations = &plain_block(round)?.declarations;
    let (body, elements) =
        declarations[..declarations.len().checked_sub(indexes.len())?].split_last()?;
    let iterations = targets(elements, round).into_iter().zip(iterators).map(|(target, it)| {
        let source = receiver_of(&it.value, selector!("#iterator"))
            .or_else(|| receiver_of(&it.value, selector!("#varIterator")))?;
        Some((target, operands.take(source, 2)))
    });
    Some(Construct::For { iterations: iterations.collect::<Option<_>>()?, body: &body.value })
}

fn curly(expr: &Expr) -> Option<Construct<'_>> {
    returning(expr).filter(|inner| matches!(inner.kind, ExprKind::Block(_))).map(Construct::Curly)
}

/// The `e` of `(e catch return T x x  error void)`.
fn returning(expr: &Expr) -> Option<&Expr> {
    let (statement, catch, _) = guarded(expr, Throw::Return)?;
    is_variable(&catch.body, catch.name).then_some(&statement.value)
}

fn cast(expr: &Expr) -> Option<Construct<'_>> {
    let Operands { pending: [only], inner } = Operands::of(expr) else { return None };
    is_variable(inner, only.name).then_some(Construct::Cast(&only.value, &only.ty))
}

/// The parts of a block with one declaration and one catch of the compiler's.
fn guarded(expr: &Expr, throw: Throw) -> Option<(&Declaration, &Catch, &Expr)> {
    let ExprKind::Block(block) = &expr.kind else { return None };
    let ([declaration], [catch]) = (&block.declarations[..], &block.catches[..]) else {
        return None;
    };
    let is_expected =
        catch.throw == throw && (throw == Throw::Return || catch.ty.path == Path::Void);
    (is_expected && catch.name.is_fresh()).then_some((declaration, catch, &block.result))
}

/// The first of `later` that each read a field of `object`, if `scope` has no other use for it.
fn fields<'a>(object: &Declaration, later: &'a [Declaration], scope: &Expr) -> &'a [Declaration] {
    let reads_field = |field: &&Declaration| {
        let name = field.name.as_str().trim_end_matches(|c: char| c.is_ascii_digit());
        as_call(&field.value).is_some_and(|call| {
            let is_named = call.selector.field_name().as_str() == name;
            call.arguments.is_empty() && is_named && is_variable(&call.receiver, object.name)
        })
    };
    let count = later.iter().take_while(reads_field).count();
    let is_spent = count > 0 && object.name.is_fresh() && uses(scope, object.name) == count;
    if is_spent { &later[..count] } else { &[] }
}

fn receiver_of(expr: &Expr, selector: Selector) -> Option<&Expr> {
    as_call(expr).filter(|call| is_like(call.selector, selector)).map(|call| &call.receiver)
}

fn argument_of(call: &Call, selector: Selector) -> Option<&Expr> {
    call.arguments.first().filter(|_| is_like(call.selector, selector))
}

fn is_like(a: Selector, b: Selector) -> bool {
    a.name() == b.name() && a.parameters() == b.parameters()
}

fn count(expr: &Expr, is_counted: impl Fn(&Expr) -> bool) -> usize {
    let mut total = 0;
    expr.walk(&mut |inner| total += usize::from(is_counted(inner)));
    total
}
