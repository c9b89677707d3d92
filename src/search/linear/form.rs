//! Linear processes.

use super::expression::{Expr, Head, Variable};
use crate::support::limits::LINEAR_SUMMANDS;
use crate::support::stop::{Result, Stop};
use crate::support::wording::grouped;
use std::rc::Rc;
use std::sync::Arc;

/// The equation of one node, of one kind of node, or of a whole network.
#[derive(Clone, Default)]
pub struct Process {
    /// The process of the script in which it starts, if there is one.
    pub name: Option<Arc<str>>,
    pub parameters: Vec<Variable>,
    /// Parameters that never change, and whose values are too long to repeat.
    pub constants: Vec<(Variable, Expr)>,
    pub summands: Vec<Summand>,
    /// Its receives as far as their actions: a node drops a message unless one of these takes it.
    pub listening: Vec<Summand>,
}

#[derive(Clone, Default)]
pub struct Summand {
    /// The node and the handlers that it comes from.
    pub origin: Rc<str>,
    /// In the order of evaluation, since one may guard the next against an error.
    pub clauses: Vec<Clause>,
    pub links: Vec<Link>,
    pub action: Action,
    pub arguments: Vec<Expr>,
    /// The other parameters keep their values.
    pub changes: Vec<Change>,
}

#[derive(Clone)]
pub enum Clause {
    /// With its domain.
    Sum(Variable, Expr),
    Let(Variable, Expr),
    If(Expr),
}

#[derive(Clone, PartialEq)]
pub struct Link {
    pub from: Expr,
    pub to: Expr,
    pub up: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Action {
    #[default]
    Tau,
    Internal(usize),
    /// Its arguments are the message and the sender.
    Send,
    Receive,
}

#[derive(Clone)]
pub struct Change {
    pub parameter: Variable,
    pub value: Expr,
    /// The next place has no such parameter. It gets a fixed value, so that one state stays one.
    pub is_reset: bool,
}

impl Clause {
    pub fn expr(&self) -> &Expr {
        match self {
            Clause::Sum(_, expr) | Clause::Let(_, expr) | Clause::If(expr) => expr,
        }
    }

    pub fn with_expr(&self, expr: Expr) -> Clause {
        match self {
            Clause::Sum(variable, _) => Clause::Sum(variable.clone(), expr),
            Clause::Let(variable, _) => Clause::Let(variable.clone(), expr),
            Clause::If(_) => Clause::If(expr),
        }
    }
}

impl Summand {
    /// The expressions after its clauses.
    pub fn results(&self) -> impl Iterator<Item = &Expr> {
        let ends = self.links.iter().flat_map(|link| [&link.from, &link.to]);
        ends.chain(&self.arguments).chain(self.changes.iter().map(|change| &change.value))
    }

    pub fn results_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        let ends = self.links.iter_mut().flat_map(|link| [&mut link.from, &mut link.to]);
        ends.chain(&mut self.arguments).chain(self.changes.iter_mut().map(|change| &mut change.value))
    }
}

impl Process {
    /// Those of the changes that concern one of its parameters, in the order of these.
    pub fn arguments<'c>(&self, changes: &'c [Change]) -> Vec<&'c Change> {
        let change = |parameter: &Variable| changes.iter().find(|change| change.parameter == *parameter);
        self.parameters.iter().filter_map(change).collect()
    }
}

/// The condition that some choice of values passes the clauses.
pub fn can_pass(clauses: &[Clause]) -> Expr {
    let mut rest = Expr::truth(true);
    for clause in clauses.iter().rev() {
        rest = match clause.clone() {
            Clause::If(condition) => Expr::all([condition, rest]),
            Clause::Let(variable, _) if !rest.mentions(&variable) => rest,
            Clause::Let(variable, value) => Expr::condition(Head::Let(variable), vec![value, rest]),
            Clause::Sum(variable, domain) => Expr::condition(Head::Exists(variable), vec![domain, rest]),
        };
    }
    rest
}

pub fn require_room(summands: usize) -> Result<()> {
    if summands <= LINEAR_SUMMANDS {
        return Ok(());
    }
    Err(Stop::limit(
        format!("as one equation, the linear form has more than {} summands", grouped(LINEAR_SUMMANDS)),
        "each node that may hear a broadcast doubles its summands; `--nodes` gives an equation for each kind of node",
    ))
}

/// Each send is joined with every node, so nodes count even if they add no summand.
pub fn require_few_parts(nodes_and_summands: usize) -> Result<()> {
    if nodes_and_summands <= LINEAR_SUMMANDS {
        return Ok(());
    }
    Err(Stop::limit(
        format!("one equation would join more than {} nodes and summands of nodes", grouped(LINEAR_SUMMANDS)),
        "`--nodes` gives an equation for each kind of node",
    ))
}
