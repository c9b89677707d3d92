//! Who did what in a step. A label does not say: `abstract` and `hide` leave out the sender and the message.

mod branch;

pub use branch::Branch;

use crate::support::stack::deep;
use crate::support::stop::Result;
use crate::trusted::semantics::compose::{AllSteps, Answer, Composer, Filter, Parts};
use crate::trusted::semantics::game::OnTopology;
use crate::trusted::semantics::skeleton::Skeleton;
use crate::trusted::semantics::{Fault, Faults, Joint, NodeStep, Semantics};
use crate::trusted::term::{Action, Address, Label, Literal, Message, Op, Query, Selection, Step, Term, Terms};
use crate::trusted::topology::Topology;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Networks inside the parts of networks are looked into only this deep, since they may share their operands.
const DEEPEST_NETWORK: usize = 2;
/// To find a branch is to go through the summands. So of a node with more steps, only the one that is told gets its own.
const MOST_STEPS_WITH_BRANCHES: usize = 256;

/// Each mask has a bit for the address of each such node.
#[derive(Clone, Copy, PartialEq)]
pub struct Story {
    /// The action before `abstract` and `hide`.
    pub origin: Action,
    /// The node that sent, or that took an internal or silent step.
    pub actor: Option<Address>,
    pub receivers: u64,
    /// Those that were not listening for the message.
    pub deaf: u64,
    /// Those that were listening, and were out of range for this step.
    pub missed: u64,
    /// For a node's own silent step.
    pub branch: Option<Branch>,
}

#[derive(Default)]
pub struct Storyteller {
    semantics: Semantics,
    depth: usize,
    steps: Vec<(Label, Told)>,
    /// While one step is told: the parts of its target. Steps that lead elsewhere are left out early.
    wanted: Option<Vec<Term>>,
    /// The parts of the target of the step that was last told.
    told: Vec<Term>,
    branches: FxHashMap<(Term, Step), Branch>,
}

type Stories = (Vec<(Label, Told)>, Faults);

/// The state of a part, with the story of its step if it took one.
type Told = (Term, Option<Story>);

impl Story {
    fn of(origin: Action) -> Story {
        Story { origin, actor: None, receivers: 0, deaf: 0, missed: 0, branch: None }
    }

    /// The part that acts gives the origin.
    fn with(self, other: Story) -> Story {
        let leader = if matches!(self.origin, Action::Receive(_)) && !matches!(other.origin, Action::Receive(_)) {
            other
        } else {
            self
        };
        Story {
            receivers: self.receivers | other.receivers,
            deaf: self.deaf | other.deaf,
            missed: self.missed | other.missed,
            ..leader
        }
    }
}

impl Storyteller {
    /// One way for `source` to take the step on the topology. A way that loses no message is preferred.
    pub fn tell(
        &mut self,
        terms: &mut Terms,
        source: Term,
        (label, target): Step,
        topology: &Topology,
    ) -> Result<Story> {
        let (links, action) = terms.labels.parts(label);
        self.told = Skeleton::of(terms, target).1;
        let stories = self.ways(terms, [source, target], action, topology)?;
        let mut best: Option<(usize, Story)> = None;
        for (own, (reached, story)) in stories {
            let (own_links, own_action) = terms.labels.parts(own);
            if reached != target || own_action != action || terms.labels.clash(links, own_links) {
                continue;
            }
            let is_unmet = |literal: &&Literal| {
                literal.link.from.is_known() && topology.has(literal.link.from, literal.link.to) != literal.up
            };
            let unmet: Vec<&Literal> = terms.labels.literals(own_links).iter().filter(is_unmet).collect();
            if unmet.iter().all(|literal| !literal.up) && best.is_none_or(|(fewest, _)| unmet.len() < fewest) {
                best = story.map(|story| (unmet.len(), story));
            }
        }
        Ok(best.map_or(Story::of(action), |(_, story)| story))
    }

    /// At least one way for each step between the states. Each listener could double them, so few others are made.
    fn ways(
        &mut self,
        terms: &mut Terms,
        [source, target]: [Term; 2],
        action: Action,
        topology: &Topology,
    ) -> Result<Vec<(Label, Told)>> {
        let query = Query::of(action);
        if !terms.op(source).is_static() {
            return Ok(self.stories(terms, source, query)?.0);
        }
        let wanted = Skeleton::of(terms, source).0.parts_of(terms, target);
        let mut ways = Vec::new();
        for is_lossy in [false, true] {
            self.wanted.clone_from(&wanted);
            let found = self.composed(terms, source, query, &mut OnTopology { topology, is_lossy });
            self.wanted = None;
            ways = found?.0;
            if ways.iter().any(|&(own, (reached, _))| reached == target && terms.labels.action(own) == action) {
                break;
            }
        }
        Ok(ways)
    }

    /// Each step that the filter admits, once for each way to take it. A fault that it admits is an error.
    pub fn told_steps(
        &mut self,
        terms: &mut Terms,
        source: Term,
        query: Query,
        filter: &mut impl Filter,
    ) -> Result<Vec<(Step, Story)>> {
        let mut steps = Vec::new();
        let (stories, faults) = self.composed(terms, source, query, filter)?;
        faults.require_none()?;
        for (label, (target, story)) in stories {
            steps.push(((label, target), story.unwrap_or(Story::of(terms.labels.action(label)))));
        }
        Ok(steps)
    }

