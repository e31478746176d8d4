//! Runs the 42 examples of `README.md` and `docs/`. `docs/architecture.md` gives the rules.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Project, TOWEL};

/// A fenced block of Markdown.
struct Block {
    line: usize,
    /// The words after the opening fence.
    info: Vec<String>,
    text: String,
}

#[derive(Default)]
struct Example {
    line: usize,
    arguments: Vec<String>,
    code: String,
    /// Each other file of the project, and its text.
    files: Vec<(String, String)>,
    /// What each of its blocks prints.
    outputs: Vec<String>,
    errors: Option<String>,
}

#[test]
fn every_example_prints_what_its_page_shows() {
    let (mut count, mut faults) = (0, Vec::new());
    for (page, text) in pages() {
        for example in examples(&page, &text) {
            count += 1;
            let place = format!("{}:{}", page.display(), example.line);
            faults.extend(fault(&example).map(|fault| format!("{place}: {fault}")));
        }
    }
    assert!(count > 0 && faults.is_empty(), "{}", faults.join("\n\n"));
}

#[test]
fn a_wrong_example_is_noticed() {
    for (page, is_right) in [
        ("```42\nA = Debug(1I)  // 1\n```", true),
        ("```42\nA = Debug(1I)  // 2\n```", false),
        ("```42\nA = Debug(1I)\n```", false),
        ("```42\nA = Debug(1I)\n```\n```output\n1\n```", true),
        ("```42\nA = Absent()\n```", false),
        ("```42\nA = Absent()\n```\n```error\nno class named\n```", true),
        ("```42\nA = {}\n```\n```error\n```", false),
    ] {
        let [example] = &examples(Path::new(""), page)[..] else { panic!("{page}") };
        assert_eq!(fault(example).is_none(), is_right, "{page}");
    }
}

#[test]
fn every_link_has_its_target_and_every_page_a_link() {
    let (pages, mut linked) = (pages(), Vec::new());
    for (page, text) in &pages {
        let prose: String = text.split('`').step_by(2).collect();
        let links = prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for link in links.filter(|link| !link.is_empty() && !link.contains("://")) {
            let target = page.with_file_name(link).canonicalize();
            linked.push(target.unwrap_or_else(|_| panic!("{} links to {link}", page.display())));
        }
    }
    for (page, _) in &pages[1..] {
        assert!(linked.contains(&page.canonicalize().unwrap()), "nothing links to {page:?}");
    }
}

/// The README first.
fn pages() -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = root.join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let paths = [root.join("README.md")].into_iter().chain(docs);
    let markdown = paths.filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    markdown.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

fn blocks(page: &str) -> Vec<Block> {
    let (mut blocks, mut lines) = (Vec::new(), page.lines().enumerate());
    while let Some((index, line)) = lines.next() {
        let Some(info) = line.trim_start().strip_prefix("```") else { continue };
        let inside = lines.by_ref().map(|(_, line)| line).take_while(|line| line.trim() != "```");
        let text = inside.flat_map(|line| [line, "\n"]).collect();
        let info = info.split_whitespace().map(str::to_owned).collect();
        blocks.push(Block { line: index + 1, info, text });
    }
    blocks
}

fn examples(page: &Path, text: &str) -> Vec<Example> {
    let (mut examples, mut files) = (Vec::<Example>::new(), Vec::new());
    for Block { line, info, text } in blocks(text) {
        let place = format!("{}:{line}", page.display());
        let (language, words) =
            info.split_first().unwrap_or_else(|| panic!("{place}: no language"));
        match (language.as_str(), words, examples.last_mut()) {
            ("settings", ..) => files.push(("Setti.ngs".to_owned(), text)),
            (_, [name], _) if name.contains('.') => files.push((name.clone(), text)),
            ("42", [], Some(last)) if !text.starts_with("reuse") => last.add(&text, &mut files),
            ("42", ..) => {
                let code = if text.starts_with("reuse") { "" } else { TOWEL }.to_owned();
                let arguments = if words.is_empty() { vec!["run".into()] } else { words.to_vec() };
                let mut example = Example { line, arguments, code, ..Example::default() };
                example.add(&text, &mut files);
                examples.push(example);
            }
            ("output", _, Some(last)) => *last.outputs.last_mut().unwrap() = text,
            ("error", _, Some(last)) => last.errors = Some(text),
            ("output" | "error", ..) => panic!("{place}: there is no example before this"),
            _ => assert!(!text.starts_with("reuse ["), "{place}: mark this block `42`"),
        }
    }
    examples
}

impl Example {
    fn add(&mut self, code: &str, files: &mut Vec<(String, String)>) {
        let printing = code.lines().filter(|line| line.contains("Debug("));
        let comments = printing.filter_map(|line| Some(line.split_once(" // ")?.1));
        self.outputs.push(comments.flat_map(|comment| [comment, "\n"]).collect());
        self.code += code;
        self.files.append(files);
    }
}

fn fault(example: &Example) -> Option<String> {
    let files = example.files.iter();
    let project = files.fold(Project::new(&example.code), |all, (name, text)| all.with(name, text));
    let run = project.l42(&example.arguments.iter().map(String::as_str).collect::<Vec<_>>());
    let ended_well = match &example.errors {
        None => run.code == 0,
        Some(errors) => run.code != 0 && errors.lines().all(|line| run.err.contains(line)),
    };
    let expected = example.outputs.concat();
    let is_right = ended_well && without_positions(&run.out) == without_positions(&expected);
    let (code, out, err) = (run.code, run.out, run.err);
    (!is_right).then(|| format!("expected\n{expected}but got exit {code} and\n{out}{err}"))
}

fn without_positions(output: &str) -> Vec<&str> {
    output.lines().filter(|line| !line.starts_with("#line: ")).collect()
}
