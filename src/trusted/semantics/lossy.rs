//! The bisimilarity of the lossy theory: checking that proposed classes of states are a bisimulation.
//!
//! A step needs only its up links, so it exists on all points above a least one, and whatever matches it there matches
//! it everywhere. No theorem comes of this: the relation is no congruence for the reliable operators.

use super::exploration::Exploration;
use super::modal::{Medium, exists_at};
use crate::support::progress::Progress;
use crate::support::stop::{Rejection, Result, require};
use crate::trusted::term::{Action, Address, FxIndexSet, Label, Linear, State, StoreId, Term, Terms};
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub type Class = u32;

/// The states of two terms, with their lossy steps.
pub struct LossyStates {
    sides: [Term; 2],
    exploration: Exploration,
    linear: Rc<Linear>,
}

/// That two terms are related under `lossy`. Nothing else can make one, and nothing but the judge takes one.
pub struct LossyBisimilarity {
    store: StoreId,
    sides: [Term; 2],
    rooted: bool,
}

/// The labels of some steps, by the class of the target and by their action.
#[derive(Default)]
struct Answers(FxHashMap<(Class, Action), Vec<Label>>);

impl LossyStates {
    /// The sides are closed network terms.
    pub fn new(terms: &mut Terms, sides: [Term; 2], progress: &dyn Progress) -> Result<LossyStates> {
        let exploration = Exploration::new(terms, &sides, progress)?;
        let (reliable, mut linear) = (exploration.linear(), Linear::default());
        let mut lossy: FxHashMap<Label, Label> = FxHashMap::default();
        for state in reliable.states() {
            let mut read = |label: Label| *lossy.entry(label).or_insert_with(|| terms.labels.lossy(label));
            linear.push(reliable.row(state).iter().map(|&(label, target)| (read(label), target)));
            terms.check_budget()?;
        }
        Ok(LossyStates { sides, exploration, linear: Rc::new(linear) })
    }

    pub fn linear(&self) -> &Rc<Linear> {
        &self.linear
    }

    pub fn roots(&self) -> [State; 2] {
        [self.exploration.roots()[0], self.exploration.roots()[1]]
    }

    /// The term of each state.
    pub fn terms(&self, terms: &mut Terms) -> Vec<Term> {
        self.linear.states().map(|state| self.exploration.term(terms, state)).collect()
    }

    /// The sides are related if they have one class, and the classes are a bisimulation. With `rooted`, each first
    /// step must also be matched by a first step.
    pub fn relate(&self, terms: &mut Terms, class_of: &[Class], rooted: bool) -> Result<LossyBisimilarity> {
        require(self.exploration.store() == terms.id() && class_of.len() == self.linear.len(), Rejection::IllSorted)?;
        let [left, right] = self.roots();
        require(class_of[left as usize] == class_of[right as usize], Rejection::WitnessFails)?;
        self.require_bisimulation(terms, class_of)?;
        for (mover, follower) in [(left, right), (right, left)].into_iter().filter(|_| rooted) {
            let answers = Answers::new(terms, self.moves(class_of, follower));
            require(self.moves(class_of, mover).all(|own| answers.has(terms, own)), Rejection::WitnessFails)?;
        }
        Ok(LossyBisimilarity { store: terms.id(), sides: self.sides, rooted })
    }

    /// From each state, `tau` steps inside its class lead to a `tau` component that no such step leaves. So it is enough
    /// that each of those matches every step of its class, other than a `tau` or a receive that stays in the class.
    fn require_bisimulation(&self, terms: &mut Terms, class_of: &[Class]) -> Result<()> {
        let mut to_match: FxHashMap<Class, FxIndexSet<(Label, Class)>> = FxHashMap::default();
        for (state, &class) in self.linear.states().zip(class_of) {
            let is_seen = |&(label, reached): &(Label, Class)| {
                reached != class || !Medium::Lossy.may_go_unanswered(terms.labels.action(label))
            };
            to_match.entry(class).or_default().extend(self.moves(class_of, state).filter(is_seen));
            terms.check_budget()?;
        }
        for members in self.linear.tau_components(&terms.labels) {
            let class = class_of[members[0] as usize];
            require(members.iter().all(|&member| class_of[member as usize] == class), Rejection::NotACluster)?;
            let leads_on =
                |target: State| class_of[target as usize] == class && members.binary_search(&target).is_err();
            if members.iter().any(|&member| self.linear.tau_targets(member, &terms.labels).any(leads_on)) {
                continue;
            }
            let answers = Answers::new(terms, members.iter().flat_map(|&member| self.moves(class_of, member)));
            require(to_match[&class].iter().all(|&own| answers.has(terms, own)), Rejection::WitnessFails)?;
            terms.check_budget()?;
        }
        Ok(())
    }

    fn moves(&self, class_of: &[Class], state: State) -> impl Iterator<Item = (Label, Class)> {
        self.linear.row(state).iter().map(|&(label, target)| (label, class_of[target as usize]))
    }
}

impl Answers {
    fn new(terms: &Terms, moves: impl Iterator<Item = (Label, Class)>) -> Answers {
        let mut answers = Answers::default();
        for (label, class) in moves {
            answers.0.entry((class, terms.labels.action(label))).or_default().push(label);
        }
        answers
    }

    /// Whether one of them exists on the least point of the label, and leads to the class.
    fn has(&self, terms: &mut Terms, (label, class): (Label, Class)) -> bool {
        let action = terms.labels.action(label);
        let mut is_matched_by = |answers: &Vec<Label>| answers.iter().any(|&answer| exists_at(terms, answer, label));
        match action {
            Action::Send(_, Address::UNKNOWN) => self.0.iter().any(|(key, own)| key.0 == class && is_matched_by(own)),
            _ => self.0.get(&(class, action)).is_some_and(is_matched_by),
        }
    }
}

impl LossyBisimilarity {
    pub fn store(&self) -> StoreId {
        self.store
    }

    pub fn sides(&self) -> [Term; 2] {
        self.sides
    }

    pub fn is_rooted(&self) -> bool {
        self.rooted
    }
}
