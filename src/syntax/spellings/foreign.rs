//! The spellings of Java, Python and Rust. Their keywords are ordinary names in 42, so a word that
//! the file declares is never taken for one.

use super::Source;
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::token::{Bracket, Keyword, Kind};

const METHOD: &str = "write `method I name(I x) = ..`, with the type of the result first";
const CLASS: &str = "write `Name = {..}`, or `Name = Data:{..}` for a class with fields";
const IMPLEMENTS: &str = "a class can only implement interfaces: `Name = {[Interface] ..}`";
const RANGE: &str = "write `Range(10I)`, or `Range(1I, to=10I)`";

const KEYWORDS: [(&[&str], &str); 18] = [
    (&["let", "const", "final", "auto"], "write `x = 1I`, or `var x = 1I` if it is to be updated"),
    (&["def", "fn", "fun", "func", "function"], METHOD),
    (&["struct", "record", "impl"], CLASS),
    (&["enum"], "write `Colour = Collection.Enum:{Red={} Green={}}`"),
    (
        &["public", "private", "protected", "pub"],
        "leave it out: members are public, unless the decorator `Public` hides them",
    ),
    (&["static"], "write `class method`"),
    (&["new"], "call the class itself, as in `Point(x=1I)`"),
    (&["import", "package", "use"], "write `Name = {...}` for `Name.L42`, or `reuse [URL]`"),
    (&["elif", "elsif"], "write `else if`"),
    (&["and"], "write `&&`"),
    (&["or"], "write `||`"),
    (&["not"], "write `!`"),
    (&["throw", "raise"], "write `error X\"text\"`, or `exception e` if it is to be checked"),
    (&["throws"], "list the exceptions after the parameters: `method Void m()[E] = ..`"),
    (&["try", "except"], "a `catch` guards all before it in its block: `(f()  catch E e (..))`"),
    (&["instanceof", "isinstance"], "to test the class of `x`, write `if x<:T ( .. )`"),
    (&["switch", "match", "case"], "write `if .. else if ..`, or call a method of an interface"),
    (&["lambda"], "declare a class with a method, and pass an instance of it"),
];

const TYPES: [(&[&str], &str); 5] = [
    (&["int", "i32", "u32", "usize"], "I"),
    (&["long", "i64", "u64"], "Math.Long"),
    (&["float", "double", "f32", "f64"], "Double"),
    (&["bool", "boolean"], "Bool"),
    (&["str", "string", "char"], "S"),
];

/// A title, and the advice.
type Mistake = (String, String);

pub fn number_without_class(span: Span) -> Diagnostic {
    let number = span.text();
    Diagnostic::new(span, "a number must be followed by its class").help(format!(
        "write `{number}I`, `{number}Num` or `{number}Double`; `{number}\\` takes the expected class"
    ))
}

impl Source {
    /// The mistake that starts with the token at `index`.
    pub(super) fn foreign_spelling(&self, index: usize) -> Option<Diagnostic> {
        if self.is_bare_number(index) {
            return Some(number_without_class(self.span(index)));
        }
        let (title, help) = self.foreign_word(index).or_else(|| self.foreign_form(index))?;
        Some(Diagnostic::new(self.span(index), title).help(help))
    }

