//! One traversal for every change of paths and selectors: `from`, renaming, and fresh numbers.
//!
//! It runs twice over each method. The first run only asks whether anything would change, so an
//! untouched method, or class, stays shared with the original.

use std::sync::Arc;

use super::{
    Block, Call, Catch, Declaration, Deps, Doc, DocTarget, Docs, Expr, ExprKind, Header, Info, Lib,
    Library, Method, Nested, Type, char_selector,
};
use crate::names::{ClassName, Names, Path, Place, Selector, Symbol};
use crate::symbol;

/// A change of names. `at` leads from the library being rewritten to the one in which the name is
/// written, with [`ClassName::literal`] for each literal on the way. Each method may be asked
/// more than once, and must give the same answer.
pub trait Rewrite {
    fn path(&mut self, at: Names, path: Path) -> Path;

    /// A selector that is declared (then `receiver` is `This`), called or named in a doc.
    /// `receiver` is the path before rewriting. If parameter names change, the caller renames the
    /// variables in the declaring method's body.
    fn selector(&mut self, _at: Names, _receiver: Path, selector: Selector) -> Selector {
        selector
    }

    /// The `P'` of a class object `P<:class P'`, before `path` is applied to it.
    fn seen_as(&mut self, _at: Names, _class: Path, seen_as: Path) -> Path {
        seen_as
    }

    /// Whether `selector` may change the methods that string literals call.
    fn renames_characters(&self) -> bool {
        false
    }

    /// The declared name of a nested class.
    fn class_name(&mut self, _at: Names, name: ClassName) -> ClassName {
        name
    }
}

/// `L[from]`: `library`, which sits at `from`, as it must be written to sit at `to`.
pub fn relocate(library: &Lib, from: Place, to: Place) -> Lib {
    struct Relocate(Place, Place);
    impl Rewrite for Relocate {
        fn path(&mut self, at: Names, path: Path) -> Path {
            let depth = at.len() as u32;
            if path.outside(depth + 1).is_none() {
                return path;
            }
            let target = self.0.resolve(path.outside(depth).unwrap_or(path));
            self.1.join(at).path_to(target)
        }
    }
    Rewriter::new(&mut Relocate(from, to)).library(Names::EMPTY, library)
}

/// `MH[from]`: a header of the class at `from`, as the class at `to` would write it.
pub fn header_from(header: &Header, from: Place, to: Place) -> Header {
    struct From(Place, Place);
    impl Rewrite for From {
        fn path(&mut self, _: Names, path: Path) -> Path {
            self.1.path_to(self.0.resolve(path))
        }
    }
    Rewriter::new(&mut From(from, to)).header(Names::EMPTY, header)
}

/// Applies a [`Rewrite`] to each kind of term.
pub struct Rewriter<'a, R> {
    rule: &'a mut R,
    /// The class of each variable in scope, before rewriting.
    scope: Vec<(Symbol, Path)>,
}

impl<'a, R: Rewrite> Rewriter<'a, R> {
    pub fn new(rule: &'a mut R) -> Self {
        Rewriter { rule, scope: Vec::new() }
    }

    /// Rewrites `library` and all that is nested in it.
    pub fn library(&mut self, at: Names, library: &Lib) -> Lib {
        if !self.changes_library(at, library) {
            return library.clone();
        }
        let mut result = self.class_only(at, library);
        for (&name, nested) in &library.nested {
            let docs = self.docs(at, &nested.docs);
            let library = self.library(at.child(name), &nested.library);
            let name = self.rule.class_name(at, name);
            result.nested.insert(name, Nested { docs, library, span: nested.span });
        }
        Lib::new(result)
    }

    /// Rewrites all of `library` but its nested classes, which the result lacks. If two methods
    /// get the same selector, the later one stays.
    pub fn class_only(&mut self, at: Names, library: &Library) -> Library {
        let methods = library.methods.values().map(|method| self.method(at, method));
        Library {
            methods: methods.map(|method| (method.header.selector, method)).collect(),
            interface: library.interface,
            implements: self.types(at, &library.implements),
            nested: Default::default(),
            info: self.info(at, &library.info),
            docs: self.docs(at, &library.docs),
            span: library.span,
        }
    }

    pub fn method(&mut self, at: Names, method: &Arc<Method>) -> Arc<Method> {
        let body_changes = self.changes_body(at, method);
        if !body_changes && !self.changes_signature(at, method) {
            return method.clone();
        }
        let body = match &method.body {
            Some(body) if body_changes => {
                Some(Arc::new(self.in_method(method, |this| this.expr(at, body))))
            }
            body => body.clone(),
        };
        let (docs, header) = (self.docs(at, &method.docs), self.header(at, &method.header));
        Arc::new(Method { docs, header, native: method.native.clone(), body, span: method.span })
    }

    pub fn header(&mut self, at: Names, header: &Header) -> Header {
        Header {
            receiver: header.receiver,
            receiver_docs: self.docs(at, &header.receiver_docs),
            result: self.ty(at, &header.result),
            selector: self.rule.selector(at, Path::THIS, header.selector),
            parameters: self.types(at, &header.parameters),
            exceptions: self.types(at, &header.exceptions),
        }
    }

