//! CORE prints and parses back.
//!
//! The generator writes well-formed CORE as the printer would, but for white space and `Info`. It
//! leaves `§` where a name must be unique.

use l42::internal::library::print;
use l42::internal::syntax::parse_core;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

fn one_of(texts: &'static [&'static str]) -> impl Strategy<Value = String> + Clone {
    select(texts).prop_map(str::to_owned)
}

fn class() -> impl Strategy<Value = String> + Clone {
    one_of(&["This", "This.A", "This1", "This1.A.$B", "This12.C_2"])
}

fn doc() -> impl Strategy<Value = String> + Clone {
    one_of(&["@This.A", "@{a note}", "@This1.m(x,y).y{see @This{it} {too}}", "@{é}"])
}

fn ty() -> impl Strategy<Value = String> + Clone {
    let modifier = one_of(&["", "mut ", "read ", "lent ", "class "]);
    let path = prop_oneof![class(), one_of(&["Any", "Void", "Library"])];
    (modifier, vec(doc(), 0..2), path).prop_map(|(modifier, docs, path)| {
        let modifier = if modifier.is_empty() && !docs.is_empty() { "imm " } else { &modifier };
        format!("{modifier}{} {path}", docs.join(" "))
    })
}

fn method_name() -> impl Strategy<Value = String> + Clone {
    one_of(&["m§", "#plus§", "_a$§", "m§::7"])
}

fn expression() -> impl Strategy<Value = String> {
    let class_object = class().prop_map(|path| format!("{path}<:class {path}"));
    let atom = prop_oneof![one_of(&["this", "that", "void"]), class_object.clone()];
    let receiver = prop_oneof![one_of(&["this", "that"]), class_object];
    let call = (receiver, method_name(), vec(atom.clone(), 0..3)).prop_map(|(on, name, values)| {
        let arguments: Vec<_> = values.iter().map(|value| format!("p§={value}")).collect();
        format!("{on}.{name}({})", arguments.join(", "))
    });
    let leaf = prop_oneof![atom, call, one_of(&["{#norm{}}", "{interface #typed{}}"])];
    leaf.prop_recursive(4, 24, 4, |inner| {
        let keyword = one_of(&["loop", "error", "exception", "return"]);
        let declaration = (one_of(&["", "var "]), ty(), inner.clone())
            .prop_map(|(var, ty, value)| format!("{var}{ty} x§ = {value}\n"));
        let catch = (one_of(&["error", "exception", "return"]), class(), inner.clone())
            .prop_map(|(kind, class, body)| format!("catch {kind} {class} e§ {body}\n"));
        prop_oneof![
            (keyword, inner.clone()).prop_map(|(keyword, inner)| format!("{keyword} {inner}")),
            inner.clone().prop_map(|value| format!("(var Any v§ = void\nv¶ := {value})")),
            (vec(declaration, 1..3), vec(catch, 0..3), inner).prop_map(|(first, catches, last)| {
                format!("({}{}{last})", first.concat(), catches.concat())
            }),
        ]
    })
}

fn method() -> impl Strategy<Value = String> {
    let receiver = one_of(&["", "mut ", "read ", "lent ", "class "]);
    let throws = one_of(&["", "[This1.E]", "[Void, Any]"]);
    let native = one_of(&["", "native{trusted:OP+} ", "native{a{b}{c}} "]);
    let body = prop::option::of((native, expression()));
    (vec(doc(), 0..2), receiver, ty(), ty(), throws, body).prop_map(
        |(docs, receiver, result, that, throws, body)| {
            let body = body.map_or(String::new(), |(native, body)| format!(" = {native}{body}"));
            format!(
                "{} {receiver}method {result} #$m§({that} that){throws}{body}\n",
                docs.join(" ")
            )
        },
    )
}

fn library() -> impl Strategy<Value = String> {
    Just("{#norm{}}".to_owned()).prop_recursive(3, 6, 3, |inner| {
        let nested = (vec(doc(), 0..2), inner)
            .prop_map(|(docs, inner)| format!("{} N§ = {inner}\n", docs.join(" ")));
        let header = one_of(&["", "[This1.I]", "[This1.I, This2.J]"]);
        let info = one_of(&["#norm{}", "#typed{}", "#norm{} @{last}"]);
        (header, vec(method(), 0..3), vec(nested, 0..3), info)
            .prop_map(|(a, b, c, d)| format!("{{{a}\n{}{}{d}}}", b.concat(), c.concat()))
    })
}

/// Numbers each `§`. A `¶` repeats the number before it.
fn with_unique_names(text: &str) -> String {
    let mut count = 0;
    let spell = |character| {
        count += usize::from(character == '§');
        if matches!(character, '§' | '¶') { count.to_string() } else { character.to_string() }
    };
    text.chars().map(spell).collect()
}

/// Without white space, and without the dependencies, which the printer works out.
fn essence(text: &str) -> String {
    let mut text: String = text.split_whitespace().collect();
    for flag in ["#norm{", "#typed{"] {
        while let Some(start) = text.find(flag) {
            let end = start + text[start..].find('}').unwrap();
            text.replace_range(start + flag.len() - 1..=end, "");
        }
    }
    text
}

proptest! {
    #![proptest_config(crate::cases(256))]

    #[test]
    fn printing_keeps_every_token_and_parses_back(text in library()) {
        let reprint = |text: &str| match parse_core("This.L42", text) {
            Ok(library) => print::library(&library),
            Err(errors) => panic!("{}\n{text}", errors[0].title),
        };
        let text = with_unique_names(&text);
        let printed = reprint(&text);
        prop_assert_eq!(essence(&printed), essence(&text));
        prop_assert_eq!(reprint(&printed), printed);
    }
}
