//! How classes and methods read in the messages of the operators. Programs can catch and compare
//! these messages, so their wording and spacing are those of the reference implementation.

use std::fmt::Display;

use crate::library::{Doc, DocTarget, Header, Library, Mdf, Method, Type};
use crate::names::{Names, Path, Selector};
use crate::source::Span;

/// Writes headers. A style decides how paths and the text of docs look.
pub trait Style {
    fn out(&mut self) -> &mut String;

    fn path(&mut self, path: Path) {
        self.word(&path.to_string());
    }

    fn doc_text(&mut self, doc: &Doc) {
        self.out().push('{');
        for (index, text) in doc.texts.iter().enumerate() {
            self.out().push_str(text);
            self.docs(doc.docs.get(index..=index).unwrap_or_default());
        }
        self.out().push('}');
    }

    /// Adds `text`, after a space if it would otherwise join the word before.
    fn word(&mut self, text: &str) {
        let out = self.out();
        if out.ends_with(|last: char| last.is_alphanumeric() || last == '$' || last == '_') {
            out.push(' ');
        }
        out.push_str(text);
    }

    fn docs(&mut self, docs: &[Doc]) {
        for doc in docs {
            self.out().push('@');
            doc.target.iter().for_each(|target| self.target(target));
            if !doc.texts.is_empty() {
                self.doc_text(doc);
            }
        }
    }

    fn target(&mut self, target: &DocTarget) {
        self.path(target.path);
        self.out().extend(target.selector.map(|selector| format!(".{selector}")));
        self.out().extend(target.parameter.map(|parameter| format!(".{parameter}")));
    }

    fn mdf(&mut self, mdf: Mdf) {
        if mdf != Mdf::Imm {
            self.word(mdf.keyword());
        }
    }

    fn ty(&mut self, ty: &Type) {
        self.mdf(ty.mdf);
        self.docs(&ty.docs);
        self.path(ty.path);
    }

    /// `[T1, T2]`, without the private types; nothing if there are none.
    fn bracketed(&mut self, types: &[Type]) {
        let mut separator = "[";
        for ty in types.iter().filter(|ty| !ty.path.is_private()) {
            self.out().push_str(std::mem::replace(&mut separator, ", "));
            self.ty(ty);
        }
        if separator != "[" {
            self.out().push(']');
        }
    }

    fn header(&mut self, header: &Header) {
        self.docs(&header.receiver_docs);
        self.mdf(header.receiver);
        self.word("method");
        self.ty(&header.result);
        self.word(header.selector.name().as_str());
        self.out().push('(');
        for (index, (name, ty)) in header.named_parameters().enumerate() {
            self.out().push_str(if index == 0 { "" } else { ", " });
            self.ty(ty);
            self.word(name.as_str());
        }
        self.out().push(')');
        self.bracketed(&header.exceptions);
    }
}

impl Style for String {
    fn out(&mut self) -> &mut String {
        self
    }
}

/// A message about a method: its header, the reason, its position.
pub fn in_method(culprit: &Method, reason: &str) -> String {
    format!("{}\n{reason}\n{}", method(culprit), position(culprit.span))
}

/// A message about a library: its members, the reason, its position.
pub fn in_library(library: &Library, reason: &str) -> String {
    let spans = std::iter::once(&library.span).chain(&library.info.summands);
    let positions: String = spans.map(|&span| position(span)).collect();
    format!("nested class {}\n{reason}\n{positions}", members(library))
}

/// A message about one or two versions of the class at `names`.
pub fn in_class(names: Names, versions: &[&Library], reason: &str) -> String {
    let heading = |class: &&Library| format!("nested class {}={}\n", path(names), members(class));
    let headings: String = versions.iter().map(heading).collect();
    let positions: Vec<_> = versions.iter().rev().map(|class| position(class.span)).collect();
    format!("{headings}{reason}\n{}", positions.join("\n-----\n\n"))
}

pub fn class_line(names: Names) -> String {
    format!("nested class {}\n", path(names))
}

pub fn method_line(class: Names, selector: Selector) -> String {
    format!("method {}.{selector}\n", path(class))
}

/// `A.B`, or `This`.
pub fn path(names: Names) -> String {
    if names.is_empty() { "This".to_owned() } else { names.to_string() }
}

/// The reference's name for the modifier of a receiver.
pub fn receiver(mdf: Mdf) -> &'static str {
    Mdf::REFERENCE_NAMES.iter().find(|known| known.0 == mdf).map_or("", |known| known.1)
}

pub fn ty(ty: &Type) -> String {
    let mut text = String::new();
    text.ty(ty);
    text
}

pub fn header(header: &Header) -> String {
    let mut text = String::new();
    text.header(header);
    text
}

pub fn method(method: &Method) -> String {
    let mut text = String::new();
    text.docs(&method.docs);
    text.header(&method.header);
    match (&method.native, &method.body) {
        (Some(native), _) => format!("{text}=native{{{native}}} (..)"),
        (None, Some(_)) => text + "=(..)",
        (None, None) => text,
    }
}

/// The public members of `library`, on one line.
pub fn members(library: &Library) -> String {
    let mut text = String::from(if library.interface { "{interface " } else { "{ " });
    let paths = library.implements.iter().map(|ty| ty.path).filter(|path| !path.is_private());
    let implemented: String = paths.map(|path| format!("{path} ")).collect();
    if !implemented.is_empty() {
        text += &format!("[ {implemented}] ");
    }
    for (selector, method) in library.methods.iter().filter(|(s, _)| !s.is_private()) {
        text += &format!("{selector}{} ", if method.body.is_some() { "=(..)" } else { "" });
    }
    for name in library.nested.keys().filter(|name| !name.is_private()) {
        text += &format!("{name}={{..}} ");
    }
    text + "}"
}

/// `[a, b, c]`.
pub fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    let items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    format!("[{}]", items.join(", "))
}

/// The URL, or for an embedded file its name; the line; and the column counted from 0.
pub fn location(span: Span) -> (&'static str, usize, usize) {
    let (line, column) = span.line_and_column().unwrap_or((0, 1));
    let file = span.file.get().map_or("InternalHidden", |file| match file.embedded {
        true => file.name.trim_end_matches(".L42"),
        false => &file.url,
    });
    (file, line, column - 1)
}

pub fn position(span: Span) -> String {
    let (url, line, column) = location(span);
    format!("{url}\nline {line}:{column}\n")
}
