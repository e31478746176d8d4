//! The values behind `Info`: the native kinds `Nested`, `Method`, `Type` and `Doc`.
//!
//! A class is *bound* if it was reached as a named class of the program, and then has a class
//! object. Otherwise it is a part of a library, its *root*. Private members are never shown.

mod overview;

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::decorators::data::incoherence;
use super::describe::{self, Style};
use super::name::Name;
use super::{Context, Failure, Result};
use crate::library::{Doc, Lib, Mdf, Method, Type};
use crate::names::{ClassName, Names, Path, Place};
use crate::source::Span;

/// The native parameter of `Nested` that is thrown for a value that is not there.
pub const MISSING_VALUE: usize = 2;

#[derive(Clone, Debug)]
pub struct ClassInfo {
    root: Lib,
    /// Where the root sits, which gives a meaning to the paths that leave it.
    origin: Place,
    names: Names,
    class: Lib,
    bound: bool,
}

#[derive(Clone, Debug)]
pub struct MethodInfo {
    pub class: ClassInfo,
    pub method: Arc<Method>,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct TypeInfo {
    pub mdf: Mdf,
    pub doc: DocInfo,
    pub class: ClassInfo,
    /// The path, as the text of the type shows it.
    shown: Path,
}

/// One doc; or all the docs of a member, as the parts of a doc without target or text.
#[derive(Clone, Debug)]
pub struct DocInfo {
    /// The class in which the doc is written.
    pub class: ClassInfo,
    pub member: Name,
    pub doc: Arc<Doc>,
}

impl ClassInfo {
    pub fn of_library(context: &Context, library: &Lib) -> ClassInfo {
        ClassInfo::at_root(library, context.root(), false)
    }

    pub fn of_class(context: &Context, place: Place) -> Result<ClassInfo> {
        let library = context.program.library(place).ok_or_else(|| {
            Failure::new(format!(
                "{} not in the domain of the program.\n\
                 It may be mispelled, or it may be still waiting compilation",
                context.here.path_to(place)
            ))
        })?;
        Ok(ClassInfo::at_root(&library, place, true))
    }

    /// What a factory without parameters gives.
    pub fn void() -> ClassInfo {
        let library = Lib::new(crate::library::Library::empty(Span::NONE));
        ClassInfo::at_root(&library, Place::void(), true)
    }

    pub fn library(&self) -> &Lib {
        &self.class
    }

    pub fn place(&self) -> Place {
        self.origin.join(self.names)
    }

    /// The place of a bound class.
    pub fn class_object(&self) -> Option<Place> {
        self.bound.then_some(self.origin)
    }

    /// Like [`ClassInfo::class_object`], for an operator that needs one.
    pub fn bound_place(&self) -> Result<Place> {
        let reason = "The nested class is part of a library: it has no class object";
        self.class_object().ok_or_else(|| Failure::new(reason.to_owned()).thrown_as(MISSING_VALUE))
    }

    pub fn name_from_root(&self) -> Name {
        Name::of_class(self.names)
    }

    pub fn root(&self) -> ClassInfo {
        ClassInfo::at_root(&self.root, self.origin, self.bound)
    }

    /// The class at `names`, counted from the root.
    pub fn by_name(&self, names: Names) -> Result<ClassInfo> {
        let Some(class) = self.root.get(names) else {
            let domain = describe::list(self.root.nested.keys().filter(|name| !name.is_private()));
            let reason =
                format!("{names} not in the domain of the nested class; the domain is: {domain}");
            return Err(Failure::new(reason));
        };
        Ok(match self.bound {
            true => ClassInfo::at_root(class, self.origin.join(names), true),
            false => ClassInfo { names, class: class.clone(), ..self.clone() },
        })
    }

    /// A method of this class, or of the one that the path of `name` leads to from the root.
    pub fn method_by_name(&self, name: Name) -> Result<MethodInfo> {
        let class = if name.class.is_empty() { self.clone() } else { self.by_name(name.class)? };
        let selector = |info: &MethodInfo| info.method.header.selector;
        let found = class.methods().find(|info| Some(selector(info)) == name.selector);
        found.ok_or_else(|| {
            let wanted = name.selector.map(|selector| selector.to_string()).unwrap_or_default();
            let all: Vec<_> = class.methods().map(|m| format!("\"{}\"", selector(&m))).collect();
            Failure::new(format!("Method {wanted} not in methods list: [{}]", all.join("; ")))
                .thrown_as(MISSING_VALUE)
        })
    }

