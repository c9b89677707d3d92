//! From a plan to evidence, and to a witness that tells it.

use super::plan::Plan;
use super::shrink::shrunk;
use super::walker::{End, Fit, Looks, Walker};
use crate::search::witness::{Conclusion, Witness, legs::Leg};
use crate::support::diagnostic::Diagnostic;
use crate::support::limits::{Budget, Budgeted};
use crate::support::stop::{Rejection, Result};
use crate::trusted::coverage::Subject;
use crate::trusted::hunt::{Form, Goal, Outcome, Point, Violation};
use crate::trusted::property::Model;
use crate::trusted::term::Terms;
use crate::trusted::theory::data_code::{Datum, Modality};

/// The end of a run is explained by evaluating a part of the formula there, which should not need more.
const MOST_STATES_TO_EXPLAIN: usize = 20_000;

pub struct Catch {
    pub quarry: Quarry,
    pub witness: Witness,
    /// Those of the witness.
    pub terms: Terms,
}

pub enum Quarry {
    Failure(Violation),
    Error(Box<Diagnostic>),
}

/// The plan has an end.
pub fn of(subject: &Subject, budget: Budget, plan: &Plan) -> Result<Catch> {
    let plan = {
        let mut terms = subject.store(budget);
        let mut walker = Walker::new(subject, &mut terms)?;
        let walk = walker.walk(plan, Fit::SameAction, Looks::Everywhere)?;
        let end = walk.end.clone().ok_or(Rejection::WitnessFails)?;
        shrunk(&mut walker, walk, end)
    };
    let topology = plan.last_topology().topology();
    let mut model = Model::on_one_topology(subject, budget, &topology)?;
    let (quarry, witness) = model.within_states(MOST_STATES_TO_EXPLAIN, |model| replayed(subject, model, &plan))?;
    Ok(Catch { quarry, witness, terms: model.terms })
}

fn replayed(subject: &Subject, model: &mut Model, plan: &Plan) -> Result<(Quarry, Witness)> {
    let mut walker = Walker::new(subject, &mut model.terms)?;
    let walk = walker.walk(plan, Fit::SameAction, Looks::Everywhere)?;
    let (points, is_lossy) = (walker.points(&walk), subject.lemma().lossy);
    let legs = points.iter().zip(&walk.positions).skip(1).map(|((state, topology), position)| match position.action {
        Some(action) => Leg::Step(action, *state),
        None => Leg::To(topology.clone()),
    });
    let legs: Vec<Leg> = legs.collect();
    let (quarry, end) = match walk.end.clone().ok_or(Rejection::WitnessFails)? {
        End::Error(error) => {
            let end = Witness::at(&points[legs.len()], Conclusion::of_error(&error));
            (Quarry::Error(error), end)
        }
        End::Failure(goal) => {
            let violation = Violation::replay(subject, walker.terms, &points)?;
            let goal = deciding(&mut walker, goal, walk.last().point())?;
            (Quarry::Failure(violation), Witness::of_part(model, &goal, &points[legs.len()])?)
        }
    };
    let witness = end.after(&mut model.terms, &points[0], legs, is_lossy)?;
    Ok((quarry, witness))
}

/// Goes down a goal that the point meets, past the parts whose full evaluation would explore.
fn deciding(walker: &mut Walker<'_>, mut goal: Goal, point: Point<'_>) -> Result<Goal> {
    let code = &walker.subject.theory.program.code;
    let is_on_runs = |part| matches!(code.data.datum(part), Datum::Modal(modality, ..) if !matches!(modality, Modality::Can | Modality::After));
    let explores = |goal: &Goal| {
        code.data.needs(goal.formula).moves
            || code.expressions_reached(&[], Some(goal.formula)).into_iter().any(is_on_runs)
    };
    while explores(&goal) {
        let parts = match walker.monitor.form(walker.terms, &goal, point)? {
            Form::Any(parts) => parts,
            Form::All(parts) => parts.into_iter().filter(explores).rev().collect(),
            Form::Modal(Modality::Always, _, body) if !goal.value => vec![body],
            Form::Modal(Modality::Possibly | Modality::Inevitably, _, body) if goal.value => vec![body],
            Form::Modal(..) | Form::Decided(_) => break,
        };
        let mut is_met = |part: &Goal| matches!(walker.monitor.outcome(walker.terms, part, point), Ok(Outcome::Met));
        let Some(part) = parts.into_iter().find(&mut is_met) else { break };
        goal = part;
    }
    Ok(goal)
}
