//! The parser, by recursive descent.

use super::syntax::*;
use crate::Error;
use crate::tokens::{Tokens, distinct};

const KEYWORDS: &[&str] = &["val", "def", "class", "extends", "new", "_abstract_"];

/// Reads one term.
pub fn parse(text: &str) -> Result<Term, Error> {
    let mut tokens = Tokens::new(text, KEYWORDS)?;
    let term = term(&mut tokens)?;
    tokens.expect_end().map(|()| term)
}

fn term(tokens: &mut Tokens) -> Result<Term, Error> {
    let (depth, start) = (tokens.deepen()?, tokens.peek().span);
    let term = if at_definition(tokens) {
        let statement = definition(tokens)?;
        // The `;` may be left out where the statement has plainly ended.
        let has_ended = at_definition(tokens) || matches!(statement.form, DefinitionForm::Class(_));
        if !tokens.eat(";") && !has_ended {
            return Err(tokens.expected("`;` and the rest of the block"));
        }
        let form = TermForm::Sequence(Box::new(statement), Box::new(term(tokens)?));
        Term { form, span: tokens.since(start) }
    } else {
        let mut term = postfix(tokens)?;
        while tokens.at_variable() || matches!(tokens.peek().text, "(" | "{" | "new") {
            tokens.deepen()?;
            let form = TermForm::App(Box::new(term), Box::new(postfix(tokens)?));
            term = Term { form, span: tokens.since(start) };
        }
        term
    };
    tokens.depth = depth;
    Ok(term)
}

/// Selections, and the arguments whose parenthesis touches the function: `f(x).l` is `(f x).l`.
fn postfix(tokens: &mut Tokens) -> Result<Term, Error> {
    let start = tokens.peek().span;
    let mut term = atom(tokens)?;
    loop {
        let form = if tokens.eat(".") {
            TermForm::Select(Box::new(term), tokens.label()?)
        } else if tokens.at_adjacent("(") {
            TermForm::App(Box::new(term), Box::new(atom(tokens)?))
        } else {
            return Ok(term);
        };
        tokens.deepen()?;
        term = Term { form, span: tokens.since(start) };
    }
}

fn atom(tokens: &mut Tokens) -> Result<Term, Error> {
    let (missing, is_variable) = (tokens.expected("a term"), tokens.at_variable());
    let token = tokens.advance();
    let form = match token.text {
        "(" | "{" => {
            let term = term(tokens)?;
            return tokens.expect(if token.text == "(" { ")" } else { "}" }).map(|()| term);
        }
        "new" => TermForm::New(path(tokens)?),
        "_abstract_" => TermForm::Abstract,
        name if is_variable => TermForm::Var(name.into()),
        _ => return Err(missing),
    };
    Ok(Term { form, span: tokens.since(token.span) })
}

fn at_definition(tokens: &Tokens) -> bool {
    matches!(tokens.peek().text, "val" | "def" | "class")
}

fn definition(tokens: &mut Tokens) -> Result<Definition, Error> {
    let (depth, keyword) = (tokens.deepen()?, tokens.advance().text);
    let (span, label) = (tokens.peek().span, tokens.variable()?);
    let form = match keyword {
        "val" => DefinitionForm::Val { ty: annotation(tokens)?, body: body(tokens)? },
        "def" => {
            tokens.expect("(")?;
            let (parameter, parameter_type) = (tokens.variable()?, annotation(tokens)?);
            tokens.expect(")")?;
            let result = annotation(tokens)?;
            DefinitionForm::Def { parameter, parameter_type, result, body: body(tokens)? }
        }
        _ => DefinitionForm::Class(class(tokens)?),
    };
    tokens.depth = depth;
    Ok(Definition { label, span, form })
}

fn class(tokens: &mut Tokens) -> Result<Class, Error> {
    let help = "every class has a parent, as in `class A extends AnyRef { z => }`";
    tokens.expect("extends").map_err(|error| error.help(help))?;
    let parent = path(tokens)?;
    tokens.expect("{")?;
    let mut this = "_".into();
    if tokens.at_variable() {
        this = tokens.variable()?;
        tokens.expect("=>")?;
    }
    let mut members = Vec::new();
    while !tokens.eat("}") {
        if !at_definition(tokens) {
            return Err(tokens.expected("`val`, `def`, `class` or `}`"));
        }
        members.push(definition(tokens)?);
        tokens.eat(";");
    }
    distinct(members.iter().map(|member| (&member.label, member.span)))?;
    Ok(Class { parent, this, members })
}

fn annotation(tokens: &mut Tokens) -> Result<Path, Error> {
    tokens.expect(":")?;
    path(tokens)
}

fn body(tokens: &mut Tokens) -> Result<Term, Error> {
    tokens.expect("=")?;
    term(tokens)
}

fn path(tokens: &mut Tokens) -> Result<Path, Error> {
    let (start, variable) = (tokens.peek().span, tokens.variable()?);
    let label = if tokens.eat(".") { Some(tokens.label()?) } else { None };
    if tokens.at(".") {
        return Err(Error::new(tokens.peek().span, "the path of a class has at most one `.`")
            .help("to select from a new object, write `(new p).label`"));
    }
    Ok(Path { variable, label, span: tokens.since(start) })
}
