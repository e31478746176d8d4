//! The state of a class, as its abstract methods describe it.
//!
//! 42 has no fields. An abstract class method is a *factory*, and its parameters name the fields.
//! An abstract method `#..#x()` is a *getter* of `x`, and `#..#x(that)` is a *setter*.

use std::sync::Arc;

use crate::library::{Header, Mdf, Method, Type};
use crate::names::Symbol;
use crate::symbol;

pub struct State<'a> {
    pub factories: Vec<&'a Header>,
    /// The abstract instance methods that can be called, each with the field that it names.
    accessors: Vec<(Symbol, &'a Header)>,
}

impl<'a> State<'a> {
    pub fn new(abstract_methods: impl Iterator<Item = &'a Arc<Method>>) -> State<'a> {
        let headers = abstract_methods.map(|method| &method.header);
        let (factories, others): (Vec<_>, Vec<_>) = headers.partition(|h| h.receiver == Mdf::Class);
        let mut state = State { factories, accessors: Vec::new() };
        let callable = others.into_iter().filter(|header| state.can_be_seen_as(header.receiver));
        state.accessors = callable.map(|header| (header.selector.field_name(), header)).collect();
        state
    }

    /// Whether some instance can be the receiver of a method with this modifier.
    pub fn can_be_seen_as(&self, receiver: Mdf) -> bool {
        self.factories.iter().any(|factory| factory.result.mdf.can_also_be(receiver))
    }

    pub fn has_field(&self, field: Symbol) -> bool {
        self.factories.iter().any(|factory| factory.selector.parameters().contains(&field))
    }

    /// `fieldTs`: the types of all that can be stored in `field` of an object now seen as `seen`.
    pub fn field_types(&self, field: Symbol, seen: Mdf) -> impl Iterator<Item = &'a Type> {
        let initial = (self.factories.iter().copied())
            .filter(move |factory| factory.result.mdf.can_also_be(seen))
            .flat_map(Header::named_parameters)
            .filter_map(move |(name, ty)| (name == field).then_some(ty));
        let stored = (self.accessors_of(field, seen))
            .filter(|setter| is_setter(setter) && setter.receiver != Mdf::Capsule)
            .flat_map(|setter| &setter.parameters);
        initial.chain(stored)
    }

    /// `fieldAccessMdf`: how `field` may already have been read from an object now seen as `seen`.
    pub fn field_access_mdfs(&self, field: Symbol, seen: Mdf) -> impl Iterator<Item = Mdf> {
        self.accessors_of(field, seen)
            .filter(|getter| getter.parameters.is_empty())
            .filter(|getter| getter.receiver != Mdf::Capsule || getter.result.mdf == Mdf::Class)
            .map(|getter| getter.result.mdf)
    }

    /// Whether all that a mutable object can hold in `field` has one of these modifiers.
    pub fn holds_only(&self, field: Symbol, mdfs: &[Mdf]) -> bool {
        self.field_types(field, Mdf::Mut).all(|ty| mdfs.contains(&ty.mdf))
    }

    fn accessors_of(&self, field: Symbol, seen: Mdf) -> impl Iterator<Item = &'a Header> {
        (self.accessors.iter())
            .filter(move |(name, header)| *name == field && header.receiver.can_also_be(seen))
            .map(|&(_, header)| header)
    }
}

/// Whether `header` has the parameters of a setter.
pub fn is_setter(header: &Header) -> bool {
    header.selector.parameters() == [symbol!("that")]
}
