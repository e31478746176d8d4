//! The translation of terms and definitions, `G |- t ~> t'`.
//!
//! No variable of the result shadows another: a name that is taken gets a suffix. So an inherited
//! member means in the subclass what it meant where it was written.

use std::collections::HashSet;
use std::rc::Rc;

use super::brands::{branding, create, instances_of};
use super::classes::{Context, Found, Meaning, Search};
use super::syntax::{Class, Definition, DefinitionForm, Path, Term, TermForm};
use crate::pot::{self, syntax as target};
use crate::{Error, Name, Span};

/// The most terms that a translation may visit. Each subclass has its own copy of what it inherits.
const LARGEST: usize = 100_000;

/// `let AnyRef = … in term'`.
pub fn program(term: &Term) -> Result<pot::Term, Error> {
    let mut first = Translator::default();
    let translation = first.prelude(term)?;
    if first.free.is_empty() {
        return Ok(translation);
    }
    // Once more, now that no binder can take the name of an unbound variable.
    Translator { taken: first.free, ..Translator::default() }.prelude(term)
}

#[derive(Default)]
struct Translator {
    /// The POT variables in scope.
    taken: HashSet<Name>,
    /// The variables found to be unbound.
    free: HashSet<Name>,
    /// The members being translated, outermost first.
    open: Vec<*const Definition>,
    visited: usize,
}

impl Translator {
    fn prelude(&mut self, term: &Term) -> Result<pot::Term, Error> {
        let any_ref: Name = "AnyRef".into();
        self.binding(&any_ref, term.span, |this, name, class| {
            let empty = class.with(target::TermForm::Object(this.fresh("z"), vec![]));
            let members =
                vec![this.branding(None, term.span), create(&class, this.fresh("dummy"), empty)];
            let object = class.with(target::TermForm::Object(name.clone(), members));
            let found = Found { term: class.clone(), source: None };
            let context = Context::default().with(&any_ref, &class, Meaning::Class(found));
            Ok(class.with(target::TermForm::Let(name, object, this.term(term, &context)?)))
        })
    }

