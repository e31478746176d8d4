//! Talks to the editor, and routes its requests to the analysers.

mod documents;
mod process;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, RequestId, Response};
use serde_json::{Value, json};

use super::{ERROR, Reach, SEMANTIC, SYNTACTIC, diagnostic, positions};
use documents::Documents;
use process::{Analyser, State};

/// The seconds that one metaprogram may take, unless the client's `timeLimit` says otherwise.
const TIME_LIMIT: f64 = 10.0;
/// The time before the first metaprogram, which may include building the standard library.
const START_LIMIT: Duration = Duration::from_secs(120);

/// Serves on standard input and output. Says whether the client shut it down before leaving.
pub fn serve() -> Result<bool, lsp_server::ProtocolError> {
    let (connection, threads) = Connection::stdio();
    let (id, parameters) = connection.initialize_start()?;
    let capabilities = json!({
        "textDocumentSync": { "openClose": true, "change": 1, "save": true },
        "hoverProvider": true,
        "definitionProvider": true,
        "completionProvider": { "triggerCharacters": ["."] },
        "documentSymbolProvider": true,
        "documentFormattingProvider": true,
    });
    let about = json!({ "name": "l42", "version": env!("CARGO_PKG_VERSION") });
    connection
        .initialize_finish(id, json!({ "capabilities": capabilities, "serverInfo": about }))?;
    let seconds = parameters["initializationOptions"]["timeLimit"].as_f64().unwrap_or(TIME_LIMIT);
    let (events, inbox) = channel();
    let (client, forward) = (connection.receiver.clone(), events.clone());
    std::thread::spawn(move || {
        client.iter().map(Event::Client).chain([Event::Left]).all(|e| forward.send(e).is_ok())
    });
    let server = Server {
        connection,
        events,
        time_limit: Duration::from_secs_f64(seconds.clamp(0.1, 3600.0)),
        documents: Documents::default(),
        projects: BTreeMap::new(),
        questions: Vec::new(),
        analysers_started: 0,
        is_shut_down: false,
    };
    let is_shut_down = server.run(&inbox);
    Ok(threads.join().is_ok() && is_shut_down)
}

enum Event {
    Client(Message),
    /// The client has closed the connection.
    Left,
    Output(u64, Value),
    Ended(u64),
}

struct Server {
    connection: Connection,
    events: Sender<Event>,
    time_limit: Duration,
    documents: Documents,
    /// By their top files.
    projects: BTreeMap<PathBuf, Project>,
    questions: Vec<Question>,
    analysers_started: u64,
    is_shut_down: bool,
}

#[derive(Default)]
struct Project {
    latest: Option<Analyser>,
    /// The most recent earlier analyser of those that got furthest.
    fallback: Option<Analyser>,
    /// The files for which the client shows diagnostics.
    published: Vec<String>,
}

/// A request that is not answered yet.
struct Question {
    id: RequestId,
    root: PathBuf,
    message: Value,
    /// The analysers that were asked. The last one has not answered yet.
    asked: Vec<u64>,
}

impl Project {
    fn analysers(&self) -> impl DoubleEndedIterator<Item = &Analyser> {
        self.latest.iter().chain(&self.fallback)
    }
}

impl Server {
    fn run(mut self, inbox: &Receiver<Event>) -> bool {
        loop {
            let deadlines = self.projects.values().filter_map(|p| match p.latest.as_ref()?.state {
                State::Compiling { deadline, .. } => Some((deadline, p.latest.as_ref()?.id)),
                State::Done(_) => None,
            });
            let next = deadlines.min();
            let wait =
                next.map_or(Duration::MAX, |(deadline, _)| deadline - Instant::now().min(deadline));
            match (inbox.recv_timeout(wait), next) {
                (Ok(Event::Client(Message::Notification(note))), _) if note.method == "exit" => {
                    break;
                }
                (Ok(Event::Client(Message::Notification(note))), _) => self.notification(&note),
                (Ok(Event::Client(Message::Request(request))), _) => self.request(request),
                (Ok(Event::Client(Message::Response(_))), _) => {}
                (Ok(Event::Output(analyser, message)), _) => self.output(analyser, message),
                (Ok(Event::Ended(analyser)), _) => {
                    self.stop(analyser, "the compiler stopped here; `l42 check` tells why");
                }
                (Err(_), Some((_, analyser))) => {
                    let seconds = self.time_limit.as_secs_f64();
                    self.stop(
                        analyser,
                        &format!("this was stopped after {seconds} s: it may loop"),
                    );
                }
                (Ok(Event::Left), _) | (Err(_), None) => break,
            }
            self.ask_again();
        }
        self.is_shut_down
    }

