//! `Setti.ngs`: a project's memory sizes, the code to which each main may make `#$` calls, and the
//! commands of its plugins.
//!
//! ```text
//! maxStackSize = 512M
//! Main = [L42.is/FileSystem] [This]
//! plugin stats = "python3" "stats.py"
//! ```

use super::cursor::{Cursor, is_name_byte};
use super::load::{LoadError, read, unreadable};
use super::sources::Sources;
use super::{characters, name};
use crate::diagnostics::{Diagnostic, Result, nearest};
use crate::names::{Names, OrderedMap, Path};
use crate::plugin;
use crate::source::Span;

const FILE: &str = "Setti.ngs";
const KEYS: [&str; 4] = ["maxStackSize", "initialMemorySize", "maxMemorySize", "plugin"];

/// Sizes are in bytes.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub max_stack_size: u64,
    pub initial_memory_size: u64,
    pub max_memory_size: u64,
    pub plugins: plugin::Commands,
    permissions: OrderedMap<Names, Vec<String>>,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            max_stack_size: 128 << 20,
            initial_memory_size: 256 << 20,
            max_memory_size: 2 << 30,
            plugins: Vec::new(),
            permissions: OrderedMap::default(),
        }
    }
}

impl Settings {
    /// The defaults, if the project has no such file.
    pub fn load(sources: &dyn Sources) -> std::result::Result<Settings, LoadError> {
        let Some(name) = sources.find(FILE).map_err(|error| unreadable(FILE, &error))? else {
            return Ok(Settings::default());
        };
        let file = read(sources, &name)?;
        let text = file.text();
        parse(Cursor::new(file, text, 0..text.len()))
            .map_err(|error| LoadError::Invalid(vec![error]))
    }

    /// The URLs granted to the main that defines the class `main`.
    pub fn grants(&self, main: Names) -> &[String] {
        self.permissions.get(&main).map_or(&[], Vec::as_slice)
    }
}

fn parse(mut cursor: Cursor<'_>) -> Result<Settings> {
    let mut settings = Settings::default();
    let mut seen = OrderedMap::<String, Span>::default();
    while skip_trivia(&mut cursor)? {
        let start = cursor.at;
        let Some(key) = cursor.take_path().or_else(|| cursor.take_variable()) else {
            return Err(expected(&mut cursor, "a setting, such as `Main = [L42.is/FileSystem]`"));
        };
        let plugin = (key == "plugin").then(|| plugin_name(&mut cursor)).transpose()?;
        let key = &*plugin.map_or(key.to_owned(), |name| format!("plugin {name}"));
        let span = cursor.span_since(start);
        if let Some(first) = seen.insert(key.to_owned(), span) {
            let error = Diagnostic::new(span, format!("`{key}` is set twice"));
            return Err(error.label(first, "first here"));
        }
        skip_trivia(&mut cursor)?;
        if !cursor.take("=") {
            return Err(expected(&mut cursor, &format!("`=` after `{key}`")));
        }
        skip_trivia(&mut cursor)?;
        match key {
            "maxStackSize" => settings.max_stack_size = size(&mut cursor, "200K", "1G")?,
            "initialMemorySize" => {
                settings.initial_memory_size = size(&mut cursor, "100M", "65536G")?
            }
            "maxMemorySize" => settings.max_memory_size = size(&mut cursor, "100M", "65536G")?,
            _ if let Some(name) = plugin => {
                settings.plugins.push((name.to_owned(), command(&mut cursor)?))
            }
            _ => drop(settings.permissions.insert(main_name(key, span)?, urls(&mut cursor)?)),
        }
    }
    if settings.initial_memory_size > settings.max_memory_size {
        let span = seen.get("maxMemorySize").or(seen.get("initialMemorySize"));
        let title = "`maxMemorySize` is smaller than `initialMemorySize`";
        return Err(Diagnostic::new(span.copied().unwrap_or(Span::NONE), title)
            .note("their defaults are 2G and 256M")
            .help("set both, such as `initialMemorySize = 100M` and `maxMemorySize = 200M`"));
    }
    Ok(settings)
}

