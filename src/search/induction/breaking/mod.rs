//! The smallest state from which a step breaks an obligation. It is a proposal, to be replayed before it is shown.
//!
//! | File | Job |
//! |---|---|
//! | `structure` | A finite interpretation of the symbols, and the value of a formula in it |
//! | `finite` | Finding one that meets an obligation's hypotheses and not its goal |
//! | `shrink` | Taking out what it does not need |
//! | `values` | Reading a state from it |
//! | `relevance` | Which values of that state matter |
//! | `replay` | Taking its step on the operational rules |
//! | `way` | Which of the actor's steps the obligation is about |

mod finite;
mod relevance;
mod replay;
mod shrink;
mod structure;
mod values;
mod way;

pub use relevance::FieldPath;
pub use replay::replayed;

use crate::support::limits::{BREAKING_WORK, Budget};
use crate::trusted::induction::Obligations;
use crate::trusted::linear::Control;
use crate::trusted::term::{Address, Declarations, Value};
use finite::Size;

/// In the order in which they are tried. The long lists are for claims about a length, such as a queue's bound.
const SIZES: [Size; 5] = [
    Size { further: 0, longest_list: 3 },
    Size { further: 0, longest_list: 16 },
    Size { further: 1, longest_list: 3 },
    Size { further: 2, longest_list: 3 },
    Size { further: 3, longest_list: 3 },
];

/// Every `Address` in it is an index into `addresses`.
#[derive(Debug)]
pub struct BreakingState {
    /// An index into `Obligations::list`.
    pub obligation: usize,
    /// In their order. Each is a declared address, or `None` for a further one.
    pub addresses: Vec<Option<Address>>,
    /// Those of the claim.
    pub parameters: Vec<Value>,
    /// Beside `addresses`: the place of the node, if there is one, with the values of its parameters.
    /// This means nothing for an obligation about the start or a citation.
    pub nodes: Vec<Option<(Control, Vec<Value>)>>,
    /// Beside `addresses`: the values of the node that the step and the broken part rest on, if that is known.
    pub relevant: Option<Vec<Vec<FieldPath>>>,
    /// Those that its quantifiers were tried on.
    pub numbers: Vec<i64>,
    /// The links that are up.
    pub links: Vec<(Address, Address)>,
    /// For a move: those that are up afterwards.
    pub moved_links: Vec<(Address, Address)>,
    /// For a path: the node that takes it.
    pub actor: Address,
}

/// Whether the obligation seems to fail on the declared addresses, or on one more.
pub fn exists(obligations: &Obligations, index: usize, budget: Budget) -> bool {
    let mut sizes = SIZES.into_iter().filter(|size| size.further <= 1);
    sizes.any(|size| finite::find(obligations, index, size, BREAKING_WORK / 4, budget).is_some())
}

/// At most one state for each of the `open` obligations, those on fewer addresses first.
/// Without `any_size`, all are on the declared addresses.
pub fn states<'a>(
    declarations: &'a Declarations,
    obligations: &'a Obligations,
    open: &[usize],
    any_size: bool,
    budget: Budget,
) -> impl Iterator<Item = BreakingState> + 'a {
    let sizes = SIZES.into_iter().filter(|size| any_size || size.further == 0);
    let attempts: Vec<(Size, usize)> = sizes.flat_map(|size| open.iter().map(move |&own| (size, own))).collect();
    let mut broken = Vec::new();
    attempts.into_iter().filter_map(move |(size, obligation)| {
        if broken.contains(&obligation) {
            return None;
        }
        let find =
            |longest_list| finite::find(obligations, obligation, Size { longest_list, ..size }, BREAKING_WORK, budget);
        let roomy = find(size.longest_list)?;
        let structure = (0..size.longest_list).find_map(find).unwrap_or(roomy);
        let structure = shrink::shrunk(obligations, &obligations.problem(obligation).ok()?, structure, BREAKING_WORK);
        broken.push(obligation);
        values::state(declarations, obligations, obligation, structure)
    })
}
