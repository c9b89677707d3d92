//! Checking `=` and `~` `under lossy`.

use super::{Evidence, Prover};
use crate::search::equivalence::lossy::{LossyDecision, decide};
use crate::support::progress::Progress;
use crate::support::stop::Result;
use crate::trusted::term::Value;
use crate::trusted::theory::Lemma;

impl Prover {
    pub(super) fn check_lossy_equation(
        &mut self,
        lemma: &Lemma,
        values: &[Value],
        rooted: bool,
        progress: &dyn Progress,
    ) -> Result<Evidence> {
        let sides = self.theory.sides(&mut self.kernel.terms, lemma, values)?;
        Ok(match decide(&mut self.kernel, sides, rooted, progress)? {
            LossyDecision::Equal(proof) => Evidence::Lossy(proof),
            LossyDecision::Different(inequality) => {
                Evidence::Difference { sides, inequality, instance: Vec::new(), is_about_step: false }
            }
        })
    }
}
