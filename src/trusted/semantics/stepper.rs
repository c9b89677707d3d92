//! The steps and the faults of a closed term. The rules for the static operators are in `compose`, and those for
//! nodes in `node`.

use super::compose::{AllSteps, Answer, Composer, Parts};
use super::fault::{Fault, Faults};
use super::growth::GrowthWatch;
use super::joint::Joint;
use super::node::{self, NodeStep};
use super::skeleton::Skeleton;
use super::summands::{Summands, query_of};
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result, Stop};
use crate::trusted::term::{Action, Constraint, Message, Op, Query, Selection, Step, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

#[derive(Default)]
pub struct Semantics {
    /// Where in `steps` each answer is, and its faults.
    answers: FxHashMap<(Term, Query), (Range<u32>, Faults)>,
    steps: Vec<Step>,
    /// The answers that are being worked out.
    open: FxHashSet<(Term, Query)>,
    audible: FxHashMap<Term, Rc<Selection<Message>>>,
    summands: Summands,
    pub(super) growth: GrowthWatch,
}

/// An answer so far.
#[derive(Default)]
struct Found {
    steps: Vec<Step>,
    faults: Vec<Fault>,
}

impl Parts for Semantics {
    type Local = Term;

    #[inline(always)]
    fn steps(&mut self, terms: &mut Terms, term: Term, query: Query) -> Result<Answer<'_, Term>> {
        let (range, faults) = match self.answers.get(&(term, query)) {
            Some(known) => known.clone(),
            None => self.work_out(terms, term, query)?,
        };
        Ok((&self.steps[range.start as usize..range.end as usize], faults))
    }

    fn audible(&mut self, terms: &mut Terms, term: Term) -> Result<Rc<Selection<Message>>> {
        if let Some(known) = self.audible.get(&term) {
            return Ok(Rc::clone(known));
        }
        let (mut families, mut members) = (Vec::new(), Vec::new());
        for summand in terms.unfolded_summands(term)? {
            let own = deep(|| self.audible_to_summand(terms, summand))?;
            families.extend(&own.families);
            members.extend(&own.members);
        }
        Ok(Rc::clone(self.audible.entry(term).or_insert(Rc::new(Selection::new(families, members)))))
    }
}

impl Semantics {
    /// The steps for the query on all points, or the error of any fault.
    pub fn certain_steps(&mut self, terms: &mut Terms, term: Term, query: Query) -> Result<&[Step]> {
        let (steps, faults) = self.steps(terms, term, query)?;
        faults.require_none()?;
        Ok(steps)
    }

    /// The same for all queries, ascending. For an open network, that lists the messages.
    pub fn all_steps(&mut self, terms: &mut Terms, term: Term) -> Result<Vec<Step>> {
        let mut steps = self.certain_steps(terms, term, Query::Own)?.to_vec();
        let audible = self.audible(terms, term)?;
        for message in terms.signature.list(&audible)? {
            steps.extend(self.certain_steps(terms, term, Query::Receive(message))?);
        }
        steps.sort_unstable();
        Ok(steps)
    }

    /// For a node or a `local`.
    pub fn node_steps(&mut self, terms: &mut Terms, node: Term, query: Query) -> Result<(Vec<NodeStep>, Faults)> {
        node::steps(terms, &mut self.summands, node, query)
    }

    #[cold]
    fn work_out(&mut self, terms: &mut Terms, term: Term, query: Query) -> Result<(Range<u32>, Faults)> {
        terms.check_budget()?;
        // No script has a `rec` variable under an operator with no prefix before it, but an axiom can put one there.
        if !self.open.insert((term, query)) {
            return Err(Rejection::Unguarded.into());
        }
        let mut found = Found::default();
        let outcome = self.of_sum(terms, term, query, &mut found);
        self.open.remove(&(term, query));
        let Found { mut steps, mut faults } = found;
        if let Err(stop) = outcome {
            faults.push(Fault::everywhere(stop)?);
        }

        steps.sort_unstable();
        steps.dedup();
        if self.steps.len() + steps.len() > terms.budget.steps_of_parts() {
            return Err(Stop::over_budget("steps of single nodes and names", terms.budget.steps_of_parts()));
        }
        let answer = (self.steps.len() as u32..(self.steps.len() + steps.len()) as u32, Faults::new(faults));
        self.steps.extend(steps);
        self.answers.insert((term, query), answer.clone());
        Ok(answer)
    }

    fn of_sum(&mut self, terms: &mut Terms, term: Term, query: Query, found: &mut Found) -> Result<()> {
        for summand in self.summands.bearing_on(terms, term, query)? {
            deep(|| self.of_summand(terms, summand, query, found))?;
        }
        Ok(())
    }

