use crate::support::{Random, int, plain, stressed};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use l42_runtime::{Kind, Word, natives};

#[test]
fn every_signature_parses_and_every_name_is_unique() {
    for &kind in Kind::ALL {
        for operation in natives::operations(kind).chain(natives::factory(kind)) {
            assert!(operation.signature().parameters.len() <= 6);
            assert!(
                natives::operations(kind).filter(|other| other.name == operation.name).count() <= 1
            );
        }
    }
    let signature = natives::find(Kind::List, "setMut").unwrap().signature();
    assert_eq!(signature.to_string(), "mut method imm Void(imm Int, mut Gen1)");
}

#[test]
fn integers_wrap_and_divide_as_in_java() {
    plain(|f| {
        let class = f.native(Kind::Int, &[]);
        let apply = |name, a, b| {
            f.attempt(class, name, &[int(a), int(b)])
                .map(|word| u32::try_from(word).unwrap() as i32)
        };
        assert_eq!(apply("OP+", i32::MAX, 1), Ok(i32::MIN));
        assert_eq!(apply("OP/", i32::MIN, -1), Ok(i32::MIN));
        assert_eq!(apply("OP/", -7, 2), Ok(-3));
        assert_eq!(apply("mod", -7, 2), Ok(-1));
        assert_eq!(apply("OP/", 1, 0), Err("error 0: Division by zero".into()));
        assert_eq!(apply("mod", 1, 0), Err("limit: ArithmeticException\n/ by zero".into()));
        let long = f.native(Kind::Long, &[]);
        for value in [0, 7, -7, 10, i64::MAX, i64::MIN] {
            assert_eq!(f.cx.text(f.run(long, "toS", &[value as Word])), value.to_string());
        }
    });
}

#[test]
fn random_numbers_follow_the_java_generator() {
    plain(|f| {
        let long = f.native(Kind::Long, &[]);
        assert_eq!(f.run(long, "randomNextLong", &[42]) as i64, -5025562857975149833);
        assert_eq!(f64::from_bits(f.run(long, "randomNextDouble", &[42])), 0.7275636800328681);
        assert_eq!(
            [10, 100, 16].map(|bound| f.run(long, "randomNextSize", &[42, bound])),
            [0, 30, 11]
        );
    });
}

#[test]
fn doubles_print_parse_and_round_as_in_java() {
    plain(|f| {
        let class = f.native(Kind::Double, &[]);
        let texts = "0.0 -0.0 1.0 0.001 9.99E-4 1234567.0 1.0E7 1.2345E10 0.30000000000000004 2.0E23 4.9E-324 NaN -Infinity";
        for text in texts.split(' ') {
            assert_eq!(
                f.cx.text(f.run(class, "toS", &[natives::parse_double(text).unwrap().to_bits()])),
                text
            );
        }
        for (text, value) in
            [(" 1e3 ", 1e3), ("+.5f", 0.5), ("5.D", 5.0), ("0x1.8p1", 3.0), ("0x1p-1075", 0.0)]
        {
            assert_eq!(natives::parse_double(text), Some(value), "{text}");
        }
        for text in ["", ".", "inf", "nan", "--1", "1e", "1_0", "0x1", "0xp1", "NaNd"] {
            assert_eq!(natives::parse_double(text), None, "{text}");
        }
        for (value, rounded) in
            [(2.5, 3), (-2.5, -2), (0.49999999999999994, 0), (f64::NAN, 0), (1e300, i64::MAX)]
        {
            assert_eq!(f.run(class, "mathRoundLong", &[f64::to_bits(value)]) as i64, rounded);
        }
        assert!(natives::pow(1.0, f64::INFINITY).is_nan());
        assert_eq!(natives::pow(-0.0, 0.5).to_bits(), 0);
    });
}

/// A magnitude near the boundary of one of the forms, or of many limbs, often with small factors.
fn magnitude(random: &mut Random) -> UBig {
    let bits = [1, 4, 12, 29, 30, 31, 32, 61, 62, 63, 64, 65, 128, 700, 1500][random.below(15)];
    let words: Vec<_> =
        (0..24).map(|_| [0, u64::MAX, random.word(), random.word()][random.below(4)]).collect();
    let low = UBig::from_words(&words) % (UBig::ONE << bits);
    match random.below(4) {
        0 => (UBig::ONE << bits) - random.below(2),
        1 => low * 720_720u32,
        _ => low,
    }
}

