//! Shortening a chain: detours are cut out, and steps of one kind become one line.

use super::chain::{Detail, Line, Reason};
use crate::search::rewrite::tree_size;
use crate::trusted::rules::{Rule, RuleSet};
use crate::trusted::term::{FxIndexMap, Op, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// A chain this short keeps a line for each change of rule.
const SHORT_CHAIN: usize = 5;
/// A longer sum is not shown on the way to a much shorter one.
const MOST_PASSING_SUMMANDS: usize = 24;

pub fn tidied(terms: &mut Terms, start: Term, lines: &[Line], detail: Detail) -> Vec<Line> {
    let lines = without_detours(start, lines.iter().map(|line| closed(terms, line)));
    let peaks = peaks(terms, start, &lines);
    let joined = |lines: Vec<Line>, belong_together: &dyn Fn(&Line, &Line) -> bool| {
        joined(lines, |first, second| !peaks.contains(&first.term) && belong_together(first, second))
    };
    let lines = joined(lines, &|first, second| first.reason == second.reason && !first.reason.is_linear());
    if detail == Detail::Full {
        return lines;
    }
    let opening = lines.first().filter(|_| matches!(terms.op(start), Op::Name(_))).map(|line| line.term);
    let is_opening = |line: &Line| line.reason.is_free() && Some(line.term) == opening;
    let mut lines: Vec<Line> =
        lines.iter().map(|line| Line { reason: Reason { redex: None, ..line.reason.clone() }, ..*line }).collect();
    lines = joined(lines, &|first, second| {
        let is_same = first.reason == second.reason && !first.reason.is_linear();
        !is_opening(first) && (is_same || first.reason.is_free() || second.reason.is_free())
    });
    lines = joined(lines, &|first, second| are_one_distribution(&first.reason, &second.reason));
    if lines.len() > SHORT_CHAIN {
        lines = joined(lines, &|first, second| !is_opening(first) && are_of_one_kind(&first.reason, &second.reason));
    }
    let ends = width(terms, start).max(lines.last().map_or(0, |line| width(terms, line.term)));
    joined(lines, &|first, _| width(terms, first.term) > MOST_PASSING_SUMMANDS.max(2 * ends))
}

/// The terms into which a step has put something that the next one takes out again. No line may hide one.
fn peaks(terms: &Terms, start: Term, lines: &[Line]) -> FxHashSet<Term> {
    // Forwards these only remove, so a term grows by them only backwards.
    let removers = RuleSet::from_iter([Rule::T2, Rule::Ung, Rule::WUng1, Rule::Law6, Rule::Law11, Rule::Law14]);
    let (mut sizes, mut peaks, mut before) = (FxHashMap::default(), FxHashSet::default(), start);
    for (line, next) in lines.iter().zip(lines.iter().skip(1)) {
        let rules = line.reason.rules;
        if !rules.is_empty() && rules.without(removers).is_empty() {
            let [earlier, own, later] = [before, line.term, next.term].map(|term| tree_size(terms, term, &mut sizes));
            peaks.extend((own > earlier.max(later)).then_some(line.term));
        }
        before = line.term;
    }
    peaks
}

/// Cuts out each stretch that comes back to an earlier term.
pub fn without_detours(start: Term, lines: impl IntoIterator<Item = Line>) -> Vec<Line> {
    let mut kept: FxIndexMap<Term, Reason> = FxIndexMap::from_iter([(start, Reason::default())]);
    for Line { reason, term } in lines {
        match kept.get_index_of(&term) {
            Some(visited) => kept.truncate(visited + 1),
            None => _ = kept.insert(term, reason),
        }
    }
    kept.into_iter().skip(1).map(|(term, reason)| Line { reason, term }).collect()
}

/// Leaves out the term of `first` wherever `belong_together(first, second)`.
pub fn joined(lines: Vec<Line>, belong_together: impl Fn(&Line, &Line) -> bool) -> Vec<Line> {
    let mut kept: Vec<Line> = Vec::new();
    for line in lines {
        match kept.last_mut() {
            Some(last) if belong_together(last, &line) => {
                *last = Line { reason: last.reason.and(&line.reason), term: line.term }
            }
            _ => kept.push(line),
        }
    }
    kept
}

/// A proof may pass through a term with a free variable. It holds for any value of that, so 0 will do.
fn closed(terms: &mut Terms, line: &Line) -> Line {
    let mut term = line.term;
    while terms.openness(term) > 0 {
        term = terms.substitute(term, Term::ZERO);
    }
    Line { reason: line.reason.clone(), term }
}

/// The number of summands, below any `hide`, `abstract` and `encap`.
fn width(terms: &Terms, mut term: Term) -> usize {
    while terms.op(term).is_static() && terms.children(term).len() == 1 {
        term = terms.child(term, 0);
    }
    terms.children(term).len()
}

// The kinds of work in a line, as bits.
const CHOICE: u32 = 1;
const SILENT: u32 = 1 << 1;
const UNFOLDING: u32 = 1 << 2;
const DEPLOYMENT: u32 = 1 << 3;
const RESTRICTION: u32 = 1 << 4;
const MERGE: u32 = 1 << 5;
const ENCAPSULATION: u32 = 1 << 6;
const ABSTRACTION: u32 = 1 << 7;
const HIDING: u32 = 1 << 8;
const FOLDING: u32 = 1 << 9;
const OTHER: u32 = 1 << 10;
const CITATION: u32 = 1 << 11;

/// How a sum is cut up on the way through an operator is of no interest, even in a short chain.
fn are_one_distribution(first: &Reason, second: &Reason) -> bool {
    let splits = [Rule::TRes2, Rule::LM2, Rule::S2, Rule::Res1, Rule::Ecp3, Rule::Abs3, Rule::Ch6];
    splits.into_iter().any(|rule| first.rules.has(rule)) && kinds(first) == kinds(second) && !first.is_linear()
}

fn are_of_one_kind(first: &Reason, second: &Reason) -> bool {
    let (one, other) = (kinds(first), kinds(second));
    match (first.is_linear(), second.is_linear()) {
        (true, true) => false,
        (true, false) => other & !(CHOICE | SILENT) == 0,
        (false, true) => one & !(CHOICE | SILENT) == 0,
        (false, false) => one & !other == 0 || other & !one == 0,
    }
}

/// A bit for each kind of work in a line.
fn kinds(reason: &Reason) -> u32 {
    let kind = |rule: Rule| match rule.family() {
        "Ch" => CHOICE,
        "T" => SILENT,
        _ if matches!(rule, Rule::Dep0 | Rule::Unfold | Rule::Ung) => UNFOLDING,
        "Dep" => DEPLOYMENT,
        "TRes" => RESTRICTION,
        "Br" | "LM" | "S" | "Sync" => MERGE,
        "Ecp" => ENCAPSULATION,
        "Abs" => ABSTRACTION,
        "Res" => HIDING,
        "Fold" => FOLDING,
        _ => OTHER,
    };
    let cites = !reason.lemmas.is_empty() || !reason.supports.is_empty();
    let mut kinds = if cites { CITATION } else { 0 };
    for rule in reason.rules.iter() {
        kinds |= kind(rule);
    }
    kinds
}
