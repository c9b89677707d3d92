//! Checking `=` and `~`: automatically, by named rules, or along a chain.

mod recursion;
mod small_terms;

use super::goal::{Disproof, Goal};
use super::{Evidence, MissingEquations, Prover, Status, Verdict};
use crate::search::equivalence::{self, Decision};
use crate::search::normalize::Normalizer;
use crate::search::normalize::tactics::Tactics;
use crate::search::recursion::{Argument, Completion, Outcome};
use crate::search::rewrite::{self, Citation, Derived, End, Permitted, Stuck};
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits::{Budget, Budgeted};
use crate::support::progress::Progress;
use crate::support::stop::{Rejection, Result, Stop};
use crate::support::wording::{counted, grouped, listed};
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::rules::{Rule, RuleSet};
use crate::trusted::syntax::ast::Relation;
use crate::trusted::term::{Label, Op, Term, Value};
use crate::trusted::theory::{ChainStep, Hints, Lemma, Method, TermCode};
use std::rc::Rc;
use std::sync::Arc;

/// To name the rules that a step lacks, the expansion law is avoided for this many pairs of summands.
const STEPWISE_PAIRS_FOR_DIAGNOSIS: usize = 200_000;
const OTHER_RULES: &str = "this step is true, but the rules named did not suffice";
const ONLY_SERIAL: &str =
    "RSP, Fold and Cluster take finitely many equations, whose recursion passes through prefixes and `+` alone";
const WITHOUT_INDUCTION: &str = "try smaller steps in a `proof ... qed` chain. The axioms have no induction, so a law that \
    does not follow from those of `rcnt axioms Law` may be provable only for particular terms";
/// The states that are explored by the axioms alone, to tell which of them a failed step lacks.
const STATES_FOR_DIAGNOSIS: usize = 150_000;

const MOST_LISTED_AFTER_ERROR: u32 = 4096;

enum Attempt {
    Done(Derived),
    Failed(Option<Diagnostic>, Option<Disproof>),
    Lacking(Diagnostic, Completion),
}

impl Prover {
    pub(super) fn check_equation(
        &mut self,
        lemma: &Lemma,
        values: &[Value],
        progress: &dyn Progress,
        verdict: &mut Verdict,
    ) -> Result<Evidence> {
        let sides = self.theory.sides(&mut self.kernel.terms, lemma, values)?;
        let goal = Goal { sides, rooted: lemma.relation == Relation::Rooted };
        Ok(match &lemma.method {
            Method::Induction(_) => return Err(Rejection::OtherClaim.into()),
            Method::Chain(start, steps) => self.check_chain(lemma, goal, *start, steps, progress, verdict)?,
            Method::Step(hints) => match self.attempt(goal, hints.as_ref(), lemma.claim_span, progress, verdict)? {
                Attempt::Done(Derived { theorem, lemmas }) => {
                    verdict.lemmas.extend(lemmas);
                    Evidence::Equation { theorem, steps: vec![theorem], rooted: goal.rooted }
                }
                Attempt::Failed(diagnostic, disproof) => {
                    verdict.diagnostics.extend(diagnostic);
                    disproof.map_or(Evidence::None, |disproof| disproof.evidence(false))
                }
                Attempt::Lacking(error, completion) => {
                    verdict.diagnostics.push(error.help("put the lines that are printed in the place of this lemma"));
                    lacking(lemma, hints.as_ref(), completion)
                }
            },
        })
    }

    /// After an automatic proof has met an error. With their sums written out, the sides may meet before it, and
    /// whether they are must not decide the verdict.
    pub(super) fn equal_when_listed(
        &mut self,
        lemma: &Lemma,
        values: &[Value],
        progress: &dyn Progress,
    ) -> Option<Evidence> {
        let budget = Budget { most_listed: MOST_LISTED_AFTER_ERROR, ..self.settings.budget };
        let mut kernel = Kernel::new(self.theory.store(budget), self.settings.keeps_proofs);
        let (sides, rooted) =
            (self.theory.sides(&mut kernel.terms, lemma, values).ok()?, lemma.relation == Relation::Rooted);
        let theorem =
            equivalence::without_exploring(&mut Normalizer::new(&mut kernel, progress), sides, rooted).ok()??;
        self.kernel = kernel;
        Some(Evidence::Equation { theorem, steps: vec![theorem], rooted })
    }

