//! The steps of a closed term. The rules for the static operators are in `compose`.

use super::compose::{AllSteps, Composer, Joint, Parts};
use super::growth::GrowthWatch;
use super::skeleton::Skeleton;
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result, Stop};
use crate::trusted::term::data::sorted;
use crate::trusted::term::{
    Action, Address, Constraint, Label, Literal, Message, Op, Query, Selection, Step, Term, Terms,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::rc::Rc;

/// A longer sum is indexed, so that a query does not pass all its summands.
const MOST_SUMMANDS_SCANNED: usize = 32;

/// A first action of a process, under the links that it senses.
type Offer = (Constraint, Op, Term);

#[derive(Default)]
pub struct Semantics {
    /// Where in `steps` each answer starts and ends.
    answers: FxHashMap<(Term, Query), (u32, u32)>,
    steps: Vec<Step>,
    audible: FxHashMap<Term, Rc<Selection<Message>>>,
    long_sums: FxHashMap<Term, LongSum>,
    /// The branches of a `sense` whose evaluation fails.
    faulty_branches: FxHashSet<Term>,
    pub(super) growth: GrowthWatch,
}

struct LongSum {
    /// The prefixes, sorted by the query that they answer.
    prefixes: Vec<(Query, Term)>,
    others: Vec<Term>,
}

/// The offers of a process for one query.
#[derive(Clone)]
struct Offers {
    possible: Rc<[Offer]>,
    /// It has one, if only in a branch that no topology takes.
    has_any: bool,
}

impl Parts for Semantics {
    type Local = Term;

    #[inline(always)]
    fn steps(&mut self, terms: &mut Terms, term: Term, query: Query) -> Result<&[Step]> {
        let (start, end) = match self.answers.get(&(term, query)) {
            Some(&known) => known,
            None => self.work_out(terms, term, query)?,
        };
        Ok(&self.steps[start as usize..end as usize])
    }

    fn audible(&mut self, terms: &mut Terms, term: Term) -> Result<Rc<Selection<Message>>> {
        if let Some(known) = self.audible.get(&term) {
            return Ok(Rc::clone(known));
        }
        let (mut families, mut members) = (Vec::new(), Vec::new());
        for summand in terms.unfolded_summands(term, None)? {
            let own = deep(|| self.audible_to_summand(terms, summand))?;
            families.extend(&own.families);
            members.extend(&own.members);
        }
        Ok(Rc::clone(self.audible.entry(term).or_insert(Rc::new(Selection::new(families, members)))))
    }
}

impl Semantics {
    /// All steps, ascending. For an open network, that lists the messages.
    pub fn all_steps(&mut self, terms: &mut Terms, term: Term) -> Result<Vec<Step>> {
        let audible = self.audible(terms, term)?;
        let messages = terms.signature.list(&audible)?;
        let mut steps = Vec::new();
        for query in std::iter::once(None).chain(messages.into_iter().map(Some)) {
            steps.extend(self.steps(terms, term, query)?);
        }
        steps.sort_unstable();
        Ok(steps)
    }

    /// Gives the error that was put off until a step reached this term, if there is one.
    pub fn require_faultless(&mut self, terms: &mut Terms, target: Term) -> Result<()> {
        for part in Skeleton::of(terms, target).1 {
            let inner = if let Op::Deploy(_) = terms.op(part) { terms.child(part, 0) } else { part };
            if matches!(terms.op(inner), Op::Deferred(_)) || self.faulty_branches.contains(&inner) {
                self.steps(terms, part, None)?;
            }
        }
        Ok(())
    }

    /// Gives the error of a branch of `sense`, if the silent step that stands for it leads to these parts.
    pub fn require_no_faulty_branch(&mut self, terms: &mut Terms, parts: &[Term]) -> Result<()> {
        if self.faulty_branches.is_empty() {
            return Ok(());
        }
        for &part in parts {
            for node in Skeleton::of(terms, part).1 {
                if matches!(terms.op(node), Op::Deploy(_)) && self.faulty_branches.contains(&terms.child(node, 0)) {
                    self.steps(terms, node, None)?;
                }
            }
        }
        Ok(())
    }

    #[cold]
    fn work_out(&mut self, terms: &mut Terms, term: Term, query: Query) -> Result<(u32, u32)> {
        terms.check_budget()?;
        let mut steps = Vec::new();
        for summand in self.summands(terms, term, query)? {
            deep(|| self.of_summand(terms, summand, query, &mut steps))?;
        }
        steps.sort_unstable();
        steps.dedup();
        if self.steps.len() + steps.len() > terms.budget.steps_of_parts() {
            return Err(Stop::over_budget("steps of single nodes and names", terms.budget.steps_of_parts()));
        }
        let range = (self.steps.len() as u32, (self.steps.len() + steps.len()) as u32);
        self.steps.extend(steps);
        self.answers.insert((term, query), range);
        Ok(range)
    }

    /// At least those summands of a term or a process that bear on the query.
    fn summands(&mut self, terms: &mut Terms, term: Term, query: Query) -> Result<Vec<Term>> {
        let mut summands = match self.long_sums.get(&term) {
            Some(LongSum { prefixes, others }) => {
                let from = &prefixes[prefixes.partition_point(|&(own, _)| own < query)..];
                from.iter()
                    .take_while(|&&(own, _)| own == query)
                    .map(|&(_, prefix)| prefix)
                    .chain(others.iter().copied())
                    .collect()
            }
            None => terms.unfolded_summands(term, None)?,
        };
        if summands.len() > MOST_SUMMANDS_SCANNED {
            self.long_sums.entry(term).or_insert_with(|| LongSum::new(terms, &summands));
        }
        let deferred: Vec<Term> =
            summands.extract_if(.., |summand| matches!(terms.op(*summand), Op::Deferred(_))).collect();
        for summand in deferred {
            summands.extend(terms.unfolded_summands(summand, Some(query))?);
        }
        Ok(summands)
    }

    fn of_summand(&mut self, terms: &mut Terms, term: Term, query: Query, out: &mut Vec<Step>) -> Result<()> {
        match (terms.op(term), terms.children(term)) {
            (op @ Op::Prefix(label), &[target]) => {
                out.extend((query_of(terms, op) == Some(query)).then_some((label, target)))
            }
            (Op::Deploy(_), _) => {
                // Fewer constraints here save steps in every merge.
                let mut groups: BTreeMap<(Action, Term), Vec<Constraint>> = BTreeMap::new();
                for ((label, target), _) in self.node_steps(terms, term, query)? {
                    let (links, action) = terms.labels.parts(label);
                    groups.entry((action, target)).or_default().push(links);
                }
                for ((action, target), mut constraints) in groups {
                    terms.labels.merge(&mut constraints);
                    out.extend(constraints.into_iter().map(|links| (terms.labels.label(links, action), target)));
                }
            }
            (Op::Local(_), _) => out.extend(self.node_steps(terms, term, query)?.into_iter().map(|(step, _)| step)),
            (Op::Restrict(added), &[inner]) => {
                for &(label, target) in self.steps(terms, inner, query)? {
                    let (links, action) = terms.labels.parts(label);
                    out.extend(
                        terms.labels.union(links, added).map(|links| (terms.labels.label(links, action), target)),
                    );
                }
            }
            (Op::LeftMerge, _) if query.is_some() => {}
            (Op::LeftMerge, &[left, right]) => {
                for &(label, target) in self.steps(terms, left, None)? {
                    if terms.labels.action(label).message().is_none() {
                        out.push((label, terms.make(Op::Parallel, &[target, right])));
                    }
                }
            }
            (Op::CommunicationMerge, &[left, right]) => {
                let both = terms.make(Op::Parallel, &[left, right]);
                let steps = self.steps(terms, both, query)?;
                out.extend(steps.iter().filter(|step| terms.labels.action(step.0).message().is_some()));
            }
            (op, _) if op.is_static() => {
                let (skeleton, state) = Skeleton::of(terms, term);
                if query.is_none() {
                    self.growth.observe(terms, skeleton.vertices.len() - state.len())?;
                }
                let mut joint = Joint::new(&skeleton);
                Composer {
                    terms,
                    skeleton: &skeleton,
                    parts: self,
                    filter: &mut AllSteps,
                    state: &state,
                    joint: &mut joint,
                }
                .answer(query)?;
                out.extend(joint.iter().map(|(label, parts)| (label, skeleton.build(terms, parts))));
            }
            _ => return Err(Rejection::IllSorted.into()),
        }
        Ok(())
    }

    /// The steps of a node or a `local`, each with whether the process takes part. Where the process does
    /// not receive a message, a node stays as it is, and a `local` goes to its fallback.
    pub fn node_steps(&mut self, terms: &mut Terms, node: Term, query: Query) -> Result<Vec<(Step, bool)>> {
        let (address, fallback, process) = match (terms.op(node), terms.children(node)) {
            (Op::Deploy(address), &[process]) => (address, node, process),
            (Op::Local(address), &[fallback, process]) => (address, fallback, process),
            _ => return Err(Rejection::IllSorted.into()),
        };
        let offers =
            self.offers(terms, address, process, query, &mut FxHashMap::default()).map_err(|stop| match stop {
                Stop::Invalid(error) => {
                    error.note(format!("this is the node at {}", terms.signature.address_name(address))).into()
                }
                other => other,
            })?;
        let (mut steps, mut taken) = (Vec::new(), Vec::new());
        for &(sensed, offer, next) in offers.possible.iter() {
            let (links, action) = match offer {
                Op::Send(message) => (Some(sensed), Action::Send(message, address)),
                Op::Do(internal) => (Some(sensed), Action::Internal(internal)),
                Op::Receive(message) => {
                    (terms.labels.with(sensed, Literal::new(Address::UNKNOWN, address, true)), Action::Receive(message))
                }
                _ => (Some(sensed), Action::Tau),
            };
            let links = links.ok_or(Rejection::IllSorted)?;
            taken.push(links);
            steps.push(((terms.labels.label(links, action), terms.make(Op::Deploy(address), &[next])), true));
        }
        if let Some(message) = query.filter(|_| fallback == node || offers.has_any) {
            for links in terms.labels.uncovered(Constraint::EMPTY, &taken) {
                steps.push(((terms.labels.label(links, Action::Receive(message)), fallback), false));
            }
        }
        Ok(steps)
    }

    fn offers(
        &mut self,
        terms: &mut Terms,
        address: Address,
        process: Term,
        query: Query,
        known: &mut FxHashMap<Term, Offers>,
    ) -> Result<Offers> {
        let (mut possible, mut has_any): (Vec<Offer>, bool) = (Vec::new(), false);
        for summand in self.summands(terms, process, query)? {
            let op = terms.op(summand);
            if query_of(terms, op) == Some(query) {
                possible.push((Constraint::EMPTY, op, terms.child(summand, 0)));
                has_any = true;
            } else if let Op::Sense(other) = op {
                for (branch, up) in [(terms.child(summand, 0), true), (terms.child(summand, 1), false)] {
                    let inner = deep(|| self.offers_of_branch(terms, address, branch, query, known))?;
                    for &(links, offer, next) in inner.possible.iter() {
                        possible.extend(
                            terms
                                .labels
                                .with(links, Literal::new(address, other, up))
                                .map(|links| (links, offer, next)),
                        );
                    }
                    has_any |= inner.has_any;
                    terms.check_budget()?;
                }
            }
        }
        Ok(Offers { possible: sorted(possible), has_any })
    }

    /// A branch with an error takes a silent step to itself, so the error shows only where the link is so.
    fn offers_of_branch(
        &mut self,
        terms: &mut Terms,
        address: Address,
        branch: Term,
        query: Query,
        known: &mut FxHashMap<Term, Offers>,
    ) -> Result<Offers> {
        if let Some(offers) = known.get(&branch) {
            return Ok(offers.clone());
        }
        let offers = match self.summands(terms, branch, None) {
            Err(Stop::Invalid(_)) => {
                self.faulty_branches.insert(branch);
                let step = query.is_none().then_some((Constraint::EMPTY, Op::Silent, branch));
                Offers { possible: step.into_iter().collect(), has_any: false }
            }
            _ => self.offers(terms, address, branch, query, known)?,
        };
        Ok(known.entry(branch).or_insert(offers).clone())
    }

    fn audible_to_summand(&mut self, terms: &mut Terms, term: Term) -> Result<Rc<Selection<Message>>> {
        match (terms.op(term), terms.children(term)) {
            (op @ Op::Prefix(_), _) => {
                let members = query_of(terms, op).flatten().map(|message| terms.signature.member(message));
                Ok(Rc::new(Selection { families: Vec::new(), members: Vec::from_iter(members) }))
            }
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
            (Op::Deferred(_), _) => {
                // One with an error gives that now, and not a limit on messages.
                self.steps(terms, term, None)?;
                Ok(Rc::new(terms.signature.every_message()))
            }
            _ => Ok(Rc::new(terms.signature.every_message())),
        }
    }
}

impl LongSum {
    fn new(terms: &Terms, summands: &[Term]) -> LongSum {
        let mut sum = LongSum { prefixes: Vec::new(), others: Vec::new() };
        for &summand in summands {
            match query_of(terms, terms.op(summand)) {
                Some(query) => sum.prefixes.push((query, summand)),
                None => sum.others.push(summand),
            }
        }
        sum.prefixes.sort_unstable();
        sum
    }
}

/// The query that a prefix answers; `None` for any other operator.
fn query_of(terms: &Terms, op: Op) -> Option<Query> {
    let of_label =
        |label: Label| if let Action::Receive(message) = terms.labels.action(label) { Some(message) } else { None };
    match op {
        Op::Prefix(label) => Some(of_label(label)),
        Op::Receive(message) => Some(Some(message)),
        Op::Send(_) | Op::Do(_) | Op::Silent => Some(None),
        _ => None,
    }
}
