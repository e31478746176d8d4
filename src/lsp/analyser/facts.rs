//! What compilation found out about each stretch of the user's source.
//!
//! A literal in `C = e` counts as the class `C`, so that its code sees what decorators add to it.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use crate::library::{Doc, Expr, ExprKind, Lib, Mdf, Method, Type};
use crate::names::{ClassName, OrderedMap, Place, Selector, Symbol, lock};
use crate::program::Program;
use crate::site::description;
use crate::source::{FileId, Span};
use crate::symbol;
use crate::syntax::full::{self, MemberKind};

pub struct Facts {
    program: Arc<Mutex<Program>>,
    folder: PathBuf,
    /// The extent of each library literal, outermost first.
    classes: Vec<(Span, Place)>,
    /// The name of each class that the user declares, and the docs before it.
    declarations: OrderedMap<Place, (Span, Vec<Doc>)>,
    /// The literals of each class as they were before any decorator ran.
    literals: FxHashMap<Place, Vec<Lib>>,
    variables: Vec<Variable>,
    calls: Vec<(Span, Place, Selector)>,
}

#[derive(Clone, Copy)]
pub struct Variable {
    pub name: Symbol,
    pub var: bool,
    pub mdf: Mdf,
    pub class: Place,
    pub declared: Span,
    scope: Span,
}

/// An offset in a file as it was compiled.
#[derive(Clone, Copy)]
pub struct Point {
    pub file: FileId,
    pub offset: u32,
}

impl Point {
    pub fn is_in(self, span: Span) -> bool {
        span.file == self.file && (span.start..=span.end).contains(&self.offset)
    }
}

impl Facts {
    pub fn collect(
        program: Arc<Mutex<Program>>,
        folder: &Path,
        top: &full::Expr,
        mains: &[(Place, Expr)],
    ) -> Facts {
        let (classes, declarations, literals, variables, calls) = Default::default();
        let folder = folder.to_owned();
        let mut facts =
            Facts { program, folder, classes, declarations, literals, variables, calls };
        facts.source(top, Place::TOP);
        for (place, main) in mains {
            facts.code(place.parent().unwrap_or(Place::TOP), Some(*place), main, &mut Vec::new());
        }
        for (_, place) in facts.classes.clone() {
            facts.library(place).into_iter().for_each(|library| facts.methods(place, &library));
        }
        facts
    }

    fn source(&mut self, expr: &full::Expr, place: Place) {
        let full::ExprKind::Library(library) = &expr.kind else {
            return expr.for_each_child(&mut |child| self.source(child, place));
        };
        // They differ if the literal is `{...}`.
        self.classes.extend([(expr.span, place), (library.span, place)]);
        self.classes.dedup();
        for member in &library.members {
            if let MemberKind::Nested { name, value } = &member.kind {
                self.declarations.insert(place.child(*name), (member.span, member.docs.to_vec()));
                self.source(value, place.child(*name));
            }
        }
    }

    fn methods(&mut self, place: Place, library: &Lib) {
        for method in library.methods.values() {
            // A generated method has the position of its class.
            let is_written = method.span.is_users() && method.span != library.span;
            let Some(body) = method.body.as_ref().filter(|_| is_written) else { continue };
            let this = Type::new(method.header.receiver, crate::names::Path::THIS);
            let parameters = method.header.named_parameters().chain([(symbol!("this"), &this)]);
            let (declared, scope) = (method.span, method.span.to(body.span));
            let mut visible = Vec::new();
            for (name, ty) in parameters {
                let (mdf, class) = (ty.mdf, place.resolve(ty.path));
                self.declare(
                    Variable { name, var: false, mdf, class, declared, scope },
                    &mut visible,
                );
            }
            self.code(place, None, body, &mut visible);
        }
    }

    fn declare(&mut self, variable: Variable, visible: &mut Vec<(Symbol, Place)>) {
        visible.push((variable.name, variable.class));
        self.variables.extend(Some(variable).filter(|variable| !variable.name.is_fresh()));
    }

