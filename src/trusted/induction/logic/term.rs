//! What a term is.

use serde::{Deserialize, Serialize};
use std::ops::Not;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Sort {
    Bool,
    Int,
    Loc,
}

/// Twice the number of a node in a store, and one more for the negation of a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Term(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Symbol(pub(super) u32);

/// A variable is named by its sort, and by how many binders were open when it was made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Variable(pub u8, pub Sort);

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Op {
    And,
    /// Of two addresses.
    Equal,
    /// Its operand is at most this number.
    AtMost(i128),
    Forall(Variable),
    Variable(Variable),
    Apply(Symbol),
    /// A choice between two numbers or two addresses.
    If,
    /// A coefficient for each operand, and a constant.
    Sum(Box<[i128]>, i128),
    /// A value that makes the body of a closed `Forall` false, if there is one.
    Witness,
}

/// Both are included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Bounds {
    pub low: Option<i128>,
    pub high: Option<i128>,
}

/// An uninterpreted function. Its name is only for people.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: String,
    pub parameters: Vec<Sort>,
    pub result: Sort,
    /// On all its values, if they are numbers.
    pub bounds: Bounds,
}

/// Why a term was not made, or a refutation not accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    IllFormed,
    Overflow,
    TooLarge,
    DoesNotFollow,
    Unfinished,
}

impl Term {
    pub const TRUE: Term = Term(0);
    pub const FALSE: Term = Term(1);

    pub fn of(truth: bool) -> Term {
        if truth { Term::TRUE } else { Term::FALSE }
    }

    pub fn at(node: usize) -> Term {
        Term(u32::try_from(2 * node).expect("a store is limited to far fewer terms"))
    }

    pub fn node(self) -> usize {
        self.index() / 2
    }

    /// Different for a formula and its negation.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn positive(self) -> Term {
        Term(self.0 & !1)
    }

    pub fn negated_if(self, negate: bool) -> Term {
        Term(self.0 ^ u32::from(negate))
    }
}

impl Not for Term {
    type Output = Term;

    fn not(self) -> Term {
        self.negated_if(true)
    }
}

impl Declaration {
    pub fn new(name: &str, parameters: &[Sort], result: Sort) -> Declaration {
        Declaration { name: name.to_owned(), parameters: parameters.to_vec(), result, bounds: Bounds::default() }
    }
}

impl Symbol {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Variable {
    pub const LEVELS: u8 = 64;

    /// Its place in a set of variables.
    pub(super) fn bit(self) -> Result<u128, Flaw> {
        match self {
            Variable(Variable::LEVELS.., _) => Err(Flaw::TooLarge),
            Variable(level, Sort::Int) => Ok(1 << (2 * level)),
            Variable(level, Sort::Loc) => Ok(2 << (2 * level)),
            Variable(_, Sort::Bool) => Err(Flaw::IllFormed),
        }
    }
}
