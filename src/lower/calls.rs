//! Calls: direct, through an interface, or inlined.
//!
//! Fields, factories and native operations are always expanded in place. So are small bodies,
//! which most of the standard library is made of: that spares the compiler a function each, and
//! shows their throws to the caller's catches.

use l42_codegen::mir::Value;

use super::body::{Body, Flow, Frame, Local, Operand, Use};
use super::methods::{Callee, Implementation};
use crate::library::{Call, Expr};
use crate::names::Selector;
use crate::symbol;
use crate::typing::Wrapper;

/// The most nodes that one call may bring in, with the calls nested in it.
const INLINE_FUEL: usize = 60;

impl<'a> Body<'a> {
    pub fn call(&mut self, expr: &'a Expr, call: &'a Call, usage: Use) -> Flow {
        let receiver = self.expr(&call.receiver, Use::Value(self.void().ty))?;
        if let Some(Local::Literal(_)) = call.receiver.variable().and_then(|name| self.local(name))
        {
            return self.deliver(receiver, usage);
        }
        let callee = self.callee(&receiver, call.selector)?;
        if let Some(folded) = self.fold(&receiver, callee, call) {
            return self.deliver(folded, usage);
        }
        if let Some((body, text)) = self.literal_text(callee, call) {
            self.span = expr.span;
            let result = self.in_frame(callee, vec![receiver], |this| {
                this.bind(symbol!("stringLiteral"), Local::Literal(text));
                this.expr(body, Use::Value(callee.result))
            })?;
            let result = self.narrowed(result, callee.result);
            return self.deliver(result, usage);
        }
        let mut arguments = Vec::with_capacity(callee.parameters.len());
        arguments.push(self.narrowed(receiver, callee.parameters[0]));
        for (argument, ty) in call.arguments.iter().zip(&callee.parameters[1..]) {
            let ty = ty.fwd_if(ty.mdf.is_fwd() && self.may_be_placeholder(argument));
            let operand = self.expr(argument, Use::Value(ty))?;
            arguments.push(self.narrowed(operand, ty));
        }
        self.span = expr.span;
        self.send(callee, arguments, usage)
    }

    pub fn callee(&mut self, receiver: &Operand, selector: Selector) -> Flow<&'static Callee> {
        let class = receiver.ty.class;
        let callee = self.lowering.classes.callee(self.program, class, selector);
        callee.or_else(|| self.fail(&format!("{} has no method {selector}", class.place())))
    }

    /// Calls `callee` on a receiver and its arguments.
    pub fn send(&mut self, callee: &'static Callee, arguments: Vec<Operand>, usage: Use) -> Flow {
        let result = match callee.implementation {
            Implementation::Interface => self.call_interface(callee, arguments),
            // Running out of memory is caught only if it happens in a call.
            _ if self.catches_limits() => self.invoke(callee, arguments),
            Implementation::Code(_) | Implementation::Wrapped(Wrapper::Clear, _) => {
                if self.frame.depth == 0 {
                    self.fuel = INLINE_FUEL;
                }
                match callee.inline_size.and_then(|size| self.fuel.checked_sub(size)) {
                    Some(fuel) if !self.is_lowering(callee) => {
                        self.fuel = fuel;
                        return self.expand(callee, arguments, usage);
                    }
                    _ => self.invoke(callee, arguments),
                }
            }
            Implementation::Wrapped(Wrapper::ForkJoin, _) | Implementation::Plugin(..) => {
                self.invoke(callee, arguments)
            }
            _ => return self.expand(callee, arguments, usage),
        };
        self.deliver(result?, usage)
    }

    /// Does what `callee` does, in place.
    pub fn expand(&mut self, callee: &'static Callee, arguments: Vec<Operand>, usage: Use) -> Flow {
        let result = match &callee.implementation {
            Implementation::Code(body) => return self.inline(callee, body, arguments, usage),
            Implementation::Wrapped(Wrapper::Clear, body) => self.clearing(callee, body, arguments),
            Implementation::Wrapped(Wrapper::ForkJoin, body) => self.fork(callee, body, arguments),
            Implementation::Wrapped(_, _) => self.cached(callee, &arguments[0]),
            Implementation::Factory => self.factory(callee, arguments),
            Implementation::Getter(field) => self.getter(callee, *field, &arguments[0]),
            Implementation::Setter(field) => self.setter(*field, &arguments),
            Implementation::Runtime(operation) => self.native(callee, operation, arguments),
            Implementation::Compiler(operator) => self.hosted(callee, operator, arguments),
            Implementation::Plugin(native, body) => self.plugin(callee, native, body, arguments),
            Implementation::Interface => self.fail(&callee.refusal()),
        };
        self.deliver(result?, usage)
    }

    /// Lowers `body`, which belongs to `callee`, with its parameters bound to `arguments`.
    pub fn inline(
        &mut self,
        callee: &'static Callee,
        body: &'a Expr,
        arguments: Vec<Operand>,
        usage: Use,
    ) -> Flow {
        let ty = callee.result.fwd_if(passes_placeholder(&arguments));
        let inner = if let Use::Value(_) = usage { Use::Value(ty) } else { usage };
        let result = self.in_frame(callee, arguments, |this| this.expr(body, inner))?;
        Some(self.narrowed(result, ty))
    }

    /// Runs `lower` in a frame of `callee`.
    pub fn in_frame<T>(
        &mut self,
        callee: &'static Callee,
        arguments: Vec<Operand>,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let (outer, span) = (self.frame, self.span);
        self.frame = match outer.place {
            Some(_) => Frame::of_method(callee, self.site(span), outer.depth + 1),
            None => Frame::of_method(callee, outer.caller, outer.depth),
        };
        for (name, argument) in callee.names().zip(arguments) {
            self.bind(name, Local::Fixed(argument));
        }
        let result = lower(self);
        callee.names().for_each(|name| self.unbind(name));
        (self.frame, self.span) = (outer, span);
        result
    }

    fn is_lowering(&self, callee: &Callee) -> bool {
        self.frame.callee.is_some_and(|current| std::ptr::eq(current, callee))
    }

    pub fn invoke(&mut self, callee: &'static Callee, arguments: Vec<Operand>) -> Flow {
        let fwd = passes_placeholder(&arguments);
        let mut values: Vec<Value> = Vec::with_capacity(arguments.len());
        for (argument, ty) in arguments.into_iter().zip(&callee.parameters) {
            values.extend(self.convert(argument, ty.fwd_if(fwd)));
        }
        let ty = callee.result.fwd_if(fwd);
        self.prepare_call(&callee.exceptions);
        let values = if let Implementation::Interface = callee.implementation {
            self.mir.call_interface(self.lowering.selector(callee, fwd), &values, ty.registers())
        } else {
            self.mir.call(self.lowering.method(callee, fwd), &values, ty.registers())
        };
        Some(Operand { ty, values })
    }
}

pub fn passes_placeholder(arguments: &[Operand]) -> bool {
    arguments.iter().any(|argument| argument.ty.mdf.is_fwd())
}
