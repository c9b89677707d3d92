//! Shortening a proof.
//!
//! egg's explanation follows the order in which classes happened to be united, so it wanders, and the directed search
//! may put in silent steps only to take them out. Here a proof is a path of whole terms.
//! The terms near that path are rewritten with the rules that it uses, small ones first, and the shortest path
//! through all that was seen takes its place, again and again.

use super::compiled::Effort;
use super::neighbours::Neighbours;
use super::task::{Citation, Derived, Permitted};
use super::trail::{Origin, Step, Trail, proved};
use crate::support::progress::{Progress, Quiet};
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result};
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::rules::{Grade, RuleSet};
use crate::trusted::term::{FxIndexMap, FxIndexSet, Op, Term, Terms};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The work for each step of the proof, and for all of them, in e-nodes of a saturation.
const NODES_PER_STEP: usize = 400;
const MOST_NODES: usize = 8000;
/// The terms that are rewritten in one round, beside those of the path.
const TERMS_PER_ROUND: usize = 24;
/// The search ends after this many rounds without a shorter path.
const PATIENCE: usize = 5;

/// A proof of the same equation, of no weaker grade, and with no rule or lemma that `found` lacks.
pub fn shortened(
    kernel: &mut Kernel,
    trail: Trail,
    found: Derived,
    lemmas: &[Citation],
    progress: &dyn Progress,
) -> Derived {
    let mut shortener = Shortener { kernel, trail, lemmas, progress, before: 0, after: 0 };
    match shortener.shortened(found.theorem) {
        Ok(shorter) if shorter.theorem.grade() <= found.theorem.grade() => shorter,
        // The long proof is still a proof, and a limit that matters is met again.
        _ => found,
    }
}

/// For a proof in the kernel's log. Its order is worth keeping, so a new one must save a third of the steps.
pub fn much_shorter(kernel: &mut Kernel, proof: Theorem) -> Option<Theorem> {
    let trail = Trail::from_log(kernel, proof)?;
    let mut shortener = Shortener { kernel, trail, lemmas: &[], progress: &Quiet, before: 0, after: 0 };
    let shorter = shortener.shortened(proof).ok()?.theorem;
    (3 * shortener.after <= 2 * shortener.before && shorter.grade() <= proof.grade()).then_some(shorter)
}

struct Shortener<'a> {
    kernel: &'a mut Kernel,
    trail: Trail,
    lemmas: &'a [Citation],
    progress: &'a dyn Progress,
    /// The steps of the parts that are done.
    before: usize,
    after: usize,
}

impl Shortener<'_> {
    /// An operator that the proof leaves alone stays out of the search.
    fn shortened(&mut self, theorem: Theorem) -> Result<Derived> {
        match self.trail.origin(theorem) {
            Some(Origin::Symmetry(premise)) => {
                let shorter = deep(|| self.shortened(premise))?;
                Ok(Derived { theorem: self.kernel.symmetry(shorter.theorem)?, ..shorter })
            }
            Some(Origin::Congruence(op, premises)) if op != Op::Sum && is_about_one_operand(&premises) => {
                let (mut parts, mut lemmas) = (Vec::new(), Vec::new());
                for &premise in premises.iter() {
                    let shorter = deep(|| self.shortened(premise))?;
                    parts.push(shorter.theorem);
                    lemmas.extend(shorter.lemmas);
                }
                Ok(Derived { theorem: self.kernel.congruence(op, &parts)?, lemmas })
            }
            _ => {
                let steps = self.trail.steps(&mut self.kernel.terms, theorem).ok_or(Rejection::Mismatch)?;
                let sides = [theorem.left(), theorem.right()];
                let mut fewer = steps.to_vec();
                // The rules that make terms up give far more steps to try, so a long path is cut without them first.
                for (effort, short_enough) in [(Effort::Sober, 6), (Effort::Wide, 1)] {
                    if fewer.len() > short_enough {
                        fewer = self.shortest(sides, &fewer, effort)?;
                    }
                }
                self.before += steps.len();
                self.after += fewer.len();
                proved(self.kernel, sides[0], &fewer)
            }
        }
    }

    fn shortest(&mut self, sides: [Term; 2], steps: &[Step], effort: Effort) -> Result<Vec<Step>> {
        // An anonymous step holds only in some contexts, so it stays where it is.
        let instances = steps.iter().map(Step::instance).filter(|used| used.theorem.grade() != Grade::Anonymous);
        let instances: Vec<&Rc<Derived>> = instances.collect();
        let is_cited = |lemma: &&Citation| instances.iter().any(|used| used.lemmas.contains(&lemma.name));
        let permitted = Permitted {
            rules: instances.iter().fold(RuleSet::NONE, |rules, used| rules.union(used.theorem.rules())),
            lemmas: self.lemmas.iter().filter(is_cited).cloned().collect(),
        };
        let nodes = MOST_NODES.min(NODES_PER_STEP * steps.len());
        let mut neighbours = Neighbours::new(self.kernel, sides, &permitted, (effort, nodes), self.progress);
        instances.into_iter().for_each(|instance| neighbours.give(instance));

        let mut map = Map::new(neighbours.terms(), sides);
        map.add(neighbours.terms(), steps.iter().cloned());
        let (mut best, mut idle_rounds) = (steps.to_vec(), 0);
        while idle_rounds < PATIENCE && !neighbours.is_spent() {
            let batch = map.next_batch(&best);
            if batch.is_empty() {
                break;
            }
            let found = neighbours.steps_from(&batch)?;
            map.add(neighbours.terms(), found);
            let path = map.shortest_path();
            idle_rounds = if path.len() < best.len() { 0 } else { idle_rounds + 1 };
            best = path;
        }
        Ok(best)
    }
}

