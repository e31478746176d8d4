//! Size classes.

use crate::abi::MAX_INLINE_SIZE;

/// The bytes in a block.
pub const BLOCK: usize = 32 << 10;

/// Up to [`MAX_INLINE_SIZE`], the class of a size is its number of words.
const EXACT: usize = MAX_INLINE_SIZE as usize / 8 + 1;

/// Steps of about a quarter, each the largest that puts that many cells in a block.
const ROUNDED: [usize; 20] = [
    320, 384, 448, 512, 640, 776, 936, 1168, 1424, 1720, 2048, 2520, 2976, 3640, 4096, 5456, 6552,
    8192, 10920, 16384,
];

/// The number of size classes.
pub const CLASSES: usize = EXACT + ROUNDED.len();

/// The smallest class that holds `size` bytes, or `None` for a large object.
#[inline]
pub fn class_of(size: usize) -> Option<usize> {
    if size <= MAX_INLINE_SIZE as usize {
        return Some(size.div_ceil(8).max(2));
    }
    let index = ROUNDED.partition_point(|&rounded| rounded < size);
    (index < ROUNDED.len()).then_some(EXACT + index)
}

/// The bytes in a cell of this class.
#[inline]
pub fn cell_size(class: usize) -> usize {
    if class < EXACT { class * 8 } else { ROUNDED[class - EXACT] }
}