    pub fn ty(&mut self, at: Names, ty: &Type) -> Type {
        Type { mdf: ty.mdf, docs: self.docs(at, &ty.docs), path: self.rule.path(at, ty.path) }
    }

    pub fn docs(&mut self, at: Names, docs: &Docs) -> Docs {
        if !self.changes_docs(at, docs) {
            return docs.clone();
        }
        docs.iter().map(|doc| self.doc(at, doc)).collect::<Vec<_>>().into()
    }

    pub fn expr(&mut self, at: Names, expr: &Expr) -> Expr {
        let kind = match &expr.kind {
            ExprKind::Text { builder, text } if self.changes_text(at, *builder, text) => {
                return self.expr(at, &spell_out(expr, *builder, text));
            }
            ExprKind::Var(_) | ExprKind::Void | ExprKind::Text { .. } => expr.kind.clone(),
            ExprKind::Class(path, ty) => {
                let ty = Type { path: self.rule.seen_as(at, *path, ty.path), ..Type::clone(ty) };
                ExprKind::Class(self.rule.path(at, *path), Box::new(self.ty(at, &ty)))
            }
            ExprKind::Library(library) => {
                ExprKind::Library(self.library(at.child(ClassName::literal()), library))
            }
            ExprKind::Call(call) => ExprKind::Call(Box::new(Call {
                selector: self.called(at, call),
                receiver: self.expr(at, &call.receiver),
                arguments: call.arguments.iter().map(|argument| self.expr(at, argument)).collect(),
            })),
            ExprKind::Loop(body) => ExprKind::Loop(Box::new(self.expr(at, body))),
            ExprKind::Throw(throw, value) => {
                ExprKind::Throw(*throw, Box::new(self.expr(at, value)))
            }
            ExprKind::Assign(name, value) => {
                ExprKind::Assign(*name, Box::new(self.expr(at, value)))
            }
            ExprKind::Block(block) => ExprKind::Block(Box::new(self.block(at, block))),
        };
        Expr::new(expr.span, kind)
    }

    fn block(&mut self, at: Names, block: &Block) -> Block {
        let outer = self.scope.len();
        self.scope.extend(block.declarations.iter().map(|d| (d.name, d.ty.path)));
        let declarations = (block.declarations.iter())
            .map(|d| Declaration { ty: self.ty(at, &d.ty), value: self.expr(at, &d.value), ..*d })
            .collect();
        let result = self.expr(at, &block.result);
        let catches = (block.catches.iter())
            .map(|k| {
                self.scope.push((k.name, k.ty.path));
                Catch { ty: self.ty(at, &k.ty), body: self.expr(at, &k.body), ..*k }
            })
            .collect();
        self.scope.truncate(outer);
        Block { declarations, catches, result }
    }

    fn types(&mut self, at: Names, types: &[Type]) -> Vec<Type> {
        types.iter().map(|ty| self.ty(at, ty)).collect()
    }

    fn doc(&mut self, at: Names, doc: &Doc) -> Doc {
        Doc {
            target: doc.target.map(|target| self.target(at, target)),
            texts: doc.texts.clone(),
            docs: doc.docs.iter().map(|inner| self.doc(at, inner)).collect(),
        }
    }

    fn target(&mut self, at: Names, old: DocTarget) -> DocTarget {
        let selector = old.selector.map(|selector| self.rule.selector(at, old.path, selector));
        let renamed = old.selector.zip(selector).and_then(|(before, after)| {
            let index = before.parameters().iter().position(|&x| Some(x) == old.parameter)?;
            after.parameters().get(index).copied()
        });
        let path = self.rule.path(at, old.path);
        DocTarget { path, selector, parameter: renamed.or(old.parameter) }
    }

    fn info(&mut self, at: Names, info: &Info) -> Info {
        let rule = &mut *self.rule;
        Info {
            refined: info.refined.iter().map(|&s| rule.selector(at, Path::THIS, s)).collect(),
            native_parameters: info.native_parameters.iter().map(|&p| rule.path(at, p)).collect(),
            declared: info.declared.as_ref().map(|deps| Arc::new(self.declared(at, deps))),
            claims_typed: false,
            summands: info.summands.clone(),
            ..*info
        }
    }

    fn declared(&mut self, at: Names, deps: &Deps) -> Deps {
        let used_methods = (deps.used_methods.iter())
            .map(|&(path, s)| (self.rule.path(at, path), self.rule.selector(at, path, s)))
            .filter(|(path, s)| !path.is_built_in() && !path.is_private() && !s.is_private())
            .collect();
        let mut paths = |paths: &crate::names::OrderedSet<Path>| {
            paths.iter().map(|&p| self.rule.path(at, p)).filter(|p| !p.is_built_in()).collect()
        };
        Deps {
            type_dep: paths(&deps.type_dep),
            coherent_dep: paths(&deps.coherent_dep),
            meta_coherent_dep: paths(&deps.meta_coherent_dep),
            watched: paths(&deps.watched),
            hidden_supertypes: paths(&deps.hidden_supertypes),
            used_methods,
        }
    }

