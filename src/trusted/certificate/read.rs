//! Verifying the lemmas of a script from a certificate, with the kernel and witness replay alone.

use super::envelope;
use super::format::{EvidenceRecord, Index, Record, StepRecord, TestRecord};
use super::tables::{Checked, Flaw, Tables, entries, entry};
use crate::script::{Prover, Status, Verdict};
use crate::support::diagnostic::Diagnostic;
use crate::support::stack::deep;
use crate::trusted::kernel::Kernel;
use crate::trusted::kernel::refinement::{Claim, Obligations};
use crate::trusted::rules::RuleSet;
use crate::trusted::semantics::formula::{Formula, Signed, Test};
use crate::trusted::semantics::game::Topology;
use crate::trusted::semantics::{Semantics, difference, run};
use crate::trusted::syntax::ast::Relation;
use crate::trusted::term::Link;
use crate::trusted::theory::Lemma;
use crate::trusted::topology::{Set, Space};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A verdict for each of `lemmas`, or why the file as a whole is rejected.
pub fn verify(prover: &mut Prover, lemmas: &[usize], bytes: &[u8]) -> Result<Vec<Verdict>, Diagnostic> {
    let mut reader = Reader {
        tables: Tables::new(&prover.kernel.terms.signature),
        branches: Vec::new(),
        evidence: FxHashMap::default(),
    };
    for (number, line) in (2..).zip(envelope::open(bytes).map_err(Diagnostic::error)?) {
        let record = serde_json::from_str(line)
            .map_err(|_| Diagnostic::error(format!("line {number} of the certificate is not a valid record")))?;
        reader.read(&mut prover.kernel, record);
    }
    let theory = Rc::clone(&prover.theory);
    let judge = |&index: &usize| {
        let lemma = &theory.lemmas[index];
        let mut verdict = Verdict::new(lemma);
        match reader.check(prover, lemma) {
            Ok(rules) => (verdict.status, verdict.rules) = (Status::Proved, rules),
            Err(Flaw(reason)) => verdict.diagnostics.push(
                Diagnostic::error(format!("the certificate is rejected for lemma `{}`: {reason}", lemma.name))
                    .at(lemma.name_span, "not verified")
                    .help("if the script has changed, write a new certificate with `rcnt check --certificate`"),
            ),
        }
        verdict
    };
    Ok(lemmas.iter().map(judge).collect())
}

struct Reader {
    tables: Tables,
    /// The `set` records. Their meaning depends on the lemma's assumption, so each lemma builds its own.
    branches: Vec<Checked<(Link, Index, Index)>>,
    evidence: FxHashMap<String, EvidenceRecord>,
}

impl Reader {
    fn read(&mut self, kernel: &mut Kernel, record: Record) {
        let tables = &mut self.tables;
        match record {
            Record::Links(links) => tables.constraints.push(tables.constraint(kernel, &links)),
            Record::Label(links, action) => {
                let action = tables.action(&mut kernel.terms.signature, &action);
                tables.labels.push(
                    action.and_then(|action| Ok(kernel.terms.labels.label(entry(&tables.constraints, links)?, action))),
                );
            }
            Record::Messages(calls) => {
                let members =
                    calls.iter().map(|call| tables.message(&kernel.terms.signature, call)).collect::<Checked<Vec<_>>>();
                tables.message_sets.push(members.map(|members| kernel.terms.signature.message_set(members)));
            }
            Record::Term(op, children) => tables.terms.push(tables.term(kernel, &op, &children)),
            Record::System(rows) => tables.systems.push(tables.system(kernel, &rows)),
            Record::Step(step) => match tables.step(kernel, &step) {
                Ok(theorems) => tables.theorems.extend(theorems.into_iter().map(Ok)),
                Err(flaw) => {
                    let count = if let StepRecord::Rsp(_, each) | StepRecord::Cluster(_, each) = &step {
                        each.len()
                    } else {
                        1
                    };
                    tables.theorems.extend(std::iter::repeat_n(Err(flaw), count));
                }
            },
            Record::Set(from, to, low, high) => {
                self.branches.push(tables.link(&from, &to).map(|link| (link, low, high)))
            }
            Record::Lemma(name, evidence) => _ = self.evidence.insert(name, evidence),
        }
    }

