//! What is known of each term from the moment it is made: its kinds, and how open it is.

use super::{Action, Address, Constraint, Kind, Label, Op, Term, Terms};

const NETWORK: u32 = 1;
const PROCESS: u32 = 2;
const SPECIFICATION: u32 = 4;
const KINDS: u32 = NETWORK | PROCESS | SPECIFICATION;
const HAS_VARIABLE: u32 = 8;
const OPEN_SHIFT: u32 = 4;

/// The kinds, `HAS_VARIABLE`, and above them the number of enclosing binders that the term needs.
#[derive(Clone, Copy)]
pub struct Facts(u32);

impl Terms {
    /// Whether the term is a well-formed term of this kind. `0` has every kind.
    pub fn is(&self, kind: Kind, term: Term) -> bool {
        self.facts(term) & bit(kind) != 0
    }

    /// The number of enclosing `rec`s that the term refers to.
    pub fn openness(&self, term: Term) -> u32 {
        self.facts(term) >> OPEN_SHIFT
    }

    /// Whether a `forall` variable occurs.
    pub fn has_variable(&self, term: Term) -> bool {
        self.facts(term) & HAS_VARIABLE != 0
    }

    pub fn is_network_label(&self, label: Label) -> bool {
        let (constraint, action) = self.labels.parts(label);
        self.is_one_hop(constraint, action.has_unknown_sender())
    }

    fn is_one_hop(&self, constraint: Constraint, allow_unknown: bool) -> bool {
        let literals = self.labels.literals(constraint);
        literals.iter().all(|literal| !literal.multi_hop && (allow_unknown || literal.link.from.is_known()))
    }

    fn is_specification_label(&self, label: Label) -> bool {
        let (constraint, action) = self.labels.parts(label);
        matches!(action, Action::Tau | Action::Internal(_))
            && self.labels.literals(constraint).iter().all(|literal| literal.multi_hop)
    }

    fn facts(&self, term: Term) -> u32 {
        self.nodes[term.index()].facts.0
    }

    pub(super) fn facts_of(&self, op: Op, children: &[Term]) -> Facts {
        let shared = children.iter().fold(KINDS, |kinds, &child| kinds & self.facts(child));
        let when = |condition: bool, kinds: u32| if condition { kinds } else { 0 };
        let kinds = match op {
            Op::Zero | Op::Sum => shared,
            Op::Bound(_) | Op::Rec => shared & (NETWORK | SPECIFICATION),
            Op::Variable(_) | Op::Generated(_) => NETWORK,
            Op::Name(name) => bit(self.signature.kind(name)),
            Op::Deferred(number) | Op::Faulty(number) => bit(self.closure(number).kind),
            Op::Prefix(label) => {
                when(self.is_network_label(label), shared & NETWORK)
                    | when(self.is_specification_label(label), shared & SPECIFICATION)
            }
            Op::Sense(Address::UNKNOWN)
            | Op::Deploy(Address::UNKNOWN)
            | Op::Local(Address::UNKNOWN)
            | Op::Hide(Address::UNKNOWN) => 0,
            Op::Send(_) | Op::Receive(_) | Op::Do(_) | Op::Silent | Op::Sense(_) => shared & PROCESS,
            Op::Deploy(_) => when(shared & PROCESS != 0, NETWORK),
            Op::Local(_) => when(self.is(Kind::Network, children[0]) && self.is(Kind::Process, children[1]), NETWORK),
            Op::Restrict(constraint) => when(self.is_one_hop(constraint, false), shared & NETWORK),
            Op::Encap(set) if !self.signature.actions_in(set).is_empty() => 0,
            Op::Parallel | Op::LeftMerge | Op::CommunicationMerge | Op::Hide(_) | Op::Abstract(_) | Op::Encap(_) => {
                shared & NETWORK
            }
        };
        let inner = children.iter().map(|&child| self.openness(child)).max().unwrap_or(0);
        let openness = match op {
            Op::Bound(index) => index + 1,
            Op::Rec => inner.saturating_sub(1),
            _ => inner,
        };
        let has_variable = matches!(op, Op::Variable(_)) || children.iter().any(|&child| self.has_variable(child));
        Facts(kinds | when(has_variable, HAS_VARIABLE) | openness << OPEN_SHIFT)
    }
}

fn bit(kind: Kind) -> u32 {
    match kind {
        Kind::Network => NETWORK,
        Kind::Process => PROCESS,
        Kind::Specification => SPECIFICATION,
    }
}
