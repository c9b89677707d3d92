//! The trusted summands, read as their documentation says, give the steps that the stepper gives.

use super::protocols::Protocols;
use crate::seeded_tests::open;
use crate::support::stop::{Result, Stop};
use crate::trusted::linear::{self, Arrival, Control, Effect, Network, Stage, StageKind};
use crate::trusted::semantics::Semantics;
use crate::trusted::semantics::skeleton::Skeleton;
use crate::trusted::term::{
    Action, Address, FxIndexSet, Instance, Literal, Op, Query, Shape, Sort, Step, Term, Terms, Value,
};
use crate::trusted::theory::Program;
use crate::trusted::theory::data_code::Domain;
use crate::trusted::theory::machine::{Machine, Memory};
use std::collections::BTreeSet;

const STATES_OF_ONE_PROTOCOL: usize = 25;

/// A node's address, its place, and its frame.
type State = (Address, usize, Vec<Value>);

/// A way through some stages, with the addresses that it senses.
#[derive(Clone, Default)]
struct Way {
    frame: Vec<Value>,
    sensed: Vec<(Address, bool)>,
}

struct Reading<'a> {
    program: &'a Program,
    network: &'a Network<'a>,
}

impl Reading<'_> {
    fn evaluate<T>(&self, frame: &[Value], job: impl FnOnce(&mut Machine<'_>) -> Result<T>) -> Result<T> {
        let mut memory = Memory { slots: frame.to_vec(), ..Memory::default() };
        job(&mut Machine::new(&self.program.code.data, &self.program.declarations, &mut memory))
    }

    /// Only receives range over a sort without a bound, and no larger number is asked about.
    fn values(&self, sort: &Sort) -> Vec<Value> {
        let declarations = &self.program.declarations;
        let built_by = |own: u32| match &declarations.constructors[own as usize].parameters[..] {
            [only] if only.is_endless() => self.values(only).into_iter().map(|n| Value::built(own, vec![n])).collect(),
            _ => declarations.built_by(own, false),
        };
        match &*sort.shape {
            Shape::Nat => (0..3).map(Value::Int).collect(),
            Shape::Constructors(own) => own.clone().flat_map(built_by).collect(),
            _ => declarations.values(sort),
        }
    }

    fn ways(&self, stages: &[Stage<'_>], frame: &[Value]) -> Result<Vec<Way>> {
        let mut ways = vec![Way { frame: frame.to_vec(), sensed: Vec::new() }];
        for stage in stages {
            ways = ways.into_iter().map(|way| self.pass(stage, way)).collect::<Result<Vec<_>>>()?.concat();
        }
        Ok(ways)
    }

    fn pass(&self, stage: &Stage<'_>, mut way: Way) -> Result<Vec<Way>> {
        match stage.kind {
            StageKind::Choose(binders) => {
                let mut ways = vec![way];
                for variable in &binders.variables {
                    for way in std::mem::take(&mut ways) {
                        let values = match variable.domain {
                            Domain::Sort(ref sort) => self.values(sort),
                            Domain::Collection { collection, .. } => {
                                self.evaluate(&way.frame, |machine| machine.value(collection))?.members()
                            }
                        };
                        let with = |value| Way { frame: [&way.frame[..], &[value]].concat(), ..way.clone() };
                        ways.extend(values.into_iter().map(with));
                    }
                }
                return Ok(ways);
            }
            StageKind::Let(value) => way.frame.push(self.evaluate(&way.frame, |machine| machine.value(value))?),
            StageKind::Call(call) => {
                let family = &self.program.declarations.definitions[call.family].1;
                way.frame = self.evaluate(&way.frame, |machine| machine.arguments(family, &call.arguments))?;
            }
            StageKind::Require(condition, wanted) => {
                if self.evaluate(&way.frame, |machine| machine.holds(condition))? != wanted {
                    return Ok(Vec::new());
                }
            }
            StageKind::Sense(address, up) => {
                way.sensed.push((self.evaluate(&way.frame, |machine| machine.address(address))?, up));
            }
        }
        Ok(vec![way])
    }

    fn arrive(&self, address: Address, arrivals: &[Arrival<'_>], frame: &[Value]) -> Result<State> {
        let mut states = Vec::new();
        for arrival in arrivals {
            let place = &self.network.places[arrival.place];
            for way in self.ways(&arrival.stages, frame)? {
                let mut kept = vec![Value::Int(-99); place.slots];
                for parameter in &place.parameters {
                    assert!(parameter.sort.contains(&way.frame[parameter.slot]));
                    kept[parameter.slot] = way.frame[parameter.slot].clone();
                }
                states.push((address, arrival.place, kept));
            }
        }
        assert_eq!(states.len(), 1, "one arrival applies");
        Ok(states.remove(0))
    }

    fn start(&self) -> Result<Vec<State>> {
        let mut states = Vec::new();
        for group in &self.network.groups {
            for Way { frame, .. } in self.ways(&group.stages, &[])? {
                let address = self.evaluate(&frame, |machine| machine.address(group.address))?;
                states.push(self.arrive(address, &group.start, &frame)?);
            }
        }
        Ok(states)
    }

    fn term(&self, terms: &mut Terms, (address, place, frame): &State) -> Result<Term> {
        let process = match self.network.places[*place].control {
            Control::Stopped => Term::ZERO,
            Control::Inside(term) => self.program.term(terms, term, frame)?,
            Control::Process(family) => {
                let name = terms.signature.name(Instance { family, arguments: frame[..].into() });
                terms.make(Op::Name(name), &[])
            }
        };
        Ok(terms.make(Op::Deploy(*address), &[process]))
    }

    fn steps(&self, terms: &mut Terms, (address, place, frame): &State) -> Result<Vec<(Step, State)>> {
        let (place, mut steps) = (&self.network.places[*place], Vec::new());
        for dead_end in &place.dead_ends {
            self.ways(dead_end, frame)?;
        }
        for path in &place.paths {
            for Way { frame, sensed } in self.ways(&path.stages, frame)? {
                let mut links: Vec<Literal> = sensed.iter().map(|&(to, up)| Literal::new(*address, to, up)).collect();
                let mut message = |code| {
                    self.evaluate(&frame, |machine| machine.value(code))
                        .map(|own| terms.signature.message_of(own).unwrap())
                };
                let action = match path.action {
                    linear::Action::Tau => Action::Tau,
                    linear::Action::Send(code) => Action::Send(message(code)?, *address),
                    linear::Action::Receive(code) => {
                        links.push(Literal::new(Address::UNKNOWN, *address, true));
                        Action::Receive(message(code)?)
                    }
                    linear::Action::Internal(call) => {
                        let family = &self.program.declarations.actions[call.family];
                        let arguments =
                            self.evaluate(&frame, |machine| machine.arguments(family, &call.arguments))?.into();
                        Action::Internal(terms.signature.internal(Instance { family: call.family, arguments }))
                    }
                };
                let next = self.arrive(*address, &path.next, &frame)?;
                if let Some(links) = terms.labels.constraint(links) {
                    steps.push(((terms.labels.label(links, action), self.term(terms, &next)?), next));
                }
            }
        }
        Ok(steps)
    }

    /// The wrappers are the operators around the term, and the groups give the nodes inside.
    fn check_shape(&self, terms: &mut Terms, mut term: Term, start: &[Term]) {
        for wrapper in &self.network.wrappers {
            let set = match (terms.op(term), wrapper.effect) {
                (Op::Encap(set), Effect::Encap) | (Op::Abstract(set), Effect::Abstract) => set,
                (other, _) => panic!("no such wrapper: {other:?}"),
            };
            if let ([only], [way]) = (wrapper.items, &self.ways(&wrapper.stages, &[]).unwrap()[..]) {
                assert_eq!(self.program.selection(terms, only, &way.frame).unwrap(), set);
            }
            term = terms.child(term, 0);
        }
        let mut parts = Skeleton::of(terms, term).1;
        // A `par` with nothing left is the idle network.
        parts.retain(|&part| matches!(terms.op(part), Op::Deploy(_)));
        assert_eq!(parts, start);
    }
}

/// How many steps were compared, and how many states had an error.
fn compare(script: &str) -> Result<(usize, usize)> {
    let mut prover = open(script, Some("Whole"));
    let (program, terms) = (&*prover.theory.program, &mut prover.kernel.terms);
    let network = linear::network(program, prover.theory.subject.unwrap()).unwrap();
    let (reading, mut semantics) = (Reading { program, network: &network }, Semantics::default());
    let start = reading.start()?;
    let nodes = start.iter().map(|state| reading.term(terms, state)).collect::<Result<Vec<Term>>>()?;
    let root = program.term(terms, prover.theory.subject.unwrap(), &[]).unwrap();
    let opened = terms.opened(root, &mut Default::default()).unwrap();
    reading.check_shape(terms, opened, &nodes);

    let messages = reading.values(program.declarations.sort_built_by(0).unwrap());
    let receives = messages.into_iter().map(|message| Query::Receive(terms.signature.message_of(message).unwrap()));
    let queries: Vec<Query> = receives.chain([Query::Own]).collect();
    let (mut states, mut compared, mut faulty) = (FxIndexSet::from_iter(start), 0, 0);
    for index in 0..STATES_OF_ONE_PROTOCOL {
        let Some(state) = states.get_index(index).cloned() else { break };
        let Ok(expected) = reading.steps(terms, &state) else {
            faulty += 1;
            continue;
        };
        let (node, mut found) = (reading.term(terms, &state).unwrap(), BTreeSet::new());
        for &query in &queries {
            let (steps, faults) = semantics.node_steps(terms, node, query).unwrap();
            assert!(faults.is_empty(), "no stage has the error of {state:?} in\n{script}");
            found.extend(steps.into_iter().filter(|own| !own.is_drop).map(|own| own.step));
        }
        assert_eq!(found, expected.iter().map(|(step, _)| *step).collect(), "{state:?} in\n{script}");
        compared += found.len();
        states.extend(expected.into_iter().map(|(_, next)| next));
    }
    Ok((compared, faulty))
}

#[test]
fn each_state_of_a_node_has_the_steps_of_its_summands() {
    let (mut protocols, mut compared, mut faulty) = (Protocols::new(20), 0, 0);
    for _ in 0..200 {
        match compare(&protocols.script()) {
            Ok((steps, errors)) => (compared, faulty) = (compared + steps, faulty + errors),
            Err(stop) => assert!(matches!(stop, Stop::Invalid(_))),
        }
    }
    assert!(compared > 20_000 && faulty > 0, "{compared} steps, and {faulty} states with an error");
}