    /// Every instance of each of the lemmas that is proved.
    fn citations(&mut self, lemmas: &[usize]) -> Result<Vec<Citation>> {
        let mut citations = Vec::new();
        for &index in lemmas.iter().filter(|&&index| self.judge.status(index) == Status::Proved) {
            let lemma = &self.theory.lemmas[index];
            let (name, is_behind_prefix): (Rc<str>, bool) =
                ((*lemma.name).into(), lemma.relation == Relation::Branching);
            for values in self.theory.instances(lemma) {
                let theorem = self.judge.cite(&mut self.kernel, index, &values)?;
                citations.push(Citation { name: Rc::clone(&name), theorem, is_behind_prefix });
            }
        }
        Ok(citations)
    }

    /// Every step is tried, so that one run shows all that fail.
    fn check_chain(
        &mut self,
        lemma: &Lemma,
        goal: Goal,
        start: TermCode,
        steps: &[ChainStep],
        progress: &dyn Progress,
        verdict: &mut Verdict,
    ) -> Result<Evidence> {
        let (program, values) = (Arc::clone(&self.theory.program), &verdict.instance());
        let (mut links, mut false_step): (Vec<Theorem>, Option<Disproof>) = (Vec::new(), None);
        let mut missing = Completion::default();
        let (mut current, mut place) = (program.term(&mut self.kernel.terms, start, values)?, program.span(start));
        self.attach([goal.sides[0], current], ("start", "left"), place, lemma, &mut links, verdict)?;
        for ChainStep { rooted, term: code, hints } in steps {
            let next = program.term(&mut self.kernel.terms, *code, values)?;
            place = program.span(*code);
            match self.attempt(
                Goal { sides: [current, next], rooted: *rooted },
                hints.as_ref(),
                place,
                progress,
                verdict,
            )? {
                Attempt::Done(derived) => {
                    verdict.lemmas.extend(derived.lemmas);
                    links.push(self.for_claim(lemma, derived.theorem, *rooted)?);
                }
                Attempt::Failed(diagnostic, disproof) => {
                    let is_false =
                        || Diagnostic::error("this step is false").at(place, "this differs from the term before it");
                    verdict.diagnostics.push(diagnostic.unwrap_or_else(is_false));
                    false_step = false_step.or(disproof);
                }
                Attempt::Lacking(error, completion) => {
                    verdict
                        .diagnostics
                        .push(error.help("put the lemmas that are printed above this one, and cite them"));
                    missing.equations.extend(completion.equations);
                    missing.rules = missing.rules.union(completion.rules);
                }
            }
            current = next;
        }
        self.attach([current, goal.sides[1]], ("end", "right"), place, lemma, &mut links, verdict)?;
        if verdict.diagnostics.is_empty() {
            let theorem = self.kernel.chain(&links)?;
            return Ok(Evidence::Equation { theorem, steps: links, rooted: goal.rooted });
        }
        verdict.lemmas.clear();
        Ok(match self.truth(goal, RuleSet::default(), progress)? {
            Truth::False(disproof) => disproof.evidence(false),
            _ if false_step.is_none() && !missing.equations.is_empty() => lacking(lemma, None, missing),
            _ => false_step.map_or(Evidence::None, |disproof| disproof.evidence(true)),
        })
    }

    /// In the chain of a `~` claim, every link stands behind `({}, tau)`.
    fn for_claim(&mut self, lemma: &Lemma, link: Theorem, is_rooted: bool) -> Result<Theorem> {
        if is_rooted && lemma.relation == Relation::Branching {
            self.kernel.congruence(Op::Prefix(Label::TAU), &[link])
        } else {
            Ok(link)
        }
    }

