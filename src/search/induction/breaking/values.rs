//! Reading a state from a finite structure.

use super::BreakingState;
use super::relevance::Relevance;
use super::structure::{Evaluator, Structure};
use crate::search::induction::solver::{Arguments, Element};
use crate::trusted::induction::logic::{self, Logic, Symbol};
use crate::trusted::induction::{Layout, Obligations};
use crate::trusted::term::data::sorted;
use crate::trusted::term::{Address, Declarations, Shape, Sort, Value};

struct Reader<'a> {
    declarations: &'a Declarations,
    logic: &'a Logic,
    structure: &'a Structure,
    /// The addresses of the structure, in their order.
    order: &'a [Element],
}

/// `None` if a number does not fit in 64 bits.
pub fn state(
    declarations: &Declarations,
    obligations: &Obligations,
    obligation: usize,
    mut structure: Structure,
) -> Option<BreakingState> {
    let (logic, unknowns) = (obligations.logic(), obligations.unknowns());
    let mut order = structure.domain(logic::Sort::Loc);
    order.sort_by_key(|&address| structure.value(logic, obligations.vocabulary().position, &[address]));
    for (index, &address) in obligations.vocabulary().addresses.iter().enumerate() {
        let logic::Op::Apply(symbol) = logic.op(address) else { return None };
        structure.tables.entry(*symbol).or_default().insert(Arguments::new(), index as Element);
    }
    let relevance = Relevance::new(declarations, obligations, obligation, &structure);
    let (mut nodes, mut relevant) = (Vec::new(), Vec::new());
    for &address in &order {
        structure.tables.entry(unknowns.probe).or_default().insert(Arguments::new(), address);
        let mut evaluator = Evaluator::new(logic, &structure, u64::MAX);
        let reader = Reader { declarations, logic, structure: &structure, order: &order };
        let (mut node, mut paths) = (None, Vec::new());
        if let Some((control, _, layouts)) =
            unknowns.places.iter().find(|(_, is_here, _)| evaluator.value(*is_here) == 1)
        {
            let values = reader.all(layouts, &[address])?;
            paths.extend(relevance.iter().flat_map(|relevance| relevance.paths(address, layouts, &values)));
            node = Some((*control, values));
        }
        nodes.push(node);
        relevant.push(paths);
    }
    let reader = Reader { declarations, logic, structure: &structure, order: &order };
    let declared =
        |&address: &Element| ((address as usize) < declarations.addresses.len()).then_some(Address(address as u8));
    Some(BreakingState {
        obligation,
        addresses: order.iter().map(declared).collect(),
        parameters: reader.all(&unknowns.parameters, &[])?,
        nodes,
        relevant: relevance.map(|_| relevant),
        numbers: structure.numbers.iter().filter_map(|&number| number.try_into().ok()).collect(),
        links: reader.links(unknowns.topologies[0][0]),
        moved_links: reader.links(unknowns.topologies[1][0]),
        actor: reader.address(Evaluator::new(logic, &structure, u64::MAX).value(unknowns.actor)),
    })
}

impl Reader<'_> {
    fn address(&self, element: Element) -> Address {
        Address(self.order.iter().position(|&own| own == element).unwrap_or(0) as u8)
    }

    fn links(&self, link: Symbol) -> Vec<(Address, Address)> {
        let up = self.structure.tables.get(&link).into_iter().flatten().filter(|row| *row.1 == 1);
        sorted(up.map(|(ends, _)| (self.address(ends[0]), self.address(ends[1])))).to_vec()
    }

    fn all(&self, layouts: &[Layout], arguments: &[Element]) -> Option<Vec<Value>> {
        layouts.iter().map(|layout| self.value(layout, arguments)).collect()
    }

    fn value(&self, layout: &Layout, arguments: &[Element]) -> Option<Value> {
        let at = |symbol: Symbol| self.structure.value(self.logic, symbol, arguments);
        Some(match layout {
            Layout::Scalar(symbol) => match self.logic.declaration(*symbol).result {
                logic::Sort::Bool => Value::Bool(at(*symbol) == 1),
                logic::Sort::Int => Value::Int(at(*symbol).try_into().ok()?),
                logic::Sort::Loc => Value::Address(self.address(at(*symbol))),
            },
            Layout::Built { first, selectors, cases } => {
                let case = selectors.iter().position(|&selector| at(selector) == 1).unwrap_or(selectors.len());
                Value::built((first + case) as u32, self.all(cases.get(case)?, arguments)?)
            }
            Layout::List(length, items) => {
                let item = |index| self.value(items, &[arguments, &[index]].concat());
                Value::List((0..at(*length)).map(item).collect::<Option<_>>()?)
            }
            Layout::Keyed(table) => {
                let rows = self.structure.tables.get(&table.has).into_iter().flatten();
                let rows = rows.filter(|(own, has)| **has == 1 && own.starts_with(arguments));
                let keys =
                    rows.filter_map(|(own, _)| Some((self.key(&table.keys, &mut own[arguments.len()..].iter())?, own)));
                match &table.values {
                    None => Value::Set(sorted(keys.map(|(key, _)| key))),
                    Some(values) => Value::map(
                        keys.map(|(key, own)| Some((key, self.value(values, own)?))).collect::<Option<Vec<_>>>()?,
                    ),
                }
            }
        })
    }

    /// `None` if it is outside the sort. It takes all the scalars of the sort in any case.
    fn key(&self, sort: &Sort, scalars: &mut std::slice::Iter<'_, Element>) -> Option<Value> {
        let key = match &*sort.shape {
            Shape::Bool => Value::Bool(*scalars.next()? == 1),
            Shape::Loc => Value::Address(self.address(*scalars.next()?)),
            Shape::Constructors(all) => {
                let chosen = if all.len() > 1 { *scalars.next()? } else { all.start.into() };
                let mut built = None;
                for constructor in all.clone() {
                    let sorts = &self.declarations.constructors[constructor as usize].parameters;
                    let fields: Vec<Option<Value>> = sorts.iter().map(|sort| self.key(sort, scalars)).collect();
                    if chosen == constructor.into() {
                        built =
                            fields.into_iter().collect::<Option<_>>().map(|fields| Value::built(constructor, fields));
                    }
                }
                built?
            }
            _ => Value::Int((*scalars.next()?).try_into().ok()?),
        };
        sort.contains(&key).then_some(key)
    }
}
