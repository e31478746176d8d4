//! CORE as source text, which [`parse_core`](crate::syntax::parse_core) reads back.
//!
//! A variable that the compiler invented, `%3`, prints as `_t3`. A [`ExprKind::Text`] prints as
//! its calls, and a character with no selector as `#c` and its code point.

use std::fmt::{Display, Write};

use super::Deps;
use super::{Block, Doc, Expr, ExprKind, Header, Library, Mdf, Method, Type, char_selector};
use crate::names::{Selector, Symbol};

pub fn library(library: &Library) -> String {
    printed(|printer| printer.library(library))
}

pub fn expr(expr: &Expr) -> String {
    printed(|printer| printer.expr(expr))
}

pub fn header(header: &Header) -> String {
    printed(|printer| printer.header(header))
}

pub fn ty(ty: &Type) -> String {
    printed(|printer| printer.ty(ty))
}

pub fn doc(doc: &Doc) -> String {
    printed(|printer| printer.doc(doc))
}

fn printed(print: impl FnOnce(&mut Printer)) -> String {
    let mut printer = Printer::default();
    print(&mut printer);
    printer.text
}

#[derive(Default)]
struct Printer {
    text: String,
    depth: usize,
    /// How many variables have been invented for the calls of texts.
    characters: usize,
}

impl Printer {
    fn put(&mut self, item: impl Display) {
        // Writing to a `String` cannot fail.
        let _ = write!(self.text, "{item}");
    }

