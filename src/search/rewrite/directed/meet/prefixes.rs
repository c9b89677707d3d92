//! Bringing two terms together behind a prefix, where T2 may remove silent steps.

use super::{Found, Meeting};
use crate::search::normalize::tactics::Tactics;
use crate::trusted::rules::Rule;
use crate::trusted::term::{Label, Op, Term};

impl Meeting<'_> {
    /// Equates `label.t` and `label.u`, for the two targets.
    pub(super) fn behind(&mut self, label: Label, targets: [Term; 2]) -> Found {
        if let Some(equal) = self.meet(targets)? {
            return self.kernel().congruence(Op::Prefix(label), &[equal]).map(Some);
        }
        if !self.permits(Rule::T2) {
            return Ok(None);
        }
        self.remembered(Some(label), targets, |meeting| {
            let sides = targets.map(|target| meeting.kernel().terms.prefix(label, target));
            if let Some(gathered) = meeting.with_silent_steps_gathered(label, targets)?
                && let Some(theorem) = meeting.after(gathered, sides, Self::by_operands)?
            {
                return Ok(Some(theorem));
            }
            for target in targets {
                if let Some(skipped) = meeting.without_inert_step(label, target)?
                    && let Some(theorem) = meeting.after(skipped, sides, Self::by_operands)?
                {
                    return Ok(Some(theorem));
                }
            }
            Ok(None)
        })
    }

    /// Of the target with more silent steps, if it has several, makes those lead to the other target that can.
    /// Removing one step repeats the work on all others, so they should be simple by then.
    fn with_silent_steps_gathered(&mut self, label: Label, targets: [Term; 2]) -> Found {
        let heads = [self.expander.head(targets[0])?, self.expander.head(targets[1])?];
        let terms = &self.kernel().terms;
        let silent_steps = heads.map(|head| {
            let steps = terms.summands(head.right()).into_iter().filter_map(|summand| terms.step(summand));
            steps.filter(|&(own, _)| terms.labels.is_tau(own)).collect::<Vec<(Label, Term)>>()
        });
        let side = usize::from(silent_steps[1].len() > silent_steps[0].len());
        if silent_steps[side].len() < 2 || silent_steps[side].len() == silent_steps[1 - side].len() {
            return Ok(None);
        }
        let mut parts = Vec::new();
        for &(silent, next) in &silent_steps[side] {
            parts.extend(self.behind(silent, [next, targets[1 - side]])?.filter(|part| !part.is_trivial()));
        }
        if parts.is_empty() {
            return Ok(None);
        }
        let kernel = self.kernel();
        let mut rest = kernel.terms.summands(heads[side].right());
        rest.retain(|&summand| parts.iter().all(|part| part.left() != summand));
        let (gathered, rest) = (kernel.sum(&parts)?, kernel.terms.sum(rest));
        let gathered = kernel.beside(gathered, rest)?;
        let inside = kernel.transitivity(heads[side], gathered)?;
        kernel.congruence(Op::Prefix(label), &[inside]).map(Some)
    }

    /// `label.t = label.u`, where `t` has a silent step to `u` that loses none of its other options.
    fn without_inert_step(&mut self, label: Label, term: Term) -> Found {
        let head = self.expander.head(term)?;
        let summands = self.kernel().terms.summands(head.right());
        for &summand in &summands {
            let terms = &mut self.kernel().terms;
            let step = terms.step(summand).filter(|&(silent, next)| terms.labels.is_tau(silent) && next != term);
            let Some((silent, next)) = step else { continue };
            let rest = terms.sum(summands.iter().copied().filter(|&other| other != summand));
            let widened = terms.sum([next, rest]);
            if !self.expander.tools.visit(widened) {
                break;
            }
            let Some(narrowing) = self.behind(label, [widened, next])? else { continue };
            let Some(inner) = self.behind(silent, [widened, next])? else { continue };
            let kernel = self.kernel();
            let widening = kernel.symmetry(inner)?;
            let widening = kernel.beside(widening, rest)?;
            let inside = kernel.transitivity(head, widening)?;
            let (links, action) = kernel.terms.labels.parts(label);
            let (silent_links, _) = kernel.terms.labels.parts(silent);
            let arguments = [links.into(), action.into(), silent_links.into(), next.into(), rest.into()];
            let widened_inside = kernel.congruence(Op::Prefix(label), &[inside])?;
            let without_tau = kernel.axiom(Rule::T2, &arguments)?;
            return kernel.chain(&[widened_inside, without_tau, narrowing]).map(Some);
        }
        Ok(None)
    }
}
