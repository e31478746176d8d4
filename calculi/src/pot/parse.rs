//! The parser, by recursive descent. It also reads the sugar that the `AnyRef` prelude is written
//! in: `let`, `new`, `val`, `def` and `type`.

use std::rc::Rc;

use super::syntax::*;
use crate::tokens::{Sort, Tokens, distinct};
use crate::{Error, Name};

pub const KEYWORDS: &[&str] =
    &["lambda", "let", "in", "new", "val", "def", "type", "all", "Top", "Bot"];

/// Reads one term.
pub fn parse(text: &str) -> Result<Term, Error> {
    let mut parser = Parser { tokens: Tokens::new(text, KEYWORDS)?, scope: vec![] };
    let term = parser.term()?;
    parser.tokens.expect_end()?;
    Ok(term)
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    scope: Vec<Name>,
}

/// A member up to its `= term`.
struct Header {
    label: Name,
    /// Those of a `def`.
    parameters: Vec<(Name, Type)>,
    result: Option<Type>,
}

impl Parser<'_> {
    fn term(&mut self) -> Result<Term, Error> {
        let (depth, start) = (self.tokens.deepen()?, self.tokens.peek().span);
        let mut term = self.postfix()?;
        while self.at_argument() {
            self.tokens.deepen()?;
            term = Term::new(TermForm::App(term, self.postfix()?), self.tokens.since(start));
        }
        self.tokens.depth = depth;
        Ok(term)
    }

    /// A label before `:` or `=` starts the next definition of an object, and not an argument.
    fn at_argument(&self) -> bool {
        match self.tokens.peek().text {
            "(" => !matches!(self.tokens.ahead(2).text, ":" | "="),
            "[" | "{" | "\\" | "lambda" | "new" => true,
            _ => self.tokens.at_variable() && !self.tokens.at_labelled(),
        }
    }

    /// Selections, and the arguments whose bracket touches the function: `f(x).l` is `(f x).l`.
    fn postfix(&mut self) -> Result<Term, Error> {
        let start = self.tokens.peek().span;
        let mut term = self.atom()?;
        loop {
            let touches = self.tokens.at_adjacent("(") || self.tokens.at_adjacent("[");
            let form = if self.tokens.eat(".") {
                TermForm::Select(term, self.tokens.label()?)
            } else if touches && self.at_argument() {
                TermForm::App(term, self.atom()?)
            } else {
                return Ok(term);
            };
            self.tokens.deepen()?;
            term = Term::new(form, self.tokens.since(start));
        }
    }

    fn atom(&mut self) -> Result<Term, Error> {
        let (missing, is_variable) = (self.tokens.expected("a term"), self.tokens.at_variable());
        let token = self.tokens.advance();
        let form = match token.text {
            "(" => {
                let term = self.term()?;
                self.tokens.expect(")")?;
                return Ok(term);
            }
            "[" => TermForm::Tag(self.type_before("]")?),
            "{" => self.object()?,
            "new" => {
                self.tokens.expect("{")?;
                self.object()?
            }
            "lambda" | "\\" => {
                let (parameter, ty) = self.parameter()?;
                self.tokens.eat("=");
                TermForm::Lambda(parameter.clone(), ty, self.under([parameter], Self::term)?)
            }
            "let" => {
                let variable = self.tokens.variable()?;
                self.tokens.expect("=")?;
                let value = self.term()?;
                self.tokens.expect("in")?;
                TermForm::Let(variable.clone(), value, self.under([variable], Self::term)?)
            }
            name if is_variable && self.scope.contains(&name.into()) => TermForm::Var(name.into()),
            name if is_variable => TermForm::Free(name.into()),
            _ => return Err(missing),
        };
        Ok(Term::new(form, self.tokens.since(token.span)))
    }

    /// What follows the `{` of an object.
    fn object(&mut self) -> Result<TermForm, Error> {
        if self.tokens.eat("}") {
            return Ok(TermForm::Object("z".into(), vec![]));
        }
        let this = self.tokens.variable()?;
        self.tokens.expect("=>")?;
        let (mut definitions, mut spans) = (Vec::new(), Vec::new());
        while !self.tokens.eat("}") {
            let start = self.tokens.peek().span;
            definitions.push(self.under([this.clone()], Self::definition)?);
            spans.push(self.tokens.since(start));
            self.skip_separator();
        }
        distinct(definitions.iter().map(|definition| &definition.label).zip(spans))?;
        Ok(TermForm::Object(this, definitions))
    }

    fn definition(&mut self) -> Result<Definition, Error> {
        let (start, enclosed) = (self.tokens.peek().span, self.tokens.eat("("));
        let definition = if self.eat_introducer("type") {
            let label = self.tokens.label()?;
            self.tokens.expect("=")?;
            Definition::alias(label, self.ty()?, self.tokens.since(start))
        } else {
            let header = self.header()?;
            self.tokens.expect("=")?;
            let names: Vec<_> = header.parameters.iter().map(|(name, _)| name.clone()).collect();
            let body = self.under(names, Self::term)?;
            let term = header.parameters.iter().rfold(body, |body, (name, ty)| {
                body.with(TermForm::Lambda(name.clone(), ty.clone(), body.clone()))
            });
            Definition { ty: header.ty(), label: header.label, term }
        };
        if enclosed {
            self.tokens.expect(")")?;
        }
        Ok(definition)
    }

    /// `a`, `a: T`, `val a: T` or `def m[X <: T](x: T): T`.
    fn header(&mut self) -> Result<Header, Error> {
        let is_method = !self.eat_introducer("val") && self.eat_introducer("def");
        if self.tokens.peek().sort != Sort::Word {
            return Err(self.tokens.expected("a member or `}`"));
        }
        let (depth, label, mut parameters) = (self.tokens.depth, self.tokens.label()?, Vec::new());
        while is_method && (self.tokens.at("(") || self.tokens.at("[")) {
            self.tokens.deepen()?;
            parameters.push(if self.tokens.eat("[") {
                let name = self.tokens.variable()?;
                self.tokens.expect("<:")?;
                (name, at_most(self.type_before("]")?))
            } else {
                self.parameter()?
            });
        }
        let result = if self.tokens.eat(":") { Some(self.ty()?) } else { None };
        self.tokens.depth = depth;
        Ok(Header { label, parameters, result })
    }

    /// Takes `word` if it introduces a member, and is not itself the label.
    fn eat_introducer(&mut self, word: &str) -> bool {
        !self.tokens.at_labelled() && self.tokens.eat(word)
    }

    fn skip_separator(&mut self) {
        if !self.tokens.eat(";") {
            self.tokens.eat(",");
        }
    }

    /// `(x: T)`.
    fn parameter(&mut self) -> Result<(Name, Type), Error> {
        self.tokens.expect("(")?;
        let name = self.tokens.variable()?;
        self.tokens.expect(":")?;
        Ok((name, self.type_before(")")?))
    }

    /// Parses with `names` in scope.
    fn under<T>(
        &mut self,
        names: impl IntoIterator<Item = Name>,
        parse: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.scope.len();
        self.scope.extend(names);
        let result = parse(self);
        self.scope.truncate(outer);
        result
    }

    fn type_before(&mut self, close: &str) -> Result<Type, Error> {
        let ty = self.ty()?;
        self.tokens.expect(close).map(|()| ty)
    }

    /// `\/` is looser than `/\`.
    fn ty(&mut self) -> Result<Type, Error> {
        let (depth, mut alternatives) = (self.tokens.deepen()?, Vec::new());
        while alternatives.is_empty() || self.tokens.eat("\\/") {
            let mut parts = vec![self.type_atom()?];
            while self.tokens.eat("/\\") || self.tokens.eat("&") {
                parts.push(self.type_atom()?);
            }
            alternatives.push(intersection(parts));
        }
        self.tokens.depth = depth;
        Ok(match &alternatives[..] {
            [only] => only.clone(),
            _ => Rc::new(TypeForm::Or(alternatives)),
        })
    }

    fn type_atom(&mut self) -> Result<Type, Error> {
        let is_bracket = matches!(self.tokens.peek().text, "(" | "[" | "{");
        if self.tokens.at_variable()
            || (is_bracket && matches!(self.tokens.after_brackets().text, "!" | "."))
        {
            return self.unwrapped_path();
        }
        let missing = self.tokens.expected("a type");
        Ok(Rc::new(match self.tokens.advance().text {
            "Top" => TypeForm::Top,
            "Bot" => TypeForm::Bot,
            "(" => return self.type_before(")"),
            "[" => TypeForm::Bounds(self.type_before("..")?, self.type_before("]")?),
            "all" => {
                let (parameter, ty) = self.parameter()?;
                TypeForm::All(parameter, ty, self.ty()?)
            }
            "{" if self.tokens.ahead(1).text == "=>" => {
                let this = self.tokens.variable()?;
                self.tokens.advance();
                let is_list = self.tokens.at_labelled()
                    || matches!(self.tokens.peek().text, "type" | "val" | "def" | "}");
                let body = if is_list { self.declarations()? } else { self.type_before("}")? };
                TypeForm::Recursive(this, body)
            }
            "{" => return self.declarations(),
            _ => return Err(missing),
        }))
    }

    /// `path!`, whose `!` may be left out.
    fn unwrapped_path(&mut self) -> Result<Type, Error> {
        let (depth, start) = (self.tokens.depth, self.tokens.peek().span);
        let mut path = self.atom()?;
        while self.tokens.eat(".") {
            self.tokens.deepen()?;
            path = path.select(&self.tokens.label()?);
        }
        self.tokens.depth = depth;
        if !path.is_path() {
            return Err(Error::new(self.tokens.since(start), "only a path can be used as a type")
                .help("a path is a variable or a value, followed by any number of `.label`"));
        }
        self.tokens.eat("!");
        Ok(path.unwrapped())
    }

    /// The members of a record type, up to its `}`.
    fn declarations(&mut self) -> Result<Type, Error> {
        let mut members = Vec::new();
        while !self.tokens.eat("}") {
            let (label, ty) = if self.eat_introducer("type") {
                let (label, is_upper) = (self.tokens.label()?, self.tokens.eat("<:"));
                if !is_upper {
                    self.tokens.expect("=")?;
                }
                let ty = self.ty()?;
                (
                    label,
                    if is_upper { at_most(ty) } else { TypeForm::Bounds(ty.clone(), ty).into() },
                )
            } else {
                let header = self.header()?;
                let ty = header.ty().ok_or_else(|| self.tokens.expected("`:`"))?;
                (header.label, ty)
            };
            members.push(Rc::new(TypeForm::Member(label, ty)));
            self.skip_separator();
        }
        Ok(intersection(members))
    }
}

impl Header {
    fn ty(&self) -> Option<Type> {
        let all = |result, (name, ty): &(Name, Type)| {
            Rc::new(TypeForm::All(name.clone(), ty.clone(), result))
        };
        Some(self.parameters.iter().rfold(self.result.clone()?, all))
    }
}
