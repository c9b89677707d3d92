//! The terms that have been made, and the connectives.

use super::term::{Declaration, Flaw, Op, Sort, Symbol, Term, Variable};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use std::sync::Arc;

const MOST_TERMS: usize = 4_000_000;
/// Its name can be long.
const TERMS_FOR_A_SYMBOL: usize = 16;
const OPERANDS_FOR_A_TERM: usize = 8;

type Node = (Op, SmallVec<[Term; 4]>);

#[derive(Clone)]
pub struct Logic {
    /// Operands come first. Beside each node are its sort and its free variables.
    nodes: IndexMap<Node, (Sort, u128), FxBuildHasher>,
    symbols: Arc<Vec<Declaration>>,
    /// Of all nodes together. A chain of n conjunctions has about n² / 2.
    operands: usize,
}

impl Default for Logic {
    fn default() -> Logic {
        let mut logic = Logic { nodes: IndexMap::default(), symbols: Arc::default(), operands: 0 };
        logic.intern(Op::And, &[], Sort::Bool);
        logic
    }
}

impl Logic {
    /// A store with the same symbols, and no terms yet.
    pub fn with_same_symbols(&self) -> Logic {
        Logic { symbols: Arc::clone(&self.symbols), ..Logic::default() }
    }

    /// A symbol that differs from all others.
    pub fn declare(&mut self, declaration: Declaration) -> Symbol {
        Arc::make_mut(&mut self.symbols).push(declaration);
        Symbol(self.symbols.len() as u32 - 1)
    }

    pub fn declaration(&self, symbol: Symbol) -> &Declaration {
        &self.symbols[symbol.index()]
    }

    pub fn has_symbol(&self, symbol: Symbol) -> bool {
        symbol.index() < self.symbols.len()
    }

    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    pub fn require_room(&self) -> Result<(), Flaw> {
        if self.nodes.len() + self.symbols.len() * TERMS_FOR_A_SYMBOL + self.operands / OPERANDS_FOR_A_TERM
            <= MOST_TERMS
        {
            Ok(())
        } else {
            Err(Flaw::TooLarge)
        }
    }

    /// Of a negation, that of the formula which it negates. The same goes for `operands`.
    pub fn op(&self, term: Term) -> &Op {
        &self.node(term).0
    }

    pub fn operands(&self, term: Term) -> &[Term] {
        &self.node(term).1
    }

    fn node(&self, term: Term) -> &Node {
        self.nodes.get_index(term.node()).expect("the term is of this store").0
    }

    pub fn sort(&self, term: Term) -> Sort {
        self.nodes[term.node()].0
    }

    pub fn is_closed(&self, term: Term) -> bool {
        self.nodes[term.node()].1 == 0
    }

    pub fn has_free(&self, term: Term, variable: Variable) -> bool {
        variable.bit().is_ok_and(|bit| self.nodes[term.node()].1 & bit != 0)
    }

    pub(super) fn intern(&mut self, op: Op, operands: &[Term], sort: Sort) -> Term {
        let inner = operands.iter().fold(0, |free, operand| free | self.nodes[operand.node()].1);
        let bit = |variable: Variable| variable.bit().expect("the variable was checked");
        let free = match op {
            Op::Variable(variable) => bit(variable),
            Op::Forall(variable) => inner & !bit(variable),
            _ => inner,
        };
        let (node, earlier) = self.nodes.insert_full((op, operands.into()), (sort, free));
        self.operands += if earlier.is_none() { operands.len() } else { 0 };
        Term::at(node)
    }

    pub fn apply(&mut self, symbol: Symbol, arguments: &[Term]) -> Term {
        self.intern(Op::Apply(symbol), arguments, self.declaration(symbol).result)
    }

    pub fn and(&mut self, formulas: impl IntoIterator<Item = Term>) -> Term {
        let mut conjuncts: Vec<Term> = Vec::new();
        for formula in formulas {
            conjuncts.extend_from_slice(self.conjuncts(&formula));
        }
        conjuncts.sort_unstable();
        conjuncts.dedup();
        let is_denied =
            |conjunct: &Term| self.conjuncts(&!*conjunct).iter().all(|part| conjuncts.binary_search(part).is_ok());
        match conjuncts[..] {
            _ if conjuncts.iter().any(is_denied) => Term::FALSE,
            [only] => only,
            _ => self.intern(Op::And, &conjuncts, Sort::Bool),
        }
    }

    /// `true` has none, and a formula that is no conjunction has itself.
    pub fn conjuncts<'a>(&'a self, formula: &'a Term) -> &'a [Term] {
        let is_conjunction = *self.op(*formula) == Op::And && !formula.is_negated();
        if is_conjunction { self.operands(*formula) } else { std::slice::from_ref(formula) }
    }

    pub fn or(&mut self, formulas: impl IntoIterator<Item = Term>) -> Term {
        !self.and(formulas.into_iter().map(|formula| !formula))
    }

    pub fn implies(&mut self, premise: Term, conclusion: Term) -> Term {
        self.or([!premise, conclusion])
    }

    /// `yes` if the condition holds, and otherwise `no`. They may be of any one sort.
    pub fn choose(&mut self, condition: Term, yes: Term, no: Term) -> Term {
        if condition.is_negated() {
            return self.choose(!condition, no, yes);
        } else if condition == Term::TRUE || yes == no {
            return yes;
        }
        match (self.sort(yes), yes, no) {
            (Sort::Bool, Term::TRUE, _) => self.or([condition, no]),
            (Sort::Bool, _, Term::TRUE) => self.or([!condition, yes]),
            (Sort::Bool, ..) => {
                let cases = [self.and([condition, yes]), self.and([!condition, no])];
                self.or(cases)
            }
            (sort, ..) => self.intern(Op::If, &[condition, yes, no], sort),
        }
    }

    pub fn variable(&mut self, variable: Variable) -> Result<Term, Flaw> {
        variable.bit()?;
        Ok(self.intern(Op::Variable(variable), &[], variable.1))
    }

    /// Each conjunct gets a quantifier of its own, so that it can be instantiated alone.
    pub fn forall(&mut self, variable: Variable, body: Term) -> Term {
        let mut conjuncts = self.conjuncts(&body).to_vec();
        for conjunct in &mut conjuncts {
            if self.has_free(*conjunct, variable) {
                *conjunct = self.intern(Op::Forall(variable), &[*conjunct], Sort::Bool);
            }
        }
        self.and(conjuncts)
    }
}