    /// `expr` is written in the library at `here`. If it is a main, it defines `result`.
    fn code(
        &mut self,
        here: Place,
        result: Option<Place>,
        expr: &Expr,
        visible: &mut Vec<(Symbol, Place)>,
    ) {
        let outer = visible.len();
        match &expr.kind {
            ExprKind::Library(literal) => {
                let Some(place) = result else { return };
                literal.for_each_class(&mut |names, class| {
                    self.literals.entry(place.join(names)).or_default().push(class.clone());
                    self.methods(place.join(names), class);
                });
            }
            ExprKind::Call(call) => {
                let receiver = match &call.receiver.kind {
                    ExprKind::Class(_, ty) => Some(here.resolve(ty.path)),
                    ExprKind::Var(name) => visible.iter().rfind(|x| x.0 == *name).map(|x| x.1),
                    _ => None,
                };
                self.calls.extend(receiver.map(|class| (expr.span, class, call.selector)));
            }
            ExprKind::Block(block) => {
                let declared =
                    block.declarations.iter().map(|d| (d.name, d.var, &d.ty, d.span, expr.span));
                let caught = block
                    .catches
                    .iter()
                    .map(|c| (c.name, false, &c.ty, c.span, c.span.to(c.body.span)));
                for (name, var, ty, declared, scope) in declared.chain(caught) {
                    let (mdf, class) = (ty.mdf, here.resolve(ty.path));
                    self.declare(Variable { name, var, mdf, class, declared, scope }, visible);
                }
            }
            _ => {}
        }
        expr.for_each_child(&mut |child| self.code(here, result, child, visible));
        visible.truncate(outer);
    }

    pub fn file(&self, path: &Path) -> Option<FileId> {
        let mut files = self.classes.iter().map(|(span, _)| span.file);
        files.find(|file| file.get().is_some_and(|file| self.folder.join(&file.name) == path))
    }

    /// The innermost class around `point`.
    pub fn class_at(&self, point: Point) -> Place {
        self.classes
            .iter()
            .rfind(|(span, _)| point.is_in(*span))
            .map_or(Place::TOP, |found| found.1)
    }

    /// The variables in scope at `point`, innermost first.
    pub fn variables_at(&self, point: Point) -> Vec<Variable> {
        let mut found: Vec<_> =
            self.variables.iter().filter(|x| point.is_in(x.scope)).copied().collect();
        found.sort_by_key(|variable| variable.scope.end - variable.scope.start);
        found
    }

    /// The method that the innermost call of `name` around `point` reaches.
    pub fn call_at(&self, point: Point, name: &str) -> Option<(Place, Arc<Method>)> {
        let around = self
            .calls
            .iter()
            .filter(|(span, _, selector)| point.is_in(*span) && selector.name().as_str() == name);
        let &(_, class, selector) = around.min_by_key(|(span, ..)| span.end - span.start)?;
        let method = self.methods_of(class).into_iter().find(|m| m.header.selector == selector)?;
        Some((class, method))
    }

    pub fn library(&self, place: Place) -> Option<Lib> {
        lock(&self.program).library(place)
    }

    /// The class at `place`, and then its literals.
    fn versions(&self, place: Place) -> impl Iterator<Item = Lib> {
        self.library(place)
            .into_iter()
            .chain(self.literals.get(&place).into_iter().flatten().cloned())
    }

    /// The public methods of the class at `place`, generated ones included.
    pub fn methods_of(&self, place: Place) -> Vec<Arc<Method>> {
        let mut methods = OrderedMap::default();
        for library in self.versions(place) {
            for (&selector, method) in library.methods.iter().filter(|(s, _)| !s.is_private()) {
                methods.entry(selector).or_insert_with(|| method.clone());
            }
        }
        methods.into_values().collect()
    }

    /// The names of the public classes nested at `place`, compiled or not.
    pub fn nested_in(&self, place: Place) -> Vec<ClassName> {
        let declared = self.declarations.keys().filter_map(|inner| inner.split_last());
        let mut names: Vec<_> =
            declared.filter(|(outer, _)| *outer == place).map(|(_, name)| name).collect();
        self.versions(place).for_each(|library| names.extend(library.nested.keys()));
        names.retain(|name| !name.is_private());
        names.sort_by_key(|name| name.text.as_str());
        names.dedup();
        names
    }

    /// Where the class at `place` is declared, and each of its docs with the place it is written in.
    pub fn declaration(&self, place: Place) -> (Span, Vec<(Place, Doc)>) {
        let Some((outer, name)) = place.split_last() else { return (Span::NONE, Vec::new()) };
        let compiled = || self.library(outer)?.nested.get(&name).map(|n| (n.span, n.docs.to_vec()));
        let found = self.declarations.get(&place).cloned().or_else(compiled);
        let (span, before) = found.unwrap_or((Span::NONE, Vec::new()));
        let inside = self.library(place).map_or(Vec::new(), |library| library.docs.to_vec());
        let before = description(&before, span).into_iter().map(|doc| (outer, doc));
        (span, before.chain(inside.into_iter().map(|doc| (place, doc))).collect())
    }
}
