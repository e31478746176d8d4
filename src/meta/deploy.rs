//! The operators that turn a library into a file that `reuse` can read.

use l42_runtime::base64;

use super::{Context, Failure, Result};
use crate::deployed::{self, location};
use crate::diagnostics::{self, Format};
use crate::library::Lib;

/// The file of `library`, in Base64. Positions in it are shown under `url`.
pub fn to_base64(library: &Lib, url: &str) -> Result<String> {
    Ok(base64::encode(&package(library, url)?))
}

/// Makes `library` the local library `name` of the project.
pub fn store_locally(context: &Context, library: &Lib, name: &str, url: &str) -> Result<()> {
    let path = location::local_file(context.program.folder(), name);
    deployed::store(&path, &package(library, url)?)
        .map_err(|error| Failure::new(format!("Cannot write {}: {error}", path.display())))
}

/// The refusal of an operator that needs Java.
pub fn no_jar(url: &str) -> Result<String> {
    Err(Failure::new(format!("{url} cannot be deployed: l42 does not make jar files")))
}

fn package(library: &Lib, url: &str) -> Result<Vec<u8>> {
    deployed::package(library, url)
        .map_err(|errors| Failure::new(diagnostics::render(&errors, Format::Plain)))
}
