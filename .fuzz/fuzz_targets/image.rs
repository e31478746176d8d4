//! Any bytes as a deployed library of our own format. The checksum is mended, so that every
//! mutation reaches the decoder, and the type checker behind it.
#![no_main]

use l42::internal::image::checksum;

/// The magic number and the format, which the checksum does not cover.
const HEADER: usize = 12;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut bytes = bytes.to_vec();
    if let Some((image, sum)) = bytes.get_mut(HEADER..).and_then(<[u8]>::split_last_chunk_mut) {
        *sum = checksum(image).to_le_bytes();
    }
    l42_fuzz::reuse(&bytes);
});
