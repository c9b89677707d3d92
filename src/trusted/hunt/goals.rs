//! What one point shows of a formula, and what is left for the next.
//!
//! | A goal is met by a run if it asks for | And |
//! |---|---|
//! | `after(E, f)` false, `can(E, f)` true | The run takes a step of `E`, and meets that for `f` |
//! | `always(E, f)` false, `possibly(E, f)` true | It meets that for `f`, now or after steps of `E` |
//! | `inevitably(E, f)` false | It takes steps of `E` until none is left, and `f` is false at every point |
//! | `always(E, f)` true, `possibly(E, f)` false | `f` has that value here, and `E` has no step |
//! | `after(E, f)` true, `can(E, f)` false | `E` has no change of topology, and `f` has that value after each of its steps |

use super::network::{Network, Point};
use super::reader::PointReader;
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result, Stop};
use crate::trusted::coverage::Subject;
use crate::trusted::property::{StateReader, StepSet, deployed};
use crate::trusted::syntax::ast::Binary;
use crate::trusted::term::{Terms, Value};
use crate::trusted::theory::Program;
use crate::trusted::theory::data_code::{Builtin, DataCode, Datum, Modality};
use crate::trusted::theory::machine::{Machine, Memory};
use std::rc::Rc;
use std::sync::Arc;

/// That a part of the formula has this value, with these values of the variables in scope.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Goal {
    pub formula: DataCode,
    pub values: Vec<Value>,
    pub value: bool,
}

/// It comes true if the run takes one of the steps, and then meets the goal.
#[derive(Clone)]
pub struct Watch {
    /// The one whose steps they are.
    pub operator: DataCode,
    pub steps: Rc<StepSet>,
    pub goal: Goal,
}

pub enum Outcome {
    Met,
    /// The part has the other value.
    Missed,
    /// The goal is met if any of these comes true. It may be met otherwise too.
    Open(Vec<Watch>),
}

/// A goal, taken apart by one level.
pub enum Form {
    Decided(Outcome),
    /// It is met just if one of these is. Each is asked only if those before it leave that open.
    Any(Vec<Goal>),
    All(Vec<Goal>),
    /// With the same value wanted of its body.
    Modal(Modality, Rc<StepSet>, Goal),
}

pub struct Monitor {
    pub network: Network,
    program: Arc<Program>,
    memory: Memory,
    /// The point in hand lies past a step of `can` or `after`, and not on the run.
    is_ahead: bool,
}

impl Goal {
    /// That the formula of the subject is false.
    pub fn of(subject: &Subject) -> Result<Goal> {
        Ok(Goal {
            formula: subject.lemma().formula.ok_or(Rejection::OtherClaim)?,
            values: subject.values(),
            value: false,
        })
    }

    fn about(&self, formula: DataCode, value: bool) -> Goal {
        Goal { formula, values: self.values.clone(), value }
    }
}

impl Monitor {
    /// It is to be used with this store alone.
    pub fn new(subject: &Subject, terms: &mut Terms) -> Result<Monitor> {
        let memory = Memory { budget: terms.budget, ..Memory::default() };
        let program = Arc::clone(&subject.theory.program);
        Ok(Monitor { network: Network::new(subject, terms)?, program, memory, is_ahead: false })
    }

    pub fn outcome(&mut self, terms: &mut Terms, goal: &Goal, point: Point<'_>) -> Result<Outcome> {
        terms.check_budget()?;
        deep(|| match self.form(terms, goal, point)? {
            Form::Decided(outcome) => Ok(outcome),
            Form::Any(goals) => any(goals.iter().map(|goal| self.outcome(terms, goal, point))),
            Form::All(goals) => all(goals.iter().map(|goal| self.outcome(terms, goal, point))),
            Form::Modal(modality @ (Modality::Can | Modality::After), steps, body) => {
                let needs_one = (modality == Modality::Can) == goal.value;
                self.by_one_step(terms, Watch { operator: goal.formula, steps, goal: body }, needs_one, point)
            }
            Form::Modal(..) if self.is_ahead => Ok(Outcome::Open(Vec::new())),
            Form::Modal(modality, steps, body) => {
                let again = Watch { operator: goal.formula, steps, goal: goal.clone() };
                self.on_runs(terms, modality, again, &body, point)
            }
        })
    }

