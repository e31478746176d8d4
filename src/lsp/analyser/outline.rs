//! The members of a document, as a tree of symbols.

use serde_json::{Value, json};

use crate::lsp::positions;
use crate::source::{FileId, Span};
use crate::syntax::full::{Expr, ExprKind, Member, MemberKind, Start};
use crate::syntax::parse;
use crate::typing::wording::parameter_list;
use crate::typing::wording::written_name;

const CLASS: u8 = 5;
const METHOD: u8 = 6;
const FIELD: u8 = 8;
const INTERFACE: u8 = 11;
const FUNCTION: u8 = 12;

pub fn outline(file: FileId) -> Option<Value> {
    let mut symbols = Vec::new();
    add_members(&parse(file).ok()?, &mut symbols);
    Some(symbols.into())
}

/// Adds the members of each library literal in `expr`.
fn add_members(expr: &Expr, symbols: &mut Vec<Value>) {
    match &expr.kind {
        ExprKind::Library(library) => symbols.extend(library.members.iter().map(symbol)),
        _ => expr.for_each_child(&mut |child| add_members(child, symbols)),
    }
}

fn symbol(member: &Member) -> Value {
    let method =
        |selector| (format!("{}({})", written_name(selector), parameter_list(selector)), METHOD);
    let mut children = Vec::new();
    let (name, kind) = match &member.kind {
        MemberKind::Field { name, .. } => (name.to_string(), FIELD),
        MemberKind::Implementation { selector, .. } => method(*selector),
        MemberKind::Method { header, .. } => method(header.selector),
        MemberKind::Nested { name, value } => {
            add_members(value, &mut children);
            let kind = match &value.kind {
                ExprKind::Library(library) => match library.start {
                    Start::Header { interface: true, .. } => INTERFACE,
                    _ => CLASS,
                },
                ExprKind::Block(_) if children.is_empty() => FUNCTION,
                _ => CLASS,
            };
            (name.to_string(), kind)
        }
    };
    let range = |span: Span| positions::range(span.file.text(), span.range());
    let whole = member.kind.code().map_or(member.span, |code| member.span.to(code.span));
    json!({
        "name": name,
        "kind": kind,
        "range": range(whole),
        "selectionRange": range(member.span),
        "children": children,
    })
}
