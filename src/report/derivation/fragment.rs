//! A derivation as text: items of a script, which can take the place of their lemma.

use super::presentation::{Part, Proof, Step};
use crate::report::layout::Pane;
use unicode_width::UnicodeWidthStr;

pub fn write(pane: &mut Pane, indent: usize, parts: &[Part]) {
    for part in parts {
        match part {
            Part::Definition(name, body, solution) => {
                pane.packed_term(indent, &format!("net {name} = "), &format!("{body};"));
                solution.iter().for_each(|solution| remark(pane, indent + 4, "", solution));
            }
            Part::Proof(proof) => lemma(pane, indent, proof),
            Part::Note(number, text) => {
                let marker = number.as_ref().map_or(String::new(), |number| format!("{number} "));
                pane.comment(indent, |pane| pane.prose(0, &marker, text));
            }
            Part::Equality(left, right) => pane.comment(indent, |pane| {
                if 4 + left.width() + 3 + right.width() <= pane.width {
                    return pane.line(4, &format!("{left} = {right}"));
                }
                pane.packed_term(4, "", left);
                pane.packed_term(6, "= ", right);
            }),
            Part::Meanings(pairs) => pane.comment(indent, |pane| {
                for (index, (name, term)) in pairs.iter().enumerate() {
                    let entry = format!("{name}: {term}");
                    if index == 0 || !pane.try_append(&entry) {
                        // Many names may share one term.
                        if name.width() > pane.width / 2 {
                            pane.prose(4, "", &format!("{name}:"));
                            pane.packed_term(8, "", term);
                        } else {
                            pane.packed_term(4, &format!("{name}: "), term);
                        }
                    }
                }
            }),
        }
    }
}

fn lemma(pane: &mut Pane, indent: usize, proof: &Proof) {
    let sign = if proof.rooted { "= " } else { "~ " };
    let forall =
        if proof.variables.is_empty() { String::new() } else { format!("forall {} . ", proof.variables.join(", ")) };
    let header = format!("lemma {}: {forall}", proof.name);
    let [left, right] = &proof.sides;
    // The summands of an expansion stand one below the other, where a reader can compare them.
    let is_linear = proof.steps.iter().any(|step| !step.notes.is_empty());
    let write = if proof.is_claim && !is_linear { Pane::term } else { Pane::packed_term };
    if indent + header.width() + left.width() + 3 + right.width() <= pane.width {
        pane.line(indent, &format!("{header}{left} {sign}{right}"));
    } else {
        if indent + header.width() + left.width() <= pane.width {
            pane.line(indent, &format!("{header}{left}"));
        } else {
            pane.line(indent, header.trim_end());
            write(pane, indent + 4, "", left);
        }
        write(pane, indent + 2, sign, right);
    }
    if let [only] = &proof.steps[..]
        && !proof.is_claim
        && !only.by.is_empty()
    {
        return reason(pane, indent + 4, only, ";");
    }
    pane.line(indent, "proof");
    write(pane, indent + 4, "", &proof.start);
    if proof.steps.is_empty() {
        write(pane, indent + 2, sign, &proof.start);
        pane.append(indent + 8, "by Ch1, Ch2, Ch3, Ch4");
    }
    for step in &proof.steps {
        write(pane, indent + 2, sign, &step.term);
        reason(pane, indent + 8, step, "");
    }
    pane.line(indent, "qed");
}

fn reason(pane: &mut Pane, indent: usize, step: &Step, end: &str) {
    if step.by.is_empty() {
        pane.append(indent, "// by definition");
    } else {
        pane.append(indent, &format!("by {}{end}", step.by.join(", ")));
    }
    let see = format!("see {}", step.notes.join(", "));
    if !step.notes.is_empty() && !pane.try_append(&format!("// {see}")) {
        pane.comment(indent, |pane| pane.prose(0, "", &see));
    }
    if let Some((redex, is_backwards)) = &step.redex {
        remark(pane, indent, if *is_backwards { "backwards, to " } else { "on " }, redex);
    }
}

/// A term in a comment, at the end of the last line if there is room.
fn remark(pane: &mut Pane, indent: usize, marker: &str, term: &str) {
    if !pane.try_append(&format!("// {marker}{term}")) {
        pane.comment(indent, |pane| pane.packed_term(0, marker, term));
    }
}
