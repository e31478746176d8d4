//! Standalone executables.
//!
//! An executable is a copy of this compiler with three things appended:
//!
//! ```text
//! payload   machine code, and recipes for the classes and constants that it refers to
//! program   an image of the compiled top library, and of the literals in the code
//! trailer   the two lengths (u64 each), and a mark
//! ```
//!
//! When it starts it reads only the payload. The program is decoded on first use, by the few
//! operations that look at classes: introspection, class names in `toS`, positions in tests.

mod build;
mod payload;
mod run;
mod wire;

use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::FileExt;

pub use build::{Build, Built};
pub use run::Ending;

use crate::names::ClassName;

const MARK: [u8; 8] = *b"\0l42exe\0";
const TRAILER: usize = 24;

/// The appended parts of the running executable.
pub struct Appended {
    file: File,
    /// The offset and the length of each part.
    payload: (u64, u64),
    program: (u64, u64),
}

impl Appended {
    /// `None` if the running executable is the plain compiler.
    pub fn find() -> Option<Appended> {
        let file = File::open(std::env::current_exe().ok()?).ok()?;
        let end = file.metadata().ok()?.len().checked_sub(TRAILER as u64)?;
        let mut trailer = [0; TRAILER];
        file.read_exact_at(&mut trailer, end).ok()?;
        let &[payload, program, MARK] = trailer.as_chunks().0 else { return None };
        let (payload, program) = (u64::from_le_bytes(payload), u64::from_le_bytes(program));
        let middle = end.checked_sub(program)?;
        Some(Appended {
            file,
            payload: (middle.checked_sub(payload)?, payload),
            program: (middle, program),
        })
    }

    fn read(&self, (offset, length): (u64, u64)) -> Option<Vec<u8>> {
        let mut bytes = vec![0; length as usize];
        self.file.read_exact_at(&mut bytes, offset).ok().map(|()| bytes)
    }
}

fn write_executable(file: &mut File, payload: &[u8], program: &[u8]) -> io::Result<()> {
    io::copy(&mut File::open(std::env::current_exe()?)?, file)?;
    let lengths = [payload, program].map(|part| (part.len() as u64).to_le_bytes());
    [payload, program, lengths.as_flattened(), &MARK]
        .iter()
        .try_for_each(|part| file.write_all(part))
}

/// The name of the top library, and of each literal after it, in the root of the program's image.
fn stored_name(index: usize) -> ClassName {
    ClassName::new(&format!("L{index}"))
}
