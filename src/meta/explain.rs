//! An operator's message that nothing caught, as a diagnostic.
//!
//! Programs can observe these messages, so [`describe`](super::describe) words them as the reference
//! implementation does: with relative paths, lists of members and positions as text. A message may
//! have passed through 42 code on its way out, so it is read back from that text.

use crate::diagnostics::Diagnostic;
use crate::library::Mdf;
use crate::names::{Selector, Symbol};
use crate::source::{FileId, Span};
use crate::typing::wording;

/// Plain words for the commonest lines of a reason. `{}` stands for a part that is kept.
const REWORDINGS: [(&str, &str); 9] = [
    ("Conflicting implementation: the method is implemented on both{}", "has a body on both{}"),
    ("The methods have different signatures:", "does not agree in its types with"),
    ("But there is no local refinement between those two signatures", ""),
    (
        "The class is not coherent. Method {} is not part of the abstract state",
        "`{}` has no body, and is not a factory, a getter or a setter",
    ),
    (
        "The class is not coherent. It has private state but also abstract methods:[{}]",
        "a body is missing for `{}`",
    ),
    (
        "No candidate getter/exposer with name {} and method modifier imm or read",
        "has the parameter `{}`, which must name a field",
    ),
    ("cannot be redirected, the target {}", "cannot be redirected, as `{}`"),
    ("does not expose a compatible method method {}", "has no method that fits `{}`"),
    ("the method does not exist", ""),
];

/// The error of compiling `class`, if `message` has a position in the user's own source.
pub fn explain(class: &str, message: &str) -> Option<Diagnostic> {
    let (mut spans, mut reason, mut notes) = (Vec::new(), Vec::new(), Vec::new());
    let mut lines = message.lines().peekable();
    while let Some(line) = lines.next() {
        if let Some(position) = lines.peek().and_then(|next| line_and_column(next)) {
            lines.next();
            spans.extend(span_at(line, position).filter(|span| !spans.contains(span)));
        } else if let Some(map) = line.strip_prefix("Full mapping:") {
            let map = map.replace(">*", ">").replace("=><empty>", " hidden");
            let map = as_written(&map.replace("-><empty>", " cleared"));
            notes.push(format!("the whole rename is `{map}`"));
        } else if line != "-----" && !line.is_empty() {
            reason.push(line);
        }
    }
    spans.sort_by_key(|span| std::cmp::Reverse(span.start));
    let (&first, others) = spans.split_first()?;
    let sentences: Vec<_> = reason.into_iter().filter_map(phrase).collect();
    let error = Diagnostic::new(first, format!("{class} cannot be compiled: {}", join(&sentences)));
    let error = others.iter().fold(error, |error, &other| error.label(other, "and this"));
    Some(notes.into_iter().fold(error, Diagnostic::note))
}

/// Reads `line 3:14`, whose column counts from 0.
fn line_and_column(text: &str) -> Option<(usize, usize)> {
    let (line, column) = text.strip_prefix("line ")?.split_once(':')?;
    Some((line.parse().ok()?, column.parse().ok()?))
}

/// The rest of the line from a position.
fn span_at(url: &str, (line, column): (usize, usize)) -> Option<Span> {
    let file = FileId::of_user(url)?;
    let mut lines = file.text().split_inclusive('\n');
    let before: usize = lines.by_ref().take(line.checked_sub(1)?).map(str::len).sum();
    let text = lines.next()?.trim_end();
    let (start, end) = (before + text.char_indices().nth(column)?.0, before + text.len());
    Some(Span { file, start: start as u32, end: end as u32 })
}

