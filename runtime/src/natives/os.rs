//! `Os`: the world outside the program. Every operation is a `#$` one.

use super::{Call, table};
use crate::class::Shape;
use crate::os::{self, files, process, time};
use crate::throw::Result;
use crate::values::base64;
use crate::values::list::List;
use crate::values::string::Text;
use std::io::{BufRead, Read, Write};
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;

table! { pub OS:
    "#$readFile" "(String) -> String" Hidden throws |call, _os: (), url: &str|
        call.new_string(&os::text_of(&call.read_file(url)?))?;
    "#$readFileBase64" "(String) -> String" Hidden throws |call, _os: (), url: &str|
        call.new_string(&base64::encode(&call.read_file(url)?))?;
    "#$writeFile" "(String, String) -> Void" Hidden throws |call, _os: (), url: &str, text: &str|
        call.on_file(url, |path| files::write(path, text.as_bytes()))?;
    "#$writeFileBase64" "(String, String) -> Void" Hidden throws |call, _os: (), url: &str, text: &str| {
        let bytes = base64::decode(text).ok_or_else(|| call.fail(0, "The content is not valid Base64"))?;
        call.on_file(url, |path| files::write(path, &bytes))?
    };
    "#$delete" "(String) -> Void" Hidden throws |call, _os: (), url: &str| call.on_file(url, files::delete)?;
    "#$makeDirs" "(String) -> Void" Hidden throws |call, _os: (), url: &str| call.on_file(url, files::make_folders)?;

    // Appends the standard output and the standard error to the last list.
    "#$runProcess" "(List, String, mut List) -> Void" Writes throws |call, _os: (), command: List, input: &str, outputs: List| {
        let command = call.of_strings(command)?;
        let command: Vec<_> = (0..command.length()).map(|index| call.text(command.get(index))).collect();
        let (folder, limit) = (&call.runtime().options.folder, call.string_limit());
        let texts = call.outside(|| process::run(folder, &command, input, limit))?.map(|bytes| os::text_of(&bytes));
        call.append(outputs, &texts)?
    };

    "#$currentTime" "() -> Long" Hidden |_, _os: ()| time::now().as_millis() as i64;
    "#$dateTime" "(String, String) -> String" Hidden throws |call, _os: (), zone: &str, pattern: &str|
        call.new_string(&call.outside(|| time::format(time::now(), zone, pattern))?)?;

    // A line comes with its newline, so only the end of the input gives the empty string.
    "#$readLine" "() -> String" Hidden throws |call, _os: ()| call.read_input(true)?;
    "#$readInput" "() -> String" Hidden throws |call, _os: ()| call.read_input(false)?;
    "#$writeOutput" "(String) -> Void" Hidden |call, _os: (), text: &str| call.runtime().output.write(&[text]);
    "#$writeError" "(String) -> Void" Hidden throws |call, _os: (), text: &str| call.outside(|| {
        call.runtime().flush();
        let explain = |error| format!("Cannot write to standard error: {}", os::reason(&error));
        std::io::stderr().write_all(text.as_bytes()).map_err(explain)
    })?;
    "#$arguments" "(mut List) -> Void" Writes throws |call, _os: (), list: List|
        call.append(list, &call.runtime().options.arguments)?;
    // Appends the value of the variable, if it has one.
    "#$environment" "(String, mut List) -> Void" Writes throws |call, _os: (), name: &str, list: List| {
        let value = std::env::var_os(name).map(|value| value.to_string_lossy().into_owned());
        call.append(list, value.as_slice())?
    };
    "#$setExitCode" "(Int) -> Void" Hidden throws |call, _os: (), code: i32| {
        let refuse = |_| call.fail(0, &format!("The exit code {code} is not between 0 and 255"));
        call.runtime().exit_code.store(u8::try_from(code).map_err(refuse)?, Relaxed)
    };
}

impl Call<'_> {
    /// Runs `action`, which may wait. It may read strings that the operation received.
    fn outside<T>(self, action: impl FnOnce() -> os::Result<T>) -> Result<T> {
        self.blocking(action).map_err(|message| self.fail(0, &message))
    }

    fn on_file<T>(self, url: &str, action: impl FnOnce(&Path) -> os::Result<T>) -> Result<T> {
        // The file may be the standard output.
        self.runtime().flush();
        self.outside(|| action(&files::locate(&self.runtime().options.folder, url)?))
    }

    fn read_file(self, url: &str) -> Result<Vec<u8>> {
        self.on_file(url, |path| files::read(path, self.string_limit()))
    }

    fn read_input(self, one_line: bool) -> Result<Text> {
        let limit = self.string_limit();
        let bytes = self.outside(|| {
            let (mut input, mut line) = (std::io::stdin().lock(), Vec::new());
            // A user must see the prompt.
            if std::io::IsTerminal::is_terminal(&input) {
                self.runtime().flush();
            }
            let bytes = match one_line {
                true => input
                    .by_ref()
                    .take(limit as u64 + 1)
                    .read_until(b'\n', &mut line)
                    .and_then(|_| os::within(line, limit)),
                false => os::read_within(input, limit),
            };
            bytes.map_err(|error| format!("Cannot read standard input: {}", os::reason(&error)))
        })?;
        let is_unfinished = one_line && bytes.last().is_some_and(|&last| last != b'\n');
        self.new_string(&(os::text_of(&bytes) + if is_unfinished { "\n" } else { "" }))
    }

    /// A signature cannot say what the elements of a list are, so that is checked here.
    fn of_strings(self, list: List) -> Result<List> {
        if list.element == Shape::String {
            Ok(list)
        } else {
            Err(self.fail(0, "The list is not one of strings"))
        }
    }

    fn append(self, list: List, texts: &[String]) -> Result<()> {
        let list = self.of_strings(list)?;
        texts.iter().try_for_each(|text| {
            list.insert(&self, list.length(), self.new_string(text)?.word(), false)
        })
    }
}