    fn foreign_word(&self, index: usize) -> Option<Mistake> {
        self.is_undeclared(index).then_some(())?;
        let word = self.word(index);
        let find = |table: &[(&[&str], &'static str)]| {
            table.iter().find(|(words, _)| words.contains(&word)).map(|entry| entry.1)
        };
        if let Some(class) = find(&TYPES) {
            return Some((format!("42 has no type `{word}`"), format!("write `{class}`")));
        }
        Some((format!("42 has no keyword `{word}`"), find(&KEYWORDS)?.to_owned()))
    }

    fn foreign_form(&self, index: usize) -> Option<Mistake> {
        use Kind::{Close, Dot, Open, Path, Semicolon, Variable};
        const ROUND: Kind = Open(Bracket::Round);
        let [word, next, third, fourth] = [0, 1, 2, 3].map(|ahead| self.word(index + ahead));
        let before = self.word(index.wrapping_sub(1));
        let follows_class = self.kind(index.wrapping_sub(1)) == Path;
        let is_spaced =
            |ahead: usize| self.tokens.get(index + ahead).is_some_and(|token| token.spaced);
        let (title, help): (&str, String) = match [0, 1, 2, 3].map(|n| self.kind(index + n)) {
            [_, Path, ..] if self.declares_class(index) => {
                let help = match word {
                    "class" => CLASS.to_owned(),
                    _ => format!("write `{next} = {{interface ..}}`"),
                };
                return Some((format!("a declaration does not start with `{word}`"), help));
            }
            [Variable, Path, ..] if matches!(word, "extends" | "implements") && follows_class => {
                return Some((format!("42 has no keyword `{word}`"), IMPLEMENTS.into()));
            }
            [Path, Variable, ROUND, _] if !is_spaced(2) && self.starts_member(index) => {
                let help = format!("write `method {word} {next}(..) = ..`");
                ("a method is declared with the keyword `method`", help)
            }
            [Kind::Keyword(Keyword::Void), Variable, ROUND, _]
                if before == "method" || self.starts_member(index) =>
            {
                (
                    "`void` is a value, and its type is `Void`",
                    format!("write `method Void {next}(..) = ..`"),
                )
            }
            [Path, _, Path, _] if next == "<" && !is_spaced(1) && self.ends_generic(index + 3) => (
                "42 has no type parameters",
                "make a class first, as in `Names = Collection.list(S)`, or use `S.List`".into(),
            ),
            [Path, Dot, Variable, Dot] if word == "System" && third == "out" => {
                ("42 has no `System.out`", "to print a value, write `Debug(value)`".into())
            }
            [Variable, _, Path, _]
                if next == ":" && (fourth == "=" || self.is_parameter(index)) =>
            {
                ("a type comes before the name, without `:`", format!("write `{third} {word}`"))
            }
            [Variable, _, Close(_) | Semicolon, _] if matches!(next, "++" | "--") => {
                let help = format!("write `{word} {}= 1I`", &next[..1]);
                return Some((format!("`{next}` does not update a variable"), help));
            }
            [Variable, ..] if matches!(next, "->" | "=>") && self.is_undeclared(index) => (
                "42 has no lambdas",
                "declare a class with a method, and pass an instance of it".into(),
            ),
            [Dot, Dot, ..] if !is_spaced(1) => ("`..` is not an operator", RANGE.into()),
            [Kind::Keyword(Keyword::If), Path, Variable, ROUND] if is_spaced(3) => (
                "this `if` has no condition",
                format!("to test the class of `{third}`, write `if {third}<:{next} ( .. )`"),
            ),
            _ => return None,
        };
        Some((title.to_owned(), help))
    }

    /// Whether a number is here, and what would be its class looks like the next statement.
    pub(super) fn is_bare_number(&self, index: usize) -> bool {
        self.kind(index) == Kind::Number
            && matches!(self.kind(index + 1), Kind::Path | Kind::Variable)
            && self.tokens[index + 1].spaced
            && (self.starts_line(index + 1) || matches!(self.word(index + 2), "(" | "=" | ":="))
    }

    fn is_undeclared(&self, index: usize) -> bool {
        self.kind(index) == Kind::Variable
            && self.kind(index.wrapping_sub(1)) != Kind::Dot
            && !self.declared.contains(self.word(index))
    }

    /// Whether `class Name` or `interface Name` is here, and is no type of a variable or a field.
    fn declares_class(&self, index: usize) -> bool {
        matches!(self.word(index), "class" | "interface")
            && self.starts_member(index)
            && matches!(self.word(index + 2), "{" | ":" | "(" | "extends" | "implements")
    }

    /// Whether the token at `index` is first on its line or in its braces, and in no other bracket.
    fn starts_member(&self, index: usize) -> bool {
        const CURLY: Kind = Kind::Open(Bracket::Curly);
        (self.starts_line(index) || self.kind(index - 1) == CURLY)
            && self.enclosing(index).is_none_or(|open| self.kind(open) == CURLY)
    }

    fn ends_generic(&self, index: usize) -> bool {
        self.word(index).starts_with(['>', '<']) || self.word(index + 1).starts_with('>')
    }
}

/// The names that `source` gives to variables, parameters, fields and methods, roughly.
pub(super) fn declared_words(source: &Source) -> impl Iterator<Item = &'static str> {
    let is_declared = |&index: &usize| {
        let follows_type = source.kind(index.wrapping_sub(1)) == Kind::Path
            && !source.starts_line(index)
            && !matches!(source.word(index.wrapping_sub(2)).as_bytes(), [b'0'..=b'9', ..]);
        let gets_value = |index| matches!(source.word(index + 1), "=" | "in");
        let is_method =
            source.word(index.wrapping_sub(1)) == "method" && source.word(index + 1) == "(";
        let is_listed = || {
            let open = source.enclosing(index).filter(|&open| source.word(open) == "(");
            open.is_some_and(|open| gets_value(source.tokens[open].partner as usize))
                && (source.kind(index + 1) == Kind::Variable || source.word(index + 1) == ")")
                && !TYPES.iter().any(|(words, _)| words.contains(&source.word(index)))
        };
        source.kind(index) == Kind::Variable
            && (follows_type || gets_value(index) || is_method || is_listed())
    };
    (0..source.tokens.len()).filter(is_declared).map(|index| source.word(index))
}
