//! Taking a network term apart into its wrappers and its nodes.

use super::paths::Walker;
use super::{Group, Network, StageKind, Wrapper};
use crate::support::diagnostic::Diagnostic;
use crate::support::stack::deep;
use crate::support::stop::{Result, Stop};
use crate::trusted::term::{Address, Op};
use crate::trusted::theory::Program;
use crate::trusted::theory::code::{Template, TermCode};

/// Whether a term still holds all the nodes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Extent {
    Whole,
    Part,
}

pub fn network(program: &Program, term: TermCode) -> Result<Network<'_>> {
    let mut walker = Walker::new(program);
    let mut network = Network { wrappers: Vec::new(), groups: Vec::new(), places: Vec::new() };
    take_apart(&mut walker, term, Extent::Whole, &mut network)?;
    network.places = walker.places()?;
    Ok(network)
}

fn take_apart<'a>(walker: &mut Walker<'a>, term: TermCode, extent: Extent, network: &mut Network<'a>) -> Result<()> {
    let program = walker.program;
    let mut go_on = |walker: &mut Walker<'a>, kind: StageKind<'a>, next: TermCode, extent: Extent| {
        walker.after(term, kind, |walker| take_apart(walker, next, extent, network))
    };
    match &program.code.entry(term).template {
        Template::Name(call) => go_on(walker, StageKind::Call(call), walker.body(term, call)?, extent),
        &Template::Let(value, body) => go_on(walker, StageKind::Let(value), body, extent),
        &Template::If(condition, [yes, no]) => {
            go_on(walker, StageKind::Require(condition, true), yes, Extent::Part)?;
            go_on(walker, StageKind::Require(condition, false), no, Extent::Part)
        }
        Template::Par { binders, idle: None, .. } if binders.size() == 0 => Err(misfit(program, term)),
        Template::Par { binders, condition: None, body, .. } => {
            go_on(walker, StageKind::Choose(binders), *body, Extent::Part)
        }
        Template::Par { binders, condition: Some(condition), body, .. } => {
            walker.after(term, StageKind::Choose(binders), |walker| {
                go_on(walker, StageKind::Require(*condition, true), *body, Extent::Part)
            })
        }
        Template::Plain(Op::Sum, only) if only.len() == 1 => take_apart(walker, only[0], extent, network),
        Template::Plain(Op::Parallel, operands) => {
            operands.iter().try_for_each(|&operand| deep(|| take_apart(walker, operand, Extent::Part, network)))
        }
        Template::Scoped(effect, items, body) if extent == Extent::Whole => {
            network.wrappers.push(Wrapper { stages: walker.end(term)?, effect: *effect, items });
            deep(|| take_apart(walker, *body, extent, network))
        }
        Template::Addressed(op, address, process) if matches!(op(Address::UNKNOWN), Op::Deploy(_)) => {
            let (stages, start) = (walker.stages.clone(), walker.arrivals(process[0])?);
            network.groups.push(Group { term, stages, address: *address, start });
            Ok(())
        }
        _ => Err(misfit(program, term)),
    }
}

fn misfit(program: &Program, term: TermCode) -> Stop {
    let reason = match &program.code.entry(term).template {
        Template::Plain(Op::Sum, none) if none.is_empty() => {
            "without an `else` this can be `0`, which is no node; `par x: S if c . t` leaves nodes out"
        }
        Template::Plain(Op::Zero, _) => "`0` is no node, and blocks every send; `[[0]]@A` is an idle node",
        Template::Par { .. } => "this ranges over no values, and so is `0`",
        Template::Scoped(..) => "this stands inside `||`, `par` or `if`, and not around the whole",
        Template::Plain(Op::Sum, _) | Template::Sum(..) => "this is a choice between networks",
        Template::Plain(Op::LeftMerge | Op::CommunicationMerge, _) => "this is another merge than `||`",
        Template::Plain(Op::Rec, _) => "this is a `rec`",
        Template::Prefix(..) => "this is a prefix outside any node",
        Template::Restrict(..) => "this is a `|>`",
        Template::Addressed(op, ..) if matches!(op(Address::UNKNOWN), Op::Hide(_)) => "this is a `hide`",
        _ => "this is no node",
    };
    let error = Diagnostic::error("the term is not nodes under `||` or `par`, inside `encap` and `abstract`");
    error.at(program.span(term), reason).into()
}
