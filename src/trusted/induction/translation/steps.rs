//! The steps from a state: one node takes a path, and if it sends, the others that can receive do.

use super::context::Context;
use super::layout::Layout;
use super::nodes::State;
use super::passage::{Access, Passage, accesses, part, variables};
use super::topology::Radio;
use super::value::Symbolic;
use crate::support::stop::Result;
use crate::trusted::induction::logic::{Declaration, Sort, Symbol, Term};
use crate::trusted::linear::{Action, Path, Place, Stage, StageKind};
use crate::trusted::theory::data_code::{DataCode, Ranging};
use std::rc::Rc;

#[derive(Clone)]
pub struct Stepper<'a> {
    pub places: &'a [Place<'a>],
    pub before: State<'a>,
    pub radio: Radio,
    /// The address of the node that acts.
    pub actor: Term,
}

pub struct Step<'a> {
    /// What holds of the unknowns that the step adds, whether it is possible or not.
    pub given: Term,
    pub is_possible: Term,
    /// No error is met on the way to the step, nor in it.
    pub check: Term,
    /// `None` for a way that gives no step of its own.
    pub after: Option<State<'a>>,
}

/// A path that receives, in one step.
struct Reception<'a> {
    place: usize,
    path: &'a Path<'a>,
    message: DataCode,
    sources: Vec<Source<'a>>,
    /// Whether a node takes it although a later one is open to it.
    is_preferred: Symbol,
}

/// Where a variable of a receiving path gets its value.
enum Source<'a> {
    Message(Access),
    /// Each node chooses.
    Node(&'a Ranging, Layout),
}

struct Broadcast<'a> {
    stepper: Stepper<'a>,
    message: Symbolic<'a>,
    receptions: Vec<Reception<'a>>,
}

/// The logic has no `?`, so it cannot choose for a variable that ranges over values with one.
fn require_known_addresses<'a>(context: &Context<'a>, chosen: impl IntoIterator<Item = &'a Ranging>) -> Result<()> {
    for variable in chosen {
        if let Some(sort) = variable.listed_sort() {
            context.require_known_addresses(sort, variable.span)?;
        }
    }
    Ok(())
}

