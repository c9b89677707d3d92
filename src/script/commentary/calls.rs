//! The calls that led to an error, for its note.

use crate::support::wording::{counted, grouped};
use crate::trusted::term::{Op, Terms};

/// Of a long chain of calls, this many are shown from each end, unless that takes more than a few lines.
const CALLS_SHOWN: usize = 4;
const LONGEST_CHAIN_TEXT: usize = 300;

pub fn calls_to(terms: &Terms, defined: Op) -> Option<String> {
    let last = terms.origins.name_around(defined)?;
    let mut chain = vec![last];
    let mut earliest = last;
    while let Some(&Some(earlier)) = terms.origins.callers.get(&Op::Name(earliest)) {
        chain.push(earlier);
        earliest = earlier;
    }
    chain.reverse();
    let length = chain.len();
    let skipped = length.saturating_sub(2 * CALLS_SHOWN);
    if skipped > 0 {
        chain.drain(CALLS_SHOWN..CALLS_SHOWN + skipped);
    }
    let mut names: Vec<String> = chain.into_iter().map(|name| terms.signature.brief_name(name)).collect();
    if skipped > 0 {
        names.insert(CALLS_SHOWN, format!("{} more", grouped(skipped)));
    }
    let text = names.join(", then ");
    if text.len() > LONGEST_CHAIN_TEXT && length > 1 {
        let others = counted(length - 1, "other");
        return Some(format!("after {others}, the call that led here: {}", terms.signature.brief_name(last)));
    }
    Some(format!("the calls that led here: {text}"))
}
