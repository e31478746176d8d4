//! Any bytes as a source file: decoding, parsing, well-formedness, `...` and the errors.
#![no_main]

use l42::internal::engine::with_stack;
use l42::internal::syntax::load;
use l42_fuzz::{SameFiles, report};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| with_stack(None, || report(load(&SameFiles(bytes)))));