impl<'a> Stepper<'a> {
    /// The way of the actor through the stages, with any values for their variables.
    fn walk(&self, context: &mut Context<'a>, place: usize, stages: &[Stage<'a>]) -> Result<Passage<'a>> {
        let mut chosen = Vec::new();
        for variable in variables(stages) {
            let layout = context.layout(&variable.name, variable.sort(), &[], variable.span)?;
            chosen.push(context.stored(&layout, &[])?);
        }
        self.leaving(context, place, self.actor)?.through(context, stages, &chosen, Some((self.radio, self.actor)))
    }

    fn leaving(&self, context: &mut Context<'a>, place: usize, address: Term) -> Result<Passage<'a>> {
        let node = (self.before)(context, address)?;
        let values = node.case(place).map_or(&[][..], |case| &case.fields);
        Ok(Passage::leaving(&self.places[place], values, node.is(place)))
    }

    pub fn dead_end(&self, context: &mut Context<'a>, place: usize, stages: &[Stage<'a>]) -> Result<Step<'a>> {
        // Where a path goes the same way, the checks are made there.
        let paths = &self.places[place].paths;
        let shared =
            |path: &Path<'a>| path.stages.iter().zip(stages).take_while(|(own, other)| own.term == other.term).count();
        let is_covered = paths.iter().any(|path| shared(path) == stages.len());
        let mut check = Term::TRUE;
        if !is_covered {
            require_known_addresses(context, variables(stages))?;
            check = self.walk(context, place, stages)?.check;
        }
        Ok(Step { given: Term::TRUE, is_possible: Term::FALSE, check, after: None })
    }

    pub fn step(&self, context: &mut Context<'a>, place: usize, path: &'a Path<'a>) -> Result<Step<'a>> {
        if let Action::Receive(message) = path.action {
            let check = self.check_waiting(context, place, path, message)?;
            return Ok(Step { given: Term::TRUE, is_possible: Term::FALSE, check, after: None });
        }
        require_known_addresses(context, variables(&path.stages))?;
        let mut passage = self.walk(context, place, &path.stages)?;
        let (mut others, mut given) = (Rc::clone(&self.before), Term::TRUE);
        if let Action::Internal(call) = path.action {
            let family = &context.program.declarations.actions[call.family];
            passage.evaluate(context, |context, frame, checks| {
                context.arguments(frame, family, &call.arguments, checks)
            })?;
        } else if let Action::Send(message) = path.action {
            let message = passage.value(context, message)?;
            let broadcast = Broadcast::new(context, self, message)?;
            given = broadcast.chooses_well(context)?;
            passage.evaluate(context, |context, _, checks| broadcast.check(context).map(|check| checks.push(check)))?;
            others = Rc::new(move |context, address| broadcast.after(context, address));
        }
        let (actor, next) = (self.actor, passage.arrive(context, &path.next, self.places)?);
        let after = move |context: &mut Context<'a>, address| {
            let (is_actor, other) = (context.same(address, actor)?, others(context, address)?);
            context.choose(is_actor, &next, &other)
        };
        Ok(Step { given, is_possible: passage.passes, check: passage.check, after: Some(Rc::new(after)) })
    }

    /// What a receiving path evaluates although no message comes. That is all before its prefix, unless its variables
    /// are its own and all stand in the message: a node is then asked only about the messages that are sent.
    fn check_waiting(
        &self,
        context: &mut Context<'a>,
        place: usize,
        path: &Path<'a>,
        message: DataCode,
    ) -> Result<Term> {
        let own = &self.places[place];
        let first_choice = path.stages.iter().position(|stage| matches!(stage.kind, StageKind::Choose(_)));
        let found = accesses(&context.program.code.data, own.slots, &path.stages, message);
        let is_found = found.iter().all(Option::is_some);
        let are_sorts = variables(&path.stages).iter().all(|variable| variable.listed_sort().is_some());
        let mut sums = path.stages.iter().filter(|stage| matches!(stage.kind, StageKind::Choose(_)));
        let are_deferred = sums.all(|sum| context.program.has_plan(sum.term));
        if let Some(choice) = first_choice.filter(|_| is_found && are_sorts && are_deferred) {
            let passes_it = |other: &&Path<'a>| other.stages.iter().any(|stage| stage.term == path.stages[choice].term);
            if own.paths.iter().filter(passes_it).count() == 1 {
                return Ok(self.walk(context, place, &path.stages[..choice])?.check);
            }
        }
        let mut found = found.iter();
        for stage in &path.stages {
            let StageKind::Choose(binders) = stage.kind else { continue };
            let has_plan = context.program.has_plan(stage.term);
            for (variable, access) in binders.variables.iter().zip(&mut found) {
                if !has_plan || access.is_none() {
                    require_known_addresses(context, [variable])?;
                }
            }
        }
        let mut passage = self.walk(context, place, &path.stages)?;
        passage.value(context, message)?;
        Ok(passage.check)
    }
}

