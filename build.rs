//! Embeds `stdlib/`, and names the build by a hash of its sources, which keys the cache.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let root = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    let mut hasher = DefaultHasher::new();
    (env::var("CARGO_PKG_VERSION")?, env::var("TARGET")?).hash(&mut hasher);
    let mut embedded = String::from("&[\n");
    for folder in ["src", "stdlib", "codegen/src", "runtime/src"] {
        // A published package has the other crates as dependencies, fixed by its version.
        if !root.join(folder).is_dir() {
            continue;
        }
        println!("cargo::rerun-if-changed={folder}");
        for file in files(&root.join(folder))? {
            let name = file.strip_prefix(root.join(folder))?;
            (name, fs::read(&file)?).hash(&mut hasher);
            if folder == "stdlib" && file.extension().is_some_and(|extension| extension == "L42") {
                embedded += &format!("({name:?}, include_str!({file:?})),\n");
            }
        }
    }
    fs::write(Path::new(&env::var("OUT_DIR")?).join("stdlib.rs"), embedded + "]")?;
    println!("cargo::rustc-env=L42_BUILD={:016x}", hasher.finish());
    Ok(())
}

/// The files under `folder`, sorted.
fn files(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() { found.extend(files(&path)?) } else { found.push(path) }
    }
    found.sort();
    Ok(found)
}
