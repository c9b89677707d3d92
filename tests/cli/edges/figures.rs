//! The figures of `docs/limits.md` are those of the code. Most budgets count work that no script can set to the unit.

use crate::read;

/// A file in `src/`, a constant of it or a fraction of one, and the words of the page, with `#` for its value.
const FIGURES: &[(&str, &str, &str)] = &[
    ("support/limits", "SYNTAX_NODES", "imports included | # |"),
    ("support/limits", "NESTING", "prefixes included | # |"),
    ("support/limits", "SORT_DEPTH", "constructors | # |"),
    ("support/limits", "ADDRESSES", "Addresses | # |"),
    ("support/limits", "SUM_INSTANCES", "of a claim | # |"),
    ("support/limits", "LISTED_ITEMS", "such a variable | # |"),
    ("support/limits", "CALL_DEPTH", "one another | # |"),
    ("support/limits", "UNGUARDED_CALLS", "before a prefix | # |"),
    ("support/limits", "DEFAULT_STATES", "pairs of states | # |"),
    ("support/limits", "TRANSITIONS_PER_STATE", "64,000,000 | Upwards: # N"),
    ("support/limits", "DECISION_NODES_PER_STATE", "at a time | Upwards: # N"),
    ("support/limits", "IDS", "proof steps | # |"),
    ("support/limits", "MESSAGES", "uses Dep0 | # |"),
    ("support/limits", "FIELDS_OF_A_VALUE", "or for `linearize` | # |"),
    ("support/limits", "EVALUATION_STEPS", "one evaluation | # |"),
    ("support/limits", "STEPS_OF_ONE_STATE", "exchange a message | # |"),
    ("support/limits", "BDD_NODES_OF_PATHS", "one address | #;"),
    ("support/limits", "BDD_NODES_OF_PATHS / 32", "; # if over 60 links"),
    ("support/limits", "LINEAR_SUMMANDS", "own summands | # |"),
    ("support/limits", "LINEAR_PATHS", "their next | #,"),
    ("support/limits", "LINEAR_STAGES", "up to # conditions"),
    ("support/limits", "LINEAR_NODES", "first value | #;"),
    ("support/limits", "LINEAR_NESTING", "100,000; #;"),
    ("support/limits", "LINEAR_EXPRESSION", "1,000; # |"),
    ("support/limits", "MCRL2_VALUES", "hold collections | # |"),
    ("support/limits", "TRANSLATION_STEPS", "operands | # and"),
    ("support/limits", "CLOSED_TERM_PREFIXES", "--format term` | # |"),
    ("support/limits", "RUNAWAY_WEIGHT", "values weigh #,"),
    ("support/limits", "WEIGHT_OF_A_VALUE", "at # for each and"),
    ("support/limits", "REFUTING_WORK / 20", "first search for a refutation | # |"),
    ("support/limits", "REFUTING_WORK", "second search for a refutation | # |"),
    ("support/limits", "BREAKING_WORK / 4", "| # each |"),
    ("support/limits", "BREAKING_WORK", "| # for each size"),
    ("support/limits", "IDLE_WORK", "`--explain` | # |"),
    ("support/limits", "RUN_WORK", "variables | #;"),
    ("support/limits", "RUN_WORK_ON_MORE_ADDRESSES", "that state | # for each"),
    ("support/limits", "SOLVER_SECONDS", "get # s for"),
    ("support/limits", "MEMORY_OF_A_THREAD / 1048576", "every # MiB of the lowest"),
    ("support/limits", "MOVES_OF_A_HUNT", "`--hunt` | #,"),
    ("support/limits", "MOVES_OF_A_BRIEF_HUNT", "500, up to # |"),
    ("support/limits", "MOVES_OF_A_BRIEF_HUNT / 4", "address open | # |"),
    ("trusted/induction/logic/store", "MOST_TERMS", "20,000,000 and # |"),
    ("trusted/induction/logic/store", "TERMS_FOR_A_SYMBOL", "with # for each scalar"),
    ("trusted/induction/logic/store", "OPERANDS_FOR_A_TERM", "every # operands"),
    ("trusted/semantics/growth", "STATES_BEFORE_SEARCH", "growing for # states"),
    ("trusted/semantics/skeleton", "MOST_OPERATORS", "to # operators, rcnt"),
    ("search/survey/listing", "MOST_TOPOLOGIES", "up to # topologies"),
    ("search/rewrite/quick", "DIRECTED_WORK", "About # uses"),
    ("search/rewrite/quick", "DIRECTED_WORK_PER_GOAL_NODE", "and # for each subterm"),
    ("search/rewrite/saturate", "NODES_PER_GOAL_NODE", "may add # more"),
    ("search/rewrite/saturate", "MOST_NODES", "never exceeds # e-nodes"),
    ("search/rewrite/missing", "MOST_RULES", "up to # other rules"),
    ("search/rewrite/missing", "MOST_NODES", "After about # e-nodes"),
    ("search/rewrite/rewrites", "MOST_PATTERN_NODES", "only up to # operators"),
    ("search/rewrite/trail", "MOST_STEPS", "A proof of over # steps"),
    ("search/refinement/leftovers", "MOST_CASES", "about # lemmas"),
    ("script/written_refinement/failure", "STATES_FOR_LEFTOVERS", "explores at most #;"),
    ("search/induction/invariant", "MOST_ADDRESSES", "up to # addresses. If"),
    ("search/induction/small", "MOST_CHOICES", "Up to # choices"),
    ("search/induction/runs", "WORK_OF_A_STATE", "a state counts as # |"),
    ("script/induction/failure", "MOST_OBLIGATIONS_TRIED", "Up to # obligations"),
    ("script/induction/scenes", "MOST_FURTHER_ADDRESSES", "up to # further"),
    ("script/induction/scenes", "MOST_ADDRESSES", "up to # in all"),
    ("script/lookout", "WORK_OF_A_STATE", "# for each state"),
    ("script/lookout", "WORK_OF_A_PART", "# for each part"),
    ("script/lookout", "WORK_OF_A_MOVE", "One for every #,"),
    ("script/lookout", "LARGE_COUNT", "has counted #,"),
    ("script/lookout", "LARGE_SEARCH", "or # under `--first`"),
    ("script/lookout", "MOST_OPEN_LINKS_TO_START", "over # links from"),
    ("script/lookout", "STATES_PER_MOVE", "every # of `--max-states`"),
    ("script/lookout", "LEAST_MOVES", "or # if that is more"),
    ("support/limits", "MOVES_AFTER_AN_INDUCTION", "without `--hunt` | #. Like"),
    ("script/induction/scenes", "CHOICES_OF_A_HUNT", "takes up to # choices"),
    ("script/induction/scenes", "ADDRESSES_OF_A_HUNT", "at least # addresses"),
    ("script/lookout", "MOST_OPEN_LINKS", "more than # links from"),
    ("script/lookout", "DECISION_NODES_PER_WORK", "every # decision nodes"),
    ("support/limits", "MOVES_AFTER_A_LIMIT", "no failure | #, with"),
    ("script/lookout", "LARGE_WIDE_SEARCH", "down to #."),
    ("support/limits", "MOVES_OF_A_BRIEF_HUNT / 10", "in # random moves"),
    ("search/hunt/shrink", "WORK_FOR_CUTS", "run down | # |"),
    ("search/hunt/temperament", "LONGEST_RUN", "at most # moves, and"),
    ("search/hunt/errors", "MOST_STATES", "among # states"),
    ("report/derivation/derive/mod", "MOST_LINES", "A stretch of over # steps"),
    ("report/html/run", "MOST_STEPS / 2", "(exploring.md), # |"),
    ("report/html/derivation", "MOST_FINER_BYTES / 1000", "| # kB for each"),
];

/// A constant is a number, or two around `<<`.
fn value(file: &str, expression: &str) -> u64 {
    let number = |text: &str| text.replace('_', "").parse::<u64>().unwrap();
    let (name, divisor) = expression.split_once(" / ").unwrap_or((expression, "1"));
    let source = read(format!("src/{file}.rs"));
    let line = source.lines().find(|line| line.contains(&format!("const {name}:")));
    let (_, written) = line.unwrap_or_else(|| panic!("{file} has no {name}")).split_once(" = ").unwrap();
    let written = written.trim_end_matches(';');
    let (base, shift) = written.split_once(" << ").unwrap_or((written, "0"));
    (number(base) << number(shift)) / number(divisor)
}

fn grouped(number: u64) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", grouped(number / 1000), number % 1000) }
}

#[test]
fn the_page_has_the_values_of_the_constants() {
    let page = read("docs/limits.md").replace('\n', " ");
    let mut missing = Vec::new();
    for (file, expression, words) in FIGURES {
        let words = words.replace('#', &grouped(value(file, expression)));
        if !page.contains(&words) {
            missing.push(format!("{expression} in {file}: {words}"));
        }
    }
    assert!(missing.is_empty(), "{missing:#?}");
}
