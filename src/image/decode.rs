//! Reads an image, one class at a time.

use std::borrow::Cow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use super::{Image, MDFS, THROWS, checksum, tag};
use crate::deployed::{self, MAX_DEPTH};
use crate::library::{
    Catch, Declaration, Deps, Doc, DocTarget, Expr, ExprKind, Header, Info, Lib, Library, Method,
    Nested, Type,
};
use crate::names::{ClassName, Names, OrderedSet, Path, Selector, Symbol};
use crate::source::{FileId, SourceFile, Span};

/// The image in `bytes`, unless they are damaged. They are kept for the life of the process.
pub fn decode(bytes: Vec<u8>) -> Option<Image> {
    open(bytes, None)
}

/// All of the library in `bytes`, which anyone may have made. Its files are put under `origin`.
pub fn decode_foreign(bytes: Vec<u8>, origin: &str) -> Option<Lib> {
    let foreign = Foreign { origin: origin.to_owned(), unread: AtomicUsize::new(bytes.len()) };
    Some(open(bytes, Some(foreign))?.library)
}

fn open(bytes: Vec<u8>, foreign: Option<Foreign>) -> Option<Image> {
    let (body, sum) = bytes.split_last_chunk::<8>()?;
    if checksum(body) != u64::from_le_bytes(*sum) {
        return None;
    }
    let length = body.len();
    let bytes: &'static [u8] = &Vec::leak(bytes)[..length];
    let (mut rest, trailer) = bytes.split_last_chunk::<24>()?;
    let word = |index: usize| u32::from_le_bytes(trailer.as_chunks().0[index]);
    let mut offsets = |index: usize| {
        let table;
        (rest, table) = rest.split_at_checked(rest.len().checked_sub(4 * word(index) as usize)?)?;
        Some(table.as_chunks().0)
    };
    let (files, selectors) = (Table::new(offsets(3)?), Table::new(offsets(2)?));
    let (names, symbols) = (Table::new(offsets(1)?), Table::new(offsets(0)?));
    let tables = Box::leak(Box::new(Tables { bytes, symbols, names, selectors, files, foreign }));
    let library = Lib::new(tables.at(word(4))?.class()?);
    Some(Image { library, next_unique: word(5) })
}

struct Tables {
    bytes: &'static [u8],
    symbols: Table<Symbol>,
    names: Table<Names>,
    selectors: Table<Selector>,
    files: Table<FileId>,
    foreign: Option<Foreign>,
}

struct Foreign {
    origin: String,
    /// No record is read twice, so a small file cannot spell a huge library.
    unread: AtomicUsize,
}

struct Table<T> {
    offsets: &'static [[u8; 4]],
    decoded: Box<[OnceLock<Option<T>>]>,
}

impl<T> Table<T> {
    fn new(offsets: &'static [[u8; 4]]) -> Table<T> {
        Table { offsets, decoded: offsets.iter().map(|_| OnceLock::new()).collect() }
    }
}

impl Tables {
    fn at(&'static self, offset: u32) -> Option<Reader> {
        Some(Reader { tables: self, rest: self.bytes.get(offset as usize..)?, depth: 0 })
    }

    /// The checksum has shown that the bytes are what the encoder wrote, so decoding cannot fail.
    fn delayed(&'static self, was_coherent: bool, offset: u32) -> Lib {
        Lib::delayed(was_coherent, move || {
            let class = self.at(offset).and_then(|mut reader| reader.class());
            class.expect("an image with the right checksum decodes")
        })
    }
}

struct Reader {
    tables: &'static Tables,
    rest: &'static [u8],
    depth: usize,
}

impl Reader {
    /// The class whose offset comes next.
    fn inner_class(&mut self, was_coherent: bool) -> Option<Lib> {
        let offset = self.number()?;
        let Some(foreign) = &self.tables.foreign else {
            return Some(self.tables.delayed(was_coherent, offset));
        };
        let mut reader = Reader { depth: self.depth, ..self.tables.at(offset)? };
        let (before, class) = (reader.rest.len(), reader.class()?);
        let spend = |unread: usize| unread.checked_sub(before - reader.rest.len());
        foreign.unread.fetch_update(Ordering::Relaxed, Ordering::Relaxed, spend).ok()?;
        Some(Lib::new(class))
    }

