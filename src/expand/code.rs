//! Expressions as text, with line breaks but without indentation.

use rustc_hash::{FxHashMap, FxHashSet};

use super::sugar::{self, Construct, Target};
use super::{WIDTH, library};
use crate::library::{Call, Declaration, Expr, ExprKind, Throw, print};
use crate::names::{Path, Selector, Symbol};
use crate::selector;
use crate::source::Span;
use crate::syntax::full::{Level, Operator};

/// The body of a method with these parameters.
pub fn body(parameters: &[Symbol], body: &Expr) -> String {
    let mut taken: FxHashSet<_> = parameters.iter().copied().collect();
    taken.extend(crate::meta::locals(body));
    Writer { taken, names: FxHashMap::default() }.text(body)
}

/// `m`, or `m::n`.
pub fn method_name(selector: Selector) -> String {
    let number = selector.unique().map_or(String::new(), |number| format!("::{number}"));
    format!("{}{number}", selector.name())
}

/// How tightly a piece of text holds together.
#[derive(Clone, Copy, PartialEq)]
enum Binding {
    Postfix,
    /// In brackets of its own.
    Block,
    Unary,
    Binary(Operator),
    Loose,
}

struct Writer {
    /// The variables of the method.
    taken: FxHashSet<Symbol>,
    /// What is written for each fresh variable that is still declared.
    names: FxHashMap<Symbol, Symbol>,
}

impl Writer {
    fn text(&mut self, expr: &Expr) -> String {
        self.expr(expr).0
    }

    /// `expr`, in parentheses unless its binding is `allowed`.
    fn within(&mut self, expr: &Expr, allowed: impl Fn(Binding) -> bool) -> String {
        match self.expr(expr) {
            (text, binding) if binding == Binding::Block || allowed(binding) => text,
            (text, Binding::Loose) if text.contains('\n') => format!("(\n{text}\n)"),
            (text, _) => format!("({text})"),
        }
    }

    fn postfix(&mut self, expr: &Expr) -> String {
        self.within(expr, |binding| binding == Binding::Postfix)
    }

    fn condition(&mut self, expr: &Expr) -> String {
        self.within(expr, |binding| binding != Binding::Loose)
    }

    /// `head body`. The brackets of `body` keep the two apart.
    fn headed(&mut self, head: String, body: &Expr) -> String {
        match self.expr(body) {
            (text, Binding::Block) => format!("{head} {text}"),
            (text, _) if fits(&head, &text) && !text.contains('\n') => format!("{head} ({text})"),
            (text, _) => format!("{head} (\n{text}\n)"),
        }
    }

    fn expr(&mut self, expr: &Expr) -> (String, Binding) {
        if let Some(construct) = sugar::construct(expr) {
            return self.construct(construct, expr.span);
        }
        let text = match &expr.kind {
            ExprKind::Var(name) => return (self.variable(*name).to_string(), Binding::Postfix),
            ExprKind::Class(path, ty) if ty.path == *path || ty.path == Path::Any => {
                return (path.to_string(), Binding::Postfix);
            }
            ExprKind::Void => return ("void".to_owned(), Binding::Postfix),
            ExprKind::Library(literal) => return (library(literal), Binding::Postfix),
            ExprKind::Block(_) => return (bracketed("(", self.lines(expr), ")"), Binding::Block),
            ExprKind::Call(call) => return (self.call(&call.receiver, call), Binding::Postfix),
            ExprKind::Class(path, ty) => format!("{path}<:{}", print::ty(ty)),
            ExprKind::Text { builder, text } => {
                let (builder, text) = (self.variable(*builder), text.clone());
                print::expr(&Expr::new(expr.span, ExprKind::Text { builder, text }))
            }
            ExprKind::Loop(body) => self.headed("loop".to_owned(), body),
            ExprKind::Throw(throw, value) => format!("{} {}", throw.keyword(), self.text(value)),
            ExprKind::Assign(name, value) => self.assignment(*name, sugar::assigned(value)),
        };
        (text, Binding::Loose)
    }

