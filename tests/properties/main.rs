//! Laws that hold for generated inputs. `PROPTEST_RNG_SEED` chooses other inputs, and
//! `PROPTEST_CASES` more of them.

mod numbers;
mod paths;
mod printing;
mod traits;

#[path = "../launch/mod.rs"]
mod launch;

use proptest::test_runner::{Config, RngSeed};

/// So many cases, and the same ones on each run.
fn cases(count: u32) -> Config {
    let mut config = Config { failure_persistence: None, ..Config::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = count;
    }
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(42);
    }
    config
}

/// Runs `source` after the standard library, and gives its standard output and error.
fn run(source: &str, options: &[&str]) -> (String, String) {
    let folder = tempfile::tempdir().unwrap();
    let text = format!("reuse [L42.is/AdamsTowel]\n{source}");
    std::fs::write(folder.path().join("This.L42"), text).unwrap();
    let output = launch::l42().arg("run").arg(folder.path()).args(options).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    assert!(output.status.success(), "{source}\n{}", &err[err.find("error: ").unwrap_or(0)..]);
    (out, err)
}
