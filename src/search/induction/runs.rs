//! Seeking a real run that breaks an invariant, or reaches an error, within a budget of work.

use super::invariant::{any_step, body, script_error};
use crate::search::witness::{Conclusion, Hop, Ranks, Run, Witness};
use crate::support::diagnostic::Diagnostic;
use crate::support::limits::Budget;
use crate::support::progress::Quiet;
use crate::support::stop::{Rejection, Result};
use crate::trusted::coverage::Subject;
use crate::trusted::hunt::Violation;
use crate::trusted::property::{Evaluator, Model, Points, StepSet};
use crate::trusted::semantics::graph::Edge;
use crate::trusted::syntax::ast::Binary;
use crate::trusted::term::{Link, Literal, State, Terms, Value};
use crate::trusted::theory::data_code::{Builtin, DataCode, Datum};
use crate::trusted::topology::{Set, Topology};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Looking at a state costs as much as following so many steps.
const WORK_OF_A_STATE: usize = 10;
const DECISION_NODES_PER_WORK: usize = 8;
/// No choice of values gets less than this part of the work.
const MOST_SHARES: usize = 8;

pub enum Found {
    Violation(Violation, Witness, Terms),
    /// Without a run, the first state is the error.
    Error(Subject, Diagnostic, Option<(Witness, Terms)>),
}

/// Tries the subjects in turn, until the work is used up or one of them reaches a limit.
pub fn seek(subjects: &[Subject], mut work: usize, budget: Budget) -> Option<Found> {
    let share = work / subjects.len().clamp(1, MOST_SHARES);
    for subject in subjects {
        let mut spent = 0;
        match in_subject(subject, share.min(work), &mut spent, budget) {
            Ok(Some(found)) => return Some(found),
            Err(stop) if stop.is_limit() => return None,
            Ok(None) | Err(_) => work = work.checked_sub(spent).filter(|&left| left > 0)?,
        }
    }
    None
}

fn in_subject(subject: &Subject, work: usize, spent: &mut usize, budget: Budget) -> Result<Option<Found>> {
    let mut model = match Model::new(subject, budget) {
        Ok(model) => model,
        Err(stop) => return Ok(Some(Found::Error(subject.clone(), script_error(stop)?, None))),
    };
    let (assumed, steps) = (model.space().assumed().clone(), any_step(&mut model)?);
    let (body, values) = (body(&subject.theory, subject.lemma())?, subject.values());
    let evaluator = Evaluator::new(&mut model, &Quiet);
    let mut seeker = Seeker { evaluator, steps, body, values: &values, moves: subject.moves(), spent, nodes: 0 };
    let mut outcome = seeker.breadth_first(&assumed, work * 2 / 3)?;
    // On one topology a search gets much deeper, and most happens on the one with most links.
    if matches!(outcome, Outcome::OutOfWork) {
        let densest = seeker.densest()?;
        outcome = seeker.breadth_first(&densest, *seeker.spent + work / 3)?;
    }
    let Outcome::Path(path) = outcome else { return Ok(None) };
    let (run, error) = seeker.with_topologies(&path)?;
    if let Some(error) = error {
        let witness = run.replayed(&mut model, Conclusion::of_error(&error))?;
        return Ok(Some(Found::Error(subject.clone(), error, Some((witness, model.terms)))));
    }
    let points = Vec::from_iter(run.points().into_iter().map(|(state, topology)| (model.term(state), topology)));
    let violation = Violation::replay(subject, &mut model.terms, &points)?;
    let conclusion = first_false_conjunct(&mut model, (body, &values), &run)?;
    let witness = run.replayed(&mut model, conclusion)?;
    Ok(Some(Found::Violation(violation, witness, model.terms)))
}

/// The conclusion names it, so that the user can tell a wrong guess from a fault in the goal.
fn first_false_conjunct(model: &mut Model, (body, values): (DataCode, &[Value]), run: &Run) -> Result<Conclusion> {
    let (program, end) = (Arc::clone(&model.subject().theory.program), run.end());
    let mut pending = vec![body];
    while let Some(part) = pending.pop() {
        if let Datum::Apply(Builtin::Binary(Binary::And), operands) = program.code.data.datum(part) {
            pending.extend(operands.iter().rev());
        } else if let Some(conclusion) = Conclusion::of_invariant(model, (part, values), &end, Ranks::Ignored)? {
            return Ok(conclusion);
        }
    }
    Err(Rejection::WitnessFails.into())
}

struct Seeker<'a> {
    evaluator: Evaluator<'a>,
    steps: StepSet,
    body: DataCode,
    values: &'a [Value],
    moves: bool,
    spent: &'a mut usize,
    /// The decision nodes that are paid for.
    nodes: usize,
}

/// Points that are new, with the index of the visit and the step that led to them.
type Visit = (State, Set, Option<(usize, Edge)>);

enum Outcome {
    /// From the first state, to one that is false or an error on some topology.
    Path(Vec<Edge>),
    Nothing,
    OutOfWork,
}

/// What a state has on some topologies.
enum Sight {
    Steps(Vec<(Edge, Set)>),
    /// On these.
    False(Set),
    Error(Diagnostic),
}

