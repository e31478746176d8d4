//! Writes an image.

use std::hash::Hash;

use super::{MDFS, THROWS, checksum, tag};
use crate::library::{Block, Doc, Expr, ExprKind, Lib, Method, Type};
use crate::names::{ClassName, Names, OrderedSet, Path, Selector, Symbol};
use crate::source::{FileId, Span};

/// What an image holds of the source files that its spans are in.
#[derive(Clone, Copy)]
pub enum Sources<'a> {
    Kept,
    /// Only their names and the lengths of their lines. Their URLs are moved under `url`.
    Blank {
        url: &'a str,
    },
}

/// The image of `library`. `is_coherent` tells that of the class with the given names.
pub fn encode(
    library: &Lib,
    next_unique: u32,
    sources: Sources,
    is_coherent: &dyn Fn(Names) -> bool,
) -> Vec<u8> {
    let mut writer = Writer::default();
    let root = writer.class(library, Some(Names::EMPTY), is_coherent);
    let mut tables: [Vec<u32>; 4] = Default::default();
    for file in std::mem::take(&mut writer.files) {
        tables[3].push(writer.offset());
        let Some(file) = file.get() else { continue };
        match sources {
            Sources::Kept => {
                [&file.name, &file.url, &*file.text].into_iter().for_each(|t| writer.text(t));
            }
            Sources::Blank { url } => {
                // Code that was itself reused gives up its origin for that of this library.
                let reused = file.name.split_once('/').filter(|_| file.embedded);
                let name = reused.map_or(file.name.as_str(), |(_, name)| name);
                writer.text(name);
                let blank = |byte| if byte == b'\n' { '\n' } else { ' ' };
                writer.text(&format!("{url}/{}", name.trim_end_matches(".L42")));
                writer.text(&file.text.bytes().map(blank).collect::<String>());
            }
        }
        writer.number(file.embedded.into());
    }
    for selector in std::mem::take(&mut writer.selectors) {
        tables[2].push(writer.offset());
        writer.symbol(selector.name());
        writer.option(selector.unique(), Writer::number);
        writer.list(selector.parameters().iter(), |writer, &name| writer.symbol(name));
    }
    for names in std::mem::take(&mut writer.names) {
        tables[1].push(writer.offset());
        writer.list(names.to_vec().into_iter(), Writer::class_name);
    }
    for symbol in std::mem::take(&mut writer.symbols) {
        tables[0].push(writer.offset());
        writer.text(symbol.as_str());
    }
    let lengths = tables.each_ref().map(|table| table.len() as u32);
    let words = tables.concat().into_iter().chain(lengths).chain([root, next_unique]);
    let mut bytes = writer.bytes;
    bytes.extend(words.flat_map(u32::to_le_bytes));
    bytes.extend(checksum(&bytes).to_le_bytes());
    bytes
}

#[derive(Default)]
struct Writer {
    bytes: Vec<u8>,
    symbols: OrderedSet<Symbol>,
    names: OrderedSet<Names>,
    selectors: OrderedSet<Selector>,
    files: OrderedSet<FileId>,
    /// The offsets of the literals of the class that is being written, last first.
    literals: Vec<u32>,
}

fn index<T: Hash + Eq>(table: &mut OrderedSet<T>, item: T) -> u32 {
    table.insert_full(item).0 as u32
}

fn position<T: PartialEq>(all: &[T], item: T) -> u32 {
    all.iter().take_while(|other| **other != item).count() as u32
}

impl Writer {
    /// Writes the classes inside `library`, then `library`, and gives its offset. A literal has no
    /// `names`.
    fn class(
        &mut self,
        library: &Lib,
        names: Option<Names>,
        is_coherent: &dyn Fn(Names) -> bool,
    ) -> u32 {
        let nested: Vec<_> = (library.nested.iter())
            .map(|(&name, nested)| {
                let names = names.map(|names| names.child(name));
                (name, nested, self.class(&nested.library, names, is_coherent), names)
            })
            .collect();
        let mut literals = Vec::new();
        for body in library.methods.values().filter_map(|method| method.body.as_ref()) {
            body.walk(&mut |expr| {
                if let ExprKind::Library(literal) = &expr.kind {
                    literals.push(self.class(literal, None, is_coherent));
                }
            });
        }
        literals.reverse();
        self.literals = literals;
        let (offset, info) = (self.offset(), &library.info);
        self.number(library.interface.into());
        self.list(library.implements.iter(), Writer::ty);
        self.list(library.methods.values(), |writer, method| writer.method(method));
        self.list(nested.into_iter(), |writer, (name, nested, offset, names)| {
            writer.class_name(name);
            writer.docs(&nested.docs);
            writer.number(names.is_some_and(is_coherent).into());
            writer.number(offset);
            writer.span(nested.span);
        });
        self.list(info.refined.iter().copied(), Writer::selector);
        self.number(info.close.into());
        self.option(info.native_kind, Writer::symbol);
        self.list(info.native_parameters.iter().copied(), Writer::path);
        self.option(info.declared.as_ref(), |writer, deps| {
            let (coherent, meta) = (&deps.coherent_dep, &deps.meta_coherent_dep);
            for paths in [&deps.type_dep, coherent, meta, &deps.watched, &deps.hidden_supertypes] {
                writer.list(paths.iter().copied(), Writer::path);
            }
            writer.list(deps.used_methods.iter(), |writer, &(path, selector)| {
                writer.path(path);
                writer.selector(selector);
            });
        });
        self.docs(&library.docs);
        self.span(library.span);
        offset
    }