    fn in_method<T>(&mut self, method: &Method, run: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        self.scope.push((symbol!("this"), Path::THIS));
        self.scope.extend(method.header.named_parameters().map(|(name, ty)| (name, ty.path)));
        let result = run(self);
        self.scope.truncate(outer);
        result
    }

    fn class_of(&self, variable: Symbol) -> Path {
        self.scope.iter().rev().find(|x| x.0 == variable).map_or(Path::Any, |x| x.1)
    }

    fn called(&mut self, at: Names, call: &Call) -> Selector {
        let receiver = match &call.receiver.kind {
            ExprKind::Var(name) => self.class_of(*name),
            ExprKind::Class(_, ty) => ty.path,
            _ => Path::Any,
        };
        self.rule.selector(at, receiver, call.selector)
    }

    fn changes_library(&mut self, at: Names, library: &Library) -> bool {
        let info = &library.info;
        info.declared.is_some()
            || library.implements.iter().any(|ty| self.changes_type(at, ty))
            || info.native_parameters.iter().any(|&path| self.rule.path(at, path) != path)
            || self.changes_docs(at, &library.docs)
            || library.methods.values().any(|method| self.changes_signature(at, method))
            || library.methods.values().any(|method| self.changes_body(at, method))
            || library.nested.iter().any(|(&name, nested)| {
                self.rule.class_name(at, name) != name
                    || self.changes_docs(at, &nested.docs)
                    || self.changes_library(at.child(name), &nested.library)
            })
    }

    fn changes_signature(&mut self, at: Names, method: &Method) -> bool {
        let header = &method.header;
        self.rule.selector(at, Path::THIS, header.selector) != header.selector
            || header.types().any(|ty| self.changes_type(at, ty))
            || self.changes_docs(at, &method.docs)
            || self.changes_docs(at, &header.receiver_docs)
    }

    fn changes_body(&mut self, at: Names, method: &Method) -> bool {
        let Some(body) = &method.body else { return false };
        self.in_method(method, |this| this.changes_expr(at, body))
    }

    fn changes_type(&mut self, at: Names, ty: &Type) -> bool {
        self.rule.path(at, ty.path) != ty.path || self.changes_docs(at, &ty.docs)
    }

    fn changes_docs(&mut self, at: Names, docs: &Docs) -> bool {
        let mut changes = false;
        docs.for_each_target(&mut |&target| changes |= self.target(at, target) != target);
        changes
    }

    fn changes_text(&mut self, at: Names, builder: Symbol, text: &str) -> bool {
        self.rule.renames_characters() && {
            let class = self.class_of(builder);
            text.chars().filter_map(char_selector).any(|s| self.rule.selector(at, class, s) != s)
        }
    }

    fn changes_expr(&mut self, at: Names, expr: &Expr) -> bool {
        let outer = self.scope.len();
        let changes = match &expr.kind {
            ExprKind::Var(_) | ExprKind::Void => false,
            ExprKind::Text { builder, text } => self.changes_text(at, *builder, text),
            ExprKind::Class(path, ty) => {
                self.rule.path(at, *path) != *path
                    || self.rule.seen_as(at, *path, ty.path) != ty.path
                    || self.changes_type(at, ty)
            }
            ExprKind::Library(library) => {
                self.changes_library(at.child(ClassName::literal()), library)
            }
            ExprKind::Call(call) => {
                self.called(at, call) != call.selector
                    || self.changes_expr(at, &call.receiver)
                    || call.arguments.iter().any(|argument| self.changes_expr(at, argument))
            }
            ExprKind::Loop(inner) | ExprKind::Throw(_, inner) | ExprKind::Assign(_, inner) => {
                self.changes_expr(at, inner)
            }
            ExprKind::Block(block) => {
                self.scope.extend(block.declarations.iter().map(|d| (d.name, d.ty.path)));
                (block.declarations.iter())
                    .any(|d| self.changes_type(at, &d.ty) || self.changes_expr(at, &d.value))
                    || self.changes_expr(at, &block.result)
                    || block.catches.iter().any(|k| {
                        self.scope.push((k.name, k.ty.path));
                        self.changes_type(at, &k.ty) || self.changes_expr(at, &k.body)
                    })
            }
        };
        self.scope.truncate(outer);
        changes
    }
}

/// The calls that a `Text` stands for. A character with no selector stays a `Text`.
fn spell_out(expr: &Expr, builder: Symbol, text: &str) -> Expr {
    let span = expr.span;
    let statement = |(index, character): (usize, char)| Declaration {
        var: false,
        ty: Type::imm(Path::Void),
        name: Symbol::new(&format!("{builder}_{index}")),
        value: match char_selector(character) {
            Some(selector) => Expr::call(span, Expr::var(span, builder), selector, Vec::new()),
            None => Expr::new(span, ExprKind::Text { builder, text: character.to_string().into() }),
        },
        span,
    };
    let statements = text.chars().enumerate().map(statement).collect();
    Expr::block(span, statements, Vec::new(), Expr::new(span, ExprKind::Void))
}
