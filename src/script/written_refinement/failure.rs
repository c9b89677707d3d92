//! Why the proof that is written for a refinement does not work, and what would complete it.

use super::attempt::Attempt;
use crate::script::verdict::Leftovers;
use crate::script::{Evidence, Prover, Status, Verdict};
use crate::search::refinement::leftovers::{Standing, leftovers};
use crate::search::refinement::solver;
use crate::support::diagnostic::Diagnostic;
use crate::support::limits::Budgeted;
use crate::support::progress::Progress;
use crate::support::stop::Result;
use crate::support::wording::{grouped, listed};
use crate::trusted::coverage::Subject;
use crate::trusted::kernel::premises::Premises;
use crate::trusted::kernel::refinement::{Obligations, Sides};
use crate::trusted::rules::Grade;
use crate::trusted::semantics::claim::Claim;
use crate::trusted::term::FxIndexSet;
use crate::trusted::theory::{Hints, Lemma};

/// The pairs of states that are explored to tell which lemmas a failed proof needs.
const STATES_FOR_LEFTOVERS: usize = 50_000;
/// A lemma with more instances is not looked at for a citation that is missing.
const MOST_INSTANCES_OFFERED: u128 = 50_000;
const MOST_CULPRITS_NAMED: usize = 4;

const ALL_OR_NONE: &str = "lemmas that cite each other in a cycle are proved together, or not at all";
const CYCLE_NEVER_PAYS: &str = "going round a cycle settles no case, and pays for no owed action: on each topology, \
    some lemma must take the step itself";

impl Prover {
    /// `None` if the claim is false.
    pub(super) fn what_is_missing(
        &mut self,
        subject: &Subject,
        hints: &Hints,
        attempt: &Attempt,
        progress: &dyn Progress,
        verdict: &mut Verdict,
    ) -> Result<Option<Evidence>> {
        let (index, claim) = (subject.index, subject.claim(&mut self.kernel.terms)?);
        let cited = self.cited(&self.usable(index))?;
        let (owners, claims) = self.other_claims(index, hints);
        let premises = Premises::new(&mut self.kernel.terms, &cited, claims.iter().enumerate())?;
        let mut unfolding = self.kernel.unfolding(&claim, &premises)?;
        let truth = self.true_pairs(&mut unfolding.sides, progress)?;
        if let Some(truth) = &truth
            && !unfolding.sides.topologies().within(&truth[0])?
        {
            return Ok(None);
        }
        let standings: Vec<Standing> = owners.iter().map(|&other| self.standing(index, hints, other)).collect();
        let missing = leftovers(&mut self.kernel.terms, unfolding, &standings, &attempt.open, truth.as_ref())?;
        if missing.lemmas.is_empty() && missing.citations.is_empty() {
            verdict.diagnostics.extend(self.error_for_others(subject, hints, attempt));
            return Ok(Some(Evidence::None));
        }

        let mut error = Diagnostic::error("the lemmas named leave some obligations open")
            .at(subject.lemma().claim_span, "not proved")
            .at(hints.span, "with these lemmas")
            .help("put the lines that are printed in the place of this lemma");
        error.notes.extend(self.notes_on_unused(subject, hints, attempt));
        error.notes.push(match truth {
            Some(_) if missing.lemmas.is_empty() => "the claim is true".to_owned(),
            Some(_) => "the claim is true, and so is each lemma that is left".to_owned(),
            None => format!(
                "whether the claim and the lemmas that are left are true is not known: that takes more than {} states",
                grouped(STATES_FOR_LEFTOVERS.min(self.settings.budget.states))
            ),
        });
        verdict.diagnostics.push(error);
        let added: FxIndexSet<usize> = missing.citations.iter().map(|&claim| owners[claim]).collect();
        let is_kept = |&other: &usize| self.judge.status(other) != Status::Refuted && !self.is_weak(other);
        let cited = hints.lemmas.iter().copied().filter(is_kept).chain(added.iter().copied()).collect();
        let to_cite = added.iter().map(|&other| self.theory.lemmas[other].name.to_string()).collect();
        Ok(Some(Evidence::Leftovers(Box::new(Leftovers { index, claim, lemmas: missing.lemmas, cited, to_cite }))))
    }

    /// The instances of the refinements that could be cited and are no proved premises, each with its lemma.
    fn other_claims(&mut self, index: usize, hints: &Hints) -> (Vec<usize>, Vec<Claim>) {
        let (usable, mut owners, mut claims) = (self.usable(index), Vec::new(), Vec::new());
        // Of two that state one claim, only the first counts, so those that are cited come first.
        let mut lemmas: Vec<_> = self.theory.lemmas.iter().enumerate().collect();
        lemmas.sort_by_key(|(other, _)| !hints.lemmas.contains(other));
        for (other, lemma) in lemmas {
            let may_hold = lemma.is_refinement() && !lemma.negated && self.judge.status(other) != Status::Refuted;
            if !may_hold || usable.contains(&other) || lemma.instances() > MOST_INSTANCES_OFFERED {
                continue;
            }
            // An error in another lemma is reported where that is checked.
            let terms = &mut self.kernel.terms;
            let own = self.theory.instances(lemma).into_iter().map(|values| self.theory.claim(terms, lemma, &values));
            let Ok(own) = own.collect::<Result<Vec<Claim>>>() else { continue };
            if Premises::new(terms, &Default::default(), own.iter().enumerate()).is_ok() {
                owners.extend(own.iter().map(|_| other));
                claims.extend(own);
            }
        }
        (owners, claims)
    }

