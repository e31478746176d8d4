//! The context `G`, class lookup and class expansion.
//!
//! Expansion moves definitions out of the scope where they were written. Each therefore travels
//! with its own context, which also gives the POT term that each of its variables stands for.

use std::collections::HashMap;
use std::rc::Rc;

use super::syntax::{Class, Definition, DefinitionForm, Path};
use crate::pot::syntax::Term;
use crate::{Error, Name};

/// The most classes that one expansion may go through.
const LONGEST_LINEAGE: usize = 5000;

/// `G`, as a persistent list.
#[derive(Clone, Default)]
pub struct Context<'a>(Option<Rc<(Binding<'a>, Context<'a>)>>);

struct Binding<'a> {
    name: Name,
    term: Term,
    meaning: Meaning<'a>,
}

/// What `G` says of a variable.
#[derive(Clone)]
pub enum Meaning<'a> {
    Class(Found<'a>),
    /// A value or a parameter, with its type and the context of that.
    Typed(&'a Path, Context<'a>),
    /// The self reference of an instance.
    This(Found<'a>),
    Method,
}

/// A class, as lookup finds it.
#[derive(Clone)]
pub struct Found<'a> {
    /// The object that holds its `branding` and `create`.
    pub term: Term,
    /// Its name, its body and the context around it. `AnyRef` has none.
    pub source: Option<(&'a Name, &'a Class, Context<'a>)>,
}

/// A member of an expansion.
pub struct Member<'a> {
    pub definition: &'a Definition,
    pub context: Context<'a>,
    pub inherited: bool,
}

/// Looks classes up. Lookup and expansion call each other, and this notices if they never stop.
#[derive(Default)]
pub struct Search {
    expansions: usize,
}

impl<'a> Context<'a> {
    /// `G, name: meaning`.
    pub fn with(&self, name: &Name, term: &Term, meaning: Meaning<'a>) -> Context<'a> {
        let binding = Binding { name: name.clone(), term: term.clone(), meaning };
        Context(Some(Rc::new((binding, self.clone()))))
    }

    /// The POT term that the variable `name` stands for.
    pub fn term(&self, name: &Name) -> Option<&Term> {
        self.find(name).map(|binding| &binding.term)
    }

    fn find(&self, name: &Name) -> Option<&Binding<'a>> {
        let links = std::iter::successors(self.0.as_deref(), |(_, outer)| outer.0.as_deref());
        links.map(|(binding, _)| binding).find(|binding| binding.name == *name)
    }
}

impl Search {
    /// `G |- class p extends q { z => d... }`.
    pub fn lookup<'a>(&mut self, path: &Path, context: &Context<'a>) -> Result<Found<'a>, Error> {
        let (variable, error) = (&path.variable, |title| Error::new(path.span, title));
        let Some(Binding { term, meaning, .. }) = context.find(variable) else {
            return Err(error(format!("`{variable}` is not in scope")));
        };
        let (owner, label) = match (meaning, &path.label) {
            // clLookup1
            (Meaning::Class(found), None) => return Ok(found.clone()),
            (_, None) => return Err(error(format!("`{variable}` is not a class"))),
            (Meaning::This(found), Some(label)) => (found.clone(), label),
            (Meaning::Typed(ty, context), Some(label)) => (self.lookup(ty, context)?, label),
            (Meaning::Class(_) | Meaning::Method, Some(_)) => {
                return Err(error(format!(
                    "`{variable}` is not an instance, so it holds no class"
                ))
                .help("reach a nested class through an instance: `val a: A = new A; new a.B`"));
            }
        };
        // clLookup2
        let members = self.expand(&owner, term)?;
        match members.into_iter().find(|member| member.definition.label == *label) {
            Some(Member { definition, context, .. }) => match &definition.form {
                DefinitionForm::Class(class) => {
                    let source = Some((&definition.label, class, context));
                    Ok(Found { term: term.select(label), source })
                }
                _ => Err(error(format!("`{path}` is not a class"))),
            },
            None => Err(error(format!("the class of `{variable}` has no member `{label}`"))
                .help(format!("to select from a new object, write `(new p).{label}`"))),
        }
    }

    /// `G |- p <z d...`, with the term `this` for `z`. An overriding member takes the place of the
    /// one that it overrides.
    pub fn expand<'a>(&mut self, class: &Found<'a>, this: &Term) -> Result<Vec<Member<'a>>, Error> {
        // expandCls gathers the lineage, and expandAnyRef ends it.
        let (mut lineage, mut next) = (Vec::new(), class.clone());
        while let Some((name, body, around)) = next.source.clone() {
            self.expansions += 1;
            if self.expansions > LONGEST_LINEAGE {
                let title = format!("the chain of classes that `{name}` extends does not end");
                let help = format!("it may not form a cycle, or pass {LONGEST_LINEAGE} classes");
                return Err(Error::new(body.parent.span, title).help(help));
            }
            let named = around.with(name, &next.term, Meaning::Class(next.clone()));
            lineage.push((body, named.with(&body.this, this, Meaning::This(class.clone()))));
            next = self.lookup(&body.parent, &around)?;
        }
        let (mut members, mut places) = (Vec::new(), HashMap::new());
        for (generation, (body, context)) in lineage.iter().enumerate().rev() {
            for definition in &body.members {
                let member =
                    Member { definition, context: context.clone(), inherited: generation > 0 };
                match *places.entry(&definition.label).or_insert(members.len()) {
                    place if place < members.len() => members[place] = member,
                    _ => members.push(member),
                }
            }
        }
        Ok(members)
    }
}
