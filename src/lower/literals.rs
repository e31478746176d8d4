//! Literals. `2I` is sugar for a string builder, a call for each character and a parse.
//!
//! A small evaluator runs that code while it is lowered. It knows only straight-line code and
//! operations that have no effect, and gives up on anything else, a failed parse included. The
//! literal is then lowered like other code, so no error and no `Debug` is lost.

use l42_runtime::natives::{self, parse_double, parse_int, parse_long};
use l42_runtime::{Kind, Shape, Word};

use super::body::{Body, Flow, Operand, Use};
use super::classes::Class;
use super::constants::Constant;
use super::methods::{Callee, Implementation};
use crate::library::{Call, Expr, ExprKind, Mdf, char_selector};
use crate::names::{Selector, Symbol};
use crate::source::Span;
use crate::typing::Wrapper;
use crate::{selector, symbol};

/// The most bodies that one literal may run, beside those of its characters.
const CALLS: usize = 32;
/// The deepest frame in which a literal's method is lowered in place.
const DEPTH: u32 = 4;

#[derive(Clone)]
struct Known {
    class: &'static Class,
    value: Datum,
}

#[derive(Clone)]
enum Datum {
    /// `void`, or the class object.
    Unit(Mdf),
    /// A number, as its word.
    Number(Word),
    String(String),
    /// An index into [`Evaluator::builders`].
    Builder(usize),
    /// A builder of the running program. What it receives goes to [`Evaluator::appended`].
    Outside,
    /// The result of a factory, with its receiver and arguments.
    Object(&'static Callee, Vec<Known>),
}

struct Evaluator<'b, 'a> {
    body: &'b mut Body<'a>,
    builders: Vec<String>,
    appended: String,
    calls: usize,
}

/// The method being run, if it is not the one being lowered, and its variables.
struct Scope {
    class: Option<&'static Class>,
    variables: Vec<(Symbol, Known)>,
}

impl Body<'_> {
    /// The value of `call`, if it is a literal or adds one to a builder.
    pub fn fold(
        &mut self,
        receiver: &Operand,
        callee: &'static Callee,
        call: &Call,
    ) -> Option<Operand> {
        let class = receiver.ty.class;
        let value = if receiver.ty.is_known_class() {
            let is_text = call.arguments.is_empty() && callee.result.shape() == Shape::String;
            let is_literal = is_text || call.selector == selector!("#from", "stringLiteral");
            (is_literal && callee.result.mdf == Mdf::Imm).then_some(Datum::Unit(Mdf::Class))?
        } else {
            let is_part = call.selector == selector!("#stringAddAll", "that");
            (is_part && class.kind == Some(Kind::StringBuilder)).then_some(Datum::Outside)?
        };
        let mut evaluator = Evaluator::new(self);
        let mut scope = Scope { class: None, variables: Vec::new() };
        let result = evaluator.call(&mut scope, Known { class, value }, call)?;
        let appended = evaluator.appended;
        let result = self.materialise(result)?;
        self.append(receiver, &appended);
        Some(result)
    }

    /// If `call` is a literal whose method `callee` wants only the `toS()` of its builder: the body
    /// of that method, and that string. No builder is then needed.
    pub fn literal_text(
        &mut self,
        callee: &'static Callee,
        call: &Call,
    ) -> Option<(&'static Expr, Operand)> {
        let Implementation::Code(body) = callee.implementation else { return None };
        let is_literal = call.selector == selector!("#from", "stringLiteral");
        // Its own literals are lowered in place too, so the depth must end somewhere.
        let has_room =
            callee.inline_size.is_some() && self.frame.depth < DEPTH && !self.catches_limits();
        (is_literal && has_room && only_reads_text(body)).then_some(())?;
        let mut evaluator = Evaluator::new(self);
        let builder = evaluator
            .expr(&mut Scope { class: None, variables: Vec::new() }, &call.arguments[0])?;
        let text = evaluator.send(selector!("toS"), vec![builder])?;
        matches!(text.value, Datum::String(_))
            .then(|| self.materialise(text))?
            .map(|text| (body, text))
    }

