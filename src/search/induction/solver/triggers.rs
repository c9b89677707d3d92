//! Where the variables of a quantified formula stand, and so which terms are worth trying for them.

use super::ground::prefix;
use crate::trusted::induction::logic::{Flaw, Logic, Op, Sort, Symbol, Term, Variable};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, PartialEq)]
pub enum Argument {
    /// The variable with this position in the prefix, plus a closed term.
    Variable(usize, Option<Term>),
    Closed(Term),
    Any,
}

/// An application that has some of the variables as arguments.
#[derive(PartialEq)]
pub struct Pattern {
    pub symbol: Symbol,
    pub arguments: Vec<Argument>,
}

pub struct Triggers {
    pub variables: Vec<Variable>,
    pub body: Term,
    pub patterns: Vec<Pattern>,
    /// For each variable, the closed terms at which an atom that compares it changes its value.
    pub edges: Vec<Vec<Term>>,
    /// The constants and witnesses in the body. A model may not know them, if they stand under quantifiers only.
    pub constants: Vec<Term>,
}

impl Pattern {
    pub fn has(&self, variable: usize) -> bool {
        self.arguments.iter().any(|argument| matches!(argument, Argument::Variable(own, _) if *own == variable))
    }
}

impl Triggers {
    pub fn of(logic: &mut Logic, forall: Term) -> Result<Triggers, Flaw> {
        let (variables, body) = prefix(logic, forall);
        let (edges, constants) = (vec![Vec::new(); variables.len()], constants(logic, body));
        let mut triggers = Triggers { edges, constants, variables, body, patterns: Vec::new() };
        let (mut pending, mut seen) = (vec![body], FxHashSet::default());
        while let Some(term) = pending.pop() {
            if !logic.is_closed(term) && seen.insert(term.positive()) {
                pending.extend(logic.operands(term));
                triggers.look_at(logic, term)?;
            }
        }
        for edges in &mut triggers.edges {
            edges.sort_unstable();
            edges.dedup();
        }
        Ok(triggers)
    }

    fn look_at(&mut self, logic: &mut Logic, term: Term) -> Result<(), Flaw> {
        let operands = logic.operands(term).to_vec();
        match *logic.op(term) {
            Op::Apply(symbol) => {
                let arguments = operands.iter().map(|&operand| self.argument(logic, operand));
                let pattern = Pattern { symbol, arguments: arguments.collect::<Result<_, _>>()? };
                if (0..self.variables.len()).any(|own| pattern.has(own)) && !self.patterns.contains(&pattern) {
                    self.patterns.push(pattern);
                }
            }
            Op::Equal => {
                for (own, other) in [(operands[0], operands[1]), (operands[1], operands[0])] {
                    if let (Some(position), true) = (self.position(logic, own), logic.is_closed(other)) {
                        self.edges[position].push(other);
                    }
                }
            }
            Op::AtMost(bound) => {
                for sign in [1, -1] {
                    let signed = logic.sum(&[(sign, operands[0])], 0)?;
                    let Argument::Variable(position, offset) = self.argument(logic, signed)? else { continue };
                    let minus_offset: Vec<_> = offset.map(|offset| (-1, offset)).into_iter().collect();
                    for edge in [bound, bound.saturating_add(1)] {
                        self.edges[position].push(logic.sum(&minus_offset, sign * edge)?);
                    }
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn position(&self, logic: &Logic, term: Term) -> Option<usize> {
        self.variables.iter().position(|&variable| *logic.op(term) == Op::Variable(variable))
    }

    fn argument(&self, logic: &mut Logic, term: Term) -> Result<Argument, Flaw> {
        if logic.is_closed(term) {
            return Ok(Argument::Closed(term));
        } else if let Some(position) = self.position(logic, term) {
            return Ok(Argument::Variable(position, None));
        } else if logic.sort(term) == Sort::Int && matches!(logic.op(term), Op::Sum(..)) {
            for part in logic.operands(term).to_vec() {
                let Some(position) = self.position(logic, part) else { continue };
                let offset = logic.sum(&[(1, term), (-1, part)], 0)?;
                if logic.is_closed(offset) {
                    return Ok(Argument::Variable(position, Some(offset)));
                }
            }
        }
        Ok(Argument::Any)
    }
}

fn constants(logic: &Logic, body: Term) -> Vec<Term> {
    let (mut pending, mut seen, mut constants) = (vec![body], FxHashSet::default(), Vec::new());
    while let Some(term) = pending.pop() {
        match (logic.op(term), logic.operands(term)) {
            _ if !seen.insert(term.positive()) => {}
            (Op::Witness, _) | (Op::Apply(_), []) => constants.push(term),
            (_, operands) => pending.extend(operands),
        }
    }
    constants
}