    pub fn form(&mut self, terms: &mut Terms, goal: &Goal, point: Point<'_>) -> Result<Form> {
        let (program, value) = (Arc::clone(&self.program), goal.value);
        let data = &program.code.data;
        if !data.needs(goal.formula).steps {
            let holds = self.evaluate(terms, goal, point, |machine| machine.holds_remembered(goal.formula))?;
            return Ok(Form::Decided(if holds == value { Outcome::Met } else { Outcome::Missed }));
        }
        let junction = |is_any: bool, goals: Vec<Goal>| if is_any { Form::Any(goals) } else { Form::All(goals) };
        let with =
            |formula: DataCode, more: Vec<Value>| Goal { formula, values: [&goal.values[..], &more].concat(), value };
        Ok(match data.datum(goal.formula) {
            Datum::Apply(builtin, operands) => match (builtin, &operands[..]) {
                (Builtin::Not, &[only]) => Form::Any(vec![goal.about(only, !value)]),
                (Builtin::Binary(operator @ (Binary::And | Binary::Or | Binary::Implies)), &[left, right]) => {
                    let left = goal.about(left, value != (*operator == Binary::Implies));
                    junction(value != (*operator == Binary::And), vec![left, goal.about(right, value)])
                }
                (Builtin::If, &[condition, yes, no]) => {
                    match self.outcome(terms, &goal.about(condition, true), point)? {
                        Outcome::Met => Form::Any(vec![goal.about(yes, value)]),
                        Outcome::Missed => Form::Any(vec![goal.about(no, value)]),
                        Outcome::Open(_) => Form::Decided(Outcome::Open(Vec::new())),
                    }
                }
                _ => return Err(Rejection::IllSorted.into()),
            },
            Datum::Quantified { is_universal, variables, body } => {
                let choices = self.evaluate(terms, goal, point, |machine| machine.choices(variables, &[], *body))?;
                junction(value != *is_universal, choices.into_iter().map(|choice| with(*body, choice)).collect())
            }
            Datum::Let(bound, _, body) => {
                Form::Any(vec![with(*body, vec![self.evaluate(terms, goal, point, |machine| machine.value(*bound))?])])
            }
            Datum::Call(prop, arguments) => {
                let prop = &data.functions[*prop];
                let values = self.evaluate(terms, goal, point, |machine| machine.arguments(&prop.header, arguments))?;
                Form::Any(vec![Goal { formula: prop.body.ok_or(Rejection::IllSorted)?, values, value }])
            }
            Datum::Modal(modality, items, body) => {
                let steps = StepSet::new(&program, terms, items, &goal.values)?;
                Form::Modal(*modality, Rc::new(steps), goal.about(*body, value))
            }
            Datum::Acyclic { .. } => Form::Decided(Outcome::Open(Vec::new())),
            _ => return Err(Rejection::IllSorted.into()),
        })
    }

    /// With `needs_one`, some step has to lead to the watch's goal, and otherwise every step.
    fn by_one_step(&mut self, terms: &mut Terms, watch: Watch, needs_one: bool, point: Point<'_>) -> Result<Outcome> {
        let targets = self.network.targets(terms, &watch.steps, point)?;
        let are_all = targets.is_some() && watch.steps.changes.is_empty();
        let was_ahead = std::mem::replace(&mut self.is_ahead, true);
        let outcomes = targets.iter().flatten().map(|parts| {
            self.network.require_evaluable(terms, parts)?;
            self.outcome(terms, &watch.goal, Point { parts, ..point })
        });
        let outcome = if needs_one { any(outcomes) } else { all(outcomes) };
        self.is_ahead = was_ahead;
        // The watches of other points say nothing about this one.
        Ok(match (outcome?, needs_one) {
            (Outcome::Met, _) if needs_one || are_all => Outcome::Met,
            (Outcome::Missed, _) if !needs_one || are_all => Outcome::Missed,
            (_, true) => Outcome::Open(vec![watch]),
            (_, false) => Outcome::Open(Vec::new()),
        })
    }

