//! The rule table, for `rcnt axioms`.

use crate::report::layout::Pane;
use crate::trusted::rules::{Grade, Origin, RuleSet};

const NAME_WIDTH: usize = 9;

pub fn table(rules: RuleSet, width: usize) -> String {
    let mut pane = Pane::new(width);
    for rule in rules.iter() {
        let entry = rule.entry();
        let name = format!("{:NAME_WIDTH$}", rule.name());
        match &entry.axiom {
            Some(axiom) => {
                match axiom.equation_text.split_once(" = ").filter(|_| NAME_WIDTH + axiom.equation_text.len() > width) {
                    Some((left, right)) => {
                        pane.term(0, &name, left);
                        pane.term(NAME_WIDTH, "= ", right);
                    }
                    None => pane.term(0, &name, &axiom.equation_text),
                }
                axiom.condition_text.iter().for_each(|condition| pane.prose(NAME_WIDTH, "where ", condition));
                if !entry.remark.is_empty() {
                    pane.prose(NAME_WIDTH, "", &entry.remark);
                }
            }
            None => pane.prose(0, &name, &entry.remark),
        }
        let origin = match entry.origin {
            Origin::Printed => None,
            Origin::Repaired => Some("Repaired"),
            Origin::Added => Some("Added"),
            Origin::Derived => Some("Derived"),
        };
        origin
            .iter()
            .for_each(|origin| pane.prose(NAME_WIDTH, "", &format!("{origin}: the paper {}", entry.departure)));
        match entry.grade {
            Grade::Strong => {}
            Grade::Branching => pane.line(NAME_WIDTH, "Grade: branching."),
            Grade::Anonymous => pane.line(NAME_WIDTH, "Grade: anonymous."),
        }
        pane.line(0, "");
    }
    pane.text
}