/// Skips white space and comments, and says whether any text follows.
fn skip_trivia(cursor: &mut Cursor<'_>) -> Result<bool> {
    while cursor.take_whitespace() || cursor.take_comment()? {}
    Ok(cursor.peek().is_some())
}

fn expected(cursor: &mut Cursor<'_>, wanted: &str) -> Diagnostic {
    match cursor.peek() {
        Some(byte) if !byte.is_ascii_graphic() || byte == b'#' => characters::unexpected(cursor),
        _ => Diagnostic::new(cursor.next_span(), format!("expected {wanted}")),
    }
}

fn main_name(key: &str, span: Span) -> Result<Names> {
    let is_path = Cursor::new(span.file, key, 0..key.len()).take_path().is_some();
    let similar = nearest(key, KEYS.into_iter());
    if let (true, Ok(Path::Unresolved(names))) = (is_path, name::path(key, span)) {
        return Ok(names);
    }
    let error =
        Diagnostic::new(span, format!("`{key}` is neither a setting nor the name of a main"));
    Err(match similar {
        Some(name) => error.help(format!("did you mean `{name}`?")),
        None => error.note(format!("the settings are `{}`", KEYS.join("`, `"))),
    })
}

fn urls(cursor: &mut Cursor<'_>) -> Result<Vec<String>> {
    let mut urls = Vec::new();
    while let Some(url) = cursor.take_url() {
        urls.push(url.to_owned());
        skip_trivia(cursor)?;
    }
    if urls.is_empty() {
        return Err(expected(
            cursor,
            "a library in square brackets, such as `[L42.is/FileSystem]`",
        ));
    }
    Ok(urls)
}

fn plugin_name<'a>(cursor: &mut Cursor<'a>) -> Result<&'a str> {
    skip_trivia(cursor)?;
    let take = |cursor: &mut Cursor<'a>| {
        Some(cursor.take_while(is_name_byte)).filter(|name| plugin::is_plugin_name(name))
    };
    cursor.attempt(take).ok_or_else(|| expected(cursor, "the name of a plugin after `plugin`"))
}

/// One or more strings. They have no escapes.
fn command(cursor: &mut Cursor<'_>) -> Result<Vec<String>> {
    let mut words = Vec::new();
    while cursor.take("\"") {
        words.push(cursor.take_while(|byte| !matches!(byte, b'"' | b'\n')).to_owned());
        if !cursor.take("\"") {
            let string = cursor.span_since(cursor.at - words[words.len() - 1].len() - 1);
            return Err(Diagnostic::new(string, "this string has no closing `\"` on its line"));
        }
        skip_trivia(cursor)?;
    }
    if words.is_empty() {
        let wanted = r#"a command with each word in quotes, such as `"python3" "stats.py"`"#;
        return Err(expected(cursor, wanted));
    }
    Ok(words)
}

fn size(cursor: &mut Cursor<'_>, least: &str, most: &str) -> Result<u64> {
    let start = cursor.at;
    let text = cursor.take_while(|byte| byte.is_ascii_alphanumeric() || byte == b'.');
    let span = cursor.span_since(start);
    match bytes(text) {
        Some(size) if (bytes(least)..=bytes(most)).contains(&Some(size)) => Ok(size),
        Some(_) => Err(Diagnostic::new(span, format!("this size must be from {least} to {most}"))),
        None if text.is_empty() => Err(expected(cursor, "a size, such as `512M`")),
        None => Err(Diagnostic::new(span, format!("`{text}` is not a size"))
            .help("write a whole number directly followed by `K`, `M` or `G`, such as `512M`")),
    }
}

fn bytes(size: &str) -> Option<u64> {
    let (digits, unit) = size.split_at(size.len().checked_sub(1)?);
    let shift = 10 * ("KMG".find(unit)? + 1);
    let is_number = digits.starts_with(|c| c != '0') && digits.bytes().all(|b| b.is_ascii_digit());
    is_number.then(|| digits.parse().unwrap_or(u64::MAX).saturating_mul(1 << shift))
}