impl Seeker<'_> {
    fn breadth_first(&mut self, topologies: &Set, most_spent: usize) -> Result<Outcome> {
        let mut visits: Vec<Visit> = vec![(0, topologies.clone(), None)];
        let mut seen = FxHashMap::from_iter([(0, topologies.clone())]);
        let (nothing, mut index) = (self.evaluator.model.space().nothing(), 0);
        while let Some((state, set, _)) = visits.get(index).cloned() {
            let Sight::Steps(steps) = self.look(state, &set)? else {
                let back = std::iter::successors(visits[index].2, |&(before, _)| visits[before].2);
                let mut path: Vec<Edge> = back.map(|(_, edge)| edge).collect();
                path.reverse();
                return Ok(Outcome::Path(path));
            };
            for (edge, exists) in steps {
                let known = seen.entry(edge.1).or_insert_with(|| nothing.clone());
                let new = if self.moves { topologies } else { &exists }.without(known)?;
                if !new.is_empty() {
                    *known = known.or(&new)?;
                    visits.push((edge.1, new, Some((index, edge))));
                }
            }
            let model = &mut *self.evaluator.model;
            let paid = std::mem::replace(&mut self.nodes, model.space().nodes() / DECISION_NODES_PER_WORK);
            *self.spent += WORK_OF_A_STATE + model.graph().row(state).len() + self.nodes.saturating_sub(paid);
            index += 1;
            if *self.spent >= most_spent && index < visits.len() {
                return Ok(Outcome::OutOfWork);
            }
        }
        Ok(Outcome::Nothing)
    }

    fn look(&mut self, state: State, topologies: &Set) -> Result<Sight> {
        self.evaluate(state, topologies).or_else(|stop| script_error(stop).map(Sight::Error))
    }

    fn evaluate(&mut self, state: State, topologies: &Set) -> Result<Sight> {
        self.evaluator.model.expand(state)?;
        let points = Points { states: &[state], sets: std::slice::from_ref(topologies) };
        let fails = topologies.without(&self.evaluator.where_true(self.body, self.values, points, true)?[0])?;
        if !fails.is_empty() {
            return Ok(Sight::False(fails));
        }
        let mut steps = Vec::new();
        self.evaluator.model.each_step(&self.steps, state, topologies, |edge, exists| {
            steps.push((edge, exists));
            Ok(())
        })?;
        // Of the runs of one length, one with few receivers is then found first.
        let labels = &self.evaluator.model.terms.labels;
        steps
            .sort_by_key(|((label, _), _)| labels.literals(labels.parts(*label).0).iter().filter(|own| own.up).count());
        Ok(Sight::Steps(steps))
    }

    fn links(&self) -> Vec<Link> {
        let addresses = self.evaluator.model.terms.signature.known_addresses();
        addresses.iter().flat_map(|&from| addresses.iter().map(move |&to| Link { from, to })).collect()
    }

    fn densest(&mut self) -> Result<Set> {
        let complete = Topology::new(self.links().into_iter().filter(|link| link.from != link.to).collect());
        let space = self.evaluator.model.space();
        let densest = space.nearest(space.assumed(), &complete).ok_or(Rejection::WitnessFails)?;
        space.only(&densest)
    }

    /// Keeps each topology for as long as it can, and gives it few links. With the run comes its error, if it has one.
    fn with_topologies(&mut self, path: &[Edge]) -> Result<(Run, Option<Diagnostic>)> {
        let assumed = self.evaluator.model.space().assumed().clone();
        // Stretches of the path, with the topologies on which all their steps exist.
        let (mut stretches, mut set, mut hops, mut state) = (Vec::new(), assumed.clone(), Vec::new(), 0);
        for &edge in path {
            let model = &mut *self.evaluator.model;
            let literals = model.terms.labels.literals(model.terms.labels.parts(edge.0).0).to_vec();
            let exists = model.space().cube(&literals)?;
            if !set.meets(&exists)? {
                stretches.push((std::mem::replace(&mut set, assumed.clone()), std::mem::take(&mut hops)));
            }
            set = set.and(&exists)?;
            hops.push(Hop::Step(std::mem::replace(&mut state, edge.1), edge));
        }
        if matches!(self.look(state, &set)?, Sight::Steps(_)) {
            stretches.push((std::mem::replace(&mut set, assumed), std::mem::take(&mut hops)));
        }
        let (end, error) = self.end_among(state, set)?;
        stretches.push((end, hops));
        let space = self.evaluator.model.space();
        let topology = space.sparsest(&stretches[0].0).ok_or(Rejection::WitnessFails)?;
        let (mut last, mut run) = (topology.clone(), Run { start: 0, topology, hops: Vec::new() });
        for (set, hops) in stretches {
            let next = space.nearest(&set, &last).ok_or(Rejection::WitnessFails)?;
            run.hops.extend((next != last).then(|| Hop::To(next.clone())).into_iter().chain(hops));
            last = next;
        }
        Ok((run, error))
    }

    /// Some of the topologies, on all of which the state is false, or is this error.
    fn end_among(&mut self, state: State, mut set: Set) -> Result<(Set, Option<Diagnostic>)> {
        let mut links = self.links().into_iter();
        loop {
            match (self.look(state, &set)?, links.next()) {
                (Sight::Steps(_), _) => return Err(Rejection::WitnessFails.into()),
                (Sight::False(fails), _) => return Ok((fails, None)),
                (Sight::Error(error), None) => return Ok((set, Some(error))),
                // An error does not say on which topologies it lies.
                (Sight::Error(_), Some(Link { from, to })) => {
                    let down = set.and(&self.evaluator.model.space().cube(&[Literal::new(from, to, false)])?)?;
                    let is_enough = !down.is_empty() && !matches!(self.look(state, &down)?, Sight::Steps(_));
                    set = if is_enough { down } else { set.without(&down)? };
                }
            }
        }
    }
}