fn rational(random: &mut Random) -> RBig {
    let numerator = IBig::from(magnitude(random)) * [1, -1][random.below(2)];
    RBig::from_parts(
        numerator,
        if random.below(3) == 0 { UBig::ONE } else { magnitude(random).max(UBig::ONE) },
    )
}

#[test]
fn rationals_agree_with_an_independent_library() {
    stressed(|f| {
        let [class, string, double, long] =
            [Kind::BigRational, Kind::String, Kind::Double, Kind::Long]
                .map(|kind| f.native(kind, &[]));
        let parse = |value: &RBig| f.run(string, "toNum", &[f.string(&value.to_string())]);
        let mut random = Random(2);
        for _ in 0..4000 {
            let a = rational(&mut random);
            let b = if random.below(8) == 0 {
                &a + RBig::from(random.below(2)) / RBig::from(UBig::ONE << 90)
            } else {
                rational(&mut random)
            };
            let words = [parse(&a), parse(&b)];
            let quotient = (!b.is_zero()).then(|| ("OP/", &a / &b));
            for (name, expected) in
                [("OP+", &a + &b), ("OP-", &a - &b), ("OP*", &a * &b)].into_iter().chain(quotient)
            {
                let result = f.run(class, name, &words);
                assert_eq!(
                    f.cx.text(f.run(class, "toS", &[result])),
                    expected.to_string(),
                    "{a} {name} {b}"
                );
                assert_eq!(f.run(class, "OP==", &[result, parse(&expected)]), 1, "{a} {name} {b}");
            }
            let tests = ["OP<", "OP<=", "OP=="].map(|name| f.run(class, name, &words) != 0);
            assert_eq!(tests, [a < b, a <= b, a == b], "{a} and {b}");
            let truncated = a.trunc().clamp(i64::MIN.into(), i64::MAX.into());
            assert_eq!(IBig::from(f.run(long, "fromNum", &[0, words[0]]) as i64), truncated);
            let nearest = f64::from_bits(f.run(double, "fromNum", &[0, words[0]]));
            let distance =
                |value: f64| RBig::try_from(value).ok().map(|value| (&value - &a) * (&value - &a));
            let is_farther = |other| {
                distance(other).zip(distance(nearest)).is_none_or(|(other, own)| other >= own)
            };
            assert!(
                is_farther(nearest.next_up()) && is_farther(nearest.next_down()),
                "{a} is not {nearest}"
            );
        }
    });
}

#[test]
fn rationals_parse_convert_and_round() {
    plain(|f| {
        let [class, string, double] =
            [Kind::BigRational, Kind::String, Kind::Double].map(|kind| f.native(kind, &[]));
        let parse = |text| f.attempt(string, "toNum", &[f.string(text)]);
        let show = |word| f.cx.text(f.run(class, "toS", &[word]));
        for (text, shown) in
            [("+12", "12"), ("-0.50", "-1/2"), ("6/-4", "-3/2"), ("1.5/0.25", "6"), ("-0", "0")]
        {
            assert_eq!(parse(text).map(show), Ok(shown.into()));
        }
        for text in ["", "-", ".5", "5.", "1/0", "1/2/3", "1.-5", "1e3", "1_0", " 1"] {
            assert_eq!(
                parse(text),
                Err(format!("error 0: The string \"{text}\" is not a valid number"))
            );
        }
        assert_eq!(
            show(f.run(string, "longToNum", &[0, i64::MIN as Word, -1i64 as Word])),
            "9223372036854775808"
        );
        assert_eq!(show(f.run(string, "intToNum", &[0, 0, int(-5)])), "0");
        assert_eq!(
            f.attempt(string, "intToNum", &[0, 0, 0]),
            Err("error 0: The ints 0/0 are not a valid number".into())
        );
        for value in [0.1, -3.0, f64::MAX, f64::MIN_POSITIVE, 5e-324, 1.5e-310] {
            let exact = f.run(string, "doubleToNum", &[0, f64::to_bits(value)]);
            assert_eq!(f64::from_bits(f.run(double, "fromNum", &[0, exact])), value);
        }
        let half = parse("-5/2").unwrap();
        assert_eq!(
            ["mathFloorInt", "mathCeilInt", "mathRoundInt"]
                .map(|name| f.run(class, name, &[half]) as i32),
            [-3, -2, -2]
        );
        assert!(f.attempt(class, "OP/", &[half, parse("0").unwrap()]).is_err());
    });
}
