//! Libraries in the reference's format, written here as Java would serialise them.

use crate::support::{Project, Run};

/// A value in Java's stream format. Each object spells out its class, so there are no handles.
#[derive(Clone)]
enum Java {
    Bool(bool),
    Int(i32),
    Reference(Vec<u8>),
}

fn name(text: &str) -> Vec<u8> {
    [&(text.len() as u16).to_be_bytes()[..], text.as_bytes()].concat()
}

fn string(text: &str) -> Java {
    Java::Reference([&[0x74][..], &name(text)].concat())
}

fn null() -> Java {
    Java::Reference(vec![0x70])
}

impl Java {
    fn bytes(&self) -> Vec<u8> {
        match self {
            Java::Bool(value) => vec![u8::from(*value)],
            Java::Int(value) => value.to_be_bytes().into(),
            Java::Reference(bytes) => bytes.clone(),
        }
    }
}

fn class(class: &str, flags: u8, fields: &[(&str, Java)]) -> Vec<u8> {
    let mut bytes = [&[0x72][..], &name(class), &[0; 8], &[flags, 0, fields.len() as u8]].concat();
    for (field, value) in fields {
        bytes.extend(match value {
            Java::Bool(_) => [&b"Z"[..], &name(field)].concat(),
            Java::Int(_) => [&b"I"[..], &name(field)].concat(),
            _ => [&b"L"[..], &name(field), &string("Ljava/lang/Object;").bytes()].concat(),
        });
    }
    [bytes, vec![0x78, 0x70]].concat()
}

fn object(of: &str, fields: &[(&str, Java)]) -> Java {
    let values = fields.iter().flat_map(|(_, value)| value.bytes());
    Java::Reference([0x73].into_iter().chain(class(of, 2, fields)).chain(values).collect())
}

fn constant(of: &str, value: &str) -> Java {
    Java::Reference([vec![0x7e], class(of, 0x12, &[]), string(value).bytes()].concat())
}

fn list(elements: &[Java]) -> Java {
    let size = (elements.len() as u32).to_be_bytes();
    let header = class("java.util.ArrayList", 3, &[("size", Java::Int(0))]);
    let elements: Vec<_> = elements.iter().flat_map(Java::bytes).collect();
    Java::Reference([&[0x73][..], &header, &size, &[0x77, 4], &size, &elements, &[0x78]].concat())
}

fn position() -> Java {
    let file = object("java.net.URI", &[("string", string("file:///home/Old.L42/Shop.L42"))]);
    object("Pos", &[("line", Java::Int(7)), ("fileName", file)])
}

/// `class method Library NAME() = body`.
fn method(name: &str, body: Java) -> Java {
    let (none, shared) = (list(&[]), ("uniqueNum", Java::Int(-1)));
    let (mdf, path) = (constant("Mdf", "Immutable"), constant("P$Base", "Library"));
    let header = [
        ("mdf", constant("Mdf", "Class")),
        ("t", object("Core$T", &[("mdf", mdf), ("docs", none.clone()), ("p", path)])),
        ("s", object("S", &[shared, ("m", string(name)), ("xs", none.clone())])),
        ("docs", none.clone()),
        ("pars", none.clone()),
        ("exceptions", none.clone()),
    ];
    let (header, positions) = (("mh", object("Core$MH", &header)), ("poss", list(&[position()])));
    object(
        "Core$MWT",
        &[header, positions, ("docs", none), ("nativeUrl", string("")), ("_e", body)],
    )
}

/// It claims to be typed.
fn library(methods: &[Java]) -> Java {
    let empty =
        |fields: &[&'static str]| fields.iter().map(|&f| (f, list(&[]))).collect::<Vec<_>>();
    let mut info = vec![("isTyped", Java::Bool(true)), ("close", Java::Bool(false))];
    info.extend(empty(&["watched", "refined", "nativePar"]));
    info.push(("nativeKind", string("")));
    let mut fields = vec![("isInterface", Java::Bool(false)), ("mwts", list(methods))];
    fields.extend(empty(&["ts", "ncs", "docs"]));
    fields.extend([("info", object("Core$Info", &info)), ("poss", list(&[position()]))]);
    object("is.L42.flyweight.CoreL", &fields)
}

fn run(library: &Java) -> Run {
    let source = "Old = {reuse [Old]}
        Made = Old.make()
        Main = for each in Info(Made).methods() (Debug(each.selector()))";
    let file = [&[0xac, 0xed, 0, 5][..], &library.bytes()].concat();
    Project::towel(source).with("localhost/Old.L42", file).l42(&["run"])
}

#[test]
fn a_published_library_runs() {
    let made = library(&[method("first", null()), method("second", library(&[]))]);
    run(&library(&[method("make", made)])).prints("first()\nsecond()\n");
}

#[test]
fn a_published_library_is_typed_whatever_it_claims() {
    let void = object("Core$EVoid", &[("pos", position())]);
    let run = run(&library(&[method("make", void)]));
    run.fails(3, "the library `Old` is not valid");
    run.fails(3, "Old/Shop.L42, line 7");
}
