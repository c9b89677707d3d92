//! The page: one HTML file that holds its data, its style and its code.
//!
//! Rust writes only JSON, whose forms `assets/data.d.ts` declares. The scripts build the page from it with text
//! nodes, so nothing that a user wrote is ever read as markup.

mod derivation;
mod diagnostics;
mod lemmas;
mod run;
mod states;
mod walk;

pub use lemmas::Report;
pub use run::write_run;
pub use walk::{MOST_STATES, fits, too_large, write_walk};

use serde_json::Value as Json;
use std::io::{Result, Write};

const FRAME: &str = include_str!("assets/page.html");
const STYLE: &str = include_str!("assets/page.css");
/// Each imports only from earlier ones.
const SCRIPTS: [&str; 13] = [
    include_str!("assets/dom.js"),
    include_str!("assets/terms.js"),
    include_str!("assets/notation.js"),
    include_str!("assets/topology.js"),
    include_str!("assets/nodes.js"),
    include_str!("assets/chart.js"),
    include_str!("assets/run.js"),
    include_str!("assets/reasons.js"),
    include_str!("assets/derivation.js"),
    include_str!("assets/difference.js"),
    include_str!("assets/walk.js"),
    include_str!("assets/report.js"),
    include_str!("assets/main.js"),
];

/// A block of data. Without `<`, no text in it can end its element.
fn block(id: &str, data: &Json) -> String {
    format!("<script type=\"application/json\" id=\"{id}\">{}</script>\n", data.to_string().replace('<', "\\u003c"))
}

/// The browser parses the other blocks only when they are shown.
fn write_page(out: &mut dyn Write, page: &Json, other_blocks: &str) -> Result<()> {
    let (before, after) = FRAME.split_once("<!-- contents -->").unwrap_or((FRAME, ""));
    write!(out, "{before}<style>\n{STYLE}</style>\n{}{other_blocks}", block("page", page))?;
    writeln!(out, "<script type=\"module\">")?;
    // Joined, the modules share one scope, and have nothing to fetch.
    for line in SCRIPTS.iter().flat_map(|script| script.lines()).filter(|line| !line.starts_with("import ")) {
        writeln!(out, "{line}")?;
    }
    write!(out, "</script>{after}")
}
