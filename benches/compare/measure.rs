//! The time and peak memory of one process.

use std::ffi::OsString;
use std::fmt;
use std::io::{Read, Seek};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

use crate::Result;

/// A process, and what it must print.
#[derive(Clone)]
pub struct Job {
    /// The program, then its arguments.
    pub words: Vec<OsString>,
    pub folder: PathBuf,
    pub expected: String,
    /// The value of `L42_CACHE_DIR`. Without one, the whole environment is empty.
    pub cache: Option<PathBuf>,
    /// Whether the job takes too long to be repeated.
    pub once: bool,
}

#[derive(Clone, Copy)]
pub struct Sample {
    pub seconds: f64,
    /// The peak resident set.
    pub megabytes: f64,
}

impl Job {
    /// Runs the process. It must succeed and print what is expected.
    pub fn run(&self) -> Result<Sample> {
        // Files, since a full pipe would block the process while nothing reads it.
        let (mut output, mut errors) = (tempfile::tempfile()?, tempfile::tempfile()?);
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]).current_dir(&self.folder);
        match &self.cache {
            Some(cache) => command.env("L42_CACHE_DIR", cache),
            None => command.env_clear(),
        };
        command.stdin(Stdio::null()).stdout(output.try_clone()?).stderr(errors.try_clone()?);

        let start = Instant::now();
        let usage = command.spawn().map_err(|error| format!("`{self}`: {error}"))?.wait4()?;
        let seconds = start.elapsed().as_secs_f64();

        if !usage.status.success() {
            return Err(format!("`{self}`: {}\n{}", usage.status, contents(&mut errors)?).into());
        }
        let (printed, expected) = (contents(&mut output)?, &self.expected);
        if printed != *expected {
            return Err(format!("`{self}` printed\n{printed}instead of\n{expected}").into());
        }
        Ok(Sample { seconds, megabytes: usage.rusage.maxrss as f64 / f64::from(1 << 20) })
    }
}

/// The fastest of `runs` runs of each job. The jobs take turns, so that all meet the same noise.
pub fn race(jobs: &[Job], runs: u32) -> Result<Vec<Sample>> {
    let mut best = jobs.iter().map(Job::run).collect::<Result<Vec<_>>>()?;
    for _ in 1..runs {
        for (job, best) in jobs.iter().zip(&mut best).filter(|(job, _)| !job.once) {
            *best = best.faster(job.run()?);
        }
    }
    Ok(best)
}

impl Sample {
    pub fn faster(self, other: Sample) -> Sample {
        if other.seconds < self.seconds { other } else { self }
    }

    /// The time, in a unit that suits it.
    pub fn time(self) -> String {
        match self.seconds {
            ..0.005 => format!("{:.2} ms", self.seconds * 1e3),
            ..0.1 => format!("{:.1} ms", self.seconds * 1e3),
            ..1.0 => format!("{:.0} ms", self.seconds * 1e3),
            _ => format!("{:.2} s", self.seconds),
        }
    }
}

impl fmt::Display for Sample {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(&format!("{}, {:.0} MB", self.time(), self.megabytes))
    }
}

impl fmt::Display for Job {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let words: Vec<_> = self.words.iter().map(|word| word.to_string_lossy()).collect();
        out.write_str(&words.join(" "))
    }
}

fn contents(file: &mut std::fs::File) -> Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