    fn construct(&mut self, construct: Construct<'_>, span: Span) -> (String, Binding) {
        let text = match construct {
            Construct::Call { receiver, call } => {
                return (self.call(receiver, call), Binding::Postfix);
            }
            Construct::Square { receiver, selector, groups } => {
                let callee = self.callee(receiver, selector);
                let groups = groups.iter().map(|group| self.arguments(group).join(", ")).collect();
                return (callee + &listed("[", groups, ";", "]"), Binding::Postfix);
            }
            Construct::String { receiver, texts, insertions } => {
                return self.literal(receiver, &texts, &insertions, source(span));
            }
            Construct::Unary(sign, operand) => {
                return (format!("{sign}{}", self.postfix(operand)), Binding::Unary);
            }
            Construct::Binary(operator, operands) => {
                return (self.binary(operator, &operands), Binding::Binary(operator));
            }
            Construct::Curly(inner) => {
                let mut lines = self.lines(inner);
                lines.pop_if(|last| last == "void");
                return (bracketed("{", lines, "}"), Binding::Block);
            }
            Construct::Cast(value, ty) => format!("{}<:{}", self.postfix(value), print::ty(ty)),
            Construct::If { condition, then, otherwise } => self.branch(condition, then, otherwise),
            Construct::Match { target, value, then } => {
                let head = format!("if {}", self.test(target, value, then));
                self.headed(head, then)
            }
            Construct::While { condition, body } => {
                let head = format!("while {}", self.condition(condition));
                self.headed(head, body)
            }
            Construct::For { iterations, body } => {
                let heads = iterations.into_iter().map(|(target, source)| {
                    format!("{} in {}", self.target(target, body), self.condition(source))
                });
                let head = format!("for {}", heads.collect::<Vec<_>>().join(", "));
                self.headed(head, body)
            }
        };
        (text, Binding::Loose)
    }

    fn call(&mut self, receiver: &Expr, call: &Call) -> String {
        let callee = self.callee(receiver, call.selector);
        match self.arguments(call) {
            none if none.is_empty() && self.is_implicit(receiver) => callee,
            arguments => callee + &listed("(", arguments, ",", ")"),
        }
    }

    /// A fresh variable that is no longer declared can only be the receiver of a `\x`.
    fn is_implicit(&self, receiver: &Expr) -> bool {
        matches!(receiver.kind, ExprKind::Var(name) if self.variable(name).is_fresh())
    }

    fn callee(&mut self, receiver: &Expr, selector: Selector) -> String {
        if self.is_implicit(receiver) {
            return format!("\\{}", method_name(selector));
        }
        let text = self.postfix(receiver);
        // After a block, a `(` would start another.
        let is_name = !text.starts_with(['(', '{']);
        match selector.with_parameters(&[]) == selector!("#apply") && is_name {
            true => text,
            false => format!("{text}.{}", method_name(selector)),
        }
    }

    fn arguments(&mut self, call: &Call) -> Vec<String> {
        let named = call.selector.parameters().iter().zip(&call.arguments).enumerate();
        let written = named.map(|(index, (name, value))| match (index, name.as_str()) {
            (0, "that") => self.text(value),
            _ => format!("{name}={}", self.text(value)),
        });
        written.collect()
    }

    /// A string, or the number or the quoted name that `source` shows it to be.
    fn literal(
        &mut self,
        receiver: &Expr,
        texts: &[&str],
        insertions: &[&Expr],
        source: &str,
    ) -> (String, Binding) {
        let class = self.postfix(receiver);
        if let ([text], ExprKind::Class(..)) = (texts, &receiver.kind) {
            let is_number = text.starts_with(|c: char| c.is_ascii_digit());
            if is_number && source.starts_with(text) && !source.ends_with('"') {
                return (format!("{text}{class}"), Binding::Postfix);
            } else if source.starts_with('\'') {
                return (format!("'{text}"), Binding::Unary);
            }
        }
        let is_multiline = texts.last().is_some_and(|last| last.ends_with('\n'));
        let mut mark = "%".repeat(usize::from(!insertions.is_empty()));
        while !mark.is_empty() && texts.iter().any(|text| text.contains(&mark)) {
            mark.push('%');
        }
        let mut contents = texts.first().copied().unwrap_or_default().to_owned();
        for (insertion, after) in insertions.iter().zip(&texts[1..]) {
            let code = self.text(insertion).replace('\n', " ");
            let is_chain = code.chars().all(|c| c.is_ascii_alphanumeric() || "().".contains(c));
            let goes_on =
                after.starts_with(|c: char| c.is_alphanumeric() || "_$#`.([{<".contains(c));
            contents += &match is_chain && !goes_on {
                true => format!("{mark}{code}{after}"),
                false => format!("{mark}({code}){after}"),
            };
        }
        let lines = || contents.lines().map(|line| format!("|{line}\n")).collect::<String>();
        let text = match is_multiline {
            true => format!("{class}\"\"\"{mark}\n{}\"\"\"", lines()),
            false => format!("{class}\"{contents}\""),
        };
        (text, Binding::Postfix)
    }

