//! Instances of axioms: the meaning of each function of the pattern language.

use super::conditions::{self, Outcome};
use super::require;
use crate::support::stop::{Rejection, Result, Stop};
use crate::trusted::rules::{Argument, Axiom, Function, Pattern, VariableSort};
use crate::trusted::term::{Action, Address, Constraint, Kind, Literal, Message, Op, Term, Terms};
use smallvec::SmallVec;

/// The two sides of an instance whose arguments have their sorts and meet the side condition.
pub fn sides(terms: &mut Terms, axiom: &Axiom, arguments: &[Argument]) -> Result<(Term, Term)> {
    let sorts = axiom.variables.iter().map(|(_, sort)| *sort);
    let are_sorted = sorts.zip(arguments).all(|(sort, &argument)| has_sort(terms, argument, sort));
    require(are_sorted && arguments.len() == axiom.variables.len(), Rejection::IllSorted)?;
    if let Some(condition) = &axiom.condition {
        require(evaluate(terms, condition, arguments)? == Outcome::Truth(true), Rejection::SideCondition)?;
    }
    Ok((term(terms, &axiom.left, arguments)?, term(terms, &axiom.right, arguments)?))
}

fn has_sort(terms: &Terms, argument: Argument, sort: VariableSort) -> bool {
    let is_name = |term: Term| matches!(terms.op(term), Op::Name(_) | Op::Deferred(_) | Op::Faulty(_));
    match (argument, sort) {
        (Argument::Term(term), VariableSort::Net) => terms.is(Kind::Network, term),
        (Argument::Term(term), VariableSort::NetName) => terms.is(Kind::Network, term) && is_name(term),
        (Argument::Term(term), VariableSort::Proc) => terms.is(Kind::Process, term),
        (Argument::Term(term), VariableSort::ProcName) => terms.is(Kind::Process, term) && is_name(term),
        (Argument::Constraint(_), VariableSort::Constraint)
        | (Argument::Action(_), VariableSort::Action)
        | (Argument::Message(_), VariableSort::Message)
        | (Argument::Messages(_), VariableSort::Messages)
        | (Argument::Address(_), VariableSort::Address) => true,
        _ => false,
    }
}

fn term(terms: &mut Terms, pattern: &Pattern, arguments: &[Argument]) -> Result<Term> {
    match evaluate(terms, pattern, arguments)? {
        Outcome::Value(Argument::Term(term)) => Ok(term),
        _ => Err(Rejection::IllSorted.into()),
    }
}

pub fn evaluate(terms: &mut Terms, pattern: &Pattern, arguments: &[Argument]) -> Result<Outcome> {
    Ok(match pattern {
        Pattern::Variable(index) => Outcome::Value(arguments[*index]),
        Pattern::Exactly(argument) => Outcome::Value(*argument),
        Pattern::Node(op, parts) => {
            let mut children: SmallVec<[Term; 4]> = SmallVec::new();
            for part in parts {
                children.push(term(terms, part, arguments)?);
            }
            Outcome::Value(terms.make(*op, &children).into())
        }
        Pattern::SumOver(messages, body) => {
            let Outcome::List(messages) = evaluate(terms, messages, arguments)? else {
                return Err(Rejection::IllSorted.into());
            };
            let summand = |&message: &Message| term(terms, body, &[arguments, &[message.into()]].concat());
            let summands = messages.iter().map(summand).collect::<Result<Vec<Term>>>()?;
            Outcome::Value(terms.sum(summands).into())
        }
        // The branch not taken may be ill-formed.
        Pattern::Call(Function::If, parts) => {
            let holds = evaluate(terms, &parts[0], arguments)? == Outcome::Truth(true);
            evaluate(terms, &parts[if holds { 1 } else { 2 }], arguments)?
        }
        Pattern::Call(function, parts) => {
            let mut inputs: SmallVec<[Outcome; 3]> = SmallVec::new();
            for part in parts {
                inputs.push(evaluate(terms, part, arguments)?);
            }
            apply(terms, *function, &inputs)?
        }
    })
}

