//! A library as the reference implementation publishes it: its CORE tree, serialised by Java.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::java::{self, Object, Value};
use super::{MAX_DEPTH, source_file};
use crate::library::{
    Catch, Declaration, Deps, Doc, DocTarget, Docs, Expr, ExprKind, Header, Info, Lib, Library,
    Mdf, Method, Nested, Throw, Type,
};
use crate::names::{ClassName, Path, Selector, Symbol};
use crate::source::{FileId, Span};

/// A position past this line is shown at this line.
const MAX_LINE: usize = 1 << 16;

/// The library in `bytes`, whose files belong to `origin`.
pub fn read(bytes: &[u8], origin: &str) -> Option<Lib> {
    // Sharing lets a small file spell a huge tree. Real ones make a node for every ten bytes.
    let fuel = 4 * bytes.len();
    Converter { origin, files: FxHashMap::default(), fuel, depth: 0 }.library(&java::read(bytes)?)
}

struct Converter<'a> {
    origin: &'a str,
    files: FxHashMap<Rc<str>, FileId>,
    fuel: usize,
    depth: usize,
}

fn object(value: &Value) -> Option<&Object> {
    if let Value::Object(object) = value { Some(object) } else { None }
}

fn get<'v>(value: &'v Value, field: &str) -> Option<&'v Value> {
    object(value)?.field(field)
}

fn text(value: &Value) -> Option<&str> {
    if let Value::Text(text) = value { Some(text) } else { None }
}

fn number(value: &Value, field: &str) -> Option<i64> {
    if let Value::Number(number) = get(value, field)? { Some(*number) } else { None }
}

fn elements(mut list: &Value) -> Option<&[Value]> {
    while let Some(inner) = get(list, "list") {
        list = inner;
    }
    Some(get(list, "element").map_or(&object(list)?.extra, std::slice::from_ref))
}

fn variable(value: &Value) -> Option<Symbol> {
    text(get(value, "inner")?).map(Symbol::new)
}

fn unique(value: &Value) -> Option<Option<u32>> {
    number(value, "uniqueNum").map(|number| u32::try_from(number).ok())
}

fn class_name(value: &Value) -> Option<ClassName> {
    Some(ClassName { text: variable(value)?, unique: unique(value)? })
}

fn mdf(value: &Value) -> Option<Mdf> {
    let name = text(get(value, "mdf")?)?;
    Mdf::REFERENCE_NAMES.iter().find(|known| known.1 == name).map(|known| known.0)
}

fn throw(value: &Value) -> Option<Throw> {
    let name = text(get(value, "thr")?)?.to_lowercase();
    [Throw::Error, Throw::Exception, Throw::Return].into_iter().find(|t| t.keyword() == name)
}

