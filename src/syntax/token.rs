//! Tokens. A token holds no text: the parser reads it from the source.

use super::full::{Operator, UnaryOperator};
use crate::library::{Mdf, Throw};

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub start: u32,
    pub end: u32,
    /// For a bracket, the index of the token that matches it.
    pub partner: u32,
    /// Whether a space, comma or line break comes right before it. Such a `(` is never a call.
    pub spaced: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    /// `x`.
    Variable,
    /// A name that only a method can have: `#m`, `#$m` or `m::n`.
    MethodName,
    /// `C` or `C.Cs`, with no spaces.
    Path,
    Number,
    String,
    /// `"""`, lines that start with `|`, and `"""`.
    MultilineString,
    Doc,
    /// `'PathSel`.
    Quote,
    /// `\`.
    Slash,
    /// `\x`.
    SlashName,
    /// `reuse [URL]`.
    Reuse,
    /// `native{…}`.
    Native,
    /// `#norm{…}` or `#typed{…}`.
    Info,
    Mdf(Mdf),
    Throw(Throw),
    Keyword(Keyword),
    Unary(UnaryOperator),
    /// Every binary operator but `in`, which is a keyword.
    Binary(Operator),
    /// `:=`, or `+=` with the operator `+`.
    Update(Option<Operator>),
    /// `<:`.
    Cast,
    Equals,
    Dot,
    Dots,
    Semicolon,
    Underscore,
    Open(Bracket),
    Close(Bracket),
    /// Text for which the lexer has reported an error.
    Invalid,
    End,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Keyword {
    Void,
    Var,
    Catch,
    Interface,
    If,
    Else,
    While,
    For,
    In,
    Loop,
    Whoops,
    Method,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Bracket {
    Round,
    Square,
    Curly,
}

impl Token {
    pub fn range(&self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl Kind {
    /// The kind of a word that starts with a lowercase letter.
    pub fn of_word(word: &str) -> Kind {
        match word {
            "imm" => Kind::Mdf(Mdf::Imm),
            "mut" => Kind::Mdf(Mdf::Mut),
            "lent" => Kind::Mdf(Mdf::Lent),
            "read" => Kind::Mdf(Mdf::Read),
            "capsule" => Kind::Mdf(Mdf::Capsule),
            "class" => Kind::Mdf(Mdf::Class),
            "error" => Kind::Throw(Throw::Error),
            "exception" => Kind::Throw(Throw::Exception),
            "return" => Kind::Throw(Throw::Return),
            "void" => Kind::Keyword(Keyword::Void),
            "var" => Kind::Keyword(Keyword::Var),
            "catch" => Kind::Keyword(Keyword::Catch),
            "interface" => Kind::Keyword(Keyword::Interface),
            "if" => Kind::Keyword(Keyword::If),
            "else" => Kind::Keyword(Keyword::Else),
            "while" => Kind::Keyword(Keyword::While),
            "for" => Kind::Keyword(Keyword::For),
            "in" => Kind::Keyword(Keyword::In),
            "loop" => Kind::Keyword(Keyword::Loop),
            "whoops" => Kind::Keyword(Keyword::Whoops),
            "method" => Kind::Keyword(Keyword::Method),
            _ => Kind::Variable,
        }
    }

    /// Whether it is a word that no variable can be called.
    pub fn is_reserved_word(self) -> bool {
        matches!(self, Kind::Keyword(_) | Kind::Throw(_) | Kind::Mdf(_))
    }

    /// Whether it can name a method. Keywords can.
    pub fn is_method_name(self) -> bool {
        match self {
            Kind::Mdf(mdf) => !mdf.is_fwd(),
            _ => matches!(self, Kind::Variable | Kind::MethodName) || self.is_reserved_word(),
        }
    }

    pub fn starts_expression(self) -> bool {
        use Keyword::{For, If, Loop, Void, While};
        matches!(
            self,
            Kind::Variable
                | Kind::Path
                | Kind::Number
                | Kind::Quote
                | Kind::Slash
                | Kind::SlashName
                | Kind::Throw(_)
                | Kind::Unary(_)
                | Kind::Keyword(Void | If | While | For | Loop)
                | Kind::Open(Bracket::Round | Bracket::Curly)
        )
    }
}

impl Bracket {
    pub fn opening(self) -> char {
        ['(', '[', '{'][self as usize]
    }

    pub fn closing(self) -> char {
        [')', ']', '}'][self as usize]
    }
}
