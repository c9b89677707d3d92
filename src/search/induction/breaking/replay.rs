//! Taking the step from a proposed state on the operational rules.

use super::{BreakingState, way};
use crate::search::induction::invariant::{any_step, body, script_error};
use crate::search::induction::small;
use crate::search::story::Storyteller;
use crate::search::witness::{Conclusion, Hop, Ranks, Run, Witness};
use crate::support::diagnostic::Span;
use crate::support::stop::{Rejection, Result, require};
use crate::trusted::induction::{Demand, Obligations, Occasion};
use crate::trusted::linear::Control;
use crate::trusted::property::Model;
use crate::trusted::term::{Action, Address, Instance, Link, Op, State, Term, Value};
use crate::trusted::theory::code::Template;
use crate::trusted::theory::data_code::{DataCode, Datum};
use crate::trusted::theory::{Lemma, Theory};
use crate::trusted::topology::Topology;
use std::sync::Arc;

type Point = (State, Topology);

struct Replayer<'a> {
    model: &'a mut Model,
    theory: &'a Theory,
    lemma: &'a Lemma,
    state: &'a BreakingState,
}

/// `own` is the theory of the obligations, and the model has the state's addresses and parameters.
/// It fails unless the state meets the hypotheses, has the step, and ends where the demand is not met.
pub fn replayed(own: &Theory, obligations: &Obligations, model: &mut Model, state: &BreakingState) -> Result<Witness> {
    let (subject, obligation) = (model.subject().clone(), &obligations.list()[state.obligation]);
    let mut replayer = Replayer { model, theory: &subject.theory, lemma: subject.lemma(), state };
    let demanded = match obligation.demand {
        Demand::Soundness => None,
        Demand::Conjunct(index) => {
            let conjunct = &obligations.conjuncts()[index];
            let values = if conjunct.prop.is_some() { &[] } else { &state.parameters[..] };
            Some((replayer.part_at(own.program.code.data.span(conjunct.code))?, values))
        }
    };
    let (run, conclusion) = replayer.breach(&obligations.occasions()[obligation.occasion], demanded)?;
    run.replayed(model, conclusion)
}

fn topology(links: &[(Address, Address)]) -> Topology {
    Topology::new(links.iter().map(|&(from, to)| Link { from, to }).collect())
}

