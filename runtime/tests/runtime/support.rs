//! A runtime with a few classes, and the means to call it as compiled code does.

use l42_runtime::abi::{self, status};
use l42_runtime::{
    Class, ClassId, Context, Field, Host, HostFailure, HostObject, HostValue, Kind, Operation,
    Options, Outcome, Runtime, Shape, Site, Word, helpers, natives,
};
use std::collections::HashMap;
use std::sync::{Arc, Mutex};

#[derive(Default)]
struct Names(Mutex<HashMap<ClassId, String>>);

/// A host value that is equal to those with the same number.
pub struct Token(pub Arc<i32>);

impl HostObject for Token {
    fn equals(&self, other: &dyn HostObject) -> bool {
        (other as &dyn std::any::Any).downcast_ref::<Token>().is_some_and(|other| other.0 == self.0)
    }

    fn hash(&self) -> u64 {
        *self.0 as u64
    }

    fn text(&self) -> String {
        format!("token {}", self.0)
    }
}

impl Host for Names {
    /// Makes a token of an `Int`, and a new handle for an object. It refuses a string.
    fn call(
        &self,
        _operation: u32,
        mut arguments: Vec<HostValue>,
    ) -> Result<HostValue, HostFailure> {
        match arguments.pop().unwrap() {
            HostValue::Int(number) => Ok(HostValue::Object(Arc::new(Token(Arc::new(number))))),
            HostValue::String(message) => Err(HostFailure { error: 0, message }),
            other => Ok(other),
        }
    }

    fn class_name(&self, class: ClassId) -> String {
        self.0.lock().unwrap()[&class].clone()
    }

    fn position(&self, _library: &dyn HostObject) -> (u32, String) {
        (7, "file:///This.L42".into())
    }
}

pub struct Fixture<'a> {
    pub cx: &'a Context,
    names: &'a Names,
    errors: [ClassId; 3],
}

/// A class of a native kind.
#[derive(Clone, Copy)]
pub struct Native {
    pub id: ClassId,
    kind: Kind,
    site: Word,
}

/// Runs `test` with a collection every few allocations.
pub fn stressed(test: impl FnOnce(&Fixture) + Send) {
    with_options(Options { collect_every: Some(7), ..Options::default() }, test);
}

/// Runs `test` with collections only when they are due.
pub fn plain(test: impl FnOnce(&Fixture) + Send) {
    with_options(Options { collect_every: None, ..Options::default() }, test);
}

pub fn with_options(options: Options, test: impl FnOnce(&Fixture) + Send) {
    let names = Arc::new(Names::default());
    // qemu keeps a record of each page that was ever mapped, and the default heap maps gigabytes.
    let heap_limit = options.heap_limit.or(Some(1 << 30));
    let runtime =
        Runtime::new(names.clone(), Options { capture_output: true, heap_limit, ..options });
    let errors = [(); 3].map(|()| runtime.reserve_class());
    for error in errors {
        runtime.define_class(error, Class { kind: Some(Kind::LazyMessage), ..Class::default() });
    }
    runtime.enter(|cx| test(&Fixture { cx, names: &names, errors }));
    runtime.stop_eager_caches();
}

impl Fixture<'_> {
    pub fn define(&self, name: &str, class: Class) -> ClassId {
        let id = self.cx.runtime().reserve_class();
        self.cx.runtime().define_class(id, class);
        self.names.0.lock().unwrap().insert(id, name.into());
        id
    }

    pub fn record(&self, name: &str, fields: &[(&str, Shape)]) -> ClassId {
        let fields =
            fields.iter().map(|&(name, shape)| Field { name: name.into(), shape }).collect();
        self.define(name, Class { fields, ..Class::default() })
    }

    pub fn native(&self, kind: Kind, generics: &[Shape]) -> Native {
        let class = Class {
            kind: Some(kind),
            generics: generics.into(),
            errors: self.errors.into(),
            ..Class::default()
        };
        let id = self.define(kind.name(), class);
        Native { id, kind, site: self.cx.runtime().site(Site::new(id, id)) }
    }

    /// Calls the factory.
    pub fn empty(&self, class: Native) -> Word {
        call(self.cx, natives::factory(class.kind).unwrap(), &[class.site, 0]).value
    }

    /// The result of an operation, or what it threw.
    pub fn attempt(&self, class: Native, name: &str, words: &[Word]) -> Result<Word, String> {
        let mut all = [class.site; 8];
        all[1..=words.len()].copy_from_slice(words);
        self.explain(call(
            self.cx,
            natives::find(class.kind, name).expect(name),
            &all[..=words.len()],
        ))
    }

    pub fn run(&self, class: Native, name: &str, words: &[Word]) -> Word {
        self.attempt(class, name, words).unwrap()
    }

    /// An error reads as the index of its class among the error parameters, and its message.
    pub fn explain(&self, outcome: Outcome) -> Result<Word, String> {
        let thrown = outcome.status & !status::KIND_MASK;
        match outcome.status & status::KIND_MASK {
            0 => Ok(outcome.value),
            status::EXCEPTION => Err("exception".into()),
            status::LIMIT => Err(format!("limit: {}", self.cx.text(thrown))),
            _ => {
                let index = self
                    .errors
                    .iter()
                    .position(|&class| class == self.cx.class_of(thrown))
                    .unwrap();
                Err(format!("error {index}: {}", self.cx.text(self.cx.field(thrown, abi::PAYLOAD))))
            }
        }
    }

    pub fn string(&self, text: &str) -> Word {
        self.cx.runtime().constant_string(text)
    }

    pub fn object(&self, class: ClassId, fields: &[Word]) -> Word {
        object(self.cx, class, fields).value
    }
}

pub fn call(cx: &Context, operation: &Operation, words: &[Word]) -> Outcome {
    // SAFETY: the tests pass each operation what its signature says.
    unsafe { cx.call(operation.address(), words) }
}

/// Allocates as compiled code does.
pub fn object(cx: &Context, class: ClassId, fields: &[Word]) -> Outcome {
    let outcome = call(cx, &helpers::ALLOCATE, &[abi::object_size(fields.len() as u32).into()]);
    if outcome.status == 0 {
        // SAFETY: the memory is new and has a header.
        unsafe { *(outcome.value as *mut Word) = class.0.into() };
        fields.iter().enumerate().for_each(|(index, &word)| set(outcome.value, index, word));
    }
    outcome
}

pub fn get(object: Word, index: usize) -> Word {
    // SAFETY: the tests name only fields that their objects have.
    unsafe { (object as *const Word).add(1 + index).read_volatile() }
}

pub fn set(object: Word, index: usize, word: Word) {
    // SAFETY: as in `get`.
    unsafe { (object as *mut Word).add(1 + index).write_volatile(word) }
}

pub fn int(value: i32) -> Word {
    (value as u32).into()
}

/// A seeded generator.
pub struct Random(pub u64);

impl Random {
    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb)
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.word() >> 32) as usize % bound
    }
}
