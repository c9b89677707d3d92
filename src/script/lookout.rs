//! The hunt of a plain check, beside a search that has grown large.

use super::{Aim, Settings};
use crate::search::hunt::{self, Catch, Effort, Hunt};
use crate::support::limits::{MOVES_AFTER_A_LIMIT, MOVES_OF_A_BRIEF_HUNT};
use crate::support::progress::Progress;
use crate::trusted::coverage::Subject;
use std::cell::{Cell, RefCell};

/// In steps of the search: a state costs so many, as does a part of the topologies, and as a move of the hunt is allowed to.
const WORK_OF_A_STATE: u64 = 10;
const WORK_OF_A_PART: u64 = 2_000;
const WORK_OF_A_MOVE: u64 = 500;
const DECISION_NODES_PER_WORK: u64 = 4;
/// The work after which a search is large: one that counts, one that is after the first failure, and the widest.
const LARGE_COUNT: u64 = 10_000_000;
const LARGE_SEARCH: u64 = 500_000;
const LARGE_WIDE_SEARCH: u64 = 100_000;
/// Whoever lowers the limit on states wants an answer soon, so the hunt shrinks with it.
const STATES_PER_MOVE: u64 = 5;
const LEAST_MOVES: u64 = 1_000;
/// With more links open from one address, a search is *wide*: each further link makes its steps more and dearer.
const MOST_OPEN_LINKS: usize = 7;
/// Addresses that no broadcast goes to cost nothing. A wide search is dear once it has counted so much for each state.
const WORK_OF_A_DEAR_STATE: u64 = 100;
/// With more, the steps of a single state may be too many. The hunt then goes first.
const MOST_OPEN_LINKS_TO_START: usize = 11;

/// Passes on what a search reports, and hunts a little further each time that its work has doubled.
pub(super) struct Lookout<'a> {
    subject: &'a Subject,
    settings: Settings,
    progress: &'a dyn Progress,
    is_wide: bool,
    large: u64,
    states: Cell<u64>,
    work_on_steps: Cell<u64>,
    work_on_sets: Cell<u64>,
    hunt: RefCell<Option<Hunt>>,
    /// `None` once there is nothing to hunt for.
    next_work: Cell<Option<u64>>,
    catch: RefCell<Option<Catch>>,
    patience: Cell<Patience>,
}

/// How long the search is worth waiting for.
#[derive(Clone, Copy)]
enum Patience {
    ToItsEnd,
    /// Until it is large, and its states have proved dear.
    WhileCheap,
    None,
}

