//! Equations that may hold only behind a prefix.

use crate::search::normalize::tactics::Tactics;
use crate::support::stop::Result;
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::rules::Rule;
use crate::trusted::term::{Action, Constraint, Label, Op, Term, Terms};

/// Two terms are equal, or equal behind the prefix `({}, tau)` and so behind any.
#[derive(Clone, Copy)]
pub enum Tie {
    Equal(Theorem),
    Behind(Theorem),
}

impl Tie {
    /// The two terms, without the prefix.
    pub fn ends(self, terms: &Terms) -> [Term; 2] {
        match self {
            Tie::Equal(theorem) => [theorem.left(), theorem.right()],
            Tie::Behind(theorem) => [theorem.left(), theorem.right()].map(|side| terms.child(side, 0)),
        }
    }

    pub fn prefixed(self, kernel: &mut Kernel, label: Label) -> Result<Theorem> {
        match self {
            Tie::Equal(theorem) => kernel.congruence(Op::Prefix(label), &[theorem]),
            Tie::Behind(theorem) => kernel.with_prefix(label, theorem),
        }
    }

    pub fn then(self, kernel: &mut Kernel, next: Tie) -> Result<Tie> {
        if let (Tie::Equal(first), Tie::Equal(second)) = (self, next) {
            return kernel.transitivity(first, second).map(Tie::Equal);
        }
        let links = [self.prefixed(kernel, Label::TAU)?, next.prefixed(kernel, Label::TAU)?];
        kernel.chain(&links).map(Tie::Behind)
    }

    pub fn reversed(self, kernel: &mut Kernel) -> Result<Tie> {
        match self {
            Tie::Equal(theorem) => kernel.symmetry(theorem).map(Tie::Equal),
            Tie::Behind(theorem) => kernel.symmetry(theorem).map(Tie::Behind),
        }
    }
}

/// `tau.(label.K + steps + rest) = tau.K`, from `K = K + rest` and `tau.(K + steps) = tau.K`.
pub fn remove_inert_step(
    kernel: &mut Kernel,
    label: Label,
    steps: Term,
    rest: Term,
    absorbed: Theorem,
    widened: Theorem,
) -> Result<Theorem> {
    let class = absorbed.left();
    let others = kernel.terms.sum([steps, rest]);
    let grown = kernel.beside(absorbed, steps)?;
    let links = [kernel.symmetry(widened)?, kernel.congruence(Op::Prefix(Label::TAU), &[grown])?];
    let to_target = kernel.chain(&links)?;
    let step = kernel.with_prefix(label, to_target)?;
    let sum = kernel.beside(step, others)?;
    let inner = kernel.terms.labels.parts(label).0;
    let links = [
        kernel.congruence(Op::Prefix(Label::TAU), &[sum])?,
        kernel.axiom(
            Rule::T2,
            &[Constraint::EMPTY.into(), Action::Tau.into(), inner.into(), class.into(), others.into()],
        )?,
        kernel.symmetry(to_target)?,
    ];
    kernel.chain(&links)
}