impl<'a> Broadcast<'a> {
    fn new(context: &mut Context<'a>, stepper: &Stepper<'a>, message: Symbolic<'a>) -> Result<Broadcast<'a>> {
        let mut receptions = Vec::new();
        for (index, place) in stepper.places.iter().enumerate() {
            for path in &place.paths {
                let Action::Receive(message) = path.action else { continue };
                let found = accesses(&context.program.code.data, place.slots, &path.stages, message);
                let mut sources = Vec::new();
                for (variable, access) in variables(&path.stages).into_iter().zip(found) {
                    if let Some(access) = access {
                        sources.push(Source::Message(access));
                        continue;
                    }
                    require_known_addresses(context, [variable])?;
                    let layout = context.layout(&variable.name, variable.sort(), &[Sort::Loc], variable.span)?;
                    sources.push(Source::Node(variable, layout));
                }
                let is_preferred = context.logic.declare(Declaration::new("prefers", &[Sort::Loc], Sort::Bool));
                receptions.push(Reception { place: index, path, message, sources, is_preferred });
            }
        }
        Ok(Broadcast { stepper: stepper.clone(), message, receptions })
    }

    /// It passes if the node can take the reception, with these values for the variables that it chooses.
    /// Without them, it has the values that it does choose.
    fn hearing(
        &self,
        context: &mut Context<'a>,
        reception: &Reception<'a>,
        address: Term,
        values: &[Symbolic<'a>],
    ) -> Result<Passage<'a>> {
        let Stepper { radio, actor, .. } = self.stepper;
        let mut passage = self.stepper.leaving(context, reception.place, address)?;
        for condition in [!context.same(address, actor)?, radio.is_up(context, actor, address)] {
            passage.require(context, condition);
        }
        let (mut chosen, mut values) = (Vec::new(), values.iter());
        for source in &reception.sources {
            chosen.push(match source {
                Source::Node(_, layout) => match values.next() {
                    Some(value) => value.clone(),
                    None => context.stored(layout, &[address])?,
                },
                Source::Message(access) => {
                    let (value, exists) = part(context, &self.message, access);
                    passage.require(context, exists);
                    value
                }
            });
        }
        let mut passage = passage.through(context, &reception.path.stages, &chosen, Some((radio, address)))?;
        let awaited = passage.value(context, reception.message)?;
        let is_awaited = context.equal(&awaited, &self.message)?;
        passage.require(context, is_awaited);
        Ok(passage)
    }

    /// If some values let a node take a reception, so do those that it chooses.
    fn chooses_well(&self, context: &mut Context<'a>) -> Result<Term> {
        let mut facts = Vec::new();
        for reception in &self.receptions {
            let chosen =
                |source: &Source<'a>| if let Source::Node(variable, _) = source { Some(*variable) } else { None };
            let variables: Vec<&Ranging> = reception.sources.iter().filter_map(chosen).collect();
            let Some(first) = variables.first() else { continue };
            let sorts: Vec<_> = variables.iter().map(|variable| variable.sort()).collect();
            facts.extend(context.forall(Sort::Loc, |context, address| {
                let [is_never_open, _] = context.every_tuple(&sorts, first.span, &[], &mut |context, values| {
                    Ok([!self.hearing(context, reception, address, values)?.passes, Term::TRUE])
                })?;
                let is_open = self.hearing(context, reception, address, &[])?.passes;
                Ok([context.logic.or([is_never_open, is_open])])
            })?);
        }
        Ok(context.logic.and(facts))
    }

    fn check(&self, context: &mut Context<'a>) -> Result<Term> {
        let mut checks = Vec::new();
        for reception in &self.receptions {
            checks.extend(context.forall(Sort::Loc, |context, address| {
                let mut passage = self.hearing(context, reception, address, &[])?;
                passage.arrive(context, &reception.path.next, self.stepper.places)?;
                Ok([passage.check])
            })?);
        }
        Ok(context.logic.and(checks))
    }

    /// A node takes any one reception that is open to it, and stays as it is only if there is none.
    fn after(&self, context: &mut Context<'a>, address: Term) -> Result<Symbolic<'a>> {
        let (mut node, mut has_later) = ((self.stepper.before)(context, address)?, Term::FALSE);
        for reception in self.receptions.iter().rev() {
            let mut passage = self.hearing(context, reception, address, &[])?;
            let next = passage.arrive(context, &reception.path.next, self.stepper.places)?;
            let is_preferred = context.logic.apply(reception.is_preferred, &[address]);
            let wins = context.logic.implies(has_later, is_preferred);
            let is_taken = context.logic.and([passage.passes, wins]);
            node = context.choose(is_taken, &next, &node)?;
            has_later = context.logic.or([has_later, passage.passes]);
        }
        Ok(node)
    }
}
