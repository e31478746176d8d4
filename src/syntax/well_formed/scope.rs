//! The rules for code: each variable is in scope and hides none, and only a `var` is updated.
//!
//! A block's variables are in scope in the whole block, also before their declarations.

use super::blocks::check_block;
use crate::diagnostics::{Diagnostic, instead_of, nearest};
use crate::library::{Mdf, Throw};
use crate::names::{OrderedMap, Symbol};
use crate::source::Span;
use crate::symbol;
use crate::syntax::full::{
    Binder, Block, Declaration, Expr, ExprKind, Level, Library, Match, Member, MemberKind,
    Operator, Target,
};
use crate::syntax::limits::MAX_ERRORS;

/// Checks the code of `member`, which belongs to `library`.
pub fn check_code(library: &Library, member: &Member, errors: &mut Vec<Diagnostic>) {
    let Some(code) = member.kind.code() else { return };
    let in_main = matches!(member.kind, MemberKind::Nested { .. });
    let variables = OrderedMap::default();
    let mut scope = Scope { library, in_main, in_argument: false, variables, guard: None, errors };
    let mut parameter = |name, mdf: Option<Mdf>| {
        let is_capsule = mdf == Some(Mdf::Capsule);
        scope.variables.insert(name, Variable { is_capsule, ..Variable::new(None, false) });
    };
    match &member.kind {
        MemberKind::Method { header, .. } => {
            parameter(symbol!("this"), header.receiver);
            let names = header.selector.parameters().iter();
            names.zip(&header.parameters).for_each(|(&name, ty)| parameter(name, ty.mdf));
        }
        MemberKind::Implementation { selector, .. } => {
            parameter(symbol!("this"), None);
            selector.parameters().iter().for_each(|&name| parameter(name, None));
        }
        MemberKind::Field { .. } | MemberKind::Nested { .. } => {}
    }
    scope.expr(code);
}

struct Scope<'a> {
    library: &'a Library,
    /// The code is the value of a nested class, and not of a method or field.
    in_main: bool,
    in_argument: bool,
    /// Outermost first.
    variables: OrderedMap<Symbol, Variable>,
    guard: Option<Guard>,
    errors: &'a mut Vec<Diagnostic>,
}

struct Variable {
    /// `None` for a parameter.
    declared: Option<Span>,
    var: bool,
    /// It is a `capsule` parameter, which may be mentioned only once.
    is_capsule: bool,
    used: Option<Span>,
    state: State,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Ready,
    /// Its declaration comes later: it can be read, as a placeholder, but not updated.
    Pending,
    /// It comes from a later declaration of fields, which has no placeholders.
    Unmatched,
    /// This is a catch of its block.
    Lost,
}

/// The nearest enclosing block with a `catch error`.
#[derive(Clone, Copy)]
struct Guard {
    catch: Span,
    /// How many variables were in scope outside it. It may update none of them.
    outer_variables: usize,
    /// The code is before the catches. After them, the ban lasts only up to the next such block.
    is_guarded: bool,
}

impl Variable {
    fn new(declared: Option<Span>, var: bool) -> Variable {
        Variable { declared, var, is_capsule: false, used: None, state: State::Ready }
    }
}

fn binders(declaration: &Declaration) -> &[Binder] {
    match &declaration.target {
        Target::Statement | Target::Ignore(_) => &[],
        Target::Variable(binder) => std::slice::from_ref(binder),
        Target::Fields(_, binders) => binders,
    }
}