    /// Gives each character of `text` to the variable `builder`.
    pub fn text(&mut self, builder: Symbol, text: &str, span: Span) -> Flow {
        let builder = self.variable(builder)?;
        let class = builder.ty.class;
        if class.kind == Some(Kind::StringBuilder) {
            let mut evaluator = Evaluator::new(self);
            if evaluator.text(&Known { class, value: Datum::Outside }, text).is_some() {
                let appended = evaluator.appended;
                self.append(&builder, &appended);
                return Some(self.void());
            }
        }
        for character in text.chars() {
            self.span = span;
            match char_selector(character) {
                Some(selector) => {
                    let callee = self.callee(&builder, selector)?;
                    self.send(callee, vec![builder.clone()], Use::Value(self.void().ty))?;
                }
                None => self.append(&builder, &character.to_string()),
            }
        }
        Some(self.void())
    }

    fn append(&mut self, builder: &Operand, text: &str) {
        let Some(add_all) = natives::find(Kind::StringBuilder, "addAll") else { return };
        if !text.is_empty() {
            let site = self.lowering.native_site(builder.ty.class, self.void().ty.class);
            let words = [self.reference(site), builder.values[0], self.string(text)];
            self.perform(add_all, &words);
        }
    }

    fn materialise(&mut self, known: Known) -> Option<Operand> {
        let ty = known.class.seen_as(Mdf::Imm);
        Some(match known.value {
            Datum::Unit(Mdf::Class) => self.class_operand(known.class),
            Datum::Unit(_) => Operand::new(ty, &[]),
            Datum::Number(word) => Operand::new(ty, &[self.mir.constant(ty.word(), word)]),
            Datum::String(text) => Operand::new(ty, &[self.string(&text)]),
            Datum::Builder(_) | Datum::Outside => return None,
            Datum::Object(factory, arguments) => {
                let arguments = arguments.into_iter().map(|argument| self.materialise(argument));
                let arguments = arguments.collect::<Option<_>>()?;
                Operand { ty, ..self.factory(factory, arguments)? }
            }
        })
    }
}

impl<'b, 'a> Evaluator<'b, 'a> {
    fn new(body: &'b mut Body<'a>) -> Self {
        Evaluator { body, builders: Vec::new(), appended: String::new(), calls: 0 }
    }

    fn expr(&mut self, scope: &mut Scope, expr: &Expr) -> Option<Known> {
        let variable =
            |name| scope.variables.iter().rev().find(|x| x.0 == name).map(|x| x.1.clone());
        match &expr.kind {
            ExprKind::Var(name) => variable(*name),
            ExprKind::Void => Some(self.void()),
            ExprKind::Class(path, _) => {
                let class = match scope.class {
                    Some(owner) => {
                        self.body.lowering.classes.resolve(self.body.program, owner, *path)
                    }
                    None => self.body.class(*path),
                };
                Some(Known { class, value: Datum::Unit(Mdf::Class) })
            }
            ExprKind::Text { builder, text } => self.text(&variable(*builder)?, text),
            ExprKind::Call(call) => {
                let receiver = self.expr(scope, &call.receiver)?;
                self.call(scope, receiver, call)
            }
            // Nothing that the evaluator runs can throw, so catches do not matter.
            ExprKind::Block(block) => {
                let outer = scope.variables.len();
                for declaration in &block.declarations {
                    let value = self.expr(scope, &declaration.value)?;
                    scope.variables.push((declaration.name, value));
                }
                let result = self.expr(scope, &block.result);
                scope.variables.truncate(outer);
                result
            }
            _ => None,
        }
    }

    fn call(&mut self, scope: &mut Scope, receiver: Known, call: &Call) -> Option<Known> {
        let mut arguments = vec![receiver];
        for argument in &call.arguments {
            arguments.push(self.expr(scope, argument)?);
        }
        self.send(call.selector, arguments)
    }

