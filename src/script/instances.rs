//! Looking for small terms on which a `forall` equation fails.

use super::equation::{Disproof, Goal};
use crate::equivalence::{Decision, decide};
use crate::kernel::Kernel;
use crate::linearize::Linearizer;
use crate::progress::Quiet;
use crate::term::{Action, Address, Constraint, FxIndexSet, Instance, Label, Op, Term, Terms};

const MOST_INSTANCES: usize = 400;
const MOST_STATES: usize = 2000;

pub fn counterexample(kernel: &mut Kernel, goal: Goal) -> Option<Disproof> {
    let variables = variables(&kernel.terms, goal.sides);
    let pool = small_terms(&mut kernel.terms);
    let combinations = pool.len().saturating_pow(variables.len() as u32);
    let budget = kernel.terms.budget;
    kernel.terms.budget.states = budget.states.min(MOST_STATES);
    let found = (0..combinations.min(MOST_INSTANCES)).find_map(|mut number| {
        let mut digit = || {
            let value = pool[number % pool.len()];
            number /= pool.len();
            value
        };
        let instance: Vec<(u32, Term)> = variables.iter().map(|&variable| (variable, digit())).collect();
        let sides = goal.sides.map(|side| kernel.terms.instantiate(side, &instance));
        match decide(&mut Linearizer::new(kernel, &Quiet), sides, goal.rooted) {
            Ok(Decision::Equal(_)) => None,
            Ok(Decision::Different(inequality)) => Some(Some(Disproof { sides, inequality, instance })),
            // The other instances would be as large.
            Err(_) => Some(None),
        }
    });
    kernel.terms.budget = budget;
    found.flatten()
}

fn variables(terms: &Terms, sides: [Term; 2]) -> Vec<u32> {
    let mut reached = FxIndexSet::from_iter(sides);
    terms.add_subterms(&mut reached);
    let mut variables: Vec<u32> = reached
        .into_iter()
        .filter_map(|term| if let Op::Variable(variable) = terms.op(term) { Some(variable) } else { None })
        .collect();
    variables.sort_unstable();
    variables
}

/// `0`, one step of each kind that the script has, and a silent step before the first of them.
fn small_terms(terms: &mut Terms) -> Vec<Term> {
    let signature = &mut terms.signature;
    let plain: Vec<usize> = (0..signature.actions.len())
        .filter(|&family| signature.actions[family].parameters.is_empty())
        .take(2)
        .collect();
    let mut actions: Vec<Action> = plain
        .into_iter()
        .map(|family| Action::Internal(signature.internal(Instance { family, arguments: Vec::new() })))
        .collect();
    let sender = signature.known_addresses().first().copied().unwrap_or(Address::UNKNOWN);
    actions.extend(
        signature.messages().take(1).flat_map(|message| [Action::Send(message, sender), Action::Receive(message)]),
    );
    actions.push(Action::Tau);
    let mut pool = vec![Term::ZERO];
    for action in actions {
        let label = terms.labels.label(Constraint::EMPTY, action);
        pool.push(terms.prefix(label, Term::ZERO));
    }
    pool.push(terms.prefix(Label::TAU, pool[1]));
    pool
}
