//! Linear passes over magnitudes, which are little-endian slices of 64-bit limbs.

/// The greatest common divisor.
#[inline]
pub fn gcd(a: u64, b: u64) -> u64 {
    let (small, large) = (a.min(b), a.max(b));
    if small <= 1 {
        return if small == 1 { 1 } else { large };
    }
    // One division evens out the sizes; the binary algorithm does the rest.
    let (mut a, mut b) = (small, large % small);
    if b == 0 {
        return a;
    }
    let twos = (a | b).trailing_zeros();
    (a, b) = (a >> a.trailing_zeros(), b >> b.trailing_zeros());
    while a != b {
        let difference = a.abs_diff(b);
        (a, b) = (a.min(b), difference >> difference.trailing_zeros());
    }
    a << twos
}

/// The greatest common divisor of a magnitude and a word that is not 0.
pub fn gcd_with_word(limbs: &[u64], word: u64) -> u64 {
    if word == 1 { 1 } else { gcd(remainder(limbs, word), word) }
}

fn remainder(limbs: &[u64], modulus: u64) -> u64 {
    let wide = u128::from(modulus);
    let divide = |rest: u128, limbs: &[u64]| {
        limbs.iter().rfold(rest, |rest, &limb| (rest << 64 | u128::from(limb)) % wide)
    };
    if limbs.len() < 16 || modulus >= 1 << 60 {
        return divide(0, limbs) as u64;
    }
    // Folds four limbs at a time into two, with the residues of the powers of 2^64.
    let mut power = 1;
    let powers: [u128; 5] = std::array::from_fn(|_| {
        power = (power << 64) % wide;
        u128::from(power as u64)
    });
    let (groups, top) = limbs.as_chunks::<4>();
    let folded = groups.iter().rfold(divide(0, top), |sum, group| {
        let higher = [group[1], group[2], group[3], sum as u64, (sum >> 64) as u64];
        higher
            .iter()
            .zip(&powers)
            .fold(u128::from(group[0]), |sum, (&limb, power)| sum + u128::from(limb) * power)
    });
    (folded % wide) as u64
}

/// Writes `source / divisor * factor` to `target`, which is one limb longer. The division is exact.
pub fn scale(target: &mut [u64], source: &[u64], divisor: u64, factor: u64) {
    let (top, target) = target.split_last_mut().expect("the target has a limb for the carry");
    if divisor == 1 && factor == 1 {
        return target.copy_from_slice(source);
    }
    let mut carry = 0;
    let mut emit = |slot: &mut u64, limb: u64| (*slot, carry) = limb.carrying_mul(factor, carry);
    if divisor == 1 {
        target.iter_mut().zip(source).for_each(|(slot, &limb)| emit(slot, limb));
    } else {
        // Hensel division, from the low end: multiply by the inverse of the odd part modulo 2^64.
        let twos = divisor.trailing_zeros();
        let odd = divisor >> twos;
        let inverse =
            (0..5).fold(odd, |x, _| x.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(x))));
        let mut borrow = 0;
        for (index, slot) in target.iter_mut().enumerate() {
            let next = source.get(index + 1).copied().unwrap_or(0);
            let limb = source[index] >> twos | (next << 1) << (63 - twos);
            let (difference, borrowed) = limb.overflowing_sub(borrow);
            let quotient = difference.wrapping_mul(inverse);
            borrow = quotient.carrying_mul(odd, 0).1 + u64::from(borrowed);
            emit(slot, quotient);
        }
    }
    *top = carry;
}

/// Writes `left + right * factor` to `target`, which is zero and longer than both.
pub fn add_multiple(target: &mut [u64], left: &[u64], right: &[u64], factor: u64) {
    let carry = combine(target, left, right, |left, right, carry| {
        right.carrying_mul_add(factor, carry, left)
    });
    debug_assert_eq!(carry, 0);
}

/// Writes the magnitude of `left - right * factor` to `target`, which is longer than both. Returns
/// whether the difference is negative.
pub fn subtract_multiple(target: &mut [u64], left: &[u64], right: &[u64], factor: u64) -> bool {
    let borrow = combine(target, left, right, |left, right, borrow| {
        let (low, high) = right.carrying_mul(factor, borrow);
        let (difference, borrowed) = left.overflowing_sub(low);
        (difference, high + u64::from(borrowed))
    });
    if borrow != 0 {
        let mut carry = true;
        target.iter_mut().for_each(|limb| (*limb, carry) = (!*limb).overflowing_add(carry.into()));
    }
    borrow != 0
}

/// Runs `step` on each pair of limbs and a carry, with zeros beyond the ends.
#[inline(always)]
fn combine(
    target: &mut [u64],
    left: &[u64],
    right: &[u64],
    step: impl Fn(u64, u64, u64) -> (u64, u64),
) -> u64 {
    let mut carry = 0;
    for ((slot, &left), &right) in target.iter_mut().zip(left).zip(right) {
        (*slot, carry) = step(left, right, carry);
    }
    let at = |limbs: &[u64], index| limbs.get(index).copied().unwrap_or(0);
    for (index, slot) in target.iter_mut().enumerate().skip(left.len().min(right.len())) {
        (*slot, carry) = step(at(left, index), at(right, index), carry);
    }
    carry
}

/// Without its high zero limbs.
pub fn trimmed(limbs: &[u64]) -> &[u64] {
    &limbs[..limbs.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1)]
}

/// The magnitude, which is trimmed and not 0, as about `mantissa * 2^(64 * exponent)`.
pub fn estimate(limbs: &[u64]) -> (f64, i64) {
    let top = limbs.len() - 1;
    let below = if top == 0 { 0.0 } else { limbs[top - 1] as f64 };
    (limbs[top] as f64 + below / 2f64.powi(64), top as i64)
}
