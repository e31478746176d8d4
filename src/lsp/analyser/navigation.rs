//! Hover, go to definition and completion.

use std::path::Path;
use std::sync::Arc;

use serde_json::{Value, json};

use super::facts::{Facts, Point, Variable};
use super::reading::Reading;
use crate::image::cache::Cache;
use crate::library::{Doc, Method};
use crate::lsp::positions;
use crate::names::{Place, Symbol};
use crate::site::{description, plain_text};
use crate::source::Span;
use crate::syntax::cursor::is_name_byte;
use crate::syntax::token::{Bracket, Kind, Token};
use crate::syntax::{file_url, register};
use crate::typing::wording;

const KEYWORDS: &str = "capsule catch class else error exception for fwd if imm in interface lent \
    loop method mut read return reuse var void while whoops";

const METHOD: u8 = 2;
const VARIABLE: u8 = 6;
const CLASS: u8 = 7;
const PARAMETER: u8 = 10;
const KEYWORD: u8 = 14;

/// `None` if these facts do not tell.
pub fn answer(facts: &Facts, question: &Value) -> Option<Value> {
    let compiled = facts.file(Path::new(question["path"].as_str()?))?;
    let file = register("", question["text"].as_str()?);
    let (text, cursor) = (file.text(), positions::offset(file.text(), &question["position"]));
    let offset = positions::translate(cursor, text, compiled.text()) as u32;
    let reading = Reading { facts, file, point: Point { file: compiled, offset } };
    let in_name = |byte: &u8| is_name_byte(*byte) || *byte == b'#';
    if question["method"] == "textDocument/completion" {
        let start = cursor - text[..cursor].bytes().rev().take_while(in_name).count();
        return completions(
            &reading,
            &reading.tokens_before(start)?,
            text[start..].starts_with('#'),
        );
    }
    let end = cursor + text[cursor..].bytes().take_while(in_name).count();
    let tokens = reading.tokens_before(end)?;
    let token = tokens.last().filter(|last| last.end as usize == end)?;
    let meanings = meanings(&reading, &tokens).filter(|found| !found.is_empty())?;
    if question["method"] == "textDocument/definition" {
        let places = meanings.iter().filter_map(|meaning| location(&reading, meaning.span(facts)));
        return Some(places.collect::<Vec<_>>()).filter(|all| !all.is_empty()).map(Value::from);
    }
    let sections = meanings.iter().map(|meaning| {
        format!("```l42\n{}\n```\n{}", meaning.signature(facts), meaning.documentation(facts))
    });
    let value = sections.collect::<Vec<_>>().join("\n\n");
    let contents = json!({ "kind": "markdown", "value": value.trim_end() });
    Some(json!({ "contents": contents, "range": positions::range(text, token.range()) }))
}

enum Meaning {
    Variable(Variable),
    Class(Place),
    Method(Place, Arc<Method>),
}

/// What the last of `tokens` may name.
fn meanings(reading: &Reading<'_>, tokens: &[Token]) -> Option<Vec<Meaning>> {
    let (facts, (last, before)) = (reading.facts, tokens.split_last()?);
    let name = reading.word(last).trim_start_matches('\\');
    let exact =
        || facts.call_at(reading.point, name).map(|(class, m)| vec![Meaning::Method(class, m)]);
    let all =
        |class, methods: Vec<_>| methods.into_iter().map(|m| Meaning::Method(class, m)).collect();
    match (before, last.kind) {
        (_, Kind::Path) => Some(vec![Meaning::Class(reading.class(name)?)]),
        (_, Kind::SlashName) => exact(),
        ([receiver @ .., dot], _) if dot.kind == Kind::Dot => exact().or_else(|| {
            let receiver = reading.receiver(receiver)?;
            Some(all(receiver.class, reading.methods_named(receiver, name)))
        }),
        (_, Kind::Variable | Kind::MethodName) => {
            let class = facts.class_at(reading.point);
            let mut declared = facts.methods_of(class);
            declared.retain(|m| {
                reading.point.is_in(m.span) && m.header.selector.name().as_str() == name
            });
            let variable = reading.variable(name).map(|found| vec![Meaning::Variable(found)]);
            variable.or_else(|| Some(all(class, declared)))
        }
        _ => None,
    }
}

impl Meaning {
    fn signature(&self, facts: &Facts) -> String {
        match self {
            Meaning::Variable(Variable { name, var, mdf, class, .. }) => {
                format!(
                    "{}{} {name}",
                    if *var { "var " } else { "" },
                    wording::type_name(*mdf, *class)
                )
            }
            Meaning::Method(class, method) => wording::header(*class, &method.header),
            Meaning::Class(place) => {
                let (name, Some(library)) = (wording::class_name(*place), facts.library(*place))
                else {
                    return wording::class_name(*place);
                };
                let public = library.implements.iter().filter(|ty| !ty.path.is_private());
                let names: Vec<_> =
                    public.map(|ty| wording::class_name(place.resolve(ty.path))).collect();
                let list = if names.is_empty() {
                    String::new()
                } else {
                    format!(" [{}]", names.join(", "))
                };
                format!("{} {name}{list}", if library.interface { "interface" } else { "class" })
            }
        }
    }

