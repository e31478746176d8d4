//! `init`: resolves and minimizes every path of a program, and loads what it reuses.
//!
//! A name means the nested class of the nearest enclosing library that declares it. The search
//! stops at a `reuse`, so that code below one sees nothing from above it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Failure;
use super::claims::check_claims;
use super::reuse::Libraries;
use crate::diagnostics::{Diagnostic, instead_of, nearest};
use crate::library::rewrite::{Rewrite, Rewriter};
use crate::library::{Docs, Lib, Library};
use crate::names::{ClassName, Names, Path, Place};
use crate::source::Span;
use crate::syntax::full::{self, ExprKind, LocalType, Match, MemberKind, Start, Target};

/// Resolves the top library `top` in place.
pub fn init(top: &mut full::Expr, libraries: &mut Libraries) -> Result<(), Failure> {
    init_after(&[], top, libraries)
}

/// Like [`init`], as if the top library also declared the classes `earlier`.
pub fn init_after(
    earlier: &[ClassName],
    top: &mut full::Expr,
    libraries: &mut Libraries,
) -> Result<(), Failure> {
    let mut resolver = Resolver {
        earlier,
        libraries,
        scopes: Vec::new(),
        next: Place::TOP,
        span: top.span,
        owners: FxHashMap::default(),
        errors: Vec::new(),
        failure: None,
    };
    resolver.expr(top);
    resolver.errors.dedup_by_key(|error| error.span);
    match resolver.failure {
        Some(failure) => Err(failure),
        None if resolver.errors.is_empty() => Ok(()),
        None => Err(resolver.errors.into()),
    }
}

struct Resolver<'a> {
    /// Taken by the first library that is met.
    earlier: &'a [ClassName],
    libraries: &'a mut Libraries,
    scopes: Vec<Scope>,
    /// The place of a library literal that is met now.
    next: Place,
    /// Where the path that is being resolved is written.
    span: Span,
    /// The library that owns each unique number.
    owners: FxHashMap<u32, Span>,
    errors: Vec<Diagnostic>,
    failure: Option<Failure>,
}

struct Scope {
    place: Place,
    declared: FxHashSet<ClassName>,
    reused: Option<Lib>,
    /// It reuses a `#$` URL, which an earlier main may yet write. So it is taken to have any name.
    is_open: bool,
}

impl Scope {
    fn has(&self, name: ClassName) -> bool {
        self.is_open
            || self.declared.contains(&name)
            || self.reused.as_ref().is_some_and(|library| library.nested.contains_key(&name))
    }
}

impl Rewrite for Resolver<'_> {
    fn path(&mut self, at: Names, path: Path) -> Path {
        self.resolve(self.scopes.last().map_or(Place::TOP, |scope| scope.place).join(at), path)
    }
}

