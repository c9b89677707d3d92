//! The inferences, and the clauses that are true in every model.

use crate::trusted::induction::logic::{Flaw, Logic, Op, Sort, Term};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Inference {
    /// Only gives a term a number.
    Term(Op, Vec<Term>),
    /// If the `Forall` holds, so does its body at this term.
    Instance(Term, Term),
    /// If the `Forall` fails, so does its body at its witness.
    Witness(Term),
    /// Two applications of one function are equal if their arguments are.
    Congruence(Term, Term),
    /// If each address is equal to the next, the first is equal to the last.
    Transitivity(Vec<Term>),
    /// These inequalities do not all hold: their positive multiples add up to `0 <= c`, for a negative `c`.
    Arithmetic(Vec<(i128, Term)>),
    /// Unit propagation refutes the negation of this clause.
    Propagation(Vec<Term>),
}

type Clause = Result<Vec<Term>, Flaw>;

impl Inference {
    pub fn map_terms<E>(&self, mut map: impl FnMut(Term) -> Result<Term, E>) -> Result<Inference, E> {
        let mut all = |terms: &[Term]| terms.iter().map(|&term| map(term)).collect::<Result<Vec<Term>, E>>();
        Ok(match self {
            Inference::Term(op, operands) => Inference::Term(op.clone(), all(operands)?),
            Inference::Transitivity(chain) => Inference::Transitivity(all(chain)?),
            Inference::Propagation(clause) => Inference::Propagation(all(clause)?),
            Inference::Instance(forall, value) => Inference::Instance(map(*forall)?, map(*value)?),
            Inference::Witness(forall) => Inference::Witness(map(*forall)?),
            Inference::Congruence(left, right) => Inference::Congruence(map(*left)?, map(*right)?),
            Inference::Arithmetic(multiples) => {
                let mapped = multiples.iter().map(|&(factor, inequality)| Ok((factor, map(inequality)?)));
                Inference::Arithmetic(mapped.collect::<Result<_, E>>()?)
            }
        })
    }
}

/// The clauses that say what a closed term means: a conjunction, a choice, or a function with bounds.
pub fn definition(logic: &mut Logic, term: Term) -> Result<Vec<Vec<Term>>, Flaw> {
    let (term, operands) = (term.positive(), logic.operands(term).to_vec());
    let mut clauses = Vec::new();
    match *logic.op(term) {
        Op::And => {
            clauses.extend(operands.iter().map(|&conjunct| vec![!term, conjunct]));
            clauses.push(operands.iter().map(|&conjunct| !conjunct).chain([term]).collect());
        }
        Op::If => {
            clauses.push(vec![!operands[0], logic.equal(term, operands[1])?]);
            clauses.push(vec![operands[0], logic.equal(term, operands[2])?]);
        }
        Op::Apply(symbol) if logic.sort(term) == Sort::Int => {
            let bounds = logic.declaration(symbol).bounds;
            if let Some(low) = bounds.low {
                clauses.push(vec![logic.bounded(&[(-1, term)], low.checked_neg().ok_or(Flaw::Overflow)?)?]);
            }
            if let Some(high) = bounds.high {
                clauses.push(vec![logic.bounded(&[(1, term)], high)?]);
            }
        }
        _ => {}
    }
    Ok(clauses)
}

pub fn instance(logic: &mut Logic, forall: Term, value: Term) -> Clause {
    Ok(vec![!forall, logic.instance(forall, value)?])
}

pub fn witness(logic: &mut Logic, forall: Term) -> Clause {
    let witness = logic.make(&Op::Witness, &[forall])?;
    Ok(vec![forall, !logic.instance(forall, witness)?])
}

pub fn congruence(logic: &mut Logic, left: Term, right: Term) -> Clause {
    let is_application = |term: Term| matches!(logic.op(term), Op::Apply(_)) && !term.is_negated();
    if !is_application(left) || !is_application(right) || logic.op(left) != logic.op(right) {
        return Err(Flaw::IllFormed);
    }
    let mut clause = Vec::new();
    for (own, other) in logic.operands(left).to_vec().into_iter().zip(logic.operands(right).to_vec()) {
        clause.push(!logic.equal(own, other)?);
    }
    match logic.sort(left) {
        // This half is enough, as the applications can be given in either order.
        Sort::Bool => clause.extend([!left, right]),
        Sort::Int | Sort::Loc => clause.push(logic.equal(left, right)?),
    }
    Ok(clause)
}

pub fn transitivity(logic: &mut Logic, chain: &[Term]) -> Clause {
    let &[first, .., last] = chain else { return Err(Flaw::IllFormed) };
    let mut clause = vec![logic.make(&Op::Equal, &[first, last])?];
    for pair in chain.windows(2) {
        clause.push(!logic.make(&Op::Equal, pair)?);
    }
    Ok(clause)
}

pub fn arithmetic(logic: &Logic, inequalities: &[(i128, Term)]) -> Clause {
    let (mut multiples, mut total) = (Vec::new(), 0_i128);
    for &(factor, inequality) in inequalities {
        let (&Op::AtMost(bound), 1..) = (logic.op(inequality), factor) else { return Err(Flaw::IllFormed) };
        // Not t <= b just when -t <= -1 - b.
        let (sign, bound) = if inequality.is_negated() { (-1, (-1_i128).checked_sub(bound)) } else { (1, Some(bound)) };
        multiples.push((sign * factor, logic.operands(inequality)[0]));
        total = bound.and_then(|bound| bound.checked_mul(factor)?.checked_add(total)).ok_or(Flaw::Overflow)?;
    }
    let sum = logic.linear(&multiples, 0)?;
    if !sum.multiples.is_empty() || sum.constant <= total {
        return Err(Flaw::DoesNotFollow);
    }
    Ok(inequalities.iter().map(|&(_, inequality)| !inequality).collect())
}
