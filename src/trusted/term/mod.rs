//! Hash-consed ground terms. Equal ids mean equal terms up to Ch1-4 and the names of bound variables:
//! a sum is a sorted set of summands, and variables are de Bruijn indices.

mod action;
mod address;
mod binder;
mod chains;
mod commentary;
mod cover;
pub mod data;
mod declarations;
mod kinds;
mod label;
pub mod linear;
mod names;
mod outside;
mod portable;
mod renaming;
mod selection;
mod shared;
mod signature;
mod sort;
mod spelling;

pub use action::Action;
pub use address::Address;
pub use chains::Ending;
pub use commentary::Commentary;
pub use data::Value;
pub use declarations::{Declarations, Kind};
pub use label::{Constraint, Label, Labels, Link, Literal};
pub use linear::{Linear, State};
pub use names::{Closure, Definitions, Listing, Origins, Quantifiers, Query, Spelling, System};
pub use portable::{Digest, Exporter, Importer, PortableTerm, PortableTerms, PortableValue};
pub use renaming::Renaming;
pub use selection::Selection;
pub use shared::SharedValue;
pub use signature::{Instance, Internal, Message, MessageSet, Name, Signature};
pub use sort::{Family, Shape, Sort, require_short_lists};
pub use spelling::{Alphabet, Plain};

use crate::support::limits::{Budget, Budgeted};
use crate::support::stop::{Result, Stop};
use hashbrown::HashTable;
use kinds::Facts;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::any::Any;
use std::hash::BuildHasher;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

pub type FxIndexSet<T> = indexmap::IndexSet<T, FxBuildHasher>;
pub type FxIndexMap<K, V> = indexmap::IndexMap<K, V, FxBuildHasher>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(u32);

