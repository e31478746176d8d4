//! Seeded POT and Miniscala terms: all engines give one value, or get stuck at one place.
//!
//! The terms are untyped, so some never end. Those are left out.

use l42_calculi::{Calculus, miniscala, pot};

use crate::{Random, agreed};

/// Few, so that they often shadow each other and the names that the translation makes.
const NAMES: [&str; 4] = ["x", "y", "b", "dummy"];
const LABELS: [&str; 3] = ["l", "m", "n"];

#[test]
fn pot_engines_agree() {
    compare(Calculus::Pot, pot::parse, |random| pot_term(random, &[], 5));
}

#[test]
fn miniscala_engines_agree() {
    compare(Calculus::Miniscala, miniscala::translate, |random| {
        block(random, &["AnyRef".into()], 3)
    });
}

fn compare(
    calculus: Calculus,
    read: fn(&str) -> Result<pot::Term, l42_calculi::Error>,
    generate: fn(&mut Random) -> String,
) {
    let (mut values, mut stuck, mut total) = (0, 0, 0);
    for mut random in Random::seeds() {
        let source = generate(&mut random);
        total += 1;
        if read(&source).is_ok_and(ends_soon) {
            let count = if agreed(calculus, &source).starts_with("stopped") {
                &mut stuck
            } else {
                &mut values
            };
            *count += 1;
        }
    }
    assert!(values * 5 > total && stuck > 0, "{values} values and {stuck} stuck of {total}");
}

fn ends_soon(mut term: pot::Term) -> bool {
    for _ in 0..300 {
        match pot::step(&term) {
            _ if term.to_string().len() > 40_000 => return false,
            Ok(Some(step)) => term = step.result,
            _ => return true,
        }
    }
    false
}

fn pot_term(random: &mut Random, scope: &[&str], depth: usize) -> String {
    let Some(depth) = depth.checked_sub(1) else {
        return if scope.is_empty() { "[Top]".into() } else { random.pick(scope).into() };
    };
    let (name, label) = (random.pick(&NAMES), random.pick(&LABELS));
    let inner = [scope, &[name]].concat();
    let lambda =
        |random: &mut Random| format!("(lambda({name}: Top) {})", pot_term(random, &inner, depth));
    let object = |random: &mut Random, labels: Vec<&str>| {
        let member = |label| format!("({label}: {name}! = {})", pot_term(random, &inner, depth));
        format!("{{{name} => {}}}", labels.into_iter().map(member).collect::<String>())
    };
    match random.below(10) {
        0 => lambda(random),
        1 | 2 => {
            let labels = random.some(&LABELS);
            object(random, labels)
        }
        3 | 4 => format!("{}.{label}", object(random, LABELS.into())),
        5 => format!("({} {})", lambda(random), pot_term(random, scope, depth)),
        6 => format!("({} {})", pot_term(random, scope, depth), pot_term(random, scope, depth)),
        7 => format!("{}.{label}", pot_term(random, scope, depth)),
        8 => format!(
            "(let {name} = {} in {})",
            pot_term(random, scope, depth),
            pot_term(random, &inner, depth)
        ),
        _ => pot_term(random, scope, 0),
    }
}

/// Classes and values, then a term. A name in `scope` is a class if it is capitalised.
fn block(random: &mut Random, scope: &[String], depth: usize) -> String {
    let (mut scope, mut text) = (scope.to_vec(), String::new());
    for _ in 0..depth + random.below(2) {
        let (class, name, this) =
            (random.pick(&["A", "B", "Top"]), random.pick(&NAMES), random.pick(&NAMES));
        let parent = class_in(random, &scope);
        scope.push(class.into());
        let inside = [&scope[..], &[this.into()]].concat();
        text += &format!("class {class} extends {parent} {{ {this} => ");
        for label in random.some(&LABELS) {
            let with_parameter = [&inside[..], &[name.into()]].concat();
            text += &match label {
                "l" => format!("val l: {class} = {}; ", expression(random, &inside, depth)),
                "m" => format!(
                    "def m({name}: {class}): {class} = {}; ",
                    expression(random, &with_parameter, depth)
                ),
                _ => format!(
                    "class n extends AnyRef {{ z => val l: z.n = {} }}; ",
                    expression(random, &inside, 1)
                ),
            };
        }
        text += &format!("}}; val {name}: {class} = new {class}; ");
        scope.push(name.into());
    }
    format!("{{ {text}{} }}", expression(random, &scope, depth))
}

fn expression(random: &mut Random, scope: &[String], depth: usize) -> String {
    let values: Vec<_> = scope.iter().filter(|name| NAMES.contains(&name.as_str())).collect();
    match random.below(if depth == 0 { 3 } else { 7 }) {
        0 => format!("(new {})", class_in(random, scope)),
        3 => format!("{}.l", expression(random, scope, depth - 1)),
        4 => format!(
            "{}.m({})",
            expression(random, scope, depth - 1),
            expression(random, scope, depth - 1)
        ),
        5 if random.below(4) == 0 => format!("(new {}.n).l", random.pick(&values)),
        6 if depth > 2 => block(random, scope, 1),
        _ => random.pick(&values).clone(),
    }
}

fn class_in(random: &mut Random, scope: &[String]) -> String {
    let classes: Vec<_> =
        scope.iter().filter(|name| name.starts_with(char::is_uppercase)).collect();
    random.pick(&classes).clone()
}
