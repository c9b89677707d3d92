//! Sums and comparisons. A number that does not fit is a flaw.

use super::store::Logic;
use super::term::{Bounds, Flaw, Op, Sort, Term};
use std::collections::BTreeMap;

/// A constant, and multiples of terms that are no sums. No coefficient is 0.
#[derive(Clone, Debug, Default)]
pub struct Linear {
    pub multiples: BTreeMap<Term, i128>,
    pub constant: i128,
}

/// `sum + factor * value`. The least `i128` is left out, so that every number has a negation.
fn add_product(sum: i128, factor: i128, value: i128) -> Result<i128, Flaw> {
    let result = factor.checked_mul(value).and_then(|product| product.checked_add(sum));
    result.filter(|&result| result != i128::MIN).ok_or(Flaw::Overflow)
}

fn greatest_common_divisor(left: i128, right: i128) -> i128 {
    if right == 0 { left.abs() } else { greatest_common_divisor(right, left % right) }
}

impl Logic {
    /// The sum of the multiples and the constant, with like terms gathered.
    pub fn linear(&self, multiples: &[(i128, Term)], constant: i128) -> Result<Linear, Flaw> {
        let mut sum = Linear { multiples: BTreeMap::new(), constant: add_product(0, 1, constant)? };
        for (factor, term) in multiples {
            let (coefficients, parts, constant) = match self.op(*term) {
                Op::Sum(coefficients, constant) => (&coefficients[..], self.operands(*term), *constant),
                _ => (&[1][..], std::slice::from_ref(term), 0),
            };
            sum.constant = add_product(sum.constant, *factor, constant)?;
            for (&coefficient, &part) in coefficients.iter().zip(parts) {
                let total = sum.multiples.entry(part).or_default();
                *total = add_product(*total, *factor, coefficient)?;
            }
        }
        sum.multiples.retain(|_, coefficient| *coefficient != 0);
        Ok(sum)
    }

    pub fn number(&mut self, value: i64) -> Term {
        self.term_of(Linear { multiples: BTreeMap::new(), constant: value.into() })
    }

    pub fn as_number(&self, term: Term) -> Option<i128> {
        match self.op(term) {
            Op::Sum(coefficients, constant) if coefficients.is_empty() => Some(*constant),
            _ => None,
        }
    }

    /// Bounds on a number that follow from those of its symbols.
    pub fn bounds(&self, number: Term) -> Bounds {
        self.bounds_within(number, 5)
    }

    fn bounds_within(&self, number: Term, depth: u32) -> Bounds {
        match (self.op(number), self.operands(number)) {
            (Op::Apply(symbol), _) => self.declaration(*symbol).bounds,
            (Op::If, &[_, yes, no]) if depth > 0 => {
                let [yes, no] = [yes, no].map(|branch| self.bounds_within(branch, depth - 1));
                let both = |yes: Option<i128>, no, pick: fn(i128, i128) -> i128| Some(pick(yes?, no?));
                Bounds { low: both(yes.low, no.low, i128::min), high: both(yes.high, no.high, i128::max) }
            }
            (Op::Sum(coefficients, constant), parts) if depth > 0 || parts.is_empty() => {
                let mut sum = Bounds { low: Some(*constant), high: Some(*constant) };
                for (&factor, &part) in coefficients.iter().zip(parts) {
                    let Bounds { low, high } = self.bounds_within(part, depth - 1);
                    let (low, high) = if factor > 0 { (low, high) } else { (high, low) };
                    let add = |sum: Option<i128>, bound: Option<i128>| add_product(sum?, factor, bound?).ok();
                    sum = Bounds { low: add(sum.low, low), high: add(sum.high, high) };
                }
                sum
            }
            _ => Bounds::default(),
        }
    }

    pub fn sum(&mut self, multiples: &[(i128, Term)], constant: i128) -> Result<Term, Flaw> {
        Ok(self.term_of(self.linear(multiples, constant)?))
    }

    fn term_of(&mut self, sum: Linear) -> Term {
        let (parts, coefficients): (Vec<Term>, Vec<i128>) = sum.multiples.into_iter().unzip();
        if coefficients == [1] && sum.constant == 0 {
            return parts[0];
        }
        self.intern(Op::Sum(coefficients.into(), sum.constant), &parts, Sort::Int)
    }

    /// The sum of the multiples is at most `bound`.
    ///
    /// The atom's coefficients have no common divisor, and the first is positive. Both use that terms are integers.
    pub fn bounded(&mut self, multiples: &[(i128, Term)], bound: i128) -> Result<Term, Flaw> {
        let mut sum = self.linear(multiples, 0)?;
        let bound = add_product(bound, -1, std::mem::take(&mut sum.constant))?;
        let Some(&first) = sum.multiples.values().next() else { return Ok(Term::of(0 <= bound)) };
        let divisor = sum.multiples.values().fold(0, |divisor, &next| greatest_common_divisor(divisor, next));
        for coefficient in sum.multiples.values_mut() {
            *coefficient /= divisor * first.signum();
        }
        let (term, bound) = (self.term_of(sum), bound.div_euclid(divisor));
        if first > 0 {
            return Ok(self.intern(Op::AtMost(bound), &[term], Sort::Bool));
        }
        // -t <= b just when not t <= -b - 1.
        Ok(!self.intern(Op::AtMost(add_product(-1, -1, bound)?), &[term], Sort::Bool))
    }

    pub fn at_most(&mut self, left: Term, right: Term) -> Result<Term, Flaw> {
        self.bounded(&[(1, left), (-1, right)], 0)
    }

    pub fn less(&mut self, left: Term, right: Term) -> Result<Term, Flaw> {
        Ok(!self.at_most(right, left)?)
    }

    /// The terms may be of any one sort.
    pub fn equal(&mut self, left: Term, right: Term) -> Result<Term, Flaw> {
        Ok(match self.sort(left) {
            _ if left == right => Term::TRUE,
            Sort::Bool => self.choose(left, right, !right),
            Sort::Loc => self.intern(Op::Equal, &[left.min(right), left.max(right)], Sort::Bool),
            Sort::Int => {
                let both = [self.at_most(left, right)?, self.at_most(right, left)?];
                self.and(both)
            }
        })
    }
}