impl Term {
    pub const ZERO: Term = Term(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A summand of a head normal form.
pub type Step = (Label, Term);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Op {
    Zero,
    /// A variable bound by the n-th enclosing `rec`, from 0.
    Bound(u32),
    /// A `forall` variable: an index into `Signature::variables`.
    Variable(u32),
    Name(Name),
    /// A name of a linear specification that the prover made.
    Generated(u32),
    /// A `sum` that takes its values from a message, and is not written out: the number of a `Closure`.
    Deferred(u32),
    /// A piece of the script whose evaluation fails: the number of a `Closure`. Nothing is known of its steps.
    Faulty(u32),
    Sum,
    Prefix(Label),
    Send(Message),
    Receive(Message),
    Do(Internal),
    /// `tau.p`, in a process.
    Silent,
    Sense(Address),
    Deploy(Address),
    /// Its operands are the fallback and the process.
    Local(Address),
    Parallel,
    LeftMerge,
    CommunicationMerge,
    Restrict(Constraint),
    Hide(Address),
    Abstract(MessageSet),
    Encap(MessageSet),
    Rec,
}

impl Op {
    /// `None` for a sum, which takes any number of operands.
    pub fn arity(self) -> Option<usize> {
        match self {
            Op::Sum => None,
            Op::Zero
            | Op::Bound(_)
            | Op::Variable(_)
            | Op::Name(_)
            | Op::Generated(_)
            | Op::Deferred(_)
            | Op::Faulty(_) => Some(0),
            Op::Sense(_) | Op::Local(_) | Op::Parallel | Op::LeftMerge | Op::CommunicationMerge => Some(2),
            _ => Some(1),
        }
    }

    /// Of a network or of a process.
    pub fn is_prefix(self) -> bool {
        matches!(self, Op::Prefix(_) | Op::Send(_) | Op::Receive(_) | Op::Do(_) | Op::Silent)
    }

    /// Whether it is a leaf that has a definition.
    pub fn is_defined(self) -> bool {
        matches!(self, Op::Name(_) | Op::Generated(_) | Op::Deferred(_) | Op::Faulty(_))
    }

    /// Whether the operator is still there after a step.
    pub fn is_static(self) -> bool {
        matches!(self, Op::Parallel | Op::Hide(_) | Op::Abstract(_) | Op::Encap(_))
    }
}

struct Node {
    op: Op,
    /// For a sum, the start and the length of its part of `Terms::summands`.
    operands: [Term; 2],
    facts: Facts,
}

impl Node {
    fn children<'a>(&'a self, summands: &'a [Term]) -> &'a [Term] {
        match self.op.arity() {
            Some(arity) => &self.operands[..arity],
            None => &summands[self.operands[0].index()..][..self.operands[1].index()],
        }
    }
}

/// Tells stores apart, since an id means nothing in another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StoreId(u32);

/// The store of terms. It only grows, so an id keeps its meaning.
pub struct Terms {
    pub signature: Signature,
    pub labels: Labels,
    pub budget: Budget,
    pub(in crate::trusted) listing: Listing,
    pub(in crate::trusted) quantifiers: Quantifiers,
    pub origins: Origins,
    /// The definitions again, so that a witness can be told in the words of their code. Nothing trusted reads it.
    pub program: Arc<dyn Any + Send + Sync>,
    /// The values of the constants that have parts, for the evaluator.
    pub(in crate::trusted) constants: FxHashMap<usize, Value>,
    id: StoreId,
    nodes: Vec<Node>,
    summands: Vec<Term>,
    /// Each term with its hash, so that growing the table does not read the nodes.
    table: HashTable<(u32, Term)>,

    names: names::Names,
    /// What `without_choice` has found for sums.
    chains: FxHashMap<Term, Option<Term>>,
    /// What `Program::starts_plainly` has found for names.
    pub(in crate::trusted) plain_starts: FxHashMap<Term, bool>,
    commentary: &'static dyn Commentary,
}

impl Budgeted for Terms {
    fn budget_mut(&mut self) -> &mut Budget {
        &mut self.budget
    }
}

impl Terms {
    pub fn new(
        signature: Signature,
        definitions: Arc<impl Definitions + Any + Send + Sync>,
        commentary: &'static dyn Commentary,
    ) -> Terms {
        static STORES: AtomicU32 = AtomicU32::new(0);
        let mut terms = Terms {
            id: StoreId(STORES.fetch_add(1, Ordering::Relaxed)),
            signature,
            labels: Labels::default(),
            budget: Budget::default(),
            listing: Listing::Faultless,
            quantifiers: Quantifiers::StopEarly,
            origins: Origins::default(),
            constants: FxHashMap::default(),
            nodes: Vec::new(),
            summands: Vec::new(),
            table: HashTable::new(),

            program: Arc::clone(&definitions) as _,
            names: names::Names::new(definitions),
            chains: FxHashMap::default(),
            plain_starts: FxHashMap::default(),
            commentary,
        };
        terms.intern(Op::Zero, &[]);
        terms
    }

    pub fn id(&self) -> StoreId {
        self.id
    }

    pub fn commentary(&self) -> &'static dyn Commentary {
        self.commentary
    }

    pub fn op(&self, term: Term) -> Op {
        self.nodes[term.index()].op
    }

    pub fn children(&self, term: Term) -> &[Term] {
        self.nodes[term.index()].children(&self.summands)
    }

    pub fn child(&self, term: Term, index: usize) -> Term {
        self.children(term)[index]
    }

    /// None for `0`, and the term itself if it is no sum.
    pub fn summands(&self, term: Term) -> Vec<Term> {
        match self.op(term) {
            Op::Zero | Op::Sum => self.children(term).to_vec(),
            _ => vec![term],
        }
    }

    /// The summands of a sum of prefixes; `None` for any other term.
    pub fn steps(&self, term: Term) -> Option<Vec<Step>> {
        self.summands(term).into_iter().map(|summand| self.step(summand)).collect()
    }

    /// Whether the term is a sum of prefixes.
    pub fn is_head_normal(&self, term: Term) -> bool {
        match self.op(term) {
            Op::Zero | Op::Sum => self.children(term).iter().all(|&summand| self.step(summand).is_some()),
            op => matches!(op, Op::Prefix(_)),
        }
    }

    pub fn step(&self, prefix: Term) -> Option<Step> {
        match self.op(prefix) {
            Op::Prefix(label) => Some((label, self.child(prefix, 0))),
            _ => None,
        }
    }

    /// `children` has as many terms as `op` takes.
    pub fn make(&mut self, op: Op, children: &[Term]) -> Term {
        match op {
            Op::Sum => self.sum(children.iter().copied()),
            _ => self.intern(op, children),
        }
    }

    pub fn sum(&mut self, parts: impl IntoIterator<Item = Term>) -> Term {
        let mut summands: Vec<Term> = Vec::new();
        for part in parts {
            match self.op(part) {
                Op::Zero | Op::Sum => summands.extend(self.children(part)),
                _ => summands.push(part),
            }
        }
        summands.sort_unstable();
        summands.dedup();
        match summands[..] {
            [] => Term::ZERO,
            [only] => only,
            _ => self.intern(Op::Sum, &summands),
        }
    }

    pub fn prefix(&mut self, label: Label, target: Term) -> Term {
        self.intern(Op::Prefix(label), &[target])
    }

    pub fn sum_of_steps(&mut self, steps: impl IntoIterator<Item = Step>) -> Term {
        let prefixes: Vec<Term> = steps.into_iter().map(|(label, target)| self.prefix(label, target)).collect();
        self.sum(prefixes)
    }

    /// A sum, cut into two of nearly equal length.
    pub fn halves(&mut self, sum: Term) -> (Term, Term) {
        let summands = self.summands(sum);
        let (first, second) = summands.split_at(summands.len() / 2);
        (self.sum(first.iter().copied()), self.sum(second.iter().copied()))
    }

    /// Adds the operands of each term of the set, and theirs, breadth first.
    pub fn add_subterms(&self, set: &mut FxIndexSet<Term>) {
        let mut index = 0;
        while let Some(&term) = set.get_index(index) {
            set.extend(self.children(term));
            index += 1;
        }
    }

    /// How many terms there are.
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// Loops that make terms call this, so that they stop before memory runs out.
    pub fn check_budget(&self) -> Result<()> {
        if self.nodes.len().max(self.summands.len()) > self.budget.most_ids {
            return Err(Stop::limit("there are more terms than can be numbered", "make the model smaller"));
        }
        Ok(self.budget.check_memory()?)
    }

    fn intern(&mut self, op: Op, children: &[Term]) -> Term {
        let hash = FxBuildHasher.hash_one((op, children)) as u32;
        let spread = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let is_same = |&(other_hash, other): &(u32, Term)| {
            other_hash == hash && self.op(other) == op && self.children(other).iter().eq(children)
        };
        if let Some(&(_, term)) = self.table.find(spread(hash), is_same) {
            return term;
        }
        let mut operands = [Term::ZERO; 2];
        match op.arity() {
            Some(arity) => operands[..arity].copy_from_slice(children),
            None => {
                operands = [Term(self.summands.len() as u32), Term(children.len() as u32)];
                self.summands.extend(children);
            }
        }
        let term = Term(self.nodes.len() as u32);
        let facts = self.facts_of(op, children);
        self.nodes.push(Node { op, operands, facts });
        self.table.insert_unique(spread(hash), (hash, term), |&(hash, _)| spread(hash));
        term
    }
}
