//! Java's serialisation format, read as plain data. No class that it names is ever looked up.
//!
//! This covers what the reference implementation writes for a library: objects, strings, enums and
//! the lists of `java.util`. Objects are shared through handles, so the result is a graph.

use std::rc::Rc;

use super::MAX_DEPTH;

pub const MAGIC: [u8; 4] = [0xac, 0xed, 0, 5];
const FIRST_HANDLE: u32 = 0x7e_0000;

/// The type codes of the stream.
mod code {
    pub const NULL: u8 = 0x70;
    pub const REFERENCE: u8 = 0x71;
    pub const CLASS: u8 = 0x72;
    pub const OBJECT: u8 = 0x73;
    pub const STRING: u8 = 0x74;
    pub const BLOCK: u8 = 0x77;
    pub const END: u8 = 0x78;
    pub const LONG_STRING: u8 = 0x7c;
    pub const ENUM: u8 = 0x7e;
}

#[derive(Clone)]
pub enum Value {
    Null,
    Number(i64),
    /// A string, or the name of an enum constant.
    Text(Rc<str>),
    Object(Rc<Object>),
    Class(Rc<Class>),
}

pub struct Object {
    class: Rc<Class>,
    values: Vec<Value>,
    /// What the class's own `writeObject` added: the elements of a list.
    pub extra: Vec<Value>,
}

pub struct Class {
    name: Rc<str>,
    /// The class and its superclasses, topmost first.
    layers: Vec<Rc<Layer>>,
}

struct Layer {
    /// The type code and name of each field.
    fields: Vec<(u8, Rc<str>)>,
    writes_extra: bool,
}

impl Object {
    /// The class name, without its package and enclosing class.
    pub fn class(&self) -> &str {
        self.class.name.rsplit(['.', '$']).next().unwrap_or_default()
    }

    pub fn field(&self, name: &str) -> Option<&Value> {
        let mut fields = self.class.layers.iter().flat_map(|layer| &layer.fields);
        self.values.get(fields.position(|(_, field)| **field == *name)?)
    }
}

/// The one value in `bytes`, unless they are damaged or use more of the format.
pub fn read(bytes: &[u8]) -> Option<Value> {
    let mut stream = Stream { rest: bytes.strip_prefix(&MAGIC)?, handles: Vec::new(), depth: 0 };
    stream.value().filter(|_| stream.rest.is_empty())
}

struct Stream<'a> {
    rest: &'a [u8],
    /// `None` while an object is being read, so that a cycle is refused.
    handles: Vec<Option<Value>>,
    depth: usize,
}

impl Stream<'_> {
    fn value(&mut self) -> Option<Value> {
        self.depth += 1;
        let value = match self.bytes::<1>().filter(|_| self.depth < 4 * MAX_DEPTH)?[0] {
            code::NULL => Some(Value::Null),
            code::REFERENCE => {
                let handle = u32::from_be_bytes(self.bytes()?).checked_sub(FIRST_HANDLE)?;
                self.handles.get(handle as usize)?.clone()
            }
            code::STRING => self.with_handle(|stream| stream.name().map(Value::Text)),
            code::LONG_STRING => self.with_handle(|stream| {
                let length = u64::from_be_bytes(stream.bytes()?);
                stream.text(length.try_into().ok()?).map(Value::Text)
            }),
            code::CLASS => self.with_handle(Stream::class),
            code::ENUM => self.value().and_then(|_class| self.with_handle(Stream::value)),
            code::OBJECT => match self.value()? {
                Value::Class(class) => self.with_handle(|stream| stream.object(class)),
                _ => None,
            },
            _ => None,
        };
        self.depth -= 1;
        value
    }

    fn with_handle(&mut self, read: impl FnOnce(&mut Self) -> Option<Value>) -> Option<Value> {
        let handle = self.handles.len();
        self.handles.push(None);
        self.handles[handle] = Some(read(self)?);
        self.handles[handle].clone()
    }

    fn class(&mut self) -> Option<Value> {
        let (name, _version, [flags]) = (self.name()?, self.bytes::<8>()?, self.bytes()?);
        let mut fields = Vec::new();
        for _ in 0..u16::from_be_bytes(self.bytes()?) {
            let ([kind], name) = (self.bytes()?, self.name()?);
            if matches!(kind, b'L' | b'[') {
                self.value()?;
            }
            fields.push((kind, name));
        }
        self.extra(&mut Vec::new())?;
        let mut layers = match self.value()? {
            Value::Class(superclass) if superclass.layers.len() < 16 => superclass.layers.clone(),
            Value::Null => Vec::new(),
            _ => return None,
        };
        layers.push(Rc::new(Layer { fields, writes_extra: flags & 1 != 0 }));
        Some(Value::Class(Rc::new(Class { name, layers })))
    }

    fn object(&mut self, class: Rc<Class>) -> Option<Value> {
        let (mut values, mut extra) = (Vec::new(), Vec::new());
        for layer in &class.layers {
            for (kind, _) in &layer.fields {
                values.push(match kind {
                    b'Z' => Value::Number(self.bytes::<1>()?[0].into()),
                    b'I' => Value::Number(i32::from_be_bytes(self.bytes()?).into()),
                    b'J' => Value::Number(i64::from_be_bytes(self.bytes()?)),
                    b'L' => self.value()?,
                    _ => return None,
                });
            }
            if layer.writes_extra {
                self.extra(&mut extra)?;
            }
        }
        Some(Value::Object(Rc::new(Object { class, values, extra })))
    }

    /// The values up to an end mark. Raw data between them holds only lengths, and is skipped.
    fn extra(&mut self, values: &mut Vec<Value>) -> Option<()> {
        loop {
            match *self.rest.first()? {
                code::END => return self.bytes::<1>().map(drop),
                code::BLOCK => {
                    let [_, length] = self.bytes()?;
                    self.rest.split_off(..length as usize)?;
                }
                _ => values.push(self.value()?),
            }
        }
    }

    fn name(&mut self) -> Option<Rc<str>> {
        let length = u16::from_be_bytes(self.bytes()?);
        self.text(length.into())
    }

    /// Modified UTF-8: each UTF-16 unit is encoded by itself.
    fn text(&mut self, length: usize) -> Option<Rc<str>> {
        let bytes = self.rest.split_off(..length)?;
        if let Ok(text) = str::from_utf8(bytes) {
            return Some(text.into());
        }
        let mut units = Vec::<u16>::new();
        for &byte in bytes {
            match byte {
                0x80..0xc0 => *units.last_mut()? = units.last()? << 6 | u16::from(byte & 0x3f),
                0xc0..0xe0 => units.push((byte & 0x1f).into()),
                0xe0.. => units.push((byte & 0x0f).into()),
                _ => units.push(byte.into()),
            }
        }
        Some(String::from_utf16_lossy(&units).into())
    }

    fn bytes<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.rest.split_off(..N)?.try_into().ok()
    }
}
