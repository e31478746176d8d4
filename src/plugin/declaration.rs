//! The text of a native method that is not `trusted:`.

use std::time::Duration;

/// `plugin{options}{code}`. The code, with its braces, may be left out.
pub struct Declaration<'a> {
    pub plugin: &'a str,
    pub options: &'a str,
    pub code: &'a str,
}

const TIME_LIMIT: &str = "timeLimit:";
const MEMORY_LIMIT: &str = "memoryLimit:";

impl<'a> Declaration<'a> {
    /// `text` is what `native{..}` encloses. The error says what is wrong with it.
    pub fn parse(text: &'a str) -> Result<Declaration<'a>, String> {
        let parts =
            text.split_once('{').and_then(|(name, rest)| Some((name, rest.split_once('}')?)));
        let (plugin, (options, rest)) = parts.ok_or("the plugin's name needs `{}` after it")?;
        let (plugin, options, rest) = (plugin.trim(), options.trim(), rest.trim());
        if !is_plugin_name(plugin) {
            return Err(format!("`{plugin}` cannot be the name of a plugin"));
        }
        if let Some(key) = [TIME_LIMIT, MEMORY_LIMIT]
            .into_iter()
            .find(|key| options.contains(key) && number(options, key).is_none())
        {
            return Err(format!("`{key}` needs a whole number after it"));
        }
        let enclosed = rest.strip_prefix('{').and_then(|rest| rest.strip_suffix('}'));
        let code =
            enclosed.or(rest.is_empty().then_some("")).ok_or("the code needs `{` and `}`")?;
        Ok(Declaration { plugin, options, code: code.trim() })
    }
}

pub fn is_plugin_name(name: &str) -> bool {
    let is_part = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '$');
    name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(is_part)
}

/// How long one call may take. `timeLimit:0` lifts the limit.
pub fn time_limit(options: &str, default: Option<Duration>) -> Option<Duration> {
    let seconds = |seconds: u32| (seconds > 0).then(|| Duration::from_secs(seconds.into()));
    number(options, TIME_LIMIT).map_or(default, seconds)
}

/// The megabytes that a Java plugin may use.
pub fn memory_limit(options: &str) -> Option<u32> {
    number(options, MEMORY_LIMIT).filter(|&megabytes| megabytes > 0)
}

fn number(options: &str, key: &str) -> Option<u32> {
    let rest = options.split_once(key)?.1.trim_start();
    rest.split([' ', '\t', '\n', ',']).next()?.parse().ok()
}