    fn line(&mut self) {
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n("  ", self.depth));
    }

    fn list<T>(&mut self, items: impl IntoIterator<Item = T>, mut print: impl FnMut(&mut Self, T)) {
        for (index, item) in items.into_iter().enumerate() {
            self.put(if index == 0 { "" } else { ", " });
            print(self, item);
        }
    }

    fn library(&mut self, library: &Library) {
        self.put(if library.interface { "{interface" } else { "{" });
        self.bracketed(&library.implements);
        let has_members = !library.methods.is_empty() || !library.nested.is_empty();
        self.depth += 1;
        for method in library.methods.values() {
            self.line();
            self.method(method);
        }
        for (name, nested) in &library.nested {
            self.line();
            self.docs(&nested.docs);
            self.put(format_args!("{name} = "));
            self.library(&nested.library);
        }
        match has_members {
            true => self.line(),
            false => self.put(if self.text.ends_with('{') { "" } else { " " }),
        }
        self.info(library);
        for doc in library.docs.iter() {
            self.put(' ');
            self.doc(doc);
        }
        self.depth -= 1;
        if has_members {
            self.line();
        }
        self.put('}');
    }

    fn info(&mut self, library: &Library) {
        let (info, deps) = (&library.info, Deps::of_library(library));
        let used = deps.used_methods.iter().map(|(path, selector)| format!("{path}.{selector}"));
        self.put(if info.claims_typed { "#typed{" } else { "#norm{" });
        self.entry("typeDep=", &deps.type_dep);
        self.entry("coherentDep=", &deps.coherent_dep);
        self.entry("metaCoherentDep=", &deps.meta_coherent_dep);
        self.entry("watched=", &deps.watched);
        self.entry("usedMethods=", used);
        self.entry("hiddenSupertypes=", &deps.hidden_supertypes);
        self.entry("refined=", &info.refined);
        self.entry("", info.close.then_some("close"));
        self.entry("nativeKind=", info.native_kind);
        self.entry("nativePar=", &info.native_parameters);
        self.put('}');
    }

    fn entry(&mut self, key: &str, values: impl IntoIterator<Item = impl Display>) {
        let mut values = values.into_iter().peekable();
        if values.peek().is_some() {
            self.put(if self.text.ends_with('{') { "" } else { " " });
            self.put(key);
            self.list(values, Self::put);
        }
    }

    fn method(&mut self, method: &Method) {
        self.docs(&method.docs);
        self.header(&method.header);
        if let Some(body) = &method.body {
            self.put(" = ");
            if let Some(native) = &method.native {
                self.put(format_args!("native{{{native}}} "));
            }
            self.expr(body);
        }
    }

    fn header(&mut self, header: &Header) {
        self.modifier(header.receiver, &header.receiver_docs);
        self.put("method ");
        self.ty(&header.result);
        self.put(' ');
        self.method_name(header.selector);
        self.list(header.named_parameters(), |printer, (name, ty)| {
            printer.ty(ty);
            printer.put(format_args!(" {name}"));
        });
        self.put(')');
        self.bracketed(&header.exceptions);
    }

    /// `m(`.
    fn method_name(&mut self, selector: Selector) {
        self.put(selector.name());
        selector.unique().into_iter().for_each(|number| self.put(format_args!("::{number}")));
        self.put('(');
    }

    fn bracketed(&mut self, types: &[Type]) {
        if !types.is_empty() {
            self.put('[');
            self.list(types, Self::ty);
            self.put(']');
        }
    }

    /// `imm` is left out, unless docs follow, which would then belong to the member.
    fn modifier(&mut self, mdf: Mdf, docs: &[Doc]) {
        if mdf != Mdf::Imm || !docs.is_empty() {
            self.put(format_args!("{mdf} "));
        }
        self.docs(docs);
    }

    fn ty(&mut self, ty: &Type) {
        self.modifier(ty.mdf, &ty.docs);
        self.put(ty.path);
    }

    fn docs(&mut self, docs: &[Doc]) {
        for doc in docs {
            self.doc(doc);
            self.put(' ');
        }
    }

    fn doc(&mut self, doc: &Doc) {
        self.put('@');
        if let Some(target) = doc.target {
            self.put(target.path);
            target.selector.into_iter().for_each(|selector| self.put(format_args!(".{selector}")));
            target.parameter.into_iter().for_each(|name| self.put(format_args!(".{name}")));
        }
        let Some((first, texts)) = doc.texts.split_first() else { return };
        self.put(format_args!("{{{first}"));
        for (inner, text) in doc.docs.iter().zip(texts) {
            self.doc(inner);
            self.put(text);
        }
        self.put('}');
    }

    fn variable(&mut self, name: Symbol) {
        match name.is_fresh() {
            true => self.put(format_args!("_t{}", &name.as_str()[1..])),
            false => self.put(name),
        }
    }

    fn binder(&mut self, ty: &Type, name: Symbol) {
        self.ty(ty);
        self.put(' ');
        self.variable(name);
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Var(name) => self.variable(*name),
            ExprKind::Class(path, ty) => {
                self.put(format_args!("{path}<:"));
                self.ty(ty);
            }
            ExprKind::Void => self.put("void"),
            ExprKind::Library(library) => self.library(library),
            ExprKind::Call(call) => {
                self.expr(&call.receiver);
                self.put('.');
                self.method_name(call.selector);
                let arguments = call.selector.parameters().iter().zip(&call.arguments);
                self.list(arguments, |printer, (name, value)| {
                    printer.put(format_args!("{name}="));
                    printer.expr(value);
                });
                self.put(')');
            }
            ExprKind::Text { builder, text } => self.characters(*builder, text),
            ExprKind::Loop(body) => {
                self.put("loop ");
                self.expr(body);
            }
            ExprKind::Throw(throw, value) => {
                self.put(format_args!("{} ", throw.keyword()));
                self.expr(value);
            }
            ExprKind::Assign(name, value) => {
                self.variable(*name);
                self.put(" := ");
                self.expr(value);
            }
            ExprKind::Block(block) => self.block(block),
        }
    }

    fn characters(&mut self, builder: Symbol, text: &str) {
        self.put('(');
        for character in text.chars() {
            self.characters += 1;
            self.put(format!("Void _c{} = ", self.characters));
            self.variable(builder);
            match char_selector(character) {
                Some(selector) => self.put(format_args!(".{selector} ")),
                None => self.put(format_args!(".#c{}() ", u32::from(character))),
            }
        }
        self.put("void)");
    }

    fn block(&mut self, block: &Block) {
        self.put('(');
        self.depth += 1;
        for declaration in &block.declarations {
            self.line();
            self.put(if declaration.var { "var " } else { "" });
            self.binder(&declaration.ty, declaration.name);
            self.put(" = ");
            self.expr(&declaration.value);
        }
        for catch in &block.catches {
            self.line();
            self.put(format_args!("catch {} ", catch.throw.keyword()));
            self.binder(&catch.ty, catch.name);
            self.put(' ');
            self.expr(&catch.body);
        }
        self.line();
        self.expr(&block.result);
        self.depth -= 1;
        self.line();
        self.put(')');
    }
}
