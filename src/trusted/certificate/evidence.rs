//! Making a lemma's evidence anew from its record, with the kernel and the operational rules alone.

use super::format::{EvidenceRecord, Index, TestRecord};
use super::names::Checked;
use super::section::Section;
use super::tables::{Tables, entries, entry};
use crate::support::limits::Budget;
use crate::support::progress::Quiet;
use crate::trusted::coverage::{Coverage, Subject};
use crate::trusted::hunt::Violation;
use crate::trusted::induction::checker::Refutation;
use crate::trusted::induction::{Invariant, Obligations};
use crate::trusted::judge::{Evidence, Judge, Status, bisimilarity};
use crate::trusted::kernel::premises::Cited;
use crate::trusted::kernel::refinement::{Sides, WrittenObligations};
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::property::Model;
use crate::trusted::semantics::claim::Claim;
use crate::trusted::semantics::difference::Difference;
use crate::trusted::semantics::game::Game;
use crate::trusted::semantics::lossy::{Class, LossyStates};
use crate::trusted::semantics::modal::{Formula, Signed, Test};
use crate::trusted::syntax::ast::Relation;
use crate::trusted::term::{Term, Value};
use crate::trusted::theory::Theory;
use crate::trusted::topology::{Assumption, Space, Topology};
use rustc_hash::FxHashMap;
use std::sync::Arc;

const OTHER_KIND: &str = "its evidence is for another kind of claim";
const NO_INSTANCE: &str = "the claim has no such instance";

/// A lemma with values for its data variables, before the judge.
pub struct Instance<'a> {
    pub theory: &'a Arc<Theory>,
    pub judge: &'a mut Judge,
    pub budget: Budget,
    pub index: usize,
    pub values: &'a [Value],
    pub claim: Claim,
    /// What an unfolding cites.
    pub premises: Cited,
}

impl Instance<'_> {
    pub fn weigh(&mut self, section: &mut Section<'_>, evidence: &EvidenceRecord) -> Checked<Status> {
        let Section { version, kernel, tables, .. } = section;
        let Instance { theory, index, values, ref claim, .. } = *self;
        let lemma = &theory.lemmas[index];
        let mut weigh =
            |kernel: &mut Kernel, evidence: Evidence<'_>| Ok(self.judge.weigh(kernel, index, values, evidence)?);
        match evidence {
            EvidenceRecord::Theorem(theorem) => weigh(kernel, Evidence::Theorem(entry(&tables.theorems, *theorem)?)),
            EvidenceRecord::Formula { rooted, tests } => {
                let tests = tests.iter().map(|own| test(tables, own)).collect::<Checked<_>>()?;
                let (medium, _) = bisimilarity(lemma.relation).ok_or(OTHER_KIND)?;
                let formula = Formula { tests, rooted: *rooted, medium };
                let difference = Difference::replay(&mut kernel.terms, formula, [claim.left, claim.right])?;
                weigh(kernel, Evidence::Difference(&difference, &[]))
            }
            EvidenceRecord::Classes(classes) => {
                let Relation::Lossy { rooted } = lemma.relation else { return Err(OTHER_KIND.into()) };
                let states = LossyStates::new(&mut kernel.terms, [claim.left, claim.right], &Quiet)?;
                let class_of = class_of_each(tables, classes, &states.terms(&mut kernel.terms))?;
                let related = states.relate(&mut kernel.terms, &class_of, rooted)?;
                weigh(kernel, Evidence::Lossy(&related))
            }
            EvidenceRecord::Obligations { obligations, expansions } => {
                let mut sides = sides(kernel, claim, entries(&tables.theorems, expansions), *version)?;
                let written = written_obligations(tables, sides.space(), obligations)?;
                let obligations = sides.numbered(&mut kernel.terms, &written)?;
                let refinement = kernel.refines(&mut sides, &obligations)?;
                weigh(kernel, Evidence::Refinement(&refinement))
            }
            EvidenceRecord::Unfolding(_) => {
                let (refinement, _) = kernel.refines_by(claim, &self.premises)?;
                weigh(kernel, Evidence::Refinement(&refinement))
            }
            EvidenceRecord::Topology(links) if lemma.formula.is_some() => {
                let topology = topology(tables, links)?;
                let instance = theory.instances(lemma).iter().position(|own| own == values);
                let subject = Subject::new(theory, index, instance.ok_or(NO_INSTANCE)?);
                let coverage = evaluated(&subject, self.budget, &topology, &claim.assumption)?;
                weigh(kernel, Evidence::Coverage(&coverage))
            }
            EvidenceRecord::Topology(links) => {
                let (failure, _) = Game::refute(&mut kernel.terms, claim, topology(tables, links)?)?;
                weigh(kernel, Evidence::Failure(&failure))
            }
            EvidenceRecord::Run(points) => {
                let mut run = Vec::new();
                for (term, links) in points {
                    run.push((entry(&tables.terms, *term)?, topology(tables, links)?));
                }
                let subject = Subject::with_values(theory, index, values).ok_or(NO_INSTANCE)?;
                let violation = Violation::replay(&subject, &mut kernel.terms, &run)?;
                weigh(kernel, Evidence::Violation(&violation))
            }
            EvidenceRecord::Evaluation | EvidenceRecord::Induction | EvidenceRecord::Cycle(_) => Ok(Status::Unproved),
        }
    }
}

