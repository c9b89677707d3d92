//! A part of a formula, with the values that it read.

use crate::support::wording::counted;
use serde::Serialize;
use serde_json::{Map, Value as Json};

const MOST_READS_SHOWN: usize = 12;

/// A part of a formula at one point.
#[derive(Serialize)]
pub struct PartView {
    pub part: String,
    pub value: bool,
    pub variables: Map<String, Json>,
    #[serde(skip_serializing_if = "Map::is_empty")]
    pub exact: Map<String, Json>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub cycle: Vec<String>,
    pub reads: Vec<ReadView>,
}

#[derive(Serialize)]
pub struct ReadView {
    pub node: String,
    /// The argument, and the fields inside it. It is empty if `at` looked at the process.
    pub path: Vec<String>,
    pub text: String,
    pub value: Json,
    #[serde(skip_serializing_if = "Map::is_empty")]
    pub exact: Map<String, Json>,
}

impl PartView {
    pub fn lines(&self) -> Vec<String> {
        let line = |read: &ReadView| match read.path[..] {
            [] => format!("{}: {}", read.node, read.text),
            _ => format!("{}.{} = {}", read.node, read.path.join("."), read.text),
        };
        let mut lines: Vec<String> = self.reads.iter().take(MOST_READS_SHOWN).map(line).collect();
        if self.reads.len() > MOST_READS_SHOWN {
            lines.push(format!("and {}", counted(self.reads.len() - MOST_READS_SHOWN, "more value")));
        }
        lines
    }
}
