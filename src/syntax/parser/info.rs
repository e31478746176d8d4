//! `#norm{…}` and `#typed{…}`: the `Info` that makes a literal a CORE library.

use std::sync::Arc;

use super::Parser;
use crate::diagnostics::{Diagnostic, Result};
use crate::library::{Deps, Info};
use crate::names::{OrderedSet, Path, Symbol};
use crate::syntax::cursor::Cursor;
use crate::syntax::name::{Name, NameText};

const ENTRIES: &str = "the entries are `typeDep=`, `coherentDep=`, `metaCoherentDep=`, \
    `watched=`, `usedMethods=`, `hiddenSupertypes=`, `refined=`, `close`, `nativeKind=`, \
    `nativePar=` and `uniqueId=`";

impl Parser<'_> {
    pub(super) fn info(&mut self) -> Result<Info> {
        let token = self.advance();
        let mut cursor = self.cursor(token);
        let mut info = Info { claims_typed: cursor.take("#typed{"), ..Info::default() };
        cursor.take("#norm{");
        let (mut deps, mut seen) = (Deps::default(), Vec::new());
        loop {
            cursor.take_whitespace();
            if cursor.rest() == "}" {
                break;
            }
            let start = cursor.at;
            let key = cursor.take_variable().unwrap_or_default();
            let span = cursor.span_since(start);
            if seen.contains(&key) {
                return Err(Diagnostic::new(span, format!("this `Info` has `{key}` twice")));
            }
            seen.push(key);
            let is_complete = key == "close" || cursor.take("=");
            if !is_complete || entry(key, &mut cursor, &mut info, &mut deps)?.is_none() {
                return Err(Diagnostic::new(span, "this is not a valid entry of an `Info`")
                    .note(ENTRIES)
                    .note("a list cannot be empty, and each path starts with `This` or `Thisn`"));
            }
        }
        info.declared = Some(Arc::new(deps));
        Ok(info)
    }
}

/// Reads the value of `key`. `None` if it is not valid.
fn entry(
    key: &str,
    cursor: &mut Cursor<'_>,
    info: &mut Info,
    deps: &mut Deps,
) -> Result<Option<()>> {
    cursor.take_whitespace();
    let set = match key {
        "close" => {
            info.close = true;
            return Ok(Some(()));
        }
        "nativeKind" => {
            let kind = cursor.take_class_name().or_else(|| cursor.take_variable());
            return Ok(kind.map(|kind| info.native_kind = Some(Symbol::new(kind))));
        }
        "uniqueId" => {
            let digits = cursor.take_variable().and_then(|name| name.strip_prefix("id"));
            return Ok(digits.and_then(|digits| digits.parse::<u32>().ok()).map(drop));
        }
        "refined" => {
            let selectors = list(cursor, |name| name.selector.filter(|_| name.path.is_none()))?;
            return Ok(selectors.map(|selectors| info.refined = selectors));
        }
        "usedMethods" => {
            let methods = list(cursor, |name| relative_path(name).zip(name.selector))?;
            return Ok(methods.map(|methods| deps.used_methods.extend(methods)));
        }
        "nativePar" => return Ok(paths(cursor)?.map(|paths| info.native_parameters = paths)),
        "typeDep" => &mut deps.type_dep,
        "coherentDep" => &mut deps.coherent_dep,
        "metaCoherentDep" => &mut deps.meta_coherent_dep,
        "watched" => &mut deps.watched,
        "hiddenSupertypes" => &mut deps.hidden_supertypes,
        _ => return Ok(None),
    };
    Ok(paths(cursor)?.map(|paths| *set = OrderedSet::from_iter(paths)))
}

fn relative_path(name: Name) -> Option<Path> {
    name.path.filter(|path| matches!(path, Path::This(..)))
}

fn paths(cursor: &mut Cursor<'_>) -> Result<Option<Vec<Path>>> {
    list(cursor, |name| relative_path(name).filter(|_| name.selector.is_none()))
}

/// One or more names, each of which `select` must accept.
fn list<T>(cursor: &mut Cursor<'_>, select: impl Fn(Name) -> Option<T>) -> Result<Option<Vec<T>>> {
    let mut items = Vec::new();
    while let Some(text) = NameText::take_spaced(cursor) {
        let Some(item) = select(text.check()?) else { return Ok(None) };
        items.push(item);
        cursor.take_whitespace();
    }
    Ok((!items.is_empty()).then_some(items))
}
