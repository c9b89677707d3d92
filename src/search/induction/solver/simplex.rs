//! Linear arithmetic over the fractions, by the simplex method with bounds of Dutertre and de Moura.

use super::ratio::{Ratio, greatest_common_divisor};
use crate::trusted::induction::logic::{Logic, Op, Term};
use rustc_hash::FxHashMap;
use std::cmp::Ordering;
use std::collections::BTreeSet;

/// After so many pivots in one check, Bland's rule takes over, which cannot cycle.
const FREE_PIVOTS: usize = 50;

pub enum Trouble {
    /// Inequalities that hold now, with multiples that add up to a contradiction.
    Conflict(Vec<(i128, Term)>),
    /// A number, or the work.
    TooLarge,
}

#[derive(Clone, Copy)]
struct Bound {
    value: i128,
    reason: Term,
}

/// Coefficients, by ascending unknown.
type Row = Vec<(usize, Ratio)>;

/// It stands for a term. It is *basic* if it has a row, which gives it in terms of others that have none.
struct Unknown {
    term: Term,
    value: Ratio,
    /// The lower and the upper.
    bounds: [Option<Bound>; 2],
    row: Option<Row>,
    /// The basic unknowns in whose rows it stands.
    users: Vec<usize>,
}

#[derive(Default)]
pub struct Simplex {
    unknowns: Vec<Unknown>,
    numbers: FxHashMap<Term, usize>,
    /// Each bound that was replaced.
    trail: Vec<(usize, bool, Option<Bound>)>,
    /// Among them are all that are out of bounds.
    suspects: BTreeSet<usize>,
    pub work: u64,
}

impl Simplex {
    pub fn unknown(&mut self, logic: &Logic, term: Term) -> Option<usize> {
        if let Some(&known) = self.numbers.get(&term) {
            return Some(known);
        }
        let (mut row, mut value) = (None, Ratio::ZERO);
        if let Op::Sum(coefficients, _) = logic.op(term) {
            let mut sum = Row::new();
            for (&coefficient, &operand) in coefficients.iter().zip(logic.operands(term)) {
                let (part, coefficient) = (self.unknown(logic, operand)?, Ratio::whole(coefficient));
                let alone = [(part, Ratio::ONE)];
                sum = add_rows(&sum, self.unknowns[part].row.as_deref().unwrap_or(&alone), coefficient, |_, _| {})?;
                value = value.plus(self.unknowns[part].value.times(coefficient)?)?;
            }
            row = Some(sum);
        }
        let number = self.unknowns.len();
        for &(part, _) in row.iter().flatten() {
            self.unknowns[part].users.push(number);
        }
        self.unknowns.push(Unknown { term, value, bounds: [None; 2], row, users: Vec::new() });
        self.numbers.insert(term, number);
        Some(number)
    }

    pub fn value(&self, term: Term) -> Ratio {
        self.numbers.get(&term).map_or(Ratio::ZERO, |&number| self.unknowns[number].value)
    }

    /// A sum with whole coefficients that has the fractional part of this term. Splitting on it, and not on the
    /// term, also ends where the unknowns have no bounds, as for `2x = 2y + 1`.
    pub fn cut(&self, term: Term) -> Option<(Vec<(i128, Term)>, Ratio)> {
        let unknown = &self.unknowns[*self.numbers.get(&term)?];
        let (mut multiples, mut value) = (vec![(1, term)], unknown.value);
        for &(part, coefficient) in unknown.row.iter().flatten().filter(|(_, coefficient)| coefficient.is_whole()) {
            multiples.push((-coefficient.numerator, self.unknowns[part].term));
            value = value.plus(self.unknowns[part].value.times(coefficient.negated())?)?;
        }
        Some((multiples, value))
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for (number, is_upper, bound) in self.trail.drain(mark..).rev() {
            self.unknowns[number].bounds[usize::from(is_upper)] = bound;
        }
    }

    pub fn assert(&mut self, number: usize, is_upper: bool, value: i128, reason: Term) -> Result<(), Trouble> {
        let unknown = &mut self.unknowns[number];
        let beyond = if is_upper { Ordering::Greater } else { Ordering::Less };
        let (own, opposite) = (unknown.bounds[usize::from(is_upper)], unknown.bounds[usize::from(!is_upper)]);
        if own.is_some_and(|own| own.value.cmp(&value) != beyond) {
            return Ok(());
        } else if let Some(opposite) = opposite.filter(|opposite| opposite.value.cmp(&value) == beyond) {
            return Err(Trouble::Conflict(vec![(1, reason), (1, opposite.reason)]));
        }
        self.trail.push((number, is_upper, own));
        unknown.bounds[usize::from(is_upper)] = Some(Bound { value, reason });
        if unknown.value.compare(value) != beyond {
            return Ok(());
        } else if unknown.row.is_some() {
            self.suspects.insert(number);
            return Ok(());
        }
        let change = Ratio::whole(value).plus(unknown.value.negated());
        change.and_then(|change| self.shift(number, change)).ok_or(Trouble::TooLarge)
    }