    /// The public nested classes. They are parts of the root, even if that is bound.
    pub fn nesteds(&self) -> impl Iterator<Item = ClassInfo> {
        let public = self.class.nested.iter().filter(|(name, _)| !name.is_private());
        public.map(|(&name, nested)| {
            let (names, class) = (self.names.child(name), nested.library.clone());
            ClassInfo { names, class, bound: false, ..self.clone() }
        })
    }

    pub fn methods(&self) -> impl Iterator<Item = MethodInfo> {
        let public = self.class.methods.iter().filter(|(selector, _)| !selector.is_private());
        public.map(|(_, method)| MethodInfo { class: self.clone(), method: method.clone() })
    }

    pub fn implemented(&self) -> impl Iterator<Item = &Type> {
        self.class.implements.iter().filter(|ty| !ty.path.is_private())
    }

    /// The name that the class has in its outer class. Those around the running code have none yet.
    pub fn outer_name(&self, context: &Context) -> Result<ClassName> {
        let names = if self.bound { context.here.path_to(self.origin).names() } else { self.names };
        let anonymous = || Failure::new("The nested class is anonymous".to_owned());
        names.split_last().map(|(_, name)| name).ok_or_else(anonymous)
    }

    /// The enclosing class, if it is complete.
    pub fn outer(&self, context: &Context) -> Result<ClassInfo> {
        if !self.bound {
            self.outer_name(context)?;
            return self.by_name(self.names.truncate(self.names.len() - 1));
        }
        match self.origin.parent().filter(|_| context.here.path_to(self.origin).names().len() > 1) {
            Some(outer) => ClassInfo::of_class(context, outer),
            None => Err(Failure::new(
                "The outer nested class is inaccessible (top level or primitive path)".to_owned(),
            )),
        }
    }

    pub fn outer_doc(&self, context: &Context) -> Result<DocInfo> {
        let (outer, name) = (self.outer(context)?, self.outer_name(context)?);
        let docs = outer.class.nested.get(&name).map_or(&[][..], |nested| &nested.docs);
        Ok(DocInfo::all(&outer, outer.name_from_root(), docs))
    }

    pub fn inner_doc(&self) -> DocInfo {
        DocInfo::all(self, self.name_from_root(), &self.class.docs)
    }

    /// Why the class is not coherent; empty if it is.
    pub fn incoherence(&self, context: &Context) -> String {
        let reason = match self.origin.split_last() {
            Some((_, name)) if name == ClassName::literal() => {
                let check = || incoherence(context, self.place());
                context.program.with_bound(self.origin, &self.root, check)
            }
            _ => incoherence(context, self.place()),
        };
        reason.unwrap_or_default()
    }

    pub fn overview(&self) -> String {
        overview::overview(&self.class)
    }

    /// A type that is written in `member` of this class.
    pub fn ty(&self, context: &Context, member: Name, ty: &Type) -> Result<TypeInfo> {
        let class = self.referent(context, ty.path)?;
        Ok(TypeInfo::new(context, ty.mdf, DocInfo::all(self, member, &ty.docs), class))
    }

    /// The class that `path` names when it is written in this one.
    fn referent(&self, context: &Context, path: Path) -> Result<ClassInfo> {
        let place = self.place().resolve(path);
        match place.within(self.origin).filter(|_| !self.bound) {
            Some(names) => self.by_name(names),
            None => ClassInfo::of_class(context, place),
        }
    }

    fn at_root(root: &Lib, origin: Place, bound: bool) -> ClassInfo {
        ClassInfo { root: root.clone(), origin, names: Names::EMPTY, class: root.clone(), bound }
    }
}

impl MethodInfo {
    pub fn name_from_root(&self) -> Name {
        Name::of_method(self.class.names, self.method.header.selector)
    }

    pub fn doc(&self) -> DocInfo {
        DocInfo::all(&self.class, self.name_from_root(), &self.method.docs)
    }

    pub fn ty(&self, context: &Context, ty: &Type) -> Result<TypeInfo> {
        self.class.ty(context, self.name_from_root(), ty)
    }

