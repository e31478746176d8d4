//! The page of a class. That of the top library is the index.

use super::html::{Writer, escaped};
use super::{Class, Site, anchor, description, public_methods};
use crate::library::{Mdf, Method};
use crate::names::Place;
use crate::typing::wording;

impl Site<'_> {
    pub(super) fn page(&self, place: Place) -> String {
        let (root, title) = (if place == Place::TOP { "" } else { "../" }, escaped(self.title));
        let (writer, class) = (Writer { site: self, root }, &self.classes[&place]);
        let (name, heading) = match place == Place::TOP {
            true => (title.clone(), title.clone()),
            false => (format!("{place} - {title}"), writer.heading(place, class)),
        };
        let docs: String = class.docs.iter().map(|(at, doc)| writer.paragraphs(*at, doc)).collect();
        let (relations, nested) = (writer.relations(place, class), writer.nested(place));
        let methods = writer.methods(place, class);
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{name}</title>\n<link rel=\"icon\" href=\"data:,\">\n\
             <link rel=\"stylesheet\" href=\"{root}style.css\">\n\
             <script defer src=\"{root}items.js\"></script>\n\
             <script defer src=\"{root}search.js\"></script>\n</head>\n<body data-root=\"{root}\">\n\
             <header><a href=\"{root}index.html\">{title}</a>\n\
             <input id=\"search\" type=\"search\" aria-label=\"Search\" autocomplete=\"off\" \
             placeholder=\"Search classes and methods (press /)\"></header>\n\
             <div id=\"results\" aria-live=\"polite\" hidden></div>\n\
             <main>\n<h1>{heading}</h1>\n{docs}{relations}{nested}{methods}</main>\n</body>\n</html>\n"
        )
    }
}

impl Writer<'_> {
    fn heading(&self, place: Place, class: &Class) -> String {
        let mut outer = Place::TOP;
        let names = place.names().to_vec().into_iter().map(|name| {
            outer = outer.child(name);
            if outer == place {
                name.to_string()
            } else {
                self.link(outer, None, name.text.as_str())
            }
        });
        let kind = if class.library.interface { "interface" } else { "class" };
        format!("<span class=\"keyword\">{kind}</span> {}", names.collect::<Vec<_>>().join("."))
    }

    /// The interfaces that the class implements, and the classes that implement it.
    fn relations(&self, place: Place, class: &Class) -> String {
        let supertypes = |place: Place, class: &Class| -> Vec<Place> {
            let all = class.library.implements.iter().map(|ty| place.resolve(ty.path));
            all.filter(|interface| self.site.classes.contains_key(interface)).collect()
        };
        let candidates = self.site.classes.iter().filter(|_| class.library.interface);
        let subtypes = candidates.filter(|(at, other)| supertypes(**at, other).contains(&place));
        let lists = [
            ("Implements", supertypes(place, class)),
            ("Implemented by", subtypes.map(|(&at, _)| at).collect()),
        ];
        let lines =
            lists.into_iter().filter(|(_, places)| !places.is_empty()).map(|(label, places)| {
                let links: Vec<_> = places.into_iter().map(|place| self.class(place)).collect();
                format!("<p class=\"relation\">{label} {}</p>\n", links.join(", "))
            });
        lines.collect()
    }

    fn nested(&self, place: Place) -> String {
        let own = if place == Place::TOP { "Classes" } else { "Nested classes" };
        let mut html = String::new();
        for (is_reused, heading) in [(false, own), (true, "Reused classes")] {
            let inside = self.site.classes.iter().filter(|(inner, class)| {
                inner.parent() == Some(place)
                    && (class.is_reused && place == Place::TOP) == is_reused
            });
            let rows: String = inside
                .map(|(&inner, class)| {
                    format!(
                        "<dt>{}</dt><dd>{}</dd>\n",
                        self.class(inner),
                        escaped(&class.summary())
                    )
                })
                .collect();
            html += &section(heading, &rows, "dl");
        }
        html
    }

    fn methods(&self, place: Place, class: &Class) -> String {
        let (of_class, of_objects): (Vec<_>, Vec<_>) = public_methods(&class.library)
            .into_iter()
            .partition(|method| method.header.receiver == Mdf::Class);
        let sections =
            [("Class methods", of_class), ("Methods", of_objects)].map(|(heading, methods)| {
                let entries: String =
                    methods.iter().map(|m| self.method(place, class, m)).collect();
                section(heading, &entries, "div")
            });
        self.contents(place, class) + &sections.concat()
    }

    /// On a long page, a link for each name of a method. Those that start with `#` are left out.
    fn contents(&self, place: Place, class: &Class) -> String {
        const FEWEST: usize = 8;
        let selectors = public_methods(&class.library).into_iter().map(|m| m.header.selector);
        let mut named: Vec<_> = selectors.map(|s| (wording::written_name(s), s)).collect();
        named.retain(|(name, _)| !name.is_empty() && !name.starts_with('#'));
        named.dedup_by(|a, b| a.0 == b.0);
        let links = named.iter().map(|(name, s)| self.link(place, Some(*s), name) + "\n");
        let links: String = links.filter(|_| named.len() >= FEWEST).collect();
        section("Index of methods", &links, "nav")
    }

    /// A method without docs shows those that it has in an interface.
    fn method(&self, place: Place, class: &Class, method: &Method) -> String {
        let selector = method.header.selector;
        let inherited = class.library.implements.iter().filter_map(|ty| {
            let interface = place.resolve(ty.path);
            Some((interface, &**self.site.classes.get(&interface)?.library.method(selector)?))
        });
        let versions = std::iter::once((place, method)).chain(inherited);
        let mut sources = versions.map(|(at, method)| (at, description(&method.docs, method.span)));
        let docs =
            sources.find(|(_, docs)| !docs.is_empty()).map_or(String::new(), |(at, docs)| {
                docs.iter().map(|doc| self.paragraphs(at, doc)).collect()
            });
        format!(
            "<article id=\"{}\"><h3><code>{}</code></h3>\n{docs}</article>\n",
            anchor(selector),
            self.signature(place, &method.header)
        )
    }
}

fn section(heading: &str, contents: &str, element: &str) -> String {
    match contents {
        "" => String::new(),
        _ => format!("<h2>{heading}</h2>\n<{element}>\n{contents}</{element}>\n"),
    }
}
