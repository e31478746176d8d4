//! The fields and cache slots of a class that is not native.
//!
//! 42 has no field declarations. The parameters of the factories name the fields, and a field is
//! held unboxed when all that can be stored in it has one class.

use l42_codegen::mir;
use l42_runtime::Word;

use super::classes::{Class, Classes, Ty};
use super::constants::Constant;
use crate::library::{ExprKind, Header, Mdf, Method};
use crate::names::{Selector, Symbol};
use crate::program::Program;
use crate::symbol;
use crate::typing::Wrapper;

pub struct Record {
    pub fields: Vec<Field>,
    pub caches: Vec<Cache>,
    /// In bytes.
    pub size: u32,
}

pub struct Field {
    pub name: Symbol,
    pub slot: Slot,
    pub has_setter: bool,
}

/// A word of an object.
#[derive(Clone, Copy)]
pub struct Slot {
    pub ty: Ty,
    pub offset: u32,
}

/// A cached method.
pub struct Cache {
    pub selector: Selector,
    pub wrapper: Wrapper,
    pub receiver: Mdf,
    pub storage: Storage,
}

#[derive(Clone, Copy)]
pub enum Storage {
    /// The result is always there.
    Computed(Slot),
    /// The offset of a word that the runtime fills on first use.
    Lazy(u32),
    /// The address of such a word, for a class method or a class with only one instance.
    Global(Word),
    /// Nothing is kept.
    Nowhere,
}

impl Record {
    pub fn field(&self, name: Symbol) -> Option<&Field> {
        self.fields.iter().find(|field| field.name == name)
    }

    pub fn cache(&self, selector: Selector) -> Option<&Cache> {
        self.caches.iter().find(|cache| cache.selector == selector)
    }

    /// The caches that depend on state that can change.
    pub fn read_caches(&self) -> impl Iterator<Item = &Cache> {
        let has_state = !self.fields.is_empty();
        self.caches.iter().filter(move |cache| has_state && cache.receiver == Mdf::Read)
    }
}

impl Slot {
    pub fn in_class(self, class: mir::ClassId, frozen: bool) -> mir::Field {
        mir::Field { class, offset: self.offset, ty: self.ty.word(), frozen }
    }
}

impl Classes {
    /// The layout of `class`. A native class has no fields, and caches only its class methods.
    pub fn record(&mut self, program: &Program, class: &'static Class) -> &'static Record {
        class.record.get_or_init(|| {
            let mut description = l42_runtime::Class::default();
            let fields = self.fields(program, class, &mut description);
            let caches = self.caches(program, class, &mut description);
            let size = description.size();
            if class.kind.is_none() {
                self.constants.define_class(class.id, description);
            }
            Record { fields, caches, size }
        })
    }

    fn fields(
        &mut self,
        program: &Program,
        class: &'static Class,
        description: &mut l42_runtime::Class,
    ) -> Vec<Field> {
        let headers = class.library().abstract_methods().map(|method| &method.header);
        let (factories, accessors): (Vec<&Header>, Vec<&Header>) =
            headers.partition(|header| header.receiver == Mdf::Class);
        let names = factories.first().map_or(&[][..], |factory| factory.selector.parameters());
        let is_setter = |header: &&&Header| {
            header.selector.parameters() == [symbol!("that")]
                && factories.iter().any(|factory| factory.result.mdf.can_also_be(header.receiver))
        };
        let setters: Vec<_> = accessors.iter().filter(is_setter).collect();
        let mut fields = Vec::with_capacity(names.len());
        for &name in names {
            let initial = factories.iter().flat_map(|factory| factory.named_parameters());
            let initial = initial.filter_map(|(parameter, ty)| (parameter == name).then_some(ty));
            let own = setters.iter().filter(|setter| setter.selector.field_name() == name);
            let stored = initial.chain(own.clone().flat_map(|setter| &setter.parameters));
            let any = self.any.seen_as(Mdf::Read);
            let types = stored.map(|ty| {
                let mdf = if ty.mdf == Mdf::Class { Mdf::Class } else { Mdf::Read };
                self.resolve(program, class, ty.path).seen_as(mdf)
            });
            let same = |a: Ty, b: Ty| a.class.id == b.class.id && a.mdf == b.mdf;
            let ty = types.reduce(|a, b| if same(a, b) { a } else { any }).unwrap_or(any);
            let slot = Slot { ty, offset: description.field_offset(fields.len()) };
            description
                .fields
                .push(l42_runtime::Field { name: name.to_string(), shape: ty.shape() });
            fields.push(Field { name, slot, has_setter: own.count() > 0 });
        }
        fields
    }

    fn caches(
        &mut self,
        program: &Program,
        class: &'static Class,
        description: &mut l42_runtime::Class,
    ) -> Vec<Cache> {
        let methods = class.library().methods.values();
        let mut cached: Vec<_> = methods
            .filter_map(|method| Some((Wrapper::of(method)?, &**method)))
            .filter(|(wrapper, _)| matches!(wrapper, Wrapper::Lazy | Wrapper::Eager | Wrapper::Now))
            .collect();
        // Computed words come before lazy ones.
        cached.sort_by_key(|&(wrapper, _)| wrapper != Wrapper::Now);
        let is_now = |(wrapper, _): &&(Wrapper, &Method)| *wrapper == Wrapper::Now;
        // One that can see `this` as a whole could ask for another that is not computed yet.
        let independent = cached.iter().filter(is_now).all(|now| reads_only_fields(class, now.1));
        let caches = cached.into_iter().map(|(wrapper, method)| {
            let Header { selector, receiver, result, .. } = &method.header;
            let ty = self.ty(program, class, result);
            let storage = if *receiver != Mdf::Class && class.kind.is_some() {
                Storage::Nowhere
            } else if *receiver == Mdf::Class || description.fields.is_empty() {
                Storage::Global(self.constants.word(Constant::Global))
            } else if wrapper != Wrapper::Now {
                description.lazy += 1;
                Storage::Lazy(description.lazy_offset(description.lazy as usize - 1))
            } else if independent {
                let offset = description.derived_offset(description.derived.len());
                description.derived.push(ty.shape());
                Storage::Computed(Slot { ty, offset })
            } else {
                Storage::Nowhere
            };
            Cache { selector: *selector, wrapper, receiver: *receiver, storage }
        });
        caches.collect()
    }
}

/// Whether `method` uses `this` only as the receiver of getters.
fn reads_only_fields(class: &Class, method: &Method) -> bool {
    let (mut uses, mut reads) = (0, 0);
    method.body.iter().for_each(|body| {
        body.walk(&mut |expr| {
            uses += usize::from(expr.variable() == Some(symbol!("this")));
            if let ExprKind::Call(call) = &expr.kind
                && call.receiver.variable() == Some(symbol!("this"))
            {
                let callee = class.library().method(call.selector);
                reads += usize::from(callee.is_some_and(|callee| is_getter(class, callee)));
            }
        });
    });
    uses == reads
}

/// Whether `method` is abstract, or only passes its call on to an abstract method of `this`.
fn is_getter(class: &Class, method: &Method) -> bool {
    match method.body.as_deref().map(|body| &body.kind) {
        None => true,
        Some(ExprKind::Call(call)) if method.native.is_none() && call.arguments.is_empty() => {
            call.receiver.variable() == Some(symbol!("this"))
                && class.library().method(call.selector).is_some_and(|next| next.body.is_none())
        }
        Some(_) => false,
    }
}
