//! Files that `package` would never write, each with a right checksum.

use std::sync::Arc;

use super::*;
use crate::library::{Block, Expr, ExprKind, Library, Mdf, Method};
use crate::names::{Names, Path};
use crate::symbol;
use crate::syntax::parse_core;

const VALID: &str = "{class method Void f(Void that) = (
    var Void x = that  Void y = x := void  this.f(that=x)) #typed{typeDep=This0}}";

/// Why [`VALID`] is refused after `change`.
fn refusal(change: impl FnOnce(&mut Library, &mut Method, &mut Block)) -> Option<String> {
    let mut library = Library::clone(&parse_core("Forged.L42", VALID).unwrap());
    let mut method = Method::clone(&library.methods[0]);
    let mut body = Expr::clone(method.body.as_ref().unwrap());
    let ExprKind::Block(block) = &mut body.kind else { panic!("the body is a block") };
    change(&mut library, &mut method, block);
    library.insert(Method { body: Some(Arc::new(body)), ..method });
    let image = image::encode(&Lib::new(library), 0, Sources::Blank { url: "Forged" }, &|_| true);
    match open(&[&MAGIC[..], &FORMAT.to_le_bytes(), &image].concat(), "Forged") {
        Ok(_) => None,
        Err(Refusal::Invalid(errors)) => Some(errors[0].title.clone()),
        Err(_) => panic!("the file decodes"),
    }
}

#[track_caller]
fn refused(title: &str, change: impl FnOnce(&mut Library, &mut Method, &mut Block)) {
    assert_eq!(refusal(change).as_deref(), Some(title));
}

#[test]
fn the_unchanged_library_opens() {
    assert_eq!(refusal(|_, _, _| {}), None);
}

#[test]
fn an_ill_formed_library_is_refused() {
    refused("this library has a method body in an interface", |class, _, _| class.interface = true);
    refused("this library has a `fwd` receiver", |_, method, _| {
        method.header.receiver = Mdf::FwdMut;
    });
    refused("this library has a `fwd%` type", |_, _, block| {
        block.declarations[1].ty.mdf = Mdf::PartImm;
    });
    refused("this library has an undeclared variable", |_, _, block| {
        block.result.kind = ExprKind::Var(symbol!("z"));
    });
    refused("this library has a variable that hides another", |_, _, block| {
        block.declarations[1].name = symbol!("that");
    });
    refused("this library has a malformed call", |_, _, block| {
        let ExprKind::Call(call) = &mut block.result.kind else { panic!("the result is a call") };
        call.receiver.kind = ExprKind::Void;
    });
    refused("`This` refers to `This1`, which is outside the library", |_, method, _| {
        method.header.result.path = Path::This(1, Names::EMPTY);
    });
}

#[test]
fn an_ill_typed_library_is_refused_though_it_claims_to_be_typed() {
    refused("`x` cannot be updated, as it is not `var`", |_, _, block| {
        block.declarations[0].var = false;
    });
    refused("the value of `x` must have type `This`, but this gives only `void`", |_, _, block| {
        block.declarations[0].ty.path = Path::This(0, Names::EMPTY);
    });
}