impl<'a> Lookout<'a> {
    pub fn new(subject: &'a Subject, settings: Settings, progress: &'a dyn Progress) -> Lookout<'a> {
        let may_be_wide = subject.theory.program.declarations.addresses.len() > MOST_OPEN_LINKS + 1;
        let open = if may_be_wide { hunt::most_open_links(subject, settings.budget).unwrap_or(0) } else { 0 };
        let further_links = open.saturating_sub(MOST_OPEN_LINKS) as u32;
        let large = LARGE_COUNT.unbounded_shr(2 * further_links).max(LARGE_WIDE_SEARCH);
        let large = if settings.aim == Aim::Count { large } else { large.min(LARGE_SEARCH) };
        let lookout = Lookout {
            subject,
            settings,
            progress,
            is_wide: further_links > 0,
            large,
            states: Cell::new(0),
            work_on_steps: Cell::new(0),
            work_on_sets: Cell::new(0),
            hunt: RefCell::new(None),
            next_work: Cell::new(hunt::can_fail_on_a_run(subject).then_some(large)),
            catch: RefCell::new(None),
            patience: Cell::new(Patience::ToItsEnd),
        };
        if open > MOST_OPEN_LINKS_TO_START {
            lookout.hunt(MOVES_OF_A_BRIEF_HUNT / 4);
        }
        lookout
    }

    /// For a search that has ended without a verdict. Only a hunt can give one now, so it goes on for longer, unless
    /// the search was stopped while it was small: a model that never ends is then better told so soon.
    pub fn into_catch(self) -> Option<(Catch, Effort)> {
        let was_too_large = self.is_wide || self.work() >= LARGE_COUNT;
        self.hunt(if was_too_large { MOVES_AFTER_A_LIMIT } else { MOVES_OF_A_BRIEF_HUNT });
        Some((self.catch.into_inner()?, self.hunt.into_inner()?.effort))
    }

    /// Whether the search was ended because its catch stands for all topologies.
    pub fn knows_count(&self) -> bool {
        matches!(self.patience.get(), Patience::WhileCheap) && !self.is_wanted()
    }

    fn work(&self) -> u64 {
        self.work_on_steps.get() + self.work_on_sets.get()
    }

    fn note(&self, kind: &Cell<u64>, work: u64) {
        kind.set(work);
        if self.next_work.get().is_some_and(|next| self.work() >= next) {
            self.next_work.set(Some(2 * self.work()));
            // A wide search is large sooner, and its hunt is not the shorter for that.
            let work = if self.is_wide { self.work().saturating_mul(LARGE_COUNT) / self.large } else { self.work() };
            self.hunt((work / WORK_OF_A_MOVE).min(MOVES_OF_A_BRIEF_HUNT));
        }
    }

    /// Nobody has asked for this hunt, so whatever stops it is left for the search to meet.
    fn hunt(&self, moves: u64) {
        if self.next_work.get().is_none() {
            return;
        }
        let mut hunt = self.hunt.borrow_mut();
        let hunt = hunt.get_or_insert_with(|| self.settings.hunt(self.subject));
        let moves = moves.min((self.settings.budget.states as u64 / STATES_PER_MOVE).max(LEAST_MOVES));
        let catch = match hunt.go_on(moves, self.progress).and_then(|_| hunt.catch()) {
            Ok(Some(catch)) => catch,
            Ok(None) => return,
            Err(_) => return self.next_work.set(None),
        };
        self.patience.set(self.patience_beside(hunt, &catch));
        self.catch.replace(Some(catch));
        self.report_failure();
    }

    fn patience_beside(&self, hunt: &Hunt, catch: &Catch) -> Patience {
        if self.settings.aim != Aim::Count {
            return Patience::None;
        }
        // Even where one failure is all, the search may end at an error that is nearer. Only a wide one is not waited for.
        let is_nearer = |error: Catch| error.witness.steps() <= catch.witness.steps();
        let is_counted = self.is_wide && hunt::is_same_on_all_topologies(self.subject);
        match is_counted && !hunt.error().ok().flatten().is_some_and(is_nearer) {
            true => Patience::WhileCheap,
            false => Patience::ToItsEnd,
        }
    }
}

impl Progress for Lookout<'_> {
    fn report(&self, phase: &'static str, states: usize, transitions: usize) {
        self.progress.report(phase, states, transitions);
        self.states.set(states as u64);
        self.note(&self.work_on_steps, WORK_OF_A_STATE * states as u64 + transitions as u64);
    }

    fn report_parts(&self, noun: &'static str, done: usize, all: usize) {
        self.progress.report_parts(noun, done, all);
        self.note(&self.work_on_steps, WORK_OF_A_PART * done as u64);
    }

    fn report_diagrams(&self, nodes: u64) {
        self.note(&self.work_on_sets, nodes / DECISION_NODES_PER_WORK);
    }

    fn report_failure(&self) {
        self.next_work.set(None);
        self.progress.report_failure();
    }

    fn knows_failure(&self) -> bool {
        self.catch.borrow().is_some()
    }

    fn is_wanted(&self) -> bool {
        match self.patience.get() {
            Patience::ToItsEnd => true,
            Patience::WhileCheap => self.work() < self.large.max(WORK_OF_A_DEAR_STATE * self.states.get()),
            Patience::None => false,
        }
    }
}
