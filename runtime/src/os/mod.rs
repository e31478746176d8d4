//! Files, processes and clocks, in plain Rust. A failure is the text that the program will see.

pub mod files;
pub mod process;
pub mod time;

pub type Result<T> = std::result::Result<T, String>;

/// Bytes from outside as a string. What is not UTF-8 is left out, and so are a byte-order mark and
/// all control characters but tab and newline, which turns CRLF into LF.
pub fn text_of(bytes: &[u8]) -> String {
    let is_kept = |&c: &char| c == '\n' || c == '\t' || !(c.is_control() || c == '\u{feff}');
    bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(is_kept).collect()
}

/// Reads to the end, unless that is more than `limit` bytes away.
pub fn read_within(source: impl std::io::Read, limit: usize) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    std::io::Read::read_to_end(&mut source.take(limit as u64 + 1), &mut bytes)?;
    within(bytes, limit)
}

/// The bytes, unless there are more than `limit`.
pub fn within(bytes: Vec<u8>, limit: usize) -> std::io::Result<Vec<u8>> {
    if bytes.len() > limit {
        return Err(std::io::Error::other(format!(
            "it is longer than the {limit} bytes that a string can hold"
        )));
    }
    Ok(bytes)
}

/// The system's reason for a failure, without its number.
pub fn reason(error: &std::io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_owned()
}
