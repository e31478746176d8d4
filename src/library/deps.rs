//! `collectDeps`: what a class needs from the rest of the program.

use super::{Docs, Expr, ExprKind, Lib, Library, Mdf, Method, Throw, Type, char_selector};
use crate::names::{OrderedSet, Path, Selector, Symbol};
use crate::symbol;

/// The dependency sets of the rules' `Info`. They hold only paths of the form `Thisn.Cs`.
#[derive(Clone, Debug, Default)]
pub struct Deps {
    /// Must exist and be typed before this class is typed.
    pub type_dep: OrderedSet<Path>,
    /// Must be coherent before this class runs.
    pub coherent_dep: OrderedSet<Path>,
    /// Must be coherent before the library literals in this class run.
    pub meta_coherent_dep: OrderedSet<Path>,
    /// The classes whose private members this class uses.
    pub watched: OrderedSet<Path>,
    pub used_methods: OrderedSet<(Path, Selector)>,
    /// The interfaces that a private nested class or a literal implements.
    pub hidden_supertypes: OrderedSet<Path>,
}

impl Deps {
    /// What the code of `library` needs, together with what its `Info` declares.
    pub(super) fn of_library(library: &Library) -> Deps {
        let mut deps = Deps::of_code(library);
        if let Some(declared) = &library.info.declared {
            deps.type_dep.extend(&declared.type_dep);
            deps.coherent_dep.extend(&declared.coherent_dep);
            deps.meta_coherent_dep.extend(&declared.meta_coherent_dep);
            deps.watched.extend(&declared.watched);
            deps.used_methods.extend(&declared.used_methods);
            deps.hidden_supertypes.extend(&declared.hidden_supertypes);
        }
        for &path in &library.info.native_parameters {
            deps.add_coherent(path);
        }
        deps.finish()
    }

    /// What the members of `library` need, whatever its `Info` declares.
    pub fn of_code(library: &Library) -> Deps {
        let mut deps = Deps::default();
        library.implements.iter().for_each(|ty| deps.add_type(ty));
        deps.add_docs(&library.docs);
        library.methods.values().for_each(|method| deps.add_method(method));
        for (name, nested) in &library.nested {
            deps.add_docs(&nested.docs);
            if name.is_private() {
                deps.add_hidden(&nested.library, 1, Hidden::Nested);
            }
        }
        deps.finish()
    }

    /// What an expression without free variables needs.
    pub fn of_expr(expr: &Expr) -> Deps {
        let mut deps = Deps::default();
        deps.add_expr(expr, &mut Vec::new());
        deps.finish()
    }

    fn finish(mut self) -> Deps {
        self.watched.shift_remove(&Path::THIS);
        self.used_methods.retain(|(path, _)| !self.watched.contains(path));
        self
    }

    fn add_path(&mut self, path: Path) {
        let Path::This(up, names) = path else { return };
        if self.type_dep.insert(path) && names.is_private() {
            let root = Path::This(up, names.public_root());
            self.type_dep.insert(root);
            self.watched.insert(root);
        }
    }

    fn add_coherent(&mut self, path: Path) {
        if !path.is_built_in() {
            self.add_path(path);
            self.coherent_dep.insert(path);
        }
    }

    fn add_docs(&mut self, docs: &Docs) {
        docs.for_each_target(&mut |target| self.add_path(target.path));
    }

    fn add_type(&mut self, ty: &Type) {
        self.add_path(ty.path);
        self.add_docs(&ty.docs);
    }

    fn add_method(&mut self, method: &Method) {
        let header = &method.header;
        self.add_docs(&method.docs);
        self.add_docs(&header.receiver_docs);
        header.types().for_each(|ty| self.add_type(ty));
        if method.native.is_some() {
            self.add_coherent(header.result.path);
        }
        if let Some(body) = &method.body {
            let mut scope = vec![(symbol!("this"), Path::THIS)];
            scope.extend(header.named_parameters().map(|(name, ty)| (name, ty.path)));
            self.add_expr(body, &mut scope);
        }
    }

    fn add_use(&mut self, receiver: Path, selector: Selector) {
        if receiver.is_built_in() || receiver.is_private() || receiver == Path::THIS {
            return;
        }
        if selector.is_private() {
            self.watched.insert(receiver);
        } else {
            self.used_methods.insert((receiver, selector));
        }
    }

    fn add_expr(&mut self, expr: &Expr, scope: &mut Vec<(Symbol, Path)>) {
        let class_of = |name: Symbol| scope.iter().rev().find(|x| x.0 == name).map(|x| x.1);
        match &expr.kind {
            ExprKind::Class(path, ty) => {
                self.add_path(*path);
                self.add_type(ty);
                if ty.path != Path::Any {
                    self.add_coherent(*path);
                }
            }
            ExprKind::Library(library) => self.add_hidden(library, 1, Hidden::Literal),
            ExprKind::Text { builder, text } => {
                if let Some(path) = class_of(*builder) {
                    text.chars().filter_map(char_selector).for_each(|s| self.add_use(path, s));
                }
            }
            ExprKind::Call(call) => {
                let receiver = match &call.receiver.kind {
                    ExprKind::Var(name) => class_of(*name),
                    ExprKind::Class(_, ty) => Some(ty.path),
                    _ => None,
                };
                receiver.into_iter().for_each(|path| self.add_use(path, call.selector));
            }
            ExprKind::Block(block) => {
                let outer = scope.len();
                scope.extend(block.declarations.iter().map(|d| (d.name, d.ty.path)));
                for declaration in &block.declarations {
                    self.add_type(&declaration.ty);
                    self.add_expr(&declaration.value, scope);
                }
                for catch in &block.catches {
                    self.add_type(&catch.ty);
                    if catch.throw == Throw::Return && catch.ty.mdf == Mdf::Class {
                        self.add_coherent(catch.ty.path);
                    }
                    scope.push((catch.name, catch.ty.path));
                    self.add_expr(&catch.body, scope);
                    scope.pop();
                }
                self.add_expr(&block.result, scope);
                scope.truncate(outer);
                return;
            }
            _ => {}
        }
        expr.for_each_child(&mut |child| self.add_expr(child, scope));
    }

    /// `collectDepsL`: takes over what `library`, `depth` levels in, needs from outside.
    fn add_hidden(&mut self, library: &Lib, depth: u32, hidden: Hidden) {
        let deps = library.deps();
        let outside = |path: &Path| path.outside(depth);
        deps.type_dep.iter().filter_map(outside).for_each(|path| self.add_path(path));
        self.meta_coherent_dep.extend(deps.meta_coherent_dep.iter().filter_map(outside));
        if hidden == Hidden::Literal {
            self.meta_coherent_dep.extend(deps.coherent_dep.iter().filter_map(outside));
        }
        self.watched.extend(deps.watched.iter().filter_map(outside));
        for (path, selector) in &deps.used_methods {
            outside(path).into_iter().for_each(|path| self.add_use(path, *selector));
        }
        let implemented = library.implements.iter().map(|ty| &ty.path);
        let supertypes = implemented.chain(&deps.hidden_supertypes).filter_map(outside);
        self.hidden_supertypes.extend(supertypes.filter(|path| !path.is_private()));
        for nested in library.nested.values() {
            self.add_hidden(&nested.library, depth + 1, hidden);
        }
    }
}

/// Where a library that cannot be named from outside sits.
#[derive(Clone, Copy, PartialEq)]
enum Hidden {
    Literal,
    Nested,
}
