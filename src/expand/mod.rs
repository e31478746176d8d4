//! A compiled class as readable 42.
//!
//! [`names`] shortens its paths, [`sugar`] finds in CORE what desugaring left of each construct,
//! [`code`] writes the expressions and this file the members. They choose only the line breaks:
//! the formatter indents.

mod code;
mod names;
mod sugar;

use crate::format::format;
use crate::library::{Doc, Header, Lib, Library, Mdf, Method, Type, print};
use crate::names::Place;
use crate::syntax::register;
use crate::typing::wording;

/// The length from which a list or a chain of operators is broken over lines.
const WIDTH: usize = 72;
/// The length from which the body of a method starts below its header.
const LINE: usize = 92;

/// The declaration of the class at `place`, if `outermost`, the class of the top library that the
/// place starts with, holds one.
pub fn expand(outermost: &Lib, place: Place) -> Option<String> {
    let (name, inside) = (place.split_last()?.1, place.names().skip(1));
    let class = names::shortened(outermost, place, outermost.get(inside)?);
    let text = format!("{name} = {}\n", library(&class));
    // Generated code may be nested more deeply than the parser allows.
    Some(format(register("", &text)).unwrap_or(text))
}

fn library(library: &Library) -> String {
    let mut opening = if library.interface { "{interface" } else { "{" }.to_owned();
    if !library.implements.is_empty() {
        let space = if library.interface { " " } else { "" };
        opening += &format!("{space}[{}]", types(&library.implements));
    }
    let mut members = Vec::new();
    if let Some(kind) = library.info.native_kind {
        members.push(format!("// Its objects are of the native kind {kind}."));
    }
    members.extend(library.methods.values().map(|found| method(found)));
    members.extend(library.nested.iter().map(|(name, nested)| {
        format!("{}{name} = {}", docs(&nested.docs, "\n"), self::library(&nested.library))
    }));
    members.extend(library.docs.iter().map(print::doc));
    let (mut text, mut follows_tall) = (opening, false);
    for (index, member) in members.iter().enumerate() {
        let is_tall = member.contains('\n');
        text.extend([if is_tall && index > 0 || follows_tall { "\n\n" } else { "\n" }, member]);
        follows_tall = is_tall;
    }
    text + if members.is_empty() { "}" } else { "\n}" }
}

fn method(method: &Method) -> String {
    let (docs, header) = (docs(&method.docs, "\n"), header(&method.header));
    let Some(body) = &method.body else { return docs + &header };
    let native = method.native.as_ref().map_or(String::new(), |text| format!("native{{{text}}} "));
    let body = native + &code::body(method.header.selector.parameters(), body);
    let fits = match body.split_once('\n') {
        Some(("(" | "{", _)) => true,
        Some(_) if body.starts_with("if ") => false,
        Some((first_line, _)) => header.len() + first_line.len() <= LINE,
        None => header.len() + body.len() <= LINE,
    };
    format!("{docs}{header} ={}{body}", if fits { " " } else { "\n" })
}

fn header(header: &Header) -> String {
    let receiver = match (header.receiver, docs(&header.receiver_docs, " ")) {
        (Mdf::Imm, docs) if docs.is_empty() => docs,
        (mdf, docs) => format!("{mdf} {docs}"),
    };
    let name = match header.selector.is_private() {
        true => code::method_name(header.selector),
        false => wording::written_name(header.selector),
    };
    let parameters: Vec<_> =
        header.named_parameters().map(|(x, ty)| format!("{} {x}", print::ty(ty))).collect();
    let exceptions = match &header.exceptions[..] {
        [] => String::new(),
        all => format!("[{}]", types(all)),
    };
    let result = print::ty(&header.result);
    format!("{receiver}method {result} {name}({}){exceptions}", parameters.join(", "))
}

fn types(types: &[Type]) -> String {
    types.iter().map(print::ty).collect::<Vec<_>>().join(", ")
}

fn docs(docs: &[Doc], after_each: &str) -> String {
    docs.iter().map(|doc| print::doc(doc) + after_each).collect()
}