    fn class(&mut self) -> Option<Library> {
        let (interface, implements) = (self.flag()?, self.list(Reader::ty)?);
        let methods = self.list(Reader::method)?.into_iter();
        let methods = methods.map(|method| (method.header.selector, Arc::new(method))).collect();
        let nested = self.list(|reader| {
            let (name, docs) = (reader.class_name()?, reader.docs()?.into());
            let was_coherent = reader.flag()?;
            let library = reader.inner_class(was_coherent)?;
            Some((name, Nested { docs, library, span: reader.span()? }))
        })?;
        let info = Info {
            refined: self.list(Reader::selector)?,
            close: self.flag()?,
            native_kind: self.option(Reader::symbol)?,
            native_parameters: self.list(Reader::path)?,
            declared: self.option(Reader::deps)?.map(Arc::new),
            claims_typed: false,
            summands: Vec::new(),
        };
        let (nested, docs, span) =
            (nested.into_iter().collect(), self.docs()?.into(), self.span()?);
        Some(Library { interface, implements, methods, nested, info, docs, span })
    }

    fn deps(&mut self) -> Option<Deps> {
        let mut paths = || self.list(Reader::path).map(OrderedSet::from_iter);
        Some(Deps {
            type_dep: paths()?,
            coherent_dep: paths()?,
            meta_coherent_dep: paths()?,
            watched: paths()?,
            hidden_supertypes: paths()?,
            used_methods: self.list(|r| Some((r.path()?, r.selector()?)))?.into_iter().collect(),
        })
    }

    fn method(&mut self) -> Option<Method> {
        Some(Method {
            docs: self.docs()?.into(),
            header: Header {
                receiver: self.one_of(&MDFS)?,
                receiver_docs: self.docs()?.into(),
                result: self.ty()?,
                selector: self.selector()?,
                parameters: self.list(Reader::ty)?,
                exceptions: self.list(Reader::ty)?,
            },
            native: self.option(Reader::text)?.map(Arc::from),
            body: self.option(Reader::expr)?.map(Arc::new),
            span: self.span()?,
        })
    }

    fn expr(&mut self) -> Option<Expr> {
        self.deeper(Reader::node)
    }

    fn node(&mut self) -> Option<Expr> {
        let span = self.span()?;
        let kind = match self.number()? {
            tag::VAR => ExprKind::Var(self.symbol()?),
            tag::CLASS => ExprKind::Class(self.path()?, Box::new(self.ty()?)),
            tag::VOID => ExprKind::Void,
            tag::LIBRARY => ExprKind::Library(self.inner_class(false)?),
            tag::CALL => {
                let (receiver, selector) = (self.expr()?, self.selector()?);
                return Some(Expr::call(span, receiver, selector, self.list(Reader::expr)?));
            }
            tag::TEXT => ExprKind::Text { builder: self.symbol()?, text: self.text()?.into() },
            tag::LOOP => ExprKind::Loop(Box::new(self.expr()?)),
            tag::THROW => ExprKind::Throw(self.one_of(&THROWS)?, Box::new(self.expr()?)),
            tag::ASSIGN => ExprKind::Assign(self.symbol()?, Box::new(self.expr()?)),
            tag::BLOCK => {
                let (declarations, catches) =
                    (self.list(Self::declaration)?, self.list(Self::catch)?);
                return Some(Expr::block(span, declarations, catches, self.expr()?));
            }
            _ => return None,
        };
        Some(Expr::new(span, kind))
    }

    fn declaration(&mut self) -> Option<Declaration> {
        let (var, ty, name) = (self.flag()?, self.ty()?, self.symbol()?);
        Some(Declaration { var, ty, name, value: self.expr()?, span: self.span()? })
    }

    fn catch(&mut self) -> Option<Catch> {
        let (throw, ty, name) = (self.one_of(&THROWS)?, self.ty()?, self.symbol()?);
        Some(Catch { throw, ty, name, body: self.expr()?, span: self.span()? })
    }