impl Replayer<'_> {
    /// Expressions have other numbers on more addresses, but the same places.
    fn part_at(&self, span: Span) -> Result<DataCode> {
        let code = &self.theory.program.code;
        let parts = code.expressions_reached(&[], Some(body(self.theory, self.lemma)?));
        Ok(parts.into_iter().find(|&part| code.data.span(part) == span).ok_or(Rejection::WitnessFails)?)
    }

    fn breach(&mut self, occasion: &Occasion, demanded: Option<(DataCode, &[Value])>) -> Result<(Run, Conclusion)> {
        let start = if matches!(occasion, Occasion::Start) { 0 } else { self.proposed()? };
        let before = (start, topology(&self.state.links));
        let run = |hops: Vec<Hop>| Run { start, topology: before.1.clone(), hops };
        if !matches!(occasion, Occasion::Start) {
            let invariant = (body(self.theory, self.lemma)?, &self.state.parameters[..]);
            require(
                Conclusion::of_invariant(self.model, invariant, &before, Ranks::MustRise)?.is_none(),
                Rejection::WitnessFails,
            )?;
            require(self.meets_cited(&before)?, Rejection::WitnessFails)?;
        }
        let runs: Vec<Run> = match occasion {
            Occasion::Citation(_) => Vec::new(),
            Occasion::Start => vec![run(Vec::new())],
            Occasion::Move => vec![run(vec![Hop::To(topology(&self.state.moved_links))])],
            Occasion::Path { .. } => match self.steps(occasion, &before) {
                Ok(steps) => steps.into_iter().map(|step| run(vec![step])).collect(),
                Err(stop) if demanded.is_none() => {
                    return Ok((run(Vec::new()), Conclusion::of_error(&script_error(stop)?)));
                }
                Err(stop) => return Err(stop),
            },
        };
        for run in runs {
            let after = run.end();
            let flaw = match demanded {
                None => self.model.require_evaluable(after.0).map(|()| None),
                Some(_) if self.meets_cited(&after) != Ok(true) => continue,
                Some(conjunct) => Conclusion::of_invariant(self.model, conjunct, &after, Ranks::MustRise),
            };
            match flaw {
                Ok(None) => {}
                Ok(Some(conclusion)) => return Ok((run, conclusion)),
                Err(stop) => return Ok((run, Conclusion::of_error(&script_error(stop)?))),
            }
        }
        Err(Rejection::WitnessFails.into())
    }

    /// The first state, with the proposed process at each node.
    fn proposed(&mut self) -> Result<State> {
        let states = self.model.graph().states();
        let (skeleton, mut parts) = (states.skeleton.clone(), states.parts(0).to_vec());
        let (program, terms) = (&self.theory.program, &mut self.model.terms);
        for part in &mut parts {
            let Op::Deploy(address) = terms.op(*part) else { continue };
            let (control, values) = self.state.nodes[address.0 as usize].as_ref().ok_or(Rejection::WitnessFails)?;
            let process = match *control {
                Control::Stopped => Term::ZERO,
                Control::Inside(code) => program.term(terms, code, &way::frame(program, *control, values))?,
                Control::Process(family) => {
                    let name = terms.signature.name(Instance { family, arguments: values.clone().into() });
                    terms.make(Op::Name(name), &[])
                }
            };
            *part = terms.make(Op::Deploy(address), &[process]);
        }
        let term = skeleton.build(terms, &parts);
        Ok(self.model.state_of(term).ok_or(Rejection::WitnessFails)?)
    }

    /// Those in which the actor goes the occasion's way, with fewest receivers first.
    fn steps(&mut self, occasion: &Occasion, (state, topology): &Point) -> Result<Vec<Hop>> {
        let (any, point, mut edges) = (any_step(self.model)?, self.model.space().only(topology)?, Vec::new());
        self.model.each_step(&any, *state, &point, |edge, _| {
            edges.push(edge);
            Ok(())
        })?;
        let program = Arc::clone(&self.theory.program);
        let prefixes = way::prefixes(&program, &mut self.model.terms, self.lemma, self.state, occasion)?;
        let (source, mut storyteller, mut steps) = (self.model.term(*state), Storyteller::default(), Vec::new());
        for edge in edges {
            let (target, parts) = (self.model.term(edge.1), self.model.graph().states().parts(edge.1).to_vec());
            let terms = &mut self.model.terms;
            let story = storyteller.tell(terms, source, (edge.0, target), topology)?;
            let is_taken = |&prefix: &Term| {
                let has_action = match (terms.op(prefix), story.origin) {
                    (Op::Send(message), Action::Send(sent, _)) => message == sent,
                    (Op::Do(action), Action::Internal(done)) => action == done,
                    (op, action) => op == Op::Silent && action == Action::Tau,
                };
                let has_arrived = |&part: &Term| {
                    terms.op(part) == Op::Deploy(self.state.actor) && terms.children(part) == terms.children(prefix)
                };
                has_action && parts.iter().any(has_arrived)
            };
            if story.actor == Some(self.state.actor) && prefixes.iter().any(is_taken) {
                steps.push((story.receivers.count_ones(), Hop::Step(*state, edge)));
            }
        }
        steps.sort_by_key(|step| step.0);
        Ok(steps.into_iter().map(|step| step.1).collect())
    }

    fn meets_cited(&mut self, point: &Point) -> Result<bool> {
        for cited in self.lemma.cited().into_iter().map(|index| &self.theory.lemmas[index]) {
            let ranks = if cited.is_by_induction() { Ranks::MustRise } else { Ranks::Ignored };
            for values in self.instances_of(cited)? {
                if Conclusion::of_invariant(self.model, (body(self.theory, cited)?, &values), point, ranks)?.is_some() {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// The values that make a cited lemma's term the claim's. A variable that the term leaves open gets small ones.
    fn instances_of(&mut self, cited: &Lemma) -> Result<Vec<Vec<Value>>> {
        let (program, terms) = (&self.theory.program, &mut self.model.terms);
        let mut known: Vec<Option<Value>> = vec![None; cited.parameters.len()];
        let own = program.term(terms, self.lemma.sides[0], &self.state.parameters)?;
        if let (Template::Name(call), Op::Name(name)) = (&program.code.entry(cited.sides[0]).template, terms.op(own)) {
            for (&argument, value) in call.arguments.iter().zip(terms.signature.name_instance(name).arguments.iter()) {
                if let Datum::Slot(slot) = *program.code.data.datum(argument) {
                    known[slot] = Some(value.clone());
                }
            }
        } else {
            for slot in program.code.free_slots(cited.sides[0]) {
                let same = self.lemma.parameters.iter().position(|own| own.0 == cited.parameters[slot].0);
                known[slot] = same.map(|index| self.state.parameters[index].clone());
            }
        }
        let open = cited.parameters.iter().zip(&known).filter(|(_, value)| value.is_none());
        let sorts: Vec<_> = open.map(|((_, sort), _)| sort).collect();
        let filled = |choice: Vec<Value>| {
            let mut choice = choice.into_iter();
            known.iter().filter_map(|value| value.clone().or_else(|| choice.next())).collect()
        };
        Ok(small::choices(&program.declarations, &sorts).into_iter().map(filled).collect())
    }
}
