//! Comparisons between the cases of an enumeration.
//!
//! An enumeration is a closed interface, so `==` on it is a call through a table. But each case has
//! one object, and marks its comparisons with [`SAME_CASE`]. The classes that have the mark on a
//! method form an interface of their own in MIR, and for them the call is a comparison of pointers.
//! That test is pure, so a row of comparisons with one value makes it once.

use l42_codegen::mir::{Compare, Unary};
use l42_runtime::Kind;

use super::body::{Body, Flow, Operand};
use super::classes::Class;
use super::methods::Callee;
use crate::names::Selector;
use crate::selector;
use crate::typing::native::SAME_CASE;

impl Body<'_> {
    /// Calls the method `callee` of an interface.
    pub fn call_interface(&mut self, callee: &'static Callee, arguments: Vec<Operand>) -> Flow {
        let Some(is_negated) = comparison(callee) else { return self.invoke(callee, arguments) };
        let left = self.convert(arguments[0].clone(), callee.parameters[0])[0];
        let right = self.convert(arguments[1].clone(), callee.parameters[1])[0];
        let (marked, other) = (self.lowering.classes.marked(callee), self.mir.cold_block());
        let is_marked = self.mir.implements(left, marked);
        self.mir.ensure(is_marked, other);
        let mut answer = self.mir.compare(Compare::Eq, left, right);
        if is_negated {
            answer = self.mir.unary(Unary::Not, answer);
        }
        let answer = self.or_else(answer, other, |body| {
            body.invoke(callee, arguments).map_or(answer, |result| result.values[0])
        });
        Some(Operand::new(callee.result, &[answer]))
    }
}

/// Whether `class` promises that its method `selector` only asks whether two objects are one.
pub fn is_marked(class: &Class, selector: Selector) -> bool {
    class.library().method(selector).is_some_and(|it| it.native.as_deref() == Some(SAME_CASE))
}

/// Whether `callee` is `!=`, if it compares two objects of a closed interface.
fn comparison(callee: &Callee) -> Option<bool> {
    let [receiver, argument] = callee.parameters[..] else { return None };
    let fits = receiver.class.library().info.close
        && argument.class.id == receiver.class.id
        && !argument.mdf.is_fwd()
        && callee.result.class.kind == Some(Kind::Bool);
    let equalities = [selector!("#equalequal0", "that"), selector!("readEquality", "that")];
    let is_negated = callee.selector() == selector!("#bangequal0", "that");
    (fits && (is_negated || equalities.contains(&callee.selector()))).then_some(is_negated)
}
