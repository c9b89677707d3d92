//! How proved lemmas enter the kernel of another.

use super::{Judge, Status, equation};
use crate::support::stop::Rejection::OtherClaim;
use crate::support::stop::{Result, require};
use crate::trusted::kernel::cycle::Member;
use crate::trusted::kernel::premises::{Cited, Premise};
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::term::Value;
use rustc_hash::FxHashMap;

/// A refinement by its index, with the lemmas that it cites.
pub type Citing = (usize, Vec<usize>);

impl Judge {
    /// An instance of a proved equation, as a theorem of another kernel.
    pub fn cite(&self, kernel: &mut Kernel, index: usize, values: &[Value]) -> Result<Theorem> {
        let lemma = &self.theory.lemmas[index];
        require(lemma.is_equation() && !lemma.negated && self.status(index) == Status::Proved, OtherClaim)?;
        require(self.theory.has_instance(&kernel.terms, lemma, values), OtherClaim)?;
        let sides = equation(&self.theory, &mut kernel.terms, lemma, values)?;
        kernel.lemma(sides, self.records[index].grade, &lemma.name, values)
    }

    /// An instance of a proved refinement, with its own assumption, as a premise for another kernel.
    pub fn cite_refinement(&self, kernel: &mut Kernel, index: usize, values: &[Value]) -> Result<Premise> {
        let lemma = &self.theory.lemmas[index];
        require(lemma.is_refinement() && !lemma.negated && self.status(index) == Status::Proved, OtherClaim)?;
        require(self.theory.has_instance(&kernel.terms, lemma, values), OtherClaim)?;
        Ok(Premise(self.theory.claim(&mut kernel.terms, lemma, values)?))
    }

    /// Adds an instance of either to what a refinement cites.
    pub fn cite_into(&self, cited: &mut Cited, kernel: &mut Kernel, index: usize, values: &[Value]) -> Result<()> {
        match self.theory.lemmas[index].is_refinement() {
            true => cited.refinements.push(self.cite_refinement(kernel, index, values)?),
            false => cited.equations.push(self.cite(kernel, index, values)?),
        }
        Ok(())
    }

    /// All instances of refinements that cite each other, in their order. Whatever else they cite is proved.
    pub fn cycle(&self, kernel: &mut Kernel, lemmas: &[Citing]) -> Result<Vec<Member>> {
        let places: FxHashMap<usize, usize> = lemmas.iter().map(|&(index, _)| index).zip(0..).collect();
        let mut members = Vec::new();
        for (index, named) in lemmas {
            let lemma = &self.theory.lemmas[*index];
            require(lemma.is_refinement(), OtherClaim)?;
            let mut member = Member { claims: Vec::new(), cited: Cited::default(), assumed: Vec::new() };
            for values in self.theory.instances(lemma) {
                member.claims.push(self.theory.claim(&mut kernel.terms, lemma, &values)?);
            }
            for &other in named {
                if let Some(&place) = places.get(&other) {
                    member.assumed.push(place);
                    continue;
                }
                let cited = &self.theory.lemmas[other];
                require(cited.is_refinement() || cited.is_equation(), OtherClaim)?;
                for values in self.theory.instances(cited) {
                    self.cite_into(&mut member.cited, kernel, other, &values)?;
                }
            }
            members.push(member);
        }
        Ok(members)
    }
}
