//! Following the way of an obligation through the code, with the values of a state.

use super::BreakingState;
use crate::support::stop::{Rejection, Result};
use crate::trusted::induction::Occasion;
use crate::trusted::linear::{self, Control, Path, StageKind};
use crate::trusted::term::{Term, Terms, Value};
use crate::trusted::theory::machine::{Machine, Memory};
use crate::trusted::theory::{Lemma, Program};

/// A value for each slot of a place, from those of its parameters.
pub fn frame(program: &Program, control: Control, values: &[Value]) -> Vec<Value> {
    let Control::Inside(code) = control else { return values.to_vec() };
    let mut frame = vec![Value::Bool(false); program.code.slots_in_scope(code)];
    for (slot, value) in program.code.free_slots(code).into_iter().zip(values) {
        frame[slot] = value.clone();
    }
    frame
}

/// The prefixes, each with what follows it, to which the occasion's way leads the actor.
pub fn prefixes(
    program: &Program,
    terms: &mut Terms,
    lemma: &Lemma,
    state: &BreakingState,
    occasion: &Occasion,
) -> Result<Vec<Term>> {
    let (control, values) = state.nodes[state.actor.0 as usize].as_ref().ok_or(Rejection::WitnessFails)?;
    let (network, mut prefixes) = (linear::network(program, lemma.sides[0])?, Vec::new());
    let paths = network.places.iter().filter(|place| place.control == *control).flat_map(|place| &place.paths);
    for path in paths.filter(|path| is_way_of(path, occasion)) {
        let mut frames = vec![frame(program, *control, values)];
        for stage in &path.stages {
            for frame in std::mem::take(&mut frames) {
                frames.extend(passed(program, lemma, state, stage.kind, frame)?);
            }
        }
        for frame in frames {
            prefixes.push(program.term(terms, path.term, &frame)?);
        }
    }
    Ok(prefixes)
}

fn is_way_of(path: &Path<'_>, occasion: &Occasion) -> bool {
    let Occasion::Path { calls, branches, prefix, .. } = occasion else { return false };
    let (mut own_calls, mut own_branches) = (Vec::new(), Vec::new());
    for stage in &path.stages {
        match stage.kind {
            StageKind::Call(call) => own_calls.push(call.family),
            StageKind::Require(_, side) | StageKind::Sense(_, side) => own_branches.push((stage.term, side)),
            StageKind::Choose(_) | StageKind::Let(_) => {}
        }
    }
    *prefix == Some(path.term) && own_calls == *calls && own_branches == *branches
}

/// The frames after a stage.
fn passed(
    program: &Program,
    lemma: &Lemma,
    state: &BreakingState,
    stage: StageKind<'_>,
    frame: Vec<Value>,
) -> Result<Vec<Vec<Value>>> {
    let memory_of = |frame: &[Value]| Memory { slots: frame.to_vec(), ..Memory::default() };
    let mut memory = memory_of(&frame);
    let mut machine = Machine::new(&program.code.data, &program.declarations, &mut memory);
    let is_passed = match stage {
        StageKind::Require(condition, side) => machine.holds(condition)? == side,
        StageKind::Sense(address, side) => {
            state.links.contains(&(state.actor, machine.address(address)?)) == side || lemma.lossy && !side
        }
        StageKind::Let(value) => return Ok(vec![[frame, vec![machine.value(value)?]].concat()]),
        StageKind::Call(call) => {
            return Ok(vec![machine.arguments(&program.declarations.definitions[call.family].1, &call.arguments)?]);
        }
        StageKind::Choose(binders) => {
            let mut frames = vec![frame];
            for variable in &binders.variables {
                for frame in std::mem::take(&mut frames) {
                    let mut memory = memory_of(&frame);
                    let mut machine = Machine::new(&program.code.data, &program.declarations, &mut memory);
                    frames.extend(machine.values_of(variable)?.map(|value| [&frame[..], &[value]].concat()));
                }
            }
            return Ok(frames);
        }
    };
    Ok(Vec::from_iter(is_passed.then_some(frame)))
}
