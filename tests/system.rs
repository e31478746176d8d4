//! A run as a process: files, child processes, the standard streams and Ctrl-C.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

/// A project whose main is `body`, with the module loaded as `It`.
fn project(module: Option<&str>, body: &str) -> TempDir {
    let folder = TempDir::with_prefix("l42 project").unwrap();
    let load = module.map_or(String::new(), |name| format!("It = Load:{{reuse [L42.is/{name}]}}"));
    let source = format!("reuse [L42.is/AdamsTowel]\n{load}\nMain = (\n{body}\n)\n");
    fs::write(folder.path().join("This.L42"), source).unwrap();
    if let Some(name) = module {
        fs::write(folder.path().join("Setti.ngs"), format!("Main = [L42.is/{name}]\n")).unwrap();
    }
    folder
}

fn start(folder: &TempDir, arguments: &[&str]) -> Child {
    // Tests that run in the background inherit an ignored Ctrl-C, which l42 would respect.
    Command::new("env")
        .args(cfg!(target_os = "linux").then_some("--default-signal=INT"))
        .args([env!("CARGO_BIN_EXE_l42"), "run"])
        .arg(folder.path())
        .args(arguments)
        .env("L42_CACHE_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"))
        .env("GREETING", "hello")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

/// The exit code, the standard output and the standard error.
fn finish(child: Child) -> (Option<i32>, String, String) {
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code(), text(output.stdout), text(output.stderr))
}

/// The output of a run that ends well, with `.` for its folder.
fn output(folder: &TempDir) -> String {
    let (code, stdout, stderr) = finish(start(folder, &[]));
    assert_eq!((code, stderr.as_str()), (Some(0), ""));
    stdout.replace(folder.path().to_str().unwrap(), ".")
}

/// Statements that each print the text of their failure.
fn attempts(statements: &[&str]) -> String {
    let attempt = |statement| format!("  ,({statement} catch It.Fail e (Debug(e.text())))\n");
    statements.iter().map(attempt).collect()
}

#[test]
fn files_are_found_from_the_project_folder() {
    let folder = project(
        Some("FileSystem"),
        r#"
        mut It fs = It.Real.#$of()
        spaced = S"a"++S.percent()++S"20b/c"
        fs.makeDirs(Url(string=spaced))
        fs.write(on=Url(string=spaced++S"/d.txt"), content=fs.read(Url"input.txt"))
        fs.write(on=Url"copy", contentBase64=fs.readBase64(Url"input.txt"))
        fs.write(on=Url"link", content=S"through")
        fs.delete(Url"input.txt")"#,
    );
    let (path, input) = (|name| folder.path().join(name), b"\xef\xbb\xbfa\t\xc3\xa9\r\n\xff\0b");
    fs::write(path("input.txt"), input).unwrap();
    fs::write(path("copy"), "old").unwrap();
    fs::set_permissions(path("copy"), PermissionsExt::from_mode(0o700)).unwrap();
    symlink("target", path("link")).unwrap();
    assert_eq!(output(&folder), "");
    assert_eq!(fs::read_to_string(path("a b/c/d.txt")).unwrap(), "a\té\nb");
    assert_eq!(fs::read(path("copy")).unwrap(), input);
    assert_eq!(fs::metadata(path("copy")).unwrap().permissions().mode() & 0o777, 0o700);
    assert_eq!(fs::read_to_string(path("target")).unwrap(), "through");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 6);
}

#[test]
fn a_folder_is_read_as_its_names() {
    let body = r#"
        mut It fs = It.Real.#$of()
        for name in S"zz a.txt B _x .h 10 9".split(S" ") (fs.makeDirs(Url(string=S"d/%name")))
        fs.delete(Url"d/none")
        Debug(fs.read(Url"d"))"#;
    assert_eq!(output(&project(Some("FileSystem"), body)), "_x\n.h\n10\n9\na.txt\nB\nzz\n\n");
}

