//! Deployed libraries: one project writes a library, and another reuses or downloads it.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::path::Path;
use std::process::Command;
use std::{fs, thread};

use crate::support::{Project, Run, TOWEL};

/// A module with `Tax.on(I)`, which gives a fifth, and `Tax.#$stamp()`. Never write it again: it
/// stands for what users have stored.
const FORMAT_1: &[u8] = include_bytes!("format-1.bin");

/// Runs a project in which `Main = main` may deploy into `localhost/`.
fn deploy(declarations: &str, main: &str) -> (Project, Run) {
    let project = Project::towel(&format!(
        "Fs = Load:{{reuse [L42.is/FileSystem]}}
        Deploy = Load:{{reuse [L42.is/Deploy]}}
        Deployer = Deploy.with(writer=Fs)
        {declarations}
        Main = {main}"
    ));
    let project =
        project.with("Setti.ngs", "Main = [L42.is/FileSystem]\n").with("localhost/.keep", "");
    let run = project.l42(&["run"]);
    (project, run)
}

fn tax_from(url: &str) -> Project {
    Project::towel(&format!("Tax = Load:{{reuse [{url}]}}\nMain = Debug(Tax.on(50I))"))
}

/// Answers one request, and gives the URL of `Tax` on that server.
fn serve_once(status: &'static str, body: &'static [u8]) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/Tax", listener.local_addr().unwrap());
    thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        BufReader::new(&stream).lines().find(|line| line.as_ref().unwrap().is_empty());
        write!(stream, "HTTP/1.1 {status}\r\nContent-Length: {}\r\n\r\n", body.len()).unwrap();
        stream.write_all(body).unwrap();
    });
    url
}

#[test]
fn a_module_loads_into_the_towel_of_another_project() {
    let (project, run) = deploy(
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
    run.prints("");
    let user = "Tax = Load:{reuse [Tax]}
        Main = (
          Debug(Tax.describe(Tax.Amounts[50I])++S\"!\")
          for (nameFromRoot) in Info(Tax).nesteds() (Debug(nameFromRoot))
          )";
    project
        .with("This.L42", format!("{TOWEL}{user}"))
        .l42(&["run"])
        .prints("tax on [50] is 10!\nAmounts\n");
}

#[test]
fn a_library_that_is_not_closed_is_refused() {
    let (project, run) = deploy(
        r#"Code = Trait:{class method S text() = S"from outside"}"#,
        r#"Deployer.towel(Code(), on=Url"localhost/Open.L42", writer=Fs.Real.#$of())"#,
    );
    run.fails(1, "System.LibraryNotSelfContained");
    assert!(!project.path("localhost/Open.L42").exists());
}

#[test]
fn a_file_of_format_1_opens() {
    tax_from("Tax").with("localhost/Tax.L42", FORMAT_1).l42(&["run"]).prints("10\n");
}

#[test]
fn a_bad_file_gets_a_clear_error() {
    let (mut flipped, mut newer) = (FORMAT_1.to_vec(), FORMAT_1.to_vec());
    (flipped[1000], newer[8]) = (!flipped[1000], 2);
    for (bytes, message) in [
        (&flipped[..], "is damaged"),
        (&FORMAT_1[..500], "is damaged"),
        (&[0xac, 0xed, 0, 5, 0x73][..], "is damaged"),
        (&newer[..], "has format 2, from a newer l42"),
        (&b"A = {}"[..], "is not a deployed library"),
    ] {
        tax_from("Tax").with("localhost/Tax.L42", bytes).l42(&["run"]).fails(3, message);
    }
}

#[test]
fn a_library_has_only_the_permissions_of_its_own_name() {
    let project = Project::towel("Tax = Load:{reuse [Levy]}\nMain = Debug(Tax.#$stamp())");
    let project = project.with("localhost/Levy.L42", FORMAT_1).with("Setti.ngs", "Main = [This]\n");
    project.l42(&["run"]).fails(3, "Main = [This] [Levy]");
    project.with("Setti.ngs", "Main = [Levy]\n").l42(&["run"]).prints("stamped\n");
}

#[test]
fn a_download_happens_once_and_never_offline() {
    let project = tax_from(&serve_once("200 OK", FORMAT_1)).cached_in("cache");
    project.l42(&["run", "--offline"]).fails(2, "downloads are turned off");
    for arguments in [&["run"][..], &["run"], &["run", "--offline"]] {
        project.l42(arguments).prints("10\n");
    }
}

#[test]
fn a_failed_download_gives_the_status() {
    tax_from(&serve_once("404 Not Found", b"")).l42(&["run"]).fails(2, "status 404");
}

/// A copy of `examples/deploy`.
fn example() -> Project {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/deploy");
    let files = ["library/This.L42", "library/Setti.ngs", "application/This.L42"];
    let copy = |project: Project, name| project.with(name, fs::read(source.join(name)).unwrap());
    files.into_iter().fold(Project::empty(), copy)
}

const DEPLOYED: &str = "application/localhost/Temperature.L42";
const FORECAST: &str = "-40 C is -40 F: freezing\n20 C is 68 F: mild\n37 C is 493/5 F: hot\n";

#[test]
fn the_example_deploys_a_module_that_a_second_project_uses() {
    let project = example();
    project.l42(&["run", "application"]).fails(3, "there is no library `Temperature`");
    project.l42(&["run", "library"]).prints(&format!("Deployed ../{DEPLOYED}\n"));
    fs::remove_dir_all(project.path("library")).unwrap();
    project.l42(&["run", "application"]).prints(FORECAST);
}

#[test]
fn a_deployment_that_is_killed_midway_leaves_the_old_file_whole() {
    let project = example();
    assert_eq!(project.l42(&["run", "library"]).code, 0);
    let old = fs::read(project.path(DEPLOYED)).unwrap();
    let source = fs::read_to_string(project.path("library/This.L42")).unwrap();
    let project = project.with("library/This.L42", source.replace("mild", "fair"));

    // The system kills a process whose file grows past this limit, of 512 or 1,024 bytes.
    let script =
        format!("ulimit -c 0; ulimit -f 1; exec '{}' run library", env!("CARGO_BIN_EXE_l42"));
    let mut limited = Command::new("sh");
    limited.args(["-c", &script]).current_dir(project.path("."));
    // No cache can be made under a file, so the library is the only file that it writes.
    let no_cache = project.path("library/This.L42/cache");
    let status = limited.env("L42_CACHE_DIR", no_cache).output().unwrap().status;
    assert_eq!(status.code(), None);
    let files = fs::read_dir(project.path("application/localhost")).unwrap();
    let sizes: Vec<_> = files.map(|file| file.unwrap().metadata().unwrap().len()).collect();
    assert!(sizes.contains(&512) || sizes.contains(&1024), "no half-written draft in {sizes:?}");
    assert_eq!(fs::read(project.path(DEPLOYED)).unwrap(), old);
    project.l42(&["run", "application"]).prints(FORECAST);

    assert_eq!(project.l42(&["run", "library"]).code, 0);
    project.l42(&["run", "application"]).prints(&FORECAST.replace("mild", "fair"));
}
