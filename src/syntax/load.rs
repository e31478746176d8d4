//! Reads a program: its top file, and the file of each `...` in turn.
//!
//! In `C = {... Ms}`, the dots stand for the contents of `C/This.L42` or else `C.L42`, beside the
//! file that holds them. `Ms` come after that file's members.

use std::borrow::Cow;

use super::decode::decode;
use super::full::{Expr, ExprKind, Library, Member, MemberKind, Start};
use super::lexer::tokens_of;
use super::limits::{self, MAX_FILE_SIZE};
use super::parser::{parse_enclosed_file, parse_file, parse_statements};
use super::sources::{MAIN_FILE, Sources};
use super::spellings::{self, Extent};
use super::token::Kind;
use super::well_formed;
use crate::diagnostics::Diagnostic;
use crate::library::Lib;
use crate::names::ClassName;
use crate::source::{FileId, SourceFile, Span};

/// The files that may be open inside one another.
const MAX_FILE_DEPTH: usize = 32;

#[derive(Debug)]
pub enum LoadError {
    /// A file cannot be read.
    Io(String),
    Invalid(Vec<Diagnostic>),
}

/// The top library, as [`ExprKind::Library`] or, if it has an `Info`, [`ExprKind::Core`].
pub fn load(sources: &dyn Sources) -> Result<Expr, LoadError> {
    let mut loader = Loader { sources, open: Vec::new(), errors: Vec::new() };
    match loader.file(sources.root(), 0)? {
        Some(top) if loader.errors.is_empty() => Ok(top),
        _ => Err(LoadError::Invalid(loader.errors)),
    }
}

/// Parses and checks one file that is not on disk. Its `...` are left as they are.
pub fn load_text(name: &str, text: &str) -> Result<Expr, Vec<Diagnostic>> {
    checked(parse(register(name, text))?)
}

/// Like [`load_text`], for the library `{main = (text)}`.
pub fn load_main(name: &str, main: ClassName, text: &str) -> Result<Expr, Vec<Diagnostic>> {
    let value = parse_statements(register(name, text))?;
    let (span, kind) = (value.span, MemberKind::Nested { name: main, value });
    let members = vec![Member { docs: Default::default(), kind, span }];
    let start = Start::Header { interface: false, implements: Vec::new() };
    let library = Library { start, members, docs: Default::default(), span };
    checked(Expr { kind: ExprKind::Library(Box::new(library)), span })
}

fn checked(top: Expr) -> Result<Expr, Vec<Diagnostic>> {
    let errors = check(&top);
    if errors.is_empty() { Ok(top) } else { Err(errors) }
}

/// Makes `text` a source file.
pub fn register(name: &str, text: &str) -> FileId {
    let text = decode(Cow::Owned(text.into())).text;
    FileId::register(SourceFile { name: name.into(), url: name.into(), embedded: false, text })
}

/// Parses `file`, without the checks of well-formedness that can wait.
pub fn parse(file: FileId) -> Result<Expr, Vec<Diagnostic>> {
    parse_at_depth(file, 0)
}

/// Reads a CORE library `{..}`, as [`crate::library::print`] writes it.
pub fn parse_core(name: &str, text: &str) -> Result<Lib, Vec<Diagnostic>> {
    let inside = text.trim().strip_prefix('{').and_then(|rest| rest.strip_suffix('}'));
    match load_text(name, inside.unwrap_or(text))? {
        Expr { kind: ExprKind::Core(library), .. } => Ok(library),
        other => Err(vec![Diagnostic::new(other.span, "this library has no `Info`")]),
    }
}

/// Reads, decodes and registers the file `name`.
pub fn read(sources: &dyn Sources, name: &str) -> Result<FileId, LoadError> {
    let bytes = sources.read(name).map_err(|error| unreadable(name, &error))?;
    decode_and_register(name, sources.url(name), sources.is_embedded(), bytes)
}

/// Makes `bytes` a source file, whatever their encoding.
pub fn decode_file(name: &str, bytes: Vec<u8>) -> Result<FileId, LoadError> {
    decode_and_register(name, name.to_owned(), false, Cow::Owned(bytes))
}

fn decode_and_register(
    name: &str,
    url: String,
    embedded: bool,
    bytes: Cow<'static, [u8]>,
) -> Result<FileId, LoadError> {
    if bytes.len() > MAX_FILE_SIZE {
        let title = format!("{name} exceeds the limit of {} MiB for a file", MAX_FILE_SIZE >> 20);
        let error = Diagnostic::new(Span::NONE, title).help("split it with `Name = {...}`");
        return Err(LoadError::Invalid(vec![error]));
    }
    let decoded = decode(bytes);
    let file =
        FileId::register(SourceFile { name: name.into(), url, embedded, text: decoded.text });
    match decoded.guessed.then(|| guessed_string(file)).flatten() {
        Some(span) => Err(LoadError::Invalid(vec![
            Diagnostic::new(
                span,
                "this file is not UTF-8, so the text of this string is uncertain",
            )
            .note("it is shown as Windows-1252, but could be in another code page")
            .help("save the file as UTF-8"),
        ])),
        None => Ok(file),
    }
}