#[test]
fn a_file_failure_gives_the_reason() {
    let body = attempts(&[
        r#"Debug(It.Real.#$of().read(Url"none/x"))"#,
        r#"It.Real.#$of().write(on=Url"This.L42/x", content=S"")"#,
        r#"It.Real.#$of().write(on=Url"x", contentBase64=S"a")"#,
        r#"It.Real.#$of().delete(Url"mailto:x")"#,
        r#"It.Real.#$of().makeDirs(Url"This.L42")"#,
        r#"It.Real.#$of().makeDirs(Url"a/b") It.Real.#$of().delete(Url"a")"#,
    ]);
    let expected = "\
Cannot read ./none/x: No such file or directory
There is no 'none' in .; the existing files are: [Setti.ngs, This.L42]
Cannot write ./This.L42/x: Not a directory
The content is not valid Base64
The URL 'mailto:x' does not name a file of this computer
Cannot make the folder ./This.L42: File exists
Cannot delete ./a: Directory not empty
";
    assert_eq!(output(&project(Some("FileSystem"), &body)), expected);
}

#[test]
fn a_process_gets_its_arguments_and_input_untouched() {
    let body = attempts(&[
        r#"Debug(It.Real.#$of(\[S"echo"; S"$HOME; *"]).start(input=S""))"#,
        r#"Debug(It.Real.#$of(\[S"cat"; S"Setti.ngs"; S"none"]).start(input=S"").out())"#,
        r#"var text=S"x", for i in Range(20I) (text++=text)
           Debug(It.Real.#$of(\[S"cat"]).start(input=text).out()==text)"#,
        r#"Debug(It.Real.#$of(\[S"./none"]).start(input=S""))"#,
        r#"Debug(It.Real.#$of(\[]).start(input=S""))"#,
    ]);
    let expected = r#"It.Result(out="$HOME; *\n", err="")
Main = [L42.is/Process]

true
Cannot run program "./none": No such file or directory
Cannot run an empty command
"#;
    assert_eq!(output(&project(Some("Process"), &body)), expected);
}

#[test]
fn the_clock_is_read_and_printed() {
    let body = attempts(&[
        r#"Debug(It.Real.#$of().currentTime()>1700000000000Math.Long)"#,
        r#"Debug(It.Real.#$of().dateTime(zoneId=S"+05:30", pattern=S"G OOOO"))"#,
        r#"Debug(It.Real.#$of().dateTime(zoneId=S"Nowhere", pattern=S"y"))"#,
        r#"Debug(It.Real.#$of().dateTime(zoneId=S"UTC", pattern=S"j"))"#,
        r#"Debug(It.Real.#$of().dateTime(zoneId=S"UTC", pattern=S"ddd"))"#,
    ]);
    assert_eq!(
        output(&project(Some("Time"), &body)),
        "true\nAD GMT+05:30\nUnknown time-zone ID: Nowhere\nUnknown pattern letter: j\nToo many pattern letters: d\n"
    );
}

#[test]
fn the_console_reaches_streams_arguments_and_the_exit_code() {
    let body = r#"
        mut It console = It.Real.#$of()
        Debug(console.arguments())
        Debug(console.environment(S"GREETING"))
        Debug(console.environment(S"no=such"))
        for i in Range(2I) (S line=console.readLine().val(), console.write(line++S"|"))
        console.write(console.readAll())
        console.writeError(console.readLine().toS())
        console.exitCode(7I)"#;
    let folder = project(Some("Console"), body);
    let mut child = start(&folder, &["--", "-x", "two words"]);
    child.stdin.take().unwrap().write_all(b"one\r\n\nthree\nfour").unwrap();
    let expected = "[\"-x\"; \"two words\"]\n<\"hello\">\n<>\none||three\nfour";
    assert_eq!(finish(child), (Some(7), expected.into(), "<>".into()));
}

const ENDLESS: &str = "var n = 0I, while Bool.true() (Debug(S\"line %n\"), n += 1I)";

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = project(None, ENDLESS);
    let mut child = start(&folder, &[]);
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    assert_eq!(finish(child), (Some(2), String::new(), String::new()));
}

#[test]
fn ctrl_c_ends_the_run_quietly_after_a_whole_line() {
    let folder = project(None, ENDLESS);
    let mut child = start(&folder, &[]);
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.nth(1000).unwrap(), "line 1000");
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    assert!(lines.zip(1001..).all(|(line, number)| line == format!("line {number}")));
    assert_eq!(finish(child), (Some(130), String::new(), String::new()));
}
