//! The classes of a state space: `tau` cycles are collapsed, anonymous sends added, and blocks refined.

use super::partition::{Block, Partition, Unseen};
use crate::support::stop::Result;
use crate::trusted::kernel::Kernel;
use crate::trusted::semantics::modal::Medium;
use crate::trusted::term::{Action, Address, FxIndexMap, FxIndexSet, Label, Labels, Linear, Message, State, Terms};
use crate::trusted::topology::{Assumption, Set, Space};
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Strong,
    Branching,
    /// Branching, and a send by a known node also counts as one by `?`.
    Anonymous,
    /// Anonymous, and a receive that stays in its class needs no answer. The labels have only up links.
    Lossy,
}

impl Mode {
    /// The simplest mode that gives `~` on this graph.
    pub fn needed(linear: &Linear, labels: &Labels) -> Mode {
        let any = |wanted: fn(Action) -> bool| linear.steps().iter().any(|&(label, _)| wanted(labels.action(label)));
        if any(|action| matches!(action, Action::Send(_, Address::UNKNOWN))) {
            Mode::Anonymous
        } else if any(|action| action == Action::Tau) {
            Mode::Branching
        } else {
            Mode::Strong
        }
    }

    pub fn medium(self) -> Medium {
        if self == Mode::Lossy { Medium::Lossy } else { Medium::Reliable }
    }

    fn unseen(self) -> Unseen {
        match self {
            Mode::Strong => Unseen::Nothing,
            Mode::Branching | Mode::Anonymous => Unseen::Tau,
            Mode::Lossy => Unseen::TauAndReceives,
        }
    }
}

/// For each action and block, the points on which some step leads there.
pub type Moves = FxIndexMap<(Action, Block), Set>;

pub struct Classes {
    pub mode: Mode,
    pub space: Space,
    pub linear: Rc<Linear>,
    /// The `tau` components, or in strong mode the single states. They are the states of `collapsed`.
    pub components: Vec<Vec<State>>,
    pub component_of: Vec<State>,
    /// Without the `tau` steps inside a component.
    pub collapsed: Rc<Linear>,
    pub partition: Partition,
    /// For a send by a known node, the anonymous sends that it counts as.
    poses: FxHashMap<Label, Vec<Label>>,
}

impl Classes {
    pub fn new(kernel: &mut Kernel, linear: &Rc<Linear>, mode: Mode) -> Result<Classes> {
        let has_poses = matches!(mode, Mode::Anonymous | Mode::Lossy);
        let poses = if has_poses { poses(&mut kernel.terms, linear) } else { FxHashMap::default() };
        let labels = &kernel.terms.labels;
        let (components, mut component_of, collapsed): (Vec<Vec<State>>, Vec<State>, Rc<Linear>);
        component_of = linear.states().collect();
        if mode == Mode::Strong {
            (components, collapsed) = (linear.states().map(|state| vec![state]).collect(), Rc::clone(linear));
        } else {
            components = linear.tau_components(labels);
            for (component, members) in (0..).zip(&components) {
                members.iter().for_each(|&member| component_of[member as usize] = component);
            }
            collapsed = Rc::new(collapse(linear, labels, &components, &component_of));
        }
        let mut graph = Rc::clone(&collapsed);
        if !poses.is_empty() {
            let mut widened = Linear::default();
            collapsed.states().for_each(|state| widened.push(with_poses(&poses, collapsed.row(state))));
            graph = Rc::new(widened);
        }
        let mut space = Space::new(&kernel.manager, labels, &Assumption::default())?;
        let partition = Partition::new(&graph, labels, &mut space, mode.unseen())?;
        Ok(Classes { mode, space, linear: Rc::clone(linear), components, component_of, collapsed, partition, poses })
    }

    /// The class of a state of `linear`.
    pub fn of(&self, state: State) -> Block {
        self.partition.block(self.component_of[state as usize])
    }

    /// Whether two states are related by `=`, or without `rooted` by `~`.
    pub fn relate(&mut self, kernel: &mut Kernel, states: [State; 2], rooted: bool) -> Result<bool> {
        Ok(self.of(states[0]) == self.of(states[1]) && (!rooted || self.agree_on_first_steps(kernel, states)?))
    }

    /// The steps of a state of `linear`, with the anonymous sends that they count as.
    pub fn steps(&self, state: State) -> Vec<(Label, State)> {
        with_poses(&self.poses, self.linear.row(state)).collect()
    }

    pub fn poses(&self, label: Label) -> &[Label] {
        self.poses.get(&label).map_or(&[], Vec::as_slice)
    }

