use crate::support::{Random, Token, int, plain, stressed, with_options};
use l42_runtime::{Kind, Options};
use std::sync::Arc;

#[test]
fn strings_are_indexed_by_character() {
    stressed(|f| {
        let class = f.native(Kind::String, &[]);
        let mut random = Random(3);
        for round in 0..600 {
            let alphabet =
                if round % 2 == 0 { ['a', 'b', 'a', ' '] } else { ['a', 'é', '€', '😀'] };
            let mut draw = |most| {
                (0..random.below(most)).map(|_| alphabet[random.below(4)]).collect::<Vec<_>>()
            };
            let (text, part) = (draw(140), draw(3));
            let word = |characters: &[char]| f.string(&String::from_iter(characters));
            let (start, end) =
                (random.below(text.len() + 5) as i32 - 2, random.below(text.len() + 2));
            let arguments = [word(&text), word(&part), int(start)];
            let occurs = |at: &i32| {
                usize::try_from(*at)
                    .ok()
                    .and_then(|at| text.get(at..))
                    .is_some_and(|rest| rest.starts_with(&part))
            };
            let length = text.len() as i32;
            assert_eq!(f.run(class, "size", &arguments[..1]), int(length));
            assert_eq!(
                f.run(class, "indexOf", &arguments) as i32,
                (start.min(length)..=length).find(occurs).unwrap_or(-1)
            );
            assert_eq!(
                f.run(class, "lastIndexOf", &arguments) as i32,
                (0..=start).rfind(occurs).unwrap_or(-1)
            );
            assert_eq!(f.run(class, "startsWithOff", &arguments) != 0, occurs(&start));
            assert_eq!(
                f.run(class, "endsWithOff", &arguments) != 0,
                start >= 0 && occurs(&(length - start - part.len() as i32))
            );
            let slice = f.attempt(class, "subString", &[word(&text), int(start), end as u64]);
            match text.get(start as usize..end) {
                Some(expected) => {
                    assert_eq!(f.run(class, "OP==", &[slice.unwrap(), word(expected)]), 1)
                }
                None => assert_eq!(
                    slice,
                    Err(format!(
                        "error 0: SubString out of bound: start={start}, end={end}, size={length}"
                    ))
                ),
            }
        }
    });
}

#[test]
fn strings_that_share_a_buffer_stay_distinct() {
    stressed(|f| {
        let class = f.native(Kind::String, &[]);
        let mut random = Random(4);
        let (mut words, mut texts) = ([f.string(""); 4], [const { String::new() }; 4]);
        for _ in 0..3000 {
            let (from, to, piece) =
                (random.below(4), random.below(4), ["x", "yz", "0123456789"][random.below(3)]);
            (words[to], texts[to]) =
                (f.run(class, "OP+", &[words[from], f.string(piece)]), texts[from].clone() + piece);
            assert_eq!(words.map(|word| f.cx.text(word)), texts);
        }
    });
}

#[test]
fn repeated_appending_copies_a_linear_amount() {
    with_options(Options { collect_every: None, ..Options::default() }, |f| {
        let class = f.native(Kind::String, &[]);
        let text = (0..200_000)
            .fold(f.string(""), |text, _| f.run(class, "OP+", &[text, f.string("abc")]));
        assert_eq!(f.cx.text(text), "abc".repeat(200_000));
        // Copying each time would allocate 60 GB.
        assert!(f.cx.runtime().collections() < 10);
    });
}

#[test]
fn builders_append_characters_and_strings() {
    stressed(|f| {
        let class = f.native(Kind::StringBuilder, &[]);
        let builder = f.empty(class);
        for _ in 0..100 {
            ["'a'", "'''", "'\\'", "oCurly", "newLine"]
                .into_iter()
                .for_each(|name| _ = f.run(class, name, &[builder]));
            f.run(class, "addAll", &[builder, f.string("héllo")]);
        }
        assert_eq!(f.cx.text(f.run(class, "toS", &[builder])), "a'\\{\nhéllo".repeat(100));
    });
}

#[test]
fn base64_trimming_and_replacement() {
    plain(|f| {
        let class = f.native(Kind::String, &[]);
        let apply = |name, texts: &[&str]| {
            let words: Vec<_> = texts.iter().map(|text| f.string(text)).collect();
            f.attempt(class, name, &words).map(|word| f.cx.text(word))
        };
        for (text, encoded) in
            [("", ""), ("f", "Zg=="), ("fo", "Zm8="), ("foo", "Zm9v"), ("é?>", "w6k/Pg==")]
        {
            assert_eq!(apply("encodeBase64", &[text]), Ok(encoded.into()));
            assert_eq!(apply("decodeBase64", &[encoded]), Ok(text.into()));
        }
        assert_eq!(apply("decodeBase64", &["Zm9v\nZg"]), Ok("foof".into()));
        assert!(["Z", "Zg=", "Zg==Zg"].iter().all(|text| apply("decodeBase64", &[text]).is_err()));
        assert_eq!(apply("trim", &[" \n a b\t"]), Ok("a b".into()));
        assert_eq!(apply("replace", &["ab", "", "-"]), Ok("-a-b-".into()));
        let (many, long) = ("a".repeat(100_000), "b".repeat(100_000));
        assert_eq!(
            apply("replace", &[&many, "a", &long]),
            Err("limit: OutOfMemoryError\nThe heap is full".into())
        );
    });
}

#[test]
fn test_records_logs_and_output() {
    plain(|f| {
        let (io, runtime) = (f.native(Kind::TrustedIO, &[]), f.cx.runtime());
        let (position, name) =
            (runtime.constant_handle(Arc::new(Token(Arc::new(0)))), f.string("t"));
        let compare = |actual, expected| {
            f.run(
                io,
                "testActualExpected",
                &[0, position, name, f.string(actual), f.string(expected), name, f.string("*")],
            );
            runtime.take_output()
        };
        let head = |verdict| {
            format!("###################\n#{verdict}    t\n#line: 7    file:///This.L42\n")
        };
        for (actual, expected) in
            [("abc", "abc"), ("abc", "*"), ("abcd", "a*c*"), ("aa", "a*a"), ("xaybz", "*a*b*")]
        {
            assert_eq!(compare(actual, expected), head("Pass"));
        }
        assert!(
            [("a", "a*a"), ("ba", "*a*b*")]
                .iter()
                .all(|&(actual, expected)| compare(actual, expected).contains("#Fail"))
        );
        assert_eq!(
            compare("a\nb", ""),
            head("Fail") + "#StrCompare\n#Actual\n#|a\n#|b\n#Expected\n#|\n"
        );
        f.run(io, "testCondition", &[0, position, name, 0, f.string("why")]);
        assert_eq!((runtime.take_output(), runtime.tests_failed()), (head("Fail") + "#|why\n", 4));

        (0..1000).for_each(|_| {
            _ = ["addToLog", "strDebug"].map(|operation| f.run(io, operation, &[0, name, name]))
        });
        assert_eq!(runtime.take_output(), "t\n".repeat(1000));
        assert_eq!(f.cx.text(f.run(io, "#$readLog", &[0, name])), "t".repeat(1000));
        f.run(io, "clearLog", &[0, name]);
        assert_eq!(f.cx.text(f.run(io, "#$readLog", &[0, name])), "");
    });
}
