//! The module `Deploy`: one project writes a library, and another reuses it.

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

/// Runs `source` as the project in `folder`, and gives its exit code and all that it printed.
fn run(folder: &Path, source: &str) -> (Option<i32>, String) {
    fs::write(folder.join("This.L42"), format!("reuse [L42.is/AdamsTowel]\n{source}")).unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_l42"))
        .arg("run")
        .arg(folder)
        .env("L42_CACHE_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"))
        .output()
        .unwrap();
    (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

/// A project in which `Main = main` may deploy into `localhost/`.
fn deploy(declarations: &str, main: &str) -> (TempDir, (Option<i32>, String)) {
    let folder = TempDir::new().unwrap();
    fs::create_dir(folder.path().join("localhost")).unwrap();
    fs::write(folder.path().join("Setti.ngs"), "Main = [L42.is/FileSystem]\n").unwrap();
    let source = format!(
        "Fs = Load:{{reuse [L42.is/FileSystem]}}
        Deploy = Load:{{reuse [L42.is/Deploy]}}
        Deployer = Deploy.with(writer=Fs)
        {declarations}
        Main = {main}"
    );
    let result = run(folder.path(), &source);
    (folder, result)
}

#[test]
fn a_module_loads_into_the_towel_of_another_project() {
    let (folder, result) = deploy(
        r#"Code = Trait:{reuse [L42.is/AdamsTowel]
          Rate = Data:{I percent}
          Unused = {class method S secret() = S"not needed"}
          Tax = {
            Amounts = Collection.list(I)
            class method I on(I that) = (that*Rate(percent=20I).percent())/100I
            class method S describe(Amounts that) = S"tax on %that is %this.on(that.left())"
            }
          }"#,
        r#"Deployer.module(Code(), name='Tax, on=Url"localhost/Tax.L42", writer=Fs.Real.#$of())"#,
    );
    assert_eq!(result, (Some(0), String::new()));
    let user = "Tax = Load:{reuse [Tax]}
        Main = (
          Debug(Tax.describe(Tax.Amounts[50I])++S\"!\")
          for (nameFromRoot) in Info(Tax).nesteds() (Debug(nameFromRoot))
          )";
    assert_eq!(run(folder.path(), user), (Some(0), "tax on [50] is 10!\nAmounts\n".to_owned()));
}

#[test]
fn a_library_that_is_not_closed_is_refused() {
    let (folder, (code, printed)) = deploy(
        r#"Code = Trait:{class method S text() = S"from outside"}"#,
        r#"Deployer.towel(Code(), on=Url"localhost/Open.L42", writer=Fs.Real.#$of())"#,
    );
    assert_eq!(code, Some(1));
    assert!(printed.contains("System.LibraryNotSelfContained"), "{printed}");
    assert!(!folder.path().join("localhost/Open.L42").exists());
}