fn written_obligations(
    tables: &Tables<'_>,
    space: &Space,
    records: &[(Index, Index, Index)],
) -> Checked<WrittenObligations> {
    let (mut written, mut built) = (WrittenObligations::default(), FxHashMap::default());
    for &(left, right, topologies) in records {
        let pair = (entry(&tables.terms, left)?, entry(&tables.terms, right)?);
        let row = entry(&tables.sets, topologies)?;
        written.insert(pair, tables.set_table.read(space, row, &mut built)?);
    }
    Ok(written)
}

/// The sides of a refinement, with the steps of the expansions, or without any those of the operational rules.
fn sides(kernel: &mut Kernel, claim: &Claim, expansions: Checked<Vec<Theorem>>, version: u64) -> Checked<Sides> {
    Ok(match expansions {
        Ok(expansions) if !expansions.is_empty() => kernel.expanded_sides(claim, &expansions)?,
        Err(flaw) if version >= 3 => return Err(flaw),
        // Format 2 expands a state even if it has a fault that `under` rules out, which Step does not accept.
        _ => kernel.sides(claim)?,
    })
}

fn topology(tables: &Tables<'_>, links: &[(String, String)]) -> Checked<Topology> {
    Ok(Topology::new(links.iter().map(|(from, to)| tables.names.link(from, to)).collect::<Checked<_>>()?))
}

/// What the formula gives on one topology.
fn evaluated(subject: &Subject, budget: Budget, topology: &Topology, assumption: &Assumption) -> Checked<Coverage> {
    let (mut model, mut coverage) = (Model::new(subject, budget)?, Coverage::new(subject, budget)?);
    let only = model.space().only(topology)?;
    let examination = model.examine(&only, &Quiet)?;
    coverage.add(&examination.findings)?;
    match examination.limit {
        Some(limit) if coverage.fails().is_empty() => Err(limit.into()),
        _ if coverage.fails().is_empty() || assumption.symmetric && !topology.is_symmetric() => {
            Err("the formula does not fail on its topology".into())
        }
        _ => Ok(coverage),
    }
}

fn class_of_each(tables: &Tables<'_>, classes: &[Vec<Index>], states: &[Term]) -> Checked<Vec<Class>> {
    let mut class_of = FxHashMap::default();
    for (class, members) in (0..).zip(classes) {
        class_of.extend(entries(&tables.terms, members)?.into_iter().map(|member| (member, class)));
    }
    let class = |state: &Term| Ok(*class_of.get(state).ok_or("a state of this claim is in none of its classes")?);
    states.iter().map(class).collect()
}

fn test(tables: &Tables<'_>, (point, before, after): &TestRecord) -> Checked<Test> {
    let parts =
        |parts: &[(Index, bool)]| parts.iter().map(|&(test, passes)| Signed { test: test as usize, passes }).collect();
    Ok(Test { point: entry(&tables.labels, *point)?, before: parts(before), after: parts(after) })
}

/// The obligations come from the script.
pub fn invariant(theory: &Arc<Theory>, index: usize, budget: Budget, refutations: &[Refutation]) -> Checked<Invariant> {
    let obligations = Obligations::new(theory, index, budget)?;
    if refutations.len() != obligations.list().len() {
        return Err("it refutes more or fewer obligations than this induction has".into());
    }
    let mut discharged = Vec::new();
    for (own, refutation) in refutations.iter().enumerate() {
        let refused = |_| format!("its inferences do not refute obligation {} of this induction", own + 1);
        discharged.push(obligations.check(own, refutation).map_err(refused)?);
    }
    Ok(obligations.conclude(&discharged)?)
}