    /// If the client has left, the next event says so.
    fn send(&self, message: impl Into<Message>) {
        let _ = self.connection.sender.send(message.into());
    }

    fn notification(&mut self, note: &Notification) {
        let document = &note.params["textDocument"];
        let Some(uri) = document["uri"].as_str() else { return };
        let last_change = note.params["contentChanges"].as_array().and_then(|all| all.last());
        let text = last_change.unwrap_or(document)["text"].as_str();
        match (note.method.as_str(), text) {
            ("textDocument/didOpen" | "textDocument/didChange", Some(text)) => {
                self.documents.set(uri, text).into_iter().for_each(|root| self.analyse(&root));
            }
            ("textDocument/didSave", _) => self.regroup(uri),
            ("textDocument/didClose", _) => {
                let root = self.documents.get(uri).map(|(_, document)| document.root.clone());
                self.documents.close(uri);
                self.regroup(uri);
                root.filter(|root| self.projects.contains_key(root)).inspect(|r| self.analyse(r));
            }
            _ => {}
        }
    }

    /// Drops the projects with no open document. Analyses the new ones, and that of `changed`.
    fn regroup(&mut self, changed: &str) {
        let roots = self.documents.regroup();
        let closed: Vec<_> = self.projects.keys().filter(|r| !roots.contains(r)).cloned().collect();
        for root in closed {
            self.publish(&root, &[]);
            self.projects.remove(&root);
        }
        let changed = self.documents.get(changed).map(|(_, document)| document.root.clone());
        for root in roots {
            if !self.projects.contains_key(&root) || changed.as_ref() == Some(&root) {
                self.analyse(&root);
            }
        }
    }

    fn analyse(&mut self, root: &Path) {
        self.analysers_started += 1;
        let location = positions::start_of(&self.documents.uri(root));
        let state =
            State::Compiling { deadline: Instant::now() + START_LIMIT, location: location.clone() };
        let project = self.projects.entry(root.to_owned()).or_default();
        let previous = project.latest.take().filter(|last| last.reach() > Some(Reach::Nothing));
        let reach = |analyser: &Option<Analyser>| analyser.as_ref().and_then(Analyser::reach);
        if previous.is_some() && reach(&previous) >= reach(&project.fallback) {
            project.fallback = previous;
        }
        let task = self.documents.task(root);
        match Analyser::start(self.analysers_started, state, task, self.events.clone()) {
            Ok(analyser) => project.latest = Some(analyser),
            Err(error) => {
                let message = format!("cannot start the compiler: {error}; restart the server");
                self.publish(root, &[diagnostic(&location, ERROR, &message)]);
            }
        }
    }

    fn request(&mut self, Request { id, method, params }: Request) {
        let refusal = match method.as_str() {
            _ if self.is_shut_down => Some((ErrorCode::InvalidRequest, "the server is shut down")),
            "shutdown" => None,
            method if SYNTACTIC.contains(&method) || SEMANTIC.contains(&method) => None,
            _ => Some((ErrorCode::MethodNotFound, "the server does not offer this")),
        };
        if let Some((code, message)) = refusal {
            return self.send(Response::new_err(id, code as i32, message.to_owned()));
        }
        self.is_shut_down = method == "shutdown";
        let uri = params["textDocument"]["uri"].as_str().unwrap_or_default();
        let Some((path, document)) = self.documents.get(uri) else {
            return self.send(Response::new_ok(id, Value::Null));
        };
        let message = json!({
            "id": id,
            "method": method,
            "path": path.to_string_lossy(),
            "text": document.text,
            "position": params["position"],
        });
        self.questions.push(Question {
            id,
            root: document.root.clone(),
            message,
            asked: Vec::new(),
        });
    }