    /// Moves all unknowns within their bounds, unless `work` gets past `most_work`.
    pub fn check(&mut self, most_work: u64) -> Result<(), Trouble> {
        let mut pivots = 0;
        while let Some(&basic) = self.suspects.first() {
            let Some((must_fall, bound)) = self.broken_bound(basic) else {
                self.suspects.pop_first();
                continue;
            };
            if self.work > most_work {
                return Err(Trouble::TooLarge);
            }
            // The bound of each unknown in the row that it would have to move towards.
            let limit = |&(part, coefficient): &(usize, Ratio)| {
                self.unknowns[part].bounds[usize::from((coefficient.numerator < 0) == must_fall)]
            };
            let row = self.unknowns[basic].row.as_deref().unwrap_or_default();
            let movable = row.iter().filter(|entry| {
                limit(entry).is_none_or(|limit| self.unknowns[entry.0].value != Ratio::whole(limit.value))
            });
            let cost = |part: usize| if pivots < FREE_PIVOTS { self.unknowns[part].users.len() } else { 0 };
            let Some(&(entering, coefficient)) = movable.min_by_key(|entry| cost(entry.0)) else {
                let limits = row.iter().filter_map(|entry| Some((entry.1, limit(entry)?.reason)));
                let multiples = whole_multiples(limits.chain([(Ratio::ONE, bound.reason)]).collect());
                return Err(multiples.map_or(Trouble::TooLarge, Trouble::Conflict));
            };
            self.pivot(basic, entering, coefficient, bound.value).ok_or(Trouble::TooLarge)?;
            pivots += 1;
        }
        Ok(())
    }

    fn broken_bound(&self, number: usize) -> Option<(bool, Bound)> {
        let Unknown { value, bounds: [lower, upper], .. } = self.unknowns[number];
        let too_low = lower.filter(|lower| value.compare(lower.value).is_lt()).map(|lower| (false, lower));
        too_low.or(upper.filter(|upper| value.compare(upper.value).is_gt()).map(|upper| (true, upper)))
    }

    /// Changes an unknown that is not basic, and with it those that depend on it.
    fn shift(&mut self, number: usize, change: Ratio) -> Option<()> {
        self.unknowns[number].value = self.unknowns[number].value.plus(change)?;
        for index in 0..self.unknowns[number].users.len() {
            let user = self.unknowns[number].users[index];
            let Unknown { value, row, .. } = &mut self.unknowns[user];
            let coefficient = coefficient_of(row.as_ref()?, number)?;
            *value = value.plus(change.times(coefficient)?)?;
            self.work += 1;
            if self.broken_bound(user).is_some() {
                self.suspects.insert(user);
            }
        }
        Some(())
    }

    /// Brings `leaving` to the target by moving `entering`, which takes over its row.
    fn pivot(&mut self, leaving: usize, entering: usize, coefficient: Ratio, target: i128) -> Option<()> {
        let gap = Ratio::whole(target).plus(self.unknowns[leaving].value.negated())?;
        self.shift(entering, gap.times(coefficient.inverse())?)?;
        self.suspects.insert(entering);
        let old = self.unknowns[leaving].row.take()?;
        for &(part, _) in &old {
            self.work += 1 + self.unknowns[part].users.len() as u64 / 16;
            self.unknowns[part].users.retain(|&user| user != leaving);
        }
        // This sum is 0, and has `entering` with the coefficient -1.
        let zero = add_rows(&old, &[(leaving, Ratio::ONE)], Ratio::whole(-1), |_, _| {})?;
        let mut zero = add_rows(&[], &zero, coefficient.inverse().negated(), |_, _| {})?;
        for user in std::mem::take(&mut self.unknowns[entering].users) {
            let row = self.unknowns[user].row.take()?;
            let factor = coefficient_of(&row, entering)?;
            self.work += (row.len() + zero.len()) as u64;
            let row = add_rows(&row, &zero, factor, |part, is_new| match is_new {
                true => self.unknowns[part].users.push(user),
                false => {
                    self.work += self.unknowns[part].users.len() as u64 / 16;
                    self.unknowns[part].users.retain(|&other| other != user)
                }
            })?;
            self.unknowns[user].row = Some(row);
        }
        zero.retain(|entry| entry.0 != entering);
        for &(part, _) in &zero {
            self.unknowns[part].users.push(entering);
        }
        self.unknowns[entering].row = Some(zero);
        Some(())
    }
}

fn coefficient_of(row: &Row, unknown: usize) -> Option<Ratio> {
    Some(row[row.binary_search_by_key(&unknown, |entry| entry.0).ok()?].1)
}

/// `own + factor * other`. `changed` is told of each unknown that enters `own`, or leaves it.
fn add_rows(
    mut own: &[(usize, Ratio)],
    other: &[(usize, Ratio)],
    factor: Ratio,
    mut changed: impl FnMut(usize, bool),
) -> Option<Row> {
    let mut sum = Row::with_capacity(own.len() + other.len());
    for &(part, coefficient) in other {
        while let Some(&earlier) = own.first().filter(|entry| entry.0 < part) {
            sum.push(earlier);
            own = &own[1..];
        }
        let mut coefficient = coefficient.times(factor)?;
        match own.first().filter(|entry| entry.0 == part) {
            Some(&(_, present)) => (coefficient, own) = (coefficient.plus(present)?, &own[1..]),
            None => changed(part, true),
        }
        if coefficient == Ratio::ZERO { changed(part, false) } else { sum.push((part, coefficient)) }
    }
    sum.extend(own);
    Some(sum)
}

/// The sizes of the factors, scaled to whole numbers.
fn whole_multiples(multiples: Vec<(Ratio, Term)>) -> Option<Vec<(i128, Term)>> {
    let mut scale: i128 = 1;
    for (factor, _) in &multiples {
        scale = scale.checked_mul(factor.denominator / greatest_common_divisor(scale, factor.denominator))?;
    }
    let scaled = |(factor, reason): (Ratio, Term)| Some((factor.times(Ratio::whole(scale))?.numerator.abs(), reason));
    multiples.into_iter().map(scaled).collect()
}
