//! Compiled `Num` arithmetic against `num-rational`, which shares no code with the runtime.

use num_bigint::BigInt;
use num_rational::BigRational;
use proptest::prelude::*;

/// Mostly near the sizes at which a number stops fitting inline, or in one more word.
fn magnitude() -> impl Strategy<Value = BigInt> {
    let bits = prop::sample::select(vec![15usize, 30, 31, 32, 53, 61, 62, 63, 64, 127, 128]);
    prop_oneof![
        (1..13).prop_map(BigInt::from),
        (bits, -2..3).prop_map(|(bits, offset)| (BigInt::from(1) << bits) + offset),
        (1..u128::MAX, 0..128u32).prop_map(|(bits, shift)| BigInt::from((bits >> shift).max(1))),
    ]
}

fn rational() -> impl Strategy<Value = BigRational> {
    let sign = prop_oneof![1 => Just(0), 5 => Just(1), 4 => Just(-1)];
    let denominator = prop_oneof![Just(BigInt::from(1)), magnitude()];
    (sign, magnitude(), denominator).prop_map(|(sign, up, down)| BigRational::new(up * sign, down))
}

const EACH_PAIR: &str = r#"for a in numbers for b in numbers (
  quotient = (if b==0Num 0Num else a/b)
  Debug(S"%(a+b) %(a-b) %(a*b) %quotient %(a<b) %(a<=b) %(a==b) %(((a+b)-b)==a)")
  )"#;

fn expected(a: &BigRational, b: &BigRational) -> String {
    let quotient = if *b == BigRational::default() { b.clone() } else { a / b };
    format!("{} {} {} {quotient} {} {} {} true", a + b, a - b, a * b, a < b, a <= b, a == b)
}

proptest! {
    #![proptest_config(crate::cases(8))]

    #[test]
    fn arithmetic_is_exact(numbers in prop::collection::vec(rational(), 1..40)) {
        let literals: Vec<_> = numbers.iter().map(|number| format!("Num\"{number}\"")).collect();
        let source = format!(
            "Nums = Collection.list(Num)\nMain = (numbers = Nums[{}] {EACH_PAIR})",
            literals.join(";")
        );
        for engine in ["quick", "full"] {
            let (output, _) = crate::run(&source, &["--engine", engine]);
            let mut lines = output.lines();
            for (a, b) in numbers.iter().flat_map(|a| numbers.iter().map(move |b| (a, b))) {
                prop_assert_eq!(lines.next(), Some(&*expected(a, b)), "{} and {}", a, b);
            }
        }
    }
}
