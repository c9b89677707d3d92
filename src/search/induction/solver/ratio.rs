//! Fractions. An operation gives `None` if its result does not fit.

use std::cmp::Ordering;

/// In lowest terms, with a positive denominator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ratio {
    pub numerator: i128,
    pub denominator: i128,
}

pub fn greatest_common_divisor(mut left: i128, mut right: i128) -> i128 {
    while right != 0 {
        (left, right) = (right, left % right);
    }
    left.abs()
}

impl Ratio {
    pub const ZERO: Ratio = Ratio::whole(0);
    pub const ONE: Ratio = Ratio::whole(1);

    pub const fn whole(numerator: i128) -> Ratio {
        Ratio { numerator, denominator: 1 }
    }

    fn reduced(numerator: i128, denominator: i128) -> Option<Ratio> {
        numerator.checked_neg()?;
        if denominator == 1 {
            return Some(Ratio::whole(numerator));
        }
        let divisor = greatest_common_divisor(numerator, denominator) * denominator.signum();
        Some(Ratio { numerator: numerator / divisor, denominator: denominator / divisor })
    }

    pub fn is_whole(self) -> bool {
        self.denominator == 1
    }

    pub fn floor(self) -> i128 {
        if self.is_whole() { self.numerator } else { self.numerator.div_euclid(self.denominator) }
    }

    pub fn negated(self) -> Ratio {
        Ratio { numerator: -self.numerator, ..self }
    }

    /// It is not 0.
    pub fn inverse(self) -> Ratio {
        Ratio { numerator: self.denominator * self.numerator.signum(), denominator: self.numerator.abs() }
    }

    pub fn plus(self, other: Ratio) -> Option<Ratio> {
        if self.denominator == other.denominator {
            return Ratio::reduced(self.numerator.checked_add(other.numerator)?, self.denominator);
        }
        let [left, right] =
            [(self, other), (other, self)].map(|(own, other)| own.numerator.checked_mul(other.denominator));
        Ratio::reduced(left?.checked_add(right?)?, self.denominator.checked_mul(other.denominator)?)
    }

    pub fn times(self, other: Ratio) -> Option<Ratio> {
        match other {
            Ratio::ONE => Some(self),
            Ratio { numerator: -1, denominator: 1 } => Some(self.negated()),
            _ => Ratio::reduced(
                self.numerator.checked_mul(other.numerator)?,
                self.denominator.checked_mul(other.denominator)?,
            ),
        }
    }

    pub fn compare(self, whole: i128) -> Ordering {
        self.floor().cmp(&whole).then(if self.is_whole() { Ordering::Equal } else { Ordering::Greater })
    }
}
