//! Drawing failing topologies and their runs, for Graphviz.

use crate::report::layout::fit::fit_prose;
use crate::report::witness::changes;
use crate::report::witness::failure::FailureView;
use crate::report::witness::moves::MoveView;
use crate::script::{Prover, Verdict};
use sha2::{Digest, Sha256};

pub const OPENING: &str = "digraph check {\n  node [fontname=\"Helvetica\"];\n  edge [fontname=\"Helvetica\", fontsize=11];\n  fontname=\"Helvetica\";\n";
pub const CLOSING: &str = "}\n";
const LABEL_WIDTH: usize = 44;
/// In characters. Graphviz reads at most 16 KB in one string, and a character takes up to five bytes.
const LONGEST_STRING: usize = 3000;
/// Graphviz cannot place a very wide label.
const LONGEST_LINE: usize = 300;

/// A string for Graphviz, which reads backslashes and HTML entities. One that is cut short ends in a digest of the
/// whole, so that different texts stay different.
pub fn quoted(text: &str) -> String {
    let mut out = String::from('"');
    let mut column = 0;
    for character in text.chars().take(LONGEST_STRING) {
        if column == LONGEST_LINE && character != '\n' {
            out += "\\n";
            column = 0;
        }
        column = if character == '\n' { 0 } else { column + 1 };
        match character {
            '\\' | '"' => out.extend(['\\', character]),
            '&' => out += "&amp;",
            '\n' => out += "\\n",
            _ => out.push(character),
        }
    }
    if text.chars().nth(LONGEST_STRING).is_some() {
        out += "… #";
        out.extend(Sha256::digest(text)[..8].iter().map(|byte| format!("{byte:02x}")));
    }
    out + "\""
}

/// A cluster for a lemma with a failing topology, and a plain box for any other.
pub fn lemma(prover: &Prover, verdict: &Verdict, number: usize) -> String {
    let heading = format!("{}: {}", verdict.name, verdict.status.name());
    let Some(view) = FailureView::of(prover, &verdict.evidence) else {
        return format!("  lemma{number} [shape=note, label={}];\n", quoted(&heading));
    };
    let mut out = format!(
        "  subgraph cluster_{number} {{\n    label={};\n",
        quoted(&format!("{heading}; {}", super::text::remark(verdict, false)))
    );
    out += &format!("    subgraph cluster_{number}_topology {{\n      label=\"topology\";\n");
    let id = |address: &str| quoted(&format!("{number} at {address}"));
    for address in &prover.kernel.terms.signature.addresses {
        out += &format!("      {} [shape=circle, label={}];\n", id(address), quoted(address));
    }
    out.extend(view.topologies.topology.iter().map(|(from, to)| format!("      {} -> {};\n", id(from), id(to))));
    out += &format!(
        "    }}\n    subgraph cluster_{number}_run {{\n      label=\"run\";\n{}    }}\n  }}\n",
        run(&view, number)
    );
    out
}

fn run(view: &FailureView, lemma: usize) -> String {
    let wrapped = |text: &str| quoted(&fit_prose(text, 0, LABEL_WIDTH));
    let node = |index: usize, parts: Vec<String>| {
        format!("      run{lemma}_{index} [shape=box, label={}];\n", wrapped(&parts.join(",  ")))
    };
    let (approach, cycle) =
        view.ending.as_ref().map_or((&[][..], &[][..]), |ending| (&ending.approach[..], &ending.cycle[..]));
    let moves: Vec<&MoveView> = view.run.iter().chain(approach).chain(cycle).collect();
    // A large state is drawn once, and then only what changes in it.
    let is_small = view.start.summary().len() <= 2 * LABEL_WIDTH;
    let mut out = node(0, view.start.parts());
    for (index, step) in moves.iter().enumerate() {
        let closes_loop = !cycle.is_empty() && index + 1 == moves.len();
        let target = if closes_loop { moves.len() - cycle.len() } else { index + 1 };
        if !closes_loop {
            out += &node(
                target,
                if is_small {
                    step.state.parts()
                } else if step.changes.is_empty() {
                    vec!["the same state".to_owned()]
                } else {
                    changes::lines(&step.changes)
                },
            );
        }
        let style = if index < view.run.len() { "" } else { ", style=dashed" };
        out += &format!(
            "      run{lemma}_{index} -> run{lemma}_{target} [label={}{style}];\n",
            wrapped(&format!(" {}. {}", step.number, step.text))
        );
    }
    let deadlock =
        view.ending.as_ref().filter(|ending| ending.kind == "deadlock").map_or("", |_| " The run ends in a deadlock.");
    let reads: String = view.fault.lines().iter().map(|line| format!(" {line}.")).collect();
    out += &format!(
        "      fault{lemma} [shape=note, color=red, label={}];\n",
        wrapped(&format!("{}{reads}{deadlock}", view.fault.text))
    );
    out + &format!(
        "      run{lemma}_{0} [color=red];\n      run{lemma}_{0} -> fault{lemma} [color=red, style=dotted, arrowhead=none];\n",
        view.run.len()
    )
}
