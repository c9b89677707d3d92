//! Finding a finite structure that meets the hypotheses of an obligation, and not its goal.
//!
//! A model of the instances so far is completed with default values. Where a quantified formula fails in that, the
//! instance is added, until none does.

use super::structure::{Evaluator, Structure};
use crate::search::induction::solver::{Element, Fuel, Ground, Model, prefix};
use crate::support::limits::Budget;
use crate::trusted::induction::logic::{Declaration, Flaw, Op, Problem, Sort, Symbol, Term};
use crate::trusted::induction::{Layout, Obligations};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

/// For one quantified formula in one round.
const MOST_INSTANCES: usize = 8;

#[derive(Clone, Copy)]
pub struct Size {
    /// Addresses beside the declared ones.
    pub further: usize,
    pub longest_list: i128,
}

struct Search {
    ground: Ground,
    size: Size,
    addresses: Vec<Term>,
    lengths: Vec<Symbol>,
    /// The symbols for links and for paths.
    topologies: [[Symbol; 2]; 2],
    made: FxHashSet<(Term, Vec<Term>)>,
}

pub fn find(obligations: &Obligations, index: usize, size: Size, work: u64, budget: Budget) -> Option<Structure> {
    let problem = obligations.problem(index).ok()?;
    let mut search = Search::new(obligations, &problem, size, Fuel::new(work, budget)).ok()?;
    search.run().ok()?
}

impl Search {
    fn new(obligations: &Obligations, problem: &Problem, size: Size, fuel: Fuel) -> Result<Search, Flaw> {
        let mut ground = Ground::new(problem, fuel)?;
        let logic = &mut ground.clauses.logic;
        let mut addresses = Vec::new();
        for &declared in &obligations.vocabulary().addresses {
            addresses.push(logic.make(obligations.logic().op(declared), &[])?);
        }
        for _ in 0..size.further {
            let symbol = logic.declare(Declaration::new("further", &[], Sort::Loc));
            addresses.push(logic.apply(symbol, &[]));
        }
        for (index, &own) in addresses.iter().enumerate() {
            for &earlier in &addresses[..index] {
                let is_same = ground.clauses.logic.equal(earlier, own)?;
                ground.assert(!is_same)?;
            }
        }
        let unknowns = obligations.unknowns();
        let mut lengths = Vec::new();
        let layouts = unknowns.places.iter().flat_map(|place| &place.2).chain(&unknowns.parameters);
        layouts.for_each(|layout| add_lengths(layout, &mut lengths));
        Ok(Search { ground, size, addresses, lengths, topologies: unknowns.topologies, made: FxHashSet::default() })
    }

    fn run(&mut self) -> Result<Option<Structure>, Flaw> {
        while let Some(model) = self.ground.solve()? {
            // A single address that nothing mentions is in no class.
            let class = |address: &Term| model.values.get(address).copied().unwrap_or(address.node() as Element);
            let classes: Vec<Element> = self.addresses.iter().map(class).collect();
            if self.confine(&model, &classes)? {
                continue;
            }
            let numbers = self.numbers(&model)?;
            let structure = self.complete(&model, &classes, numbers.keys().copied().collect());
            if !self.instantiate(&model, &structure, &numbers)? && !self.cut_paths(&structure)? {
                return Ok(Some(structure));
            }
        }
        Ok(None)
    }

    /// Rules out other addresses and longer lists. Gives whether the model had any.
    fn confine(&mut self, model: &Model, classes: &[Element]) -> Result<bool, Flaw> {
        let (logic, mut limits) = (&mut self.ground.clauses.logic, Vec::new());
        for (&term, value) in &model.values {
            let is_length = matches!(logic.op(term), Op::Apply(symbol) if self.lengths.contains(symbol));
            if logic.sort(term) == Sort::Loc && *logic.op(term) != Op::If && !classes.contains(value) {
                let equations: Result<Vec<Term>, Flaw> =
                    self.addresses.iter().map(|&own| logic.equal(term, own)).collect();
                limits.push(logic.or(equations?));
            } else if is_length && *value > self.size.longest_list {
                limits.push(logic.bounded(&[(1, term)], self.size.longest_list)?);
            }
        }
        limits.iter().try_for_each(|&limit| self.ground.assert(limit))?;
        Ok(!limits.is_empty())
    }

