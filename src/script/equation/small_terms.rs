//! Looking for small terms on which a `forall` equation fails.

use crate::script::goal::{Disproof, Goal};
use crate::search::equivalence::{Decision, decide};
use crate::search::normalize::Normalizer;
use crate::support::limits::Budgeted;
use crate::support::progress::Quiet;
use crate::trusted::kernel::Kernel;
use crate::trusted::term::{
    Action, Address, Constraint, FxIndexSet, Instance, Label, Literal, Message, Op, Selection, Signature, Term, Terms,
};

const MOST_INSTANCES: usize = 1200;
/// Its multiples have digits that look random in any base.
const SCATTER: usize = 0x9E37_79B9_7F4A_7C15_u64 as usize;
const MOST_STATES: usize = 2000;

pub fn counterexample(kernel: &mut Kernel, goal: Goal) -> Option<Disproof> {
    let mut subterms = FxIndexSet::from_iter(goal.sides);
    kernel.terms.add_subterms(&mut subterms);
    let operators: Vec<Op> = subterms.into_iter().map(|term| kernel.terms.op(term)).collect();
    let variables: Vec<u32> = operators
        .iter()
        .filter_map(|op| if let Op::Variable(variable) = op { Some(*variable) } else { None })
        .collect();
    let pool = small_terms(&mut kernel.terms, &operators);
    kernel.within_states(MOST_STATES, |kernel| first_failure(kernel, goal, &variables, &pool))
}

/// Tries terms of the pool for the variables.
fn first_failure(kernel: &mut Kernel, goal: Goal, variables: &[u32], pool: &[Term]) -> Option<Disproof> {
    let combinations = pool.len().saturating_pow(variables.len() as u32);
    for round in 0..combinations.min(MOST_INSTANCES) {
        // In order, the simplest instances come first, but the last variables would stay 0.
        let is_in_order = combinations <= MOST_INSTANCES || round < MOST_INSTANCES / 2;
        let mut digits = if is_in_order { round } else { round.wrapping_mul(SCATTER) };
        let mut instance = Vec::new();
        for &variable in variables {
            instance.push((variable, pool[digits % pool.len()]));
            digits /= pool.len();
        }
        let sides = goal.sides.map(|side| kernel.terms.instantiate(side, &instance));
        // After a limit, the other instances would be as large.
        let decision = decide(&mut Normalizer::new(kernel, &Quiet), sides, goal.rooted).ok()?;
        if let Decision::Different(inequality) = decision {
            return Some(Disproof { sides, inequality, instance });
        }
    }
    None
}

/// `0`, one step of each kind that the script has, and a silent step before the first of them. The steps
/// include the messages and addresses that the operators of the claim name.
fn small_terms(terms: &mut Terms, operators: &[Op]) -> Vec<Term> {
    let signature = &mut terms.signature;
    let plain = (0..signature.actions.len()).filter(|&family| signature.actions[family].parameters.is_empty());
    let plain: Vec<Instance> = plain.take(2).map(|family| Instance { family, arguments: Default::default() }).collect();
    let mut actions: FxIndexSet<Action> =
        plain.into_iter().map(|instance| Action::Internal(signature.internal(instance))).collect();
    let sender = signature.known_addresses().first().copied().unwrap_or(Address::UNKNOWN);
    let both = |message: Message| [Action::Send(message, sender), Action::Receive(message)];
    let first = some_message(signature, &signature.every_message());
    actions.extend(first.into_iter().flat_map(both).chain([Action::Tau]));
    for &op in operators {
        match op {
            Op::Encap(set) | Op::Abstract(set) => {
                actions.extend(some_message(signature, &signature.messages_in(set).clone()).into_iter().flat_map(both))
            }
            Op::Hide(hidden) => actions.extend(first.map(|message| Action::Send(message, hidden))),
            _ => {}
        }
    }
    let mut pool = vec![Term::ZERO];
    for action in actions {
        let label = terms.labels.label(Constraint::EMPTY, action);
        pool.push(terms.prefix(label, Term::ZERO));
    }
    pool.push(terms.prefix(Label::TAU, pool[1]));
    // `hide` and `|>` also show in the links of a step.
    for &op in operators {
        let links = match op {
            Op::Hide(hidden) => terms.labels.with(Constraint::EMPTY, Literal::new(sender, hidden, true)),
            Op::Restrict(added) => {
                let first = terms.labels.literals(added).first().copied();
                first.and_then(|literal| terms.labels.with(Constraint::EMPTY, literal.negated()))
            }
            _ => None,
        };
        let label = links.map(|links| terms.labels.label(links, Action::Tau));
        let step = label.map(|label| terms.prefix(label, Term::ZERO));
        pool.extend(step.filter(|step| !pool.contains(step)));
    }
    for label in about_hidden_addresses(terms, operators) {
        let step = terms.prefix(label, Term::ZERO);
        pool.extend((!pool.contains(&step)).then_some(step));
    }
    pool
}

/// The labels that tell on which side of a `hide` a set stands: a send that needs a link from the hidden address, and
/// a single member of each set, with that address and with `?`.
fn about_hidden_addresses(terms: &mut Terms, operators: &[Op]) -> Vec<Label> {
    let mut labels = Vec::new();
    for hidden in operators.iter().filter_map(|op| if let Op::Hide(hidden) = op { Some(*hidden) } else { None }) {
        let hearer = terms.signature.known_addresses().into_iter().find(|&other| other != hidden);
        let link = hearer.and_then(|hearer| terms.labels.with(Constraint::EMPTY, Literal::new(hidden, hearer, true)));
        for &op in operators {
            let (Op::Encap(set) | Op::Abstract(set)) = op else { continue };
            let signature = &mut terms.signature;
            let message = some_message(signature, &signature.messages_in(set).clone());
            let named = message.and_then(|message| signature.renamed_message(message, Address::UNKNOWN, hidden));
            let internal = signature.actions_in(set).members.first().map(|&(_, internal)| Action::Internal(internal));
            let actions = named.map(Action::Receive).into_iter().chain(internal);
            labels.extend(actions.map(|action| terms.labels.label(Constraint::EMPTY, action)));
            labels.extend(link.zip(message).map(|(link, sent)| terms.labels.label(link, Action::Send(sent, hidden))));
        }
    }
    labels
}

fn some_message(signature: &mut Signature, selection: &Selection<Message>) -> Option<Message> {
    match selection.families.first() {
        Some(&family) => signature.message_of(signature.some_message(family).ok()??),
        None => selection.members.first().map(|&(_, message)| message),
    }
}
