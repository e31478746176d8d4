//! What a terminal shows: the REPL, the progress line and completion in Bash.

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use crate::support::Project;

/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

/// Bash in the folder of a project, under a tmux server of its own.
struct Terminal(Project);

impl Terminal {
    fn open(project: Project) -> Terminal {
        let terminal = Terminal(project);
        let shell = "PS1='$ ' HISTFILE= exec bash --norc";
        terminal.tmux(&["-f", "/dev/null", "new-session", "-d", "-x", "100", "-y", "50", shell]);
        terminal.await_end("$");
        terminal
    }

    fn tmux(&self, arguments: &[&str]) -> String {
        let folder = Path::new(env!("CARGO_BIN_EXE_l42")).parent().unwrap();
        let output = Command::new("tmux")
            .args(["-S", "socket"])
            .args(arguments)
            .current_dir(self.0.path(""))
            .env("PATH", format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()))
            .env("L42_CACHE_DIR", self.0.path("cache"))
            .env("SHELL", "/bin/sh")
            .env_remove("TMUX")
            .output()
            .expect("`tmux` must be on the PATH");
        String::from_utf8(output.stdout).unwrap()
    }

    /// Each of `keys` is text, or a key as tmux names it. Gives the screen once it shows `end` last.
    fn press(&self, keys: &[&str], end: &str) -> String {
        self.tmux(&[&["send-keys"], keys].concat());
        self.await_end(end)
    }

    fn await_end(&self, end: &str) -> String {
        let start = Instant::now();
        loop {
            let screen = self.tmux(&["capture-pane", "-p"]);
            if screen.trim_end().ends_with(end) {
                return screen;
            }
            assert!(start.elapsed() < PATIENCE, "wanted {end:?} last in\n{screen}");
            std::thread::sleep(Duration::from_millis(50));
        }
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.tmux(&["kill-server"]);
    }
}

#[test]
fn the_repl_keeps_its_history_for_the_next_session() {
    let terminal = Terminal::open(Project::empty());
    terminal.press(&["l42 repl", "Enter"], "ends the session.\n42>");
    terminal.press(&["(6I", "Enter"], "...");
    terminal.press(&["*7I)", "Enter"], "\n42\n42>");
    terminal.press(&["C-d"], "$");
    terminal.press(&["clear; l42 repl", "Enter"], "ends the session.\n42>");
    terminal.press(&["Up", "Enter"], "*7I)\n42\n42>");
}

#[test]
fn an_interruption_of_the_repl_loses_no_class_and_repeats_no_main() {
    let terminal = Terminal::open(Project::empty());
    terminal.press(&["l42 repl", "Enter"], "42>");
    terminal.press(&["P = Data:{I x}  Main = Debug(6I*7I)", "Enter"], "\n42\n42>");
    for _ in 0..2 {
        terminal.press(&["(Debug(3I+4I) loop void)", "Enter"], "\n7");
        terminal.press(&["C-c"], "Interrupted.\n42>");
    }
    terminal.press(&["P(x=1I)", "Enter"], "\nP(x=1)\n42>");
}

#[test]
fn a_slow_metaprogram_shows_a_progress_line() {
    let project = Project::towel("Slow = (Debug(S\"ok\") while Bool.true() (void) {})");
    let screen = Terminal::open(project).press(&["l42 run", "Enter"], "Compiling Slow...");
    assert_eq!(screen.trim_end(), "$ l42 run\nok\nCompiling Slow...");
}

#[test]
fn the_progress_line_gives_way_to_output() {
    // The cache is empty, so a line says that the standard library is being compiled.
    let terminal = Terminal::open(Project::towel("Main = Debug(S\"ok\")"));
    assert_eq!(terminal.press(&["l42 run", "Enter"], "ok\n$").trim_end(), "$ l42 run\nok\n$");
}

#[test]
fn bash_completes_commands_and_options() {
    let terminal = Terminal::open(Project::empty());
    terminal.press(&["source <(l42 completions bash); echo ready", "Enter"], "ready\n$");
    terminal.press(&["l42 te", "Tab", "--jun", "Tab"], "$ l42 test --junit");
}
