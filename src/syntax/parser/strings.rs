//! String literals and their interpolation.
//!
//! `%` starts an expression. `%(…)` ends at its closing bracket. Any other ends at the first
//! space or operator outside brackets, and after a closing bracket goes on only with `.` or a
//! bracket. In a multi-line string the mark is the run of `%` after the opening `"""`, if any.

use super::{Parser, parse};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::cursor::Cursor;
use crate::syntax::full::{Expr, ExprKind};
use crate::syntax::lexer::Margins;
use crate::syntax::token::Kind;

impl Parser<'_> {
    /// The string token here, applied to `receiver`.
    pub(super) fn string(&mut self, receiver: Expr) -> ExprKind {
        let is_multiline = self.kind() == Kind::MultilineString;
        let token = self.advance();
        let (mark, mut cursor, margins) = if is_multiline {
            let lines = self.text_of(token).rfind('\n').map_or(0, |last| last as u32 + 1);
            let mut cursor = self.cursor(Span { end: token.start + lines, ..token });
            cursor.take("\"\"\"");
            let mark = cursor.take_while(|byte| byte == b'%');
            take_margin(&mut cursor);
            (mark, cursor, Margins::Skipped)
        } else {
            let inside = Span { start: token.start + 1, end: token.end - 1, ..token };
            ("%", self.cursor(inside), Margins::Absent)
        };
        let (mut texts, mut expressions, mut text) = (Vec::new(), Vec::new(), String::new());
        loop {
            text.push_str(cursor.take_while(|byte| byte != b'%' && byte != b'\n'));
            let start = cursor.at;
            if !mark.is_empty() && cursor.take(mark) {
                let sign = cursor.span_since(start);
                texts.push(std::mem::take(&mut text).into());
                expressions.extend(self.interpolated(sign, take_expression(&mut cursor), margins));
                continue;
            }
            let Some(character) = cursor.take_char() else { break };
            text.push(character);
            if character == '\n' {
                take_margin(&mut cursor);
            }
        }
        texts.push(text.into());
        ExprKind::String { receiver: Box::new(receiver), texts, expressions }
    }

    fn interpolated(&mut self, sign: Span, code: Span, margins: Margins) -> Option<Expr> {
        let about_percent = "for a percent sign, write `%S.percent()`";
        if code.start == code.end {
            let title = "`%` in a string must be followed by an expression";
            self.report(Diagnostic::new(sign, title).help(about_percent));
            return None;
        }
        let parsed = parse(self.text, code, margins, self.depth, |parser| {
            let expr = parser.expr()?;
            parser.expect(Kind::End, "the end of the expression").map(|_| expr)
        });
        let explain = |error: Diagnostic| {
            let code = self.text_of(code);
            match code.rsplit_once('.').filter(|_| !code.ends_with([')', ']'])) {
                Some((before, after)) => {
                    error.help(format!("if the dot is text, write `%({before}).{after}`"))
                }
                None => error.note("`%` puts an expression in a string").note(about_percent),
            }
        };
        let errors = match parsed {
            Ok(expr) => return Some(expr),
            Err(errors) => errors.into_iter().map(explain).collect::<Vec<_>>(),
        };
        self.errors.extend(errors);
        None
    }
}

fn take_margin(cursor: &mut Cursor<'_>) {
    cursor.take_while(|byte| byte != b'|');
    cursor.take("|");
}

fn take_expression(cursor: &mut Cursor<'_>) -> Span {
    let start = cursor.at;
    let is_enclosed = cursor.peek() == Some(b'(');
    let (mut depth, mut after_bracket) = (0_usize, false);
    while let Some(next) = cursor.rest().chars().next() {
        match next {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' if depth > 0 => depth -= 1,
            _ if depth > 0 => {}
            '<' if cursor.rest().starts_with("<:") => cursor.at += 1,
            '.' => {}
            _ if after_bracket => break,
            _ if next.is_ascii_alphanumeric() || "_$#`".contains(next) => {}
            _ => break,
        }
        cursor.take_char();
        after_bracket = matches!(next, ')' | ']');
        if is_enclosed && depth == 0 {
            break;
        }
    }
    cursor.span_since(start)
}
