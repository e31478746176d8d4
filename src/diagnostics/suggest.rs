//! What an unknown name was probably meant to be.

/// What other languages call the names of the standard library.
const FOREIGN: [(&str, &[&str]); 12] = [
    ("I", &["Int", "Integer"]),
    ("S", &["String", "Str"]),
    ("Bool", &["Boolean"]),
    ("Double", &["Float"]),
    ("Num", &["Number"]),
    ("Any", &["Object"]),
    ("Debug", &["Print", "Println"]),
    ("size", &["length", "len", "count"]),
    ("val", &["get", "at"]),
    ("add", &["append", "push"]),
    ("toS", &["toString", "str"]),
    ("isEmpty", &["empty"]),
];

/// What to write in place of a class or a variable that other languages have.
pub fn instead_of(name: &str) -> Option<&'static str> {
    Some(match name {
        "true" | "True" => "write `Bool.true()`",
        "false" | "False" => "write `Bool.false()`",
        "self" => "the receiver is called `this`",
        "Self" => "the enclosing class is called `This`",
        "null" | "nil" | "None" | "Some" | "Option" | "Optional" => {
            "there is no null: use an optional, such as `S.Opt()`, or `Collection.optional(T)`"
        }
        "List" | "ArrayList" | "Array" | "Vec" => {
            "each class of elements has its own list: `I.List`, or `Names = Collection.list(S)`"
        }
        "Map" | "HashMap" | "Dict" => "make the class first: `Ages = Collection.map(key=S, val=I)`",
        "Set" | "HashSet" => "make the class first: `Names = Collection.set(S)`",
        "print" | "println" | "printf" => "to print a value, write `Debug(value)`",
        "len" => "write `value.size()`",
        "range" => "write `Range(10I)`, or `Range(1I, to=10I)`",
        "assert" => "write `X[condition]`",
        "pass" => "to do nothing, write `void`",
        "break" => "to leave a loop, write `Break()`",
        "continue" => "put the rest of the body of the loop under an `if`",
        _ => return None,
    })
}

/// The candidate that other languages call `name`. Or else the one that needs the fewest edits to
/// become `name`, if about a third of it or less must change. Letter case is free, and swapping two
/// neighbours is one edit. The first of a tie wins.
pub fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let candidates: Vec<_> = candidates.collect();
    let ours =
        FOREIGN.iter().find(|(ours, theirs)| theirs.contains(&name) && candidates.contains(ours));
    ours.map(|(ours, _)| *ours).or_else(|| closest(name, candidates.into_iter()))
}

fn closest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let wanted = name.to_ascii_lowercase().into_bytes();
    let limit = (wanted.len() / 3).min(4);
    candidates
        .filter(|&candidate| candidate != name && candidate.len().abs_diff(name.len()) <= limit)
        .map(|candidate| (distance(&wanted, candidate.to_ascii_lowercase().as_bytes()), candidate))
        .filter(|&(edits, _)| edits <= limit)
        .min_by_key(|&(edits, _)| edits)
        .map(|(_, candidate)| candidate)
}

/// The optimal string alignment distance, of at most the first 100 bytes of each.
fn distance(a: &[u8], b: &[u8]) -> usize {
    let (a, b) = (&a[..a.len().min(100)], &b[..b.len().min(100)]);
    let mut rows: [Vec<usize>; 3] = std::array::from_fn(|_| (0..=b.len()).collect());
    for i in 0..a.len() {
        rows.rotate_left(1);
        let [before, above, row] = &mut rows;
        row[0] = i + 1;
        for j in 0..b.len() {
            let mut best = (above[j] + usize::from(a[i] != b[j])).min(above[j + 1].min(row[j]) + 1);
            if i > 0 && j > 0 && a[i] == b[j - 1] && a[i - 1] == b[j] {
                best = best.min(before[j - 1] + 1);
            }
            row[j + 1] = best;
        }
    }
    rows[2][b.len()]
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn suggests_only_what_is_close() {
        let names = ["size", "isEmpty", "toS", "x"];
        for (name, suggestion) in [
            ("szie", Some("size")),
            ("isempty", Some("isEmpty")),
            ("isEmty", Some("isEmpty")),
            ("toSS", Some("toS")),
            ("y", None),
            ("length", Some("size")),
            ("push", None),
            ("size", None),
        ] {
            assert_eq!(nearest(name, names.into_iter()), suggestion, "{name}");
        }
    }
}
