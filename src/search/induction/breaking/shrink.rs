//! Taking out of a structure what it does not need.

use super::structure::{Evaluator, Structure, default};
use crate::search::induction::solver::Element;
use crate::trusted::induction::Obligations;
use crate::trusted::induction::logic::{Problem, Sort, Symbol};

/// Takes out members and links, and moves numbers towards 0, one at a time, while the assertions still hold.
pub fn shrunk(obligations: &Obligations, problem: &Problem, mut structure: Structure, mut work: u64) -> Structure {
    let (logic, topologies) = (problem.logic(), obligations.unknowns().topologies);
    let further: Vec<Symbol> = structure.tables.keys().copied().filter(|&symbol| !logic.has_symbol(symbol)).collect();
    further.iter().for_each(|symbol| _ = structure.tables.remove(symbol));
    let is_free =
        |symbol: Symbol| logic.declaration(symbol).result != Sort::Loc && topologies.iter().all(|own| own[1] != symbol);
    let mut has_shrunk = true;
    while std::mem::take(&mut has_shrunk) {
        let tables = structure.tables.clone().into_iter().filter(|(symbol, _)| is_free(*symbol));
        for (symbol, arguments, value) in
            tables.flat_map(|(symbol, rows)| rows.into_iter().map(move |row| (symbol, row.0, row.1)))
        {
            let plain = default(logic, symbol);
            let mut nearer = vec![plain, value / 2 + plain / 2, value - (value.cmp(&plain) as Element)];
            nearer.retain(|own| own.abs_diff(plain) < value.abs_diff(plain) && own.cmp(&plain) != plain.cmp(&value));
            nearer.dedup();
            for smaller in nearer {
                let mut trial = structure.clone();
                trial.tables.entry(symbol).or_default().insert(arguments.clone(), smaller);
                trial.numbers.extend(
                    [smaller - 1, smaller, smaller + 1].into_iter().filter(|own| !structure.numbers.contains(own)),
                );
                topologies.iter().filter(|own| own[0] == symbol).for_each(|&own| trial.close_paths(logic, own));
                let mut evaluator = Evaluator::new(logic, &trial, work);
                let holds = problem.assertions().iter().all(|&assertion| evaluator.value(assertion) == 1);
                work = evaluator.work_left;
                if work == 0 {
                    return structure;
                } else if holds {
                    (structure, has_shrunk) = (trial, true);
                    break;
                }
            }
        }
    }
    structure
}
