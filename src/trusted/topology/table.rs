//! Sets outside any store: for another thread, for another space, and in a certificate.

use super::{Set, Space};
use crate::support::stack::deep;
use crate::support::stop::Result;
use crate::trusted::term::Link;
use rustc_hash::FxHashMap;

/// A link, the set where it is down, and the set where it is up.
pub type Branch = (Link, Row, Row);

/// A set in a table. Only `SetTable::add` makes a new one, so a branch refers to earlier rows alone.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Row(u32);

#[derive(Default)]
pub struct SetTable {
    /// For the rows from 2 on.
    branches: Vec<Branch>,
}

/// One set, with a table of its own.
pub struct Portable {
    table: SetTable,
    whole: Row,
}

impl Row {
    pub const NOTHING: Row = Row(0);
    pub const EVERYTHING: Row = Row(1);

    pub fn number(self) -> u32 {
        self.0
    }
}

impl SetTable {
    pub fn branches(&self) -> &[Branch] {
        &self.branches
    }

    pub fn add(&mut self, branch: Branch) -> Row {
        self.branches.push(branch);
        Row(self.branches.len() as u32 + 1)
    }

    /// Adds a row for each part of the set that has none in `written`.
    pub fn write(&mut self, space: &Space, set: &Set, written: &mut FxHashMap<Set, Row>) -> Row {
        space.fold(set, &[Row::NOTHING, Row::EVERYTHING], &mut |link, low, high| self.add((link, low, high)), written)
    }

    /// Builds only what the row needs, and `built` lacks. The links may come in any order.
    pub fn read(&self, space: &Space, row: Row, built: &mut FxHashMap<Row, Set>) -> Result<Set> {
        let (link, low, high) = match row {
            Row::NOTHING => return Ok(space.nothing()),
            Row::EVERYTHING => return Ok(space.everything()),
            _ if let Some(known) = built.get(&row) => return Ok(known.clone()),
            Row(number) => self.branches[number as usize - 2],
        };
        let low = deep(|| self.read(space, low, built))?;
        let high = deep(|| self.read(space, high, built))?;
        let set = space.branch(link, &low, &high)?;
        built.insert(row, set.clone());
        Ok(set)
    }
}

impl Portable {
    pub(super) fn renamed(mut self, rename: impl Fn(Link) -> Link) -> Portable {
        for (link, ..) in &mut self.table.branches {
            *link = rename(*link);
        }
        self
    }
}

impl Space {
    pub fn export(&self, set: &Set) -> Portable {
        let mut table = SetTable::default();
        let whole = table.write(self, set, &mut FxHashMap::default());
        Portable { table, whole }
    }

    /// The set comes from a space with the same assumption.
    pub fn import(&self, set: &Portable) -> Result<Set> {
        set.table.read(self, set.whole, &mut FxHashMap::default())
    }
}
