//! Going through the stages of a summand.

use super::context::Context;
use super::frame::Frame;
use super::topology::Radio;
use super::value::Symbolic;
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result};
use crate::trusted::induction::logic::{Sort, Term};
use crate::trusted::linear::{Arrival, Place, Stage, StageKind};
use crate::trusted::theory::data_code::{DataCode, Datum, Domain, Expressions, Ranging};

#[derive(Clone)]
pub struct Passage<'a> {
    pub frame: Frame<'a>,
    /// All conditions so far hold.
    pub passes: Term,
    /// Nothing that was reached so far is an error.
    pub check: Term,
}

/// The links of a step, and the address of the node that senses them.
pub type Sensor = Option<(Radio, Term)>;

/// A way into a value: constructors, each with the position of a field.
pub type Access = Vec<(usize, usize)>;

/// The variables that the stages choose, in order.
pub fn variables<'a>(stages: &[Stage<'a>]) -> Vec<&'a Ranging> {
    let chosen =
        |stage: &Stage<'a>| if let StageKind::Choose(binders) = stage.kind { &binders.variables[..] } else { &[] };
    stages.iter().flat_map(chosen).collect()
}

/// For each of those variables, where it stands as it is in an expression after the stages, if it does.
/// `slots` is the length of the frame before them.
pub fn accesses(data: &Expressions, slots: usize, stages: &[Stage<'_>], expression: DataCode) -> Vec<Option<Access>> {
    // By slot: the variable whose value it has.
    let (mut frame, mut found): (Vec<Option<usize>>, Vec<Option<Access>>) = (vec![None; slots], Vec::new());
    let variable =
        |frame: &[Option<usize>], code| if let Datum::Slot(slot) = data.datum(code) { frame[*slot] } else { None };
    for stage in stages {
        match stage.kind {
            StageKind::Choose(binders) => {
                frame.extend((found.len()..).take(binders.variables.len()).map(Some));
                found.extend(binders.variables.iter().map(|_| None));
            }
            StageKind::Let(value) => frame.push(variable(&frame, value)),
            StageKind::Call(call) => {
                frame = call.arguments.iter().map(|&argument| variable(&frame, argument)).collect()
            }
            StageKind::Require(..) | StageKind::Sense(..) => {}
        }
    }
    let mut pending = vec![(expression, Access::new())];
    while let Some((code, access)) = pending.pop() {
        if let Datum::Build(constructor, fields) = data.datum(code) {
            let longer = |position| [&access[..], &[(*constructor as usize, position)]].concat();
            pending.extend(fields.iter().enumerate().map(|(position, &field)| (field, longer(position))));
        } else if let Some(variable) = variable(&frame, code) {
            found[variable] = Some(access);
        }
    }
    found
}

/// That part of the value, and whether it has one.
pub fn part<'a>(context: &mut Context<'a>, value: &Symbolic<'a>, access: &[(usize, usize)]) -> (Symbolic<'a>, Term) {
    let Some((&(constructor, position), rest)) = access.split_first() else { return (value.clone(), Term::TRUE) };
    let Some(case) = value.case(constructor) else { return (Symbolic::Nothing, Term::FALSE) };
    let (inner, exists) = deep(|| part(context, &case.fields[position], rest));
    (inner, context.logic.and([case.holds, exists]))
}

