//! Writing down what a search found, for the checker.

use super::clauses::Clauses;
use super::trim;
use crate::support::stack::deep;
use crate::trusted::induction::checker::{Inference, Refutation};
use crate::trusted::induction::logic::{Flaw, Logic, Problem, Sort, Term};
use batsat::Lit;
use rustc_hash::FxHashMap;

/// The clauses have just been found to contradict each other.
pub fn write(problem: &Problem, clauses: &Clauses) -> Result<Refutation, Flaw> {
    let lemmas = clauses.theories.lemmas.iter().map(|(clause, reason)| (&clause[..], Some(reason)));
    let given = clauses.given.iter().map(|(clause, reason)| (&clause[..], reason.as_ref()));
    let (given, reasons): (Vec<&[Lit]>, Vec<Option<&Inference>>) = given.chain(lemmas).unzip();
    let learnt = &clauses.sat.cb().learnt;
    let is_needed = trim::needed(clauses.meanings.len(), &given, learnt).ok_or(Flaw::Unfinished)?;
    let logic = &clauses.logic;
    let mut writer = Writer { logic, own: problem.logic().size(), numbers: FxHashMap::default(), written: Vec::new() };
    for (reason, _) in reasons.iter().zip(&is_needed).filter(|(_, is_needed)| **is_needed) {
        reason.iter().try_for_each(|reason| writer.add(reason))?;
    }
    for (clause, _) in learnt.iter().zip(&is_needed[given.len()..]).filter(|(_, is_needed)| **is_needed) {
        // That a choice is mentioned is simply true to the checker.
        let formula = |literal: &Lit| {
            let meaning = clauses.meanings[literal.var().idx() as usize];
            if logic.sort(meaning) == Sort::Bool { meaning } else { Term::TRUE }.negated_if(!literal.sign())
        };
        let formulas: Vec<Term> = clause.iter().map(formula).filter(|&formula| formula != Term::FALSE).collect();
        if !formulas.contains(&Term::TRUE) {
            writer.add(&Inference::Propagation(formulas))?;
        }
    }
    Ok(Refutation(writer.written))
}

struct Writer<'a> {
    logic: &'a Logic,
    /// So many terms are the problem's, and keep their numbers.
    own: usize,
    numbers: FxHashMap<Term, Term>,
    written: Vec<Inference>,
}

impl Writer<'_> {
    fn add(&mut self, inference: &Inference) -> Result<(), Flaw> {
        let renumbered = inference.map_terms(|term| deep(|| self.number(term)))?;
        self.written.push(renumbered);
        Ok(())
    }

    fn number(&mut self, term: Term) -> Result<Term, Flaw> {
        if term.node() < self.own {
            return Ok(term);
        } else if !self.numbers.contains_key(&term.positive()) {
            self.add(&Inference::Term(self.logic.op(term).clone(), self.logic.operands(term).to_vec()))?;
            self.numbers.insert(term.positive(), Term::at(self.own + self.numbers.len()));
        }
        Ok(self.numbers[&term.positive()].negated_if(term.is_negated()))
    }
}