    /// Joins an end of a chain to its side of the claim, with the free rules alone.
    fn attach(
        &mut self,
        sides: [Term; 2],
        (end, side): (&str, &str),
        place: Span,
        lemma: &Lemma,
        links: &mut Vec<Theorem>,
        verdict: &mut Verdict,
    ) -> Result<()> {
        match rewrite::prove(&mut self.kernel, sides, &Permitted::default())? {
            Ok(derived) => links.push(self.for_claim(lemma, derived.theorem, true)?),
            Err(_) => verdict.diagnostics.push(
                Diagnostic::error(format!("the chain does not {end} with the {side} side of the claim"))
                    .at(place, format!("its {end} is this"))
                    .at(self.theory.program.span(lemma.sides[usize::from(side == "right")]), "the claim has this"),
            ),
        }
        Ok(())
    }

    fn attempt(
        &mut self,
        goal: Goal,
        hints: Option<&Hints>,
        place: Span,
        progress: &dyn Progress,
        verdict: &mut Verdict,
    ) -> Result<Attempt> {
        let is_closed = goal.sides.iter().all(|&side| !self.kernel.terms.has_variable(side));
        let permitted = match hints {
            Some(hints) => Permitted { rules: hints.rules, lemmas: self.citations(&hints.lemmas)? },
            None if is_closed => {
                let mut normalizer = Normalizer::new(&mut self.kernel, progress);
                return Ok(match equivalence::decide_readably(&mut normalizer, goal.sides, goal.rooted)? {
                    Decision::Equal(theorem) => Attempt::Done(Derived { theorem, lemmas: Vec::new() }),
                    Decision::Different(inequality) => {
                        Attempt::Failed(None, Some(Disproof { sides: goal.sides, inequality, instance: Vec::new() }))
                    }
                });
            }
            None => return self.attempt_with_all_axioms(goal, place, progress, verdict),
        };
        let equation = self.equation(goal.sides, goal.rooted);
        let is_unguarded = match self.by_recursion(equation, &permitted, progress)? {
            Outcome::Proved(derived) => return Ok(Attempt::Done(derived)),
            outcome => matches!(outcome, Outcome::Unguarded),
        };
        let is_hopeless = Argument::is_named_by(permitted.rules) && self.is_plainly_false(equation, progress)?;
        let search = if is_hopeless { rewrite::prove_quickly } else { rewrite::prove_with_progress };
        let stuck = match search(&mut self.kernel, equation, &permitted, progress)? {
            Ok(derived) => return Ok(Attempt::Done(derived)),
            Err(stuck) => stuck,
        };
        let truth = self.truth(goal, permitted.rules, progress)?;
        if let Truth::True(theorem) = truth
            && theorem.rules().without(permitted.rules).is_empty()
        {
            return Ok(Attempt::Done(Derived { theorem, lemmas: Vec::new() }));
        }
        let unguarded = is_unguarded.then(|| recursion::why_unguarded(&permitted));
        if let Some(hints) = hints
            && let Some(attempt) = self.mend_recursion(equation, (hints, &permitted), &truth, place, progress)?
        {
            return Ok(attempt.with_notes(unguarded.into_iter().chain(self.failed_citations(Some(hints)))));
        }
        let mut error = self.describe_stuck(&stuck, hints, place, verdict);
        error.notes.extend(unguarded);
        if Argument::is_named_by(permitted.rules) && matches!(truth, Truth::Unknown(Some(_))) {
            error.notes.push(ONLY_SERIAL.to_owned());
        }
        Ok(match truth {
            Truth::True(theorem) => {
                error.message = OTHER_RULES.to_owned();
                let needed = listed(&theorem.rules().without(permitted.rules).names(), "and");
                let automatic = format!("it also needs {needed}; or leave out `by`, and it is proved automatically");
                let help = self.rules_to_add(equation, &permitted, theorem.rules(), progress);
                Attempt::Failed(Some(error.help(help.unwrap_or(automatic))), None)
            }
            Truth::False(disproof) => {
                error.message = "this step is false, so no rules prove it".to_owned();
                Attempt::Failed(Some(error), Some(disproof))
            }
            Truth::Unknown(why) => {
                let error = match (self.rules_to_add(equation, &permitted, RuleSet::all(), progress), why) {
                    (Some(help), _) => Diagnostic { message: OTHER_RULES.to_owned(), ..error.help(help) },
                    (None, Some(why)) => error.note(format!("whether it is true is not known: {why}")),
                    (None, None) => error.help(WITHOUT_INDUCTION),
                };
                Attempt::Failed(Some(error), None)
            }
        })
    }

