//! A finite interpretation of the symbols, and the value of a formula in it.

use crate::search::induction::solver::{Arguments, Element};
use crate::support::stack::deep;
use crate::trusted::induction::logic::{Logic, Op, Sort, Symbol, Term, Variable};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// Symbols, each with arguments.
pub type Rows = FxHashSet<(Symbol, Arguments)>;

/// Addresses are numbered from 0, the declared ones first.
#[derive(Clone, Default)]
pub struct Structure {
    pub addresses: usize,
    /// Elsewhere a function is false, the first address, or the number nearest to 0.
    pub tables: BTreeMap<Symbol, BTreeMap<Arguments, Element>>,
    /// Those that a quantifier tries. So a formula about numbers may get a wrong value, which the replay then finds.
    pub numbers: Vec<Element>,
    pub witnesses: FxHashMap<Term, Element>,
}

impl Structure {
    pub fn value(&self, logic: &Logic, symbol: Symbol, arguments: &[Element]) -> Element {
        let listed = self.tables.get(&symbol).and_then(|table| table.get(arguments));
        listed.copied().unwrap_or_else(|| default(logic, symbol))
    }

    pub fn domain(&self, sort: Sort) -> Vec<Element> {
        if sort == Sort::Loc { (0..self.addresses as Element).collect() } else { self.numbers.clone() }
    }

    /// The addresses that links lead to from this one, itself included.
    pub fn reached(&self, logic: &Logic, link: Symbol, from: Element) -> Vec<Element> {
        let (mut reached, mut next) = (vec![from], 0);
        while let Some(&via) = reached.get(next) {
            let is_new = |to: &Element| !reached.contains(to) && self.value(logic, link, &[via, *to]) == 1;
            let new: Vec<Element> = self.domain(Sort::Loc).into_iter().filter(is_new).collect();
            reached.extend(new);
            next += 1;
        }
        reached
    }

    pub fn close_paths(&mut self, logic: &Logic, [link, path]: [Symbol; 2]) {
        let from_each = self.domain(Sort::Loc).into_iter().map(|from| (from, self.reached(logic, link, from)));
        let rows =
            from_each.flat_map(|(from, all)| all.into_iter().map(move |to| (Arguments::from_slice(&[from, to]), 1)));
        let rows = rows.collect();
        self.tables.insert(path, rows);
    }
}

pub fn default(logic: &Logic, symbol: Symbol) -> Element {
    let declaration = logic.declaration(symbol);
    match declaration.result {
        Sort::Int => {
            0.clamp(declaration.bounds.low.unwrap_or(Element::MIN), declaration.bounds.high.unwrap_or(Element::MAX))
        }
        Sort::Bool | Sort::Loc => 0,
    }
}

pub struct Evaluator<'a> {
    logic: &'a Logic,
    structure: &'a Structure,
    binding: Vec<(Variable, Element)>,
    closed: FxHashMap<Term, Element>,
    /// Under this binding.
    open: FxHashMap<Term, Element>,
    /// Once it is used up, values mean nothing.
    pub work_left: u64,
}

impl<'a> Evaluator<'a> {
    pub fn new(logic: &'a Logic, structure: &'a Structure, work_left: u64) -> Evaluator<'a> {
        Evaluator {
            logic,
            structure,
            binding: Vec::new(),
            closed: Default::default(),
            open: Default::default(),
            work_left,
        }
    }

    /// Adds to `found` values for the variables at which the body is false, until it has `most`.
    pub fn failures(&mut self, variables: &[Variable], body: Term, most: usize, found: &mut Vec<Vec<Element>>) {
        let Some((&first, rest)) = variables.split_first() else {
            if self.value(body) == 0 {
                found.push(self.binding.iter().map(|bound| bound.1).collect());
            }
            return;
        };
        let outer = std::mem::take(&mut self.open);
        for value in self.structure.domain(first.1) {
            if found.len() == most || self.work_left == 0 {
                break;
            }
            self.binding.push((first, value));
            self.open.clear();
            self.failures(rest, body, most, found);
            self.binding.pop();
        }
        self.open = outer;
    }

    pub fn value(&mut self, term: Term) -> Element {
        if term.is_negated() {
            return 1 - self.value(!term);
        }
        let is_closed = self.logic.is_closed(term);
        if let Some(&known) = if is_closed { &self.closed } else { &self.open }.get(&term) {
            return known;
        }
        self.work_left = self.work_left.saturating_sub(2);
        let value = deep(|| self.compute(term));
        if is_closed { &mut self.closed } else { &mut self.open }.insert(term, value);
        value
    }

    /// Adds to `rows` those of the tables that give the term its value: whatever else changes, the value stays.
    /// Where a quantified formula fails at several values, all count, since a replay may come upon any.
    pub fn reasons(&mut self, term: Term, rows: &mut Rows, seen: &mut FxHashSet<Term>) {
        let term = term.positive();
        if self.work_left == 0 || !seen.insert(term) {
            return;
        }
        let (operands, value) = (self.logic.operands(term), self.value(term));
        let needed: Vec<Term> = match *self.logic.op(term) {
            Op::And if value == 0 => Vec::from_iter(operands.iter().copied().find(|&own| self.value(own) == 0)),
            Op::If => vec![operands[0], operands[if self.value(operands[0]) == 1 { 1 } else { 2 }]],
            Op::Forall(variable) => return self.reasons_of_instances(variable, operands[0], value, rows),
            Op::Apply(symbol) => {
                rows.insert((symbol, operands.iter().map(|&operand| self.value(operand)).collect()));
                operands.to_vec()
            }
            _ => operands.to_vec(),
        };
        needed.into_iter().for_each(|operand| deep(|| self.reasons(operand, rows, seen)));
    }

    fn reasons_of_instances(&mut self, variable: Variable, body: Term, truth: Element, rows: &mut Rows) {
        let outer = std::mem::take(&mut self.open);
        for value in self.structure.domain(variable.1) {
            self.binding.push((variable, value));
            self.open.clear();
            if self.value(body) == truth {
                self.reasons(body, rows, &mut FxHashSet::default());
            }
            self.binding.pop();
        }
        self.open = outer;
    }

    fn compute(&mut self, term: Term) -> Element {
        let operands = self.logic.operands(term);
        match self.logic.op(term) {
            Op::And => operands.iter().all(|&conjunct| self.value(conjunct) == 1).into(),
            Op::Equal => (self.value(operands[0]) == self.value(operands[1])).into(),
            Op::AtMost(bound) => (self.value(operands[0]) <= *bound).into(),
            Op::Variable(variable) => {
                self.binding.iter().rfind(|bound| bound.0 == *variable).map_or(0, |bound| bound.1)
            }
            Op::Apply(symbol) => {
                let arguments: Arguments = operands.iter().map(|&operand| self.value(operand)).collect();
                self.structure.value(self.logic, *symbol, &arguments)
            }
            Op::If => {
                let chosen = if self.value(operands[0]) == 1 { operands[1] } else { operands[2] };
                self.value(chosen)
            }
            Op::Sum(coefficients, constant) => (coefficients.iter().zip(operands))
                .fold(*constant, |sum, (factor, &part)| sum.saturating_add(factor.saturating_mul(self.value(part)))),
            Op::Forall(variable) => {
                let mut found = Vec::new();
                self.failures(&[*variable], operands[0], 1, &mut found);
                found.is_empty().into()
            }
            Op::Witness => self.structure.witnesses.get(&term).copied().unwrap_or(0),
        }
    }
}
