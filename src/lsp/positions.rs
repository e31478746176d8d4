//! Between byte offsets and the protocol's positions, which count lines and UTF-16 units from 0.

use std::ops::Range;

use serde_json::{Value, json};

/// The offset of `position`, or the nearest one that is in `text`.
pub fn offset(text: &str, position: &Value) -> usize {
    let number = |key: &str| position[key].as_u64().unwrap_or(0) as usize;
    let start: usize = text.split_inclusive('\n').take(number("line")).map(str::len).sum();
    let line = text[start..].split('\n').next().unwrap_or_default();
    let mut units = 0;
    let column = line.char_indices().find(|(_, character)| {
        units += character.len_utf16();
        units > number("character")
    });
    start + column.map_or(line.len(), |(column, _)| column)
}

pub fn range(text: &str, range: Range<usize>) -> Value {
    let position = |offset| {
        let before = &text[..text.floor_char_boundary(offset)];
        let line = before.rsplit('\n').next().unwrap_or_default();
        json!({ "line": before.matches('\n').count(), "character": line.encode_utf16().count() })
    };
    json!({ "start": position(range.start), "end": position(range.end) })
}

/// The start of the file at `uri`.
pub fn start_of(uri: &str) -> Value {
    json!({ "uri": uri, "range": range("", 0..0) })
}

/// The offset in `to` that corresponds to `offset` in `from`, if one edit turns one into the
/// other. An offset inside that edit goes to its start.
pub fn translate(offset: usize, from: &str, to: &str) -> usize {
    let prefix = from.bytes().zip(to.bytes()).take_while(|(a, b)| a == b).count();
    let tails = from.bytes().skip(prefix).rev().zip(to.bytes().skip(prefix).rev());
    let suffix = tails.take_while(|(a, b)| a == b).count();
    match from.len().saturating_sub(offset) {
        from_end if offset > prefix && from_end <= suffix => to.len() - from_end,
        _ => offset.min(prefix),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_utf16_units() {
        let text = "a\né😀x\n";
        let x = text.find('x').unwrap();
        assert_eq!(range(text, x..x)["start"], json!({ "line": 1, "character": 3 }));
        assert_eq!(offset(text, &json!({ "line": 1, "character": 3 })), x);
        assert_eq!(offset(text, &json!({ "line": 1, "character": 99 })), x + 1);
        assert_eq!(offset(text, &json!({ "line": 99, "character": 0 })), text.len());
    }

    #[test]
    fn offsets_move_with_an_edit() {
        let moved = [1, 4, 7].map(|offset| translate(offset, "ab XYZ cd", "ab  cd"));
        assert_eq!(moved, [1, 3, 4]);
    }
}
