//! Unit propagation.

use crate::trusted::induction::logic::Term;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

#[derive(Default)]
pub struct Clauses {
    all: Vec<Vec<Term>>,
    /// The clauses in which each formula stands.
    occurrences: FxHashMap<Term, Vec<usize>>,
    /// The formulas that follow, in the order in which they were found.
    known: IndexSet<Term, FxBuildHasher>,
    are_contradictory: bool,
}

struct Contradiction;

impl Clauses {
    pub fn add(&mut self, mut clause: Vec<Term>) {
        clause.sort_unstable();
        clause.dedup();
        let (index, first_new) = (self.all.len(), self.known.len());
        for &formula in &clause {
            self.occurrences.entry(formula).or_default().push(index);
        }
        let outcome = visit(&clause, &mut self.known);
        self.all.push(clause);
        self.are_contradictory |= outcome.and_then(|()| self.propagate(first_new)).is_err();
    }

    /// Whether denying the clause leads to a contradiction.
    pub fn imply(&mut self, clause: &[Term]) -> bool {
        let before = self.known.len();
        let denied = clause.iter().try_for_each(|&formula| visit(&[!formula], &mut self.known));
        let follows = self.are_contradictory || denied.and_then(|()| self.propagate(before)).is_err();
        self.known.truncate(before);
        follows
    }

    /// Draws the consequences of the known formulas from this one on.
    fn propagate(&mut self, mut next: usize) -> Result<(), Contradiction> {
        while let Some(&formula) = self.known.get_index(next) {
            for &index in self.occurrences.get(&!formula).into_iter().flatten() {
                visit(&self.all[index], &mut self.known)?;
            }
            next += 1;
        }
        Ok(())
    }
}

/// If all formulas of the clause but one are known to fail, that one holds.
fn visit(clause: &[Term], known: &mut IndexSet<Term, FxBuildHasher>) -> Result<(), Contradiction> {
    let mut possible = clause.iter().filter(|&&formula| !known.contains(&!formula));
    match (possible.next(), possible.next()) {
        (None, _) => return Err(Contradiction),
        (Some(&only), None) => _ = known.insert(only),
        (Some(_), Some(_)) => {}
    }
    Ok(())
}
