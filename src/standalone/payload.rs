//! What an executable needs to start, beside its machine code.

use l42_codegen::Image;
use l42_codegen::mir::FuncId;
use l42_runtime::{Class, ClassId, Word};

use super::wire::{Wire, put_bytes, take_bytes, wire_structs};
use crate::engine::Frame;
use crate::image::checksum;
use crate::library::Lib;
use crate::lower::constants::Constant;
use crate::names::Place;
use crate::plugin;

pub struct Tables {
    pub stack_size: u64,
    pub heap_limit: u64,
    pub plugins: plugin::Commands,
    /// From [`ClassId::FIRST_DEFINED`] on.
    pub classes: Vec<(Place, Option<Class>)>,
    /// Each declaration to run, and its function.
    pub mains: Vec<(Place, FuncId)>,
    /// The `toS` of each class that has one.
    pub printers: Vec<(ClassId, FuncId)>,
    /// For each site from 1 on: its frame if it is in the user's source, and its caller's site.
    pub sites: Vec<(Option<Frame>, u32)>,
}

pub struct Payload {
    pub tables: Tables,
    /// By their words in the process that built the code.
    pub constants: Vec<(Word, Constant)>,
    pub code: Image,
}

wire_structs! { Tables { stack_size, heap_limit, plugins, classes, mains, printers, sites } }

impl Payload {
    /// The libraries among the constants are left out, and given to `store` in order.
    pub fn encode(&self, mut store: impl FnMut(&Lib)) -> Vec<u8> {
        let mut bytes = Vec::new();
        let out = &mut bytes;
        self.tables.put(out);
        put_bytes(&self.code.encode(), out);
        for (word, constant) in &self.constants {
            word.put(out);
            match constant.clone() {
                Constant::Void => 0u32.put(out),
                Constant::Global => 1u32.put(out),
                Constant::ClassObject(class) => (2u32, class).put(out),
                Constant::String(text) => (3u32, text).put(out),
                Constant::Number(text) => (4u32, text).put(out),
                Constant::Site(class, result) => (5u32, (class, result)).put(out),
                Constant::Operator(site) => (6u32, site).put(out),
                Constant::Initial(kind) => (7u32, kind).put(out),
                Constant::Plugin(method) => (8u32, method).put(out),
                Constant::Library(library, place) => {
                    store(&library);
                    (9u32, place).put(out);
                }
            }
        }
        bytes.extend(checksum(&bytes).to_le_bytes());
        bytes
    }

    /// `None` if `bytes` are damaged. `load` gives the libraries, in the order they were stored.
    pub fn decode(bytes: &[u8], mut load: impl FnMut() -> Lib) -> Option<Payload> {
        let (mut bytes, sum) = bytes.split_last_chunk()?;
        (checksum(bytes) == u64::from_le_bytes(*sum)).then_some(())?;
        let rest = &mut bytes;
        let (tables, code) = (Tables::take(rest)?, Image::decode(take_bytes(rest)?)?);
        let mut constants = Vec::new();
        while !rest.is_empty() {
            let word = u64::take(rest)?;
            let constant = match u32::take(rest)? {
                0 => Constant::Void,
                1 => Constant::Global,
                2 => Constant::ClassObject(Wire::take(rest)?),
                3 => Constant::String(Wire::take(rest)?),
                4 => Constant::Number(Wire::take(rest)?),
                5 => Constant::Site(Wire::take(rest)?, Wire::take(rest)?),
                6 => Constant::Operator(Wire::take(rest)?),
                7 => Constant::Initial(Wire::take(rest)?),
                8 => Constant::Plugin(Wire::take(rest)?),
                _ => Constant::Library(load(), Wire::take(rest)?),
            };
            constants.push((word, constant));
        }
        Some(Payload { tables, constants, code })
    }
}
