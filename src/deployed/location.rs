//! Where the URL of a `reuse` points.

use std::path::{Path, PathBuf};

/// The folder of a project that holds its deployed libraries.
pub const LOCAL_FOLDER: &str = "localhost";

/// The modules of `L42.is` that l42 does not embed, and downloads as the reference does.
pub const PUBLISHED: [&str; 8] = [
    "GitWriter",
    "GuiBuilder",
    "HttpRequest",
    "JavaServer",
    "Query",
    "RawQuery",
    "VoxelMap",
    "WebIntegrated42Lib",
];
const PUBLISHED_AT: &str = "github.com/Language42/Language42.github.io/d027";

#[derive(PartialEq, Eq, Debug)]
pub enum Location {
    /// A library of this name in [`LOCAL_FOLDER`], or else an embedded or [`PUBLISHED`] one.
    Named(String),
    /// A path, relative to [`LOCAL_FOLDER`] unless it is absolute, without `.L42`.
    File(String),
    /// What to download, and the origin that grants name it by.
    Remote { url: String, origin: String },
}

impl Location {
    /// A leading `#$`, which asks for a fresh download, is not part of the location.
    pub fn of(url: &str) -> Location {
        let url = url.trim().trim_start_matches("#$").trim_end_matches("?raw=true");
        let url = url.trim_end_matches('/').trim_end_matches(".L42");
        if let Some(path) = url.strip_prefix("file://") {
            return Location::File(path.strip_prefix("localhost/").unwrap_or(path).to_owned());
        }
        let (scheme, rest) = url.split_once("://").unwrap_or(("", url));
        let (host, path) = rest.split_once('/').unwrap_or((rest, ""));
        let origin = rest.to_owned();
        match (host, path.splitn(3, '/').collect::<Vec<_>>().as_slice()) {
            ("L42.is", _) => Location::Named(path.to_owned()),
            ("github.com", [user, repository, file]) => {
                let file = file.strip_prefix("blob/").map_or(format!("HEAD/{file}"), str::to_owned);
                let url =
                    format!("https://raw.githubusercontent.com/{user}/{repository}/{file}.L42");
                Location::Remote { url, origin }
            }
            _ if !scheme.is_empty() || host.trim_matches('.').contains('.') => {
                // Code is not fetched in the clear, except from this machine.
                let name = host.rsplit_once(':').map_or(host, |(name, _)| name);
                let is_plain =
                    scheme == "http" && matches!(name, "localhost" | "127.0.0.1" | "[::1]");
                let url = format!("{}://{rest}.L42", if is_plain { "http" } else { "https" });
                Location::Remote {
                    url,
                    origin: if is_plain { format!("http://{rest}") } else { origin },
                }
            }
            _ if path.is_empty() => Location::Named(origin),
            _ => Location::File(origin),
        }
    }

    /// What to download, unless the project has the library.
    pub fn url(&self) -> Option<String> {
        match self {
            Location::Remote { url, .. } => Some(url.clone()),
            Location::Named(name) if PUBLISHED.contains(&name.as_str()) => {
                Location::of(&format!("{PUBLISHED_AT}/{name}")).url()
            }
            _ => None,
        }
    }

    /// What a grant in `Setti.ngs` calls it.
    pub fn origin(&self) -> &str {
        match self {
            Location::Named(origin) | Location::File(origin) => origin,
            Location::Remote { origin, .. } => origin,
        }
    }
}

/// The file of the local library `name` of the project in `root`.
pub fn local_file(root: &Path, name: &str) -> PathBuf {
    root.join(LOCAL_FOLDER).join(format!("{name}.L42"))
}

#[cfg(test)]
mod tests {
    use super::Location;

    fn download(url: &str) -> String {
        Location::of(url).url().unwrap()
    }

    #[test]
    fn each_spelling_of_a_name_is_that_name() {
        for url in ["Json", "Json.L42", "L42.is/Json", "https://L42.is/Json.L42", "#$L42.is/Json/"]
        {
            assert_eq!(Location::of(url), Location::Named("Json".into()));
        }
    }

    #[test]
    fn paths_are_files() {
        for (url, path) in [("a/B", "a/B"), ("../B.L42", "../B"), ("file:///a/B.L42", "/a/B")] {
            assert_eq!(Location::of(url), Location::File(path.into()));
        }
    }

    #[test]
    fn only_a_published_name_is_downloaded() {
        assert!(download("L42.is/JavaServer").ends_with("github.io/HEAD/d027/JavaServer.L42"));
        assert_eq!(Location::of("L42.is/Json").url(), None);
    }

    #[test]
    fn downloads_use_https_except_on_this_machine() {
        assert_eq!(download("example.org/A"), "https://example.org/A.L42");
        assert_eq!(download("http://example.org/A.L42"), "https://example.org/A.L42");
        assert_eq!(download("http://127.0.0.1:80/A"), "http://127.0.0.1:80/A.L42");
        assert_eq!(
            download("github.com/user/repository/dir/A"),
            "https://raw.githubusercontent.com/user/repository/HEAD/dir/A.L42"
        );
    }
}
