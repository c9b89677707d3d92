//! The nodes of the term with their first values, and what its `encap`s and `abstract`s select.

use super::expression::{Expr, Head, Variable};
use super::facts::Facts;
use super::reader::Frame;
use super::vocabulary::Vocabulary;
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits::{LINEAR_EXPRESSION, LINEAR_NODES};
use crate::support::stop::{Exhausted, Rejection, Result, Stop};
use crate::support::wording::grouped;
use crate::trusted::linear::{Effect, Group, Network, Stage, StageKind};
use crate::trusted::term::{Address, Sort, Value};
use crate::trusted::theory::code::Selected;
use crate::trusted::theory::data_code::{DataCode, Domain, Ranging};
use crate::trusted::theory::machine::{Machine, Memory};

pub struct Node {
    pub address: Address,
    pub group: usize,
    /// An index into the start of its group.
    pub arrival: usize,
    pub place: usize,
    pub arguments: Vec<Expr>,
}

pub struct Wrapper {
    pub effect: Effect,
    pub items: Vec<Item>,
}

pub enum Item {
    AllMessages,
    Messages(usize),
    Message(Expr),
    /// With no values, all of that name.
    Actions(usize, Vec<Expr>),
}

/// The nodes of a group, with the variables of its `par`s left open and all else put in.
pub struct Symbolic {
    /// Each with its domain, and the condition that follows it.
    pub binders: Vec<(Variable, Expr, Expr)>,
    pub address: Expr,
    /// For each arrival, its condition and its arguments.
    pub arrivals: Vec<(Expr, Vec<Expr>)>,
}

pub fn nodes(words: &Vocabulary<'_>, network: &Network<'_>) -> Result<Vec<Node>> {
    let mut nodes = Vec::new();
    for (index, group) in network.groups.iter().enumerate() {
        let symbolic = symbolic(words, network, group)?;
        for frame in frames(words, &group.stages, Vec::new())? {
            let address = evaluate(words, &frame, |machine| machine.address(group.address))?;
            for (number, arrival) in group.start.iter().enumerate() {
                for frame in frames(words, &arrival.stages, frame.clone())? {
                    let parameters = network.places[arrival.place].parameters.iter();
                    let arguments =
                        parameters.zip(&symbolic.arrivals[number].1).map(|(own, written)| match written.head {
                            Head::Constant(..) => written.clone(),
                            _ => words.literal(&frame[own.slot], &own.sort),
                        });
                    let (place, arguments) = (arrival.place, arguments.collect());
                    nodes.push(Node { address, group: index, arrival: number, place, arguments });
                }
            }
        }
        require_few(nodes.len(), words.program.span(group.term))?;
    }
    Ok(nodes)
}

pub fn wrappers(words: &Vocabulary<'_>, network: &Network<'_>) -> Result<Vec<Wrapper>> {
    let mut wrappers = Vec::new();
    for wrapper in &network.wrappers {
        let frame = frames(words, &wrapper.stages, Vec::new())?.pop().ok_or(Rejection::IllSorted)?;
        let literal = |&code: &DataCode, sort: &Sort| {
            evaluate(words, &frame, |machine| machine.value(code)).map(|value| words.literal(&value, sort))
        };
        let item = |selected: &Selected| {
            Ok(match selected {
                Selected::AllMessages => Item::AllMessages,
                Selected::Messages(family) => Item::Messages(*family),
                Selected::Message(message) => Item::Message(literal(message, &words.messages)?),
                Selected::Actions(family) => Item::Actions(*family, Vec::new()),
                Selected::Action(call) => {
                    let sorts = &words.program.declarations.actions[call.family].parameters;
                    let values = call.arguments.iter().zip(sorts).map(|(code, sort)| literal(code, sort));
                    Item::Actions(call.family, values.collect::<Result<_>>()?)
                }
            })
        };
        wrappers
            .push(Wrapper { effect: wrapper.effect, items: wrapper.items.iter().map(item).collect::<Result<_>>()? });
    }
    Ok(wrappers)
}

fn evaluate<T>(words: &Vocabulary<'_>, frame: &[Value], job: impl FnOnce(&mut Machine<'_>) -> Result<T>) -> Result<T> {
    let mut memory = Memory { slots: frame.to_vec(), budget: words.budget, ..Memory::default() };
    job(&mut Machine::new(&words.program.code.data, &words.program.declarations, &mut memory))
}

