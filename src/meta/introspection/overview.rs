//! `Info.toFullS()`: the public interface of a class, one member a line, in alphabetical order.

use crate::library::{Doc, Library, Mdf, Method};
use crate::meta::describe::Style;
use crate::names::Path;

/// The column at which a header follows its selector.
const HEADER_COLUMN: usize = 35;
const RECEIVER_ORDER: [Mdf; 8] =
    [Mdf::Class, Mdf::Imm, Mdf::FwdImm, Mdf::Read, Mdf::Lent, Mdf::Mut, Mdf::FwdMut, Mdf::Capsule];

pub fn overview(class: &Library) -> String {
    let mut overview = Overview { text: String::new(), depth: 0 };
    overview.members(class);
    overview.text.trim_end().to_owned()
}

struct Overview {
    text: String,
    depth: usize,
}

impl Overview {
    fn members(&mut self, class: &Library) {
        if class.interface {
            self.word("interface");
        }
        self.bracketed(&class.implements);
        let mut methods: Vec<_> = class.methods.iter().filter(|(s, _)| !s.is_private()).collect();
        methods.sort_by_cached_key(|(selector, method)| {
            (
                RECEIVER_ORDER.iter().position(|&mdf| mdf == method.header.receiver),
                selector.to_string(),
            )
        });
        let groups: Vec<_> =
            methods.chunk_by(|a, b| a.1.header.receiver == b.1.header.receiver).collect();
        for group in &groups {
            if groups.len() > 1 {
                self.new_line();
                self.text += &format!("//{} methods:", group[0].1.header.receiver);
            }
            group.iter().for_each(|(_, method)| self.method(method));
        }
        let mut nested: Vec<_> =
            class.nested.iter().filter(|(name, _)| !name.is_private()).collect();
        nested.sort_by_key(|(name, _)| name.text.as_str());
        for (name, nested) in nested {
            self.new_line();
            self.docs(&nested.docs);
            self.word(name.text.as_str());
            self.text.push('=');
            self.braces(|overview| {
                overview.new_line();
                overview.members(&nested.library);
            });
        }
        self.new_line();
        self.docs(&class.docs);
    }

    fn method(&mut self, method: &Method) {
        let selector = method.header.selector.to_string().replace(',', ", ");
        let gap = HEADER_COLUMN.saturating_sub(selector.len()).max(5);
        self.new_line();
        self.text += &format!("{selector}{:gap$}", "");
        self.docs(&method.docs);
        self.header(&method.header);
        self.text += if method.native.is_some() { "native{..}" } else { "" };
        self.text += if method.body.is_some() { "=(..)" } else { "" };
    }

    fn braces(&mut self, contents: impl FnOnce(&mut Overview)) {
        self.text.push('{');
        self.depth += 1;
        contents(self);
        self.new_line();
        self.depth -= 1;
        self.text.push('}');
    }

    /// Goes to the start of an indented line, which is the current one if that is still blank.
    fn new_line(&mut self) {
        let start = self.text.rfind('\n').map_or(0, |end| end + 1);
        match self.text[start..].trim().is_empty() {
            true => self.text.truncate(start),
            false => self.text.push('\n'),
        }
        self.text += &"  ".repeat(self.depth);
    }
}

impl Style for Overview {
    fn out(&mut self) -> &mut String {
        &mut self.text
    }

    fn path(&mut self, path: Path) {
        match path.names() {
            names if names.is_private() => self.text += "<private>",
            names if names.is_empty() => self.word(&path.to_string()),
            names => self.word(&names.to_string()),
        }
    }

    /// The lines of the text keep their indentation relative to each other.
    fn doc_text(&mut self, doc: &Doc) {
        let indentation = |line: &str| line.len() - line.trim_start_matches(' ').len();
        let later_lines = doc.texts.iter().flat_map(|text| text.split('\n').skip(1));
        let margin = later_lines.map(indentation).min().unwrap_or(0);
        self.braces(|overview| {
            if !doc.texts[0].trim_start_matches(' ').starts_with('\n') {
                overview.new_line();
            }
            let line_start = format!("\n{}", "  ".repeat(overview.depth));
            for (index, text) in doc.texts.iter().enumerate() {
                let mut lines = text.split('\n');
                overview.text.extend(lines.next());
                overview.text.extend(lines.flat_map(|line| [&line_start, &line[margin..]]));
                overview.docs(doc.docs.get(index..=index).unwrap_or_default());
            }
        });
    }
}
