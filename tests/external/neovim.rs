//! The language server, driven by headless Neovim through `editors/neovim`.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::support::Project;

const TOP: &str = r#"reuse [AdamsTowel]
Point = Data:{...}
Main = (
  start = Point(x=1I, y=2I)
  Debug(S"from %start: %start.norm()")
  )
"#;
const POINT: &str = "I x
I y
@{The distance from the origin.}
method I norm() = this.x()+this.y()
";

/// What Neovim shows after one of the actions of `neovim.lua`.
fn after(action: &str) -> String {
    let project = Project::new(TOP).with("Point.L42", POINT);
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let set_up = "lua vim.opt.runtimepath:append(vim.env.L42_PLUGIN) vim.g.l42_path = vim.env.L42";
    let output = Command::new("nvim")
        .args(["--headless", "--clean", "-n", "--cmd", set_up, "This.L42", "-S"])
        .arg(root.join("tests/external/neovim.lua"))
        .current_dir(project.path(""))
        .env("HOME", project.path("home"))
        .env("L42", env!("CARGO_BIN_EXE_l42"))
        .env("L42_ACTION", action)
        .env("L42_CACHE_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"))
        .env("L42_PLUGIN", root.join("editors/neovim"))
        .stdin(Stdio::null())
        .output()
        .expect("`nvim` must be on the PATH");
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn diagnostics_come_and_go_with_edits() {
    let error = "5:17 there is no variable `strat` here\nhelp: did you mean `start`?";
    assert_eq!(after("diagnostics"), format!("[{error}]\n[]"));
}

#[test]
fn hover_shows_the_type_and_the_doc() {
    let shown = after("hover");
    assert!(shown.contains("method I norm()\n"), "{shown}");
    assert!(shown.ends_with("The distance from the origin."), "{shown}");
}

#[test]
fn definition_jumps_to_another_file() {
    assert_eq!(after("definition"), "Point.L42: method I norm() = this.x()+this.y()");
}

#[test]
fn completion_offers_generated_methods() {
    assert_eq!(after("completion"), "method Point with(I x)\nmethod Point with(I y)");
}

#[test]
fn the_outline_lists_the_classes() {
    assert_eq!(after("outline"), "[Class] Point\n[Function] Main");
}

#[test]
fn formatting_restores_the_layout() {
    assert_eq!(after("formatting"), TOP);
}

#[test]
fn strings_are_highlighted() {
    assert_eq!(after("highlighting"), "Constant");
}
