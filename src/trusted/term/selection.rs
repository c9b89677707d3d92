//! Sets of messages or of actions that are never listed: whole families, and single members of others.

/// Both lists are ascending. No member belongs to one of the whole families.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Selection<T> {
    pub families: Vec<usize>,
    /// Each with its family.
    pub members: Vec<(usize, T)>,
}

impl<T> Default for Selection<T> {
    fn default() -> Self {
        Selection { families: Vec::new(), members: Vec::new() }
    }
}

impl<T: Copy + Ord> Selection<T> {
    pub fn new(mut families: Vec<usize>, mut members: Vec<(usize, T)>) -> Selection<T> {
        families.sort_unstable();
        families.dedup();
        members.retain(|(family, _)| families.binary_search(family).is_err());
        members.sort_unstable();
        members.dedup();
        Selection { families, members }
    }

    /// The same set in its one form: a family of `size(family)` members is whole once all are there.
    pub fn canonical(mut self, size: impl Fn(usize) -> u128) -> Selection<T> {
        for group in self.members.chunk_by(|first, second| first.0 == second.0) {
            if group.len() as u128 == size(group[0].0) {
                self.families.push(group[0].0);
            }
        }
        Selection::new(self.families, self.members)
    }

    pub fn is_empty(&self) -> bool {
        self.families.is_empty() && self.members.is_empty()
    }

    pub fn has_family(&self, family: usize) -> bool {
        self.families.binary_search(&family).is_ok()
    }

    pub fn has(&self, member: (usize, T)) -> bool {
        self.has_family(member.0) || self.members.binary_search(&member).is_ok()
    }

    pub fn union(&self, other: &Selection<T>) -> Selection<T> {
        Selection::new([&self.families[..], &other.families].concat(), [&self.members[..], &other.members].concat())
    }

    pub fn intersection(&self, other: &Selection<T>) -> Selection<T> {
        let families = self.families.iter().copied().filter(|&family| other.has_family(family));
        let members = self.members.iter().chain(&other.members).copied();
        Selection::new(families.collect(), members.filter(|&member| self.has(member) && other.has(member)).collect())
    }

    /// At least the members that `other` lacks.
    pub fn without(&self, other: &Selection<T>) -> Selection<T> {
        Selection {
            families: self.families.iter().copied().filter(|&family| !other.has_family(family)).collect(),
            members: self.members.iter().copied().filter(|&member| !other.has(member)).collect(),
        }
    }
}
