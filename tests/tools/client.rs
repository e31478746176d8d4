//! A client of the language server, on a temporary project.

use std::collections::VecDeque;
use std::io::BufReader;
use std::process::{Child, ChildStdin, ChildStdout, Stdio};

use lsp_server::{Message, Notification, Request, ResponseError};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::{l42, project};

pub struct Client {
    pub folder: TempDir,
    server: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    /// The diagnostics that came while waiting for something else.
    published: VecDeque<Value>,
    requests: i32,
}

impl Client {
    pub fn start(files: &[(&str, &str)], options: Value) -> Client {
        let folder = project(files);
        let mut command = l42(folder.path(), &["lsp"]);
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (input, output) = (server.stdin.take().unwrap(), server.stdout.take().unwrap());
        let (output, published) = (BufReader::new(output), VecDeque::new());
        let mut client = Client { folder, server, input, output, published, requests: 0 };
        let parameters = json!({ "capabilities": {}, "initializationOptions": options });
        client.request("initialize", parameters).unwrap();
        client.notify("initialized", json!({}));
        client
    }

    pub fn uri(&self, name: &str) -> String {
        l42::internal::syntax::file_url(&self.folder.path().canonicalize().unwrap().join(name))
    }

    pub fn notify(&mut self, method: &str, parameters: Value) {
        Message::from(Notification::new(method.into(), parameters)).write(&mut self.input).unwrap();
    }

    pub fn request(&mut self, method: &str, parameters: Value) -> Result<Value, ResponseError> {
        self.requests += 1;
        let request = Request::new(self.requests.into(), method.into(), parameters);
        Message::from(request).write(&mut self.input).unwrap();
        loop {
            match Message::read(&mut self.output).unwrap().unwrap() {
                Message::Response(response) => return response.response_result,
                Message::Notification(note) => self.published.push_back(note.params),
                Message::Request(request) => panic!("{request:?}"),
            }
        }
    }

    pub fn open(&mut self, name: &str, text: &str) {
        let document =
            json!({ "uri": self.uri(name), "languageId": "l42", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn change(&mut self, name: &str, text: &str) {
        let document = json!({ "uri": self.uri(name), "version": 2 });
        let parameters = json!({ "textDocument": document, "contentChanges": [{ "text": text }] });
        self.notify("textDocument/didChange", parameters);
    }

    /// Waits for the next diagnostics of the file `name`.
    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        loop {
            let next = self.published.pop_front().unwrap_or_else(|| {
                match Message::read(&mut self.output).unwrap().unwrap() {
                    Message::Notification(note) => note.params,
                    other => panic!("{other:?}"),
                }
            });
            if next["uri"] == self.uri(name) {
                return next["diagnostics"].as_array().unwrap().clone();
            }
        }
    }

    /// Asks about the place in `text` that `marked` shows: a piece of it, with `|` for the cursor.
    pub fn ask(&mut self, method: &str, name: &str, text: &str, marked: &str) -> Value {
        let start = text.find(&marked.replace('|', "")).expect(marked);
        let before = &text[..start + marked.find('|').unwrap()];
        let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
        let position = json!({ "line": before.matches('\n').count(), "character": character });
        let parameters = json!({ "textDocument": { "uri": self.uri(name) }, "position": position });
        self.request(&format!("textDocument/{method}"), parameters).unwrap()
    }

    /// The server's exit code, after an orderly end.
    pub fn finish(&mut self) -> Option<i32> {
        self.request("shutdown", Value::Null).unwrap();
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}