    fn standing(&self, index: usize, hints: &Hints, other: usize) -> Standing {
        if !hints.lemmas.contains(&other) {
            Standing::NotCited
        } else if self.is_on_cycle_of(index, other) {
            Standing::OnCycle
        } else {
            Standing::Awaited
        }
    }

    fn is_on_cycle_of(&self, index: usize, other: usize) -> bool {
        self.order.cycle(index).is_some_and(|cycle| cycle.binary_search(&other).is_ok())
    }

    /// `None` if there are too many.
    fn true_pairs(&mut self, sides: &mut Sides, progress: &dyn Progress) -> Result<Option<Obligations>> {
        match self.kernel.terms.within_states(STATES_FOR_LEFTOVERS, |terms| solver::solve(terms, sides, progress)) {
            Err(stop) if stop.is_limit() => Ok(None),
            solved => solved.map(Some),
        }
    }

    /// For a lemma that lacks nothing itself. `None` if all that is wrong is a weak equation, which has its own error.
    fn error_for_others(&self, subject: &Subject, hints: &Hints, attempt: &Attempt) -> Option<Diagnostic> {
        let index = subject.index;
        let is_awaited = |&other: &usize| {
            !attempt.open.is_empty() && !self.is_on_cycle_of(index, other) && self.judge.status(other) != Status::Proved
        };
        let awaited: Vec<usize> = hints.lemmas.iter().copied().filter(is_awaited).collect();
        let culprits: Vec<usize> = self.culprits(index).into_iter().filter(|&other| other != index).collect();
        let error = match () {
            () if !awaited.is_empty() => {
                let mut error = Diagnostic::error(format!("this lemma waits for {}", self.names(&awaited)));
                error.notes.extend(awaited.iter().map(|&other| self.why_unused(subject.lemma(), other)));
                error
            }
            () if !culprits.is_empty() => {
                Diagnostic::error(format!("this lemma waits for {}", self.names(&culprits))).note(ALL_OR_NONE)
            }
            () if attempt.open.is_empty() => return None,
            () => Diagnostic::error("the instances of this lemma only pass an obligation round")
                .note(CYCLE_NEVER_PAYS)
                .help("cite a lemma about the state that does the action, or leave out `by`"),
        };
        Some(error.at(subject.lemma().claim_span, "not proved").at(hints.span, "with these lemmas"))
    }

    fn names(&self, lemmas: &[usize]) -> String {
        let name = |&index: &usize| format!("`{}`", self.theory.lemmas[index].name);
        let mut names: Vec<String> = lemmas.iter().take(MOST_CULPRITS_NAMED).map(name).collect();
        names.extend((lemmas.len() > names.len()).then(|| format!("{} more", grouped(lemmas.len() - names.len()))));
        listed(&names, "and")
    }

    fn notes_on_unused(&self, subject: &Subject, hints: &Hints, attempt: &Attempt) -> Vec<String> {
        let used: FxIndexSet<&str> = attempt.cited.values().chain(&attempt.equations).map(|own| &*own.name).collect();
        let mut notes = FxIndexSet::default();
        for &other in &hints.lemmas {
            if self.is_on_cycle_of(subject.index, other) {
                notes.extend((!self.is_culprit(subject.index)).then(|| CYCLE_NEVER_PAYS.to_owned()));
            } else if !used.contains(&*self.theory.lemmas[other].name) && !self.is_weak(other) {
                notes.insert(self.why_unused(subject.lemma(), other));
            }
        }
        notes.into_iter().collect()
    }

    fn why_unused(&self, lemma: &Lemma, cited: usize) -> String {
        let other = &self.theory.lemmas[cited];
        let reason = if self.judge.status(cited) != Status::Proved {
            "was not proved, so it gives nothing"
        } else if other.is_equation() {
            "was not used: an equation serves only if one of its sides is a whole side of the claim, or a next state"
        } else if other.lossy != lemma.lossy {
            "gives nothing, as only one of the two lemmas is `lossy`"
        } else {
            "was not used: on its topologies, no step that is open leads to its two sides"
        };
        format!("`{}` {reason}", other.name)
    }

    pub(super) fn errors_for_weak_equations(&self, hints: &Hints) -> Vec<Diagnostic> {
        let error = |&index: &usize| {
            let lemma = &self.theory.lemmas[index];
            let weak: Vec<&str> = self
                .judge
                .rules(index)
                .iter()
                .filter(|rule| rule.entry().grade != Grade::Strong)
                .map(|rule| rule.name())
                .collect();
            let cause = if weak.is_empty() { "a weaker lemma".to_owned() } else { listed(&weak, "and") };
            let why = match self.judge.grade(index) {
                Grade::Anonymous => {
                    "such an equation may let a send by a known node stand for one by `?`, which `<=` tells apart"
                }
                _ => {
                    "such an equation may drop a `tau` step that exists on some topologies only. `<=` holds each topology \
                    fixed, so one side could be stuck there while the other goes on"
                }
            };
            Diagnostic::error(format!("it is unsound to cite `{}` in a refinement, as it is not strong", lemma.name))
                .at(hints.span, "cited here")
                .at(lemma.name_span, format!("its proof uses {cause}"))
                .note(why)
                .help("cite only equations that are proved without T2, WUng1, WUng2, Cluster and Ch5")
        };
        hints.lemmas.iter().filter(|&&index| self.is_weak(index)).map(error).collect()
    }
}
