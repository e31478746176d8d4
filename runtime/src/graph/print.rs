//! The structural `toS`.
//!
//! A tree prints inline: `Person(name="Bob", pets=[(12); (13)])`. A class is named only where the
//! static type does not tell it; in a map, the type of the keys decides for the values too. If an
//! object is met twice, or the parent of one is too wide, every object gets a variable, defined in
//! a `where:` section. Programs see the numbers of the variables, so they are counted as the
//! reference counts them: breadth first, with the members of a cycle together, and with a number
//! for each native value too. Also as in the reference, unshared objects two levels below a wide
//! one get a variable but no definition.

use super::normalize::normalize;
use super::order::each_component;
use super::slots::Slot;
use super::tables::{ObjectMap, ObjectSet};
use crate::abi::{ClassId, Word};
use crate::class::{Kind, Shape};
use crate::context::Context;
use crate::object::{Object, flag};
use crate::values::builder::Builder;
use crate::values::number::Number;
use crate::values::{double, handle, string::Text};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::fmt::Write;
use std::rc::Rc;

/// The children of an object whose estimated width reaches this are not printed inline.
const MAX_WIDTH: usize = 50;

impl Context {
    /// The structural `toS` of an immutable object or box.
    pub fn describe(&self, object: Word) -> String {
        let root = normalize(self, Object(object));
        if let Item::Value(shape, word) = self.item(Shape::Interface, root.0).0 {
            return value_text(shape, word);
        }
        let (names, met) = (FxHashMap::default(), ObjectSet::default());
        let text = Printer {
            cx: self,
            root,
            numbers: OnceCell::new(),
            names,
            met,
            named: BTreeSet::new(),
        }
        .print();
        std::hint::black_box(root);
        text
    }

    /// What a slot shows, and how many `Opt`s within the outermost one are around it.
    fn item(&self, mut shape: Shape, mut word: Word) -> (Item, usize) {
        let (through_interface, mut opts) = (shape == Shape::Interface, 0usize);
        while let Shape::Opt(class) = shape {
            shape = self.class(class).generics[0];
            let Some(element) = shape.element_of(word) else { return (Item::Empty, opts) };
            (word, opts) = (element, opts + usize::from(matches!(shape, Shape::Opt(_))));
        }
        let object = Object(word);
        let item = match shape {
            Shape::Object | Shape::Interface if !object.has(flag::CLASS_OBJECT) => match self
                .class(object.class())
                .kind
            {
                _ if object.class() == ClassId::VOID => Item::Value(Shape::Unit, 0),
                _ if object.class() == ClassId::LIBRARY => Item::Value(Shape::Handle, word),
                Some(Kind::StringBuilder) if !through_interface => Item::Value(Shape::Object, word),
                Some(Kind::LazyMessage | Kind::NonDeterministicError) if !through_interface => {
                    Item::Value(Shape::String, object.get(crate::abi::PAYLOAD))
                }
                _ => Item::Object(object),
            },
            Shape::Object | Shape::Interface => Item::Object(object),
            Shape::Handle => Item::Handle(word),
            _ => Item::Value(shape, word),
        };
        (item, opts)
    }

    fn items(&self, object: Object) -> impl Iterator<Item = (Slot<'_>, Item)> {
        self.slots(object).map(|slot| (slot, self.item(slot.shape, slot.word).0))
    }
}

#[derive(Clone, Copy)]
enum Item {
    /// An empty `Opt`.
    Empty,
    /// Printed in full each time. With the shape `Object`, it is a string builder.
    Value(Shape, Word),
    /// A `Name`, an `Info` or the like. In the reference it is an object around a native value.
    Handle(Word),
    Object(Object),
}

/// The number of each object.
fn number(cx: &Context, root: Object) -> ObjectMap<usize> {
    let mut cycles = ObjectMap::default();
    let note = |members: &[Object]| {
        cycles.extend(
            members.iter().filter(|_| members.len() > 1).map(|&member| (member, members[0])),
        )
    };
    each_component(cx, root, |_| true, note);
    let mut numbering =
        Numbering { cx, cycles, objects: Vec::new(), numbers: ObjectMap::default(), next: 0 };
    numbering.add(root);
    // The reference boxes values, and Java has one box for each Boolean and each small integer.
    let (mut shared, mut modes) = (FxHashSet::default(), FxHashSet::default());
    let mut done = 0;
    while let Some(&object) = numbering.objects.get(done) {
        done += 1;
        let is_list = cx.class(object.class()).kind == Some(Kind::List);
        for (slot, item) in cx.items(object) {
            match item {
                Item::Empty => {}
                Item::Handle(_) => numbering.next += 1,
                Item::Object(child) => numbering.add(child),
                Item::Value(shape, word) => {
                    numbering.next +=
                        usize::from(!is_small(shape, word) || shared.insert((shape, word)))
                }
            }
            numbering.next += usize::from(is_list && modes.insert(slot.mutable));
        }
    }
    numbering.numbers
}

