//! What the fuzz targets share. `docs/testing.md` says how to run them.

use std::borrow::Cow;
use std::io;

use l42::internal::deployed::{self, Refusal};
use l42::internal::diagnostics::{Diagnostic, Format, render};
use l42::internal::engine::with_stack;
use l42::internal::image;
use l42::internal::library::print;
use l42::internal::syntax::{LoadError, Sources};

/// A project in which the top file, `A.L42` and `Setti.ngs` all hold the same bytes.
pub struct SameFiles<'a>(pub &'a [u8]);

impl Sources for SameFiles<'_> {
    fn root(&self) -> String {
        "This.L42".to_owned()
    }

    fn find(&self, name: &str) -> io::Result<Option<String>> {
        Ok(["A.L42", "Setti.ngs"].contains(&name).then(|| name.to_owned()))
    }

    fn read(&self, _: &str) -> io::Result<Cow<'static, [u8]>> {
        Ok(Cow::Owned(self.0.to_vec()))
    }

    fn url(&self, name: &str) -> String {
        name.to_owned()
    }
}

/// Shows why a file was refused, if it was.
pub fn report<T>(result: Result<T, LoadError>) {
    if let Err(LoadError::Invalid(errors)) = result {
        show(&errors);
    }
}

/// Opens a deployed library. If it is accepted, reads all of the image that the cache would keep.
pub fn reuse(bytes: &[u8]) {
    with_stack(None, || match deployed::open(bytes, "Fuzzed") {
        Ok(cached) => {
            let image = image::decode(cached).expect("an image that was just written decodes");
            print::library(&image.library);
        }
        Err(Refusal::Invalid(errors)) => show(&errors),
        Err(Refusal::NotALibrary | Refusal::NewerFormat(_) | Refusal::Damaged) => {}
    });
}

fn show(errors: &[Diagnostic]) {
    assert!(!errors.is_empty(), "a refusal gives a reason");
    // A line of JSON holds the plain text too.
    render(errors, Format::Json);
}
