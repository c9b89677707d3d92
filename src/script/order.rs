//! The order in which lemmas are checked: that of the script, except that a lemma comes after those that it cites,
//! and the lemmas of a cycle stand together.

use crate::support::stack::deep;
use crate::trusted::term::linear::components;
use crate::trusted::theory::Lemma;

pub struct Order {
    /// By lemma.
    cited: Vec<Vec<usize>>,
    /// The sets of lemmas that all lead to each other, each ascending.
    groups: Vec<Vec<usize>>,
    group_of: Vec<usize>,
}

impl Order {
    pub fn new(lemmas: &[Lemma]) -> Order {
        let cited: Vec<Vec<usize>> = lemmas.iter().map(Lemma::cited).collect();
        let (mut groups, mut group_of) = (Vec::new(), vec![0; lemmas.len()]);
        for members in components(lemmas.len(), |lemma| cited[lemma as usize].iter().map(|&other| other as u32)) {
            members.iter().for_each(|&member| group_of[member as usize] = groups.len());
            groups.push(members.into_iter().map(|member| member as usize).collect());
        }
        Order { cited, groups, group_of }
    }

    /// The lemmas of the cycle that this one is on, if there is one.
    pub fn cycle(&self, lemma: usize) -> Option<&[usize]> {
        let group = &self.groups[self.group_of[lemma]];
        (group.len() > 1 || self.cited[lemma].contains(&lemma)).then_some(group)
    }

    /// The lemmas that are asked for, and all that they lead to.
    pub fn needed_for(&self, is_asked: &[bool]) -> Vec<usize> {
        let mut is_needed = vec![false; is_asked.len()];
        self.listed((0..is_asked.len()).filter(|&lemma| is_asked[lemma]))
            .into_iter()
            .for_each(|own| is_needed[own] = true);
        self.listed((0..is_asked.len()).filter(|&lemma| is_needed[lemma]))
    }

    fn listed(&self, lemmas: impl Iterator<Item = usize>) -> Vec<usize> {
        let (mut is_met, mut list) = (vec![false; self.groups.len()], Vec::new());
        lemmas.for_each(|lemma| self.visit(self.group_of[lemma], &mut is_met, &mut list));
        list
    }

    fn visit(&self, group: usize, is_met: &mut [bool], list: &mut Vec<usize>) {
        if std::mem::replace(&mut is_met[group], true) {
            return;
        }
        for &cited in self.groups[group].iter().flat_map(|&member| &self.cited[member]) {
            deep(|| self.visit(self.group_of[cited], is_met, list));
        }
        list.extend(&self.groups[group]);
    }
}
