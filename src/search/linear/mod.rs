//! From the trusted summands to a linear form that a person can read. No state is explored.
//!
//! Nothing here is trusted: the form is printed with a lemma, which `check` decides. It has the steps of the term in
//! every state that the term reaches without an error.

mod bounds;
mod constants;
mod deployment;
mod draft;
mod expression;
mod facts;
mod form;
mod hearing;
mod kinds;
mod node;
mod places;
mod reader;
mod tidy;
mod vocabulary;
mod whole;

pub use bounds::narrowed;
pub use deployment::{Item, Wrapper};
pub use expression::{Expr, Head, Variable};
pub use form::{Action, Change, Clause, Link, Process, Summand, can_pass};
pub use kinds::{Composition, Deployment};
pub use vocabulary::Vocabulary;
pub use whole::Equation;

use crate::support::stop::{Result, Stop};
use crate::trusted::linear::Network;
use crate::trusted::term::Terms;
use crate::trusted::theory::data_code::Scalar;
use crate::trusted::theory::{Program, TermCode};
use std::collections::BTreeSet;

pub enum Form {
    Whole(Equation),
    Nodes(Composition),
}

/// The summands of the term, unless it has another shape or an error from the start.
pub fn network<'a>(program: &'a Program, terms: &mut Terms, term: TermCode) -> Result<Network<'a>> {
    let help = "`rcnt normalize` takes any term, and gives an equation for each of its states";
    let network = crate::trusted::linear::network(program, term).map_err(|stop| match stop {
        Stop::Invalid(error) => error.help(help).into(),
        Stop::Limit(error, what) => Stop::Limit(Box::new(error.help(help)), what),
        other => other,
    })?;
    let root = program.term(terms, term, &[])?;
    terms.opened(root, &mut Default::default())?;
    Ok(network)
}

pub fn form<'a>(words: &'a Vocabulary<'a>, network: &'a Network<'a>, by_nodes: bool) -> Result<Form> {
    let (nodes, wrappers) = (deployment::nodes(words, network)?, deployment::wrappers(words, network)?);
    if by_nodes {
        kinds::composition(words, network, &nodes, wrappers).map(Form::Nodes)
    } else {
        whole::equation(words, network, &nodes, &wrappers).map(Form::Whole)
    }
}

impl Form {
    pub fn processes(&self) -> &[Process] {
        match self {
            Form::Whole(equation) => std::slice::from_ref(&equation.process),
            Form::Nodes(composition) => &composition.kinds,
        }
    }

    pub fn summands(&self) -> usize {
        self.processes().iter().map(|process| process.summands.len()).sum()
    }

    /// The constructors of the places that it mentions.
    pub fn places(&self, words: &Vocabulary<'_>) -> BTreeSet<u32> {
        let starts: Vec<&Change> = match self {
            Form::Whole(equation) => equation.process.arguments(&equation.start),
            Form::Nodes(Composition { kinds, groups, .. }) => {
                let starts = groups.iter().flat_map(|group| &group.starts);
                starts.flat_map(|start| kinds[start.kind].arguments(&start.arguments)).collect()
            }
        };
        let summands = self.processes().iter().flat_map(|process| &process.summands);
        let written = summands.flat_map(|summand| summand.clauses.iter().map(Clause::expr).chain(summand.results()));
        let mut places = BTreeSet::new();
        for expr in written.chain(starts.iter().map(|change| &change.value)) {
            expr.visit(&mut |part| {
                if let Some(Scalar::Constant(place)) = part.scalar().filter(|_| part.sort == words.places.sort) {
                    places.insert(place);
                }
            });
        }
        places
    }
}
