//! A work list for fixed points.

use std::collections::BTreeSet;

/// Hands out its items in ascending sweeps, so that an item gathers many changes before its next turn.
pub struct Sweep<T> {
    pending: BTreeSet<T>,
    last: Option<T>,
}

impl<T: Copy + Ord> Sweep<T> {
    pub fn add(&mut self, item: T) {
        self.pending.insert(item);
    }
}

impl<T: Copy + Ord> Iterator for Sweep<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        let ahead = self.last.and_then(|last| self.pending.range(last..).find(|&&item| item != last));
        self.last = ahead.or(self.pending.first()).copied();
        self.pending.take(&self.last?)
    }
}

impl<T: Ord> FromIterator<T> for Sweep<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Sweep<T> {
        Sweep { pending: items.into_iter().collect(), last: None }
    }
}
