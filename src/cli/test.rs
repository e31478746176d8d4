//! `l42 test`: runs a program, and summarises the `Test` records that it prints.

use std::fmt::Write;
use std::path::PathBuf;

use similar::{ChangeTag, TextDiff};

use super::{Source, Status, print, refuse, run};
use crate::engine;
use crate::project::Report;

const RECORD: &str = "###################\n";

const EXAMPLES: &str = "\
Examples:
  l42 test                      Summarise all the tests
  l42 test --filter Sort        Only those whose names contain Sort
  l42 test --junit report.xml   Also write a report for a CI server";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// Count only the tests whose names contain this. The others still run
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
}

#[derive(Default)]
struct Record<'a> {
    passed: bool,
    name: &'a str,
    /// `FILE:LINE`.
    location: String,
    expected: Option<String>,
    actual: Option<String>,
    message: String,
}

pub fn main(arguments: Arguments) -> Status {
    let (mut output, mut ended) = (String::new(), None);
    let keep = |report: &Report| {
        (output, ended) = (report.output.clone(), Some(report.result.is_ok()));
    };
    let status = run::execute(&arguments.source, engine::Options::silent(), &mut (), keep);
    let mut records: Vec<_> = output.split(RECORD).skip(1).filter_map(Record::parse).collect();
    let all = records.len();
    records.retain(|record| record.name.contains(arguments.filter.as_deref().unwrap_or_default()));
    let is_complete = ended == Some(true);
    if ended.is_some() {
        print(&summary(&records, all - records.len(), is_complete));
    }
    if let Some(path) = &arguments.junit
        && let Err(error) = std::fs::write(path, junit(&records, is_complete))
    {
        return refuse(format!("cannot write {}: {error}", path.display()));
    }
    match is_complete {
        true if records.iter().all(|record| record.passed) => Status::Finished(0),
        true => Status::Failed,
        false => status,
    }
}

impl<'a> Record<'a> {
    fn parse(text: &'a str) -> Option<Record<'a>> {
        let (head, rest) = text.split_once("\n#line: ")?;
        let (verdict, name) = head.split_once("    ")?;
        let mut lines = rest.lines();
        let (line, url) = lines.next()?.split_once("    ")?;
        let location = format!("{}:{line}", url.rsplit('/').next().unwrap_or(url));
        let mut record = Record { passed: verdict == "#Pass", name, location, ..Record::default() };
        let mut part = Some(&mut record.message);
        for line in lines {
            match (line, line.strip_prefix("#|"), &mut part) {
                ("#Expected", ..) => part = Some(record.expected.insert(String::new())),
                ("#Actual", ..) => part = Some(record.actual.insert(String::new())),
                ("#StrCompare", ..) => {}
                (_, Some(quoted), Some(text)) => text.extend([quoted, "\n"]),
                _ => break,
            }
        }
        Some(record)
    }

    fn title(&self) -> String {
        format!("{} ({})", self.name, self.location).trim_start().to_owned()
    }

    /// Why it failed.
    fn details(&self) -> String {
        let mut text = self.message.clone();
        if let (Some(expected), Some(actual)) = (&self.expected, &self.actual) {
            // A record does not show whether its last line was ended.
            if expected == actual {
                return text + "only one of the two texts ends with a newline\n";
            }
            text += "- expected, + actual\n";
            for change in TextDiff::from_lines(expected, actual).iter_all_changes() {
                let sign = match change.tag() {
                    ChangeTag::Delete => "- ",
                    ChangeTag::Insert => "+ ",
                    ChangeTag::Equal => "  ",
                };
                text.extend([sign, change.value()]);
            }
        }
        text
    }
}

fn summary(records: &[Record], filtered: usize, is_complete: bool) -> String {
    let mut text = String::new();
    for record in records {
        let _ =
            writeln!(text, "{}  {}", if record.passed { "pass" } else { "FAIL" }, record.title());
        record.details().lines().for_each(|line| text.extend(["        ", line, "\n"]));
    }
    let failed = records.iter().filter(|record| !record.passed).count();
    let _ = write!(text, "{} passed, {failed} failed", records.len() - failed);
    if filtered > 0 {
        let _ = write!(text, ", {filtered} filtered out");
    }
    text + if is_complete { "\n" } else { "; the program did not run to its end\n" }
}

fn junit(records: &[Record], is_complete: bool) -> String {
    let (failed, errors) =
        (records.iter().filter(|r| !r.passed).count(), usize::from(!is_complete));
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n  <testsuite name=\"l42\" \
         tests=\"{}\" failures=\"{failed}\" errors=\"{errors}\">\n",
        records.len() + errors
    );
    for record in records {
        let name = escape(if record.name.is_empty() { &record.location } else { record.name });
        let _ =
            write!(xml, "    <testcase name=\"{name}\" classname=\"{}\"", escape(&record.location));
        let _ = match record.passed {
            true => writeln!(xml, "/>"),
            false => writeln!(xml, "><failure>{}</failure></testcase>", escape(&record.details())),
        };
    }
    if !is_complete {
        xml += "    <testcase name=\"program\"><error message=\"did not run to its end\"/></testcase>\n";
    }
    xml + "  </testsuite>\n</testsuites>\n"
}

fn escape(text: &str) -> String {
    let escaped = text.chars().map(|character| match character {
        '&' | '<' | '>' | '"' => format!("&#{};", u32::from(character)),
        '\n' | '\t' | ' '..='\u{fffd}' | '\u{10000}'.. => character.to_string(),
        _ => char::REPLACEMENT_CHARACTER.to_string(),
    });
    escaped.collect()
}
