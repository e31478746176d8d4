//! From the bytes of a file, as any editor saves them, to text with `\n` line endings.

use std::borrow::Cow;

pub struct Decoded {
    pub text: Cow<'static, str>,
    /// The bytes are not Unicode, and were read as Windows-1252.
    pub guessed: bool,
}

/// The characters of bytes 128 to 159 in Windows-1252. The other bytes are their own code points.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

pub fn decode(bytes: Cow<'static, [u8]>) -> Decoded {
    let (text, guessed) = match (wide(&bytes), bytes) {
        (Some(text), _) => (Cow::Owned(text), false),
        (None, Cow::Borrowed(bytes)) => (String::from_utf8_lossy(bytes), false),
        (None, Cow::Owned(bytes)) => match String::from_utf8(bytes) {
            Ok(text) => (Cow::Owned(text), false),
            Err(error) => (Cow::Owned(legacy(error.as_bytes())), true),
        },
    };
    Decoded { text: tidy(text), guessed }
}

/// Drops a byte-order mark and a DOS end-of-file mark, and makes every line end in `\n`.
fn tidy(text: Cow<'static, str>) -> Cow<'static, str> {
    let trimmed = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    if trimmed.len() == text.len() && !text.contains('\r') {
        return text;
    }
    Cow::Owned(trimmed.replace('\r', if trimmed.contains('\n') { "" } else { "\n" }))
}

/// UTF-16 and UTF-32, known by their byte-order mark or by the zeros around ASCII text.
fn wide(bytes: &[u8]) -> Option<String> {
    let (width, little_endian) = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => (4, true),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => (4, false),
        [0xff, 0xfe, ..] | [1..=255, 0, _, 0, ..] => (2, true),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, ..] => (2, false),
        _ => return None,
    };
    let units = bytes.chunks(width).map(|unit| {
        let push = |code: u32, byte: &u8| code << 8 | u32::from(*byte);
        if little_endian { unit.iter().rev().fold(0, push) } else { unit.iter().fold(0, push) }
    });
    Some(match width {
        2 => String::from_utf16_lossy(&units.map(|unit| unit as u16).collect::<Vec<_>>()),
        _ => {
            units.map(|code| char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
        }
    })
}

fn legacy(bytes: &[u8]) -> String {
    let character = |&byte: &u8| {
        let special =
            byte.checked_sub(128).and_then(|index| WINDOWS_1252.chars().nth(index.into()));
        special.unwrap_or(char::from(byte))
    };
    bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes).iter().map(character).collect()
}