    /// The goal of `again` is the operator itself.
    fn on_runs(
        &mut self,
        terms: &mut Terms,
        modality: Modality,
        again: Watch,
        body: &Goal,
        point: Point<'_>,
    ) -> Result<Outcome> {
        let is_every_run = modality == Modality::Inevitably;
        // Whether it is enough that the body meets its goal here. If not, that is at least needed.
        let body_is_enough = (modality == Modality::Always) != body.value;
        Ok(match (self.outcome(terms, body, point)?, body_is_enough) {
            (Outcome::Met, true) => Outcome::Met,
            (Outcome::Missed, true) if !is_every_run => Outcome::Open(vec![again]),
            (Outcome::Open(watches), true) if !is_every_run => Outcome::Open([watches, vec![again]].concat()),
            (Outcome::Missed, false) => Outcome::Missed,
            (Outcome::Met, false) if self.is_dead_end(terms, &again.steps, point)? => Outcome::Met,
            (Outcome::Met, false) if is_every_run => Outcome::Open(vec![again]),
            _ => Outcome::Open(Vec::new()),
        })
    }

    fn is_dead_end(&mut self, terms: &mut Terms, steps: &StepSet, point: Point<'_>) -> Result<bool> {
        Ok(steps.changes.is_empty() && self.network.targets(terms, steps, point)?.is_some_and(|all| all.is_empty()))
    }

    fn evaluate<T>(
        &mut self,
        terms: &mut Terms,
        goal: &Goal,
        point: Point<'_>,
        evaluate: impl FnOnce(&mut Machine<'_>) -> Result<T>,
    ) -> Result<T> {
        let (data, nodes) = (&self.program.code.data, &deployed(terms, point.parts)?);
        let reader =
            &mut PointReader { state: StateReader { terms, data, nodes, log: None }, topology: point.topology };
        self.memory.slots.clone_from(&goal.values);
        evaluate(&mut Machine::new(data, &self.program.declarations, &mut self.memory).reading(reader, 0))
    }
}

/// Here and in `all`, a part that is open may guard the later ones, so their errors do not count.
fn any(outcomes: impl Iterator<Item = Result<Outcome>>) -> Result<Outcome> {
    let mut open: Option<Vec<Watch>> = None;
    for outcome in outcomes {
        if open.is_some() && matches!(outcome, Err(Stop::Invalid(_))) {
            break;
        }
        match outcome? {
            Outcome::Met => return Ok(Outcome::Met),
            Outcome::Missed => {}
            Outcome::Open(watches) => open.get_or_insert_default().extend(watches),
        }
    }
    Ok(open.map_or(Outcome::Missed, Outcome::Open))
}

/// One run can settle only one part that is open.
fn all(outcomes: impl Iterator<Item = Result<Outcome>>) -> Result<Outcome> {
    let mut open: Option<Vec<Watch>> = None;
    for outcome in outcomes {
        if open.is_some() && matches!(outcome, Err(Stop::Invalid(_))) {
            return Ok(Outcome::Open(Vec::new()));
        }
        match outcome? {
            Outcome::Met => {}
            Outcome::Missed => return Ok(Outcome::Missed),
            Outcome::Open(watches) => open = Some(if open.is_none() { watches } else { Vec::new() }),
        }
    }
    Ok(open.map_or(Outcome::Met, Outcome::Open))
}
