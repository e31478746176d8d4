//! The language server.
//!
//! To compile 42 is to run its metaprograms, which may loop or exhaust memory. So the [`server`]
//! compiles nothing. After each edit it starts an [`analyser`], a process that compiles one version
//! of one project and then answers questions about it, and it kills the one before. The last
//! analyser that understood the project is kept, to answer while the text is broken.
//!
//! The two exchange one JSON object a line:
//!
//! | To | Object | Meaning |
//! |---|---|---|
//! | analyser | `{root, documents: {PATH: {uri, text}}}` | what to compile; sent once, first |
//! | analyser | `{id, method, path, text, position}` | a request, with the document as it is now |
//! | server | `{running: Location}` | a metaprogram starts |
//! | server | `{diagnostics: [{uri, diagnostic}], reach}` | compilation has ended |
//! | server | `{id, result}` | an answer |

pub mod analyser;
mod positions;
pub mod server;

/// The requests that need only the text of a document.
const SYNTACTIC: [&str; 2] = ["textDocument/formatting", "textDocument/documentSymbol"];
/// The requests that need the compiled program.
const SEMANTIC: [&str; 3] =
    ["textDocument/hover", "textDocument/definition", "textDocument/completion"];

/// How far compilation got.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Reach {
    Nothing,
    /// It stopped at some class.
    Part,
    All,
}

const ERROR: u8 = 1;
const INFORMATION: u8 = 3;

fn diagnostic(location: &serde_json::Value, severity: u8, message: &str) -> serde_json::Value {
    serde_json::json!({
        "uri": location["uri"],
        "diagnostic":
            { "range": location["range"], "severity": severity, "source": "l42", "message": message },
    })
}