impl Converter<'_> {
    fn library(&mut self, value: &Value) -> Option<Lib> {
        let methods = self.list(value, "mwts", Self::method)?.into_iter();
        let nested = self.list(value, "ncs", |this, nested| {
            let (docs, span) = (this.docs(nested)?, this.first_span(nested)?);
            let library = this.library(get(nested, "l")?)?;
            Some((class_name(get(nested, "key")?)?, Nested { docs, library, span }))
        })?;
        Some(Lib::new(Library {
            interface: number(value, "isInterface")? != 0,
            implements: self.list(value, "ts", Self::ty)?,
            methods: methods.map(|method| (method.header.selector, Arc::new(method))).collect(),
            nested: nested.into_iter().collect(),
            info: self.info(get(value, "info")?)?,
            docs: self.docs(value)?,
            span: self.first_span(value)?,
        }))
    }

    /// Of the dependencies, only `watched` can say more than the code does.
    fn info(&mut self, value: &Value) -> Option<Info> {
        let kind = text(get(value, "nativeKind")?)?;
        let watched: crate::names::OrderedSet<_> =
            self.list(value, "watched", Self::path)?.into_iter().collect();
        let declared = Deps { type_dep: watched.clone(), watched, ..Deps::default() };
        Some(Info {
            refined: self.list(value, "refined", Self::selector)?,
            close: number(value, "close")? != 0,
            native_kind: (!kind.is_empty()).then(|| Symbol::new(kind)),
            native_parameters: self.list(value, "nativePar", Self::path)?,
            declared: (!declared.watched.is_empty()).then(|| Arc::new(declared)),
            claims_typed: false,
            summands: Vec::new(),
        })
    }

    fn method(&mut self, value: &Value) -> Option<Method> {
        let (header, native) = (get(value, "mh")?, text(get(value, "nativeUrl")?)?);
        Some(Method {
            docs: self.docs(value)?,
            header: Header {
                receiver: mdf(header)?,
                receiver_docs: self.docs(header)?,
                result: self.ty(get(header, "t")?)?,
                selector: self.selector(get(header, "s")?)?,
                parameters: self.list(header, "pars", Self::ty)?,
                exceptions: self.list(header, "exceptions", Self::ty)?,
            },
            native: (!native.is_empty()).then(|| native.into()),
            body: self.optional(value, "_e", Self::expr)?.map(Arc::new),
            span: self.first_span(value)?,
        })
    }

    fn expr(&mut self, value: &Value) -> Option<Expr> {
        let class = object(value)?.class();
        if class == "CoreL" {
            let library = self.library(value)?;
            return Some(Expr::new(library.span, ExprKind::Library(library)));
        }
        let (span, name) = (self.span(get(value, "pos")?)?, || variable(get(value, "x")?));
        let kind = match class {
            "EX" => ExprKind::Var(name()?),
            "EVoid" => ExprKind::Void,
            "PCastT" => {
                ExprKind::Class(self.path(get(value, "p")?)?, Box::new(self.ty(get(value, "t")?)?))
            }
            "MCall" => {
                let (receiver, selector) =
                    (self.inner(value, "xP")?, self.selector(get(value, "s")?)?);
                return Some(Expr::call(
                    span,
                    receiver,
                    selector,
                    self.list(value, "es", Self::expr)?,
                ));
            }
            "Loop" => ExprKind::Loop(Box::new(self.inner(value, "e")?)),
            "Throw" => ExprKind::Throw(throw(value)?, Box::new(self.inner(value, "e")?)),
            "OpUpdate" => ExprKind::Assign(name()?, Box::new(self.inner(value, "e")?)),
            "Block" => {
                let declarations = self.list(value, "ds", |this, source| {
                    let (ty, name, value) = this.binding(source)?;
                    let (var, span) = (number(source, "isVar")? != 0, value.span);
                    Some(Declaration { var, ty, name, value, span })
                })?;
                let catches = self.list(value, "ks", |this, source| {
                    let (ty, name, body) = this.binding(source)?;
                    Some(Catch { throw: throw(source)?, ty, name, span: body.span, body })
                })?;
                return Some(Expr::block(span, declarations, catches, self.inner(value, "e")?));
            }
            _ => return None,
        };
        Some(Expr::new(span, kind))
    }

    fn inner(&mut self, value: &Value, field: &str) -> Option<Expr> {
        self.step(get(value, field)?, Self::expr)
    }

    fn binding(&mut self, value: &Value) -> Option<(Type, Symbol, Expr)> {
        Some((self.ty(get(value, "t")?)?, variable(get(value, "x")?)?, self.inner(value, "e")?))
    }

    fn ty(&mut self, value: &Value) -> Option<Type> {
        Some(Type { mdf: mdf(value)?, docs: self.docs(value)?, path: self.path(get(value, "p")?)? })
    }

    fn docs(&mut self, owner: &Value) -> Option<Docs> {
        self.list(owner, "docs", Self::doc).map(Docs::from)
    }

    fn doc(&mut self, value: &Value) -> Option<Doc> {
        let target = self.optional(value, "_pathSel", |this, target| {
            Some(DocTarget {
                path: this.path(get(target, "p")?)?,
                selector: this.optional(target, "_s", Self::selector)?,
                parameter: this.optional(target, "_x", |_, name| variable(name))?,
            })
        })?;
        let texts = self.list(value, "texts", |this, part| {
            this.fuel = this.fuel.checked_sub(text(part)?.len() / 16)?;
            text(part).map(Arc::from)
        })?;
        Some(Doc { target, texts, docs: self.list(value, "docs", Self::doc)? })
    }

    fn path(&mut self, value: &Value) -> Option<Path> {
        Some(match text(value) {
            Some("Any") => Path::Any,
            Some("Void") => Path::Void,
            Some("Library") => Path::Library,
            _ => {
                let names = self.list(value, "cs", |_, name| class_name(name))?;
                let names = Some(names).filter(|names| names.len() < MAX_DEPTH)?;
                Path::This(number(value, "n")?.try_into().ok()?, names.into_iter().collect())
            }
        })
    }

    fn selector(&mut self, value: &Value) -> Option<Selector> {
        let parameters = self.list(value, "xs", |_, name| variable(name))?;
        Some(Selector::new(Symbol::new(text(get(value, "m")?)?), unique(value)?, &parameters))
    }

    fn first_span(&mut self, owner: &Value) -> Option<Span> {
        elements(get(owner, "poss")?)?.first().map_or(Some(Span::NONE), |first| self.span(first))
    }

    /// The text is not published, so the file is given one of empty lines.
    fn span(&mut self, position: &Value) -> Option<Span> {
        static LINES: [u8; MAX_LINE] = [b'\n'; MAX_LINE];
        let Some(Value::Text(url)) = get(position, "fileName").and_then(|uri| get(uri, "string"))
        else {
            return Some(Span::NONE);
        };
        let file = *self.files.entry(url.clone()).or_insert_with(|| {
            let name = url.rsplit_once(".L42/").map_or("This", |(_, name)| name);
            source_file(self.origin, name, url, str::from_utf8(&LINES).unwrap_or_default())
        });
        let start = number(position, "line")?.clamp(1, MAX_LINE as i64) as u32 - 1;
        Some(Span { file, start, end: start })
    }

    fn list<T>(
        &mut self,
        owner: &Value,
        field: &str,
        mut convert: impl FnMut(&mut Self, &Value) -> Option<T>,
    ) -> Option<Vec<T>> {
        elements(get(owner, field)?)?.iter().map(|item| self.step(item, &mut convert)).collect()
    }

    fn optional<T>(
        &mut self,
        owner: &Value,
        field: &str,
        convert: impl FnOnce(&mut Self, &Value) -> Option<T>,
    ) -> Option<Option<T>> {
        match get(owner, field)? {
            Value::Null => Some(None),
            value => self.step(value, convert).map(Some),
        }
    }

    fn step<T>(
        &mut self,
        value: &Value,
        convert: impl FnOnce(&mut Self, &Value) -> Option<T>,
    ) -> Option<T> {
        self.fuel = self.fuel.checked_sub(1).filter(|_| self.depth < MAX_DEPTH)?;
        self.depth += 1;
        let result = convert(self, value);
        self.depth -= 1;
        result
    }
}
