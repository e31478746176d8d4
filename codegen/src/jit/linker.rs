//! Gives symbols their values, making records, tables and stubs as they are first named.

use super::Tiering;
use super::compiler::Compiler;
use super::records::{ClassTable, Owner, Question, Record};
use super::support;
use crate::clif::{Arity, Linker, Signature, Support, Symbol, Template, UNKNOWN, stubs};
use crate::mir::FuncId;
use rustc_hash::FxHashMap;
use std::ptr::from_ref;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, Release};

/// What symbols stand for, apart from the records of functions.
#[derive(Default)]
pub struct Links {
    pub tables: FxHashMap<Question, Box<ClassTable>>,
    loops: FxHashMap<(FuncId, usize), Box<Record>>,
    forwarders: FxHashMap<Arity, Arc<Template>>,
    stubs: FxHashMap<Stub, u64>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Stub {
    Callback(FuncId),
    Adapter(Signature),
    Preserver,
}

impl Linker for Compiler {
    fn resolve(&mut self, symbol: &Symbol) -> u64 {
        match symbol {
            Symbol::Word(word) => *word,
            Symbol::Native(address) => *address as u64,
            Symbol::Support(support) => support::address(*support) as u64,
            Symbol::Record(id) => self.record(*id) as u64,
            Symbol::Function(id, arity) => {
                let record = self.record(*id) as u64;
                if self.record_of(*id).code.load(Relaxed) == 0 {
                    let stub = self.forwarder(*arity, record, Support::CompileFunction);
                    self.record_of(*id).code.store(stub, Release);
                }
                record
            }
            Symbol::Loop(id, index) => {
                let make = || new_record(*id, *index, self.options.tiering, self.owner);
                from_ref(&**self.links.loops.entry((*id, *index)).or_insert_with(make)) as u64
            }
            Symbol::Methods(selector, arity) => self
                .table(Question::Method(*selector), |it, table| {
                    it.forwarder(*arity, table, Support::FindMethod)
                }),
            Symbol::Members(interface) => {
                self.table(Question::Implements(*interface), |_, _| UNKNOWN)
            }
            Symbol::Callback(id) => self.stub(Stub::Callback(*id)),
            Symbol::Adapter(signature) => self.stub(Stub::Adapter(signature.clone())),
            Symbol::Preserver => self.stub(Stub::Preserver),
        }
    }
}

impl Compiler {
    pub fn record(&mut self, id: FuncId) -> *const Record {
        self.record_of(id)
    }

    pub(super) fn record_of(&mut self, id: FuncId) -> &Record {
        let make = || new_record(id, 0, self.options.tiering, self.owner);
        self.profile.records.entry(id).or_insert_with(make)
    }

    pub(super) fn words(&mut self, holes: &[Symbol]) -> Vec<u64> {
        holes.iter().map(|symbol| self.resolve(symbol)).collect()
    }

    fn table(&mut self, question: Question, blank: impl FnOnce(&mut Self, u64) -> usize) -> u64 {
        if let Some(table) = self.links.tables.get(&question) {
            return from_ref(&**table) as u64;
        }
        self.links.tables.insert(question, Box::new(ClassTable::new(question, self.owner)));
        let address = from_ref(&*self.links.tables[&question]) as u64;
        let blank = blank(self, address);
        self.links.tables[&question].start(blank);
        address
    }

    fn forwarder(&mut self, arity: Arity, word: u64, find: Support) -> usize {
        let make = || self.shapes.template(stubs::forwarder(&self.quick, arity).function);
        let template = self.links.forwarders.entry(arity).or_insert_with(make);
        self.installer.install(template, &[word, support::address(find) as u64], "stub")
    }

    fn stub(&mut self, stub: Stub) -> u64 {
        if let Some(&address) = self.links.stubs.get(&stub) {
            return address;
        }
        let clif = match &stub {
            Stub::Callback(id) => stubs::callback(&self.quick, *id),
            Stub::Adapter(signature) => stubs::adapter(&self.quick, signature),
            Stub::Preserver => stubs::preserver(&self.quick),
        };
        let words = self.words(&clif.holes);
        let address =
            self.installer.install(&self.shapes.template(clif.function), &words, "stub") as u64;
        self.links.stubs.insert(stub, address);
        address
    }
}

fn new_record(function: FuncId, loop_index: usize, tiering: Tiering, owner: Owner) -> Box<Record> {
    let threshold = match tiering {
        Tiering::After(count) => count.max(1),
        Tiering::Never | Tiering::Always => u32::MAX,
    };
    let (code, count, adapter) = Default::default();
    Box::new(Record { code, count, threshold, adapter, function, loop_index, owner })
}
