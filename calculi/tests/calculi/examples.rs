//! Each example prints what its last line says.

use std::fs;

use l42_calculi::Calculus;

#[test]
fn examples_print_what_they_say() {
    let mut calculi = Vec::new();
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/calculi")).unwrap()
    {
        let path = entry.unwrap().path();
        let calculus = match path.extension().and_then(|extension| extension.to_str()) {
            Some("ligo") => Calculus::Ligo,
            Some("miniscala") => Calculus::Miniscala,
            Some("pot") => Calculus::Pot,
            _ => continue,
        };
        let source = fs::read_to_string(&path).unwrap();
        let (_, expected) = source.trim_end().rsplit_once("// prints ").unwrap();
        assert_eq!(crate::agreed(calculus, &source), expected, "{}", path.display());
        calculi.push(calculus);
    }
    assert!(
        [Calculus::Ligo, Calculus::Miniscala, Calculus::Pot].iter().all(|it| calculi.contains(it))
    );
}
