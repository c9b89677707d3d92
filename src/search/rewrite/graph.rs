//! The e-graph's language, and its link to the store of terms.

use super::Derived;
use super::rewrites::Compiled;
use super::view::View;
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Stop};
use crate::trusted::kernel::Kernel;
use crate::trusted::rules::Argument;
use crate::trusted::term::{Constraint, FxIndexSet, Op, Term};
use egg::{Analysis, DidMerge, EGraph, Id, Language};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::rc::Rc;

/// Steps of matching that a run may take for each e-node of its budget.
const WORK_PER_NODE: usize = 200;

pub type Graph<'k> = EGraph<Node, World<'k>>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node {
    pub op: Op,
    pub children: SmallVec<[Id; 2]>,
}

impl Language for Node {
    type Discriminant = Op;

    fn discriminant(&self) -> Op {
        self.op
    }

    fn matches(&self, other: &Node) -> bool {
        self.op == other.op && self.children.len() == other.children.len()
    }

    fn children(&self) -> &[Id] {
        &self.children
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.children
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// Axioms from left to right, and one way to split each sum.
    Directed,
    /// Both directions, and many ways.
    Wide,
}

/// Why two e-nodes were united. egg's explanation names a reason by its index.
#[derive(Clone)]
pub enum Reason {
    Equation(Rc<Derived>),
    /// They are equal by Ch1-4, given that the two e-nodes of each pair are equal.
    Sums(Rc<[[Id; 2]]>),
}

pub struct World<'k> {
    pub kernel: &'k mut Kernel,
    pub goal: [Id; 2],
    /// The constraints of the goal, from which a rule's unmatched variables are guessed.
    pub constraints: FxIndexSet<Constraint>,
    pub view: Rc<View>,
    pub rules: Rc<[Compiled]>,
    pub reasons: Vec<([Id; 2], Reason)>,
    /// Whether each instance that was tried exists.
    pub tried: FxHashMap<(usize, Box<[Argument]>), bool>,
    pub effort: Effort,
    pub work_left: usize,
    pub may_fold: bool,
    pub fold_guesses: FxIndexSet<(Term, Term)>,
    pub folds_tried: FxHashSet<(Term, Term)>,
    pub refusal: Option<Rejection>,
    pub fault: Option<Stop>,
    node_limit: usize,
    ids: FxHashMap<Term, Id>,
    /// By id: the term, and its size as a tree.
    terms: Vec<(Term, u32)>,
}

impl<'k> Analysis<Node> for World<'k> {
    type Data = ();

    fn make(_: &mut Graph<'k>, _: &Node, _: Id) {}

    fn merge(&mut self, _: &mut (), _: ()) -> DidMerge {
        DidMerge(false, false)
    }
}

impl<'k> World<'k> {
    pub fn new(kernel: &'k mut Kernel, may_fold: bool) -> World<'k> {
        World {
            kernel,
            goal: [zero(); 2],
            constraints: FxIndexSet::default(),
            view: Rc::default(),
            rules: Rc::new([]),
            reasons: Vec::new(),
            tried: FxHashMap::default(),
            effort: Effort::Directed,
            work_left: 0,
            may_fold,
            fold_guesses: FxIndexSet::default(),
            folds_tried: FxHashSet::default(),
            refusal: None,
            fault: None,
            node_limit: 0,
            ids: FxHashMap::default(),
            terms: Vec::new(),
        }
    }

    pub fn begin(&mut self, effort: Effort, node_limit: usize) {
        (self.effort, self.node_limit, self.work_left) = (effort, node_limit, WORK_PER_NODE * node_limit);
    }

    pub fn size(&self) -> usize {
        self.terms.len()
    }

    pub fn is_spent(&self) -> bool {
        self.size() > self.node_limit || self.work_left == 0
    }

    pub fn term(&self, id: Id) -> Term {
        self.terms[usize::from(id)].0
    }

    pub fn tree_size(&self, id: Id) -> u32 {
        self.terms[usize::from(id)].1
    }

    pub fn id(&self, term: Term) -> Option<Id> {
        self.ids.get(&term).copied()
    }
}

/// The e-node of `0`, which is added first.
pub fn zero() -> Id {
    Id::from(0)
}

pub fn set_goal(graph: &mut Graph<'_>, sides: [Term; 2]) {
    add(graph, Term::ZERO);
    graph.analysis.goal = sides.map(|side| add(graph, side));
    let World { kernel, terms, constraints, .. } = &mut graph.analysis;
    constraints.extend(terms.iter().filter_map(|&(term, _)| match kernel.terms.op(term) {
        Op::Prefix(label) => Some(kernel.terms.labels.parts(label).0),
        Op::Restrict(links) => Some(links),
        _ => None,
    }));
}

pub fn add(graph: &mut Graph<'_>, term: Term) -> Id {
    if let Some(id) = graph.analysis.id(term) {
        return id;
    }
    let terms = &graph.analysis.kernel.terms;
    let (op, operands) = (terms.op(term), terms.children(term).to_vec());
    let children: SmallVec<[Id; 2]> = operands.into_iter().map(|operand| deep(|| add(graph, operand))).collect();
    let size = children.iter().map(|&child| graph.analysis.tree_size(child)).fold(1, u32::saturating_add);
    // With explanations on, a node with new children always gets the next id.
    let id = graph.add_uncanonical(Node { op, children });
    debug_assert_eq!(usize::from(id), graph.analysis.terms.len());
    graph.analysis.terms.push((term, size));
    graph.analysis.ids.insert(term, id);
    id
}

/// Whether the two were apart.
pub fn unite(graph: &mut Graph<'_>, ends: [Id; 2], reason: Reason) -> bool {
    if graph.find(ends[0]) == graph.find(ends[1]) {
        return false;
    }
    let name = graph.analysis.reasons.len().to_string();
    graph.analysis.reasons.push((ends, reason));
    graph.union_trusted(ends[0], ends[1], name)
}