fn is_small(shape: Shape, word: Word) -> bool {
    match shape {
        Shape::Bool | Shape::Unit => true,
        Shape::Int => i8::try_from(word as i32).is_ok(),
        Shape::Long => i8::try_from(word as i64).is_ok(),
        _ => false,
    }
}

struct Numbering<'a> {
    cx: &'a Context,
    /// For each object on a cycle, one member of its component.
    cycles: ObjectMap<Object>,
    objects: Vec<Object>,
    numbers: ObjectMap<usize>,
    next: usize,
}

impl Numbering<'_> {
    /// Numbers the object, then the rest of its cycle depth first.
    fn add(&mut self, first: Object) {
        let cycle = self.cycles.get(&first);
        let mut pending = vec![first];
        while let Some(object) = pending.pop() {
            if self.numbers.contains_key(&object) {
                continue;
            }
            self.numbers.insert(object, self.next);
            self.objects.push(object);
            self.next += 1;
            if cycle.is_some() {
                let start = pending.len();
                pending.extend(self.cx.items(object).filter_map(|(_, item)| match item {
                    Item::Object(child) if self.cycles.get(&child) == cycle => Some(child),
                    _ => None,
                }));
                pending[start..].reverse();
            }
        }
    }
}

struct Printer<'a> {
    cx: &'a Context,
    root: Object,
    /// A tree needs none.
    numbers: OnceCell<ObjectMap<usize>>,
    names: FxHashMap<ClassId, Rc<str>>,
    /// Objects that have been met as a child, and those of them that were printed as a variable.
    met: ObjectSet,
    named: BTreeSet<(usize, Word)>,
}

/// Something still to be written.
enum Piece<'a> {
    Text(&'a str),
    /// A slot, the width of its parent, and whether an object in it shows its class.
    Slot(Shape, Word, usize, bool),
    /// The end of an `Opt` whose contents start at this offset.
    CloseOpt(usize),
}

impl<'a> Printer<'a> {
    fn print(mut self) -> String {
        let root = self.root;
        let inline = self.render(root);
        if self.named.is_empty() {
            return inline;
        }
        // Now that its children have been met, an object shows them as variables.
        let head = self.render(root);
        let mut lines = BTreeSet::new();
        while let Some(line) = self.named.pop_first() {
            if lines.insert(line) {
                self.render(Object(line.1));
            }
        }
        let mut text = String::new();
        if lines.remove(&(0, root.0)) {
            self.write_variable(&mut text, root);
            text += " = ";
        }
        text.extend([&head, "\n  where:\n"]);
        for (index, (_, object)) in lines.into_iter().enumerate() {
            text += if index == 0 { "    " } else { "\n    " };
            self.write_variable(&mut text, Object(object));
            text.extend([" = ", &self.render(Object(object))]);
        }
        text
    }

    fn number_of(&self, object: Object) -> usize {
        self.numbers.get_or_init(|| number(self.cx, self.root))[&object]
    }

    /// The path of the object's class.
    fn name_of(&mut self, object: Object) -> Rc<str> {
        let (cx, class) = (self.cx, object.class());
        let ask = || cx.blocking(|| cx.runtime().host.class_name(class)).into();
        self.names.entry(class).or_insert_with(ask).clone()
    }

