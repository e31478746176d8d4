//! The process that compiles one version of a project, and then answers questions about it.
//!
//! It runs the metaprograms that define classes, which are deterministic and cannot reach the
//! world. It runs no main of type `Void`, stops before one that makes a `#$` call, and downloads
//! nothing.

mod compile;
mod facts;
mod navigation;
mod outline;
mod reading;

use std::io::{self, BufRead, Write};
use std::sync::mpsc::channel;

use serde_json::{Value, json};

use super::{SYNTACTIC, positions};
use crate::engine::with_stack;
use crate::format::format;
use crate::syntax::register;

/// Runs until standard input is closed.
pub fn main() {
    let mut messages =
        io::stdin().lock().lines().map_while(|line| line.ok()?.parse::<Value>().ok());
    let Some(task) = messages.next() else { return };
    let (semantic, questions) = channel::<Value>();
    // Nothing waits for this thread: it may be in a metaprogram that never ends.
    std::thread::spawn(move || {
        let answer_all = || {
            let facts = compile::compile(&task);
            for question in questions {
                let result = facts.as_ref().and_then(|facts| navigation::answer(facts, &question));
                emit(&json!({ "id": question["id"], "result": result }));
            }
        };
        if std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| with_stack(None, answer_all)))
            .is_err()
        {
            std::process::exit(1);
        }
    });
    for question in messages {
        if SYNTACTIC.iter().any(|&method| question["method"] == method) {
            let result = with_stack(None, || syntactic_answer(&question));
            emit(&json!({ "id": question["id"], "result": result }));
        } else if semantic.send(question).is_err() {
            return;
        }
    }
}

/// If the server has left, standard input is closed too, which ends the process.
fn emit(message: &Value) {
    let _ = io::stdout().write_all(format!("{message}\n").as_bytes());
}

/// `None` if the document does not parse.
fn syntactic_answer(question: &Value) -> Option<Value> {
    let text = question["text"].as_str()?;
    let file = register("", text);
    if question["method"] == "textDocument/documentSymbol" {
        return outline::outline(file);
    }
    let formatted = format(file).ok()?;
    if formatted == file.text() {
        return Some(json!([]));
    }
    let formatted = if text.contains("\r\n") { formatted.replace('\n', "\r\n") } else { formatted };
    Some(json!([{ "range": positions::range(text, 0..text.len()), "newText": formatted }]))
}