    fn ty(&mut self) -> Option<Type> {
        Some(Type { mdf: self.one_of(&MDFS)?, docs: self.docs()?.into(), path: self.path()? })
    }

    fn docs(&mut self) -> Option<Vec<Doc>> {
        self.list(|reader| {
            let target = reader.option(|reader| {
                let (path, selector) = (reader.path()?, reader.option(Reader::selector)?);
                Some(DocTarget { path, selector, parameter: reader.option(Reader::symbol)? })
            })?;
            let texts = reader.list(|reader| reader.text().map(Arc::from))?;
            Some(Doc { target, texts, docs: reader.docs()? })
        })
    }

    fn path(&mut self) -> Option<Path> {
        Some(match self.number()? {
            0 => Path::Any,
            1 => Path::Void,
            2 => Path::Library,
            up => {
                let names =
                    |reader: &mut Reader| reader.list(Reader::class_name).map(Names::from_iter);
                let index = self.number()?;
                Path::This(up - 3, self.entry(&self.tables.names, index, names)?)
            }
        })
    }

    fn span(&mut self) -> Option<Span> {
        let Some(index) = self.number()?.checked_sub(1) else { return Some(Span::NONE) };
        let file = self.entry(&self.tables.files, index, |reader| {
            let (name, url, text) = (reader.text()?, reader.text()?, reader.text()?);
            if let Some(foreign) = &reader.tables.foreign {
                return Some(deployed::source_file(&foreign.origin, name, url, text));
            }
            let (name, url) = (name.to_owned(), url.to_owned());
            let (text, embedded) = (Cow::Borrowed(text), reader.flag()?);
            Some(FileId::register(SourceFile { name, url, embedded, text }))
        })?;
        let start = self.number()?;
        Some(Span { file, start, end: start.checked_add(self.number()?)? })
    }

    fn class_name(&mut self) -> Option<ClassName> {
        Some(ClassName { text: self.symbol()?, unique: self.option(Reader::number)? })
    }

    fn selector(&mut self) -> Option<Selector> {
        let index = self.number()?;
        self.entry(&self.tables.selectors, index, |reader| {
            let (name, unique) = (reader.symbol()?, reader.option(Reader::number)?);
            Some(Selector::new(name, unique, &reader.list(Reader::symbol)?))
        })
    }

    fn symbol(&mut self) -> Option<Symbol> {
        let index = self.number()?;
        self.entry(&self.tables.symbols, index, |reader| reader.text().map(Symbol::new))
    }

    fn entry<T: Copy>(
        &self,
        table: &Table<T>,
        index: u32,
        read: impl FnOnce(&mut Reader) -> Option<T>,
    ) -> Option<T> {
        *table.decoded.get(index as usize)?.get_or_init(|| {
            read(&mut self.tables.at(u32::from_le_bytes(table.offsets[index as usize]))?)
        })
    }

    fn text(&mut self) -> Option<&'static str> {
        let length = self.number()? as usize;
        str::from_utf8(self.rest.split_off(..length)?).ok()
    }

    fn list<T>(&mut self, mut read: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let length = self.number()? as usize;
        let mut items = Vec::with_capacity(length.min(1024));
        for _ in 0..length {
            items.push(self.deeper(&mut read)?);
        }
        Some(items)
    }

    fn deeper<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        if self.depth >= MAX_DEPTH && self.tables.foreign.is_some() {
            return None;
        }
        self.depth += 1;
        let item = read(self);
        self.depth -= 1;
        item
    }

    fn option<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<Option<T>> {
        if self.flag()? { read(self).map(Some) } else { Some(None) }
    }

    fn one_of<T: Copy>(&mut self, all: &[T]) -> Option<T> {
        all.get(self.number()? as usize).copied()
    }

    fn flag(&mut self) -> Option<bool> {
        Some(self.number()? != 0)
    }

    fn number(&mut self) -> Option<u32> {
        let mut number = 0;
        for shift in (0..32).step_by(7) {
            let byte = *self.rest.split_off_first()?;
            number |= u32::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(number);
            }
        }
        None
    }
}
