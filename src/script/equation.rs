//! Checking `=` and `~`: automatically, by named rules, or along a chain.

use super::{Evidence, Prover, Style, Verdict};
use crate::report::print::Printer;
use crate::search::equivalence::{self, Decision, Inequality};
use crate::search::linearize::Linearizer;
use crate::search::linearize::tactics::Tactics;
use crate::search::rewrite::{self, Citation, Derived, End, Permitted, Stuck};
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::progress::Progress;
use crate::support::stop::{Rejection, Result, Stop};
use crate::support::wording::{grouped, listed};
use crate::trusted::kernel::Theorem;
use crate::trusted::rules::RuleSet;
use crate::trusted::syntax::ast::Relation;
use crate::trusted::term::{Label, Op, Term};
use crate::trusted::theory::{ChainStep, Hints, Lemma, Method, TermCode};
use std::rc::Rc;

/// To name the rules that a step lacks, the expansion law is avoided for this many pairs of summands.
const STEPWISE_PAIRS_FOR_DIAGNOSIS: usize = 200_000;
const OTHER_RULES: &str = "this step is true, but the rules named did not suffice";
const WITHOUT_INDUCTION: &str = "try smaller steps in a `proof ... qed` chain. The axioms have no induction, so a law such as \
    associativity of `||` can be proved only for particular terms";

#[derive(Clone, Copy)]
pub struct Goal {
    pub sides: [Term; 2],
    pub rooted: bool,
}

pub struct Disproof {
    pub sides: [Term; 2],
    pub inequality: Box<Inequality>,
    pub instance: Vec<(u32, Term)>,
}

enum Attempt {
    Done(Derived, Style),
    Failed(Option<Diagnostic>, Option<Disproof>),
}

impl Disproof {
    fn evidence(self, is_about_step: bool) -> Evidence {
        Evidence::Difference { sides: self.sides, inequality: self.inequality, instance: self.instance, is_about_step }
    }
}

impl Prover {
    pub(super) fn check_equation(
        &mut self,
        index: usize,
        sides: [Term; 2],
        progress: &dyn Progress,
        verdict: &mut Verdict,
    ) -> Result<()> {
        let theory = Rc::clone(&self.theory);
        let lemma = &theory.lemmas[index];
        let goal = Goal { sides, rooted: lemma.relation == Relation::Rooted };
        let evidence = match &lemma.method {
            Method::Chain(start, steps) => self.check_chain(lemma, goal, *start, steps, progress, verdict)?,
            Method::Step(hints) => match self.attempt(goal, hints.as_ref(), lemma.claim_span, progress)? {
                Attempt::Done(Derived { theorem, lemmas }, style) => {
                    verdict.lemmas.extend(lemmas);
                    Evidence::Equation { theorem, steps: vec![(theorem, style)], rooted: goal.rooted }
                }
                Attempt::Failed(diagnostic, disproof) => {
                    verdict.diagnostics.extend(diagnostic);
                    disproof.map_or(Evidence::None, |disproof| disproof.evidence(false))
                }
            },
        };
        if let Evidence::Equation { theorem, .. } = evidence {
            if [theorem.left(), theorem.right()] != self.equation(goal.sides, goal.rooted) {
                return Err(Rejection::Mismatch.into());
            }
            let theorem = self.kernel.cite(theorem, &lemma.name)?;
            self.citations[index] =
                Some(Citation { name: Rc::clone(&lemma.name), theorem, is_behind_prefix: !goal.rooted });
        }
        verdict.conclude(lemma, evidence);
        Ok(())
    }

