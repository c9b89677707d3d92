//! Links, constraints and actions, and the interned labels that they form.

use super::{Action, Address, FxIndexSet};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Link {
    pub from: Address,
    pub to: Address,
}

/// One entry of a constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal {
    pub link: Link,
    pub multi_hop: bool,
    pub up: bool,
}

impl Literal {
    pub fn new(from: Address, to: Address, up: bool) -> Literal {
        Literal { link: Link { from, to }, multi_hop: false, up }
    }

    pub fn negated(self) -> Literal {
        Literal { up: !self.up, ..self }
    }

    /// The same literal, starting at `new` if it started at `old`.
    pub fn moved(mut self, old: Address, new: Address) -> Literal {
        if self.link.from == old {
            self.link.from = new;
        }
        self
    }
}

/// A well-formed constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Constraint(u32);

impl Constraint {
    pub const EMPTY: Constraint = Constraint(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A constraint paired with an action.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(u32);

impl Label {
    /// `({}, tau)`.
    pub const TAU: Label = Label(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub struct Labels {
    constraints: FxIndexSet<Box<[Literal]>>,
    labels: FxIndexSet<(Constraint, Action)>,
    /// Beside `labels`, for the innermost loops.
    parts: Vec<(Constraint, Action)>,
    communications: FxHashMap<(Label, Label), Option<Label>>,
    /// By constraint: its label with `tau`, once that is needed.
    silent: Vec<Option<Label>>,
}

impl Default for Labels {
    fn default() -> Self {
        let mut labels = Labels {
            constraints: FxIndexSet::from_iter([Box::default()]),
            labels: FxIndexSet::default(),
            parts: Vec::new(),
            communications: FxHashMap::default(),
            silent: Vec::new(),
        };
        labels.label(Constraint::EMPTY, Action::Tau);
        labels
    }
}

impl Labels {
    /// `None` if the literals set a link both ways, or one ends at `?`.
    pub fn constraint(&mut self, mut literals: Vec<Literal>) -> Option<Constraint> {
        literals.sort_unstable();
        literals.dedup();
        let clashes = literals.windows(2).any(|pair| pair[0] == pair[1].negated());
        if clashes || literals.iter().any(|literal| !literal.link.to.is_known()) {
            return None;
        }
        Some(Constraint(self.constraints.insert_full(literals.into()).0 as u32))
    }

    /// In ascending order.
    pub fn literals(&self, constraint: Constraint) -> &[Literal] {
        &self.constraints[constraint.0 as usize]
    }

    /// The literals of `constraint` that `keep` accepts.
    pub fn filtered(&mut self, constraint: Constraint, keep: impl Fn(Literal) -> bool) -> Constraint {
        let kept: Box<[Literal]> = self.literals(constraint).iter().copied().filter(|&literal| keep(literal)).collect();
        Constraint(self.constraints.insert_full(kept).0 as u32)
    }

    pub fn with(&mut self, constraint: Constraint, literal: Literal) -> Option<Constraint> {
        self.constraint([self.literals(constraint), &[literal]].concat())
    }

    pub fn union(&mut self, first: Constraint, second: Constraint) -> Option<Constraint> {
        self.constraint([self.literals(first), self.literals(second)].concat())
    }

    /// `constraint` with its links from `old` now from `new`.
    pub fn moved(&mut self, constraint: Constraint, old: Address, new: Address) -> Option<Constraint> {
        self.constraint(self.literals(constraint).iter().map(|literal| literal.moved(old, new)).collect())
    }

    pub fn sets(&self, constraint: Constraint, literal: Literal) -> bool {
        self.literals(constraint).binary_search(&literal).is_ok()
    }

    pub fn includes(&self, larger: Constraint, smaller: Constraint) -> bool {
        self.literals(smaller).iter().all(|&literal| self.sets(larger, literal))
    }

    pub fn clash(&self, first: Constraint, second: Constraint) -> bool {
        self.literals(first).iter().any(|literal| self.sets(second, literal.negated()))
    }

    pub fn has_link_from(&self, constraint: Constraint, address: Address) -> bool {
        self.literals(constraint).iter().any(|literal| literal.link.from == address)
    }

    pub fn label(&mut self, constraint: Constraint, action: Action) -> Label {
        let (index, new) = self.labels.insert_full((constraint, action));
        if new {
            self.parts.push((constraint, action));
        }
        Label(index as u32)
    }

    /// `(constraint, tau)`.
    pub fn silent(&mut self, constraint: Constraint) -> Label {
        if let Some(&Some(label)) = self.silent.get(constraint.index()) {
            return label;
        }
        self.silent.resize(self.constraints.len(), None);
        let label = self.label(constraint, Action::Tau);
        *self.silent[constraint.index()].insert(label)
    }

    /// The label of the same step where any link may be down for a step: it needs only links that are up.
    pub fn lossy(&mut self, label: Label) -> Label {
        let (links, action) = self.parts(label);
        let needed = self.filtered(links, |literal| literal.up);
        self.label(needed, action)
    }

    pub fn count(&self) -> usize {
        self.parts.len()
    }

    #[inline]
    pub fn parts(&self, label: Label) -> (Constraint, Action) {
        self.parts[label.index()]
    }

    #[inline]
    pub fn action(&self, label: Label) -> Action {
        self.parts(label).1
    }

    /// Those of `steps`, which are sorted by action, that have this one.
    pub fn with_action<'s, T>(&self, steps: &'s [T], action: Action, label: impl Fn(&T) -> Label) -> &'s [T] {
        let from = &steps[steps.partition_point(|step| self.action(label(step)) < action)..];
        &from[..from.partition_point(|step| self.action(label(step)) == action)]
    }

    pub fn is_tau(&self, label: Label) -> bool {
        self.action(label) == Action::Tau
    }

    /// The joint label of `first`, a send or a receive, and `receive`, a receive of the same message.
    #[inline]
    pub fn communicate(&mut self, first: Label, receive: Label) -> Option<Label> {
        let heard = self.parts(receive).0;
        if heard == Constraint::EMPTY {
            return Some(first);
        }
        match self.communications.get(&(first, receive)) {
            Some(&known) => known,
            None => self.communicate_anew(first, receive),
        }
    }

    #[cold]
    fn communicate_anew(&mut self, first: Label, receive: Label) -> Option<Label> {
        let heard = self.parts(receive).0;
        let (own, action) = self.parts(first);
        let sender = match action {
            Action::Send(_, sender) => sender,
            _ => Address::UNKNOWN,
        };
        let heard = self.literals(heard).iter().map(|literal| literal.moved(Address::UNKNOWN, sender));
        let literals = heard.chain(self.literals(own).iter().copied()).collect();
        let joint = self.constraint(literals).map(|constraint| self.label(constraint, action));
        self.communications.insert((first, receive), joint);
        joint
    }
}
