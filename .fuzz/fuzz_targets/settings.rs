//! Any bytes as `Setti.ngs`.
#![no_main]

use l42::internal::syntax::settings::Settings;
use l42_fuzz::{SameFiles, report};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| report(Settings::load(&SameFiles(bytes))));
