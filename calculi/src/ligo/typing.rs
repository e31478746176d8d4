//! Typing, `Γ ⊢ e : T`. Types are kept in normal form, so T-EQ is a comparison.

use super::kinding::{Context, within_limits};
use super::kinds::Kind;
use super::normal::{Form, Normal, TooLarge, Variable};
use super::syntax::{Arm, Binder, Constant, Term, TermForm, Type, TypeForm};
use crate::objects::Operator;
use crate::{Error, Name};

/// The type of a closed term.
pub fn type_of(term: &Term) -> Result<Normal, Error> {
    Context::new().infer(term)
}

impl Context {
    fn infer(&mut self, term: &Term) -> Result<Normal, Error> {
        let built = match &*term.form {
            TermForm::Var(name) => return self.t_var(name, term),
            TermForm::Integer(_) => Ok(Normal::constant(Constant::Int)),
            TermForm::Bool(_) => Ok(Normal::constant(Constant::Bool)),
            TermForm::Unit => Ok(Normal::constant(Constant::Unit)),
            TermForm::Operator(operator) => operator_type(*operator),
            TermForm::Fix => fix_type(),
            // T-ABS
            TermForm::Abs(variable, annotation, body) => {
                let parameter = self.annotation(annotation, || labels_used(variable, body))?;
                arrow(parameter.clone(), self.infer_under(variable, parameter, body)?)
            }
            // T-FORALL-ABS
            TermForm::TypeAbs(name, kind, body) => {
                let (variable, body) = self.with_type_variable(name, kind, |it| it.infer(body))?;
                Normal::bind(Binder::Forall, variable, body)
            }
            TermForm::App(function, argument) => return self.t_app(function, argument),
            TermForm::TypeApp(function, ty) => return self.t_forall_app(function, ty),
            // T-RECORD
            TermForm::Record(fields) => {
                let fields = fields.iter().map(|(label, field)| {
                    self.infer(field).map(|field| (Some(label.clone()), field))
                });
                Normal::row(fields.collect::<Result<_, _>>()?)
                    .and_then(|row| Normal::new(Form::App(Normal::constant(Constant::Record), row)))
            }
            // T-PROJ
            TermForm::Proj(record, label) => {
                return member(&self.infer(record)?, Constant::Record, label, term);
            }
            // T-CONSTRUCTOR
            TermForm::Variant(label, payload, annotation) => {
                let ty = self.annotation(annotation, || Some(vec![label.clone()]))?;
                self.check(payload, &member(&ty, Constant::Variant, label, term)?)?;
                Ok(ty)
            }
            TermForm::Case(subject, arms) => return self.t_case(subject, arms),
            // T-ASCRIPTION
            TermForm::Ascription(inner, annotation) => {
                let found = self.infer(inner)?;
                let wanted = self.annotation(annotation, || labels_of(&found))?;
                return t_eq(inner, &found, &wanted).map(|()| wanted);
            }
            TermForm::Let(variable, value, body) => {
                let value = self.infer(value)?;
                return self.infer_under(variable, value, body);
            }
            TermForm::If(condition, yes, no) => {
                self.check(condition, &Normal::constant(Constant::Bool))?;
                let ty = self.infer(yes)?;
                return self.check(no, &ty).map(|()| ty);
            }
        };
        within_limits(built, term.span)
    }

    fn check(&mut self, term: &Term, wanted: &Normal) -> Result<(), Error> {
        t_eq(term, &self.infer(term)?, wanted)
    }

    fn infer_under(&mut self, variable: &Name, ty: Normal, body: &Term) -> Result<Normal, Error> {
        self.terms.push((variable.clone(), ty));
        let result = self.infer(body);
        self.terms.pop();
        result
    }

    /// The proper type `ty`. If it is `{prj ρ}` or `<prj ρ>`, the context needs the labels `needed`.
    fn annotation(
        &mut self,
        ty: &Type,
        needed: impl FnOnce() -> Option<Vec<Name>>,
    ) -> Result<Normal, Error> {
        if let TypeForm::App(constructor, row) = &*ty.form
            && let TypeForm::Constant(_) = *constructor.form
            && let TypeForm::Projection(_, labels) = &*row.form
        {
            labels.get_or_init(needed);
        }
        self.check_kind(ty, &Kind::Star)
    }

    fn t_var(&self, name: &Name, term: &Term) -> Result<Normal, Error> {
        let found = self.terms.iter().rfind(|(bound, _)| bound == name).map(|(_, ty)| ty.clone());
        found.ok_or_else(|| Error::new(term.span, format!("no variable `{name}` is in scope")))
    }

    /// T-APP. `fix` takes its type argument from the function that it is applied to.
    fn t_app(&mut self, function: &Term, argument: &Term) -> Result<Normal, Error> {
        if let TermForm::Fix = *function.form {
            let ty = self.infer(argument)?;
            return match &*ty.form {
                Form::Arrow(from, to) if from == to => Ok(to.clone()),
                _ => Err(misused(argument, &ty, "`fix` needs a function of a type `T -> T`")),
            };
        }
        let ty = self.infer(function)?;
        match &*ty.form {
            Form::Arrow(parameter, result) => {
                self.check(argument, parameter).map(|()| result.clone())
            }
            Form::Bind(..) => Err(misused(function, &ty, "it is applied to a term")
                .help("give it a type first, as in `f [int]`")),
            _ => Err(misused(function, &ty, "only a function takes an argument")),
        }
    }

