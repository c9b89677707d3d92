//! Why a formula is false, or how a `possibly` comes true: a run that follows the formula down, and the part of
//! the formula that decides at its end.

mod chain;
mod cycle;
mod descend;
mod ending;
mod given;
pub mod legs;
mod paths;
mod rank;
mod reads;
mod replay;

pub use given::Ranks;

use crate::search::story::Story;
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits::Budgeted;
use crate::support::progress::Progress;
use crate::support::stop::{Result, Stop};
use crate::trusted::property::{Evaluator, Model, Points};
use crate::trusted::semantics::graph::Edge;
use crate::trusted::term::{Address, Label, State, Term, Value};
use crate::trusted::theory::Program;
use crate::trusted::theory::data_code::DataCode;
use crate::trusted::topology::{Set, Topology};
use std::collections::VecDeque;
use std::sync::Arc;

/// Past this many states, a run is no longer sought with fewest changes of topology, nor an example at all.
const MOST_STATES_FOR_A_BETTER_RUN: usize = 400_000;

pub struct Witness {
    pub start: Term,
    pub topology: Topology,
    pub moves: Vec<Move>,
    /// No run to such a point changes the topology less often.
    pub has_fewest_changes: bool,
    pub conclusion: Conclusion,
    pub ending: Option<Ending<Move>>,
}

#[derive(Clone)]
pub enum Move {
    Step { topology: Topology, source: Term, label: Label, target: Term, story: Story },
    Change { state: Term, before: Topology, after: Topology },
}

/// A part of the formula, with its truth value where a run ends.
pub struct Conclusion {
    pub part: Span,
    pub value: bool,
    pub kind: ConclusionKind,
    /// The part for whose sake it was asked, if it is not that part itself.
    pub whole: Option<(Span, bool)>,
    /// That of an `implies` whose conclusion it belongs to. It is true.
    pub premise: Option<Span>,
    /// A `not` in that conclusion, which is false because of the part.
    pub negation: Option<Span>,
    /// If the part is where a chain of `can` gets stuck.
    pub attempt: Option<Box<Attempt>>,
    /// Each variable is given by a place where it is used.
    pub variables: Vec<(Span, Value)>,
    /// For an `acyclic` that is false: each address is related to the next, and the last to the first.
    pub cycle: Vec<Address>,
    pub reads: Vec<Reading>,
    pub flaw: Option<Flaw>,
}

/// The last moves of a run, which follow a `can` that is false as far as any can.
pub struct Attempt {
    /// About the point before them.
    pub chain: Conclusion,
    pub moves: usize,
}

/// What is wrong at the end of a run, if it is not that a formula is false.
pub enum Flaw {
    /// The conclusion's part is its place.
    Error(Box<Diagnostic>),
    /// The conclusion's part relates the two addresses. The ranks end with the part that decides, but `falls` is about all.
    Rank { ends: [Address; 2], ranks: [Vec<Value>; 2], falls: Vec<bool> },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ConclusionKind {
    Plain,
    /// It is a `can` or an `after` that the last step of the run decides.
    LastStep,
    /// A `possibly` that is false.
    Impossible,
    /// An `inevitably` that is false, as the ending shows.
    Avoidable,
}

/// What was read from a node.
#[derive(PartialEq)]
pub enum Reading {
    /// The argument, and the fields inside it.
    Argument(Address, Vec<Arc<str>>, Value),
    /// `None` if there is no such node.
    Process(Address, Option<Term>),
}

/// How a run goes on after its conclusion.
pub struct Ending<M> {
    pub approach: Vec<M>,
    /// Empty at a dead end.
    pub cycle: Vec<M>,
    /// No step of any kind is left.
    pub is_deadlock: bool,
    /// Why the goal is not met there.
    pub conclusion: Conclusion,
}

/// A run between numbered states, before it is replayed.
pub struct Run {
    pub start: State,
    pub topology: Topology,
    pub hops: Vec<Hop>,
}

/// A move between numbered states.
#[derive(Clone)]
pub enum Hop {
    Step(State, Edge),
    To(Topology),
}

/// Why does a part of the formula have this value at these points?
#[derive(Clone)]
struct Question {
    formula: DataCode,
    /// Those of the variables in scope.
    values: Vec<Value>,
    value: bool,
    state: State,
    /// The answer may choose any of them.
    topologies: Set,
    is_after_steps: bool,
    whole: Option<(DataCode, bool)>,
    premise: Option<DataCode>,
    negation: Option<DataCode>,
}

struct Explainer<'a> {
    evaluator: Evaluator<'a>,
    program: Arc<Program>,
    seeks_fewest_changes: bool,
    /// The run may go on past a `can` that is false. That of an example ends at its goal.
    follows_chains: bool,
    /// The run is found from its end.
    hops: VecDeque<Hop>,
    conclusion: Option<Conclusion>,
    ending: Option<Ending<Hop>>,
}

