//! Projects in temporary folders, and what `l42` says about them.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

pub const TOWEL: &str = "reuse [L42.is/AdamsTowel]\n";

pub struct Project {
    folder: TempDir,
    cache: PathBuf,
}

#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Project {
    pub fn empty() -> Project {
        let cache = Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache");
        Project { folder: TempDir::new().unwrap(), cache }
    }

    /// A project whose `This.L42` is `text`.
    pub fn new(text: &str) -> Project {
        Project::empty().with("This.L42", text)
    }

    /// The same, after a first line that reuses the standard library.
    pub fn towel(text: &str) -> Project {
        Project::new(&format!("{TOWEL}{text}"))
    }

    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Project {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    /// Gives the project a cache of its own, in the folder `name`.
    pub fn cached_in(self, name: &str) -> Project {
        Project { cache: self.path(name), ..self }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_l42"));
        command.args(arguments).current_dir(self.folder.path()).env("L42_CACHE_DIR", &self.cache);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn l42(&self, arguments: &[&str]) -> Run {
        self.l42_with_input(arguments, "")
    }

    pub fn l42_with_input(&self, arguments: &[&str], input: &str) -> Run {
        let mut child = self.command(arguments).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let (out, err) = (text(output.stdout), text(output.stderr));
        Run { code: output.status.code().unwrap_or_else(|| panic!("a signal: {err}")), out, err }
    }
}

impl Run {
    /// Requires success, with exactly this output and nothing on standard error.
    #[track_caller]
    pub fn prints(&self, expected: &str) {
        assert_eq!((self.code, self.out.as_str(), self.err.as_str()), (0, expected, ""));
    }

    /// Requires the exit code `code`, and `part` somewhere in standard error.
    #[track_caller]
    pub fn fails(&self, code: i32, part: &str) {
        assert!(self.code == code && self.err.contains(part), "wanted {code}, {part}: {self:#?}");
    }
}
