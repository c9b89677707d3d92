//! Taking apart the premises of RSP and Cluster, into the equations that a reader wants and the steps that join them.

use crate::search::recursion::is_expanded;
use crate::trusted::kernel::{Inference, Kernel, Theorem};
use crate::trusted::term::{Op, Term, Terms};
use rustc_hash::FxHashSet;

pub enum Piece {
    /// A term, and a sum that shows its first steps.
    Equation(Theorem),
    /// A member of a cluster and the exits, both behind `({}, tau)`.
    Cluster(Theorem),
    Other(Theorem),
}

pub fn pieces(kernel: &Kernel, premises: &[Theorem]) -> Vec<Piece> {
    let terms = &kernel.terms;
    let mut pending: Vec<Theorem> = premises.iter().rev().copied().collect();
    let (mut seen, mut pieces) = (FxHashSet::default(), Vec::new());
    while let Some(theorem) = pending.pop() {
        if theorem.is_trivial() || !seen.insert(theorem.number()) {
            continue;
        }
        let [is_left_expanded, is_right_expanded] =
            [theorem.left(), theorem.right()].map(|side| is_expanded(terms, side));
        match kernel.inference(theorem.number()) {
            Some(Inference::ClusterOf(..)) => pieces.push(Piece::Cluster(theorem)),
            Some(Inference::Symmetry(premise)) => pending.push(*premise),
            Some(Inference::Congruence(Op::Sum | Op::Prefix(_), parts)) => pending.extend(parts.iter().rev()),
            Some(Inference::Transitivity(first, second))
                if is_left_expanded
                    || !is_right_expanded
                    || terms.is_head_normal(first.right())
                    || unexpanded(terms, second.left()) == unexpanded(terms, second.right()) =>
            {
                pending.extend([*second, *first]);
            }
            _ if !is_left_expanded && is_right_expanded => pieces.push(Piece::Equation(theorem)),
            _ => pieces.push(Piece::Other(theorem)),
        }
    }
    pieces
}

fn unexpanded(terms: &Terms, sum: Term) -> Vec<Term> {
    terms.summands(sum).into_iter().filter(|&summand| terms.step(summand).is_none()).collect()
}