fn is_about_one_operand(premises: &[Theorem]) -> bool {
    premises.iter().filter(|premise| !premise.is_trivial()).count() == 1
}

/// The operators that a reader sees.
pub fn tree_size(terms: &Terms, term: Term, known: &mut FxHashMap<Term, usize>) -> usize {
    if let Some(&size) = known.get(&term) {
        return size;
    }
    let operands = terms.children(term).iter().map(|&operand| deep(|| tree_size(terms, operand, known)));
    let size = operands.fold(1, usize::saturating_add);
    *known.entry(term).or_insert(size)
}

/// The terms that were seen, and the steps between them. The first two are the sides.
struct Map {
    places: FxIndexMap<Term, Place>,
    sizes: FxHashMap<Term, usize>,
}

struct Place {
    /// Of its term, as a tree.
    size: usize,
    /// Each with the place that it leads to.
    steps: Vec<(usize, Step)>,
    is_rewritten: bool,
}

/// The best way to a place: the fewest steps, and then the least to read.
#[derive(Clone, Copy)]
struct Arrival {
    steps: usize,
    text: usize,
    /// The place before, and the number of its step.
    by: Option<(usize, usize)>,
}

impl Map {
    fn new(terms: &Terms, sides: [Term; 2]) -> Map {
        let mut map = Map { places: FxIndexMap::default(), sizes: FxHashMap::default() };
        sides.into_iter().for_each(|side| _ = map.place(terms, side));
        map
    }

    fn place(&mut self, terms: &Terms, term: Term) -> usize {
        self.places.get_index_of(&term).unwrap_or_else(|| {
            let place = Place { size: tree_size(terms, term, &mut self.sizes), steps: Vec::new(), is_rewritten: false };
            self.places.insert_full(term, place).0
        })
    }

    fn add(&mut self, terms: &Terms, steps: impl IntoIterator<Item = Step>) {
        for step in steps {
            let (from, to) = (self.place(terms, step.from), self.place(terms, step.to));
            self.places[to].steps.push((from, step.reversed()));
            self.places[from].steps.push((to, step));
        }
    }

    /// Breadth first. Every place can be reached from both sides.
    fn arrivals(&self, start: usize) -> Vec<Arrival> {
        let mut arrivals = vec![Arrival { steps: usize::MAX, text: 0, by: None }; self.places.len()];
        arrivals[start].steps = 0;
        let (mut queue, mut index) = (vec![start], 0);
        while let Some(&place) = queue.get(index) {
            let Arrival { steps, text, .. } = arrivals[place];
            for (number, &(next, _)) in self.places[place].steps.iter().enumerate() {
                let text = text.saturating_add(self.places[next].size);
                if arrivals[next].steps == usize::MAX {
                    queue.push(next);
                }
                if (steps + 1, text) < (arrivals[next].steps, arrivals[next].text) {
                    arrivals[next] = Arrival { steps: steps + 1, text, by: Some((place, number)) };
                }
            }
            index += 1;
        }
        arrivals
    }

    fn shortest_path(&self) -> Vec<Step> {
        let (arrivals, mut place, mut path) = (self.arrivals(1), 0, Vec::new());
        while let Some((nearer, number)) = arrivals[place].by {
            path.push(self.places[nearer].steps[number].1.reversed());
            place = nearer;
        }
        path
    }

    /// The terms to rewrite next, if they have not been: those of the path, and the smallest that are near it.
    fn next_batch(&mut self, path: &[Step]) -> Vec<Term> {
        let [from_left, from_right] = [0, 1].map(|side| self.arrivals(side));
        let mut candidates = Vec::new();
        for (index, (&term, place)) in self.places.iter().enumerate().filter(|(_, (_, place))| !place.is_rewritten) {
            let (left, right) = (from_left[index].steps, from_right[index].steps);
            // A shorter path is found from its two halves, so a term that is further from both sides adds nothing.
            if left + right == path.len() || 2 * left.min(right) + 2 <= path.len() {
                let is_off_the_path = left + right > path.len();
                candidates.push((is_off_the_path, place.size.saturating_add(left + right), term));
            }
        }
        candidates.sort_by_key(|&(is_off_the_path, cost, _)| (is_off_the_path, cost));
        let on_the_path = candidates.partition_point(|&(is_off_the_path, ..)| !is_off_the_path);
        let (near, far) = candidates.split_at(on_the_path);
        let chosen = near.iter().take(path.len() + 1).chain(far.iter().take(TERMS_PER_ROUND));
        let batch: FxIndexSet<Term> = chosen.map(|&(.., term)| term).collect();
        batch.iter().for_each(|term| self.places[term].is_rewritten = true);
        batch.into_iter().collect()
    }
}
