//! The documentation of a library as a static site: an index, and a page for each public class.
//!
//! The site needs no server. Its search runs in the browser, over the list in `items.js`.

mod comments;
mod html;
mod pages;

use rustc_hash::FxHashSet;

pub use self::comments::description;
use crate::diagnostics::quoted;
use crate::library::{Doc, Lib, Library, Method};
use crate::names::{OrderedMap, Place, Selector};
use crate::typing::wording;

/// The files of the site, each as its relative name and its text. The index of a project lists
/// the classes that it reuses apart from its own.
pub fn generate(title: &str, library: &Lib, is_project: bool) -> Vec<(String, String)> {
    let mut site = Site { title, classes: OrderedMap::default(), file_names: FxHashSet::default() };
    site.add(Place::TOP, library, Vec::new(), false);
    site.classes.values_mut().for_each(|class| class.is_reused &= is_project);
    let pages = site.classes.iter().map(|(&place, class)| (class.file.clone(), site.page(place)));
    let assets = [
        ("items.js", site.search_items()),
        ("search.js", include_str!("search.js").to_owned()),
        ("style.css", include_str!("style.css").to_owned()),
    ];
    pages.chain(assets.map(|(name, text)| (name.to_owned(), text))).collect()
}

struct Site<'a> {
    title: &'a str,
    /// The top library first, then each class before those nested in it.
    classes: OrderedMap<Place, Class>,
    /// In lowercase, since some file systems ignore case.
    file_names: FxHashSet<String>,
}

struct Class {
    library: Lib,
    /// Each doc, and the place of the library in which it is written.
    docs: Vec<(Place, Doc)>,
    /// The name of its page, from the root of the site.
    file: String,
    is_reused: bool,
}

impl Site<'_> {
    fn add(&mut self, place: Place, library: &Lib, mut docs: Vec<(Place, Doc)>, is_reused: bool) {
        docs.extend(library.docs.iter().map(|doc| (place, doc.clone())));
        let file = self.file_name(place);
        self.classes.insert(place, Class { library: library.clone(), docs, file, is_reused });
        let mut nested: Vec<_> =
            library.nested.iter().filter(|(name, _)| !name.is_private()).collect();
        nested.sort_by_key(|(name, _)| name.text.as_str());
        for (&name, nested) in nested {
            let docs = description(&nested.docs, nested.span);
            let docs = docs.into_iter().map(|doc| (place, doc)).collect();
            let is_reused = if place == Place::TOP { !nested.span.is_users() } else { is_reused };
            self.add(place.child(name), &nested.library, docs, is_reused);
        }
    }

    fn file_name(&mut self, place: Place) -> String {
        if place == Place::TOP {
            return "index.html".to_owned();
        }
        let mut name = place.to_string();
        name.truncate(name.floor_char_boundary(200));
        if !self.file_names.insert(name.to_ascii_lowercase()) {
            name = format!("{name}-{}", self.classes.len());
        }
        format!("classes/{name}.html")
    }

    /// `ITEMS`: the name, address and summary of each class and method.
    fn search_items(&self) -> String {
        let mut script = String::from("const ITEMS = [\n");
        let mut add = |name: String, address: String, summary: String| {
            script += &format!("[{},{},{}],\n", quoted(&name), quoted(&address), quoted(&summary));
        };
        for (&place, class) in &self.classes {
            if place != Place::TOP {
                add(place.to_string(), class.file.clone(), class.summary());
            }
            for method in public_methods(&class.library) {
                let selector = method.header.selector;
                let docs = description(&method.docs, method.span);
                add(
                    qualified(place, selector),
                    format!("{}#{}", class.file, anchor(selector)),
                    summary(docs.iter().map(|doc| (place, doc))),
                );
            }
        }
        script + "];\n"
    }
}

impl Class {
    fn summary(&self) -> String {
        summary(self.docs.iter().map(|(place, doc)| (*place, doc)))
    }
}

/// By name: then the operators, and last those that start with `#`.
fn public_methods(library: &Library) -> Vec<&Method> {
    let methods = library.methods.values().map(|method| &**method);
    let mut methods: Vec<_> =
        methods.filter(|method| !method.header.selector.is_private()).collect();
    methods.sort_by_cached_key(|method| {
        let name = wording::written_name(method.header.selector);
        let is_sign = name.starts_with(|first: char| !first.is_ascii_alphabetic());
        (name.starts_with('#'), is_sign, name.to_ascii_lowercase(), method.header.parameters.len())
    });
    methods
}

/// `Class.m(x, y)`, `Class(x)` or `Class +(that)`.
fn qualified(place: Place, selector: Selector) -> String {
    let name = wording::written_name(selector);
    let separator = match name.as_str() {
        "" => "",
        name if name == selector.name().as_str() => ".",
        _ => " ",
    };
    format!(
        "{}{separator}{name}({})",
        wording::class_name(place),
        wording::parameter_list(selector)
    )
}

fn anchor(selector: Selector) -> String {
    let parameters = selector.parameters().iter().map(|name| format!("-{name}"));
    selector.name().as_str().replace('#', ".") + &parameters.collect::<String>()
}

/// The first sentence of the first doc that is plain text.
fn summary<'a>(mut docs: impl Iterator<Item = (Place, &'a Doc)>) -> String {
    let text =
        docs.find(|(_, doc)| doc.target.is_none()).map(|(place, doc)| plain_text(place, doc));
    let text = text.unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ");
    text.split_inclusive(". ").next().unwrap_or_default().trim_end().to_owned()
}

/// The text of `doc`, which is written in the library at `place`, with its targets spelled out.
pub fn plain_text(place: Place, doc: &Doc) -> String {
    let mut text = doc.target.map_or(String::new(), |target| {
        let class = place.resolve(target.path);
        let name = target.selector.map_or(wording::class_name(class), |s| qualified(class, s));
        let parameter = target.parameter.map_or(String::new(), |name| format!(".{name}"));
        format!("{name}{parameter}{}", if doc.texts.is_empty() { "" } else { ": " })
    });
    for (index, part) in doc.texts.iter().enumerate() {
        text += part;
        text.extend(doc.docs.get(index).map(|inner| plain_text(place, inner)));
    }
    text
}
