//! A proof by a chain of steps, from `proof` to `qed`.

use super::truth::Truth;
use super::{Attempt, lacking};
use crate::script::goal::{Disproof, Goal};
use crate::script::{Evidence, Prover, Verdict};
use crate::search::normalize::tactics::Tactics;
use crate::search::recursion::Completion;
use crate::search::rewrite::{self, Permitted};
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::progress::Progress;
use crate::support::stop::Result;
use crate::trusted::kernel::Theorem;
use crate::trusted::rules::RuleSet;
use crate::trusted::syntax::ast::Relation;
use crate::trusted::term::{Label, Op, Term};
use crate::trusted::theory::{ChainStep, Lemma, TermCode};
use std::sync::Arc;

impl Prover {
    /// Every step is tried, so that one run shows all that fail.
    pub(super) fn check_chain(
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
            let step = Goal { sides: [current, next], rooted: *rooted };
            match self.attempt(step, hints.as_ref(), place, progress, verdict)? {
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
                    let help = "put the lemmas that are printed above this one, and cite them";
                    verdict.diagnostics.push(error.help(help));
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
}
