//! The formatter. It changes only the white space between tokens.
//!
//! Every token stays on its line, since programs print line numbers. Each line is indented by two
//! spaces a level, a closing bracket as far as what it encloses. [`roles`] finds in the tree what
//! the tokens alone do not tell, [`spacing`] chooses the space between two tokens of a line, and
//! this file writes the lines.

mod cited;
mod roles;
mod spacing;

use rustc_hash::FxHashMap;

use crate::diagnostics::Diagnostic;
use crate::source::FileId;
use crate::syntax::cursor::{Cursor, is_whitespace};
use crate::syntax::token::{Bracket, Keyword, Kind, Token};
use crate::syntax::{parse, parse_enclosed_file, tokens_of};
use roles::{Role, Roles};

/// The text of `file`, formatted. It must parse, but need not be well formed.
pub fn format(file: FileId) -> Result<String, Vec<Diagnostic>> {
    let (top, tokens) = match parse(file) {
        Ok(top) => (top, tokens_of(file)),
        // Its brackets do not balance, so its lines have no levels.
        Err(_) if parse_enclosed_file(file, 0).is_some() => return Ok(file.text().to_owned()),
        Err(errors) => return Err(errors),
    };
    let mut formatter = Formatter {
        file,
        roles: Roles::of(&top, &tokens),
        tokens: &tokens,
        output: String::with_capacity(file.text().len()),
        groups: Vec::new(),
        group: Group { inner: 0, current: 0, holds_items: true },
        base: 0,
        anchors: FxHashMap::default(),
    };
    (0..tokens.len()).for_each(|index| formatter.token(index));
    let mut output = formatter.output;
    output.truncate(output.trim_end().len());
    if !output.is_empty() {
        output.push('\n');
    }
    Ok(cited::keep_cited_lines(file.text(), &tokens, output))
}

struct Formatter<'a> {
    file: FileId,
    tokens: &'a [Token],
    roles: Roles,
    output: String,
    /// The groups around `group`, outermost first.
    groups: Vec<Group>,
    group: Group,
    /// The level of the construct being written. What a bracket encloses goes one deeper.
    base: usize,
    /// For the offset of each keyword written so far, `base` there and whether it starts a line.
    anchors: FxHashMap<u32, (usize, bool)>,
}

/// The inside of a pair of brackets, or the whole file.
#[derive(Clone, Copy)]
struct Group {
    /// The level of its items, and of its closing bracket.
    inner: usize,
    /// The level of the line that a further line of the current item continues.
    current: usize,
    /// It is a block or library, and not a list of arguments, parameters or types.
    holds_items: bool,
}

impl Formatter<'_> {
    fn token(&mut self, index: usize) {
        let (token, text) = (self.tokens[index], self.file.text());
        let previous_end = index.checked_sub(1).map_or(0, |last| self.tokens[last].end as usize);
        let gap = previous_end..token.start as usize;
        let starts_line = index == 0 || text[gap.clone()].contains('\n');
        if starts_line {
            self.base = self.level(index);
        } else if let Some(Role::Body(keyword)) = self.roles.at(index) {
            self.base = self.anchor(keyword).0;
        }
        if starts_line || text[gap.clone()].contains('/') {
            self.trivia(index, Cursor::new(self.file, text, gap));
        } else {
            let (roles, holds_items) = (&self.roles, self.group.holds_items);
            self.output += &spacing::between(self.tokens, index, &text[gap], roles, holds_items);
        }
        if starts_line && self.roles.at(index) == Some(Role::Exceptions) {
            self.base = self.group.current;
        }
        match token.kind {
            Kind::Keyword(_) => drop(self.anchors.insert(token.start, (self.base, starts_line))),
            Kind::MultilineString => return self.multiline_string(&text[token.range()]),
            Kind::Open(bracket) => {
                let holds_items = bracket == Bracket::Curly || self.roles.opens_block(index);
                let inner = Group { inner: self.base + 1, current: self.base, holds_items };
                self.groups.push(std::mem::replace(&mut self.group, inner));
            }
            Kind::Close(_) => {
                self.base = self.group.inner - 1;
                self.group = self.groups.pop().unwrap_or(self.group);
            }
            _ => {}
        }
        self.output += &text[token.range()];
    }

    fn anchor(&self, keyword: u32) -> (usize, bool) {
        self.anchors.get(&keyword).copied().unwrap_or((self.base, false))
    }

    /// The level of a line that starts with the token at `index`.
    fn level(&mut self, index: usize) -> usize {
        let kind = self.tokens[index].kind;
        let previous = index.checked_sub(1).map(|last| self.tokens[last].kind);
        let is_operator = |kind| {
            matches!(kind, Kind::Binary(_) | Kind::Keyword(Keyword::In) | Kind::Dot | Kind::Cast)
        };
        let follows_sign =
            matches!(previous, Some(Kind::Equals | Kind::Update(_) | Kind::Throw(_)));
        let continues =
            self.group.holds_items || is_operator(kind) || previous.is_some_and(is_operator);
        self.group.current = match self.roles.at(index) {
            Some(Role::Item) => self.group.inner,
            Some(Role::Body(keyword)) => self.anchor(keyword).0 + 1,
            Some(Role::Else(keyword)) => {
                let (level, starts_line) = self.anchor(keyword);
                level + usize::from(!starts_line)
            }
            // Deeper than the body that follows.
            Some(Role::Exceptions) => return self.group.current + 2,
            _ if matches!(kind, Kind::Close(_)) => self.group.inner,
            _ if previous == Some(Kind::Native) => self.base.max(self.group.inner + 1),
            _ if follows_sign => self.group.current + 1,
            _ if continues => return self.group.current + 1,
            _ => self.group.inner,
        };
        self.group.current
    }

    /// Writes the line breaks and comments at `gap`, which come before the token at `index`.
    fn trivia(&mut self, index: usize, mut gap: Cursor<'_>) {
        let mut pending_break = false;
        loop {
            let blank = gap.take_while(is_whitespace);
            let breaks = blank.matches('\n').count() + usize::from(pending_break);
            let is_last = gap.peek().is_none();
            // After a comment, a `(` in the first column is still a call.
            if is_last && blank.is_empty() && self.is_call(index) {
                return self.output.extend(pending_break.then_some('\n'));
            }
            if breaks > 0 {
                let has_comma = blank.split('\n').next().is_some_and(|end| end.contains(','));
                let ends_line = !pending_break && !self.output.is_empty();
                self.output.extend((has_comma && ends_line).then_some(','));
                self.output.extend(std::iter::repeat_n('\n', breaks));
                self.indent(self.base);
            } else if !self.output.is_empty() {
                self.output += &blank.replace('\t', " ");
            }
            let start = gap.at;
            if !gap.take_comment().unwrap_or(false) {
                return;
            }
            let comment = gap.since(start);
            pending_break = comment.ends_with('\n');
            self.output += comment.trim_end();
        }
    }

    fn is_call(&self, index: usize) -> bool {
        self.tokens[index].kind == Kind::Open(Bracket::Round) && !self.roles.opens_block(index)
    }

    /// What comes before the `|` of a line is not part of the string.
    fn multiline_string(&mut self, text: &str) {
        let mut lines = text.split('\n');
        self.output.extend(lines.next());
        for line in lines {
            self.output.push('\n');
            self.indent(self.base + 1);
            self.output += line.trim_start_matches([' ', ',', '\t']);
        }
    }

    fn indent(&mut self, level: usize) {
        self.output.extend(std::iter::repeat_n("  ", level));
    }
}
