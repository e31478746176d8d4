//! Types, docs, and the left side of a declaration.

use super::Parser;
use crate::diagnostics::{Diagnostic, Result};
use crate::library::{Docs, Mdf};
use crate::names::Path;
use crate::syntax::full::{Binder, LocalType, Target, Type};
use crate::syntax::name;
use crate::syntax::token::{Bracket, Keyword, Kind};

const VAR: Kind = Kind::Keyword(Keyword::Var);

impl Parser<'_> {
    pub(super) fn docs(&mut self) -> Docs {
        let mut docs = Vec::new();
        while self.kind() == Kind::Doc {
            let span = self.advance();
            match name::doc(&mut self.cursor(span), self.depth) {
                Ok(doc) => docs.push(doc),
                Err(error) => self.report(error),
            }
        }
        docs.into()
    }

    pub(super) fn mdf(&mut self) -> Option<Mdf> {
        let Kind::Mdf(mdf) = self.kind() else { return None };
        self.advance();
        Some(mdf)
    }

    pub(super) fn path(&mut self, wanted: &str) -> Result<Path> {
        let span = self.expect(Kind::Path, wanted)?;
        Ok(name::path(self.text_of(span), span).unwrap_or_else(|error| {
            self.report(error);
            Path::Any
        }))
    }

    /// `mdf? Docs CsP`.
    pub(super) fn ty(&mut self) -> Result<Type> {
        let start = self.span();
        let (mdf, docs, path) = (self.mdf(), self.docs(), self.path("a type")?);
        Ok(Type { mdf, docs, path, span: self.since(start) })
    }

    /// The types up to the closing bracket.
    pub(super) fn types(&mut self) -> Result<Vec<Type>> {
        let mut types = vec![self.ty()?];
        while !self.at_close() {
            types.push(self.ty()?);
        }
        Ok(types)
    }

    /// `DX`, which [`Parser::skip_target`] has found here.
    pub(super) fn target(&mut self) -> Result<Target> {
        match self.kind_at(self.skip_local_type(self.at)) {
            Kind::Underscore => {
                let ty = self.local_type()?;
                self.advance();
                Ok(Target::Ignore(ty))
            }
            Kind::Open(Bracket::Round) => Ok(Target::Fields(self.local_type()?, self.binders()?)),
            _ => Ok(Target::Variable(self.binder()?)),
        }
    }

    /// `(var? TLocal x ..)`.
    pub(super) fn binders(&mut self) -> Result<Vec<Binder>> {
        self.group(Bracket::Round, |parser| {
            let mut binders = vec![parser.binder()?];
            while !parser.at_close() {
                binders.push(parser.binder()?);
            }
            Ok(binders)
        })
    }

    fn binder(&mut self) -> Result<Binder> {
        let start = self.span();
        let (var, ty) = (self.take(VAR), self.local_type()?);
        let (name, _) = self.variable("the name of a variable")?;
        let binder = Binder { var, ty, name, span: self.since(start) };
        let mdf = match &binder.ty {
            LocalType::Inferred => None,
            LocalType::Mdf(mdf) => Some(*mdf),
            LocalType::Type(ty) => ty.mdf,
        };
        if let Some(mdf) = mdf.filter(|&mdf| var && (mdf == Mdf::Capsule || mdf.is_fwd())) {
            let title = format!("a `var` cannot be `{mdf}`");
            self.report(Diagnostic::new(binder.span, title).help("remove `var`, or the modifier"));
        }
        Ok(binder)
    }

    fn local_type(&mut self) -> Result<LocalType> {
        if self.skip_type(self.at).is_some() {
            return Ok(LocalType::Type(self.ty()?));
        }
        Ok(self.mdf().map_or(LocalType::Inferred, LocalType::Mdf))
    }

    pub(super) fn skip_docs(&self, mut index: usize) -> usize {
        while self.kind_at(index) == Kind::Doc {
            index += 1;
        }
        index
    }

    pub(super) fn skip_mdf(&self, index: usize) -> usize {
        index + usize::from(matches!(self.kind_at(index), Kind::Mdf(_)))
    }

    /// The index after `kind`, if that is the kind at `index`.
    pub(super) fn skip(&self, index: usize, kind: Kind) -> Option<usize> {
        (self.kind_at(index) == kind).then_some(index + 1)
    }

    pub(super) fn skip_type(&self, index: usize) -> Option<usize> {
        self.skip(self.skip_docs(self.skip_mdf(index)), Kind::Path)
    }

    fn skip_local_type(&self, index: usize) -> usize {
        self.skip_type(index).unwrap_or_else(|| self.skip_mdf(index))
    }

    fn skip_binder(&self, index: usize) -> Option<usize> {
        self.skip(self.skip_local_type(self.skip(index, VAR).unwrap_or(index)), Kind::Variable)
    }

    pub(super) fn skip_binders(&self, index: usize) -> Option<usize> {
        let mut index = self.skip_binder(self.skip(index, Kind::Open(Bracket::Round))?)?;
        while let Some(next) = self.skip_binder(index) {
            index = next;
        }
        self.skip(index, Kind::Close(Bracket::Round))
    }

    /// Whether `DX` and then `separator` come next.
    pub(super) fn at_target(&self, separator: Kind) -> bool {
        self.skip_target(self.at).is_some_and(|end| self.kind_at(end) == separator)
    }

    fn skip_target(&self, index: usize) -> Option<usize> {
        let after_type = self.skip_local_type(index);
        (self.skip_binder(index))
            .or_else(|| self.skip(after_type, Kind::Underscore))
            .or_else(|| self.skip_binders(after_type))
    }
}