impl Resolver<'_> {
    fn resolve(&mut self, here: Place, path: Path) -> Path {
        let error = match path {
            Path::This(up, _) if up as usize > here.depth() => {
                Diagnostic::new(self.span, format!("`This{up}` is outside the top library"))
            }
            Path::Unresolved(names) => match names.first().and_then(|name| self.find(name)) {
                Some(scope) => return here.path_to(scope.join(names)),
                None => self.undefined(names),
            },
            _ => return here.path_to(here.resolve(path)),
        };
        self.errors.push(error);
        Path::Any
    }

    /// The scopes that a name can come from, innermost first.
    fn visible(&self) -> impl Iterator<Item = &Scope> {
        let first = self.scopes.iter().rposition(|scope| scope.reused.is_some()).unwrap_or(0);
        self.scopes[first..].iter().rev()
    }

    fn find(&self, name: ClassName) -> Option<Place> {
        self.visible().find(|scope| scope.has(name)).map(|scope| scope.place)
    }

    fn undefined(&self, names: Names) -> Diagnostic {
        let name = names.first().unwrap_or(ClassName::literal());
        let error = Diagnostic::new(self.span, format!("there is no class named `{name}`"));
        if self.scopes.iter().any(|scope| scope.has(name)) {
            return error
                .note("a library that starts with `reuse` cannot see the classes around it");
        }
        if let Some(advice) = instead_of(name.text.as_str()) {
            return error.help(advice);
        }
        let mut known: Vec<_> = (self.visible())
            .flat_map(|s| s.declared.iter().chain(s.reused.iter().flat_map(|l| l.nested.keys())))
            .filter(|name| !name.is_private())
            .map(|name| name.text.as_str())
            .collect();
        known.sort_unstable();
        match nearest(name.text.as_str(), known.into_iter()) {
            Some(similar) => error.help(format!("did you mean `{similar}`?")),
            None if self.scopes.iter().all(|scope| scope.reused.is_none()) => {
                error.help("the standard library needs `reuse [L42.is/AdamsTowel]` at the top")
            }
            None => error,
        }
    }

    fn library(&mut self, library: &mut full::Library) {
        let place = self.next;
        let is_open =
            matches!(&library.start, Start::Reuse { url, .. } if url.trim().starts_with("#$"));
        let reused = match &library.start {
            _ if is_open => Some(Lib::new(Library::empty(library.span))),
            Start::Reuse { url, span } => match self.libraries.get(url, *span) {
                Ok(image) => Some(image.library),
                Err(failure) => return self.failure = self.failure.take().or(Some(failure)),
            },
            Start::Header { .. } | Start::Dots(_) => None,
        };
        let declared = library.members.iter().filter_map(|member| match member.kind {
            MemberKind::Nested { name, .. } => Some(name),
            _ => None,
        });
        let declared = declared.chain(std::mem::take(&mut self.earlier).iter().copied()).collect();
        self.scopes.push(Scope { place, declared, reused, is_open });
        let mut may_refine = false;
        if let Start::Header { implements, .. } = &mut library.start {
            may_refine = !implements.is_empty();
            implements.iter_mut().for_each(|ty| self.ty(ty));
        }
        for member in &mut library.members {
            let number = match &member.kind {
                MemberKind::Nested { name, .. } => name.unique,
                MemberKind::Method { header, .. } if !may_refine => header.selector.unique(),
                _ => None,
            };
            self.own(number, library.span);
            self.member(place, member);
        }
        self.docs(&mut library.docs, library.span);
        self.scopes.pop();
        self.next = place;
    }

    fn member(&mut self, here: Place, member: &mut full::Member) {
        self.docs(&mut member.docs, member.span);
        self.next = here.child(ClassName::literal());
        match &mut member.kind {
            MemberKind::Field { ty, default, .. } => {
                self.ty(ty);
                default.iter_mut().for_each(|default| self.expr(default));
            }
            MemberKind::Implementation { body, .. } => self.expr(body),
            MemberKind::Method { header, body, .. } => {
                self.docs(&mut header.receiver_docs, member.span);
                self.ty(&mut header.result);
                header.parameters.iter_mut().chain(&mut header.exceptions).for_each(|t| self.ty(t));
                body.iter_mut().for_each(|body| self.expr(body));
            }
            MemberKind::Nested { name, value } => {
                self.next = here.child(*name);
                self.expr(value);
            }
        }
    }

    /// A library that is written with its `Info`.
    fn core(&mut self, library: &mut Lib) {
        let (place, written) = (self.next, library.clone());
        self.span = library.span;
        self.scopes.push(Scope {
            place,
            declared: FxHashSet::default(),
            reused: None,
            is_open: false,
        });
        *library = Rewriter::new(self).library(Names::EMPTY, library);
        self.scopes.pop();
        written.for_each_class(&mut |names, class| {
            let own = class.methods.keys().filter(|s| !class.info.refined.contains(s));
            let numbers = own.map(|s| s.unique()).chain(class.nested.keys().map(|c| c.unique));
            numbers.for_each(|number| self.own(number, class.span));
            if class.info.claims_typed {
                self.typed_claim(place, place.join(names), &written, class);
            }
        });
        self.errors.extend(check_claims(place, library).err());
    }

    /// `#typed` is never believed, but it is an error if the class depends on one that is not there.
    fn typed_claim(&mut self, root: Place, here: Place, written: &Lib, class: &Lib) {
        let exists = |place: Place| match place.within(root) {
            Some(names) => written.get(names).is_some(),
            None => self
                .scopes
                .iter()
                .rev()
                .find_map(|s| Some((s, place.within(s.place)?)))
                .is_none_or(|(scope, names)| names.first().is_none_or(|name| scope.has(name))),
        };
        let mut places = class.deps().type_dep.iter().map(|&path| here.resolve(path));
        if let Some(place) = places.find(|&place| !exists(place)) {
            let title = format!("this class is marked `#typed`, but `{place}` does not exist");
            self.errors.push(Diagnostic::new(class.span, title));
        }
    }

    fn own(&mut self, number: Option<u32>, library: Span) {
        let Some(number) = number.filter(|&number| number != 0) else { return };
        let owner = *self.owners.entry(number).or_insert(library);
        if owner != library {
            let title = format!("two libraries have private members with the number {number}");
            self.errors.push(Diagnostic::new(library, title).label(owner, "the other is this one"));
        }
    }

    fn docs(&mut self, docs: &mut Docs, span: Span) {
        if !docs.is_empty() {
            self.span = span;
            *docs = Rewriter::new(self).docs(Names::EMPTY, docs);
        }
    }

    fn ty(&mut self, ty: &mut full::Type) {
        self.docs(&mut ty.docs, ty.span);
        self.span = ty.span;
        ty.path = self.path(Names::EMPTY, ty.path);
    }

    fn local_type(&mut self, ty: &mut LocalType) {
        if let LocalType::Type(ty) = ty {
            self.ty(ty);
        }
    }

    fn expr(&mut self, expr: &mut full::Expr) {
        match &mut expr.kind {
            ExprKind::Var(_) | ExprKind::Void | ExprKind::Quote(_) => {}
            ExprKind::Slash | ExprKind::SlashName(_) => {}
            ExprKind::Path(path) => {
                self.span = expr.span;
                *path = self.path(Names::EMPTY, *path);
            }
            ExprKind::Library(library) => self.library(library),
            ExprKind::Core(library) => self.core(library),
            ExprKind::String { receiver, expressions, .. } => {
                self.expr(receiver);
                expressions.iter_mut().for_each(|inner| self.expr(inner));
            }
            ExprKind::Unary(_, inner) | ExprKind::Loop(inner) | ExprKind::Throw(_, inner) => {
                self.expr(inner);
            }
            ExprKind::Update { value, .. } => self.expr(value),
            ExprKind::Binary(_, operands) => operands.iter_mut().for_each(|e| self.expr(e)),
            ExprKind::Cast(value, ty) => {
                self.expr(value);
                self.ty(ty);
            }
            ExprKind::Call { receiver, arguments, .. } => {
                self.expr(receiver);
                arguments.iter_mut().for_each(|(_, argument)| self.expr(argument));
            }
            ExprKind::Square { receiver, groups, .. } => {
                self.expr(receiver);
                groups.iter_mut().flatten().for_each(|(_, argument)| self.expr(argument));
            }
            ExprKind::Block(block) => self.block(block),
            ExprKind::While { condition, body } => {
                self.expr(condition);
                self.expr(body);
            }
            ExprKind::For { iterations, body } => {
                self.declarations(iterations);
                self.expr(body);
            }
            ExprKind::If { condition, then, otherwise } => {
                [condition, then].into_iter().chain(otherwise).for_each(|inner| self.expr(inner));
            }
            ExprKind::IfMatch { matches, then } => {
                matches.iter_mut().for_each(|test| self.test(test));
                self.expr(then);
            }
        }
    }

    fn block(&mut self, block: &mut full::Block) {
        self.declarations(&mut block.guarded);
        for catch in &mut block.catches {
            self.ty(&mut catch.ty);
            self.expr(&mut catch.body);
        }
        block.whoops.iter_mut().for_each(|ty| self.ty(ty));
        self.declarations(&mut block.rest);
        block.result.iter_mut().for_each(|result| self.expr(result));
    }

    fn declarations(&mut self, declarations: &mut [full::Declaration]) {
        for declaration in declarations {
            match &mut declaration.target {
                Target::Statement => {}
                Target::Ignore(ty) => self.local_type(ty),
                Target::Variable(binder) => self.local_type(&mut binder.ty),
                Target::Fields(ty, fields) => {
                    self.local_type(ty);
                    fields.iter_mut().for_each(|field| self.local_type(&mut field.ty));
                }
            }
            self.expr(&mut declaration.value);
        }
    }

    fn test(&mut self, test: &mut Match) {
        match test {
            Match::Narrow { ty, .. } => self.ty(ty),
            Match::Bind { ty, value, .. } => {
                self.ty(ty);
                self.expr(value);
            }
            Match::Fields { ty, fields, value, .. } => {
                ty.iter_mut().for_each(|ty| self.ty(ty));
                fields.iter_mut().for_each(|field| self.local_type(&mut field.ty));
                self.expr(value);
            }
        }
    }
}