    fn binary(&mut self, operator: Operator, operands: &[&Expr]) -> String {
        let (level, sign) = (operator.level(), operator.text());
        let space = if level == Level::Logical || sign == "in" { " " } else { "" };
        let mut text = String::new();
        for (index, operand) in operands.iter().enumerate() {
            let chains = level != Level::Relational && (index == 0) == (level == Level::Left);
            let written = match left_class(operand).filter(|_| index == 0) {
                Some(class) => class,
                None => self.within(operand, |binding| match binding {
                    Binding::Binary(inner) => inner.level() < level || chains && inner == operator,
                    other => other != Binding::Loose,
                }),
            };
            text += &match index {
                0 => written,
                _ if fits(&text, &written) => format!("{space}{sign}{space}{written}"),
                _ => format!("\n{sign}{space}{written}"),
            };
        }
        text
    }

    fn assignment(&mut self, name: Symbol, value: &Expr) -> String {
        let variable = self.variable(name);
        if let Some(Construct::Binary(operator, operands)) = sugar::construct(value)
            && let [left, right] = operands[..]
            && sugar::is_variable(left, name)
            && operator.level() <= Level::Left
            && operator.text() != ":"
        {
            return format!("{variable} {}= {}", operator.text(), self.text(right));
        }
        format!("{variable} := {}", self.text(value))
    }

    fn branch(&mut self, condition: &Expr, then: &Expr, otherwise: &Expr) -> String {
        let head = format!("if {}", self.condition(condition));
        let text = self.headed(head, then);
        let rest = match sugar::construct(otherwise) {
            _ if matches!(otherwise.kind, ExprKind::Void) => return text,
            Some(Construct::If { .. }) => format!("else {}", self.text(otherwise)),
            _ => self.headed("else".to_owned(), otherwise),
        };
        let is_short = fits(&text, &rest) && !text.contains('\n');
        format!("{text}{}{rest}", if is_short { " " } else { "\n" })
    }

    /// `x<:T`, `T x = e` or `T(x, y) = e`.
    fn test(&mut self, target: Target<'_>, value: &Expr, then: &Expr) -> String {
        let Target { declaration: Declaration { name, ty, .. }, fields } = target;
        let ty = print::ty(ty);
        let binder = match value.kind {
            _ if !fields.is_empty() => {
                let names: Vec<_> = fields.iter().map(|field| field.name.as_str()).collect();
                format!("({})", names.join(", "))
            }
            ExprKind::Var(wide) if name.is_fresh() && sugar::uses(then, wide) == 0 => {
                self.names.insert(*name, self.variable(wide));
                return format!("{}<:{ty}", self.variable(wide));
            }
            _ => format!(" {}", self.declare(*name)),
        };
        format!("{ty}{binder} = {}", self.condition(value))
    }

    /// The statements, catches and result of `expr`, which is a block.
    fn lines(&mut self, expr: &Expr) -> Vec<String> {
        let ExprKind::Block(block) = &expr.kind else { return vec![self.text(expr)] };
        let targets = sugar::targets(&block.declarations, expr);
        let heads: Vec<_> = targets.iter().map(|&target| self.target(target, expr)).collect();
        let mut lines = Vec::new();
        for (head, Target { declaration, .. }) in heads.into_iter().zip(targets) {
            let value = self.text(&declaration.value);
            let is_statement = head.ends_with('_') && declaration.ty.path == Path::Void;
            lines.push(if is_statement { value } else { format!("{head} = {value}") });
        }
        let whoops = block.catches.iter().rev().take_while(|catch| sugar::is_whoops(catch)).count();
        let (catches, whoops) = block.catches.split_at(block.catches.len() - whoops);
        for catch in catches {
            let throw = if catch.throw == Throw::Exception { "" } else { catch.throw.keyword() };
            let (ty, name) = (print::ty(&catch.ty), self.binder(catch.name, &catch.body));
            lines.push(self.headed(format!("catch {throw} {ty} {name}"), &catch.body));
        }
        if !whoops.is_empty() {
            let types: Vec<_> = whoops.iter().map(|catch| catch.ty.clone()).collect();
            lines.push(format!("whoops {}", super::types(&types)));
        }
        let (result, has_catches) = (&block.result, !block.catches.is_empty());
        let throws = |last: &Declaration| matches!(last.value.kind, ExprKind::Throw(..));
        let rest = lines.len();
        match &result.kind {
            ExprKind::Void if has_catches => {}
            ExprKind::Throw(Throw::Error, thrown)
                if has_catches
                    && matches!(thrown.kind, ExprKind::Void)
                    && block.declarations.last().is_some_and(throws) => {}
            _ if has_catches
                && sugar::plain_block(result).is_some()
                && sugar::construct(result).is_none() =>
            {
                lines.extend(self.lines(result));
            }
            _ => lines.push(self.text(result)),
        }
        // A class that follows a `whoops` would join its list.
        if let Some(next) = lines.get(rest).filter(|_| !whoops.is_empty())
            && next.starts_with(char::is_uppercase)
        {
            let end = if next.contains(" = ") { lines.len() } else { rest + 1 };
            let enclosed = bracketed("(", lines.drain(rest..end).collect(), ")");
            lines.insert(rest, enclosed);
        }
        lines
    }