/// The frames with which the stages can end.
fn frames(words: &Vocabulary<'_>, stages: &[Stage<'_>], start: Vec<Value>) -> Result<Vec<Vec<Value>>> {
    let mut frames = vec![start];
    for stage in stages {
        if let StageKind::Choose(binders) = stage.kind {
            for variable in &binders.variables {
                frames = chosen(words, variable, frames)?;
            }
            continue;
        }
        for mut frame in std::mem::take(&mut frames) {
            match stage.kind {
                StageKind::Let(value) => frame.push(evaluate(words, &frame, |machine| machine.value(value))?),
                StageKind::Call(call) => {
                    let family = &words.program.declarations.definitions[call.family].1;
                    frame = evaluate(words, &frame, |machine| machine.arguments(family, &call.arguments))?;
                }
                StageKind::Require(condition, wanted) => {
                    if evaluate(words, &frame, |machine| machine.holds(condition))? != wanted {
                        continue;
                    }
                }
                StageKind::Choose(_) | StageKind::Sense(..) => return Err(Rejection::IllSorted.into()),
            }
            frames.push(frame);
        }
    }
    Ok(frames)
}

fn chosen(words: &Vocabulary<'_>, variable: &Ranging, frames: Vec<Vec<Value>>) -> Result<Vec<Vec<Value>>> {
    let mut longer = Vec::new();
    for frame in frames {
        let values: Vec<Value> = match &variable.domain {
            Domain::Sort(sort) => {
                require_few(usize::try_from(sort.size.listed).unwrap_or(usize::MAX), variable.span)?;
                words.program.declarations.values(sort)
            }
            &Domain::Collection { collection, .. } => {
                evaluate(words, &frame, |machine| machine.value(collection))?.members()
            }
        };
        require_few(longer.len() + values.len(), variable.span)?;
        longer.extend(values.into_iter().map(|value| [&frame[..], &[value]].concat()));
    }
    Ok(longer)
}

fn require_few(nodes: usize, span: Span) -> Result<()> {
    if nodes <= LINEAR_NODES {
        return Ok(());
    }
    let error = Diagnostic::error(format!("the term has more than {} nodes", grouped(LINEAR_NODES)));
    Err(Stop::Limit(Box::new(error.at(span, "with these")), Exhausted::Other))
}

pub fn symbolic(words: &Vocabulary<'_>, network: &Network<'_>, group: &Group<'_>) -> Result<Symbolic> {
    let (mut frame, mut binders, mut arrivals) = (Vec::new(), Vec::new(), Vec::new());
    put_in(words, &group.stages, &mut frame, &mut binders)?;
    for arrival in &group.start {
        let mut frame = frame.clone();
        let condition = put_in(words, &arrival.stages, &mut frame, &mut Vec::new())?;
        let parameters = network.places[arrival.place].parameters.iter();
        arrivals.push((condition, parameters.map(|parameter| frame[parameter.slot].clone()).collect()));
    }
    Ok(Symbolic { binders, address: written_out(words, group.address, &mut frame)?, arrivals })
}

/// Gives the conditions that come before any binder.
fn put_in(
    words: &Vocabulary<'_>,
    stages: &[Stage<'_>],
    frame: &mut Frame,
    binders: &mut Vec<(Variable, Expr, Expr)>,
) -> Result<Expr> {
    let mut first = Expr::truth(true);
    for stage in stages {
        match stage.kind {
            StageKind::Choose(own) => {
                for ranging in &own.variables {
                    let (variable, domain) = words.reader.ranging(ranging, frame)?;
                    binders.push((variable, domain, Expr::truth(true)));
                }
            }
            StageKind::Let(value) => {
                let value = written_out(words, value, frame)?;
                frame.push(value);
            }
            StageKind::Call(call) => {
                *frame = call.arguments.iter().map(|&own| written_out(words, own, frame)).collect::<Result<_>>()?;
            }
            StageKind::Require(condition, holds) => {
                let condition = written_out(words, condition, frame)?;
                let so_far = binders.last_mut().map_or(&mut first, |(_, _, so_far)| so_far);
                *so_far = Expr::all([so_far.clone(), if holds { condition } else { condition.negated() }]);
            }
            StageKind::Sense(..) => return Err(Rejection::IllSorted.into()),
        }
    }
    Ok(first)
}

fn written_out(words: &Vocabulary<'_>, code: DataCode, frame: &mut Frame) -> Result<Expr> {
    let expr = words.reader.expression(code, frame)?;
    if expr.size <= LINEAR_EXPRESSION {
        return Ok(Facts::new(words).simplified(&expr));
    }
    let message = format!("written out, this value would have more than {} parts", grouped(LINEAR_EXPRESSION));
    Err(Stop::Limit(
        Box::new(Diagnostic::error(message).at(words.program.code.data.span(code), "here")),
        Exhausted::Other,
    ))
}
