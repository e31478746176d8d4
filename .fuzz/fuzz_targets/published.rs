//! Any bytes as a library that the reference implementation has published: serialised Java objects.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| l42_fuzz::reuse(bytes));
