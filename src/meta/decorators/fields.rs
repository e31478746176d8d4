//! The fields that the abstract methods of an open class suggest.

use crate::library::{Library, Mdf, Method};
use crate::names::{OrderedMap, Path, Symbol};
use crate::symbol;

/// The candidate getters and setters of each field, in the order of their declarations.
#[derive(Default)]
pub struct Fields<'a> {
    pub getters: OrderedMap<Symbol, Vec<&'a Method>>,
    pub setters: OrderedMap<Symbol, Vec<&'a Method>>,
}

impl<'a> Fields<'a> {
    /// Looks only at the fields that `wanted` accepts.
    pub fn guess(class: &'a Library, wanted: impl Fn(Symbol) -> bool) -> Fields<'a> {
        let mut fields = Fields::default();
        for method in class.abstract_methods() {
            let header = &method.header;
            let returns_void = header.result.mdf == Mdf::Imm && header.result.path == Path::Void;
            let accessors = match (header.selector.parameters(), header.receiver) {
                ([], Mdf::Mut | Mdf::Lent | Mdf::Imm | Mdf::Read) => &mut fields.getters,
                (&[name], Mdf::Mut | Mdf::Lent) if name == symbol!("that") && returns_void => {
                    &mut fields.setters
                }
                _ => continue,
            };
            let field = header.selector.field_name();
            if wanted(field) {
                accessors.entry(field).or_default().push(method);
            }
        }
        fields
    }

    pub fn setters_of(&self, field: Symbol) -> &[&'a Method] {
        self.setters.get(&field).map_or(&[], Vec::as_slice)
    }
}