    /// What a step lacks that names RSP, Fold or Cluster, or that cites the equations for them.
    fn mend_recursion(
        &mut self,
        equation: [Term; 2],
        (hints, permitted): (&Hints, &Permitted),
        truth: &Truth,
        place: Span,
        progress: &dyn Progress,
    ) -> Result<Option<Attempt>> {
        let is_named = Argument::is_named_by(permitted.rules);
        if matches!(truth, Truth::False(_)) || !is_named && permitted.lemmas.is_empty() {
            return Ok(None);
        }
        let error =
            |message: &str| Diagnostic::error(message).at(place, "not proved").at(hints.span, "with these rules");
        if let Some(rules) = self.rules_to_conclude(equation, permitted, progress)?
            && (is_named || Argument::is_named_by(rules))
        {
            let help = format!("add {}", listed(&rules.names(), "and"));
            return Ok(Some(Attempt::Failed(Some(error(OTHER_RULES).help(help)), None)));
        }
        if !is_named || !matches!(truth, Truth::True(_)) {
            return Ok(None);
        }
        let Some(completion) = self.equations_to_add(equation, permitted, progress)? else { return Ok(None) };
        let message = format!("this step is true, but it lacks {}", counted(completion.equations.len(), "equation"));
        Ok(Some(Attempt::Lacking(error(&message), completion)))
    }

    /// A `forall` step without `by`. The paper's axioms are tried before the general laws.
    fn attempt_with_all_axioms(
        &mut self,
        goal: Goal,
        place: Span,
        progress: &dyn Progress,
        verdict: &mut Verdict,
    ) -> Result<Attempt> {
        let equation = self.equation(goal.sides, goal.rooted);
        let [basic, all] = [RuleSet::all().without(RuleSet::laws()), RuleSet::all()]
            .map(|rules| Permitted { rules, lemmas: Vec::new() });
        for permitted in [&basic, &all] {
            if let Ok(derived) = rewrite::prove_quickly(&mut self.kernel, equation, permitted, progress)? {
                return Ok(Attempt::Done(derived));
            }
        }
        if let Some(disproof) = small_terms::counterexample(&mut self.kernel, goal) {
            return Ok(Attempt::Failed(None, Some(disproof)));
        }
        let mut search = rewrite::prove_with_progress(&mut self.kernel, equation, &basic, progress)?;
        if search.is_err() {
            search = rewrite::prove_with_progress(&mut self.kernel, equation, &all, progress)?;
        }
        Ok(match search {
            Ok(derived) => Attempt::Done(derived),
            Err(stuck) => {
                Attempt::Failed(Some(self.describe_stuck(&stuck, None, place, verdict).help(WITHOUT_INDUCTION)), None)
            }
        })
    }

