//! The records that share one store.

use super::format::Record;
use super::names::{Checked, Names};
use super::tables::{Tables, entry};
use crate::support::limits::{Budget, SUM_INSTANCES};
use crate::trusted::induction::checker::Refutation;
use crate::trusted::kernel::Kernel;
use crate::trusted::rules::RuleSet;
use crate::trusted::term::{Listing, Value};
use crate::trusted::theory::Theory;

pub struct Section<'a> {
    /// Of the format.
    pub version: u64,
    pub kernel: Kernel,
    pub tables: Tables<'a>,
    /// Those of the lemma's data variables.
    pub values: Checked<Vec<Value>>,
    pub refutations: Vec<Refutation>,
    pub cited_rules: RuleSet,
}

impl<'a> Section<'a> {
    pub fn new(
        theory: &'a Theory,
        names: &'a Names<'a>,
        budget: Budget,
        (version, most_listed): (u64, u32),
        values: Checked<Vec<Value>>,
    ) -> Section<'a> {
        let mut terms = theory.store(Budget { most_listed: most_listed.min(SUM_INSTANCES as u32), ..budget });
        terms.listing = if version < 3 { Listing::Evaluable } else { Listing::Faultless };
        let (kernel, tables) = (Kernel::new(terms, false), Tables::new(&theory.program, names));
        Section { version, kernel, tables, values, refutations: Vec::new(), cited_rules: RuleSet::default() }
    }

    /// Takes a record that names no lemma into its table.
    pub fn add(&mut self, record: Record) {
        let Section { kernel, tables, .. } = self;
        match record {
            Record::Links(links) => tables.constraints.push(tables.constraint(kernel, &links)),
            Record::Label(links, action) => {
                let action = tables.action(&mut kernel.terms.signature, &action);
                let label = |action| Ok(kernel.terms.labels.label(entry(&tables.constraints, links)?, action));
                tables.labels.push(action.and_then(label));
            }
            Record::Messages(calls) => {
                tables.message_sets.push(tables.selection(&mut kernel.terms.signature, &[], &calls))
            }
            Record::Selection(families, calls) => {
                tables.message_sets.push(tables.selection(&mut kernel.terms.signature, &families, &calls))
            }
            Record::Term(op, children) => tables.terms.push(tables.term(kernel, &op, &children)),
            Record::System(rows) => tables.systems.push(tables.system(kernel, &rows)),
            Record::Step(step) => match tables.step(kernel, &step) {
                Ok(theorems) => tables.theorems.extend(theorems.into_iter().map(Ok)),
                Err(flaw) => tables.theorems.extend(std::iter::repeat_n(Err(flaw), step.conclusions())),
            },
            Record::Set(from, to, low, high) => {
                let set = tables.set([&from, &to], low, high);
                tables.sets.push(set);
            }
            Record::Refutation(refutation) => self.refutations.push(refutation),
            Record::Section(..) | Record::Lemma(..) => {}
        }
    }
}