    fn term<'a>(&mut self, term: &'a Term, context: &Context<'a>) -> Result<pot::Term, Error> {
        self.visit(term.span)?;
        let form = match &term.form {
            // trVar
            TermForm::Var(name) => return Ok(self.variable(name, term.span, context)),
            TermForm::New(path) => return self.tr_new(path, term.span, context),
            // trSel
            TermForm::Select(object, label) => {
                target::TermForm::Select(self.term(object, context)?, label.clone())
            }
            // trApp
            TermForm::App(function, argument) => {
                target::TermForm::App(self.term(function, context)?, self.term(argument, context)?)
            }
            // trSeqVal, trSeqDef and trSeqCls
            TermForm::Sequence(statement, rest) => {
                let value = self.definition(statement, context)?.term;
                self.binding(&statement.label, statement.span, |this, name, variable| {
                    let meaning = meaning(statement, &variable, context);
                    let rest = this.term(rest, &context.with(&statement.label, &variable, meaning));
                    rest.map(|rest| target::TermForm::Let(name, value, rest))
                })?
            }
            TermForm::Abstract => {
                let title = "`_abstract_` can only be the whole body of a member of a class";
                return Err(Error::new(term.span, title));
            }
        };
        Ok(pot::Term::new(form, term.span))
    }

    fn tr_new(&mut self, path: &Path, span: Span, context: &Context) -> Result<pot::Term, Error> {
        let (mut search, class) = (Search::default(), self.path(path, context));
        let found = search.lookup(path, context)?;
        let members = search.expand(&found, &class)?;
        if let Some(member) = members.iter().find(|member| member.definition.is_abstract()) {
            let label = &member.definition.label;
            let title = format!("`{path}` cannot be instantiated, since `{label}` is abstract");
            return Err(Error::new(span, title).help(format!("define `{label}` in a subclass")));
        }
        let empty = pot::Term::new(target::TermForm::Object(self.fresh("z"), vec![]), span);
        Ok(class.select("create").apply(empty))
    }

    /// `G |- d ~> (a: T = t)`.
    fn definition<'a>(
        &mut self,
        definition: &'a Definition,
        context: &Context<'a>,
    ) -> Result<target::Definition, Error> {
        let term = match &definition.form {
            // trDefVal
            DefinitionForm::Val { body, .. } => self.term(body, context)?,
            // trDefDef
            DefinitionForm::Def { parameter, parameter_type, body, .. } => {
                let ty = self.user_type(parameter_type, context);
                self.binding(parameter, definition.span, |this, name, variable| {
                    let meaning = Meaning::Typed(parameter_type, context.clone());
                    let body = this.term(body, &context.with(parameter, &variable, meaning));
                    body.map(|body| variable.with(target::TermForm::Lambda(name, ty, body)))
                })?
            }
            DefinitionForm::Class(class) => self.tr_def_cls(definition, class, context)?,
        };
        let ty = self.declared_type(definition, context);
        Ok(target::Definition { label: definition.label.clone(), ty, term })
    }

    /// The type of a `val` or a `def`, concrete or abstract. That of a class is its shorthand's.
    fn declared_type<'a>(
        &mut self,
        definition: &'a Definition,
        context: &Context<'a>,
    ) -> Option<target::Type> {
        match &definition.form {
            DefinitionForm::Val { ty, .. } => Some(self.user_type(ty, context)),
            DefinitionForm::Def { parameter, parameter_type, result, .. } => {
                let from = self.user_type(parameter_type, context);
                Some(self.binding(parameter, definition.span, |this, name, variable| {
                    let meaning = Meaning::Typed(parameter_type, context.clone());
                    let to = this.user_type(result, &context.with(parameter, &variable, meaning));
                    Rc::new(target::TypeForm::All(name, from, to))
                }))
            }
            DefinitionForm::Class(_) => None,
        }
    }

    fn tr_def_cls<'a>(
        &mut self,
        definition: &'a Definition,
        class: &'a Class,
        context: &Context<'a>,
    ) -> Result<pot::Term, Error> {
        let (span, parent) = (definition.span, self.path(&class.parent, context));
        self.binding(&definition.label, span, |this, name, term| {
            let source = Some((&definition.label, class, context.clone()));
            let found = Found { term: term.clone(), source };
            let dummy = this.fresh("dummy");
            let (own, instance) = this.binding(&dummy, span, |this, _, _| {
                this.binding(&class.this, span, |this, name, term| {
                    this.members(&found, name, &term)
                })
            })?;
            let mut members = vec![this.branding(Some((&parent, own)), span)];
            members.extend(instance.map(|instance| create(&term, dummy, instance)));
            Ok(term.with(target::TermForm::Object(name, members)))
        })
    }

    /// The type of the members that `class` itself declares, and an object with all of its members
    /// unless one is abstract. `name` and `this` are the self reference.
    fn members(
        &mut self,
        class: &Found,
        name: Name,
        this: &pot::Term,
    ) -> Result<(target::Type, Option<pot::Term>), Error> {
        let members = Search::default().expand(class, this)?;
        let (mut types, mut definitions) = (Vec::new(), Vec::new());
        for member in &members {
            let (definition, context) = (member.definition, &member.context);
            self.visit(definition.span)?;
            let ty = if definition.is_abstract() {
                // trTypOfAbstractDef
                let ty = self.declared_type(definition, context);
                ty.map(|ty| Rc::new(target::TypeForm::Member(definition.label.clone(), ty)))
            } else {
                // trTypOfConcreteDef
                definitions.push(self.member(definition, context)?);
                definitions.last().map(target::Definition::drop_impl)
            };
            types.extend(ty.filter(|_| !member.inherited));
        }
        let own = Rc::new(target::TypeForm::Recursive(name.clone(), target::intersection(types)));
        let is_concrete = definitions.len() == members.len();
        Ok((own, is_concrete.then(|| this.with(target::TermForm::Object(name, definitions)))))
    }

    fn member<'a>(
        &mut self,
        definition: &'a Definition,
        context: &Context<'a>,
    ) -> Result<target::Definition, Error> {
        if self.open.contains(&std::ptr::from_ref(definition)) {
            let label = &definition.label;
            let title = format!("`{label}` holds a class that inherits `{label}` itself");
            let help = "the translation copies inherited members, so it would never end: \
                move that class out, or override this member in it";
            return Err(Error::new(definition.span, title).help(help));
        }
        self.open.push(definition);
        let translated = self.definition(definition, context);
        self.open.pop();
        translated
    }

    fn branding(
        &self,
        extends: Option<(&pot::Term, target::Type)>,
        span: Span,
    ) -> target::Definition {
        let variables = ["b", "x", "y"].map(|name| self.fresh(name));
        branding(extends, variables.map(|name| (name.clone(), variable(&name, span))))
    }

    fn user_type(&mut self, path: &Path, context: &Context) -> target::Type {
        instances_of(&self.path(path, context))
    }

    fn path(&mut self, path: &Path, context: &Context) -> pot::Term {
        let head = self.variable(&path.variable, path.span, context);
        path.label.as_ref().map_or(head.clone(), |label| head.select(label))
    }

    fn variable(&mut self, name: &Name, span: Span, context: &Context) -> pot::Term {
        if let Some(term) = context.term(name) {
            return pot::Term { span, ..term.clone() };
        }
        self.free.insert(name.clone());
        // It must not be read back as a keyword.
        let name =
            if pot::KEYWORDS.contains(&&**name) { format!("{name}'") } else { name.to_string() };
        pot::Term::new(target::TermForm::Free(name.into()), span)
    }

    /// Runs `inside` with a new POT variable in scope, given by its name and as a term.
    fn binding<T>(
        &mut self,
        wish: &str,
        span: Span,
        inside: impl FnOnce(&mut Translator, Name, pot::Term) -> T,
    ) -> T {
        let name = self.fresh(wish);
        self.taken.insert(name.clone());
        let result = inside(self, name.clone(), variable(&name, span));
        self.taken.remove(&name);
        result
    }

    fn fresh(&self, wish: &str) -> Name {
        let (mut name, mut suffix) = (wish.to_owned(), self.taken.len());
        while self.taken.contains(&*name) || pot::KEYWORDS.contains(&&*name) {
            name = format!("{wish}_{suffix}");
            suffix += 1;
        }
        name.into()
    }

    fn visit(&mut self, span: Span) -> Result<(), Error> {
        self.visited += 1;
        if self.visited > LARGEST {
            let title = format!("the translation has more than {LARGEST} parts");
            return Err(Error::new(span, title).help("each subclass copies all that it inherits"));
        }
        Ok(())
    }
}

/// What `G` records of `definition`, whose value is in `variable`.
fn meaning<'a>(
    definition: &'a Definition,
    variable: &pot::Term,
    around: &Context<'a>,
) -> Meaning<'a> {
    match &definition.form {
        DefinitionForm::Val { ty, .. } => Meaning::Typed(ty, around.clone()),
        DefinitionForm::Def { .. } => Meaning::Method,
        DefinitionForm::Class(class) => {
            let source = Some((&definition.label, class, around.clone()));
            Meaning::Class(Found { term: variable.clone(), source })
        }
    }
}

fn variable(name: &Name, span: Span) -> pot::Term {
    pot::Term::new(target::TermForm::Var(name.clone()), span)
}
