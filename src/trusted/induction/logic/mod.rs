//! The logic of obligations: addresses with equality, integers with linear arithmetic, uninterpreted functions, and
//! quantifiers. Both sorts of values are inhabited.
//!
//! Terms are hash-consed. A constructor may give any term that has the same value in every model.
//!
//! | File | Job |
//! |---|---|
//! | `term` | What a term is |
//! | `store` | The terms that have been made, and the connectives |
//! | `arithmetic` | Sums and comparisons. Nothing wraps around. |
//! | `rebuild` | Making a term from parts that are not trusted, and substitution |
//! | `problem` | Closed formulas that are said to contradict each other |

mod arithmetic;
mod problem;
mod rebuild;
mod store;
mod term;

pub use problem::Problem;
pub use store::Logic;
pub use term::{Bounds, Declaration, Flaw, Op, Sort, Symbol, Term, Variable};