impl Scope<'_> {
    fn expr(&mut self, expr: &Expr) {
        let (span, outer) = (expr.span, self.variables.len());
        match &expr.kind {
            ExprKind::Var(name) => drop(self.mention(*name, span)),
            ExprKind::Block(block) => self.block(block, span),
            ExprKind::Library(library) if self.in_main => {
                super::check_library(library, self.errors)
            }
            ExprKind::Library(_) => self.errors.push(
                Diagnostic::new(span, "a library literal cannot be written inside a method")
                    .note("`{ }` is a block only if it has a `return`")
                    .help("for statements, use `( )`; for code to reuse, declare `T = Trait:{..}`"),
            ),
            ExprKind::SlashName(name) if self.in_main && !self.in_argument => self.errors.push(
                Diagnostic::new(span, format!("`\\{name}` has no receiver here"))
                    .note("it calls a method of the receiver of the enclosing call, or of `this`"),
            ),
            ExprKind::Call { receiver, arguments, .. } => {
                self.call(receiver, std::slice::from_ref(arguments));
            }
            ExprKind::Square { receiver, groups, .. } => self.call(receiver, groups),
            ExprKind::For { iterations, body } => self.for_loop(iterations, body),
            ExprKind::IfMatch { matches, then } => self.if_match(matches, then),
            kind => {
                match kind {
                    ExprKind::Update { name, .. } => self.update(*name, span),
                    ExprKind::Binary(operator, operands) => self.operands(*operator, operands),
                    ExprKind::Throw(throw, value) if value.is_returning() => {
                        let title = format!("this `{}` can never happen", throw.keyword());
                        let label = "this never gives a value";
                        self.errors.push(Diagnostic::new(span, title).label(value.span, label));
                    }
                    _ => {}
                }
                expr.for_each_child(&mut |child| self.expr(child));
            }
        }
        self.variables.truncate(outer);
    }

    fn call(&mut self, receiver: &Expr, groups: &[Vec<(Symbol, Expr)>]) {
        self.expr(receiver);
        let outer = std::mem::replace(&mut self.in_argument, true);
        groups.iter().flatten().for_each(|(_, value)| self.expr(value));
        self.in_argument = outer;
    }

    fn operands(&mut self, operator: Operator, operands: &[Expr]) {
        let receivers = if operator.level() == Level::Right { operands.len() - 1 } else { 1 };
        for operand in &operands[..receivers] {
            if let ExprKind::Path(path) = operand.kind
                && path.is_built_in()
            {
                let title = format!("`{path}` has no operator `{}`", operator.text());
                self.errors.push(Diagnostic::new(operand.span, title));
            }
        }
    }

    fn for_loop(&mut self, iterations: &[Declaration], body: &Expr) {
        iterations.iter().for_each(|iteration| self.expr(&iteration.value));
        for iteration in iterations {
            for binder in binders(iteration) {
                if binder.var && matches!(iteration.target, Target::Fields(..)) {
                    let title = "a field that `for` takes from each element cannot be `var`";
                    self.errors.push(Diagnostic::new(binder.span, title));
                }
                self.declare(binder.name, binder.span, binder.var);
            }
        }
        self.expr(body);
    }

    fn if_match(&mut self, matches: &[Match], then: &Expr) {
        for pattern in matches {
            match pattern {
                Match::Narrow { name, span, .. } => drop(self.mention(*name, *span)),
                Match::Bind { value, .. } | Match::Fields { value, .. } => self.expr(value),
            }
        }
        for pattern in matches {
            match pattern {
                Match::Narrow { .. } => {}
                Match::Bind { name, span, .. } => self.declare(*name, *span, false),
                Match::Fields { fields, .. } => {
                    fields.iter().for_each(|field| self.declare(field.name, field.span, false));
                }
            }
        }
        self.expr(then);
    }

    fn block(&mut self, block: &Block, span: Span) {
        let (first, enclosing, errors) = (self.variables.len(), self.guard, self.errors.len());
        for declaration in block.guarded.iter().chain(&block.rest) {
            let is_match = matches!(declaration.target, Target::Fields(..));
            for binder in binders(declaration) {
                let index = self.variables.len();
                self.declare(binder.name, binder.span, binder.var);
                self.set_states(index, if is_match { State::Unmatched } else { State::Pending });
            }
        }
        let catch = block.catches.iter().find(|catch| catch.throw == Some(Throw::Error));
        let guard =
            catch.map(|c| Guard { catch: c.span, outer_variables: first, is_guarded: true });
        self.guard = guard.or(enclosing);
        self.declarations(&block.guarded);
        self.guard = guard.map(|guard| Guard { is_guarded: false, ..guard }).or(self.guard);
        self.declarations(&block.rest);
        self.set_states(first, State::Lost);
        for catch in &block.catches {
            let outer = self.variables.len();
            catch.name.into_iter().for_each(|name| self.declare(name, catch.span, false));
            self.expr(&catch.body);
            self.variables.truncate(outer);
        }
        self.set_states(first, State::Ready);
        if guard.is_some() {
            self.guard = enclosing.filter(|guard| guard.is_guarded);
        }
        block.result.iter().for_each(|result| self.expr(result));
        if self.errors.len() == errors {
            self.errors.extend(check_block(block, span).err());
        }
    }

    fn declarations(&mut self, declarations: &[Declaration]) {
        for declaration in declarations {
            self.expr(&declaration.value);
            for binder in binders(declaration) {
                self.variables.entry(binder.name).and_modify(|x| x.state = State::Ready);
            }
        }
    }

    fn set_states(&mut self, first: usize, state: State) {
        self.variables[first..].values_mut().for_each(|variable| variable.state = state);
    }

    fn declare(&mut self, name: Symbol, span: Span, var: bool) {
        if name == symbol!("this") {
            return self.errors.push(Diagnostic::new(span, "a variable cannot be called `this`"));
        }
        let Some(known) = self.variables.get_mut(&name) else {
            self.variables.insert(name, Variable::new(Some(span), var));
            return;
        };
        let error = Diagnostic::new(span, format!("`{name}` is already declared"));
        let error = match known.declared {
            Some(other) if other.start > span.start => error
                .label(other, "declared again here")
                .note("a variable is in scope in the whole of its block"),
            Some(other) => error.label(other, "declared here"),
            None => error.note("it is a parameter"),
        };
        self.errors.push(error.help(match (known.var, known.declared) {
            (true, _) => format!("to change it, write `{name} := ..`; or choose another name"),
            (false, Some(_)) => {
                format!("choose another name, or make it a `var` and use `{name} := ..`")
            }
            (false, None) => "choose another name".to_owned(),
        }));
        known.var |= var;
    }

    /// Checks a use of `name`, and gives its index if it is a legal one.
    fn mention(&mut self, name: Symbol, span: Span) -> Option<usize> {
        let Some((index, _, variable)) = self.variables.get_full_mut(&name) else {
            if self.errors.len() < MAX_ERRORS {
                self.errors.push(self.undeclared(name, span));
            }
            return None;
        };
        let declared = variable.declared.unwrap_or(span);
        self.errors.push(match (variable.state, variable.used.replace(span)) {
            (State::Lost, _) => Diagnostic::new(span, format!("this catch cannot use `{name}`"))
                .label(declared, "it may have no value yet when the catch runs")
                .help("declare it in an outer block"),
            (State::Unmatched, _) => {
                Diagnostic::new(span, format!("`{name}` is used before its declaration"))
                    .label(declared, "declared here")
            }
            (_, Some(first)) if variable.is_capsule => Diagnostic::new(
                span,
                format!("`{name}` is a `capsule`, so it can be used only once"),
            )
            .label(first, "first used here")
            .help(format!("give it another modifier first: `mut T other = {name}`")),
            _ => return Some(index),
        });
        None
    }

    fn undeclared(&self, name: Symbol, span: Span) -> Diagnostic {
        let error = Diagnostic::new(span, format!("there is no variable `{name}` here"));
        let is_field = |member: &Member| match &member.kind {
            MemberKind::Field { name: field, .. } => *field == name,
            MemberKind::Method { header, .. } => header.selector.name() == name,
            _ => false,
        };
        let help = match name.as_str() {
            "this" => "`this` exists only in the body of a method".to_owned(),
            _ if !self.in_main && self.library.members.iter().any(is_field) => {
                format!("to use the member of this class, call `this.{name}(..)`")
            }
            text if let Some(advice) = instead_of(text) => advice.to_owned(),
            text => match nearest(text, self.variables.keys().map(|known| known.as_str())) {
                Some(similar) => format!("did you mean `{similar}`?"),
                None => return error,
            },
        };
        error.help(help)
    }

    fn update(&mut self, name: Symbol, span: Span) {
        let Some(index) = self.mention(name, span) else { return };
        let variable = &self.variables[index];
        let error = |reason| Diagnostic::new(span, format!("`{name}` cannot be updated{reason}"));
        self.errors.push(match (variable.declared, self.guard) {
            (None, _) => error(": it is a parameter").help("copy it to a `var` first"),
            (Some(declared), _) if !variable.var => error(": it is not a `var`")
                .label(declared, "declared here")
                .help(format!("declare it as `var {name}`")),
            (Some(declared), _) if variable.state == State::Pending => {
                error(" before its declaration is complete").label(declared, "declared here")
            }
            (_, Some(guard)) if index < guard.outer_variables => {
                error(" in a block that catches errors")
                    .label(guard.catch, "this catch must find all as it was before the block")
                    .help(format!("make the new value the block's result: `{name} := ( .. )`"))
            }
            _ => return,
        });
    }
}
