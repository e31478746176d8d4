//! Base64, as RFC 2045 has it but without line breaks.

const ALPHABET: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

pub fn encode(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len().div_ceil(3) * 4);
    for group in bytes.chunks(3) {
        let bits = group
            .iter()
            .zip([16, 8, 0])
            .fold(0, |bits, (&byte, shift)| bits | usize::from(byte) << shift);
        let digit = |index| {
            if index <= group.len() { ALPHABET[bits >> (18 - 6 * index) & 63] } else { b'=' }
        };
        text.extend((0..4).map(digit).map(char::from));
    }
    text
}

/// Skips characters outside the alphabet. Padding is optional, but must be right if it is there.
pub fn decode(text: &str) -> Option<Vec<u8>> {
    let value = |byte: u8| ALPHABET.iter().position(|&digit| digit == byte);
    let (body, padding) = text.split_at(text.find('=').unwrap_or(text.len()));
    let digits: Vec<_> = body.bytes().filter_map(value).collect();
    let is_padded = match digits.len() % 4 {
        0 => padding.is_empty(),
        1 => false,
        2 => padding.is_empty() || padding.starts_with("=="),
        _ => true,
    };
    let bytes = digits.chunks(4).flat_map(|group| {
        let bits =
            group.iter().zip([18, 12, 6, 0]).fold(0, |bits, (digit, shift)| bits | digit << shift);
        (1..group.len()).map(move |index| (bits >> (24 - 8 * index)) as u8)
    });
    (is_padded && padding.bytes().all(|byte| value(byte).is_none())).then(|| bytes.collect())
}