    /// The type of the receiver, then those of the parameters.
    pub fn parameters(&self) -> impl Iterator<Item = Type> {
        let header = &self.method.header;
        let this =
            Type { mdf: header.receiver, docs: header.receiver_docs.clone(), path: Path::THIS };
        std::iter::once(this).chain(header.parameters.iter().cloned())
    }
}

impl TypeInfo {
    pub fn new(context: &Context, mdf: Mdf, doc: DocInfo, class: ClassInfo) -> TypeInfo {
        let shown = match class.class_object().map(|place| context.here.path_to(place)) {
            Some(Path::This(up, names)) => Path::This(up + 1, names),
            Some(built_in) => built_in,
            None if class.names.is_empty() => Path::THIS,
            None => Path::Unresolved(class.names),
        };
        TypeInfo { mdf, doc, class, shown }
    }

    /// What a factory without parameters gives.
    pub fn void() -> TypeInfo {
        let class = ClassInfo::void();
        TypeInfo { mdf: Mdf::Imm, doc: class.inner_doc(), class, shown: Path::Void }
    }
}

impl DocInfo {
    pub fn parts(&self) -> impl Iterator<Item = DocInfo> {
        self.doc.docs.iter().map(|doc| DocInfo { doc: Arc::new(doc.clone()), ..self.clone() })
    }

    /// The first doc that names `class`: this one, or one inside it.
    pub fn naming(&self, context: &Context, class: &ClassInfo) -> Option<DocInfo> {
        if self.annotation(context).is_ok_and(|named| named == *class) {
            return Some(self.clone());
        }
        self.parts().find_map(|part| part.naming(context, class))
    }

    /// The class that the doc names.
    pub fn annotation(&self, context: &Context) -> Result<ClassInfo> {
        let unnamed = || Failure::new("The Doc has no annotated Path".to_owned());
        self.class.referent(context, self.doc.target.ok_or_else(unnamed)?.path)
    }

    /// What the doc names, counted from the root of its [`DocInfo::annotation`].
    pub fn name(&self, context: &Context) -> Result<Name> {
        let (selector, parameter) =
            self.doc.target.map_or((None, None), |t| (t.selector, t.parameter));
        Ok(Name { selector, parameter, ..self.annotation(context)?.name_from_root() })
    }

    fn all(class: &ClassInfo, member: Name, docs: &[Doc]) -> DocInfo {
        let texts = if docs.is_empty() { Vec::new() } else { vec!["".into(); docs.len() + 1] };
        let doc = Arc::new(Doc { target: None, texts, docs: docs.to_vec() });
        DocInfo { class: class.clone(), member, doc }
    }
}

/// A position as introspection shows it.
pub fn position(span: Span) -> String {
    if span == Span::NONE {
        return String::new();
    }
    let (url, line, column) = describe::location(span);
    format!("File name: {url}\nLine: {line}\nColumn: {column}")
}

impl PartialEq for ClassInfo {
    fn eq(&self, other: &ClassInfo) -> bool {
        let (a, b) = (&self.root, &other.root);
        let same_code =
            || a.same(b) || (a.span == b.span && overview::overview(a) == overview::overview(b));
        (self.class_object(), self.names) == (other.class_object(), other.names)
            && (self.bound || same_code())
    }
}

impl PartialEq for MethodInfo {
    fn eq(&self, other: &MethodInfo) -> bool {
        self.name_from_root() == other.name_from_root() && self.class == other.class
    }
}

impl PartialEq for DocInfo {
    fn eq(&self, other: &DocInfo) -> bool {
        self.member == other.member && self.doc == other.doc && self.class == other.class
    }
}

impl Eq for ClassInfo {}
impl Eq for MethodInfo {}
impl Eq for DocInfo {}

impl Hash for ClassInfo {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.class_object(), self.names).hash(state);
    }
}

impl Hash for MethodInfo {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name_from_root().hash(state);
    }
}

impl Hash for TypeInfo {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.mdf, &self.class).hash(state);
    }
}

impl Hash for DocInfo {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.member.hash(state);
    }
}

impl fmt::Display for ClassInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n\n{}", describe::members(&self.class), position(self.class.span))
    }
}

impl fmt::Display for MethodInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n\n{}", describe::method(&self.method), position(self.method.span))
    }
}

impl fmt::Display for TypeInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let space = if self.doc.doc.docs.is_empty() { "" } else { " " };
        write!(f, "{} {}{space}{}", self.mdf, self.doc, self.shown)
    }
}

impl fmt::Display for DocInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        for doc in self.doc.docs.chunks(1) {
            text.push_str(if text.is_empty() { "" } else { " " });
            text.docs(doc);
        }
        f.write_str(&text)
    }
}
