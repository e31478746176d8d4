//! The site that `l42 doc` writes, in headless Chromium.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

use crate::support::Project;

const HOSTILE: &str = r#"<script>document.title="ran"</script><img src=x> &amp; 'more'."#;

const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync \
    --disable-background-networking --disable-component-update --remote-debugging-pipe";

/// One tab, driven through the DevTools protocol.
struct Browser {
    process: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    session: Option<Value>,
    /// The names of the events since the last page was loaded.
    events: Vec<Value>,
    project: Project,
}

impl Browser {
    /// Shows the index of the site that `l42 doc` writes with these further arguments.
    fn on_site(project: Project, arguments: &[&str]) -> Browser {
        project.l42(&[&["doc", "-o", "site"], arguments].concat()).fails(0, "index.html");
        let is_root = project.path("").metadata().unwrap().uid() == 0;
        // The protocol runs over the file descriptors 3 and 4.
        let mut process = Command::new("sh")
            .args(["-c", r#"exec chromium "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1"#, "sh"])
            .args(FLAGS.split(' ').chain(is_root.then_some("--no-sandbox")))
            .arg(format!("--user-data-dir={}", project.path("profile").display()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (input, output) = (process.stdin.take().unwrap(), process.stdout.take().unwrap());
        let (output, session, events) = (BufReader::new(output), None, Vec::new());
        let mut browser = Browser { process, input, output, session, events, project };
        let tab = browser.call("Target.createTarget", json!({ "url": "about:blank" }));
        let attachment = json!({ "targetId": tab["targetId"], "flatten": true });
        browser.session =
            Some(browser.call("Target.attachToTarget", attachment)["sessionId"].take());
        browser.call("Page.enable", json!({}));
        browser.call("Runtime.enable", json!({}));
        let url = format!("file://{}", browser.project.path("site/index.html").display());
        browser.call("Page.navigate", json!({ "url": url }));
        browser.await_page("index.html");
        browser
    }

    fn send(&mut self, method: &str, parameters: Value) -> std::io::Result<()> {
        let mut message = json!({ "id": 1, "method": method, "params": parameters });
        self.session.iter().for_each(|session| message["sessionId"] = session.clone());
        self.input.write_all(format!("{message}\0").as_bytes())
    }

    fn receive(&mut self) -> Value {
        let mut bytes = Vec::new();
        self.output.read_until(0, &mut bytes).unwrap();
        assert_eq!(bytes.pop(), Some(0), "`chromium` has ended, or is not on the PATH");
        let message: Value = serde_json::from_slice(&bytes).unwrap();
        assert!(message["method"] != "Runtime.exceptionThrown", "{message}");
        self.events.push(message["method"].clone());
        message
    }

    fn call(&mut self, method: &str, parameters: Value) -> Value {
        self.send(method, parameters).unwrap();
        let mut answer =
            std::iter::repeat_with(|| self.receive()).find(|it| it["id"] == 1).unwrap();
        assert!(answer["error"].is_null(), "{answer}");
        answer["result"].take()
    }

    fn evaluate(&mut self, script: &str) -> Value {
        let request = json!({ "expression": script, "returnByValue": true });
        let mut answer = self.call("Runtime.evaluate", request);
        assert!(answer["exceptionDetails"].is_null(), "{answer}");
        answer["result"]["value"].take()
    }

    /// Waits until a page is loaded whose address ends with `name`.
    fn await_page(&mut self, name: &str) {
        loop {
            while !self.events.contains(&json!("Page.loadEventFired")) {
                self.receive();
            }
            self.events.clear();
            let address = self.evaluate("location.href");
            if address != "about:blank" {
                return assert!(address.as_str().unwrap().ends_with(name), "{address}");
            }
        }
    }

    /// The visible text of the first element that the CSS selector finds.
    fn text(&mut self, selector: &str) -> String {
        let text = self.evaluate(&format!("document.querySelector('{selector}').innerText"));
        text.as_str().unwrap().to_owned()
    }

    fn follow(&mut self, link: &str, page: &str) {
        self.evaluate(&format!("[...document.links].find(a => a.innerText == '{link}').click()"));
        self.await_page(page);
    }

    fn press(&mut self, key: &str) {
        let text = if key.len() == 1 { key } else { "" };
        self.call("Input.dispatchKeyEvent", json!({ "type": "keyDown", "key": key, "text": text }));
    }

    fn search(&mut self, words: &str) {
        self.press("/");
        words.chars().for_each(|key| self.press(&key.to_string()));
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        self.session = None;
        let _ = self.send("Browser.close", json!({}));
        let _ = self.process.wait();
    }
}

fn shapes() -> Browser {
    let project = Project::towel(&format!(
        "@{{Anything with an area, such as @Square.area()}}
         Shape = {{interface @{{In square units.}} method I area()}}
         @{{{HOSTILE}}}
         Square = Data:{{[Shape] I side  method area() = this.side()*this.side()}}"
    ));
    Browser::on_site(project, &[])
}

#[test]
fn links_lead_from_class_to_class() {
    let mut browser = shapes();
    browser.follow("Shape", "Shape.html");
    assert_eq!(browser.text("h1"), "interface Shape");
    browser.follow("Square.area()", "Square.html#area");
    assert_eq!(browser.text(":target h3"), "method I area()");
    assert_eq!(browser.text(":target p"), "In square units.");
    browser.follow("I", "I.html");
    assert_eq!(browser.text("h1"), "class I");
}

#[test]
fn doc_text_is_shown_and_never_run() {
    let mut browser = shapes();
    assert!(browser.text("main").contains(HOSTILE));
    browser.search("img src");
    assert_eq!(browser.text("#results dd"), HOSTILE);
    browser.press("Enter");
    browser.await_page("Square.html");
    assert_eq!(browser.text("main p"), HOSTILE);
    let traces = browser.evaluate("[document.title == 'ran', document.images.length]");
    assert_eq!(traces, json!([false, 0]));
}

#[test]
fn search_finds_a_method_of_the_standard_library() {
    let mut browser = Browser::on_site(Project::empty(), &["--library", "AdamsTowel"]);
    browser.search("zzz");
    assert_eq!(browser.text("#results"), "No results");
    browser.press("Escape");
    assert_eq!(browser.evaluate("document.querySelector('main').hidden"), false);
    browser.search("s.startswith");
    assert_eq!(browser.text("#results dt"), "S.startsWith(that)");
    browser.press("Enter");
    browser.await_page("S.html#startsWith-that");
    assert_eq!(browser.text(":target h3"), "method Bool startsWith(S that)");
}
