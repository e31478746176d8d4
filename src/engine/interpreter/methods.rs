//! What a call does: run a body, touch the state, consult a cache or call a native operation.

use l42_runtime::abi::PAYLOAD;
use l42_runtime::plugin::Form;
use l42_runtime::{ClassId, Kind, Outcome, Word, helpers, natives};

use super::{Abrupt, Interpreter, Result, Scope, Value};
use crate::library::{Expr, ExprKind, Mdf, Throw};
use crate::lower::classes::Class;
use crate::lower::handles::OpaqueValue;
use crate::lower::methods::{Callee, Implementation};
use crate::lower::records::{Record, Slot, Storage};
use crate::lower::{FWD_IN_OPTIONAL, plugins};
use crate::meta;
use crate::names::{Selector, Symbol};
use crate::typing::Wrapper;

impl Interpreter<'_> {
    /// Calls a method on `arguments[0]`. The caller keeps the arguments alive.
    pub(super) fn send(&self, selector: Selector, arguments: &[Value]) -> Result {
        self.invoke(&helpers::INTERRUPT, &[])?;
        let callee = self.callee(arguments[0], selector)?;
        let (class, this) = (callee.class, self.own_word(arguments[0]));
        match &callee.implementation {
            Implementation::Code(body) | Implementation::Wrapped(Wrapper::ForkJoin, body) => {
                self.run(callee, body, arguments)
            }
            Implementation::Wrapped(Wrapper::Clear, body) => {
                let result = self.run(callee, body, arguments)?;
                self.refresh(arguments[0]).map(|()| result)
            }
            Implementation::Wrapped(_, body) => self.cached(callee, body, arguments[0]),
            Implementation::Factory => self.factory(callee, arguments),
            Implementation::Getter(name) => Ok(self.load(this, self.slot(class, *name)?)),
            Implementation::Setter(name) => {
                self.store(this, self.slot(class, *name)?, arguments[1])?;
                self.refresh(arguments[0]).map(|()| self.void())
            }
            Implementation::Runtime(operation) => {
                let site = self.shared.lowering().native_site(class, callee.result.class);
                self.native(callee, site, arguments, |words| self.context.invoke(operation, words))
            }
            Implementation::Compiler(operator) => {
                let site = self.shared.lowering().hosted_site(callee, operator);
                self.native(callee, site, arguments, |words| self.context.invoke_hosted(words))
            }
            Implementation::Plugin(declaration, body) => {
                let method = self.shared.lowering().plugin_method(callee, declaration);
                match self.invoke(&helpers::PLUGIN_SERVES, &[method])? {
                    0 => self.run(callee, body, arguments),
                    _ => self.plugin(callee, method, arguments),
                }
            }
            Implementation::Interface => Err(self.limit(&callee.refusal())),
        }
    }

    /// Adds a character that has no method of its own to a string builder.
    pub(super) fn append(&self, builder: Value, character: char) -> Result {
        let (add_all, void) = (natives::find(Kind::StringBuilder, "addAll"), self.void());
        if let (Some(add_all), Some(class), Some(result)) = (add_all, builder.class(), void.class())
        {
            let site = self.shared.lowering().native_site(class, result);
            let text = self.context.runtime().constant_string(&character.to_string());
            self.invoke(add_all, &[site, self.own_word(builder), text])?;
        }
        Ok(void)
    }

    fn callee(&self, receiver: Value, selector: Selector) -> Result<&'static Callee> {
        let callee = self.shared.lower_with(|lowering, program| {
            lowering.classes.callee(program, receiver.class()?, selector)
        });
        callee.ok_or_else(|| self.limit(&format!("the receiver has no method {selector}")))
    }

    fn record(&self, class: &'static Class) -> &'static Record {
        self.shared.lower_with(|lowering, program| lowering.classes.record(program, class))
    }

    fn slot(&self, class: &'static Class, name: Symbol) -> Result<Slot> {
        let field = self.record(class).field(name).map(|field| field.slot);
        field.ok_or_else(|| self.limit(&format!("{} has no field `{name}`", class.place())))
    }

    fn run(&self, callee: &'static Callee, body: &Expr, arguments: &[Value]) -> Result {
        let names: Vec<_> = callee.names().collect();
        self.with_slots(names.len(), |slots| {
            arguments.iter().enumerate().for_each(|(index, &value)| slots.set(index, value));
            let (place, method) = (callee.class.place(), Some((callee.class, callee.selector())));
            let scope = Scope { names: &names, slots, outer: None, place, method };
            match (&callee.implementation, &body.kind) {
                (Implementation::Wrapped(Wrapper::ForkJoin, _), ExprKind::Block(block)) => {
                    self.block(&scope, block, true)
                }
                _ => self.expr(&scope, body),
            }
        })
    }

    fn native(
        &self,
        callee: &Callee,
        site: Word,
        arguments: &[Value],
        call: impl FnOnce(&[Word]) -> Outcome,
    ) -> Result {
        self.with_slots(arguments.len() + 1, |slots| {
            slots.roots[0].set(site);
            for ((&value, ty), root) in
                arguments.iter().zip(&callee.parameters).zip(&slots.roots[1..])
            {
                if let Value::Placeholder(_) = value {
                    let class = callee.class.native_parameter(1);
                    let text = self.context.runtime().constant_string(FWD_IN_OPTIONAL);
                    return Err(Abrupt::Throw(
                        Throw::Error,
                        self.unbox(self.wrap(class.id, text)?),
                    ));
                }
                root.set(self.word(value, ty.fwd_if(false))?);
            }
            let words: Vec<_> = slots.roots.iter().map(|root| root.get()).collect();
            Ok(self.value(self.result(call(&words))?, callee.result))
        })
    }

    fn plugin(&self, callee: &Callee, method: Word, arguments: &[Value]) -> Result {
        for (index, (&value, &ty)) in (0..).zip(arguments.iter().zip(&callee.parameters).skip(1)) {
            let word = match plugins::form(ty) {
                Form::Other => self.object(value)?,
                _ => self.word(value, ty)?,
            };
            self.invoke(&helpers::PLUGIN_ARGUMENT, &[method, index, word])?;
        }
        Ok(self.value(self.invoke(&helpers::PLUGIN_CALL, &[method])?, callee.result))
    }

    fn factory(&self, callee: &'static Callee, arguments: &[Value]) -> Result {
        let class = callee.class;
        if let Some(kind) = class.kind {
            let site = self.shared.lowering().native_site(class, class);
            let word = match (natives::factory(kind), meta::initial(kind.name())) {
                (Some(factory), _) => self.invoke(factory, &[site, 0])?,
                (None, Some(initial)) => self.handle(OpaqueValue(initial)),
                (None, None) => return Err(self.limit("no such factory")),
            };
            return Ok(Value::Instance(class, word));
        }
        let record = self.record(class);
        if record.fields.is_empty() {
            return Ok(Value::Class(class));
        }
        let object = self.allocate(class.id, record.size)?;
        for (name, &value) in callee.names().zip(arguments).skip(1) {
            self.store(object, self.slot(class, name)?, value)?;
        }
        let instance = Value::Instance(class, object);
        self.refresh(instance).map(|()| instance)
    }

    /// Drops the caches of a new or changed object, and computes those that are `Cache.Now`.
    fn refresh(&self, this: Value) -> Result<()> {
        let Value::Instance(class, object) = this else { return Ok(()) };
        let caches = || self.record(class).read_caches();
        for cache in caches() {
            if let Storage::Lazy(offset) = cache.storage {
                self.context.set_field(object, offset, 0);
            }
        }
        for cache in caches() {
            let callee = self.callee(this, cache.selector)?;
            let Implementation::Wrapped(Wrapper::Now, body) = callee.implementation else {
                continue;
            };
            let result = self.run(callee, body, &[this])?;
            if let Storage::Computed(slot) = cache.storage {
                self.store(object, slot, result)?;
            }
        }
        Ok(())
    }

    /// An eager cache is filled on first use, like a lazy one.
    fn cached(&self, callee: &'static Callee, body: &Expr, mut this: Value) -> Result {
        let cache = self.record(callee.class).cache(callee.selector());
        let (owner, offset) = match cache.map_or(Storage::Nowhere, |cache| cache.storage) {
            Storage::Nowhere => return self.run(callee, body, &[this]),
            Storage::Computed(slot) => return Ok(self.load(self.own_word(this), slot)),
            Storage::Global(address) => (address, 0),
            Storage::Lazy(offset) => {
                if callee.parameters[0].mdf == Mdf::Imm {
                    this = self.unbox(self.invoke(&helpers::NORMALIZE, &[self.own_word(this)])?);
                }
                (self.own_word(this), offset)
            }
        };
        if self.context.field(owner, offset) == 0 {
            let result = self.object(self.run(callee, body, &[this])?)?;
            self.context.set_field(owner, offset, self.wrap(ClassId::REFERENCE_CELL, result)?);
        }
        Ok(self.unbox(self.context.field(self.context.field(owner, offset), PAYLOAD)))
    }
}