    /// The numbers to try, each with a term. A term follows the model where a numeral would chase it for ever.
    fn numbers(&mut self, model: &Model) -> Result<BTreeMap<Element, Term>, Flaw> {
        let (logic, mut numbers) = (&mut self.ground.clauses.logic, BTreeMap::new());
        for small in -1..=self.size.longest_list + 1 {
            numbers.insert(small, logic.sum(&[], small)?);
        }
        let mut terms: Vec<(Term, Element)> = model.values.iter().map(|(&term, &value)| (term, value)).collect();
        terms.retain(|&(term, _)| logic.sort(term) == Sort::Int);
        terms.sort_unstable();
        for offset in [0, 1, -1] {
            for &(term, value) in &terms {
                numbers.entry(value.saturating_add(offset)).or_insert(logic.sum(&[(1, term)], offset)?);
            }
        }
        Ok(numbers)
    }

    fn complete(&self, model: &Model, classes: &[Element], numbers: Vec<Element>) -> Structure {
        let logic = &self.ground.clauses.logic;
        let renumbered = |sort: Sort, value: Element| match sort {
            Sort::Loc => classes.iter().position(|&class| class == value).unwrap_or(0) as Element,
            Sort::Bool | Sort::Int => value,
        };
        let mut structure = Structure { addresses: classes.len(), numbers, ..Structure::default() };
        for (&symbol, table) in &model.tables {
            let Declaration { parameters, result, .. } = logic.declaration(symbol);
            let rows = table.iter().map(|(arguments, &(value, _))| {
                let arguments = parameters.iter().zip(arguments).map(|(&sort, &own)| renumbered(sort, own));
                (arguments.collect(), renumbered(*result, value))
            });
            structure.tables.insert(symbol, rows.collect());
        }
        for (&term, &value) in model.values.iter().filter(|(term, _)| *logic.op(**term) == Op::Witness) {
            structure.witnesses.insert(term, renumbered(logic.sort(term), value));
        }
        structure
    }

    /// Gives whether it added any instance.
    fn instantiate(
        &mut self,
        model: &Model,
        structure: &Structure,
        numbers: &BTreeMap<Element, Term>,
    ) -> Result<bool, Flaw> {
        let (logic, fuel) = (&self.ground.clauses.logic, &self.ground.clauses.fuel);
        let (mut evaluator, mut instances) = (Evaluator::new(logic, structure, fuel.left()), Vec::new());
        for &forall in &model.quantifiers {
            let ((variables, body), mut failures) = (prefix(logic, forall), Vec::new());
            evaluator.failures(&variables, body, usize::MAX, &mut failures);
            let terms = failures.into_iter().map(|values| {
                let term = |(sort, value): (Sort, Element)| match sort {
                    Sort::Loc => self.addresses[value as usize],
                    Sort::Bool | Sort::Int => numbers[&value],
                };
                (forall, variables.iter().map(|variable| variable.1).zip(values).map(term).collect::<Vec<Term>>())
            });
            instances.extend(terms.filter(|instance| self.made.insert(instance.clone())).take(MOST_INSTANCES));
        }
        fuel.spend(fuel.left() - evaluator.work_left);
        if fuel.is_out() {
            return Err(Flaw::TooLarge);
        }
        let has_any = !instances.is_empty();
        instances.into_iter().try_for_each(|(forall, terms)| self.ground.instantiate(forall, terms))?;
        Ok(has_any)
    }

    /// The axioms allow a path where no links lead. Gives whether the structure had one.
    fn cut_paths(&mut self, structure: &Structure) -> Result<bool, Flaw> {
        let (logic, mut cuts) = (&mut self.ground.clauses.logic, Vec::new());
        let address = |index: Element| self.addresses[index as usize];
        for [link, path] in self.topologies {
            for (ends, _) in structure.tables.get(&path).into_iter().flatten().filter(|row| *row.1 == 1) {
                let inside = structure.reached(logic, link, ends[0]);
                if inside.contains(&ends[1]) {
                    continue;
                }
                let mut ways = vec![!logic.apply(path, &[address(ends[0]), address(ends[1])])];
                for outside in structure.domain(Sort::Loc).into_iter().filter(|own| !inside.contains(own)) {
                    ways.extend(inside.iter().map(|&from| logic.apply(link, &[address(from), address(outside)])));
                }
                cuts.push(logic.or(ways));
            }
        }
        cuts.iter().try_for_each(|&cut| self.ground.assert(cut))?;
        Ok(!cuts.is_empty())
    }
}

fn add_lengths(layout: &Layout, lengths: &mut Vec<Symbol>) {
    match layout {
        Layout::Scalar(_) => {}
        Layout::Built { cases, .. } => cases.iter().flatten().for_each(|field| add_lengths(field, lengths)),
        Layout::List(length, items) => {
            lengths.push(*length);
            add_lengths(items, lengths);
        }
        Layout::Keyed(table) => table.values.iter().for_each(|values| add_lengths(values, lengths)),
    }
}