    fn of_summand(&mut self, terms: &mut Terms, term: Term, query: Query, found: &mut Found) -> Result<()> {
        let faults = match (terms.op(term), terms.children(term)) {
            (op @ Op::Prefix(label), &[target]) => {
                found.steps.extend((query_of(terms, op) == Some(query)).then_some((label, target)));
                Faults::default()
            }
            (Op::Deploy(_), _) => {
                let (steps, faults) = self.node_steps(terms, term, query)?;
                add_merged(terms, steps, &mut found.steps);
                faults
            }
            (Op::Local(_), _) => {
                let (steps, faults) = self.node_steps(terms, term, query)?;
                found.steps.extend(steps.iter().map(|own| own.step));
                faults
            }
            (Op::Restrict(added), &[inner]) => {
                let (steps, faults) = self.steps(terms, inner, query)?;
                for &(label, target) in steps {
                    let (links, action) = terms.labels.parts(label);
                    let restricted = terms.labels.union(links, added);
                    found.steps.extend(restricted.map(|links| (terms.labels.label(links, action), target)));
                }
                faults.restricted(&mut terms.labels, added)
            }
            (Op::LeftMerge, _) if query != Query::Own => Faults::default(),
            // A fault may stand for a step of any kind, so it passes both merges.
            (Op::LeftMerge, &[left, right]) => {
                let (steps, faults) = self.steps(terms, left, query)?;
                for &(label, target) in steps {
                    if terms.labels.action(label).message().is_none() {
                        found.steps.push((label, terms.make(Op::Parallel, &[target, right])));
                    }
                }
                faults
            }
            (Op::CommunicationMerge, &[left, right]) => {
                let both = terms.make(Op::Parallel, &[left, right]);
                let (steps, faults) = self.steps(terms, both, query)?;
                found.steps.extend(steps.iter().filter(|step| terms.labels.action(step.0).message().is_some()));
                faults
            }
            (op, _) if op.is_static() => {
                let (skeleton, state) = Skeleton::of(terms, term);
                if query == Query::Own {
                    self.growth.observe(terms, skeleton.vertices.len() - state.len())?;
                }
                let joint = &mut Joint::new(&skeleton);
                let filter = &mut AllSteps;
                let faults =
                    Composer { terms, skeleton: &skeleton, parts: self, filter, state: &state, joint }.answer(query)?;
                found.steps.extend(joint.iter().map(|(label, parts)| (label, skeleton.build(terms, parts))));
                faults
            }
            _ => return Err(Rejection::IllSorted.into()),
        };
        found.faults.extend_from_slice(faults.list());
        Ok(())
    }

    fn audible_to_summand(&mut self, terms: &mut Terms, term: Term) -> Result<Rc<Selection<Message>>> {
        match (terms.op(term), terms.children(term)) {
            (Op::Prefix(label), _) => match terms.labels.action(label) {
                Action::Receive(message) => {
                    Ok(Rc::new(Selection { families: Vec::new(), members: vec![terms.signature.member(message)] }))
                }
                _ => Ok(Rc::default()),
            },
            (Op::Restrict(_), &[inner]) => self.audible(terms, inner),
            (Op::LeftMerge, _) => Ok(Rc::default()),
            (Op::CommunicationMerge, &[left, right]) => {
                Ok(Rc::new(self.audible(terms, left)?.intersection(&*self.audible(terms, right)?)))
            }
            (op, _) if op.is_static() => {
                let (skeleton, state) = Skeleton::of(terms, term);
                let joint = &mut Joint::new(&skeleton);
                Composer { terms, skeleton: &skeleton, parts: self, filter: &mut AllSteps, state: &state, joint }
                    .audible(skeleton.root())
            }
            _ => Ok(Rc::new(terms.signature.every_message())),
        }
    }
}

/// Adds the steps with their constraints merged, which saves steps in every `||`.
fn add_merged(terms: &mut Terms, steps: Vec<NodeStep>, out: &mut Vec<Step>) {
    if let [only] = &steps[..] {
        return out.push(only.step);
    }
    let mut groups: BTreeMap<(Action, Term), Vec<Constraint>> = BTreeMap::new();
    for NodeStep { step: (label, target), .. } in steps {
        let (links, action) = terms.labels.parts(label);
        groups.entry((action, target)).or_default().push(links);
    }
    for ((action, target), mut constraints) in groups {
        terms.labels.merge(&mut constraints);
        out.extend(constraints.into_iter().map(|links| (terms.labels.label(links, action), target)));
    }
}
