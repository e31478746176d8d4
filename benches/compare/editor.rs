//! How long the language server takes to answer an edit, beside `l42 check`.

use std::io::BufReader;
use std::process::{ChildStdin, ChildStdout, Command, Stdio};
use std::time::Instant;

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::Result;
use crate::measure::{Job, Sample};
use crate::programs::ratio_text;
use crate::scenarios::{EXTRA_SHORT_RUNS, print_line, project};
use crate::toolchains::Toolchains;

/// Twenty lines. `@` stands for a number, so that no two parts are alike.
const PART: &str = r#"Item@ = Data:{
  S name
  var I count@
  Num price
  read method Num worth() = this.price()*Num(this.count@())
  mut method Void take(I that) = (
    X[that<=this.count@()]
    this.count@(\count@-that)
    )
  }
Items@ = Collection.list(Item@)
Report@ = {
  class method S (Items@ that) = {
    if that.isEmpty() return S"nothing"
    var total = 0Num
    for item in that (total += item.worth())
    return S"%that.size() items, worth %total"
    }
  }
Main@ = Debug(Report@(Items@[Item@(name=S"tea", count@=@I, price=2Num)]))
"#;

/// Each edit changes the last line of a project of 500 lines, and so has all of it compiled. One
/// kind of edit makes an error there and the other mends it. The slower kind counts.
pub fn diagnostics(toolchains: &Toolchains, runs: u32) -> Result<()> {
    let code: String = (0..25).map(|index| PART.replace('@', &index.to_string())).collect();
    let mut check = toolchains.l42(&project(toolchains, code.trim_end(), "")?)?;
    check.words[1] = "check".into();
    let path = check.folder.join("This.L42");
    let good = std::fs::read_to_string(&path)?;
    let versions = [(good.replace("count24=24I", "count24=24Num"), 1), (good.clone(), 0)];

    let mut server = Server::start(&check, format!("file://{}", path.display()))?;
    server.diagnostics_after("didOpen", &good)?;
    let (mut checking, mut answering) = (check.run()?, [f64::INFINITY; 2]);
    for _ in 0..runs + EXTRA_SHORT_RUNS {
        checking = checking.faster(check.run()?);
        for ((text, errors), best) in versions.iter().zip(&mut answering) {
            let start = Instant::now();
            let found = server.diagnostics_after("didChange", text)?;
            *best = best.min(start.elapsed().as_secs_f64());
            if found.as_array().map(Vec::len) != Some(*errors) {
                return Err(format!("expected {errors} diagnostics, and got {found}").into());
            }
        }
    }
    let answer = Sample { seconds: answering[0].max(answering[1]), ..checking };
    print_line("`l42 check` on 500 lines", &checking.to_string(), "");
    let compared = format!("{} the time", ratio_text(answer.seconds / checking.seconds));
    print_line("Diagnostics after an edit", &answer.time(), &compared);
    Ok(())
}

/// `l42 lsp`, with one document. It ends when its input is closed.
struct Server {
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    uri: String,
}

impl Server {
    /// Uses the binary and the cache of `job`.
    fn start(job: &Job, uri: String) -> Result<Server> {
        let mut command = Command::new(&job.words[0]);
        command.arg("lsp").envs(job.cache.iter().map(|cache| ("L42_CACHE_DIR", cache)));
        let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (mut input, output) = child.stdin.zip(child.stdout).ok_or("the server has no pipes")?;
        let request = Request::new(1.into(), "initialize".into(), json!({ "capabilities": {} }));
        Message::from(request).write(&mut input)?;
        Message::from(Notification::new("initialized".into(), json!({}))).write(&mut input)?;
        Ok(Server { input, output: BufReader::new(output), uri })
    }

    fn diagnostics_after(&mut self, event: &str, text: &str) -> Result<Value> {
        let parameters = match event {
            "didOpen" => json!({ "textDocument": { "uri": self.uri, "text": text } }),
            _ => {
                json!({ "textDocument": { "uri": self.uri }, "contentChanges": [{ "text": text }] })
            }
        };
        let note = Notification::new(format!("textDocument/{event}"), parameters);
        Message::from(note).write(&mut self.input)?;
        loop {
            match Message::read(&mut self.output)?.ok_or("the server has ended")? {
                Message::Notification(mut note) => return Ok(note.params["diagnostics"].take()),
                Message::Request(_) | Message::Response(_) => {}
            }
        }
    }
}