fn apply(terms: &mut Terms, function: Function, inputs: &[Outcome]) -> Result<Outcome> {
    use Outcome::{IllFormed, List, Truth, Value};
    let values: Option<SmallVec<[Argument; 3]>> =
        inputs.iter().map(|input| if let Value(value) = input { Some(*value) } else { None }).collect();
    let lacks = |list: &[Message], message: &Message| list.binary_search(message).is_err();
    Ok(match (function, inputs, values) {
        (Function::And, [Truth(first), Truth(second)], _) => Truth(*first && *second),
        (Function::Or, [Truth(first), Truth(second)], _) => Truth(*first || *second),
        (Function::Not, [Truth(only)], _) => Truth(!only),
        (Function::Equal, [first, second], _) => Truth(first == second),
        (Function::WellFormed, [only], _) => Truth(*only != IllFormed),
        (Function::Union, _, None) => IllFormed,
        (Function::Outside, [List(list)], _) => {
            let all = terms.signature.list(&terms.signature.every_message()).map_err(|stop| match stop {
                Stop::Limit(error, exhausted) => Stop::Limit(
                    Box::new(
                        error.help("Dep0 lists every message; expand a closed network with `by Step`, or without `by`"),
                    ),
                    exhausted,
                ),
                other => other,
            })?;
            List(all.into_iter().filter(|other| lacks(list, other)).collect())
        }
        (Function::Hidden, &[Value(Argument::Action(action)), Value(Argument::Address(hidden))], _) => {
            Value(terms.hidden_action(action, hidden)?.into())
        }
        (Function::Minus, [List(first), List(second)], _) => {
            List(first.iter().copied().filter(|message| lacks(second, message)).collect())
        }
        (Function::Disjoint, [List(first), List(second)], _) => {
            Truth(first.iter().all(|message| lacks(second, message)))
        }
        (_, _, Some(values)) => match build(terms, function, &values) {
            Some(outcome) => outcome,
            None => conditions::inspect(terms, function, &values)?,
        },
        _ => return Err(Rejection::IllSorted.into()),
    })
}

/// The functions that make terms and labels.
fn build(terms: &mut Terms, function: Function, values: &[Argument]) -> Option<Outcome> {
    use Argument as A;
    let constraint =
        |result: Option<Constraint>| result.map_or(Outcome::IllFormed, |result| Outcome::Value(result.into()));
    let labels = &mut terms.labels;
    let value: Argument = match (function, values) {
        (Function::Prefix, &[A::Constraint(links), A::Action(action), A::Term(t)]) => {
            let label = labels.label(links, action);
            terms.prefix(label, t).into()
        }
        (Function::Snd, &[A::Message(m), A::Term(p)]) => terms.make(Op::Send(m), &[p]).into(),
        (Function::Rcv, &[A::Message(m), A::Term(p)]) => terms.make(Op::Receive(m), &[p]).into(),
        (Function::Do, &[A::Action(Action::Internal(i)), A::Term(p)]) => terms.make(Op::Do(i), &[p]).into(),
        (Function::Sense, &[A::Address(k), A::Term(p), A::Term(q)]) => terms.make(Op::Sense(k), &[p, q]).into(),
        (Function::Deploy, &[A::Address(l), A::Term(p)]) => terms.make(Op::Deploy(l), &[p]).into(),
        (Function::Local, &[A::Address(l), A::Term(t), A::Term(p)]) => terms.make(Op::Local(l), &[t, p]).into(),
        (Function::Restrict, &[A::Constraint(links), A::Term(t)]) => terms.make(Op::Restrict(links), &[t]).into(),
        (Function::Hide, &[A::Address(l), A::Term(t)]) => terms.make(Op::Hide(l), &[t]).into(),
        (Function::Abstract, &[A::Messages(set), A::Term(t)]) => terms.make(Op::Abstract(set), &[t]).into(),
        (Function::Encap, &[A::Messages(set), A::Term(t)]) => terms.make(Op::Encap(set), &[t]).into(),
        (Function::Substitute, &[A::Term(body), A::Term(t)]) => terms.substitute(body, t).into(),
        (Function::Nsnd, &[A::Message(m), A::Address(l)]) => Action::Send(m, l).into(),
        (Function::Nrcv, &[A::Message(m)]) => Action::Receive(m).into(),
        (Function::NoLinks, []) => Constraint::EMPTY.into(),
        (Function::LinkUp | Function::LinkDown, &[A::Address(from), A::Address(to)]) => {
            return Some(constraint(labels.constraint(vec![Literal::new(from, to, function == Function::LinkUp)])));
        }
        (Function::Union, &[A::Constraint(first), A::Constraint(second)]) => {
            return Some(constraint(labels.union(first, second)));
        }
        (Function::Known, &[A::Constraint(links), A::Address(l)]) => {
            return Some(constraint(labels.moved(links, Address::UNKNOWN, l)));
        }
        (Function::Known, &[A::Message(m), A::Address(l)]) => {
            terms.signature.renamed_message(m, Address::UNKNOWN, l)?.into()
        }
        (Function::HiddenLinks, &[A::Constraint(links), A::Action(action), A::Address(l)]) => {
            return Some(constraint(terms.hidden_links(links, action, l)));
        }
        _ => return None,
    };
    Some(Outcome::Value(value))
}