    /// The two sides of the theorem that proves a claim.
    pub fn equation(&mut self, sides: [Term; 2], rooted: bool) -> [Term; 2] {
        if rooted { sides } else { sides.map(|side| self.kernel.terms.prefix(Label::TAU, side)) }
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
        let program = Rc::clone(&self.theory.program);
        let (mut links, mut false_step): (Vec<(Theorem, Style)>, Option<Disproof>) = (Vec::new(), None);
        let (mut current, mut place) = (program.term(&mut self.kernel.terms, start)?, program.span(start));
        self.attach([goal.sides[0], current], ("start", "left"), place, lemma, &mut links, verdict)?;
        for ChainStep { rooted, term: code, hints } in steps {
            let next = program.term(&mut self.kernel.terms, *code)?;
            place = program.span(*code);
            match self.attempt(Goal { sides: [current, next], rooted: *rooted }, hints.as_ref(), place, progress)? {
                Attempt::Done(derived, style) => {
                    verdict.lemmas.extend(derived.lemmas);
                    links.push((self.for_claim(lemma, derived.theorem, *rooted)?, style));
                }
                Attempt::Failed(diagnostic, disproof) => {
                    let is_false =
                        || Diagnostic::error("this step is false").at(place, "this differs from the term before it");
                    verdict.diagnostics.push(diagnostic.unwrap_or_else(is_false));
                    false_step = false_step.or(disproof);
                }
            }
            current = next;
        }
        self.attach([current, goal.sides[1]], ("end", "right"), place, lemma, &mut links, verdict)?;
        if verdict.diagnostics.is_empty() {
            let theorem = self.kernel.chain(&links.iter().map(|&(link, _)| link).collect::<Vec<Theorem>>())?;
            return Ok(Evidence::Equation { theorem, steps: links, rooted: goal.rooted });
        }
        verdict.lemmas.clear();
        Ok(match self.truth(goal, progress)? {
            Truth::False(disproof) => disproof.evidence(false),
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
        links: &mut Vec<(Theorem, Style)>,
        verdict: &mut Verdict,
    ) -> Result<()> {
        match rewrite::prove(&mut self.kernel, sides, &Permitted::default())? {
            Ok(derived) => links.push((self.for_claim(lemma, derived.theorem, true)?, Style::Steps)),
            Err(_) => verdict.diagnostics.push(
                Diagnostic::error(format!("the chain does not {end} with the {side} side of the claim"))
                    .at(place, format!("its {end} is this"))
                    .at(self.theory.program.span(lemma.sides[usize::from(side == "right")]), "the claim has this"),
            ),
        }
        Ok(())
    }

    fn attempt(&mut self, goal: Goal, hints: Option<&Hints>, place: Span, progress: &dyn Progress) -> Result<Attempt> {
        let is_closed = goal.sides.iter().all(|&side| !self.kernel.terms.has_variable(side));
        let permitted = match hints {
            Some(hints) => Permitted {
                rules: hints.rules,
                lemmas: hints.lemmas.iter().filter_map(|&index| self.citations[index].clone()).collect(),
            },
            None if is_closed => {
                return Ok(
                    match equivalence::decide(
                        &mut Linearizer::new(&mut self.kernel, progress),
                        goal.sides,
                        goal.rooted,
                    )? {
                        Decision::Equal(theorem) => {
                            Attempt::Done(Derived { theorem, lemmas: Vec::new() }, Style::Grouped)
                        }
                        Decision::Different(inequality) => Attempt::Failed(
                            None,
                            Some(Disproof { sides: goal.sides, inequality, instance: Vec::new() }),
                        ),
                    },
                );
            }
            None => Permitted { rules: RuleSet::all(), lemmas: Vec::new() },
        };
        let equation = self.equation(goal.sides, goal.rooted);
        let stuck = match rewrite::prove(&mut self.kernel, equation, &permitted)? {
            Ok(derived) => return Ok(Attempt::Done(derived, Style::Steps)),
            Err(stuck) => stuck,
        };
        let mut error = self.describe_stuck(&stuck, hints, place);
        Ok(match self.truth(goal, progress)? {
            Truth::True(theorem) if theorem.rules().without(permitted.rules).is_empty() => {
                Attempt::Done(Derived { theorem, lemmas: Vec::new() }, Style::Whole)
            }
            Truth::True(theorem) => {
                error.message = OTHER_RULES.to_owned();
                let needed = listed(&theorem.rules().without(permitted.rules).names(), "and");
                let automatic = format!("it also needs {needed}; or leave out `by`, and it is proved automatically");
                let help = self.rules_to_add(equation, permitted, theorem.rules())?.unwrap_or(automatic);
                Attempt::Failed(Some(error.help(help)), None)
            }
            Truth::False(disproof) if hints.is_none() => Attempt::Failed(None, Some(disproof)),
            Truth::False(disproof) => {
                error.message = "this step is false, so no rules prove it".to_owned();
                Attempt::Failed(Some(error), Some(disproof))
            }
            Truth::Unknown(Some(why)) => {
                Attempt::Failed(Some(error.note(format!("whether it is true is not known: {why}"))), None)
            }
            Truth::Unknown(None) if hints.is_none() => Attempt::Failed(Some(error.help(WITHOUT_INDUCTION)), None),
            Truth::Unknown(None) => match self.rules_to_add(equation, permitted, RuleSet::all())? {
                Some(help) => {
                    Attempt::Failed(Some(Diagnostic { message: OTHER_RULES.to_owned(), ..error.help(help) }), None)
                }
                None => Attempt::Failed(Some(error.help(WITHOUT_INDUCTION)), None),
            },
        })
    }

    fn truth(&mut self, goal: Goal, progress: &dyn Progress) -> Result<Truth> {
        if goal.sides.iter().any(|&side| self.kernel.terms.has_variable(side)) {
            return Ok(
                super::instances::counterexample(&mut self.kernel, goal).map_or(Truth::Unknown(None), Truth::False)
            );
        }
        let mut linearizer =
            Linearizer::new(&mut self.kernel, progress).with_stepwise_pairs(STEPWISE_PAIRS_FOR_DIAGNOSIS);
        Ok(match equivalence::decide(&mut linearizer, goal.sides, goal.rooted) {
            Ok(Decision::Equal(theorem)) => Truth::True(theorem),
            Ok(Decision::Different(inequality)) => {
                Truth::False(Disproof { sides: goal.sides, inequality, instance: Vec::new() })
            }
            Err(stop @ (Stop::Limit(_) | Stop::Growth { .. })) => {
                Truth::Unknown(Some(self.diagnose(stop, Span::default()).message))
            }
            Err(stop) => return Err(stop),
        })
    }

    /// Which of `candidates` to add, if rewriting succeeds with them.
    fn rules_to_add(
        &mut self,
        equation: [Term; 2],
        permitted: Permitted,
        candidates: RuleSet,
    ) -> Result<Option<String>> {
        let named = permitted.rules;
        let wider = Permitted { rules: named.union(candidates), ..permitted };
        let missing = rewrite::prove(&mut self.kernel, equation, &wider)?
            .ok()
            .map(|derived| derived.theorem.rules().without(named));
        Ok(missing
            .filter(|missing| !missing.is_empty())
            .map(|missing| format!("add {}", listed(&missing.names(), "and"))))
    }

    fn describe_stuck(&self, stuck: &Stuck, hints: Option<&Hints>, place: Span) -> Diagnostic {
        let printer = Printer::brief(&self.kernel.terms);
        let mut error = Diagnostic::error("this step was not proved").at(place, "not proved");
        error.places.extend(hints.map(|hints| (hints.span, "with these rules".to_owned())));
        let nodes = grouped(stuck.nodes);
        error = error.note(match stuck.end {
            End::Saturated => format!("saturation ended at {nodes} e-nodes: the rules give nothing more"),
            End::OutOfBudget => format!("the budget ran out at {nodes} e-nodes, before saturation ended"),
            End::Refused => format!("the rules joined the two sides at {nodes} e-nodes, but not soundly"),
        });
        error = error.note(format!(
            "leaving out what they share, the sides still differ at\n  left:  {}\n  right: {}",
            printer.term(stuck.remainder[0]),
            printer.term(stuck.remainder[1])
        ));
        error.notes.extend(stuck.refusal.map(|rejection| format!("the kernel refused what was found: {rejection}")));
        let failed = hints.iter().flat_map(|hints| &hints.lemmas).filter(|&&index| self.citations[index].is_none());
        error.notes.extend(
            failed.map(|&index| format!("`{}` was not proved, so it gives nothing", self.theory.lemmas[index].name)),
        );
        error
    }
}

enum Truth {
    True(Theorem),
    False(Disproof),
    /// With the reason, if the terms are closed.
    Unknown(Option<String>),
}