    /// Gives each question that no analyser is working on to one that has not seen it.
    fn ask_again(&mut self) {
        for mut question in std::mem::take(&mut self.questions) {
            let project = self.projects.get(&question.root);
            let mut analysers: Vec<_> = project.into_iter().flat_map(Project::analysers).collect();
            if analysers.iter().any(|analyser| Some(&analyser.id) == question.asked.last()) {
                self.questions.push(question);
                continue;
            }
            analysers.retain(|analyser| !question.asked.contains(&analyser.id));
            // One that is done answers at once.
            match analysers.into_iter().min_by_key(|analyser| analyser.reach().is_none()) {
                Some(analyser) => {
                    analyser.send(question.message.clone());
                    question.asked.push(analyser.id);
                    self.questions.push(question);
                }
                None => self.send(Response::new_ok(question.id, Value::Null)),
            }
        }
    }

    fn output(&mut self, analyser: u64, mut message: Value) {
        if let Some(id) = message.get("id") {
            let is_it = |q: &Question| q.message["id"] == *id && q.asked.last() == Some(&analyser);
            let Some(index) = self.questions.iter().position(is_it) else { return };
            match message["result"].take() {
                // No analyser has the number 0, so the question goes to the next one.
                Value::Null => self.questions[index].asked.push(0),
                result => {
                    let question = self.questions.remove(index);
                    self.send(Response::new_ok(question.id, result));
                }
            }
            return;
        }
        let mut latest =
            self.projects.iter_mut().filter_map(|(root, p)| Some((root, p.latest.as_mut()?)));
        let Some((root, latest)) = latest.find(|(_, latest)| latest.id == analyser) else { return };
        if let Some(diagnostics) = message["diagnostics"].as_array() {
            let reaches = [Reach::Nothing, Reach::Part, Reach::All];
            let reach = reaches.into_iter().find(|&reach| message["reach"] == reach as u8);
            latest.state = State::Done(reach.unwrap_or(Reach::Nothing));
            let root = root.clone();
            self.publish(&root, diagnostics);
        } else {
            let deadline = Instant::now() + self.time_limit;
            latest.state = State::Compiling { deadline, location: message["running"].take() };
        }
    }

    /// Drops `analyser`. If it was still compiling, shows `reason` at the place that it reached.
    fn stop(&mut self, analyser: u64, reason: &str) {
        let stopped = self.projects.iter_mut().find_map(|(root, project)| {
            project.fallback.take_if(|fallback| fallback.id == analyser);
            Some((root.clone(), project.latest.take_if(|latest| latest.id == analyser)?))
        });
        if let Some((root, Analyser { state: State::Compiling { location, .. }, .. })) = &stopped {
            self.publish(root, &[diagnostic(location, ERROR, reason)]);
        }
    }

    /// Replaces the diagnostics of the project at `root`.
    fn publish(&mut self, root: &Path, diagnostics: &[Value]) {
        let Some(project) = self.projects.get_mut(root) else { return };
        let stale = std::mem::take(&mut project.published).into_iter();
        let mut files: BTreeMap<_, _> =
            stale.chain([self.documents.uri(root)]).map(|uri| (uri, Vec::new())).collect();
        for entry in diagnostics {
            let uri = entry["uri"].as_str().unwrap_or_default();
            files.entry(uri.to_owned()).or_default().push(&entry["diagnostic"]);
            project.published.push(uri.to_owned());
        }
        for (uri, diagnostics) in files {
            let parameters = json!({ "uri": uri, "diagnostics": diagnostics });
            self.send(Notification::new("textDocument/publishDiagnostics".into(), parameters));
        }
    }
}
