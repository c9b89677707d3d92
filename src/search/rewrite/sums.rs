//! Ch1-4 in the e-graph, without rewriting by them.
//!
//! Each sum e-node says that its class holds exactly the summands of its children. Two classes are equal
//! by Ch1-4 when these facts, read in both directions, close each of them to the same set of classes.
//! That takes polynomial time, where commutativity and associativity as rewrites take exponential room.

use super::graph::{Graph, Reason, unite};
use super::view::{Member, View, zero};
use crate::trusted::term::{FxIndexMap, FxIndexSet};
use egg::Id;
use rustc_hash::FxHashMap;

/// Whether any classes were united.
pub fn unite_equal_sums(graph: &mut Graph<'_>, view: &View) -> bool {
    let mut closer = Closer::new(view);
    let mut by_closure: FxHashMap<Vec<Id>, Id> = FxHashMap::default();
    let mut has_united = false;
    for &(_, sum) in closer.sums.iter().filter(|(class, sum)| sum.children.is_empty() && *class != view.zero()) {
        let pairs = graph.id_to_node(sum.id).children.iter().map(|&child| [child, zero()]).collect();
        has_united |= unite(graph, [sum.id, zero()], Reason::Sums(pairs));
    }
    for class in view.classes() {
        if class != view.zero() && view.sums(class).next().is_none() && closer.containing[usize::from(class)].is_empty()
        {
            continue;
        }
        if !graph.analysis.spend_on_closure(std::mem::take(&mut closer.work)) {
            break;
        }
        let mut closure: Vec<Id> = closer.close(class).into_keys().collect();
        closure.sort_unstable();
        let equal = *by_closure.entry(closure).or_insert(class);
        if equal != class {
            let (ends, pairs) = closer.justify(graph, [class, equal]);
            has_united |= unite(graph, ends, Reason::Sums(pairs.into()));
        }
    }
    has_united
}

/// For each class of a closure, the sum that brought it in.
type Closure = FxIndexMap<Id, Option<usize>>;

struct Closer<'a> {
    view: &'a View,
    sums: Vec<(Id, &'a Member)>,
    /// By class: the sums that it is a child of, and those that it equals.
    containing: Vec<Vec<usize>>,
    own: Vec<Vec<usize>>,
    /// By sum: the closure that last counted its children, and how many it had.
    counts: Vec<(usize, usize)>,
    closures: usize,
    work: usize,
}

impl<'a> Closer<'a> {
    fn new(view: &'a View) -> Closer<'a> {
        let sums: Vec<(Id, &Member)> =
            view.classes().flat_map(|class| view.sums(class).map(move |sum| (class, sum))).collect();
        let (mut containing, mut own) = (vec![Vec::new(); view.size()], vec![Vec::new(); view.size()]);
        for (index, &(class, sum)) in sums.iter().enumerate() {
            sum.children.iter().for_each(|&child| containing[usize::from(child)].push(index));
            own[usize::from(class)].push(index);
        }
        Closer { view, counts: vec![(0, 0); sums.len()], sums, containing, own, closures: 0, work: 0 }
    }

    fn close(&mut self, start: Id) -> Closure {
        self.closures += 1;
        let mut closure = Closure::from_iter([(start, None), (self.view.zero(), None)]);
        let mut index = 0;
        while let Some((&class, _)) = closure.get_index(index) {
            self.work += 2 + self.containing[usize::from(class)].len() / 4;
            for &sum in &self.own[usize::from(class)] {
                self.work += self.sums[sum].1.children.len() / 2;
                for &child in &self.sums[sum].1.children {
                    closure.entry(child).or_insert(Some(sum));
                }
            }
            for &sum in &self.containing[usize::from(class)] {
                let (stamp, count) = &mut self.counts[sum];
                (*stamp, *count) = (self.closures, if *stamp == self.closures { *count + 1 } else { 1 });
                if *count == self.sums[sum].1.children.len() {
                    closure.entry(self.sums[sum].0).or_insert(Some(sum));
                }
            }
            index += 1;
        }
        closure
    }

    /// An e-node of each class, and the pairs of equal e-nodes from which their equality follows.
    fn justify(&mut self, graph: &Graph<'_>, classes: [Id; 2]) -> ([Id; 2], Vec<[Id; 2]>) {
        let mut used: FxIndexSet<usize> = FxIndexSet::default();
        for [start, end] in [classes, [classes[1], classes[0]]] {
            let closure = self.close(start);
            let mut needed = FxIndexSet::from_iter([end]);
            let mut index = 0;
            while let Some(&class) = needed.get_index(index) {
                if let Some(&Some(sum)) = closure.get(&class) {
                    used.insert(sum);
                    let (whole, member) = self.sums[sum];
                    if whole == class { needed.extend(&member.children) } else { needed.extend([whole]) }
                }
                index += 1;
            }
        }
        let mut first_of_class: FxHashMap<Id, Id> = FxHashMap::from_iter([(self.view.zero(), zero())]);
        let mut pairs: FxIndexSet<[Id; 2]> = FxIndexSet::default();
        for id in used.into_iter().map(|sum| self.sums[sum].1.id) {
            for &part in std::iter::once(&id).chain(&graph.id_to_node(id).children) {
                let first = *first_of_class.entry(self.view.class(part)).or_insert(part);
                pairs.extend((first != part).then_some([first, part]));
            }
        }
        (classes.map(|class| first_of_class.get(&class).copied().unwrap_or(class)), pairs.into_iter().collect())
    }
}
