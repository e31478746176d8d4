//! Source files, and spans of text in them.

use std::borrow::Cow;
use std::sync::Mutex;

use crate::names::lock;

/// A range of bytes in a source file.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

/// Names a registered [`SourceFile`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct FileId(u32);

pub struct SourceFile {
    /// The name that diagnostics show: relative to the project folder.
    pub name: String,
    /// The URL that `Test` records and positions show.
    pub url: String,
    /// Whether the file belongs to a reused library, embedded in the compiler or deployed.
    pub embedded: bool,
    /// The decoded text, with `\n` as its only line ending.
    pub text: Cow<'static, str>,
}

static FILES: Mutex<Vec<&'static SourceFile>> = Mutex::new(Vec::new());

impl FileId {
    pub fn register(file: SourceFile) -> FileId {
        let mut files = lock(&FILES);
        files.push(Box::leak(Box::new(file)));
        FileId(files.len() as u32)
    }

    /// The latest of the project's own files that has this URL.
    pub fn of_user(url: &str) -> Option<FileId> {
        let index = lock(&FILES).iter().rposition(|file| !file.embedded && file.url == url)?;
        Some(FileId(index as u32 + 1))
    }

    /// Empty for the file of [`Span::NONE`].
    pub fn text(self) -> &'static str {
        self.get().map_or("", |file| &file.text)
    }

    /// `None` only for the file of [`Span::NONE`].
    pub fn get(self) -> Option<&'static SourceFile> {
        lock(&FILES).get((self.0 as usize).checked_sub(1)?).copied()
    }
}

impl Span {
    /// The span of code that has no source.
    pub const NONE: Span = Span { file: FileId(0), start: 0, end: 0 };

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Empty if its file has no such text.
    pub fn text(self) -> &'static str {
        self.file.text().get(self.range()).unwrap_or_default()
    }

    pub fn contains(self, inner: Span) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        if self.file == last.file { Span { end: last.end.max(self.end), ..self } } else { self }
    }

    /// Whether it is in the project's own source, as opposed to a reused library or to none.
    pub fn is_users(self) -> bool {
        self.file.get().is_some_and(|file| !file.embedded)
    }

    /// The line and column of the start, both counted from 1.
    pub fn line_and_column(self) -> Option<(usize, usize)> {
        let before = self.file.get()?.text.get(..self.start as usize)?;
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let line = before.bytes().filter(|&byte| byte == b'\n').count() + 1;
        Some((line, before[line_start..].chars().count() + 1))
    }
}