    /// The claim comes from the script; the certificate only offers evidence for it.
    fn check(&self, prover: &mut Prover, lemma: &Lemma) -> Checked<RuleSet> {
        let evidence = self.evidence.get(&*lemma.name).ok_or_else(|| "it holds no proof of this lemma".to_owned())?;
        let other_claim = || Flaw::from("what it proves is not this claim".to_owned());
        let sides = prover.sides(lemma)?;
        let (is_refinement, is_rooted) = (lemma.relation == Relation::Refines, lemma.relation == Relation::Rooted);
        match evidence {
            EvidenceRecord::Theorem(index) if !is_refinement && !lemma.negated => {
                let theorem = entry(&self.tables.theorems, *index)?;
                ([theorem.left(), theorem.right()] == prover.equation(sides, is_rooted))
                    .then_some(theorem.rules())
                    .ok_or_else(other_claim)
            }
            // A difference in the first step says nothing about `~`.
            EvidenceRecord::Formula { rooted, tests } if !is_refinement && lemma.negated && (is_rooted || !rooted) => {
                let formula = Formula {
                    tests: tests.iter().map(|test| self.test(test)).collect::<Checked<_>>()?,
                    rooted: *rooted,
                };
                difference::replay(&mut prover.kernel.terms, &mut Semantics::default(), formula, sides)?;
                Ok(RuleSet::default())
            }
            EvidenceRecord::Obligations { obligations, expansions } if is_refinement && !lemma.negated => {
                let claim = Claim { left: sides[0], right: sides[1], assumption: prover.assumption(lemma)? };
                let kernel = &mut prover.kernel;
                let space = Space::new(&kernel.manager, &kernel.terms.labels, &claim.assumption)?;
                let mut built = FxHashMap::from_iter([(0, space.nothing()), (1, space.everything())]);
                let obligation = |&(left, right, set): &(Index, Index, Index)| {
                    Ok((
                        (entry(&self.tables.terms, left)?, entry(&self.tables.terms, right)?),
                        self.set(&space, set, &mut built)?,
                    ))
                };
                let obligations = obligations.iter().map(obligation).collect::<Checked<Obligations>>()?;
                Ok(kernel.refines(&claim, &obligations, &entries(&self.tables.theorems, expansions)?)?.rules())
            }
            EvidenceRecord::Topology(links) if is_refinement && lemma.negated => {
                let topology =
                    Topology::new(links.iter().map(|(from, to)| self.tables.link(from, to)).collect::<Checked<_>>()?);
                let under = prover.assumption(lemma)?;
                run::replay(
                    &mut prover.kernel.terms,
                    (sides[0], sides[1]),
                    &under.constraints,
                    under.symmetric,
                    topology,
                )?;
                Ok(RuleSet::default())
            }
            _ => Err(other_claim()),
        }
    }

    fn test(&self, (point, before, after): &TestRecord) -> Checked<Test> {
        let parts = |parts: &[(Index, bool)]| {
            parts.iter().map(|&(test, passes)| Signed { test: test as usize, passes }).collect()
        };
        Ok(Test { point: entry(&self.tables.labels, *point)?, before: parts(before), after: parts(after) })
    }

    fn set(&self, space: &Space, index: Index, built: &mut FxHashMap<Index, Set>) -> Checked<Set> {
        if let Some(known) = built.get(&index) {
            return Ok(known.clone());
        }
        let (link, low, high) = entry(&self.branches, index - 2)?;
        if low.max(high) >= index {
            return Err("a set refers to one that does not come before it".to_owned().into());
        }
        let (low, high) = (deep(|| self.set(space, low, built))?, deep(|| self.set(space, high, built))?);
        Ok(built.entry(index).or_insert(space.branch(link, &low, &high)?).clone())
    }
}
