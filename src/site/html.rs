//! Names, signatures and docs as HTML. All text from the program passes through [`escaped`].

use super::{Site, anchor, qualified};
use crate::library::{Doc, Header, Mdf, Type};
use crate::names::{Place, Selector};
use crate::typing::wording;

pub fn escaped(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    text.replace('"', "&quot;").replace('\'', "&#39;")
}

/// Writes for one page.
pub struct Writer<'a> {
    pub site: &'a Site<'a>,
    /// The way from the page to the root of the site.
    pub root: &'static str,
}

impl Writer<'_> {
    /// `text`, as a link if the class, and the method in it, have a page.
    pub fn link(&self, class: Place, method: Option<Selector>, text: &str) -> String {
        let Some(found) = self.site.classes.get(&class) else { return escaped(text) };
        let method = method.filter(|&s| !s.is_private() && found.library.method(s).is_some());
        let fragment = method.map_or(String::new(), |selector| format!("#{}", anchor(selector)));
        format!("<a href=\"{}{}{fragment}\">{}</a>", self.root, found.file, escaped(text))
    }

    pub fn class(&self, place: Place) -> String {
        self.link(place, None, &wording::class_name(place))
    }

    fn ty(&self, place: Place, ty: &Type) -> String {
        modifier(ty.mdf) + &self.class(place.resolve(ty.path))
    }

    /// The header of a method of the class at `place`.
    pub fn signature(&self, place: Place, header: &Header) -> String {
        let parameters =
            header.named_parameters().map(|(x, ty)| format!("{} {x}", self.ty(place, ty)));
        let exceptions: Vec<_> = header.exceptions.iter().map(|ty| self.ty(place, ty)).collect();
        format!(
            "{}<span class=\"keyword\">method</span> {} <b>{}</b>({}){}",
            modifier(header.receiver),
            self.ty(place, &header.result),
            escaped(&wording::written_name(header.selector)),
            parameters.collect::<Vec<_>>().join(", "),
            if exceptions.is_empty() {
                String::new()
            } else {
                format!("[{}]", exceptions.join(", "))
            },
        )
    }

    /// `doc`, written in the library at `place`. A blank line in its text starts a paragraph.
    pub fn paragraphs(&self, place: Place, doc: &Doc) -> String {
        let text = self.doc(place, doc);
        let lines: Vec<_> = text.lines().map(str::trim).collect();
        let paragraphs = lines.split(|line| line.is_empty()).filter(|lines| !lines.is_empty());
        paragraphs.map(|lines| format!("<p>{}</p>\n", lines.join("\n"))).collect()
    }

    fn doc(&self, place: Place, doc: &Doc) -> String {
        let mut html = doc.target.map_or(String::new(), |target| {
            let class = place.resolve(target.path);
            let mut name =
                target.selector.map_or(wording::class_name(class), |s| qualified(class, s));
            name.extend(target.parameter.map(|parameter| format!(".{parameter}")));
            let colon = if doc.texts.is_empty() { "" } else { ": " };
            format!("<code>{}</code>{colon}", self.link(class, target.selector, &name))
        });
        for (index, text) in doc.texts.iter().enumerate() {
            html += &with_code(&escaped(text));
            html.extend(doc.docs.get(index).map(|inner| self.doc(place, inner)));
        }
        html
    }
}

fn modifier(mdf: Mdf) -> String {
    if mdf == Mdf::Imm { String::new() } else { format!("<span class=\"keyword\">{mdf}</span> ") }
}

/// Marks as code what stands between two backquotes on one line.
fn with_code(mut text: &str) -> String {
    let mut html = String::new();
    while let Some((before, rest)) = text.split_once('`') {
        html += before;
        text = match rest.split_once('`').filter(|(code, _)| !code.contains('\n')) {
            Some((code, after)) => {
                html += &format!("<code>{code}</code>");
                after
            }
            None => {
                html.push('`');
                rest
            }
        };
    }
    html + text
}
