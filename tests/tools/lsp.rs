use serde_json::{Value, json};

use crate::client::Client;

const TOP: &str = "This.L42";
const POINTS: &str = r#"reuse [AdamsTowel]
@{A place on the grid.}
Point = Data:{
  I x
  I y
  @{The distance from the origin.}
  method I norm() = this.x()+this.y()
  method This moved(I by) = this.with(x=this.x()+by)
  method This moved(I by, I up) = this.moved(by=by).with(y=up)
  }
Main = (
  start = Point(x=1I, y=2I)
  var far = start.moved(by=3I)
  for step in Range(3I) (far := far.moved(by=step))
  Debug(S"😀 %far.norm() from %start")
  )
"#;
const NEVER: &str = "Never = {class method Void () = loop void  \
    class method Library code() = (this()  {#norm{}})  \
    class method Library #$code() = this.code()}\n";

fn opened(text: &str) -> (Client, Vec<Value>) {
    let mut client = Client::start(&[], json!({ "timeLimit": 600 }));
    client.open(TOP, text);
    let diagnostics = client.diagnostics(TOP);
    (client, diagnostics)
}

/// `line:character`.
fn start(located: &Value) -> String {
    let position = &located["range"]["start"];
    format!("{}:{}", position["line"], position["character"])
}

#[test]
fn diagnostics_follow_the_unsaved_text() {
    let (mut client, diagnostics) = opened(POINTS);
    assert_eq!(diagnostics, [Value::Null; 0]);
    client.change(TOP, &POINTS.replace("%start", "%strat"));
    let [error] = &client.diagnostics(TOP)[..] else { panic!() };
    assert_eq!(error["message"], "there is no variable `strat` here\nhelp: did you mean `start`?");
    assert_eq!((start(error).as_str(), &error["severity"]), ("14:31", &json!(1)));
    client.change(TOP, &POINTS.replace("by=3I", "by=start"));
    assert!(start(&client.diagnostics(TOP)[0]).starts_with("12:"));
    client.change(TOP, &format!("{POINTS}method I ofTheTop() = void"));
    assert_eq!(start(&client.diagnostics(TOP)[0]), "16:22");
    client.change(TOP, POINTS);
    assert!(client.diagnostics(TOP).is_empty());
    assert!(client.request("workspace/symbol", json!({})).is_err());
    assert_eq!(client.finish(), Some(0));
}

#[test]
fn hover_shows_types_and_docs() {
    let (mut client, _) = opened(POINTS);
    for (place, expected) in [
        ("st|art.moved", "```l42\nPoint start\n```"),
        ("|far :=", "```l42\nvar Point far\n```"),
        ("by=ste|p", "```l42\nI step\n```"),
        ("+b|y", "```l42\nI by\n```"),
        ("%far.no|rm", "```l42\nmethod I norm()\n```\nThe distance from the origin."),
        ("I no|rm()", "```l42\nmethod I norm()\n```\nThe distance from the origin."),
        ("start.mo|ved", "```l42\nmethod Point moved(I by)\n```"),
        (").wi|th(y", "```l42\nmethod Point with(I y)\n```"),
        ("= Po|int(", "```l42\nclass Point [HasToS]\n```\nA place on the grid."),
    ] {
        assert_eq!(
            client.ask("hover", TOP, POINTS, place)["contents"]["value"],
            expected,
            "{place}"
        );
    }
    assert_eq!(client.ask("hover", TOP, POINTS, "fr|om %"), Value::Null);
}

#[test]
fn hover_describes_the_methods_of_a_template() {
    let text = "reuse [AdamsTowel]\nL = Collection.list(I)\nMain = Debug(L[1I].size())\n";
    let shown = &opened(text).0.ask("hover", TOP, text, "si|ze")["contents"]["value"];
    assert_eq!(shown, "```l42\nread method I size()\n```\nThe number of elements.");
}

