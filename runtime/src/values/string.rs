//! Strings: UTF-8, indexed by character.
//!
//! A `STRING` holds its bytes. If they are not all ASCII, a table follows them with the byte offset
//! of every [`STRIDE`]th character, so indexing takes constant time either way.
//!
//! A `STRING_PREFIX` is the first bytes of a shared ASCII buffer. Appending to the prefix that ends
//! where the buffer's bytes do writes in place, which makes `text := text++more` linear overall.

use crate::abi::{ClassId, Word, string::SIZES};
use crate::context::Context;
use crate::object::{CAPACITY, DATA, Object};
use crate::throw::Result;
use std::sync::atomic::Ordering::Relaxed;

const CHARACTERS: u32 = SIZES;
const BYTES: u32 = SIZES + 4;
/// In a prefix.
pub const BUFFER: u32 = 16;
const PREFIX_SIZE: usize = 24;
/// In the buffer of a prefix: how many bytes some string uses.
const FILLED: u32 = 12;
/// Shorter concatenations are copied.
const MIN_PREFIX: usize = 256;
const STRIDE: usize = 32;

/// A string in the heap, or a constant one.
#[derive(Clone, Copy)]
pub struct Text(Object);

/// The measures of a new `STRING`.
#[derive(Clone, Copy)]
pub struct Layout {
    characters: usize,
    bytes: usize,
}

impl Layout {
    #[inline]
    pub fn of(parts: &[&str]) -> Layout {
        let count = |part: &&str| if part.is_ascii() { part.len() } else { part.chars().count() };
        Layout {
            characters: parts.iter().map(count).sum(),
            bytes: parts.iter().map(|part| part.len()).sum(),
        }
    }

    /// The spare byte keeps a pointer to the end of the text inside the object.
    #[inline]
    pub fn size(self) -> usize {
        DATA as usize
            + if self.is_ascii() {
                self.bytes + 1
            } else {
                4 * (self.table_start() + self.table_length())
            }
    }

    /// Writes the concatenation of `parts` into a new object of this size.
    #[inline]
    pub fn fill(self, object: Object, parts: &[&str]) -> Text {
        object.set32(CHARACTERS, self.characters as u32);
        object.set32(BYTES, self.bytes as u32);
        let mut start = 0;
        for part in parts {
            copy_bytes(object.data_range(start, part.len()), part.as_bytes());
            start += part.len();
        }
        if !self.is_ascii() {
            let offsets = Text(object).as_str().char_indices().step_by(STRIDE);
            let table = object.data_range::<u32>(self.table_start(), self.table_length());
            table.iter_mut().zip(offsets).for_each(|(entry, (offset, _))| *entry = offset as u32);
        }
        Text(object)
    }

    fn is_ascii(self) -> bool {
        self.characters == self.bytes
    }

    fn table_start(self) -> usize {
        self.bytes.div_ceil(4)
    }

    fn table_length(self) -> usize {
        self.characters.div_ceil(STRIDE)
    }
}

/// `copy_from_slice`, without a call for the few bytes that most strings have.
#[inline(always)]
pub fn copy_bytes(target: &mut [u8], source: &[u8]) {
    fn both_ends<const N: usize>(target: &mut [u8], source: &[u8]) {
        let tail = source.len() - N;
        target[..N].copy_from_slice(&source[..N]);
        target[tail..tail + N].copy_from_slice(&source[tail..]);
    }
    match source.len() {
        0 => {}
        length @ 1..4 => {
            [0, length / 2, length - 1].into_iter().for_each(|at| target[at] = source[at])
        }
        4..8 => both_ends::<4>(target, source),
        8..=16 => both_ends::<8>(target, source),
        _ => target.copy_from_slice(source),
    }
}

impl Text {
    pub fn from_word(word: Word) -> Text {
        Text(Object(word))
    }

    pub fn word(self) -> Word {
        self.0.0
    }

    pub fn is_string(object: Object) -> bool {
        matches!(object.class(), ClassId::STRING | ClassId::STRING_PREFIX)
    }

    #[inline]
    pub fn equals(self, other: Text) -> bool {
        let bytes = self.0.get32(BYTES);
        let same = |index| self.0.item(index).load(Relaxed) == other.0.item(index).load(Relaxed);
        // A short ASCII string holds its own bytes, and only zeros after them up to the next word.
        match bytes {
            _ if bytes != other.0.get32(BYTES) => false,
            1..=8 if self.is_ascii() => same(0),
            9..=16 if self.is_ascii() => same(0) && same(1),
            _ => self.as_str() == other.as_str(),
        }
    }

    /// The bytes and their number, if there are at most eleven.
    #[inline(always)]
    pub fn packed(self) -> Option<(u64, u32)> {
        let bytes = self.0.get32(BYTES);
        // Only zeros follow them up to the next word, and a short string has no second word.
        let is_long = bytes > 8;
        let word = |index| self.0.item(index).load(Relaxed);
        (bytes < 12)
            .then(|| (word(0), (word(is_long.into()) as u32 * u32::from(is_long)) | bytes << 24))
    }

    /// The number of characters.
    pub fn length(self) -> usize {
        self.0.get32(CHARACTERS) as usize
    }