    fn method(&mut self, method: &Method) {
        let header = &method.header;
        self.docs(&method.docs);
        self.number(position(&MDFS, header.receiver));
        self.docs(&header.receiver_docs);
        self.ty(&header.result);
        self.selector(header.selector);
        self.list(header.parameters.iter(), Writer::ty);
        self.list(header.exceptions.iter(), Writer::ty);
        self.option(method.native.as_deref(), Writer::text);
        self.option(method.body.as_deref(), Writer::expr);
        self.span(method.span);
    }

    fn expr(&mut self, expr: &Expr) {
        self.span(expr.span);
        match &expr.kind {
            ExprKind::Var(name) => self.tagged(tag::VAR).symbol(*name),
            ExprKind::Class(path, ty) => {
                self.tagged(tag::CLASS).path(*path);
                self.ty(ty);
            }
            ExprKind::Void => self.number(tag::VOID),
            ExprKind::Library(_) => {
                let offset = self.literals.pop().unwrap_or_default();
                self.tagged(tag::LIBRARY).number(offset);
            }
            ExprKind::Call(call) => {
                self.tagged(tag::CALL).expr(&call.receiver);
                self.selector(call.selector);
                self.list(call.arguments.iter(), Writer::expr);
            }
            ExprKind::Text { builder, text } => {
                self.tagged(tag::TEXT).symbol(*builder);
                self.text(text);
            }
            ExprKind::Loop(body) => self.tagged(tag::LOOP).expr(body),
            ExprKind::Throw(throw, value) => {
                self.tagged(tag::THROW).tagged(position(&THROWS, *throw)).expr(value);
            }
            ExprKind::Assign(name, value) => {
                self.tagged(tag::ASSIGN).symbol(*name);
                self.expr(value);
            }
            ExprKind::Block(block) => self.tagged(tag::BLOCK).block(block),
        }
    }

    fn block(&mut self, block: &Block) {
        self.list(block.declarations.iter(), |writer, declaration| {
            writer.tagged(declaration.var.into()).ty(&declaration.ty);
            writer.symbol(declaration.name);
            writer.expr(&declaration.value);
            writer.span(declaration.span);
        });
        self.list(block.catches.iter(), |writer, catch| {
            writer.tagged(position(&THROWS, catch.throw)).ty(&catch.ty);
            writer.symbol(catch.name);
            writer.expr(&catch.body);
            writer.span(catch.span);
        });
        self.expr(&block.result);
    }

    fn ty(&mut self, ty: &Type) {
        self.tagged(position(&MDFS, ty.mdf)).docs(&ty.docs);
        self.path(ty.path);
    }

    fn docs(&mut self, docs: &[Doc]) {
        self.list(docs.iter(), |writer, doc| {
            writer.option(doc.target, |writer, target| {
                writer.path(target.path);
                writer.option(target.selector, Writer::selector);
                writer.option(target.parameter, Writer::symbol);
            });
            writer.list(doc.texts.iter(), |writer, text| writer.text(text));
            writer.docs(&doc.docs);
        });
    }

    fn path(&mut self, path: Path) {
        match path {
            Path::Any | Path::Unresolved(_) => self.number(0),
            Path::Void => self.number(1),
            Path::Library => self.number(2),
            Path::This(up, names) => {
                let names = index(&mut self.names, names);
                self.tagged(3 + up).number(names);
            }
        }
    }

    fn span(&mut self, span: Span) {
        if span.file == Span::NONE.file {
            return self.number(0);
        }
        let file = index(&mut self.files, span.file);
        self.tagged(file + 1).tagged(span.start).number(span.end.saturating_sub(span.start));
    }

    fn class_name(&mut self, name: ClassName) {
        self.symbol(name.text);
        self.option(name.unique, Writer::number);
    }

    fn selector(&mut self, selector: Selector) {
        let selector = index(&mut self.selectors, selector);
        self.number(selector);
    }

    fn symbol(&mut self, symbol: Symbol) {
        let symbol = index(&mut self.symbols, symbol);
        self.number(symbol);
    }

    fn text(&mut self, text: &str) {
        self.number(text.len() as u32);
        self.bytes.extend(text.as_bytes());
    }

    fn list<T>(
        &mut self,
        items: impl ExactSizeIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T),
    ) {
        self.number(items.len() as u32);
        items.for_each(|item| write(self, item));
    }

    fn option<T>(&mut self, item: Option<T>, write: impl FnMut(&mut Self, T)) {
        self.list(item.into_iter(), write);
    }

    fn tagged(&mut self, number: u32) -> &mut Self {
        self.number(number);
        self
    }

    fn number(&mut self, mut number: u32) {
        while number >= 0x80 {
            self.bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.bytes.push(number as u8);
    }

    fn offset(&self) -> u32 {
        self.bytes.len() as u32
    }
}
