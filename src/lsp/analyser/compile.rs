//! Compiles the project from the editor's texts, and reports its diagnostics.

use std::borrow::Cow;
use std::io;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::emit;
use super::facts::Facts;
use crate::diagnostics::{self, Diagnostic};
use crate::engine;
use crate::image::cache::Cache;
use crate::library::{Expr, ExprKind};
use crate::lsp::{ERROR, INFORMATION, Reach, diagnostic, positions};
use crate::names::Place;
use crate::program::Program;
use crate::project::Project;
use crate::source::Span;
use crate::syntax::{Folder, Sources};
use crate::top::{Failure, Observer, standalone};

/// `None` if the project does not load.
pub fn compile(task: &Value) -> Option<Facts> {
    let root = Path::new(task["root"].as_str()?);
    let sources = Overlay { folder: Folder::of_file(root), documents: &task["documents"] };
    let mut watcher = Watcher {
        mains: Vec::new(),
        location: positions::start_of(&sources.url(&sources.root())),
        refused: false,
    };
    let folder = sources.folder.path();
    let (compiled, failure) = match Project::read(&sources, folder, Cache::from_environment(), true)
    {
        Ok(mut project) => {
            let report = project.run(engine::Options::silent(), &mut watcher);
            (Some((project, report.program)), report.result.err())
        }
        Err(failure) => (None, Some(failure)),
    };
    let reach = match (&compiled, &failure) {
        (None, _) => Reach::Nothing,
        (_, Some(_)) if !watcher.refused => Reach::Part,
        _ => Reach::All,
    };
    let diagnostics = match failure {
        None => Vec::new(),
        Some(Failure::Io(message)) => vec![diagnostic(&watcher.location, ERROR, &message)],
        Some(Failure::Uncaught(error)) => vec![match error.refusal() {
            Some(refusal) => watcher.convert(&refusal),
            None => diagnostic(&watcher.location, ERROR, &error.to_string()),
        }],
        Some(Failure::Compile(errors)) => {
            errors.iter().map(|error| watcher.convert(error)).collect()
        }
    };
    emit(&json!({ "diagnostics": diagnostics, "reach": reach as u8 }));
    compiled
        .map(|(project, program)| Facts::collect(program, folder, project.top(), &watcher.mains))
}

/// The files on disk, but the open ones as the editor has them.
struct Overlay<'a> {
    folder: Folder,
    documents: &'a Value,
}

impl Overlay<'_> {
    fn open(&self, name: &str, key: &str) -> Option<&str> {
        let path: PathBuf = self.folder.path().join(name);
        self.documents[path.to_str()?][key].as_str()
    }
}

impl Sources for Overlay<'_> {
    fn root(&self) -> String {
        self.folder.root()
    }

    fn find(&self, name: &str) -> io::Result<Option<String>> {
        if self.open(name, "text").is_some() {
            Ok(Some(name.into()))
        } else {
            self.folder.find(name)
        }
    }

    fn read(&self, name: &str) -> io::Result<Cow<'static, [u8]>> {
        self.open(name, "text").map_or_else(|| self.folder.read(name), |t| Ok(Vec::from(t).into()))
    }

    fn url(&self, name: &str) -> String {
        self.open(name, "uri").map_or_else(|| self.folder.url(name), str::to_owned)
    }
}

struct Watcher {
    /// Each main that was checked, and the place that it defines.
    mains: Vec<(Place, Expr)>,
    /// The metaprogram that started last, or else the start of the top file.
    location: Value,
    /// Compilation stopped at a `#$` call.
    refused: bool,
}

impl Observer for Watcher {
    fn main(&mut self, _: &Program, place: Place, main: &Expr) {
        self.mains.push((place, main.clone()));
    }

    fn runs_void(&self, _: Place) -> bool {
        false
    }

    fn finished(&mut self, program: &Program) -> Result<(), Vec<Diagnostic>> {
        standalone::type_all(program)
    }

    fn before_running(&mut self, main: &Expr, source: Span) -> diagnostics::Result<()> {
        let mut effect = None;
        main.walk(&mut |expr| match &expr.kind {
            ExprKind::Call(call) if call.selector.is_effectful() => {
                effect = effect.or(Some(expr.span))
            }
            _ => {}
        });
        self.refused = effect.is_some();
        if let Some(span) = effect {
            return Err(Diagnostic::new(span, "the editor checks nothing after this `#$` call")
                .note("the class depends on its result, and opening a file never makes such a call")
                .help("run `l42 check` to check the rest"));
        }
        self.location = location(source).unwrap_or_else(|| self.location.take());
        emit(&json!({ "running": self.location }));
        Ok(())
    }
}

impl Watcher {
    fn convert(&self, error: &Diagnostic) -> Value {
        let notes = error.notes.iter().map(|note| format!("\nnote: {note}"));
        let help = error.help.iter().map(|help| format!("\nhelp: {help}"));
        let message = error.title.clone() + &notes.chain(help).collect::<String>();
        let severity = if self.refused { INFORMATION } else { ERROR };
        let place = location(error.span).unwrap_or_else(|| self.location.clone());
        let mut converted = diagnostic(&place, severity, &message);
        let labels = error.labels.iter().filter_map(|(span, text)| {
            Some(json!({ "location": location(*span)?, "message": text }))
        });
        converted["diagnostic"]["relatedInformation"] = labels.collect();
        converted
    }
}

/// The first line of `span`, if that is in the user's source.
fn location(span: Span) -> Option<Value> {
    let file = span.file.get().filter(|file| !file.embedded && file.url.starts_with("file:"))?;
    let line = file.text.get(span.range())?.split('\n').next()?;
    let start = span.start as usize;
    Some(
        json!({ "uri": file.url, "range": positions::range(&file.text, start..start + line.len()) }),
    )
}