    fn text(&mut self, builder: &Known, text: &str) -> Option<Known> {
        for character in text.chars() {
            match char_selector(character) {
                Some(selector) => drop(self.send(selector, vec![builder.clone()])?),
                None => self.contents(builder)?.push(character),
            }
        }
        Some(self.void())
    }

    fn send(&mut self, selector: Selector, mut arguments: Vec<Known>) -> Option<Known> {
        let class = arguments[0].class;
        let callee = self.body.lowering.classes.callee(self.body.program, class, selector)?;
        let value = match callee.implementation {
            Implementation::Code(body) | Implementation::Wrapped(Wrapper::Lazy, body) => {
                self.calls = Some(self.calls + 1).filter(|&calls| calls <= CALLS)?;
                let variables = callee.names().zip(arguments).collect();
                return self.expr(&mut Scope { class: Some(class), variables }, body);
            }
            Implementation::Runtime(operation) => {
                return self.native(callee, operation.name, &arguments);
            }
            Implementation::Factory if class.kind == Some(Kind::StringBuilder) => {
                self.builders.push(String::new());
                Datum::Builder(self.builders.len() - 1)
            }
            Implementation::Factory if class.kind.is_none() => {
                self.body.record(class).caches.is_empty().then_some(())?;
                Datum::Object(callee, arguments)
            }
            Implementation::Getter(field) => {
                let Datum::Object(factory, mut fields) = arguments.swap_remove(0).value else {
                    return None;
                };
                let index = factory.selector().parameters().iter().position(|&x| x == field)?;
                return Some(fields.swap_remove(index + 1));
            }
            _ => return None,
        };
        Some(Known { class, value })
    }

    fn native(&mut self, callee: &Callee, name: &str, arguments: &[Known]) -> Option<Known> {
        let values: Vec<_> = arguments.iter().map(|argument| &argument.value).collect();
        let value = match (name, &values[..]) {
            ("toS", [Datum::Builder(index)]) => Datum::String(self.builders[*index].clone()),
            ("toS", [Datum::String(text)]) => Datum::String(text.clone()),
            ("toInt", [Datum::String(text)]) => Datum::Number(parse_int(text)? as u32 as Word),
            ("toLong", [Datum::String(text)]) => Datum::Number(parse_long(text)? as Word),
            ("toDouble", [Datum::String(text)]) => Datum::Number(parse_double(text)?.to_bits()),
            ("toNum", [Datum::String(text)]) => Datum::Number(
                self.body.lowering.classes.constants.try_word(Constant::Number(text.clone()))?,
            ),
            ("addAll", [_, Datum::String(text)]) => {
                self.contents(&arguments[0])?.push_str(text);
                Datum::Unit(Mdf::Imm)
            }
            (_, [_]) if !natives::character(name).is_empty() => {
                self.contents(&arguments[0])?.push_str(natives::character(name));
                Datum::Unit(Mdf::Imm)
            }
            _ => return None,
        };
        Some(Known { class: callee.result.class, value })
    }

    fn contents(&mut self, builder: &Known) -> Option<&mut String> {
        match builder.value {
            Datum::Builder(index) => Some(&mut self.builders[index]),
            Datum::Outside => Some(&mut self.appended),
            _ => None,
        }
    }

    fn void(&self) -> Known {
        Known { class: self.body.void().ty.class, value: Datum::Unit(Mdf::Imm) }
    }
}

/// Whether `body` uses `stringLiteral` only as the receiver of `toS()`.
fn only_reads_text(body: &Expr) -> bool {
    let is_builder = |expr: &Expr| expr.variable() == Some(symbol!("stringLiteral"));
    let mut other_uses = 0;
    body.walk(&mut |expr| match &expr.kind {
        ExprKind::Call(call) if call.selector == selector!("toS") && is_builder(&call.receiver) => {
            other_uses -= 1;
        }
        _ => other_uses += i32::from(is_builder(expr)),
    });
    other_uses == 0
}