impl<'a> Passage<'a> {
    pub fn new(slots: Vec<Symbolic<'a>>, passes: Term) -> Passage<'a> {
        Passage { frame: Frame::new(slots, None), passes, check: Term::TRUE }
    }

    /// From a place, with these values for its parameters.
    pub fn leaving(place: &Place<'a>, values: &[Symbolic<'a>], passes: Term) -> Passage<'a> {
        let mut slots = vec![Symbolic::Nothing; place.slots];
        for (parameter, value) in place.parameters.iter().zip(values) {
            slots[parameter.slot] = value.clone();
        }
        Passage::new(slots, passes)
    }

    /// Evaluates something at the point that has been reached, unless it plainly cannot be.
    pub fn evaluate<T>(
        &mut self,
        context: &mut Context<'a>,
        work: impl FnOnce(&mut Context<'a>, &Frame<'a>, &mut Vec<Term>) -> Result<T>,
    ) -> Result<Option<T>> {
        if self.passes == Term::FALSE {
            return Ok(None);
        }
        let mut checks = Vec::new();
        let result = work(context, &self.frame, &mut checks)?;
        let checks = context.logic.and(checks);
        let check = context.logic.implies(self.passes, checks);
        self.check = context.logic.and([self.check, check]);
        Ok(Some(result))
    }

    pub fn value(&mut self, context: &mut Context<'a>, code: DataCode) -> Result<Symbolic<'a>> {
        let value = self.evaluate(context, |context, frame, checks| context.value(frame, code, checks))?;
        Ok(value.unwrap_or(Symbolic::Nothing))
    }

    pub fn require(&mut self, context: &mut Context<'a>, condition: Term) {
        self.passes = context.logic.and([self.passes, condition]);
    }

    /// `chosen` has a value for each of the stages' `variables`. If it ends plainly impassable, its frame means nothing.
    pub fn through(
        mut self,
        context: &mut Context<'a>,
        stages: &[Stage<'a>],
        chosen: &[Symbolic<'a>],
        sensor: Sensor,
    ) -> Result<Passage<'a>> {
        let mut chosen = chosen.iter();
        for stage in stages {
            match stage.kind {
                StageKind::Choose(binders) => {
                    for variable in &binders.variables {
                        self.choose(context, variable, chosen.next().ok_or(Rejection::IllSorted)?)?;
                    }
                }
                StageKind::Let(code) => {
                    let value = self.value(context, code)?;
                    self.frame.slots.push(value);
                }
                StageKind::Call(call) => {
                    let family = &context.program.declarations.definitions[call.family].1;
                    let arguments = self.evaluate(context, |context, frame, checks| {
                        context.arguments(frame, family, &call.arguments, checks)
                    })?;
                    self.frame.slots = arguments.unwrap_or_default();
                }
                StageKind::Require(code, truth) => {
                    let condition = self.value(context, code)?;
                    let condition = context.scalar(&condition, Sort::Bool)?;
                    self.require(context, condition.negated_if(!truth));
                }
                StageKind::Sense(code, is_up) => {
                    let ((radio, own), other) = (sensor.ok_or(Rejection::IllSorted)?, self.value(context, code)?);
                    let other = context.scalar(&other, Sort::Loc)?;
                    let link = radio.is_up(context, own, other);
                    self.require(context, link.negated_if(!is_up));
                }
            }
        }
        Ok(self)
    }

    fn choose(&mut self, context: &mut Context<'a>, variable: &Ranging, value: &Symbolic<'a>) -> Result<()> {
        let is_in_domain = match &variable.domain {
            Domain::Sort(sort) => context.within(value, sort)?,
            Domain::Collection { collection, .. } => {
                let collection = self.value(context, *collection)?;
                context.lookup(&collection, value)?.0
            }
        };
        self.require(context, is_in_domain);
        self.frame.slots.push(value.clone());
        Ok(())
    }

    /// The node that results, with its place as the constructor and the parameters as the fields.
    pub fn arrive(
        &mut self,
        context: &mut Context<'a>,
        arrivals: &[Arrival<'a>],
        places: &[Place<'a>],
    ) -> Result<Symbolic<'a>> {
        let node = self.evaluate(context, |context, frame, checks| {
            let mut node = Symbolic::Nothing;
            for arrival in arrivals {
                let way = Passage::new(frame.slots.clone(), Term::TRUE).through(context, &arrival.stages, &[], None)?;
                checks.push(way.check);
                if way.passes != Term::FALSE {
                    let values = places[arrival.place].parameters.iter().map(|own| way.frame.slots[own.slot].clone());
                    node = context.choose(way.passes, &Symbolic::built(arrival.place, values.collect()), &node)?;
                }
            }
            Ok(node)
        })?;
        Ok(node.unwrap_or(Symbolic::Nothing))
    }
}