#[test]
fn definitions_are_found_in_the_project_and_the_standard_library() {
    let (mut client, _) = opened(POINTS);
    for (place, expected) in [
        ("%st|art", "11:2"),
        ("= Po|int(", "2:0"),
        ("far.mo|ved", "7:2"),
        ("this.|y()", "4:2"),
        (").wi|th(y", "2:0"),
    ] {
        let found = &client.ask("definition", TOP, POINTS, place)[0];
        assert_eq!((&found["uri"], start(found).as_str()), (&json!(client.uri(TOP)), expected));
    }
    let found = &client.ask("definition", TOP, POINTS, "Ra|nge")[0];
    let path = found["uri"].as_str().unwrap().strip_prefix("file://").unwrap().replace("%20", " ");
    let line = found["range"]["start"]["line"].as_u64().unwrap() as usize;
    assert!(std::fs::read_to_string(path).unwrap().lines().nth(line).unwrap().starts_with("Range"));
}

#[test]
fn completion_knows_generated_methods_while_the_text_is_broken() {
    let (mut client, _) = opened(POINTS);
    for (typed, present, absent) in [
        ("start.", "with", "List"),
        ("start.moved(by=1I).no", "norm", "start"),
        ("start.norm().", "succ", "norm"),
        ("S\"a\".", "size", "dq"),
        ("S.", "List", "size"),
        ("Debug(S\"%start.", "norm", "succ"),
        ("sta", "start", "step"),
        ("Poi", "Point", "norm"),
        ("start.moved(", "up=", "x="),
    ] {
        let text = POINTS.replace("  Debug", &format!("  {typed}\n  Debug"));
        client.change(TOP, &text);
        let items = client.ask("completion", TOP, &text, &format!("{typed}|\n  Debug"));
        let has =
            |label: &str| items.as_array().expect(typed).iter().any(|item| item["label"] == label);
        assert!(has(present) && !has(absent), "{typed}");
    }
}

#[test]
fn outline_and_formatting() {
    let text = "A={interface method Void +(A that)}\r\nB=C:{I x}\r\n";
    let (mut client, _) = opened(text);
    let symbols = client.ask("documentSymbol", TOP, text, "|");
    let summary =
        |symbol: &Value| json!([symbol["name"], symbol["kind"], symbol["children"][0]["name"]]);
    assert_eq!(
        [summary(&symbols[0]), summary(&symbols[1])],
        [json!(["A", 11, "+(that)"]), json!(["B", 5, "x"])]
    );
    let edits = client.ask("formatting", TOP, text, "|");
    assert_eq!(edits[0]["newText"], "A = {interface method Void +(A that)}\r\nB = C:{I x}\r\n");
    assert_eq!(edits[0]["range"]["end"], json!({ "line": 2, "character": 0 }));
}

#[test]
fn a_file_is_checked_as_part_of_its_project() {
    let top = "B = {}\nA = {...}\n";
    let files = [(TOP, top), ("A/This.L42", "Inner = {...}"), ("A/Inner.L42", "")];
    let (mut client, name) = (Client::start(&files, Value::Null), "A/Inner.L42");
    client.open(name, "method Missing m()");
    assert_eq!(start(&client.diagnostics(name)[0]), "0:7");
    client.change(name, "method B m()");
    assert!(client.diagnostics(name).is_empty());
    assert_eq!(client.ask("definition", name, "method B m()", "|B")[0]["uri"], client.uri(TOP));
}

#[test]
fn opening_a_file_runs_no_main_and_makes_no_effectful_call() {
    assert!(opened(&format!("{NEVER}Main = Never()")).1.is_empty());
    let mut client = Client::start(&[("Setti.ngs", "Made = [This]")], Value::Null);
    client.open(TOP, &format!("{NEVER}Made = Never.#$code()"));
    let [note] = &client.diagnostics(TOP)[..] else { panic!() };
    assert_eq!((start(note).as_str(), &note["severity"]), ("1:7", &json!(3)), "{note}");
}

#[test]
fn a_metaprogram_that_loops_is_stopped() {
    let mut client = Client::start(&[], json!({ "timeLimit": 0.2 }));
    client.open(TOP, &format!("{NEVER}Made = Never.code()"));
    let [error] = &client.diagnostics(TOP)[..] else { panic!() };
    assert_eq!(start(error), "1:7");
    assert_eq!(error["message"], "this was stopped after 0.2 s: it may loop");
    client.change(TOP, "A = {}");
    assert!(client.diagnostics(TOP).is_empty());
}
