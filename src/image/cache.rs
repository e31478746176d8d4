//! The folder of cached files. All that is in it can be built again, so no failure here is an error.
//!
//! A file is written under a temporary name and then renamed, so a reader sees all of it or none.
//! Cached code is trusted, so the folder is private, and a file that others could change is ignored.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Read, Write};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, process};

use l42_codegen::cpu_features;

use super::checksum;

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
        let variable =
            |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let in_home = if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" };
        let platform =
            || variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(in_home)));
        Cache { folder: variable("L42_CACHE_DIR").or_else(|| Some(platform()?.join("l42"))) }
    }

    pub fn in_folder(folder: PathBuf) -> Cache {
        Cache { folder: Some(folder) }
    }

    /// What was stored under `name` by this build of the compiler, on a CPU with these features.
    pub fn read(&self, name: &str) -> Option<Vec<u8>> {
        self.read_file(&built(name))
    }

    pub fn write(&self, name: &str, bytes: &[u8]) {
        self.write_file(&built(name), bytes);
        self.folder.as_deref().into_iter().for_each(remove_stale);
    }

    /// What was downloaded from the URL with the hash `url`, by any build.
    pub fn read_download(&self, url: u64) -> Option<Vec<u8>> {
        let mut bytes = self.read_file(&format!("download-{url:016x}"))?;
        let sum = bytes.split_off(bytes.len().checked_sub(8)?);
        (sum == checksum(&bytes).to_le_bytes()).then_some(bytes)
    }

    pub fn write_download(&self, url: u64, bytes: &[u8]) {
        if self.read_download(url).is_none_or(|old| old != bytes) {
            let bytes = [bytes, &checksum(bytes).to_le_bytes()].concat();
            self.write_file(&format!("download-{url:016x}"), &bytes);
        }
    }

    /// Stores a source file of this build for an editor to open, and gives its path.
    pub fn write_source(&self, name: &str, text: &str) -> Option<PathBuf> {
        let is_inside = name.split('/').all(|part| !matches!(part, "" | ".."));
        let path = self.folder.as_ref().filter(|_| is_inside)?.join("sources").join(name);
        fs::DirBuilder::new().recursive(true).mode(0o700).create(path.parent()?).ok()?;
        fs::write(&path, text).ok()?;
        std::path::absolute(path).ok()
    }

    /// The path for a file of another kind than ours, in a folder that exists.
    pub fn file(&self, name: &str) -> Option<PathBuf> {
        let folder = self.folder.as_ref()?;
        fs::DirBuilder::new().recursive(true).mode(0o700).create(folder).ok()?;
        Some(folder.join(name))
    }

    fn read_file(&self, name: &str) -> Option<Vec<u8>> {
        let mut file = File::open(self.folder.as_ref()?.join(name)).ok()?;
        let metadata = file.metadata().ok()?;
        let is_private = metadata.mode() & 0o022 == 0
            && [0, l42_runtime::platform::user_id()].contains(&metadata.uid());
        let mut bytes = Vec::with_capacity(metadata.len() as usize);
        (is_private && file.read_to_end(&mut bytes).is_ok()).then_some(bytes)
    }

    fn write_file(&self, name: &str, bytes: &[u8]) {
        let _ = self.file(name).map(|path| replace(&path, 0o600, |file| file.write_all(bytes)));
    }
}

/// Puts what `write` writes at `path` in one step, as a new file with the permissions `mode`.
pub fn replace(
    path: &Path,
    mode: u32,
    write: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<()> {
    let unique = RandomState::new().hash_one(process::id());
    let temporary = path.with_file_name(format!(".{unique:016x}.{EXTENSION}"));
    let mut file = File::options().write(true).create_new(true).mode(mode).open(&temporary)?;
    write(&mut file).and_then(|()| fs::rename(&temporary, path)).inspect_err(|_| {
        let _ = fs::remove_file(&temporary);
    })
}

fn built(name: &str) -> String {
    format!("{name}-{}-{:x}.{EXTENSION}", env!("L42_BUILD"), cpu_features())
}

fn remove_stale(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let age =
            entry.metadata().and_then(|data| data.modified()).ok().and_then(|t| t.elapsed().ok());
        let path = entry.path();
        if path.extension().is_some_and(|found| found == EXTENSION) && age > Some(STALE) {
            let _ = fs::remove_file(path);
        }
    }
}
