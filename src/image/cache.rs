//! The folder of cached files. All that is in it can be built again, so no failure here is an error.
//!
//! A file is written under a temporary name and then renamed, so a reader sees all of it or none.
//! Cached code is trusted, so the folder is private, and a file that others could change is ignored.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, process};

/// The files of other builds are removed once they are this old.
const STALE: Duration = Duration::from_secs(30 * 24 * 60 * 60);
const EXTENSION: &str = "l42cache";

#[derive(Clone)]
pub struct Cache {
    folder: Option<PathBuf>,
}

impl Cache {
    /// The cache in `L42_CACHE_DIR`, or else in the platform's cache folder.
    pub fn from_environment() -> Cache {
        let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let in_home = if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" };
        let platform = || variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(in_home)));
        Cache { folder: variable("L42_CACHE_DIR").or_else(|| Some(platform()?.join("l42"))) }
    }

    pub fn at(folder: &Path) -> Cache {
        Cache { folder: Some(folder.to_owned()) }
    }

    /// What was stored under `name` by this build of the compiler, on a CPU with these features.
    pub fn read(&self, name: &str) -> Option<Vec<u8>> {
        let mut file = File::open(self.path(name)?).ok()?;
        let metadata = file.metadata().ok()?;
        let is_private = metadata.mode() & 0o022 == 0
            && [0, l42_runtime::platform::user_id()].contains(&metadata.uid());
        let mut bytes = Vec::with_capacity(metadata.len() as usize);
        (is_private && file.read_to_end(&mut bytes).is_ok()).then_some(bytes)
    }

    pub fn write(&self, name: &str, bytes: &[u8]) {
        let (Some(folder), Some(path)) = (&self.folder, self.path(name)) else { return };
        let thread = format!("{:?}", std::thread::current().id());
        let thread = thread.trim_matches(|c: char| !c.is_ascii_digit());
        let temporary = path.with_extension(format!("{}-{thread}.{EXTENSION}", process::id()));
        let write = || -> io::Result<()> {
            fs::DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
            let mut file = File::options().write(true).create_new(true).mode(0o600).open(&temporary)?;
            file.write_all(bytes)?;
            fs::rename(&temporary, &path)
        };
        if write().is_err() {
            let _ = fs::remove_file(&temporary);
        }
        remove_stale(folder);
    }

    fn path(&self, name: &str) -> Option<PathBuf> {
        let (build, cpu) = (env!("L42_BUILD"), cpu_features());
        Some(self.folder.as_ref()?.join(format!("{name}-{build}-{cpu:x}.{EXTENSION}")))
    }
}

fn remove_stale(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let age = entry.metadata().and_then(|data| data.modified()).ok().and_then(|t| t.elapsed().ok());
        let path = entry.path();
        if path.extension().is_some_and(|found| found == EXTENSION) && age > Some(STALE) {
            let _ = fs::remove_file(path);
        }
    }
}

/// One bit for each feature that the code generator can use.
fn cpu_features() -> u32 {
    #[cfg(target_arch = "x86_64")]
    let features = {
        use std::is_x86_feature_detected as has;
        let vectors = [has!("ssse3"), has!("sse4.1"), has!("sse4.2"), has!("avx"), has!("avx2")];
        let bits = [has!("popcnt"), has!("lzcnt"), has!("bmi1"), has!("bmi2"), has!("fma")];
        let wide = [has!("avx512f"), has!("avx512vl"), has!("avx512dq"), has!("avx512vbmi")];
        [&vectors[..], &bits, &wide, &[has!("avx512bitalg")]].concat()
    };
    #[cfg(target_arch = "aarch64")]
    let features = {
        use std::arch::is_aarch64_feature_detected as has;
        [has!("lse"), has!("paca"), has!("fp16")]
    };
    features.iter().fold(1, |all, &feature| all << 1 | u32::from(feature))
}
