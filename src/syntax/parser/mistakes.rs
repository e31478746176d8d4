//! What to say when the next token is not one that the grammar allows.

use super::Parser;
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::token::{Bracket, Keyword, Kind};

const MEMBER: &str = "a class holds only fields `T x`, methods and nested classes `Name = ..`";

impl Parser<'_> {
    pub(super) fn expected(&self, wanted: &str) -> Diagnostic {
        let text = self.text_of(self.span());
        let found = match self.kind() {
            Kind::End => "nothing follows".to_owned(),
            Kind::String | Kind::MultilineString => "found a string".to_owned(),
            Kind::Doc => "found a doc".to_owned(),
            Kind::Info | Kind::Native => {
                format!("found `{}`", text.split('{').next().unwrap_or_default().trim())
            }
            kind if kind.is_reserved_word() => format!("found the keyword `{text}`"),
            _ => format!("found `{text}`"),
        };
        let place = match self.kind() {
            Kind::End => self.span_at(self.at.saturating_sub(1)),
            _ => self.span(),
        };
        let error = Diagnostic::new(place, format!("expected {wanted}, but {found}"));
        match self.advice(wanted) {
            Some(help) => error.help(help),
            None => error,
        }
    }

    fn advice(&self, wanted: &str) -> Option<String> {
        let text = self.text_of(self.span());
        let previous = self.kind_at(self.at.wrapping_sub(1));
        let wants_expression = wanted == "an expression";
        let follows_number = self.kind_at(self.at.wrapping_sub(2)) == Kind::Number;
        let wants_name = wanted.contains("name");
        Some(match self.kind() {
            Kind::Semicolon => "statements need no separator: remove the `;`".into(),
            Kind::String if wants_expression => {
                "a string starts with its class: `S\"text\"`".into()
            }
            Kind::Binary(_) if text == "-" && self.kind_at(self.at + 1) == Kind::Number => {
                "write a negative number as a string, `I\"-1\"`, or as `0I-1I`".into()
            }
            Kind::Binary(_) if text == "-" && wants_expression => {
                "there is no unary minus: write `0I-x`".into()
            }
            Kind::Equals if wants_expression && previous == Kind::Close(Bracket::Square) => {
                "to replace an element, call `list.set(index, val=value)`".into()
            }
            Kind::Equals if wants_expression && previous == Kind::Path && !follows_number => {
                "the name of a variable starts with a lowercase letter".into()
            }
            Kind::Equals if wanted == "a type" && previous == Kind::Variable => {
                "a parameter has no default value: declare a second method without it".into()
            }
            Kind::Update(_) if previous == Kind::Close(Bracket::Round) => {
                "to change a field, call its setter: `this.x(\\x+1I)`".into()
            }
            Kind::Equals if wants_expression => {
                "to compare, write `==`; to change a `var`, write `:=`".into()
            }
            Kind::Update(_) => "only a local variable that is declared `var` can be updated".into(),
            Kind::Keyword(Keyword::Else) => {
                "the branch before an `else` is one expression: put it in `( )`".into()
            }
            Kind::Reuse => "`reuse` must be the first thing in its file or library".into(),
            Kind::Dots => "`...` must be the first thing in its library: `Name = {...}`".into(),
            Kind::Open(Bracket::Square) if wants_expression => {
                "a list starts with its class: `I.List[1I; 2I]`".into()
            }
            Kind::Keyword(Keyword::If | Keyword::While | Keyword::For | Keyword::Loop)
            | Kind::Throw(_)
                if wants_expression =>
            {
                "as an operand it needs parentheses".into()
            }
            Kind::Close(_) if wants_expression && matches!(previous, Kind::Throw(_)) => {
                "a throw always takes a value; for none, write `void`".into()
            }
            Kind::Mdf(_) | Kind::Keyword(Keyword::Var) if wants_expression => {
                "a variable is declared in a block, and with its value: `var I x = 0I`".into()
            }
            Kind::Path if wants_name => {
                "only the name of a class starts with an uppercase letter".into()
            }
            Kind::Variable if wanted == "a type" => {
                "the name of a class starts with an uppercase letter, and comes first: `I x`".into()
            }
            kind if kind.is_reserved_word() && wants_name => "choose another name".into(),
            _ => return None,
        })
    }

    pub(super) fn unnamed_argument(&self) -> Diagnostic {
        if !self.kind().starts_expression() {
            return self.expected("an argument or a closing bracket");
        }
        let error = Diagnostic::new(self.span(), "only the first argument can go without a name");
        error.help(match self.kind_at(self.end_of_group(self.at)) {
            Kind::Close(Bracket::Square) => "separate the elements with `;`, or write `name=value`",
            _ => "write `name=value`, with the name of the parameter",
        })
    }

    pub(super) fn missing_result_type(&self, keyword: Span) -> Diagnostic {
        Diagnostic::new(keyword, "this method has no result type")
            .note(
                "only `method name(x, y) = ..`, which implements an interface, goes without types",
            )
            .help("write `method Void name(..)`, or the class of its result in place of `Void`")
    }

    /// The error for a method header that code follows with no `=` between.
    pub(super) fn body_without_equals(&self) -> Option<Diagnostic> {
        let is_member = self.kind() == Kind::Path
            && matches!(self.kind_at(self.at + 1), Kind::Variable | Kind::Equals);
        (self.kind().starts_expression() && !is_member).then(|| {
            Diagnostic::new(self.span(), "the body of a method must follow an `=`")
                .help("write `method T name(..) = value`, `= ( .. )` or `= { .. return value }`")
        })
    }

    /// The error for a member that is neither a method, a nested class nor, as it turns out, a
    /// field.
    pub(super) fn not_a_field(&self) -> Option<Diagnostic> {
        let after_type = self.skip_type(self.at);
        let (span, text) = (self.span(), self.text_of(self.span()));
        let before = self.at.wrapping_sub(1);
        if self.kind() == Kind::Open(Bracket::Curly) && self.kind_at(before) == Kind::Path {
            let decorator = self.text_of(self.span_at(before));
            let error = Diagnostic::new(span, format!("`{decorator}` cannot be followed by `{{`"));
            return Some(error.help(format!("to decorate a class, write `{decorator}:{{ .. }}`")));
        }
        let is_statement = match after_type.map(|next| self.kind_at(next)) {
            Some(Kind::Variable) => return None,
            Some(Kind::Open(Bracket::Curly)) if self.kind() == Kind::Path => {
                return Some(
                    Diagnostic::new(span, format!("`{text}` must be followed by `=`"))
                        .help(format!("write `{text} = {{ .. }}`")),
                );
            }
            Some(next) => matches!(next, Kind::Open(_) | Kind::Dot | Kind::String),
            None if self.kind() == Kind::Variable && self.kind_at(self.at + 1) == Kind::Equals => {
                let title = format!("`{text}` cannot be declared outside a method or block");
                return Some(Diagnostic::new(span, title).note(MEMBER).help(
                    "start the name of a class in uppercase, or put its type before a field",
                ));
            }
            None if self.kind().starts_expression() => true,
            None if matches!(self.kind(), Kind::Mdf(_)) => return None,
            None => return Some(self.expected("a field, a method or a nested class")),
        };
        is_statement.then(|| {
            Diagnostic::new(span, "a statement cannot stand directly in a class or file")
                .note(MEMBER)
                .help("put statements in a block: `Main = ( .. )`, or `method Void m() = ( .. )`")
        })
    }

    /// Whether braces that hold no `return`, and whose first token is at `first`, were meant as a
    /// library.
    pub(super) fn resembles_library(&self, first: usize) -> bool {
        let after_type = self.skip_type(first).map(|next| self.kind_at(next));
        after_type.is_some_and(|next| !matches!(next, Kind::Open(_) | Kind::Dot | Kind::String))
    }
}