    /// Whether a step of `collapsed` stays in its class unseen.
    pub fn is_inert(&self, labels: &Labels, source: State, (label, target): (Label, State)) -> bool {
        self.mode != Mode::Strong
            && labels.is_tau(label)
            && self.partition.block(source) == self.partition.block(target)
    }

    /// The steps of each class: those of a member without inert steps, which has all the points of the class.
    pub fn quotient(&self, labels: &Labels) -> Linear {
        let mut chosen: Vec<Option<State>> = vec![None; self.partition.blocks()];
        for state in self.collapsed.states() {
            let (row, best) = (self.collapsed.row(state), &mut chosen[self.partition.block(state) as usize]);
            let is_shorter = best.is_none_or(|best| row.len() < self.collapsed.row(best).len());
            if is_shorter && !row.iter().any(|&step| self.is_inert(labels, state, step)) {
                *best = Some(state);
            }
        }
        let mut quotient = Linear::default();
        for member in chosen {
            let row = member.into_iter().flat_map(|member| self.collapsed.row(member));
            quotient.push(distinct(row.map(|&(label, target)| (label, self.partition.block(target)))));
        }
        quotient
    }

    pub fn moves(&mut self, labels: &Labels, steps: impl IntoIterator<Item = (Label, Block)>) -> Result<Moves> {
        let mut moves = Moves::default();
        for (label, block) in steps {
            let (links, action) = labels.parts(label);
            let points = self.space.meeting(labels, links)?;
            let known = moves.entry((action, block)).or_insert_with(|| points.clone());
            *known = known.or(&points)?;
        }
        Ok(moves)
    }

    /// The root condition, for two states of `linear`.
    pub fn agree_on_first_steps(&mut self, kernel: &Kernel, roots: [State; 2]) -> Result<bool> {
        let [left, right] = roots.map(|root| -> Vec<(Label, Block)> {
            self.steps(root).into_iter().map(|(label, target)| (label, self.of(target))).collect()
        });
        Ok(self.moves(&kernel.terms.labels, left)? == self.moves(&kernel.terms.labels, right)?)
    }
}

pub fn distinct(steps: impl Iterator<Item = (Label, State)>) -> Vec<(Label, State)> {
    let mut steps: Vec<(Label, State)> = steps.collect();
    steps.sort_unstable();
    steps.dedup();
    steps
}

fn collapse(linear: &Linear, labels: &Labels, components: &[Vec<State>], component_of: &[State]) -> Linear {
    let mut collapsed = Linear::default();
    for (component, members) in (0..).zip(components) {
        let steps = members
            .iter()
            .flat_map(|&member| linear.row(member))
            .map(|&(label, target)| (label, component_of[target as usize]));
        collapsed.push(distinct(steps.filter(|&(label, target)| target != component || !labels.is_tau(label))));
    }
    collapsed
}

fn with_poses(poses: &FxHashMap<Label, Vec<Label>>, row: &[(Label, State)]) -> impl Iterator<Item = (Label, State)> {
    let posed = row
        .iter()
        .flat_map(|&(label, target)| poses.get(&label).into_iter().flatten().map(move |&pose| (pose, target)));
    row.iter().copied().chain(posed)
}

/// Only messages that are sent anonymously somewhere count: on the others, the known sends decide.
pub fn poses(terms: &mut Terms, linear: &Linear) -> FxHashMap<Label, Vec<Label>> {
    let used: FxIndexSet<Label> = linear.steps().iter().map(|&(label, _)| label).collect();
    let mut disguises: FxHashMap<Action, FxIndexSet<Message>> = FxHashMap::default();
    for &label in &used {
        if let Action::Send(message, Address::UNKNOWN) = terms.labels.action(label) {
            for sender in terms.signature.known_addresses() {
                if let Some(named) = terms.signature.renamed_message(message, Address::UNKNOWN, sender) {
                    disguises.entry(Action::Send(named, sender)).or_default().insert(message);
                }
            }
        }
    }
    let mut poses = FxHashMap::default();
    for label in used {
        let labels = &mut terms.labels;
        let (links, action) = labels.parts(label);
        if let (Action::Send(_, sender), Some(messages)) = (action, disguises.get(&action))
            && let Some(links) = labels.moved(links, sender, Address::UNKNOWN)
        {
            poses.insert(
                label,
                messages.iter().map(|&message| labels.label(links, Action::Send(message, Address::UNKNOWN))).collect(),
            );
        }
    }
    poses
}
