//! The e-graph's language, and its link to the store of terms.

use super::compiled::{Compiled, Effort};
use super::task::{Citation, Derived, Permitted};
use super::view::{Entry, View, zero};
use crate::support::progress::Progress;
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Stop};
use crate::trusted::kernel::Kernel;
use crate::trusted::rules::{Argument, Rule};
use crate::trusted::term::{Constraint, FxIndexSet, Op, Term};
use egg::{Analysis, DidMerge, EGraph, Id, Language};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::rc::Rc;

/// Steps of matching that a run may take for each e-node of its budget.
const WORK_PER_NODE: usize = 100;
/// The same for closing the graph under Ch1-4, which must go on when matching has stopped.
const CLOSURE_WORK_PER_NODE: usize = 400;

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
    pub lemmas: &'k [Citation],
    pub reasons: Vec<([Id; 2], Reason)>,
    /// Whether each instance that was tried exists.
    pub tried: FxHashMap<(usize, Box<[Argument]>), bool>,
    pub effort: Effort,
    pub may_fold: bool,
    pub fold_guesses: FxIndexSet<(Term, Term)>,
    pub folds_tried: FxHashSet<(Term, Term)>,
    pub refusal: Option<Rejection>,
    pub fault: Option<Stop>,
    pub progress: &'k dyn Progress,
    work_left: usize,
    closure_work_left: usize,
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
    pub fn new(kernel: &'k mut Kernel, permitted: &'k Permitted, progress: &'k dyn Progress) -> World<'k> {
        World {
            kernel,
            goal: [zero(); 2],
            constraints: FxIndexSet::default(),
            view: Rc::default(),
            rules: Rc::new([]),
            lemmas: &permitted.lemmas,
            reasons: Vec::new(),
            tried: FxHashMap::default(),
            effort: Effort::Directed,
            progress,
            work_left: 0,
            closure_work_left: 0,
            may_fold: permitted.rules.has(Rule::Fold),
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
        self.closure_work_left = CLOSURE_WORK_PER_NODE * node_limit;
    }

    /// Pays for this much matching, and for the walks through sums since the last call. Whether work is left.
    pub fn spend(&mut self, work: usize) -> bool {
        self.progress.report_rewriting(self.size());
        self.work_left = self.work_left.saturating_sub(work + self.view.take_work());
        self.work_left > 0
    }

    pub fn spend_on_closure(&mut self, work: usize) -> bool {
        self.progress.report_rewriting(self.size());
        self.closure_work_left = self.closure_work_left.saturating_sub(work);
        self.closure_work_left > 0
    }

    pub fn size(&self) -> usize {
        self.terms.len()
    }

    pub fn is_spent(&self) -> bool {
        self.size() > self.node_limit || self.work_left == 0 || self.closure_work_left == 0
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

pub fn view(graph: &Graph<'_>) -> View {
    let world = &graph.analysis;
    let ids = (0..world.size()).map(Id::from);
    let entry = |id: Id| {
        let Node { op, children } = graph.id_to_node(id);
        Entry { id, op: *op, children, term: world.term(id), size: world.tree_size(id) }
    };
    View::new(ids.clone().map(|id| graph.find(id)).collect(), ids.map(entry), world.goal)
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
