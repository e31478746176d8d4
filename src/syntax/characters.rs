//! What to say about a character that starts no token.

use super::cursor::Cursor;
use crate::diagnostics::Diagnostic;

/// Takes the character at `cursor`, with whatever belongs to the same mistake.
pub fn unexpected(cursor: &mut Cursor<'_>) -> Diagnostic {
    let start = cursor.at;
    let character = cursor.take_char().unwrap_or_default();
    let code = format!("U+{:04X}", u32::from(character));
    let (title, help): (String, &str) = match character {
        '“' | '”' | '„' | '«' | '»' => {
            let line = cursor.rest().split('\n').next().unwrap_or_default();
            if let Some(close) = line.find(['“', '”', '»', '"']) {
                cursor.at += close;
                cursor.take_char();
            }
            (format!("`{character}` is a curly quote"), "strings take the straight quote `\"`")
        }
        '‘' | '’' | '´' => {
            (format!("`{character}` is a curly quote"), "replace it with the straight quote `'`")
        }
        '–' | '—' | '−' => {
            (format!("`{character}` is a dash ({code})"), "replace it with `-`")
        }
        '…' => ("`…` is an ellipsis character".into(), "replace it with three dots, `...`"),
        '\u{a0}' | '\u{202f}' | '\u{2007}' => {
            (format!("this is a non-breaking space ({code})"), "replace it with an ordinary space")
        }
        '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{ad}' => {
            (format!("there is an invisible character here ({code})"), "delete it")
        }
        '%' => (
            "`%` is not an operator".into(),
            "for a remainder, write `a.mod(b)`; `%` interpolates only inside a string",
        ),
        '&' => ("`&` is not an operator".into(), "for `and`, write `&&`"),
        '|' => ("`|` is not an operator".into(), "for `or`, write `||`"),
        '?' => ("`?` is not an operator".into(), "to choose a value, write `if c a else b`"),
        '#' => {
            if cursor.rest().starts_with([' ', '!']) {
                cursor.take_while(|byte| byte != b'\n');
            }
            ("`#` must be followed by a lowercase method name".into(), "comments start with `//`")
        }
        _ if character.is_whitespace() => {
            (format!("this is an unusual space ({code})"), "replace it with an ordinary space")
        }
        _ if character.is_control() => {
            (format!("there is a control character here ({code})"), "delete it")
        }
        _ if character.is_alphanumeric() => (
            format!("`{character}` cannot be part of a name"),
            "names take ASCII letters, digits, `_` and `$`; strings and comments take any text",
        ),
        _ => (
            format!("`{character}` ({code}) cannot appear here"),
            "it can be used only in a string, a comment or a doc",
        ),
    };
    // A run of the same character, such as an indentation, is one mistake.
    while cursor.take(character.encode_utf8(&mut [0; 4])) {}
    Diagnostic::new(cursor.span_since(start), title).help(help)
}
