//! The sum of two methods with the same selector: `MWT1 PLUS MWT2`.
//!
//! At most one may have a body, and the headers may differ only in the result type. Subtyping is
//! never consulted, since the types may not exist yet. Instead a header may *lose* to the other
//! only when the class inherits that very header from an interface (`loseSafe`).

use std::sync::Arc;

use super::tree::merge_docs;
use super::{Failure, Refusal, Result, describe};
use crate::library::{Header, Library, Method, Type};

/// One side of a sum of methods: the rules' `iMWT`.
#[derive(Clone, Copy)]
pub struct Summand<'a> {
    pub method: &'a Arc<Method>,
    /// It belongs to an interface that some class implements, so its header cannot lose.
    pub implemented: bool,
}

const CONFLICT: &str =
    "Conflicting implementation: the method is implemented on both sides of the sum";
const DIFFERENT: &str = "The methods have different signatures:";

/// `left PLUS right`. `inherits` is `loseSafe`.
pub fn plus(
    left: Summand,
    right: Summand,
    inherits: &dyn Fn(&Header) -> bool,
) -> Result<Arc<Method>> {
    let incompatible = || {
        let reason =
            format!("The two headers are incompatible:\n{}", describe::method(right.method));
        Err(clash(left.method, right.method, &reason))
    };
    let (a, b) = (&left.method.header, &right.method.header);
    if !same_but_result(a, b) {
        return incompatible();
    }
    if left.method.body.is_some() && right.method.body.is_some() {
        return Err(clash(left.method, right.method, CONFLICT));
    }
    if same_type(&a.result, &b.result) {
        return Ok(merge(left.method, right.method));
    }
    let (winner, loser) = match (left, right) {
        _ if left.method.body.is_some() => (left, right),
        _ if right.method.body.is_some() => (right, left),
        _ if left.implemented && right.implemented => return incompatible(),
        _ if left.implemented => (left, right),
        _ if right.implemented => (right, left),
        _ if inherits(a) && inherits(b) => {
            return Err(unrelated(left.method, right.method, "ambiguous"));
        }
        _ if inherits(a) => (right, left),
        _ => (left, right),
    };
    if !inherits(&loser.method.header) {
        return Err(unrelated(winner.method, loser.method, "no local"));
    }
    Ok(merge(winner.method, loser.method))
}

/// Adds a method that a decorator made to `class`, which may already declare it.
pub fn add_generated(class: &mut Library, method: Method) -> Result<()> {
    let Some(known) = class.methods.get_mut(&method.header.selector) else {
        class.insert(method);
        return Ok(());
    };
    if known.body.is_some() && method.body.is_some() {
        return Err(Failure::new(describe::in_method(known, CONFLICT)));
    }
    if !same_header(&known.header, &method.header) {
        let reason = format!("{DIFFERENT}\n{}\n", describe::method(&method));
        return Err(Failure::new(describe::in_method(known, &reason)));
    }
    *known = merge(known, &method);
    Ok(())
}

/// Equality but for docs.
pub fn same_header(a: &Header, b: &Header) -> bool {
    same_type(&a.result, &b.result) && same_but_result(a, b)
}

pub fn same_type(a: &Type, b: &Type) -> bool {
    a.mdf == b.mdf && a.path == b.path
}

pub fn same_types(a: &[Type], b: &[Type]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same_type(a, b))
}

fn same_but_result(a: &Header, b: &Header) -> bool {
    a.receiver == b.receiver
        && same_types(&a.parameters, &b.parameters)
        && same_types(&a.exceptions, &b.exceptions)
}

/// `accDocs`: the header of `first`, the body of either, and the docs of both.
fn merge(first: &Method, second: &Method) -> Arc<Method> {
    let (a, b) = (&first.header, &second.header);
    let ty = |a: &Type, b: &Type| Type { docs: merge_docs(&a.docs, &b.docs), ..*a };
    let types = |a: &[Type], b: &[Type]| a.iter().zip(b).map(|(a, b)| ty(a, b)).collect();
    let header = Header {
        receiver_docs: merge_docs(&a.receiver_docs, &b.receiver_docs),
        result: ty(&a.result, &b.result),
        parameters: types(&a.parameters, &b.parameters),
        exceptions: types(&a.exceptions, &b.exceptions),
        ..*a
    };
    let Method { native, body, span, .. } = if second.body.is_some() { second } else { first };
    let docs = merge_docs(&first.docs, &second.docs);
    Arc::new(Method { docs, header, native: native.clone(), body: body.clone(), span: *span })
}

fn unrelated(first: &Method, second: &Method, refinement: &str) -> Failure {
    let reason = format!(
        "{DIFFERENT}\n{}\nBut there is {refinement} refinement between those two signatures",
        describe::method(second)
    );
    clash(first, second, &reason)
}

fn clash(first: &Method, second: &Method, reason: &str) -> Failure {
    let reason = format!("{reason}\n{}\n-----\n", describe::position(second.span));
    Refusal::MethodClash.because(describe::in_method(first, &reason))
}
