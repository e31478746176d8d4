//! `Data.AddConstructors`: two abstract factories for the fields of a class.
//!
//! One takes the most general type for each field, and gives a `mut` object unless nothing in it
//! can change. The other takes and gives only `imm` objects.

use super::fields::Fields;
use super::{Annotation, refuse, refuse_class, require_open};
use crate::library::{Library, Mdf, Method, Type};
use crate::meta::name::Name;
use crate::meta::tree::Scope;
use crate::meta::{Result, code, describe};
use crate::names::{Path, Place, Selector, Symbol};

/// `general` is a name, or a selector that lists the fields; `immutable` is a name. An empty name
/// stands for `#apply`. With `no_fwd`, no parameter accepts a placeholder.
pub fn add_constructors(
    scope: &Scope,
    place: Place,
    class: &Library,
    no_fwd: bool,
    [general, immutable]: [&str; 2],
) -> Result<Library> {
    require_open(class)?;
    let names = selector(general).zip(selector(immutable)).filter(|(a, b)| a.name() != b.name());
    let Some((requested, immutable_name)) = names else {
        let reason = format!("invalid provided constructor names: {general}, {immutable}");
        return Err(refuse_class(class, &reason));
    };
    let listed = general.contains('(').then_some(requested.parameters());
    let fields = Fields::guess(class, |field| listed.is_none_or(|names| names.contains(&field)));
    let order = listed.map_or_else(|| fields.getters.keys().copied().collect(), <[_]>::to_vec);
    let unknown: Vec<_> = order.iter().filter(|&x| !fields.getters.contains_key(x)).collect();
    if !unknown.is_empty() {
        let reason =
            format!("unrecognized provided constructor fields: {}", describe::list(unknown));
        return Err(refuse_class(class, &reason));
    }
    let existing = |name: Symbol| {
        let factories = class.methods.values().filter(|m| m.header.receiver == Mdf::Class);
        factories.map(|method| method.header.selector).find(|known| {
            let given = known.parameters();
            known.name() == name
                && given.len() == order.len()
                && given.iter().all(|x| order.contains(x))
        })
    };
    let known_general = existing(requested.name());
    let order = known_general.map_or(&order[..], |known| known.parameters());
    let types = Forge::new(scope, place, class, no_fwd)?.types(&fields, order)?;

    let mut result = class.clone();
    let mut add = |name: Symbol, mdf: Mdf, types: Vec<Type>| {
        let selector = Selector::new(name, None, order);
        let header = code::header(Mdf::Class, Type::new(mdf, Path::THIS), selector, types);
        result.insert(code::method(class.span, header, None));
    };
    let frozen = |ty: &Type| ty.with_mdf(if ty.mdf == Mdf::Class { Mdf::Class } else { Mdf::Imm });
    if existing(immutable_name.name()).is_none() {
        add(immutable_name.name(), Mdf::Imm, types.iter().map(frozen).collect());
    }
    if known_general.is_none() {
        let is_frozen =
            |getter: &&Method| matches!(getter.header.result.mdf, Mdf::Imm | Mdf::Class);
        let immutable =
            fields.setters.is_empty() && fields.getters.values().flatten().all(is_frozen);
        add(requested.name(), if immutable { Mdf::Imm } else { Mdf::Mut }, types);
    }
    Ok(result)
}

fn selector(text: &str) -> Option<Selector> {
    let name = Name::parse(&if text.contains('(') { text.to_owned() } else { format!("{text}()") });
    name.ok().filter(|name| name.class.is_empty() && name.parameter.is_none())?.selector
}

/// Chooses the type of each parameter of the general factory.
struct Forge {
    no_fwd: bool,
    /// The fields that a cache reads while the object is built, which must be complete by then.
    read_at_once: Vec<Symbol>,
}

impl Forge {
    fn new(scope: &Scope, place: Place, class: &Library, no_fwd: bool) -> Result<Forge> {
        let mut forge = Forge { no_fwd, read_at_once: Vec::new() };
        for (selector, method) in &class.methods {
            let annotations = Annotation::all(scope, place, method)?;
            forge.no_fwd |= annotations.contains(&Annotation::Eager);
            if annotations.contains(&Annotation::Now) {
                forge.read_at_once.extend(selector.parameters());
            }
        }
        Ok(forge)
    }

    fn types(&self, fields: &Fields, order: &[Symbol]) -> Result<Vec<Type>> {
        let getters = order.iter().filter_map(|field| fields.getters.get_key_value(field));
        getters.map(|(&field, getters)| self.ty(field, getters, fields.setters_of(field))).collect()
    }

    fn ty(&self, field: Symbol, getters: &[&Method], setters: &[&Method]) -> Result<Type> {
        use Mdf::*;
        let results = || getters.iter().map(|getter| &getter.header.result);
        let path = getters[0].header.result.path;
        if results().any(|ty| ty.path != path) {
            let paths = describe::list(results().map(|ty| ty.path));
            return Err(refuse(
                getters[0],
                &format!("ambiguous field type; other options are {paths}"),
            ));
        }
        let only = |read: &[Mdf], written: &[Mdf]| {
            let mut stored = setters.iter().flat_map(|setter| &setter.header.parameters);
            results().all(|ty| read.contains(&ty.mdf)) && stored.all(|ty| written.contains(&ty.mdf))
        };
        let mdf = if only(&[Class], &[Class]) {
            Class
        } else if only(&[Imm, Read], &[Imm]) && (self.no_fwd || !only(&[Read], &[Capsule])) {
            if self.no_fwd || self.read_at_once.contains(&field) { Imm } else { FwdImm }
        } else if results().any(|ty| ty.mdf == Mut)
            && only(&[Mut, Read, Imm, Lent], &[Mut, Capsule])
        {
            if self.no_fwd { Mut } else { FwdMut }
        } else if only(&[Read, Lent], &[Capsule]) {
            Capsule
        } else {
            let reason = "ambiguous field modifier; can not be neither class, mut, imm or capsule";
            return Err(refuse(getters[0], reason));
        };
        Ok(Type::new(mdf, path))
    }
}
