//! A derivation as text: items of a script, which can take the place of their lemma.

use super::Page;
use super::presentation::{Part, Proof, Step};
use unicode_width::UnicodeWidthStr;

pub fn write(page: &mut Page, indent: usize, parts: &[Part]) {
    for part in parts {
        match part {
            Part::Definition(name, body, solution) => {
                page.packed_term(indent, &format!("net {name} = "), &format!("{body};"));
                solution.iter().for_each(|solution| remark(page, indent + 4, "", solution));
            }
            Part::Proof(proof) => lemma(page, indent, proof),
            Part::Note(number, text) => {
                let marker = number.as_ref().map_or(String::new(), |number| format!("{number} "));
                page.comment(indent, |page| page.prose(0, &marker, text));
            }
            Part::Equality(left, right) => page.comment(indent, |page| {
                if 4 + left.width() + 3 + right.width() <= page.width {
                    return page.line(4, &format!("{left} = {right}"));
                }
                page.packed_term(4, "", left);
                page.packed_term(6, "= ", right);
            }),
            Part::Meanings(pairs) => page.comment(indent, |page| {
                for (index, (name, term)) in pairs.iter().enumerate() {
                    let entry = format!("{name}: {term}");
                    if index == 0 || !page.try_append(&entry) {
                        // Many names may share one term.
                        if name.width() > page.width / 2 {
                            page.prose(4, "", &format!("{name}:"));
                            page.packed_term(8, "", term);
                        } else {
                            page.packed_term(4, &format!("{name}: "), term);
                        }
                    }
                }
            }),
        }
    }
}

fn lemma(page: &mut Page, indent: usize, proof: &Proof) {
    let sign = if proof.rooted { "= " } else { "~ " };
    let forall =
        if proof.variables.is_empty() { String::new() } else { format!("forall {} . ", proof.variables.join(", ")) };
    let header = format!("lemma {}: {forall}", proof.name);
    let [left, right] = &proof.sides;
    // The summands of an expansion stand one below the other, where a reader can compare them.
    let is_linear = proof.steps.iter().any(|step| !step.notes.is_empty());
    let write = if proof.is_claim && !is_linear { Page::term } else { Page::packed_term };
    if indent + header.width() + left.width() + 3 + right.width() <= page.width {
        page.line(indent, &format!("{header}{left} {sign}{right}"));
    } else {
        if indent + header.width() + left.width() <= page.width {
            page.line(indent, &format!("{header}{left}"));
        } else {
            page.line(indent, header.trim_end());
            write(page, indent + 4, "", left);
        }
        write(page, indent + 2, sign, right);
    }
    if let [only] = &proof.steps[..]
        && !proof.is_claim
        && !only.by.is_empty()
    {
        return reason(page, indent + 4, only, ";");
    }
    page.line(indent, "proof");
    write(page, indent + 4, "", &proof.start);
    if proof.steps.is_empty() {
        write(page, indent + 2, sign, &proof.start);
        page.append(indent + 8, "by Ch1, Ch2, Ch3, Ch4");
    }
    for step in &proof.steps {
        write(page, indent + 2, sign, &step.term);
        reason(page, indent + 8, step, "");
    }
    page.line(indent, "qed");
}

fn reason(page: &mut Page, indent: usize, step: &Step, end: &str) {
    if step.by.is_empty() {
        page.append(indent, "// by definition");
    } else {
        page.append(indent, &format!("by {}{end}", step.by.join(", ")));
    }
    let see = format!("see {}", step.notes.join(", "));
    if !step.notes.is_empty() && !page.try_append(&format!("// {see}")) {
        page.comment(indent, |page| page.prose(0, "", &see));
    }
    if let Some((redex, is_backwards)) = &step.redex {
        remark(page, indent, if *is_backwards { "backwards, to " } else { "on " }, redex);
    }
}

/// A term in a comment, at the end of the last line if there is room.
fn remark(page: &mut Page, indent: usize, marker: &str, term: &str) {
    if !page.try_append(&format!("// {marker}{term}")) {
        page.comment(indent, |page| page.packed_term(0, marker, term));
    }
}