    fn t_forall_app(&mut self, function: &Term, argument: &Type) -> Result<Normal, Error> {
        let ty = self.infer(function)?;
        let Form::Bind(Binder::Forall, bound, _) = &*ty.form else {
            return Err(misused(function, &ty, "only a term of a `forall` type takes a type"));
        };
        let normal = self.check_kind(argument, bound.kind())?;
        within_limits(self.normaliser.apply(ty, normal), argument.span)
    }

    fn t_case(&mut self, subject: &Term, arms: &[Arm]) -> Result<Normal, Error> {
        let ty = self.infer(subject)?;
        let Some(row) = ty.row_under(Constant::Variant) else {
            return Err(misused(subject, &ty, "`case` needs a variant"));
        };
        for (label, entry) in row.entries() {
            let reason = match label {
                None => format!("no `case` can list the labels of `{entry}`"),
                Some(label) if arms.iter().any(|arm| arm.label == label) => continue,
                Some(label) => format!("the `case` has no branch for `{label}`"),
            };
            return Err(misused(subject, &ty, &reason));
        }
        let mut result = None;
        for arm in arms {
            let payload = member(&ty, Constant::Variant, &arm.label, subject)
                .map_err(|error| Error { span: Some(arm.span), ..error })?;
            let found = self.infer_under(&arm.variable, payload, &arm.body)?;
            t_eq(&arm.body, &found, result.get_or_insert_with(|| found.clone()))?;
        }
        result.ok_or_else(|| misused(subject, &ty, "the `case` has no branch"))
    }
}

fn t_eq(term: &Term, found: &Normal, wanted: &Normal) -> Result<(), Error> {
    if found == wanted {
        return Ok(());
    }
    Err(misused(term, found, &format!("`{wanted}` is needed here")))
}

/// The type of `label` in the record or variant type `ty`.
fn member(ty: &Normal, constructor: Constant, label: &Name, term: &Term) -> Result<Normal, Error> {
    let sort = if constructor == Constant::Record { "record" } else { "variant" };
    let error = |title| Error::new(term.span, title);
    let Some(row) = ty.row_under(constructor) else {
        return Err(error(format!("`{ty}` is not a {sort} type, so it has no label `{label}`")));
    };
    if let Some((_, field)) = row.fields().into_iter().find(|(other, _)| other == label) {
        return Ok(field);
    }
    if row.entries().iter().any(|(other, _)| other.as_ref() == Some(label)) {
        return Err(error(format!("in `{ty}`, a row variable may shadow the label `{label}`"))
            .help(format!("put `{label}` first, or give the variable the kind `Row({label})`")));
    }
    Err(error(format!("the {sort} type `{ty}` has no label `{label}`")))
}

fn misused(term: &Term, ty: &Normal, reason: &str) -> Error {
    Error::new(term.span, format!("this has type `{ty}`, but {reason}"))
}

fn arrow(from: Normal, to: Normal) -> Result<Normal, TooLarge> {
    Normal::new(Form::Arrow(from, to))
}

fn operator_type(operator: Operator) -> Result<Normal, TooLarge> {
    let compares = matches!(operator, Operator::Equal | Operator::Less);
    let result = Normal::constant(if compares { Constant::Bool } else { Constant::Int });
    let int = Normal::constant(Constant::Int);
    arrow(int.clone(), arrow(int, result)?)
}

/// `forall X. (X -> X) -> X`.
fn fix_type() -> Result<Normal, TooLarge> {
    let variable = Variable::new(&"X".into(), &Kind::Star);
    let x = Normal::variable(&variable);
    Normal::bind(Binder::Forall, variable, arrow(arrow(x.clone(), x.clone())?, x)?)
}

/// The labels of a record or variant type.
fn labels_of(ty: &Normal) -> Option<Vec<Name>> {
    let row = ty.row_under(Constant::Record).or(ty.row_under(Constant::Variant))?;
    row.entries().into_iter().map(|(label, _)| label).collect()
}

/// The labels that `term` reads from `variable` or matches it with. `None` if it uses it whole.
fn labels_used(variable: &Name, term: &Term) -> Option<Vec<Name>> {
    let is_variable = |term: &Term| matches!(&*term.form, TermForm::Var(name) if name == variable);
    let (mut labels, skipped) = match &*term.form {
        _ if is_variable(term) => return None,
        TermForm::Proj(record, label) if is_variable(record) => (vec![label.clone()], 1),
        TermForm::Case(subject, arms) if is_variable(subject) => {
            (arms.iter().map(|arm| arm.label.clone()).collect(), 1)
        }
        _ => (vec![], 0),
    };
    for (bound, part) in term.parts().into_iter().skip(skipped) {
        if bound != Some(variable) {
            labels.extend(labels_used(variable, part)?);
        }
    }
    Some(labels)
}
