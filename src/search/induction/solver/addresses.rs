//! Equality of addresses: a union-find that can be undone.

use crate::trusted::induction::logic::Term;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// A chain of addresses, each said to equal the next, whose ends are said to differ.
pub struct Clash(pub Vec<Term>);

#[derive(Clone, Default)]
struct Member {
    parent: Option<Term>,
    /// Of its tree.
    others: u32,
    /// Those that it was said to equal, when their classes were joined.
    equals: Vec<Term>,
}

enum Change {
    Joined { ends: [Term; 2], child: Term, root: Term },
    Parted,
}

#[derive(Default)]
pub struct Addresses {
    /// By node.
    members: Vec<Member>,
    different: Vec<[Term; 2]>,
    trail: Vec<Change>,
    pub work: u64,
}

impl Addresses {
    pub fn class(&self, mut address: Term) -> Term {
        while let Some(parent) = self.members.get(address.node()).and_then(|member| member.parent) {
            address = parent;
        }
        address
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for change in self.trail.drain(mark..).rev() {
            let Change::Joined { ends, child, root } = change else {
                self.different.pop();
                continue;
            };
            self.members[child.node()].parent = None;
            self.members[root.node()].others -= self.members[child.node()].others + 1;
            for end in ends {
                self.members[end.node()].equals.pop();
            }
        }
    }

    pub fn part(&mut self, ends: [Term; 2]) -> Result<(), Clash> {
        if self.class(ends[0]) == self.class(ends[1]) {
            return Err(self.chain(ends));
        }
        self.different.push(ends);
        self.trail.push(Change::Parted);
        Ok(())
    }

    pub fn join(&mut self, ends: [Term; 2]) -> Result<(), Clash> {
        let needed = ends[0].max(ends[1]).node() + 1;
        self.members.resize(needed.max(self.members.len()), Member::default());
        let mut classes = ends.map(|end| self.class(end));
        classes.sort_by_key(|class| self.members[class.node()].others);
        let [child, root] = classes;
        if child == root {
            return Ok(());
        }
        self.members[child.node()].parent = Some(root);
        self.members[root.node()].others += self.members[child.node()].others + 1;
        self.members[ends[0].node()].equals.push(ends[1]);
        self.members[ends[1].node()].equals.push(ends[0]);
        self.trail.push(Change::Joined { ends, child, root });
        self.work += self.different.len() as u64 / 4;
        match self.different.iter().find(|pair| self.class(pair[0]) == self.class(pair[1])) {
            Some(&pair) => Err(self.chain(pair)),
            None => Ok(()),
        }
    }

    fn chain(&self, [start, end]: [Term; 2]) -> Clash {
        let (mut pending, mut reached_from) = (VecDeque::from([start]), FxHashMap::default());
        while let Some(address) = pending.pop_front().filter(|&address| address != end) {
            for &next in &self.members[address.node()].equals {
                if next != start && !reached_from.contains_key(&next) {
                    reached_from.insert(next, address);
                    pending.push_back(next);
                }
            }
        }
        Clash(std::iter::successors(Some(end), |address| reached_from.get(address).copied()).collect())
    }
}
