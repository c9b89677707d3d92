//! A model of the formulas that an assignment needs. It knows only the terms that those mention.

use super::clauses::Clauses;
use crate::support::stack::deep;
use crate::trusted::induction::logic::{Logic, Op, Sort, Symbol, Term, Variable};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// A number, 0 or 1 for a formula, or the node that stands for a class of equal addresses.
pub type Element = i128;
pub type Arguments = SmallVec<[Element; 3]>;
/// Each row has the function's value, and the oldest application that has these arguments.
pub type Table = IndexMap<Arguments, (Element, Term), FxBuildHasher>;
/// For each `Forall`: the terms that it has been instantiated with, and the result.
pub type Instances = FxHashMap<Term, Vec<(Vec<Term>, Term)>>;

#[derive(Default)]
pub struct Model {
    pub tables: FxHashMap<Symbol, Table>,
    /// Of the numbers and addresses.
    pub values: IndexMap<Term, Element, FxBuildHasher>,
    /// The `Forall`s that it has to meet, and may not.
    pub quantifiers: Vec<Term>,
    /// Applications that have equal arguments and different values. Of two formulas, the true one comes first.
    pub clashes: Vec<[Term; 2]>,
    /// A number whose value is no integer.
    pub fraction: Option<Term>,
}

struct Reader<'a> {
    clauses: &'a Clauses,
    instances: &'a Instances,
    needed: FxHashSet<Term>,
    model: Model,
}

impl Model {
    /// Follows the assertions down through the assignment that the SAT solver holds.
    pub fn read(clauses: &Clauses, assertions: &[Term], instances: &Instances) -> Model {
        let mut reader = Reader { clauses, instances, needed: FxHashSet::default(), model: Model::default() };
        assertions.iter().for_each(|&assertion| reader.formula(assertion));
        clauses.fuel.spend(4 * (reader.needed.len() + reader.model.values.len()) as u64);
        reader.model
    }

    pub fn lookup(&self, symbol: Symbol, arguments: &Arguments) -> Option<Element> {
        Some(self.tables.get(&symbol)?.get(arguments)?.0)
    }
}

impl Reader<'_> {
    fn formula(&mut self, formula: Term) {
        if !self.needed.insert(formula) {
            return;
        }
        let (clauses, instances) = (self.clauses, self.instances);
        let operands = clauses.logic.operands(formula);
        deep(|| match (clauses.logic.op(formula), formula.is_negated()) {
            (Op::And, false) => operands.iter().for_each(|&conjunct| self.formula(conjunct)),
            (Op::And, true) => {
                let asserted = operands.iter().map(|&part| !part).filter(|&part| clauses.is_asserted(part));
                if let Some(reason) = asserted.min_by_key(|part| !self.needed.contains(part)) {
                    self.formula(reason);
                }
            }
            (Op::Forall(_), false) => {
                self.model.quantifiers.push(formula);
                instances.get(&formula).into_iter().flatten().for_each(|(_, instance)| self.formula(*instance));
            }
            (Op::Forall(_), true) => self.formula(clauses.consequences[&formula][0]),
            (Op::Apply(symbol), is_false) => self.enter(*symbol, formula.positive(), Element::from(!is_false)),
            _ => operands.iter().for_each(|&operand| _ = self.term(operand)),
        })
    }

    fn term(&mut self, term: Term) -> Element {
        if let Some(&known) = self.model.values.get(&term) {
            return known;
        }
        let clauses = self.clauses;
        let (logic, theories) = (&clauses.logic, &clauses.theories);
        let value = match (logic.op(term), logic.sort(term)) {
            (Op::Sum(coefficients, constant), _) => {
                let multiples = coefficients.iter().zip(logic.operands(term));
                multiples
                    .fold(*constant, |sum, (factor, &part)| sum.saturating_add(factor.saturating_mul(self.term(part))))
            }
            (_, Sort::Loc) => theories.addresses.class(term).node() as Element,
            _ => {
                let value = theories.simplex.value(term);
                self.model.fraction = self.model.fraction.or((!value.is_whole()).then_some(term));
                value.floor()
            }
        };
        self.model.values.insert(term, value);
        deep(|| match logic.op(term) {
            Op::Apply(symbol) => self.enter(*symbol, term, value),
            Op::If => {
                let condition = logic.operands(term)[0];
                let fails = !clauses.is_asserted(condition);
                self.formula(condition.negated_if(fails));
                self.formula(clauses.consequences[&term][usize::from(fails)]);
            }
            _ => {}
        });
        value
    }

    fn enter(&mut self, symbol: Symbol, application: Term, value: Element) {
        let arguments = self.clauses.logic.operands(application).iter().map(|&argument| self.term(argument)).collect();
        let row = self.model.tables.entry(symbol).or_default().entry(arguments).or_insert((value, application));
        if row.0 != value {
            self.model.clashes.push(if value > row.0 { [application, row.1] } else { [row.1, application] });
        } else {
            row.1 = row.1.min(application);
        }
    }
}

/// The values that a model gives to terms with free variables. A term that it knows too little about has none.
pub struct Evaluation<'a> {
    logic: &'a Logic,
    model: &'a Model,
    binding: Vec<(Variable, Element)>,
    /// Of closed terms, and of the others under this binding.
    known: [FxHashMap<Term, Option<Element>>; 2],
    pub work: u64,
}

impl<'a> Evaluation<'a> {
    pub fn new(logic: &'a Logic, model: &'a Model) -> Evaluation<'a> {
        Evaluation { logic, model, binding: Vec::new(), known: Default::default(), work: 0 }
    }

    pub fn bind(&mut self, binding: impl IntoIterator<Item = (Variable, Element)>) {
        self.binding.clear();
        self.binding.extend(binding);
        self.known[1].clear();
    }

    pub fn value(&mut self, term: Term) -> Option<Element> {
        if term.is_negated() {
            return Some(1 - self.value(!term)?);
        }
        let scope = usize::from(!self.logic.is_closed(term));
        if let Some(&known) = self.known[scope].get(&term) {
            return known;
        }
        self.work += 2;
        let value = self.model.values.get(&term).copied().or_else(|| deep(|| self.compute(term)));
        self.known[scope].insert(term, value);
        value
    }

    fn compute(&mut self, term: Term) -> Option<Element> {
        let operands = self.logic.operands(term);
        match self.logic.op(term) {
            Op::And => {
                let mut all = Some(1);
                for &conjunct in operands {
                    match self.value(conjunct) {
                        Some(0) => return Some(0),
                        other => all = all.and(other),
                    }
                }
                all
            }
            Op::Equal => Some((self.value(operands[0])? == self.value(operands[1])?).into()),
            Op::AtMost(bound) => Some((self.value(operands[0])? <= *bound).into()),
            Op::Variable(variable) => Some(self.binding.iter().find(|bound| bound.0 == *variable)?.1),
            Op::Apply(symbol) => {
                let arguments = operands.iter().map(|&operand| self.value(operand)).collect::<Option<_>>()?;
                self.model.lookup(*symbol, &arguments)
            }
            Op::If => {
                let chosen = if self.value(operands[0])? == 1 { operands[1] } else { operands[2] };
                self.value(chosen)
            }
            Op::Sum(coefficients, constant) => (coefficients.iter().zip(operands))
                .try_fold(*constant, |sum, (factor, &part)| sum.checked_add(factor.checked_mul(self.value(part)?)?)),
            Op::Forall(_) | Op::Witness => None,
        }
    }
}