/// `failing` is a set of the model's space, on all of which the formula is false.
pub fn of_failure(model: &mut Model, failing: &Set, progress: &dyn Progress) -> Result<Witness> {
    let explain = |explainer: &mut Explainer<'_>, question: Question| explainer.explain(question).map(Some);
    let no_run = || Stop::from(crate::support::stop::Rejection::WitnessFails);
    if !model.subject().moves() {
        let sparsest = model.space().sparsest_member(failing)?.1;
        return find(model, &sparsest, (false, true), progress, explain)?.ok_or_else(no_run);
    }
    match model
        .within_states(MOST_STATES_FOR_A_BETTER_RUN, |model| find(model, failing, (false, true), progress, explain))
    {
        Err(stop) if stop.is_limit() => find(model, failing, (false, false), progress, explain)?,
        other => other?,
    }
    .ok_or_else(no_run)
}

/// The formula is true on all topologies. `None` if it starts with no `possibly`, or an example is hard to find.
pub fn example(model: &mut Model, progress: &dyn Progress) -> Result<Option<Witness>> {
    let assumed = model.space().assumed().clone();
    if assumed.is_empty() {
        return Ok(None);
    }
    let explain = |explainer: &mut Explainer<'_>, question: Question| explainer.example(question);
    match model
        .within_states(MOST_STATES_FOR_A_BETTER_RUN, |model| find(model, &assumed, (true, true), progress, explain))
    {
        Err(Stop::Limit(..) | Stop::Growth(_) | Stop::Invalid(_)) => Ok(None),
        other => other,
    }
}

fn find(
    model: &mut Model,
    topologies: &Set,
    (value, seeks_fewest_changes): (bool, bool),
    progress: &dyn Progress,
    answer: impl Fn(&mut Explainer<'_>, Question) -> Result<Option<Topology>>,
) -> Result<Option<Witness>> {
    model.focus(topologies)?;
    let (formula, values, program) =
        (model.formula(), model.subject().values(), Arc::clone(&model.subject().theory.program));
    let question = Question {
        formula,
        values,
        value,
        state: 0,
        topologies: topologies.clone(),
        is_after_steps: false,
        whole: None,
        premise: None,
        negation: None,
    };
    let evaluator = Evaluator::new(model, progress);
    let mut explainer = Explainer {
        evaluator,
        program,
        seeks_fewest_changes,
        follows_chains: !value,
        hops: VecDeque::new(),
        conclusion: None,
        ending: None,
    };
    let Some(topology) = answer(&mut explainer, question)? else { return Ok(None) };
    let Explainer { hops, conclusion: Some(conclusion), ending, .. } = explainer else { return Ok(None) };
    let witness = replay::replayed(model, Run { start: 0, topology, hops: hops.into() }, conclusion, ending)?;
    Ok(Some(Witness { has_fewest_changes: seeks_fewest_changes, ..witness }))
}

impl Explainer<'_> {
    /// The question's points at which a part has this value.
    fn narrowed(&mut self, question: &Question, formula: DataCode, value: bool) -> Result<Option<Question>> {
        let points = Points { states: &[question.state], sets: std::slice::from_ref(&question.topologies) };
        let holds = self.evaluator.where_true(formula, &question.values, points, question.is_after_steps)?.remove(0);
        let topologies = if value { holds } else { question.topologies.without(&holds)? };
        Ok((!topologies.is_empty()).then(|| Question { formula, value, topologies, ..question.clone() }))
    }
}

impl Question {
    fn about(self, formula: DataCode, value: bool) -> Question {
        Question { formula, value, ..self }
    }

    /// The question about the body of a step operator, where its steps have led.
    fn onward(&self, body: DataCode, value: bool, state: State, topologies: Set) -> Question {
        let values = self.values.clone();
        Question {
            formula: body,
            values,
            value,
            state,
            topologies,
            is_after_steps: true,
            whole: Some((body, value)),
            premise: None,
            negation: None,
        }
    }
}