pub(super) fn unreadable(name: &str, error: &std::io::Error) -> LoadError {
    LoadError::Io(format!("cannot read {name}: {error}"))
}

/// The first string literal that is not ASCII.
fn guessed_string(file: FileId) -> Option<Span> {
    let token = tokens_of(file).into_iter().find(|token| {
        matches!(token.kind, Kind::String | Kind::MultilineString)
            && !file.text()[token.range()].is_ascii()
    })?;
    Some(Span { file, start: token.start, end: token.end })
}

fn parse_at_depth(file: FileId, depth: usize) -> Result<Expr, Vec<Diagnostic>> {
    parse_file(file, file.text(), depth)
        .map_err(|errors| spellings::explain(file, errors, Extent::Line))
}

fn check(top: &Expr) -> Vec<Diagnostic> {
    spellings::explain(top.span.file, well_formed::check(top), Extent::Token)
}

struct Loader<'a> {
    sources: &'a dyn Sources,
    /// The names of the files being read, outermost first.
    open: Vec<String>,
    errors: Vec<Diagnostic>,
}

impl Loader<'_> {
    /// `None` if the file does not parse.
    fn file(&mut self, name: String, depth: usize) -> Result<Option<Expr>, LoadError> {
        let file = read(self.sources, &name)?;
        let enclosed = |errors: Vec<_>| match limits::is_exceeded(&errors) {
            true => Err(errors),
            false => parse_enclosed_file(file, depth).ok_or(errors),
        };
        let mut top = match parse_at_depth(file, depth).or_else(enclosed) {
            Ok(top) => top,
            Err(errors) => {
                self.errors.extend(errors);
                return Ok(None);
            }
        };
        self.errors.extend(check(&top));
        self.open.push(name);
        self.expand(&mut top, None, depth)?;
        self.open.pop();
        Ok(Some(top))
    }

    /// Replaces each `...` in `expr`, which is part of the value of the nested class `owner`.
    fn expand(
        &mut self,
        expr: &mut Expr,
        owner: Option<ClassName>,
        depth: usize,
    ) -> Result<(), LoadError> {
        let ExprKind::Library(library) = &mut expr.kind else {
            let mut result = Ok(());
            expr.for_each_child_mut(&mut |child| {
                if result.is_ok() {
                    result = self.expand(child, owner, depth + 1);
                }
            });
            return result;
        };
        let included = match library.start {
            Start::Dots(dots) => self.included(dots, owner, depth + 1)?,
            _ => None,
        };
        for member in &mut library.members {
            if let MemberKind::Nested { name, value } = &mut member.kind {
                self.expand(value, Some(*name), depth + 1)?;
            }
        }
        if let Some(mut included) = included {
            self.errors.extend(append_members(&mut included, library).err());
            expr.kind = included.kind;
        }
        Ok(())
    }

    fn included(
        &mut self,
        dots: Span,
        owner: Option<ClassName>,
        depth: usize,
    ) -> Result<Option<Expr>, LoadError> {
        let error = match owner.map(|owner| self.file_of(owner).map(|file| (owner.text, file))) {
            None => Diagnostic::new(dots, "`...` can only start the library of a nested class")
                .help("write `Name = {...}` to include `Name.L42`"),
            Some(found) => match found? {
                (owner, None) => Diagnostic::new(dots, format!("there is no file for `{owner}`"))
                    .help(format!(
                        "create `{owner}.L42` or `{owner}/{MAIN_FILE}` beside this file"
                    )),
                (_, Some(name)) if self.open.contains(&name) => {
                    Diagnostic::new(dots, format!("`{name}` includes itself"))
                        .note(format!("{} includes {name}", self.open.join(" includes ")))
                }
                _ if self.open.len() == MAX_FILE_DEPTH => {
                    limits::exceeded(dots, "files inside one another", MAX_FILE_DEPTH)
                }
                _ if self.errors.len() >= limits::MAX_ERRORS => return Ok(None),
                (_, Some(name)) => return self.file(name, depth),
            },
        };
        self.errors.push(error);
        Ok(None)
    }

    fn file_of(&self, owner: ClassName) -> Result<Option<String>, LoadError> {
        let current = self.open.last().map_or("", String::as_str);
        let folder = &current[..current.rfind('/').map_or(0, |slash| slash + 1)];
        for ending in [&format!("/{MAIN_FILE}"), ".L42"] {
            let name = format!("{folder}{}{ending}", owner.text);
            if let Some(found) = self.sources.find(&name).map_err(|e| unreadable(&name, &e))? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }
}

/// Moves the members that follow `...` to the end of the library that it stands for.
fn append_members(included: &mut Expr, written: &mut Library) -> Result<(), Diagnostic> {
    let Some(first) = written.members.first().map(|member| member.span) else { return Ok(()) };
    let ExprKind::Library(library) = &mut included.kind else {
        return Err(Diagnostic::new(first, "no member can be added to a file with an `Info`"));
    };
    library.members.append(&mut written.members);
    well_formed::check_member_names(library)
}