/// One line of the reason, unless it adds nothing to the others.
fn phrase(line: &str) -> Option<String> {
    let line = as_written(line).replace("not exists", "not exist").replace("can not", "cannot");
    let line = Mdf::REFERENCE_NAMES.iter().fold(line, |line, (mdf, name)| {
        line.replace(&format!("the modifier {name} "), &format!("the modifier {mdf} "))
            .replace(&format!("inherited mdf {name}"), &format!("inherited modifier {mdf}"))
    });
    if let Some(plain) = REWORDINGS.iter().find_map(|&(from, to)| reworded(&line, from, to)) {
        return Some(plain).filter(|plain| !plain.is_empty());
    }
    if let Some(class) = line.strip_prefix("nested class ") {
        let name = class.split(['=', '{']).next().filter(|name| !name.is_empty())?;
        return Some(format!("the class `{name}`"));
    }
    let is_header =
        line.split(' ').take(4).any(|word| word == "method") && line.ends_with([')', ']']);
    let starts_header = ["@", "method ", "class ", "mut ", "read ", "lent ", "capsule "];
    Some(match is_header && starts_header.iter().any(|start| line.starts_with(start)) {
        true => format!("`{}`", line.trim_end_matches("=(..)")),
        false => line,
    })
}

fn reworded(line: &str, from: &str, to: &str) -> Option<String> {
    let Some((start, end)) = from.split_once("{}") else {
        return (line == from).then(|| to.to_owned());
    };
    Some(to.replace("{}", line.strip_prefix(start)?.strip_suffix(end)?))
}

/// Runs the lines together. One that starts with a capital is a sentence of its own.
fn join(phrases: &[String]) -> String {
    let mut text = String::new();
    for (index, phrase) in phrases.iter().enumerate() {
        if index > 0 && *phrase == phrases[index - 1] {
            continue;
        }
        let mut rest = phrase.chars();
        let first = rest.next().unwrap_or(' ');
        let is_sentence = first.is_uppercase() && phrase.split(' ').next().is_some_and(is_word);
        if index > 0 {
            let has_subject = is_sentence || phrase.starts_with("the ") || first == '`';
            let follows_name = is_sentence || text.ends_with('`');
            text += if has_subject && follows_name && !text.ends_with(':') { ": " } else { " " };
        }
        text.push(if is_sentence { first.to_ascii_lowercase() } else { first });
        text += rest.as_str();
    }
    text
}

/// Whether it is English, as far as one can tell, and not the name of a class.
fn is_word(text: &str) -> bool {
    text.len() > 1 && text.chars().skip(1).all(|letter| letter.is_ascii_lowercase())
}

/// `text` without `This1.` before names, without unique numbers, and with operators as signs.
fn as_written(text: &str) -> String {
    let is_name = |character: char| character.is_alphanumeric() || "#$_.:".contains(character);
    let pieces = text.split_inclusive(|character| !is_name(character));
    let pieces = pieces.map(|piece| piece.split_at(piece.trim_end_matches(|c| !is_name(c)).len()));
    pieces.map(|(name, after)| name_as_written(name) + after).collect()
}

fn name_as_written(name: &str) -> String {
    let is_this = |part: &str| {
        part.strip_prefix("This").is_some_and(|up| up.bytes().all(|byte| byte.is_ascii_digit()))
    };
    let mut parts: Vec<_> = name.split('.').map(part_as_written).collect();
    match &parts[..] {
        [first, second, ..] if is_this(first) && !second.is_empty() => drop(parts.remove(0)),
        [first, ..] if first == "This0" => parts[0] = "This".to_owned(),
        _ => {}
    }
    parts.join(".")
}

fn part_as_written(part: &str) -> String {
    let part = match part.split_once("::") {
        Some((name, number)) if number.parse::<u32>().is_ok() => name,
        _ => part,
    };
    match part {
        "#apply" => "",
        _ if part.starts_with('#') => {
            wording::operator(Selector::new(Symbol::new(part), None, &[])).unwrap_or(part)
        }
        _ => part,
    }
    .to_owned()
}

#[cfg(test)]
mod tests {
    use super::as_written;

    #[test]
    fn names_lose_what_the_user_did_not_write() {
        for (text, expected) in [
            ("method This1.A.B::12 f::3(This0 that)", "method A.B f(This that)"),
            ("This.g()=>This.#plus0(that)", "g()=>+(that)"),
            ("class method This #apply(Thistle.A x).", "class method This (Thistle.A x)."),
        ] {
            assert_eq!(as_written(text), expected);
        }
    }
}
