//! Putting the clauses of a summand in the order that reads best, without those that nothing needs.

use super::expression::{Expr, Head, Substitution, Variable};
use super::form::{Action, Clause, Summand};
use crate::support::stack::deep;
use crate::trusted::syntax::ast::Binary;
use rustc_hash::FxHashMap;

/// A value that the script did not name needs no name if it is used once and this small, or is tiny and used seldom.
const LARGEST_USED_ONCE: usize = 40;
const LARGEST_REPEATED: usize = 2;
const MOST_REPEATS: usize = 3;

#[derive(Default)]
struct Uses(FxHashMap<Variable, usize>);

impl Uses {
    fn add(&mut self, expr: &Expr, times: usize) {
        if let Some(variable) = expr.variable() {
            *self.0.entry(variable.clone()).or_default() += times;
        }
        for (index, operand) in expr.operands.iter().enumerate() {
            let is_repeated = index > 0 && !matches!(expr.head, Head::Let(_)) && !expr.head.bound().is_empty();
            deep(|| self.add(operand, if is_repeated { 2 } else { times }));
        }
    }

    fn of(&self, variable: &Variable) -> usize {
        self.0.get(variable).copied().unwrap_or(0)
    }
}

pub fn tidied(mut summand: Summand) -> Summand {
    let uses = drop_unused(&mut summand);
    inline(&mut summand, &uses);
    summand.clauses = ordered(std::mem::take(&mut summand.clauses), &summand);
    summand
}

fn drop_unused(summand: &mut Summand) -> Uses {
    let mut uses = Uses::default();
    summand.results().for_each(|result| uses.add(result, 1));
    let mut kept = Vec::new();
    for clause in std::mem::take(&mut summand.clauses).into_iter().rev() {
        let clause = match clause {
            Clause::Let(variable, _) if uses.of(&variable) == 0 => continue,
            Clause::Sum(variable, domain) if uses.of(&variable) == 0 && domain.head == Head::Every => continue,
            Clause::Sum(variable, domain) if uses.of(&variable) == 0 => {
                Clause::If(domain.compare(Binary::Unequal, &Expr::collection(Vec::new(), &domain.sort)))
            }
            other => other,
        };
        uses.add(clause.expr(), 1);
        kept.push(clause);
    }
    summand.clauses = kept.into_iter().rev().collect();
    uses
}

fn inline(summand: &mut Summand, uses: &Uses) {
    let mut inlined = Substitution::default();
    for clause in std::mem::take(&mut summand.clauses) {
        let expr = clause.expr().substituted(&inlined);
        match clause {
            Clause::Let(variable, _) if !variable.is_written && is_better_unnamed(&expr, uses.of(&variable)) => {
                inlined.insert(variable, expr);
            }
            other => summand.clauses.push(other.with_expr(expr)),
        }
    }
    summand.results_mut().for_each(|result| *result = result.substituted(&inlined));
}

fn is_better_unnamed(value: &Expr, uses: usize) -> bool {
    match uses {
        _ if !value.head.bound().is_empty() => false,
        1 => value.size <= LARGEST_USED_ONCE,
        _ => value.size <= LARGEST_REPEATED && uses <= MOST_REPEATS,
    }
}

/// Sums over sorts come first. A `let` waits until something needs it, so that conditions stand together.
fn ordered(clauses: Vec<Clause>, summand: &Summand) -> Vec<Clause> {
    // Listing a sort without a bound is an error, so that must stay behind its conditions.
    let is_harmless = |variable: &Variable| {
        !variable.sort.is_endless() || summand.action == Action::Receive && summand.arguments[0].mentions(variable)
    };
    let (mut sums, mut middle, mut waiting) = (Vec::new(), Vec::new(), Vec::new());
    for clause in clauses {
        match &clause {
            Clause::Sum(variable, domain) if domain.head == Head::Every && is_harmless(variable) => sums.push(clause),
            Clause::Let(..) => waiting.push(clause),
            Clause::Sum(_, expr) | Clause::If(expr) => {
                if waiting.iter().any(|own| matches!(own, Clause::Let(variable, _) if expr.mentions(variable))) {
                    middle.append(&mut waiting);
                }
                middle.push(clause);
            }
        }
    }
    [sums, middle, waiting].concat()
}