    pub fn is_ascii(self) -> bool {
        self.layout().is_ascii()
    }

    #[inline]
    pub fn as_str<'a>(self) -> &'a str {
        let holder = if self.is_prefix() { self.0.child(BUFFER) } else { self.0 };
        // SAFETY: strings are only ever filled from `str`s.
        unsafe { std::str::from_utf8_unchecked(holder.data(self.layout().bytes)) }
    }

    /// Where the character with this index starts. The index may be the length.
    #[inline]
    pub fn byte_offset(self, index: usize) -> usize {
        if self.is_ascii() { index } else { self.look_up_offset(index) }
    }

    #[inline(never)]
    fn look_up_offset(self, index: usize) -> usize {
        let text = self.as_str();
        let start = self.table().get(index / STRIDE).map_or(text.len(), |&start| start as usize);
        text[start..]
            .char_indices()
            .nth(index % STRIDE)
            .map_or(text.len(), |(offset, _)| start + offset)
    }

    /// The index of the character that starts at this byte.
    #[inline]
    pub fn character_index(self, offset: usize) -> usize {
        if self.is_ascii() { offset } else { self.look_up_index(offset) }
    }

    #[inline(never)]
    fn look_up_index(self, offset: usize) -> usize {
        let entry = self.table().partition_point(|&start| start as usize <= offset) - 1;
        entry * STRIDE + self.as_str()[self.table()[entry] as usize..offset].chars().count()
    }

    fn table<'a>(self) -> &'a [u32] {
        let layout = self.layout();
        &self.0.data(layout.table_start() + layout.table_length())[layout.table_start()..]
    }

    fn layout(self) -> Layout {
        Layout { characters: self.length(), bytes: self.0.get32(BYTES) as usize }
    }

    fn is_prefix(self) -> bool {
        self.0.class() == ClassId::STRING_PREFIX
    }
}

impl Context {
    /// No string of more bytes can exist.
    pub(crate) fn string_limit(&self) -> usize {
        self.runtime().heap_limit.min(i32::MAX as usize)
    }

    pub(crate) fn new_string(&self, text: &str) -> Result<Text> {
        self.string_of(Layout::of(&[text]), &[text])
    }

    /// The characters of `text` from `start` up to `end`, which are in order and within it.
    #[inline]
    pub(crate) fn substring(&self, text: Text, start: usize, end: usize) -> Result<Text> {
        if end - start == text.length() {
            return Ok(text);
        }
        let part = &text.as_str()[text.byte_offset(start)..text.byte_offset(end)];
        self.string_of(Layout { characters: end - start, bytes: part.len() }, &[part])
    }

    pub(crate) fn concatenate(&self, left: Text, right: Text) -> Result<Text> {
        if left.length() == 0 || right.length() == 0 {
            return Ok(if left.length() == 0 { right } else { left });
        }
        let (start, end) = (left.as_str(), right.as_str());
        let layout =
            Layout { characters: left.length() + right.length(), bytes: start.len() + end.len() };
        if layout.bytes < MIN_PREFIX || !layout.is_ascii() || end.len() > start.len() {
            return self.string_of(layout, &[start, end]);
        }
        let buffer = self.buffer_to_extend(left, layout.bytes)?;
        copy_bytes(buffer.data_range(start.len(), end.len()), end.as_bytes());
        let prefix = self.allocate(ClassId::STRING_PREFIX, PREFIX_SIZE)?;
        prefix.set(BUFFER, buffer.0);
        Ok(layout.fill(prefix, &[]))
    }

    /// A buffer that starts with `text`, where the bytes after it up to `total` are the caller's.
    fn buffer_to_extend(&self, text: Text, total: usize) -> Result<Object> {
        let (length, mut capacity) = (text.length(), total);
        if text.is_prefix() {
            let buffer = text.0.child(BUFFER);
            let fits = total <= buffer.get32(CAPACITY) as usize;
            if fits
                && buffer
                    .half(FILLED)
                    .compare_exchange(length as u32, total as u32, Relaxed, Relaxed)
                    .is_ok()
            {
                return Ok(buffer);
            }
            // Only a string that has grown before gets room to grow again.
            if !fits {
                capacity = (total + total / 2).min(total.max(i32::MAX as usize));
            }
        }
        let buffer = self.allocate_buffer(ClassId::BYTES, capacity, 1)?;
        buffer.set32(FILLED, total as u32);
        buffer.data_mut(length).copy_from_slice(text.as_str().as_bytes());
        Ok(buffer)
    }

    #[inline]
    fn string_of(&self, layout: Layout, parts: &[&str]) -> Result<Text> {
        let runtime = self.runtime();
        match (layout.bytes, parts) {
            (0, _) => Ok(Text::from_word(runtime.empty_string)),
            (1, [part]) => {
                Ok(Text::from_word(runtime.characters[usize::from(part.as_bytes()[0] & 127)]))
            }
            (bytes, _) if bytes > i32::MAX as usize => Err(runtime.out_of_memory()),
            _ => Ok(layout.fill(self.allocate(ClassId::STRING, layout.size())?, parts)),
        }
    }
}