    /// A proof by the `named` rules is preferred.
    fn truth(&mut self, goal: Goal, named: RuleSet, progress: &dyn Progress) -> Result<Truth> {
        if goal.sides.iter().any(|&side| self.kernel.terms.has_variable(side)) {
            return Ok(small_terms::counterexample(&mut self.kernel, goal).map_or(Truth::Unknown(None), Truth::False));
        }
        let mut normalizer =
            Normalizer::new(&mut self.kernel, progress).with_stepwise_pairs(STEPWISE_PAIRS_FOR_DIAGNOSIS);
        let missing = |theorem: Theorem| theorem.rules().without(named).iter().count();
        let mut decision = equivalence::decide_readably(&mut normalizer, goal.sides, goal.rooted);
        // That proof may take short cuts, such as Step, which the named rules can do without.
        if let Ok(Decision::Equal(theorem)) = decision
            && missing(theorem) > 0
            && (named.has(Rule::Rsp) || !theorem.rules().has(Rule::Rsp))
        {
            let most_states = if named.has(Rule::Rsp) { usize::MAX } else { STATES_FOR_DIAGNOSIS };
            let by_axioms = self.kernel.within_states(most_states, |kernel| {
                let normalizer = Normalizer::new(kernel, progress).with_stepwise_pairs(STEPWISE_PAIRS_FOR_DIAGNOSIS);
                equivalence::decide(&mut normalizer.by_axioms_alone(), goal.sides, goal.rooted)
            });
            if let Ok(Decision::Equal(other)) = by_axioms
                && missing(other) < missing(theorem)
            {
                decision = Ok(Decision::Equal(other));
            }
        }
        Ok(match decision {
            Ok(Decision::Equal(theorem)) => Truth::True(theorem),
            Ok(Decision::Different(inequality)) => {
                Truth::False(Disproof { sides: goal.sides, inequality, instance: Vec::new() })
            }
            Err(stop @ (Stop::Limit(..) | Stop::Growth { .. })) => {
                let why = self.diagnose(stop, Span::default()).message;
                Truth::Unknown(Some(why))
            }
            Err(stop) => return Err(stop),
        })
    }

    /// The fewest rules to add, if rewriting succeeds with any. The `likely` ones are tried first.
    fn rules_to_add(
        &mut self,
        equation: [Term; 2],
        permitted: &Permitted,
        likely: RuleSet,
        progress: &dyn Progress,
    ) -> Option<String> {
        let missing = rewrite::missing_rules(&mut self.kernel, equation, permitted, likely, progress)?;
        Some(format!("add {}", listed(&missing.names(), "and")))
    }

    fn describe_stuck(&self, stuck: &Stuck, hints: Option<&Hints>, place: Span, verdict: &mut Verdict) -> Diagnostic {
        let mut error = Diagnostic::error("this step was not proved").at(place, "not proved");
        error.places.extend(hints.map(|hints| (hints.span, "with these rules".to_owned())));
        let nodes = grouped(stuck.nodes);
        error = error.note(match stuck.end {
            End::Saturated => format!("saturation ended at {nodes} e-nodes: the rules give nothing more"),
            End::OutOfBudget => format!("the budget ran out at {nodes} e-nodes, before saturation ended"),
            End::Refused => format!("the rules joined the two sides at {nodes} e-nodes, but not soundly"),
        });
        verdict.remainders.push((place, stuck.remainder));
        error.notes.extend(stuck.refusal.map(|rejection| format!("the kernel refused what was found: {rejection}")));
        error.notes.extend(self.failed_citations(hints));
        error
    }

    fn failed_citations(&self, hints: Option<&Hints>) -> Vec<String> {
        let failed =
            hints.iter().flat_map(|hints| &hints.lemmas).filter(|&&index| self.judge.status(index) != Status::Proved);
        failed
            .map(|&index| format!("`{}` was not proved, so it gives nothing", self.theory.lemmas[index].name))
            .collect()
    }
}

impl Attempt {
    fn with_notes(mut self, notes: impl IntoIterator<Item = String>) -> Attempt {
        if let Attempt::Failed(Some(error), _) | Attempt::Lacking(error, _) = &mut self {
            error.notes.extend(notes);
        }
        self
    }
}

/// `hints` are those of a lemma that has one step.
fn lacking(lemma: &Lemma, hints: Option<&Hints>, completion: Completion) -> Evidence {
    let claim_and_hints = hints.map(|hints| [lemma.claim_span, hints.span]);
    Evidence::MissingEquations(Box::new(MissingEquations {
        lemma: Arc::clone(&lemma.name),
        claim_and_hints,
        completion,
    }))
}

enum Truth {
    True(Theorem),
    False(Disproof),
    /// With the reason, if the terms are closed.
    Unknown(Option<String>),
}
