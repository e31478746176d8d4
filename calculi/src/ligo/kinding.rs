//! Kinding, `Γ ⊢ T :: K`. It also computes the normal form of each type that it accepts.

use std::collections::BTreeSet;

use super::kinds::{Kind, Lacks};
use super::normal::{Form, LARGEST, Normal, Normaliser, TooLarge, Variable};
use super::syntax::{Binder, Constant, RowPart, Type, TypeForm};
use crate::{Error, Name, Span};

/// The context Γ.
pub struct Context {
    pub terms: Vec<(Name, Normal)>,
    pub types: Vec<Variable>,
    pub normaliser: Normaliser,
}

/// Locates the failure to build a type.
pub fn within_limits(built: Result<Normal, TooLarge>, span: Span) -> Result<Normal, Error> {
    built.map_err(|TooLarge| {
        Error::new(span, "the type here is too large to compute")
            .help(format!("a type in normal form may have up to {LARGEST} parts"))
    })
}

impl Context {
    pub fn new() -> Context {
        Context { terms: vec![], types: vec![], normaliser: Normaliser::new() }
    }

    /// The normal form of `ty`, which must have the kind `wanted`.
    pub fn check_kind(&mut self, ty: &Type, wanted: &Kind) -> Result<Normal, Error> {
        let (normal, kind) = self.kind_of(ty)?;
        if kind.fits(wanted) {
            return Ok(normal);
        }
        let title = match (&kind, wanted) {
            (Kind::Row(_), Kind::Row(_)) => {
                format!("`{ty}` may have a label that `{wanted}` excludes")
            }
            _ => format!("`{ty}` has kind `{kind}`, but kind `{wanted}` is needed here"),
        };
        Err(Error::new(ty.span, title))
    }

    /// Runs `check` with a new type variable in scope.
    pub fn with_type_variable<T>(
        &mut self,
        name: &Name,
        kind: &Kind,
        check: impl FnOnce(&mut Context) -> Result<T, Error>,
    ) -> Result<(Variable, T), Error> {
        let variable = Variable::new(name, kind);
        self.types.push(variable.clone());
        let result = check(self)?;
        self.types.pop();
        Ok((variable, result))
    }

    fn kind_of(&mut self, ty: &Type) -> Result<(Normal, Kind), Error> {
        let (built, kind) = match &*ty.form {
            TypeForm::Var(name) => return self.k_tvar(name, ty.span),
            // K-RECORD and K-VARIANT
            TypeForm::Constant(constant @ (Constant::Record | Constant::Variant)) => {
                (Ok(Normal::constant(*constant)), Kind::operator(Kind::ROW, Kind::Star))
            }
            TypeForm::Constant(basic) => (Ok(Normal::constant(*basic)), Kind::Star),
            // K-ARROW
            TypeForm::Arrow(from, to) => {
                let from = self.check_kind(from, &Kind::Star)?;
                (Normal::new(Form::Arrow(from, self.check_kind(to, &Kind::Star)?)), Kind::Star)
            }
            // K-FORALL
            TypeForm::Bind(Binder::Forall, name, kind, body) => {
                let check = |context: &mut Context| context.check_kind(body, &Kind::Star);
                let (variable, body) = self.with_type_variable(name, kind, check)?;
                (Normal::bind(Binder::Forall, variable, body), Kind::Star)
            }
            // K-TABS
            TypeForm::Bind(Binder::Lambda, name, kind, body) => {
                let (variable, (body, result)) =
                    self.with_type_variable(name, kind, |context| context.kind_of(body))?;
                (Normal::bind(Binder::Lambda, variable, body), Kind::operator(kind.clone(), result))
            }
            TypeForm::App(operator, argument) => return self.k_tapp(operator, argument, ty.span),
            TypeForm::Row(parts) => return self.k_row(parts, ty.span),
            TypeForm::Projection(row, needed) => {
                return self.k_projection(row, needed.get_or_init(|| None).as_deref());
            }
        };
        Ok((within_limits(built, ty.span)?, kind))
    }

    fn k_tvar(&self, name: &Name, span: Span) -> Result<(Normal, Kind), Error> {
        match self.types.iter().rfind(|variable| variable.name() == name) {
            Some(variable) => Ok((Normal::variable(variable), variable.kind().clone())),
            None => Err(Error::new(span, format!("no type variable `{name}` is in scope"))
                .help("the basic types are `int`, `bool` and `unit`")),
        }
    }

    /// K-TAPP, and the application of a universal type that Q-FORALL-APP allows.
    fn k_tapp(
        &mut self,
        head: &Type,
        argument: &Type,
        span: Span,
    ) -> Result<(Normal, Kind), Error> {
        let (operator, kind) = self.kind_of(head)?;
        let (parameter, result) = match (&kind, &*operator.form) {
            (Kind::Operator(parameter, result), _) => (&**parameter, (**result).clone()),
            (_, Form::Bind(Binder::Forall, bound, _)) => (bound.kind(), Kind::Star),
            _ => {
                let title = format!("`{head}` has kind `{kind}`, so it takes no argument");
                return Err(Error::new(head.span, title));
            }
        };
        let argument = self.check_kind(argument, parameter)?;
        Ok((within_limits(self.normaliser.apply(operator, argument), span)?, result))
    }

    fn k_row(&mut self, parts: &[RowPart], span: Span) -> Result<(Normal, Kind), Error> {
        let (mut entries, mut labels) = (Vec::new(), BTreeSet::new());
        let mut lacks = Lacks::AllBut(BTreeSet::new());
        for part in parts {
            match part {
                RowPart::Field(label, ty) => {
                    labels.insert(label.clone());
                    entries.push((Some(label.clone()), self.check_kind(ty, &Kind::Star)?));
                }
                RowPart::Row(row) => {
                    let (row, also) = self.row_of(row)?;
                    lacks = lacks.intersect(&also);
                    entries.push((None, row));
                }
            }
        }
        let kind = Kind::Row(lacks.intersect(&Lacks::AllBut(labels)));
        Ok((within_limits(Normal::row(entries), span)?, kind))
    }

    /// `prj row`: the fields of `row` whose labels are `needed`, or all of it.
    fn k_projection(
        &mut self,
        ty: &Type,
        needed: Option<&[Name]>,
    ) -> Result<(Normal, Kind), Error> {
        let (row, lacks) = self.row_of(ty)?;
        let Some(needed) = needed else { return Ok((row, Kind::Row(lacks))) };
        let fields = row.fields();
        let kept = needed.iter().map(|label| match fields.iter().find(|field| field.0 == *label) {
            Some((_, field)) => Ok((Some(label.clone()), field.clone())),
            None => Err(Error::new(ty.span, format!("`{row}` has no label `{label}` to keep"))),
        });
        let kept = Normal::row(kept.collect::<Result<_, _>>()?);
        Ok((within_limits(kept, ty.span)?, Kind::Row(lacks)))
    }

    fn row_of(&mut self, ty: &Type) -> Result<(Normal, Lacks), Error> {
        match self.kind_of(ty)? {
            (row, Kind::Row(lacks)) => Ok((row, lacks)),
            (_, kind) => {
                let title = format!("`{ty}` has kind `{kind}`, but a row is needed here");
                Err(Error::new(ty.span, title))
            }
        }
    }
}