    /// What stands before the `=` of a declaration whose variable is used only in `scope`.
    fn target(&mut self, Target { declaration, fields }: Target<'_>, scope: &Expr) -> String {
        let (var, ty) = (if declaration.var { "var " } else { "" }, written_type(declaration));
        if fields.is_empty() {
            return format!("{var}{ty}{}", self.binder(declaration.name, scope));
        }
        let field = |declaration| self.target(Target { declaration, fields: &[] }, scope);
        format!("{ty}({})", fields.iter().map(field).collect::<Vec<_>>().join(", "))
    }

    fn binder(&mut self, name: Symbol, scope: &Expr) -> Symbol {
        let is_unused = name.is_fresh() && sugar::uses(scope, name) == 0;
        if is_unused { Symbol::new("_") } else { self.declare(name) }
    }

    fn declare(&mut self, name: Symbol) -> Symbol {
        if name.is_fresh() {
            let mut candidates = (1..).map(|number| Symbol::new(&format!("value{number}")));
            self.names.extend(candidates.find(|it| self.taken.insert(*it)).map(|it| (name, it)));
        }
        self.variable(name)
    }

    fn variable(&self, name: Symbol) -> Symbol {
        self.names.get(&name).copied().unwrap_or(name)
    }
}

/// The text for a first operand that is a class, or that stands for one: `C` there means
/// `C.ClassOperators()`.
fn left_class(operand: &Expr) -> Option<String> {
    if let ExprKind::Class(path, ty) = &operand.kind {
        return Some(format!("({path}<:{})", print::ty(ty)));
    }
    let call = sugar::as_call(operand).filter(|call| call.selector == selector!("#apply"))?;
    let ExprKind::Class(path, _) = call.receiver.kind else { return None };
    path.to_string().strip_suffix(".ClassOperators").map(str::to_owned)
}

/// As much of the type of a variable as its source gives, and a space. All of it, if it has none.
fn written_type(declaration: &Declaration) -> String {
    let source = source(declaration.span);
    let (head, rest) = source.split_at(source.find(['=', '(']).unwrap_or(source.len()));
    let words: Vec<_> = head.split_whitespace().filter(|&word| word != "var").collect();
    let name = words.iter().position(|&word| word == declaration.name.as_str() || word == "_");
    let takes_apart = declaration.name.is_fresh() && rest.starts_with('(');
    match name.or(takes_apart.then_some(words.len())).map(|end| words[..end].join(" ")) {
        Some(before) if before.is_empty() => before,
        Some(before) if before == declaration.ty.mdf.keyword() => before + " ",
        _ => print::ty(&declaration.ty) + " ",
    }
}

fn source(span: Span) -> &'static str {
    span.file.text().get(span.range()).unwrap_or_default()
}

/// Whether the first line of `after` has room on the last line of `before`.
fn fits(before: &str, after: &str) -> bool {
    let length = |line: Option<&str>| line.map_or(0, str::len);
    length(before.lines().next_back()) + length(after.lines().next()) <= WIDTH
}

fn bracketed(open: &str, lines: Vec<String>, close: &str) -> String {
    format!("{open}\n{}\n{close}", lines.join("\n"))
}

/// On one line if there is room, in which case only the last item may go on below.
fn listed(open: &str, items: Vec<String>, separator: &str, close: &str) -> String {
    let flat = items.join(&format!("{separator} "));
    let is_broken_early = items.iter().rev().skip(1).any(|item| item.contains('\n'));
    match fits("", &flat) && !is_broken_early {
        true => format!("{open}{flat}{close}"),
        false => bracketed(open, vec![items.join(&format!("{separator}\n"))], close),
    }
}
