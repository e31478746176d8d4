//! Plugins: what runs a native method that is not `trusted:`. `docs/plugins.md` is the manual.
//!
//! The plugin of a name is the first of these that exists: a Rust function that the embedding
//! program gave, the command in `Setti.ngs`, or a JVM for the method's own Java code. A process
//! starts at its first call, serves one call at a time, and starts anew after it has failed.

mod declaration;
mod java;
mod process;
mod protocol;

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use l42_runtime::Runtime;
use l42_runtime::plugin::{self, Failure, Form, Method, Value};
use rustc_hash::FxHashMap;

pub use self::declaration::{Declaration, is_plugin_name};
use self::java::{Jdk, Scratch};
use self::process::Process;
use crate::names::lock;

/// How long a command has for a call, unless the method says otherwise. One that forgets to flush
/// its reply would else hang the program without a word.
const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(60);

/// The words of each plugin's command, by its name.
pub type Commands = Vec<(String, Vec<String>)>;

/// A plugin inside this process.
pub type Function = Arc<dyn Fn(&Method, &[Value]) -> Result<Value, String> + Send + Sync>;

/// The plugins of one run.
pub struct Plugins {
    /// Where processes run.
    folder: PathBuf,
    functions: Vec<(String, Function)>,
    commands: Commands,
    jdk: OnceLock<Option<Jdk>>,
    running: Mutex<FxHashMap<String, Arc<Mutex<Option<Running>>>>>,
}

/// The process is dropped before the files that it uses.
struct Running {
    process: Process,
    _files: Option<Scratch>,
}

enum Server<'a> {
    Function(&'a Function),
    Command(&'a [String]),
    Java(&'a Jdk),
}

impl Plugins {
    pub fn new(
        folder: &Path,
        commands: Commands,
        functions: Vec<(String, Function)>,
    ) -> Arc<Plugins> {
        let (folder, (jdk, running)) = (folder.to_owned(), Default::default());
        Arc::new(Plugins { folder, functions, commands, jdk, running })
    }

    /// Ends every process.
    pub fn stop(&self) {
        let all = std::mem::take(&mut *lock(&self.running));
        for mut running in all.into_values().filter_map(|slot| lock(&slot).take()) {
            running.process.finish();
        }
    }

    fn server(&self, method: &Method) -> Option<Server<'_>> {
        if let Some((_, function)) = self.functions.iter().rfind(|(name, _)| *name == method.plugin)
        {
            return Some(Server::Function(function));
        }
        match self.commands.iter().find(|(name, _)| *name == method.plugin) {
            Some((_, words)) => Some(Server::Command(words)),
            None if method.code.is_empty() => None,
            None => self.jdk.get_or_init(Jdk::find).as_ref().map(Server::Java),
        }
    }

    /// Calls the process of `method`, which `start` starts if it is not running. The outer error is
    /// the failure of the process itself.
    fn ask(
        &self,
        method: &Method,
        arguments: &[Value],
        default_limit: Option<Duration>,
        start: impl FnOnce() -> Result<Running, String>,
    ) -> Result<Result<Value, Failure>, String> {
        let slot = lock(&self.running).entry(method.plugin.clone()).or_default().clone();
        let mut slot = lock(&slot);
        let limit = declaration::time_limit(&method.options, default_limit);
        let reply = slot.take().map_or_else(start, Ok).and_then(|mut running| {
            let reply = running.process.call(method, arguments, limit)?;
            *slot = Some(running);
            Ok(reply)
        });
        reply.map_err(|event| format!("the plugin `{}` {event}", method.plugin))
    }

    fn start(
        &self,
        mut command: Command,
        files: Option<Scratch>,
        runtime: &Arc<Runtime>,
    ) -> Result<Running, String> {
        match Process::start(command.current_dir(&self.folder), Arc::downgrade(runtime)) {
            Ok(process) => Ok(Running { process, _files: files }),
            Err(error) => Err(format!("cannot start {}: {error}", command.get_program().display())),
        }
    }

    /// A program with a `/` in its name is in the project; any other is on the `PATH`.
    fn command(&self, words: &[String]) -> Command {
        let (name, arguments) = words.split_first().expect("the settings have no empty command");
        let inside = name.contains('/').then(|| std::path::absolute(self.folder.join(name)).ok());
        let mut command = Command::new(inside.flatten().unwrap_or(name.into()));
        command.args(arguments);
        command
    }
}

impl plugin::Plugins for Plugins {
    fn serves(&self, method: &Method) -> Result<(), String> {
        let Method { plugin, name, code, .. } = method;
        self.server(method).map(drop).ok_or_else(|| {
            let jdk = if code.is_empty() { "" } else { "there is no JDK on the PATH, and " };
            format!(
                "`{name}` ran its 42 body, since {jdk}`Setti.ngs` has no line such as \
                 `plugin {plugin} = \"python3\" \"{plugin}.py\"`"
            )
        })
    }

    fn call(
        &self,
        runtime: &Arc<Runtime>,
        method: &Method,
        arguments: Vec<Value>,
    ) -> Result<Value, Failure> {
        let Method { plugin, name, result_path, .. } = method;
        match self.server(method).expect("a plugin serves the method") {
            Server::Java(jdk) => java::call(method, || {
                self.ask(method, &arguments, None, || {
                    let (command, files) = jdk.host(&self.folder, &method.options)?;
                    self.start(command, Some(files), runtime)
                })
            }),
            _ if method.result == Form::Other => Err(Failure::Broken(format!(
                "`{name}` returns `{result_path}`, which a plugin cannot make"
            ))),
            Server::Command(words) => {
                let start = || self.start(self.command(words), None, runtime);
                self.ask(method, &arguments, Some(DEFAULT_TIME_LIMIT), start)
                    .map_err(Failure::Broken)?
            }
            // A panic must not unwind into compiled code.
            Server::Function(run) => catch_unwind(AssertUnwindSafe(|| run(method, &arguments)))
                .map_err(|_| Failure::Broken(format!("the plugin `{plugin}` panicked")))?
                .map_err(Failure::Refused),
        }
    }
}

impl fmt::Debug for Plugins {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Plugins").field("commands", &self.commands).finish_non_exhaustive()
    }
}