    fn stories(&mut self, terms: &mut Terms, term: Term, query: Query) -> Result<Stories> {
        let summands = match terms.summands_for(term, query) {
            Ok(summands) => summands,
            Err(stop) => return Ok((Vec::new(), Faults::new(vec![Fault::everywhere(stop)?]))),
        };
        let (mut stories, mut faults) = (Vec::new(), Vec::new());
        for summand in summands {
            let (own, own_faults) = match terms.op(summand) {
                Op::Deploy(address) | Op::Local(address) => self.of_node(terms, summand, address, query)?,
                op if self.depth < DEEPEST_NETWORK && (op.is_static() || matches!(op, Op::Restrict(_))) => {
                    self.depth += 1;
                    let inner = deep(|| self.of_network(terms, summand, query));
                    self.depth -= 1;
                    inner?
                }
                _ => {
                    let (steps, faults) = self.semantics.steps(terms, summand, query)?;
                    let plain =
                        |&(label, target): &Step| (label, (target, Some(Story::of(terms.labels.action(label)))));
                    (steps.iter().map(plain).collect(), faults)
                }
            };
            stories.extend(own);
            faults.extend_from_slice(own_faults.list());
        }
        Ok((stories, Faults::new(faults)))
    }

    fn of_node(&mut self, terms: &mut Terms, node: Term, address: Address, query: Query) -> Result<Stories> {
        let (steps, faults) = self.semantics.node_steps(terms, node, query)?;
        let listens = steps.iter().any(|own| !own.is_drop);
        let are_few = steps.len() <= MOST_STEPS_WITH_BRANCHES;
        let mut stories = Vec::new();
        for NodeStep { step: (label, target), is_drop } in steps {
            let (links, origin) = terms.labels.parts(label);
            let (bit, story) = (1 << address.0, Story::of(origin));
            let is_out_of_range = listens && terms.labels.sets(links, Literal::new(Address::UNKNOWN, address, false));
            let story = match query {
                Query::Own if origin == Action::Tau && (are_few || self.told.contains(&target)) => {
                    let branch = self.branches.entry((node, (label, target))).or_insert_with(|| {
                        let [process, next] = [node, target].map(|own| terms.child(own, terms.children(own).len() - 1));
                        Branch::of(terms, address, process, links, next)
                    });
                    Story { actor: Some(address), branch: Some(*branch), ..story }
                }
                Query::Own => Story { actor: Some(address), ..story },
                Query::Receive(_) if !is_drop => Story { receivers: bit, ..story },
                Query::Receive(_) if is_out_of_range => Story { missed: bit, ..story },
                Query::Receive(_) => Story { deaf: bit, ..story },
            };
            stories.push((label, (target, Some(story))));
        }
        Ok((stories, faults))
    }

    fn of_network(&mut self, terms: &mut Terms, network: Term, query: Query) -> Result<Stories> {
        let Op::Restrict(added) = terms.op(network) else {
            return self.composed(terms, network, query, &mut AllSteps);
        };
        let mut stories = Vec::new();
        let (inner, faults) = self.stories(terms, terms.child(network, 0), query)?;
        for (label, told) in inner {
            let (links, action) = terms.labels.parts(label);
            stories.extend(terms.labels.union(links, added).map(|links| (terms.labels.label(links, action), told)));
        }
        Ok((stories, faults.restricted(&mut terms.labels, added)))
    }

    fn composed(
        &mut self,
        terms: &mut Terms,
        network: Term,
        query: Query,
        filter: &mut impl Filter,
    ) -> Result<Stories> {
        let (skeleton, parts) = Skeleton::of(terms, network);
        let state: Vec<Told> = parts.into_iter().map(|part| (part, None)).collect();
        let mut joint = Joint::new(&skeleton);
        let faults = Composer { terms, skeleton: &skeleton, parts: self, filter, state: &state, joint: &mut joint }
            .answer(query)?;
        let mut stories = Vec::new();
        for (label, told) in joint.iter() {
            let parts: Vec<Term> = told.iter().map(|&(part, _)| part).collect();
            stories.push((
                label,
                (skeleton.build(terms, &parts), told.iter().filter_map(|&(_, story)| story).reduce(Story::with)),
            ));
        }
        Ok((stories, faults))
    }
}

impl Parts for Storyteller {
    type Local = Told;

    fn steps(&mut self, terms: &mut Terms, (part, _): Told, query: Query) -> Result<Answer<'_, Told>> {
        let wanted = self.wanted.take();
        let (mut steps, faults) = self.stories(terms, part, query)?;
        steps.retain(|(_, (target, _))| wanted.as_ref().is_none_or(|wanted| wanted.contains(target)));
        (self.steps, self.wanted) = (steps, wanted);
        Ok((&self.steps, faults))
    }

    fn audible(&mut self, terms: &mut Terms, (part, _): Told) -> Result<Rc<Selection<Message>>> {
        self.semantics.audible(terms, part)
    }
}
