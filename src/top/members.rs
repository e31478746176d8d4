//! `expandMs`: the methods that a FULL library declares, with each field turned into its getters,
//! its setter and its default.

use std::sync::Arc;

use crate::library::{Docs, Header, Mdf, Type};
use crate::names::{Path, Selector, Symbol};
use crate::source::Span;
use crate::symbol;
use crate::syntax::full::{self, MemberKind};

/// A method as it is written.
pub struct Declared<'a> {
    pub docs: &'a Docs,
    pub selector: Selector,
    /// `None` if it comes from an interface.
    pub header: Option<Header>,
    pub infers_exceptions: bool,
    pub native: Option<Arc<str>>,
    pub body: Option<&'a full::Expr>,
    pub span: Span,
}

static NO_DOCS: Docs = Docs::NONE;

/// Introspection shows the order: a field gives its default, setter, exposer and getter.
pub fn expand_members(library: &full::Library) -> Vec<Declared<'_>> {
    let mut methods = Vec::new();
    for member in &library.members {
        let declared = |selector, header, body| {
            let (docs, span) = (&member.docs, member.span);
            Declared { docs, selector, header, infers_exceptions: false, native: None, body, span }
        };
        match &member.kind {
            MemberKind::Field { var, ty, name, default } => {
                let ty = ty.to_core();
                let accessors = accessors(*var, &ty, *name).into_iter();
                if let Some(default) = default {
                    let mh = header(Mdf::Class, ty, Symbol::new(&format!("#default#{name}")), None);
                    let method = declared(mh.selector, Some(mh), Some(default));
                    methods.push(Declared { docs: &NO_DOCS, ..method });
                }
                methods.extend(accessors.map(|mh| declared(mh.selector, Some(mh), None)));
            }
            MemberKind::Implementation { selector, body } => {
                methods.push(declared(*selector, None, Some(body)));
            }
            MemberKind::Method { header, native, body } => methods.push(Declared {
                infers_exceptions: header.infers_exceptions,
                native: native.clone(),
                ..declared(header.selector, Some(to_core(header)), body.as_ref())
            }),
            MemberKind::Nested { .. } => {}
        }
    }
    methods
}

fn accessors(var: bool, ty: &Type, name: Symbol) -> Vec<Header> {
    let setter = var.then(|| header(Mdf::Mut, Type::imm(Path::Void), name, Some(ty.clone())));
    let getter = header(Mdf::Read, ty.with_mdf(ty.mdf.to_read()), name, None);
    let exposer = matches!(ty.mdf, Mdf::Mut | Mdf::Lent)
        .then(|| header(Mdf::Mut, ty.clone(), Symbol::new(&format!("#{name}")), None));
    setter.into_iter().chain(exposer).chain([getter]).collect()
}

fn header(receiver: Mdf, result: Type, name: Symbol, that: Option<Type>) -> Header {
    let names = that.as_ref().map(|_| symbol!("that"));
    Header {
        receiver,
        receiver_docs: Docs::default(),
        result,
        selector: Selector::new(name, None, names.as_slice()),
        parameters: that.into_iter().collect(),
        exceptions: Vec::new(),
    }
}

/// The rules' `♥MH`.
fn to_core(header: &full::Header) -> Header {
    Header {
        receiver: header.receiver.unwrap_or(Mdf::Imm),
        receiver_docs: header.receiver_docs.clone(),
        result: header.result.to_core(),
        selector: header.selector,
        parameters: header.parameters.iter().map(full::Type::to_core).collect(),
        exceptions: header.exceptions.iter().map(full::Type::to_core).collect(),
    }
}
