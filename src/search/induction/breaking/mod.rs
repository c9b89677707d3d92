//! The smallest state from which a step breaks an obligation. It is a proposal, to be replayed before it is shown.
//!
//! | File | Job |
//! |---|---|
//! | `structure` | A finite interpretation of the symbols, and the value of a formula in it |
//! | `finite` | Finding one that meets an obligation's hypotheses and not its goal |
//! | `shrink` | Taking out what it does not need |
//! | `values` | Reading a state from it |

mod finite;
mod shrink;
mod structure;
mod values;

use crate::support::limits::{BREAKING_WORK, Budget};
use crate::trusted::induction::Obligations;
use crate::trusted::linear::Control;
use crate::trusted::term::{Address, Declarations, Value};
use finite::Size;

const MOST_FURTHER_ADDRESSES: usize = 3;
const LONGEST_LIST: i128 = 3;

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
    /// The links that are up.
    pub links: Vec<(Address, Address)>,
    /// For a move: those that are up afterwards.
    pub moved_links: Vec<(Address, Address)>,
    /// For a path: the node that takes it.
    pub actor: Address,
}

/// Whether the obligation seems to fail on the declared addresses, or on one more.
pub fn exists(obligations: &Obligations, index: usize, budget: Budget) -> bool {
    let find = |further| {
        finite::find(obligations, index, Size { further, longest_list: LONGEST_LIST }, BREAKING_WORK / 4, budget)
    };
    (0..=1).any(|further| find(further).is_some())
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
    let sizes = 0..=if any_size { MOST_FURTHER_ADDRESSES } else { 0 };
    let attempts: Vec<(usize, usize)> = sizes.flat_map(|further| open.iter().map(move |&own| (further, own))).collect();
    let mut broken = Vec::new();
    attempts.into_iter().filter_map(move |(further, obligation)| {
        if broken.contains(&obligation) {
            return None;
        }
        let find =
            |longest_list| finite::find(obligations, obligation, Size { further, longest_list }, BREAKING_WORK, budget);
        let roomy = find(LONGEST_LIST)?;
        let structure = (0..LONGEST_LIST).find_map(find).unwrap_or(roomy);
        let structure = shrink::shrunk(obligations, &obligations.problem(obligation).ok()?, structure, BREAKING_WORK);
        broken.push(obligation);
        values::state(declarations, obligations, obligation, structure)
    })
}
