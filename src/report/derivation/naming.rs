//! The names in a derivation: of long terms, of `rec` variables, and of facts. The user's own come first.

use super::chain::{Derivation, Support};
use crate::report::print::{Notation, Printer};
use crate::script::Prover;
use crate::trusted::term::{FxIndexMap, FxIndexSet, Instance, Kind, Op, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// A term gets a new name if it is shown this often, and is at least this long.
const FEWEST_USES: usize = 3;
const SHORTEST_NODE: usize = 24;
const SHORTEST_TERM: usize = 60;
/// The characters that a new name must save at each use.
const LEAST_SAVING: usize = 12;
/// With more of these, looking for names would take longer than the proof did.
const MOST_DEFINITIONS: usize = 2000;
const MOST_SUBTERMS: usize = 200_000;

pub struct Names {
    /// Each only holds earlier ones.
    pub new: Vec<(Term, String)>,
    /// Right sides of the script's definitions, with the name that each has there.
    pub defined: Vec<(Term, Term)>,
    pub binders: FxHashMap<Term, String>,
    /// For each support. No lemma of the script has one of them.
    pub facts: Vec<String>,
    /// Those of the `forall` variables that are shown.
    pub variables: Vec<String>,
}

impl Names {
    /// New names start with `stem`, so that the derivations of several lemmas can stand in one script.
    pub fn choose(prover: &mut Prover, derivation: &Derivation, stem: &str) -> Names {
        let mut shown: Vec<Term> = derivation.supports.iter().flat_map(Support::terms).collect();
        shown.extend(derivation.chain.terms());
        let mut uses = uses_below(&prover.kernel.terms, &shown);
        // A state that has an equation is known by its name throughout.
        for state in derivation.states(&prover.kernel.terms) {
            uses[&state] = uses[&state].saturating_add(FEWEST_USES - 1);
        }
        let definitions = definitions(prover, &uses);
        let lemmas: FxHashSet<&str> = prover.theory.lemmas.iter().map(|lemma| &*lemma.name).collect();
        let fact = |number: usize| unused(format!("{stem}_{number}"), |name| lemmas.contains(name));
        let terms = &prover.kernel.terms;
        let variable =
            |term: &Term| matches!(terms.op(*term), Op::Variable(_)).then(|| Printer::new(terms).term(*term));
        let mut names = Names {
            new: Vec::new(),
            defined: Vec::new(),
            binders: binders(prover, derivation, &uses),
            facts: (1..=derivation.supports.len()).map(fact).collect(),
            variables: uses.keys().filter_map(variable).collect(),
        };
        if uses.len() <= MOST_SUBTERMS {
            // RSP and Cluster tell states apart by their terms, and the unfolding of a `rec` holds the `rec`, not its name.
            let is_recursive = derivation.chains().flat_map(|chain| &chain.lines).any(|line| line.reason.is_linear());
            uses.retain(|&term, _| !is_recursive || terms.op(term) != Op::Rec);
            names.abbreviate(terms, &uses, &definitions, stem);
        }
        names
    }

    fn abbreviate(&mut self, terms: &Terms, uses: &FxIndexMap<Term, usize>, known: &FxHashMap<Term, Term>, stem: &str) {
        let mut printer = Printer::with_notation(terms, Notation::Script).cutting_at(2 * SHORTEST_TERM);
        let mut counts: FxHashMap<String, usize> = FxHashMap::default();
        let mut given: FxHashSet<String> = FxHashSet::default();
        for (&term, &count) in uses {
            let op = terms.op(term);
            let is_state = op.is_static() || matches!(op, Op::Deploy(_) | Op::Rec);
            if count == 0 || !is_state || terms.openness(term) > 0 || terms.has_variable(term) {
                continue;
            }
            if let Some(&name) = known.get(&term) {
                self.defined.push((term, name));
                printer.abbreviate(term, printer.term(name));
            } else if count >= FEWEST_USES {
                let (letter, shortest) = match op {
                    Op::Deploy(address) => (printer.address(address), SHORTEST_NODE),
                    _ => ("T".to_owned(), SHORTEST_TERM),
                };
                if printer.term(term).len() < shortest.max(stem.len() + letter.len() + LEAST_SAVING) {
                    continue;
                }
                let number = counts.entry(letter.clone()).and_modify(|number| *number += 1).or_insert(1);
                let is_bare = *number == 1 && matches!(op, Op::Deploy(_));
                let wish = if is_bare { format!("{stem}_{letter}") } else { format!("{stem}_{letter}{number}") };
                let name = unused(wish, |name| terms.signature.taken.contains(name) || given.contains(name));
                given.insert(name.clone());
                printer.abbreviate(term, name.clone());
                self.new.push((term, name));
            }
        }
    }
}

pub fn unused(mut name: String, is_taken: impl Fn(&str) -> bool) -> String {
    while is_taken(&name) {
        name.push('\'');
    }
    name
}

/// Every subterm, operands first, with how often it is shown as a part of a larger term.
fn uses_below(terms: &Terms, shown: &[Term]) -> FxIndexMap<Term, usize> {
    let mut subterms: FxIndexSet<Term> = shown.iter().copied().collect();
    terms.add_subterms(&mut subterms);
    // The store makes a term after its operands.
    subterms.sort_unstable();
    let mut uses: FxIndexMap<Term, usize> = subterms.iter().map(|&term| (term, 0)).collect();
    for term in shown {
        terms.children(*term).iter().for_each(|child| uses[child] += 1);
    }
    for term in subterms.iter().rev() {
        let count = uses[term];
        terms.children(*term).iter().for_each(|child| uses[child] = uses[child].saturating_add(count));
    }
    uses
}

/// By right side: the `net` names without parameters, and the instances that are shown.
fn definitions(prover: &mut Prover, shown: &FxIndexMap<Term, usize>) -> FxHashMap<Term, Term> {
    let terms = &mut prover.kernel.terms;
    let mut names: Vec<Term> = shown.keys().copied().filter(|&term| matches!(terms.op(term), Op::Name(_))).collect();
    for family in 0..terms.signature.definitions.len().min(MOST_DEFINITIONS) {
        let (kind, declaration) = &terms.signature.definitions[family];
        if *kind == Kind::Network && declaration.parameters.is_empty() {
            let name = terms.signature.name(Instance { family, arguments: Default::default() });
            let name = terms.make(Op::Name(name), &[]);
            // A faulty definition is reported by the lemma that needs it.
            names.extend(terms.definition(name).is_ok().then_some(name));
        }
    }
    let mut by_body = FxHashMap::default();
    for name in names.into_iter().filter(|&name| terms.is(Kind::Network, name)) {
        if let Some(body) = terms.known_definition(name) {
            by_body.entry(body).or_insert(name);
        }
    }
    by_body
}

/// A `rec` of the script keeps the name of its variable, and passes it on to the one that it is rewritten to.
fn binders(prover: &Prover, derivation: &Derivation, shown: &FxIndexMap<Term, usize>) -> FxHashMap<Term, String> {
    let terms = &prover.kernel.terms;
    let mut binders = FxHashMap::default();
    for &recursion in shown.keys().filter(|&&term| terms.op(term) == Op::Rec) {
        let written = terms.place(recursion).map(|span| prover.sources.text(span));
        let header =
            written.and_then(|text| text.split(['.', '·']).next()?.trim_start_matches('(').strip_prefix("rec"));
        let is_name = |name: &&str| name.chars().all(|letter| letter == '\'' || unicode_ident::is_xid_continue(letter));
        binders.extend(header.map(str::trim).filter(is_name).map(|name| (recursion, name.to_owned())));
    }
    if binders.is_empty() || shown.len() > MOST_SUBTERMS {
        return binders;
    }
    // The claim's own chain first, as it holds what the user wrote.
    for chain in derivation.chains().collect::<Vec<_>>().into_iter().rev() {
        let lines: Vec<FxIndexSet<Term>> = chain.terms().map(|term| recursions(terms, term)).collect();
        let forwards = lines.windows(2).map(|pair| (&pair[0], &pair[1]));
        for (before, after) in forwards.clone().chain(forwards.rev().map(|(first, second)| (second, first))) {
            for &recursion in after.difference(before) {
                // One that has gone is the likeliest origin, and then one that starts in the same way.
                let likeness = |&&origin: &&Term| {
                    let [own, other] = [recursion, origin].map(|term| terms.op(terms.child(term, 0)));
                    usize::from(!after.contains(&origin)) + 2 * usize::from(own == other && own != Op::Sum)
                };
                let origins =
                    before.iter().rev().filter(|origin| binders.contains_key(*origin) && likeness(origin) > 0);
                if let Some(name) = origins.max_by_key(likeness).map(|origin| binders[origin].clone()) {
                    binders.entry(recursion).or_insert(name);
                }
            }
        }
    }
    binders
}

/// The first few, from the outside in.
fn recursions(terms: &Terms, term: Term) -> FxIndexSet<Term> {
    const MOST: usize = 64;
    let mut subterms = FxIndexSet::from_iter([term]);
    terms.add_subterms(&mut subterms);
    subterms.into_iter().filter(|&subterm| terms.op(subterm) == Op::Rec).take(MOST).collect()
}
