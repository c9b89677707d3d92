//! The places that nodes can reach, and the paths from each.

use super::{Action, Arrival, Control, Parameter, Path, Place, Stage, StageKind};
use crate::support::diagnostic::Diagnostic;
use crate::support::limits::{LINEAR_PATHS, LINEAR_STAGES};
use crate::support::stack::deep;
use crate::support::stop::{Exhausted, Rejection, Result, Stop};
use crate::support::wording::grouped;
use crate::trusted::term::{FxIndexSet, Op};
use crate::trusted::theory::Program;
use crate::trusted::theory::code::{Call, Template, TermCode};

/// Goes through the code depth first.
pub struct Walker<'a> {
    pub program: &'a Program,
    /// Those that lead to the term in hand.
    pub stages: Vec<Stage<'a>>,
    /// The places found so far.
    controls: FxIndexSet<Control>,
    ends: usize,
}

impl<'a> Walker<'a> {
    pub fn new(program: &'a Program) -> Walker<'a> {
        Walker { program, stages: Vec::new(), controls: FxIndexSet::default(), ends: 0 }
    }

    /// Runs `inside` after one more stage.
    pub fn after(
        &mut self,
        term: TermCode,
        kind: StageKind<'a>,
        inside: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if self.stages.len() == LINEAR_STAGES {
            let message = format!("more than {} conditions, calls and binders lead here", grouped(LINEAR_STAGES));
            return Err(self.too_large(message, term));
        }
        self.stages.push(Stage { term, kind });
        let result = deep(|| inside(self));
        self.stages.pop();
        result
    }

    /// The stages of a way that ends at this term.
    pub fn end(&mut self, term: TermCode) -> Result<Vec<Stage<'a>>> {
        self.ends += 1;
        if self.ends > LINEAR_PATHS {
            let message = format!("there are more than {} ways through the code", grouped(LINEAR_PATHS));
            return Err(self.too_large(message, term));
        }
        Ok(self.stages.clone())
    }

    fn too_large(&self, message: String, term: TermCode) -> Stop {
        Stop::Limit(
            Box::new(Diagnostic::error(message).at(self.program.span(term), "the limit is passed here")),
            Exhausted::Other,
        )
    }

    /// The body of a call that is behind no prefix.
    pub fn body(&self, term: TermCode, call: &Call) -> Result<TermCode> {
        if self.program.code.cycles[call.family].is_none() {
            return Ok(self.program.code.bodies[call.family]);
        }
        let name = &self.program.declarations.definitions[call.family].1.name;
        let error =
            Diagnostic::error(format!("`{name}` calls itself before any prefix, so it has no fixed set of summands"));
        let note = "a `sum` over a collection, or a function that calls itself, can often do the same work";
        Err(error.at(self.program.span(term), "it is called here").note(note).into())
    }

    /// The ways from a process that a node has just become to its places.
    pub fn arrivals(&mut self, term: TermCode) -> Result<Vec<Arrival<'a>>> {
        let (before, mut arrivals) = (std::mem::take(&mut self.stages), Vec::new());
        self.arrive(term, &mut arrivals)?;
        self.stages = before;
        Ok(arrivals)
    }

    fn arrive(&mut self, term: TermCode, arrivals: &mut Vec<Arrival<'a>>) -> Result<()> {
        let mut reach = |walker: &mut Self, control: Control| {
            arrivals.push(Arrival { stages: walker.end(term)?, place: walker.controls.insert_full(control).0 });
            Ok(())
        };
        match &self.program.code.entry(term).template {
            Template::Plain(Op::Zero | Op::Sum, none) if none.is_empty() => reach(self, Control::Stopped),
            Template::Plain(Op::Sum, only) if only.len() == 1 => self.arrive(only[0], arrivals),
            Template::Name(call) => {
                self.after(term, StageKind::Call(call), |walker| reach(walker, Control::Process(call.family)))
            }
            &Template::Let(value, body) => {
                self.after(term, StageKind::Let(value), |walker| walker.arrive(body, arrivals))
            }
            &Template::If(condition, [yes, no]) => {
                self.after(term, StageKind::Require(condition, true), |walker| walker.arrive(yes, arrivals))?;
                self.after(term, StageKind::Require(condition, false), |walker| walker.arrive(no, arrivals))
            }
            _ => reach(self, Control::Inside(term)),
        }
    }

    /// All that the arrivals so far lead to.
    pub fn places(mut self) -> Result<Vec<Place<'a>>> {
        let mut places = Vec::new();
        while let Some(&control) = self.controls.get_index(places.len()) {
            places.push(self.place(control)?);
        }
        Ok(places)
    }

    fn place(&mut self, control: Control) -> Result<Place<'a>> {
        let code = &self.program.code;
        let mut place = Place { control, parameters: Vec::new(), slots: 0, paths: Vec::new(), dead_ends: Vec::new() };
        let (term, kept) = match control {
            Control::Stopped => return Ok(place),
            Control::Process(family) => (code.bodies[family], (0..code.slots_in_scope(code.bodies[family])).collect()),
            Control::Inside(term) if code.slots_in_scope(term) == 0 => (term, Vec::new()),
            Control::Inside(term) => (term, code.free_slots(term)),
        };
        place.slots = code.slots_in_scope(term);
        for variable in code.scope(term).filter(|variable| kept.contains(&variable.slot)) {
            let sort = variable.sort.clone().ok_or(Rejection::IllSorted)?;
            place.parameters.push(Parameter { name: variable.name.clone(), sort, slot: variable.slot });
        }
        place.parameters.reverse();
        self.walk(term, &mut place)?;
        Ok(place)
    }

    fn walk(&mut self, term: TermCode, place: &mut Place<'a>) -> Result<()> {
        let mut go_on = |walker: &mut Self, kind: StageKind<'a>, next: TermCode| {
            walker.after(term, kind, |walker| walker.walk(next, place))
        };
        let (action, next) = match &self.program.code.entry(term).template {
            Template::Plain(Op::Zero, _) => return self.end(term).map(|stages| place.dead_ends.push(stages)),
            Template::Plain(Op::Sum, summands) => {
                return summands.iter().try_for_each(|&summand| deep(|| self.walk(summand, place)));
            }
            Template::Name(call) => {
                let body = self.body(term, call)?;
                return go_on(self, StageKind::Call(call), body);
            }
            Template::Sum(binders, body) => return go_on(self, StageKind::Choose(binders), *body),
            &Template::Let(value, body) => return go_on(self, StageKind::Let(value), body),
            &Template::If(condition, [yes, no]) => {
                go_on(self, StageKind::Require(condition, true), yes)?;
                return go_on(self, StageKind::Require(condition, false), no);
            }
            &Template::Sense(address, [up, down]) => {
                go_on(self, StageKind::Sense(address, true), up)?;
                return go_on(self, StageKind::Sense(address, false), down);
            }
            Template::Do(call, next) => (call.as_ref().map_or(Action::Tau, Action::Internal), *next),
            &Template::Send(message, next) => (Action::Send(message), next),
            &Template::Receive(message, next) => (Action::Receive(message), next),
            _ => return Err(Rejection::IllSorted.into()),
        };
        place.paths.push(Path { stages: self.stages.clone(), term, action, next: self.arrivals(next)? });
        Ok(())
    }
}
