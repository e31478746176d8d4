//! The `branding` member of a class, which makes the class a nominal type.
//!
//! It has three types. `R` is what an object must offer to be branded, `A` is what a branded object
//! offers, and `C` is the class itself. Outside, `C` is known only to be below `A`, so that `brand`
//! is the one way to get a `C`.

use std::rc::Rc;

use crate::Name;
use crate::pot::syntax::*;

/// `branding` for `AnyRef`, or for a class with this parent and the type of these own members.
/// `variables` are fresh, and stand for `b`, `x` and `y`.
pub fn branding(extends: Option<(&Term, Type)>, variables: [(Name, Term); 3]) -> Definition {
    let [(b_name, b), (x_name, x), (y_name, y)] = variables;
    let top = || Rc::new(TypeForm::Top);
    let (required, offered, branded) = match extends {
        None => (top(), top(), y),
        Some((parent, members)) => {
            let inherited = parent.select("branding");
            let with_members =
                |label| intersection(vec![inherited.select(label).unwrapped(), members.clone()]);
            let tag = x.with(TermForm::Tag(x.unwrapped()));
            (with_members("A"), with_members("C"), inherited.select("brand").apply(tag).apply(y))
        }
    };
    let own = |label| b.select(label).unwrapped();
    let (x_type, y_type) = (at_most(own("R")), x.unwrapped());
    let result = intersection(vec![own("C"), x.unwrapped()]);
    let partial = Rc::new(TypeForm::All(y_name.clone(), y_type.clone(), result));
    let brand = Definition {
        label: "brand".into(),
        ty: Some(Rc::new(TypeForm::All(x_name.clone(), x_type.clone(), partial))),
        term: b.with(TermForm::Lambda(
            x_name,
            x_type,
            b.with(TermForm::Lambda(y_name, y_type, branded)),
        )),
    };
    let alias = |label: &str, ty| Definition::alias(label.into(), ty, b.span);
    let definitions = vec![alias("R", required), alias("A", offered), alias("C", own("A")), brand];

    let mut declared = definitions.clone();
    declared[2].ty = Some(at_most(own("A")));
    Definition {
        label: "branding".into(),
        ty: Some(Rc::new(TypeForm::Recursive(b_name.clone(), drop_impls(&declared)))),
        term: b.with(TermForm::Object(b_name, definitions)),
    }
}

/// `create` for the class object `class`, whose instances are `instance`.
pub fn create(class: &Term, dummy: Name, instance: Term) -> Definition {
    let (branding, top) = (class.select("branding"), Rc::new(TypeForm::Top));
    let required = class.with(TermForm::Tag(branding.select("R").unwrapped()));
    let body = branding.select("brand").apply(required).apply(instance);
    Definition {
        label: "create".into(),
        ty: Some(Rc::new(TypeForm::All(dummy.clone(), top.clone(), instances_of(class)))),
        term: class.with(TermForm::Lambda(dummy, top, body)),
    }
}

/// `class.branding.C`: the translation of a user's type.
pub fn instances_of(class: &Term) -> Type {
    class.select("branding").select("C").unwrapped()
}
