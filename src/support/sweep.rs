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

/// The same for small numbers, at the cost of a bit for each.
pub struct Worklist {
    pending: Vec<u64>,
    count: usize,
    /// Where the sweep goes on.
    cursor: usize,
    /// The highest item, if the sweeps descend.
    top: Option<usize>,
}

impl Worklist {
    pub fn ascending(items: impl IntoIterator<Item = usize>) -> Worklist {
        let mut list = Worklist { pending: Vec::new(), count: 0, cursor: 0, top: None };
        items.into_iter().for_each(|item| list.add(item));
        list
    }

    /// Later items must be in `0..items.end` too.
    pub fn descending(items: std::ops::Range<usize>) -> Worklist {
        let mut list = Worklist { top: Some(items.end.saturating_sub(1)), ..Worklist::ascending([]) };
        items.for_each(|item| list.add(item));
        list
    }

    pub fn add(&mut self, item: usize) {
        let place = self.top.map_or(item, |top| top - item);
        if self.pending.len() <= place / 64 {
            self.pending.resize(place / 64 + 1, 0);
        }
        self.count += usize::from(self.pending[place / 64] >> (place % 64) & 1 == 0);
        self.pending[place / 64] |= 1 << (place % 64);
    }
}

impl Iterator for Worklist {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        self.count = self.count.checked_sub(1)?;
        loop {
            match self.pending.get(self.cursor / 64).map(|word| word >> (self.cursor % 64)) {
                None => self.cursor = 0,
                Some(0) => self.cursor = (self.cursor / 64 + 1) * 64,
                Some(ahead) => {
                    let place = self.cursor + ahead.trailing_zeros() as usize;
                    self.pending[place / 64] &= !(1 << (place % 64));
                    self.cursor = place + 1;
                    return Some(self.top.map_or(place, |top| top - place));
                }
            }
        }
    }
}