    /// The object with the name of its class.
    fn render(&mut self, object: Object) -> String {
        let (mut text, mut pending) = (String::new(), Vec::new());
        self.open(&mut text, &mut pending, object, true);
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(part) => text += part,
                Piece::Slot(shape, word, width, with_name) => {
                    self.write_slot(&mut text, &mut pending, shape, word, width, with_name)
                }
                Piece::CloseOpt(start) => {
                    if text.len() - start > 2
                        && text[start..].starts_with('(')
                        && text.ends_with(')')
                    {
                        text.pop();
                        text.remove(start);
                    }
                    text.push('>');
                }
            }
        }
        text
    }

    fn write_slot(
        &mut self,
        text: &mut String,
        pending: &mut Vec<Piece<'a>>,
        shape: Shape,
        word: Word,
        width: usize,
        with_name: bool,
    ) {
        let (item, opts) = self.cx.item(shape, word);
        let brackets = opts - usize::from(opts > 0 && matches!(item, Item::Empty));
        for _ in 0..brackets {
            text.push('<');
            pending.push(Piece::CloseOpt(text.len()));
        }
        match item {
            Item::Empty => *text += "<>",
            Item::Value(shape, word) => *text += &value_text(shape, word),
            Item::Handle(word) => text.extend(["(", &value_text(Shape::Handle, word), ")"]),
            Item::Object(object) if self.met.insert(object) && width < MAX_WIDTH => {
                self.open(text, pending, object, with_name);
            }
            Item::Object(object) => {
                self.named.insert((self.number_of(object), object.0));
                self.write_variable(text, object);
            }
        }
    }

    /// Writes the start of an object, and leaves the rest pending.
    fn open(
        &mut self,
        text: &mut String,
        pending: &mut Vec<Piece<'a>>,
        object: Object,
        with_name: bool,
    ) {
        let (cx, class) = (self.cx, self.cx.class(object.class()));
        // The class object of a class without state is also its one instance.
        let is_class =
            object.has(flag::CLASS_OBJECT) && (class.kind.is_some() || !class.fields.is_empty());
        let name = (with_name || is_class).then(|| self.name_of(object));
        let name = name.as_deref().unwrap_or_default();
        let slots: Vec<_> = cx.slots(object).collect();
        let (open, close, width) = match class.kind {
            _ if is_class => ("", "", 0),
            None => ("(", ")", 7 * slots.len()),
            Some(Kind::List) => ("[", "]", 6 * slots.len() + 3),
            Some(Kind::HIMap | Kind::HMMap | Kind::HSet) => ("{", "}", 3 * slots.len() + 3),
            Some(Kind::Opt) if slots[0].word == 0 => ("", "", 0),
            Some(Kind::Opt) => ("<", "", 0),
            Some(kind) if kind.shape(object.class()) == Shape::Handle => {
                return text.extend([name, "(", &value_text(Shape::Handle, slots[0].word), ")"]);
            }
            Some(_) => {
                let value =
                    slots.first().map_or((Shape::Object, object.0), |slot| (slot.shape, slot.word));
                let value = value_text(value.0, value.1);
                return text.extend(if value.starts_with('"') {
                    [name, &value]
                } else {
                    [&value, name]
                });
            }
        };
        text.extend([name, open]);
        pending.push(if open == "<" { Piece::CloseOpt(text.len()) } else { Piece::Text(close) });
        let is_map = matches!(class.kind, Some(Kind::HIMap | Kind::HMMap));
        for (index, slot) in slots.iter().enumerate().rev() {
            let declared = match slot.shape {
                _ if is_map => slots[0].shape,
                Shape::Opt(opt) if class.kind.is_none() => cx.class(opt).generics[0],
                shape => shape,
            };
            let with_name = declared == Shape::Interface;
            pending.push(Piece::Slot(slot.shape, slot.word, width + name.len(), with_name));
            if let Some(field) =
                class.fields.get(index).filter(|field| index > 0 || field.name != "that")
            {
                pending.extend([Piece::Text("="), Piece::Text(&field.name)]);
            }
            pending.push(Piece::Text(match class.kind {
                _ if index == 0 => "",
                None => ", ",
                Some(_) if is_map && index % 2 == 1 => "->",
                Some(_) => "; ",
            }));
        }
    }

    /// The last name of the class in lower case, then the number of the object.
    fn write_variable(&mut self, text: &mut String, object: Object) {
        let path = self.name_of(object);
        let mut letters = path.rsplit('.').next().unwrap_or(&path).chars();
        text.extend(letters.next().map(|first| first.to_ascii_lowercase()));
        let separator = if path.ends_with(|c: char| c.is_ascii_digit()) { "_" } else { "" };
        // Writing to a string cannot fail.
        let _ = write!(text, "{}{separator}{}", letters.as_str(), self.number_of(object));
    }
}

/// A native value: bare if it is only digits, else in quotes.
fn value_text(shape: Shape, word: Word) -> String {
    let text = match shape {
        Shape::Bool => (word & 1 != 0).to_string(),
        Shape::Int => (word as i32).to_string(),
        Shape::Long => (word as i64).to_string(),
        Shape::Double => double::format(f64::from_bits(word)),
        Shape::Number => Number(word).to_string(),
        Shape::String => Text::from_word(word).as_str().into(),
        Shape::Handle => handle::contents(Object(word)).text(),
        Shape::Object => Builder(Object(word)).as_str().into(),
        Shape::Unit | Shape::Opt(_) | Shape::Interface => return "void".into(),
    };
    if !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit()) {
        return text;
    }
    format!("\"{}\"", text.replace('"', "\\dq").replace('\n', "\\n"))
}
