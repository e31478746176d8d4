//! The contenders: which are installed, and how each builds and runs a benchmark's folder.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use crate::Result;
use crate::measure::Job;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Contender {
    L42,
    C,
    Java,
    Reference,
}

impl Contender {
    pub const ALL: [Contender; 4] =
        [Contender::L42, Contender::C, Contender::Java, Contender::Reference];

    pub fn name(self) -> &'static str {
        match self {
            Contender::L42 => "l42",
            Contender::C => "C",
            Contender::Java => "Java",
            Contender::Reference => "reference",
        }
    }
}

pub struct Toolchains {
    l42: PathBuf,
    /// The version of `gcc`.
    gcc: Option<String>,
    /// The version of `javac`.
    java: Option<String>,
    reference: Option<PathBuf>,
    /// Holds all that is built, and the cache of l42.
    scratch: TempDir,
}

impl Toolchains {
    /// Looks for each toolchain, with a note on those that are missing.
    pub fn find(l42: &Path) -> Result<Toolchains> {
        let reference = match std::env::var_os("L42_REFERENCE") {
            Some(launcher) => Some(anchored(Path::new(&launcher))?),
            None => None,
        };
        let toolchains = Toolchains {
            l42: anchored(l42)?,
            gcc: version("gcc"),
            java: version("java").and(version("javac")),
            reference,
            scratch: tempfile::tempdir()?,
        };
        for (contender, reason) in [
            (Contender::C, "`gcc` is not installed"),
            (Contender::Java, "no JDK is installed"),
            (Contender::Reference, "L42_REFERENCE does not name its launcher"),
        ] {
            if !toolchains.has(contender) {
                eprintln!("note: skipping {}: {reason}", contender.name());
            }
        }
        Ok(toolchains)
    }

    /// The installed contenders, l42 first.
    pub fn contenders(&self) -> impl Iterator<Item = Contender> {
        Contender::ALL.into_iter().filter(|&contender| self.has(contender))
    }

    /// The hardware and the versions.
    pub fn describe(&self) -> String {
        let processors = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let model = processors.lines().find(|line| line.starts_with("model name"));
        let model = model.and_then(|line| line.split_once(": "));
        let model = model.map_or(std::env::consts::ARCH, |(_, model)| model);
        let mut parts = vec![format!("{model}, {} cores", cores())];
        parts.extend([&self.gcc, &self.java].into_iter().flatten().cloned());
        parts.join("; ")
    }

    /// A new empty folder, which is removed at the end of the run.
    pub fn new_folder(&self) -> Result<PathBuf> {
        Ok(tempfile::tempdir_in(&self.scratch)?.keep())
    }

    /// A copy of a benchmark's folder, so that nothing is built in the repository.
    pub fn copy(&self, source: &Path) -> Result<PathBuf> {
        let copy = self.new_folder()?;
        copy_contents(source, &copy)?;
        Ok(copy)
    }

    /// The job that runs `folder` on l42.
    pub fn l42(&self, folder: &Path) -> Result<Job> {
        self.job(folder, vec![self.l42.clone().into(), "run".into(), folder.into()])
    }

    /// The job that runs what `l42 build` makes of `folder`, with no sources and no environment.
    pub fn executable(&self, folder: &Path) -> Result<Job> {
        let (sources, home) = (self.copy(folder)?, self.new_folder()?);
        let (job, executable) = (self.l42(&sources)?, home.join("built"));
        let words =
            vec![self.l42.clone().into(), "build".into(), "-o".into(), (&executable).into()];
        Job { words, expected: String::new(), ..job.clone() }.run()?;
        fs::remove_dir_all(sources)?;
        Ok(Job { words: vec![executable.into()], folder: home, cache: None, ..job })
    }

    /// Builds the version of `folder` that `contender` runs. `None` if there is none.
    pub fn prepare(&self, contender: Contender, folder: &Path) -> Result<Option<Job>> {
        let job = match (contender, &self.reference) {
            (Contender::L42, _) => self.l42(folder)?,
            (Contender::C, _) if self.has(contender) && folder.join("twin.c").exists() => {
                let mut words = vec!["-O2", "-ffp-contract=off", "twin.c", "-o", "twin", "-lm"];
                let needs_gmp = fs::read_to_string(folder.join("twin.c"))?.contains("gmp.h");
                words.extend(needs_gmp.then_some("-lgmp"));
                match build("gcc", &words, folder) {
                    Err(_) if needs_gmp => {
                        eprintln!("note: skipping a C program that needs GMP (libgmp-dev)");
                        return Ok(None);
                    }
                    built => built?,
                }
                self.job(folder, vec![folder.join("twin").into()])?
            }
            (Contender::Java, _) if self.has(contender) && folder.join("Twin.java").exists() => {
                build("javac", &["Twin.java"], folder)?;
                self.job(folder, ["java", "-cp", ".", "Twin"].map(OsString::from).into())?
            }
            (Contender::Reference, Some(launcher)) => {
                Job { once: true, ..self.job(folder, vec![launcher.into(), folder.into()])? }
            }
            _ => return Ok(None),
        };
        Ok(Some(job))
    }

    fn has(&self, contender: Contender) -> bool {
        match contender {
            Contender::L42 => true,
            Contender::C => self.gcc.is_some(),
            Contender::Java => self.java.is_some(),
            Contender::Reference => self.reference.is_some(),
        }
    }

    fn job(&self, folder: &Path, words: Vec<OsString>) -> Result<Job> {
        let expected = fs::read_to_string(folder.join("expected.txt"))
            .map_err(|error| format!("expected.txt: {error}"))?;
        let cache = Some(self.scratch.path().join("cache"));
        Ok(Job { words, folder: folder.into(), expected, cache, once: false })
    }
}

/// How many processors this process may use.
pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// The first line of `program --version`, if it runs.
pub fn version(program: &str) -> Option<String> {
    let output = Command::new(program).arg("--version").output().ok()?;
    let line = String::from_utf8_lossy(&output.stdout).lines().next()?.to_owned();
    output.status.success().then_some(line)
}

/// Jobs run in other folders, so a relative path is made absolute. A bare name is left to `PATH`.
fn anchored(program: &Path) -> Result<PathBuf> {
    if program.components().count() == 1 {
        return Ok(program.into());
    }
    Ok(program.canonicalize().map_err(|error| format!("{}: {error}", program.display()))?)
}

fn build(compiler: &str, arguments: &[&str], folder: &Path) -> Result<()> {
    let output = Command::new(compiler).args(arguments).current_dir(folder).output()?;
    if output.status.success() {
        return Ok(());
    }
    Err(format!("`{compiler}` failed\n{}", String::from_utf8_lossy(&output.stderr)).into())
}

fn copy_contents(source: &Path, target: &Path) -> Result<()> {
    for entry in fs::read_dir(source).map_err(|error| format!("{}: {error}", source.display()))? {
        let entry = entry?;
        let copy = target.join(entry.file_name());
        if entry.file_type()?.is_dir() {
            fs::create_dir(&copy)?;
            copy_contents(&entry.path(), &copy)?;
        } else {
            fs::copy(entry.path(), copy)?;
        }
    }
    Ok(())
}
