//! What a formula sees of a state: the call that each node has reached.

use super::context::{Context, refusal};
use super::frame::World;
use super::nodes::State;
use super::passage::Passage;
use super::topology::Topology;
use super::value::Symbolic;
use crate::support::stack::deep;
use crate::support::stop::Result;
use crate::trusted::induction::logic::Term;
use crate::trusted::linear::{Control, Place};
use crate::trusted::term::Op;
use crate::trusted::theory::code::{Code, Template, TermCode};
use crate::trusted::theory::data_code::{Datum, Ranging, Scalar};
use std::collections::BTreeSet;

/// A state, with a topology.
pub struct Point<'a> {
    pub places: &'a [Place<'a>],
    pub state: State<'a>,
    pub topology: Topology,
}

impl<'a> World<'a> for Point<'a> {
    fn call(&self, context: &mut Context<'a>, address: Term) -> Result<(Symbolic<'a>, Term)> {
        let node = (self.state)(context, address)?;
        self.call_of(context, &node)
    }

    fn link(&self, context: &mut Context<'a>, from: Term, to: Term, is_multi_hop: bool) -> Term {
        self.topology.link(context, from, to, is_multi_hop)
    }
}

impl<'a> Point<'a> {
    fn call_of(&self, context: &mut Context<'a>, node: &Symbolic<'a>) -> Result<(Symbolic<'a>, Term)> {
        let no_call = Symbolic::built(context.program.declarations.definitions.len(), Vec::new());
        let (mut call, mut checks) = (Symbolic::Nothing, Vec::new());
        for case in node.cases() {
            let own = match self.places.get(case.constructor).map(|place| (place, place.control)) {
                Some((_, Control::Process(definition))) => Symbolic::built(definition, case.fields.clone()),
                Some((place, Control::Inside(term))) if place.paths.iter().any(|path| path.term == term) => {
                    let mut passage = Passage::leaving(place, &case.fields, Term::TRUE);
                    let next = passage.arrive(context, &place.paths[0].next, self.places)?;
                    let (own, check) = deep(|| self.call_of(context, &next))?;
                    let check = context.logic.and([passage.check, check]);
                    checks.push(context.logic.implies(case.holds, check));
                    own
                }
                Some((_, Control::Inside(term))) if !is_always_a_choice(&context.program.code, term) => {
                    let what = "a choice behind a prefix that may shrink to one summand, and then counts as its call";
                    return Err(refusal(what, context.program.span(term), "give it a name with `proc`, and call that"));
                }
                _ => no_call.clone(),
            };
            call = context.choose(case.holds, &own, &call)?;
        }
        Ok((call, context.logic.and(checks)))
    }
}

/// How a summand starts. Summands that start differently are different.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Head {
    Call(usize),
    /// With the constructor of the message.
    Send(u32),
    Receive(u32),
    Do(Option<usize>),
    /// A `sense`, or two or more summands: no call, whatever stands beside it.
    Choice,
}

/// Whether the text shows that the term has reached no call, whatever the values of its variables.
fn is_always_a_choice(code: &Code, term: TermCode) -> bool {
    let (mut pending, mut heads) = (vec![(term, Vec::<&Ranging>::new())], BTreeSet::new());
    while let Some((next, mut wide)) = pending.pop() {
        let template = &code.entry(next).template;
        match template {
            Template::Plain(Op::Sum, _) | Template::Let(..) => {}
            Template::Sum(binders, _) if binders.sorts().count() == binders.variables.len() && binders.size() > 0 => {
                wide.extend(binders.variables.iter().filter(|variable| variable.sort().size.listed > 1));
            }
            _ => {
                heads.extend(head(code, template, &wide));
                continue;
            }
        }
        pending.extend(template.operands().iter().map(|&operand| (operand, wide.clone())));
    }
    heads.len() > 1 || heads.contains(&Head::Choice)
}

/// `wide` are the variables of the sums around it that have two or more values.
fn head(code: &Code, template: &Template, wide: &[&Ranging]) -> Option<Head> {
    let is_wide =
        |part: &_| matches!(code.data.datum(*part), Datum::Slot(slot) if wide.iter().any(|own| own.slot == *slot));
    match template {
        Template::Sense(..) => Some(Head::Choice),
        Template::Name(call) | Template::Do(Some(call), _) if call.arguments.iter().any(is_wide) => Some(Head::Choice),
        Template::Name(call) => Some(Head::Call(call.family)),
        Template::Do(call, _) => Some(Head::Do(call.as_ref().map(|call| call.family))),
        Template::Send(message, _) | Template::Receive(message, _) => {
            let head = if matches!(template, Template::Send(..)) { Head::Send } else { Head::Receive };
            match code.data.datum(*message) {
                Datum::Build(_, fields) if fields.iter().any(is_wide) => Some(Head::Choice),
                Datum::Build(constructor, _) | Datum::Literal(Scalar::Constant(constructor)) => {
                    Some(head(*constructor))
                }
                _ => is_wide(message).then_some(Head::Choice),
            }
        }
        _ => None,
    }
}
