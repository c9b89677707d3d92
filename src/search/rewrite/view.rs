//! A still picture of the e-graph, for one round of matching. A class is named by its root id.

use crate::trusted::term::{FxIndexSet, Op, Term, Terms};
use egg::Id;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use std::cell::Cell;

/// The e-node of `0`, which is added first.
pub fn zero() -> Id {
    Id::from(0)
}

/// An e-node as it was added, with its term and that term's size as a tree.
pub struct Entry<'a> {
    pub id: Id,
    pub op: Op,
    pub children: &'a [Id],
    pub term: Term,
    pub size: u32,
}

pub struct Member {
    pub id: Id,
    pub op: Op,
    /// Classes. Those of a sum are distinct, and `0` is not among them.
    pub children: SmallVec<[Id; 2]>,
}

#[derive(Default)]
pub struct View {
    roots: Vec<Id>,
    members: Vec<Vec<Member>>,
    /// The smallest term of each class, with its size.
    best: Vec<(u32, Term)>,
    /// The classes that the goal reaches through prefix, `+` and `rec` alone.
    outermost: FxIndexSet<Id>,
    /// The summands that were walked through, and not yet paid for.
    work: Cell<usize>,
}

impl View {
    /// `roots` has the class of each e-node.
    pub fn new<'a>(roots: Vec<Id>, nodes: impl Iterator<Item = Entry<'a>>, goal: [Id; 2]) -> View {
        let size = roots.len();
        let mut view = View {
            members: (0..size).map(|_| Vec::new()).collect(),
            best: vec![(0, Term::ZERO); size],
            roots,
            outermost: FxIndexSet::default(),
            work: Cell::new(0),
        };
        let mut seen: FxHashSet<(Id, Op, SmallVec<[Id; 2]>)> = FxHashSet::default();
        for node in nodes {
            let (id, class) = (node.id, view.class(node.id));
            let mut children: SmallVec<[Id; 2]> = node.children.iter().map(|&child| view.class(child)).collect();
            if node.op == Op::Sum {
                children = children
                    .into_iter()
                    .filter(|&child| child != view.zero())
                    .collect::<FxIndexSet<Id>>()
                    .into_iter()
                    .collect();
            }
            let (members, best) = (&mut view.members[usize::from(class)], &mut view.best[usize::from(class)]);
            if members.is_empty() || node.size < best.0 {
                *best = (node.size, node.term);
            }
            if seen.insert((class, node.op, children.clone())) {
                members.push(Member { id, op: node.op, children });
            }
        }
        let (mut outermost, mut index) = (FxIndexSet::from_iter(goal.map(|side| view.class(side))), 0);
        while let Some(&class) = outermost.get_index(index) {
            let passable = view.nodes(class).iter().filter(|node| matches!(node.op, Op::Sum | Op::Prefix(_) | Op::Rec));
            outermost.extend(passable.flat_map(|node| &node.children));
            index += 1;
        }
        View { outermost, ..view }
    }

    pub fn is_outermost(&self, class: Id) -> bool {
        self.outermost.contains(&class)
    }

    pub fn take_work(&self) -> usize {
        self.work.take()
    }

    pub fn size(&self) -> usize {
        self.roots.len()
    }

    pub fn class(&self, id: Id) -> Id {
        self.roots[usize::from(id)]
    }

    pub fn zero(&self) -> Id {
        self.class(zero())
    }

    pub fn classes(&self) -> impl Iterator<Item = Id> {
        (0..self.size()).map(Id::from).filter(|&id| self.class(id) == id)
    }

    pub fn nodes(&self, class: Id) -> &[Member] {
        &self.members[usize::from(class)]
    }

    pub fn sums(&self, class: Id) -> impl Iterator<Item = &Member> {
        self.nodes(class).iter().filter(|member| member.op == Op::Sum)
    }

    pub fn best(&self, class: Id) -> Term {
        self.best[usize::from(class)].1
    }

    pub fn sum(&self, terms: &mut Terms, classes: &[Id]) -> Term {
        terms.sum(classes.iter().map(|&class| self.best(class)))
    }

    /// The classes, their summands, and so on.
    pub fn below(&self, classes: &[Id]) -> FxIndexSet<Id> {
        let mut below: FxIndexSet<Id> = classes.iter().copied().filter(|&class| class != self.zero()).collect();
        let mut index = 0;
        while let Some(&class) = below.get_index(index) {
            let mut walked = self.nodes(class).len();
            for sum in self.sums(class) {
                below.extend(&sum.children);
                walked += sum.children.len();
            }
            self.work.set(self.work.get() + 1 + walked / 4);
            index += 1;
        }
        below
    }

    /// The summands of a class that are not themselves sums of others.
    pub fn atoms(&self, class: Id) -> Vec<Id> {
        self.below(&[class])
            .into_iter()
            .filter(|&part| self.sums(part).all(|sum| sum.children.contains(&part)))
            .collect()
    }

    /// The summands of each class that the other lacks.
    fn unshared(&self, pair: [Id; 2]) -> [Vec<Id>; 2] {
        [0, 1].map(|side| {
            let other = self.below(&[pair[1 - side]]);
            self.atoms(pair[side]).into_iter().filter(|atom| !other.contains(atom)).collect()
        })
    }

    /// For each operator that both classes have, the pairs of operands that differ.
    fn differing_operands(&self, pair: [Id; 2]) -> impl Iterator<Item = Vec<[Id; 2]>> {
        self.nodes(pair[0]).iter().filter(|first| first.op != Op::Sum).flat_map(move |first| {
            self.nodes(pair[1]).iter().filter(|second| second.op == first.op).map(|second| {
                let operands = first.children.iter().zip(&second.children);
                operands.filter(|(one, other)| one != other).map(|(&one, &other)| [one, other]).collect()
            })
        })
    }

    /// Pairs of different classes that stand in the same place on the two sides, outermost first.
    pub fn differences(&self, goal: [Id; 2], most: usize) -> FxIndexSet<[Id; 2]> {
        let mut pairs = FxIndexSet::from_iter([goal.map(|id| self.class(id))]);
        let mut index = 0;
        while let Some(&pair) = pairs.get_index(index).filter(|_| pairs.len() < most) {
            let [left, right] = self.unshared(pair);
            pairs.extend(left.iter().flat_map(|&one| right.iter().map(move |&other| [one, other])).take(most));
            pairs.extend(self.differing_operands(pair).flatten().take(most));
            index += 1;
        }
        pairs
    }
}
