//! Why a piece of work ended without a result.

use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits::Budget;
use crate::support::memory::Shortage;
use crate::support::wording::grouped;
use std::fmt;

const RAISE_MAX_STATES: &str = "raise it with `--max-states N` if memory allows, or make the model smaller";

pub type Result<T> = std::result::Result<T, Stop>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The script is at fault, as when a value leaves its sort.
    Invalid(Box<Diagnostic>),
    Limit(Box<Diagnostic>, Exhausted),
    /// A name or a `rec` calls itself through a static operator, so the states never end.
    Growth(Box<Growth>),
    Rejected(Rejection),
}

/// What has run out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exhausted {
    /// Something that `--max-states` moves.
    States,
    Other,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Growth {
    /// `None` for a `rec`.
    pub name: Option<String>,
    pub place: Option<Span>,
    pub operator: &'static str,
}

impl Stop {
    pub fn limit(message: impl Into<String>, help: impl Into<String>) -> Stop {
        Stop::Limit(Box::new(Diagnostic::error(message).help(help)), Exhausted::Other)
    }

    /// Whether the work was too large, and not at fault.
    pub fn is_limit(&self) -> bool {
        matches!(self, Stop::Limit(..) | Stop::Growth(_))
    }

    /// Whether a higher `--max-states` might help.
    pub fn is_about_states(&self) -> bool {
        matches!(self, Stop::Limit(_, Exhausted::States))
    }

    /// The same, or the states seem to keep growing.
    pub fn is_about_size(&self) -> bool {
        self.is_about_states() || matches!(self, Stop::Growth(_))
    }

    pub fn too_many_steps() -> Stop {
        Stop::limit(
            format!("one state has more than {} steps", grouped(crate::support::limits::STEPS_OF_ONE_STATE)),
            "each node that listens for a message doubles its steps; use fewer nodes, or `encap` if the network is closed",
        )
    }

    /// A limit that `--max-states` moves.
    pub fn over_budget(what: &str, limit: usize) -> Stop {
        let error = Diagnostic::error(format!("the limit of {} {what} was reached", grouped(limit)));
        Stop::Limit(Box::new(error.help(RAISE_MAX_STATES)), Exhausted::States)
    }
}

#[inline]
pub fn require_within(budget: Budget, states: usize, transitions: usize) -> Result<()> {
    if states > budget.states {
        Err(Stop::over_budget("states", budget.states))
    } else if transitions > budget.transitions() {
        Err(Stop::over_budget("transitions", budget.transitions()))
    } else {
        Ok(())
    }
}

impl From<Diagnostic> for Stop {
    fn from(diagnostic: Diagnostic) -> Stop {
        Stop::Invalid(Box::new(diagnostic))
    }
}

impl From<Shortage> for Stop {
    fn from(shortage: Shortage) -> Stop {
        let size = |bytes: usize| format!("{} MiB", grouped(bytes >> 20));
        match shortage {
            Shortage::Memory(limit) => Stop::limit(
                format!("the limit of {} of memory was reached", size(limit)),
                "raise it with `--max-memory SIZE` if the machine has more, or make the model smaller",
            ),
            Shortage::AddressSpace(limit) => Stop::limit(
                format!("more memory would not safely fit in the {} that `ulimit` allows", size(limit)),
                "raise `ulimit -v` or `ulimit -d`, or make the model smaller",
            ),
            Shortage::Time => Stop::limit("the work was interrupted", "check the lemma in full"),
        }
    }
}

impl From<Rejection> for Stop {
    fn from(rejection: Rejection) -> Stop {
        Stop::Rejected(rejection)
    }
}

/// Why the kernel, or the replay of a witness, refused what was proposed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rejection {
    IllSorted,
    SideCondition,
    Mismatch,
    AnonymousContext,
    NotStrong,
    NotSerial,
    Unguarded,
    NotACluster,
    NotHeadNormal,
    MissingObligation,
    OwedActionPostponed,
    WitnessFails,
    OtherClaim,
    NoRefutation,
    OpenObligation,
    OrderOfAddresses,
    NeedsFullSearch,
    NotPortable,
}

impl fmt::Display for Rejection {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Rejection::IllSorted => "an argument is not of the kind that the rule takes",
            Rejection::SideCondition => "a side condition does not hold",
            Rejection::Mismatch => "a premise is not the equation that the rule needs",
            Rejection::AnonymousContext => {
                "Ch5 applies only under prefix, `+`, and a `rec` whose variable occurs only under these three"
            }
            Rejection::NotStrong => "the rule takes only equations proved without T2, WUng1, WUng2, Cluster and Ch5",
            Rejection::NotSerial => {
                "the recursion variable may occur only under prefix, `+`, `rec` and as the fallback of `local`"
            }
            Rejection::Unguarded => "the recursion is unguarded (`tau` guards only when the premises are strong)",
            Rejection::NotACluster => "the states do not all reach each other by `tau` steps",
            Rejection::NotHeadNormal => "a term is not a sum of prefixes",
            Rejection::MissingObligation => "a step leads outside the set of obligations",
            Rejection::OwedActionPostponed => "an owed action is never reached",
            Rejection::OrderOfAddresses => "an error may depend on the order of the addresses",
            Rejection::NeedsFullSearch => "a sweep does not decide the formula",
            Rejection::NotPortable => "the work cannot be handed to another thread",
            Rejection::NoRefutation => "the inferences do not refute the obligation",
            Rejection::OpenObligation => "an obligation of the induction, or a lemma that it cites, is not proved",
            Rejection::OtherClaim => "what it proves is not this claim",
            Rejection::WitnessFails => "the witness does not hold on the operational semantics",
        })
    }
}

/// Rejects what was proposed unless the condition holds.
pub fn require(condition: bool, otherwise: Rejection) -> Result<()> {
    if condition { Ok(()) } else { Err(otherwise.into()) }
}
