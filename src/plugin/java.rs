//! Native methods written in Java. The sources in `java/` are a plugin like any other, which
//! compiles the code of each method when it is first called.
//!
//! Programs can observe which results are refused, the messages, and that the end of the JVM is the
//! method's own exception. All three are as in the reference.

use std::hash::{BuildHasher, RandomState};
use std::os::unix::fs::{DirBuilderExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, io};

use l42_runtime::plugin::{Failure, Form, Method, Value};

use super::declaration;

macro_rules! sources {
    ($($name:literal)*) => { [$(($name, include_str!(concat!("java/", $name)))),*] };
}

const SOURCES: [(&str, &str); 8] = sources!(
    "Host.java" "Json.java" "Natives.java" "Sources.java"
    "Event.java" "ConcreteEvent.java" "LoadJavaCode.java" "Resources.java"
);

/// The folder that holds `javac` and `java`.
pub struct Jdk(PathBuf);

/// A private temporary folder, for the sources and classes of one JVM.
pub struct Scratch(PathBuf);

/// Applies the rules for Java around `ask`, whose outer error is the end of the JVM.
pub fn call(
    method: &Method,
    ask: impl FnOnce() -> Result<Result<Value, Failure>, String>,
) -> Result<Value, Failure> {
    let (element, is_optional) = match &method.result {
        Form::Optional(element) => (&**element, true),
        form => (form, false),
    };
    if !matches!(element, Form::Bool | Form::Int | Form::Long | Form::Double | Form::String) {
        let path = &method.result_path;
        let message = format!("The type [{path}] can not be safelly returned from Java");
        return Err(Failure::Refused(message));
    }
    // The `JavaServer` module ends its event loop when it sees this first line.
    let mark = method.exception.map_or("", |_| "java.util.concurrent.CancellationException\n");
    match ask().map_err(|event| Failure::Refused(format!("{mark}{event}")))?? {
        Value::Null if !is_optional => Err(Failure::Refused(
            "Java code was returning null, but the expected result is not optional".to_owned(),
        )),
        value => Ok(value),
    }
}

impl Jdk {
    pub fn find() -> Option<Jdk> {
        let is_program = |path: PathBuf| {
            path.metadata()
                .is_ok_and(|data| data.is_file() && data.permissions().mode() & 0o111 != 0)
        };
        let folder = env::split_paths(&env::var_os("PATH")?)
            .find(|folder| ["javac", "java"].iter().all(|name| is_program(folder.join(name))))?;
        std::path::absolute(folder).ok().map(Jdk)
    }

    /// The command that starts a JVM, with the jars in `project` on its class path, and its files.
    /// The error completes "the plugin …".
    pub fn host(&self, project: &Path, options: &str) -> Result<(Command, Scratch), String> {
        let scratch = Scratch::new().and_then(|scratch| self.compile(scratch));
        let scratch = scratch.map_err(|error| format!("cannot start a JVM: {error}"))?;
        let files = fs::read_dir(project).into_iter().flatten().flatten();
        let names = files.map(|entry| PathBuf::from(entry.file_name()));
        let mut jars: Vec<_> =
            names.filter(|name| name.extension() == Some("jar".as_ref())).collect();
        jars.sort();
        let class_path = env::join_paths([&scratch.0].into_iter().chain(&jars))
            .map_err(|error| format!("cannot put a jar on its class path: {error}"))?;
        let mut command = Command::new(self.0.join("java"));
        command.args(declaration::memory_limit(options).map(|limit| format!("-Xmx{limit}M")));
        // The JVM's own warnings would otherwise go to standard output, between the replies.
        command.args(["-Xlog:disable", "-XX:+DisplayVMOutputToStderr", "--enable-preview", "-cp"]);
        command.arg(class_path).arg("l42.Host").arg(&scratch.0);
        Ok((command, scratch))
    }

    fn compile(&self, scratch: Scratch) -> io::Result<Scratch> {
        SOURCES.iter().try_for_each(|(name, text)| fs::write(scratch.0.join(name), text))?;
        let output = Command::new(self.0.join("javac"))
            .args(["-J-XX:TieredStopAtLevel=1", "-proc:none", "-cp", ".", "-d", "."])
            .args(SOURCES.map(|(name, _)| name))
            .current_dir(&scratch.0)
            .stdin(Stdio::null())
            .output()?;
        if !output.status.success() {
            let errors = String::from_utf8_lossy(&output.stderr);
            let first = errors.lines().next().unwrap_or_default();
            return Err(io::Error::other(format!(
                "it needs JDK 17 or later, and javac says: {first}"
            )));
        }
        Ok(scratch)
    }
}

impl Scratch {
    fn new() -> io::Result<Scratch> {
        let unique = RandomState::new().hash_one(std::process::id());
        let path = std::path::absolute(env::temp_dir().join(format!("l42-java-{unique:016x}")))?;
        fs::DirBuilder::new().mode(0o700).create(&path).map(|()| Scratch(path))
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // A JVM that ends in order has removed it already.
        let _ = fs::remove_dir_all(&self.0);
    }
}