    /// As Markdown.
    fn documentation(&self, facts: &Facts) -> String {
        let docs: Vec<(Place, Doc)> = match self {
            Meaning::Variable(_) => Vec::new(),
            Meaning::Class(place) => facts.declaration(*place).1,
            Meaning::Method(class, method) => {
                description(&method.docs, method.span).into_iter().map(|d| (*class, d)).collect()
            }
        };
        let texts = docs.iter().map(|(place, doc)| {
            let text = plain_text(*place, doc);
            text.lines().map(str::trim).collect::<Vec<_>>().join("\n")
        });
        texts.collect::<Vec<_>>().join("\n\n")
    }

    /// A generated method is located at its class.
    fn span(&self, facts: &Facts) -> Span {
        match self {
            Meaning::Variable(variable) => variable.declared,
            Meaning::Class(place) => facts.declaration(*place).0,
            Meaning::Method(class, method) => {
                let is_embedded = |span: Span| span.file.get().map(|file| file.embedded);
                let declared = facts.declaration(*class).0;
                match (is_embedded(method.span), is_embedded(declared)) {
                    (None, _) | (Some(true), Some(false)) => declared,
                    _ if facts.library(*class).is_some_and(|it| it.span == method.span) => declared,
                    _ => method.span,
                }
            }
        }
    }
}

/// The source of an embedded library is first copied to the cache, for the editor to open.
fn location(reading: &Reading<'_>, span: Span) -> Option<Value> {
    let file = span.file.get()?;
    let (mut text, mut range) = (&*file.text, span.range());
    if span.file == reading.point.file {
        let moved = |offset| positions::translate(offset, &file.text, reading.file.text());
        (text, range) = (reading.file.text(), moved(range.start)..moved(range.end));
    }
    let uri = match file.embedded {
        true => file_url(&Cache::from_environment().write_source(&file.name, &file.text)?),
        false => Some(file.url.clone()).filter(|url| url.starts_with("file:"))?,
    };
    Some(json!({ "uri": uri, "range": positions::range(text, range) }))
}

/// What may follow `tokens`. Methods whose names start with `#` come last.
fn completions(reading: &Reading<'_>, tokens: &[Token], wants_hash: bool) -> Option<Value> {
    let facts = reading.facts;
    let item = |name: Symbol, kind: u8, meaning: Meaning| {
        json!({
            "label": name.as_str(),
            "kind": kind,
            "sortText": format!("{}{kind:02}{name}", u8::from(name.as_str().starts_with('#') != wants_hash)),
            "detail": meaning.signature(facts),
            "documentation": { "kind": "markdown", "value": meaning.documentation(facts) },
        })
    };
    let classes_in = |place: Place| {
        let names = facts.nested_in(place).into_iter();
        names.map(move |name| item(name.text, CLASS, Meaning::Class(place.child(name))))
    };
    let mut items = Vec::new();
    match tokens {
        [before @ .., dot] if dot.kind == Kind::Dot => {
            let receiver = reading.receiver(before)?;
            for method in reading.methods(receiver) {
                let selector = method.header.selector;
                if wording::operator(selector).is_none() && selector.name().as_str() != "#apply" {
                    items.push(item(
                        selector.name(),
                        METHOD,
                        Meaning::Method(receiver.class, method),
                    ));
                }
            }
            if receiver.is_class && before.last()?.kind == Kind::Path {
                items.extend(classes_in(receiver.class));
            }
        }
        _ => {
            let variables = facts.variables_at(reading.point).into_iter();
            items.extend(variables.map(|x| item(x.name, VARIABLE, Meaning::Variable(x))));
            let here = facts.class_at(reading.point);
            items.extend(
                std::iter::successors(Some(here), |place| place.parent()).flat_map(classes_in),
            );
            let word = |label: String, kind: u8| json!({ "label": label, "kind": kind });
            items.extend(
                parameters(reading, tokens).map(|name| word(format!("{name}="), PARAMETER)),
            );
            items.extend(KEYWORDS.split(' ').map(|keyword| word(keyword.into(), KEYWORD)));
            let mut seen = rustc_hash::FxHashSet::default();
            items.retain(|item| seen.insert(item["label"].to_string()));
        }
    }
    (!items.is_empty()).then(|| items.into())
}

/// The parameter names of the methods that the innermost unfinished call may reach.
fn parameters(reading: &Reading<'_>, tokens: &[Token]) -> impl Iterator<Item = Symbol> {
    let open = tokens.iter().rposition(|t| matches!(t.kind, Kind::Open(_)) && t.partner == 0);
    let call = open.filter(|&open| tokens[open].kind == Kind::Open(Bracket::Round));
    let callees = call.and_then(|open| reading.callees(&tokens[..open], &tokens[open]));
    let methods = callees.into_iter().flat_map(|(_, methods)| methods);
    let names = methods.flat_map(|method| method.header.selector.parameters()).copied();
    names.filter(|name| !matches!(name.as_str(), "that" | "squareBuilder"))
}
