//! The run so far, and the way back and forth along it.

use crate::report::witness::trace::{Remark, Trace};
use crate::search::witness::Move;
use crate::trusted::term::Term;
use crate::trusted::topology::Topology;

pub struct History {
    trace: Trace,
    /// The run of a lemma. For a term, it has no moves.
    guide: Trace,
    /// How many moves, from the start, the two have in common.
    shared: usize,
    /// The moves that were taken back, the latest last.
    undone: Vec<Move>,
}

impl History {
    pub fn new(guide: Trace) -> History {
        let trace = Trace::new(guide.start, guide.topology.clone());
        let mut history = History { trace, guide, shared: 0, undone: Vec::new() };
        history.copy_from_guide();
        history
    }

    pub fn trace(&self) -> &Trace {
        &self.trace
    }

    /// `None` unless the run of a lemma was opened.
    pub fn guide(&self) -> Option<&Trace> {
        Some(&self.guide).filter(|guide| !guide.remarks.is_empty())
    }

    pub fn length(&self) -> usize {
        self.trace.moves.len()
    }

    pub fn point(&self) -> (Term, &Topology) {
        self.trace.point(self.length())
    }

    /// How many moves ago the run left the guide.
    pub fn detour(&self) -> usize {
        self.length() - self.shared
    }

    /// The guide's next move, or else the last one that was taken back.
    pub fn upcoming(&self) -> Option<&Move> {
        self.guide_move().or(self.undone.last())
    }

    pub fn guide_move(&self) -> Option<&Move> {
        self.guide.moves.get(self.shared).filter(|_| self.detour() == 0)
    }

    pub fn take(&mut self, chosen: Move) {
        if self.undone.pop().is_some_and(|undone| !are_alike(&undone, &chosen)) {
            self.undone.clear();
        }
        let follows_guide = self.guide_move().is_some_and(|own| are_alike(own, &chosen));
        self.trace.moves.push(chosen);
        if follows_guide {
            self.shared += 1;
            self.copy_from_guide();
        }
    }

    pub fn go_back(&mut self, moves: usize) {
        let length = self.length().saturating_sub(moves);
        self.undone.extend(self.trace.moves.drain(length..).rev());
        self.shared = self.shared.min(length);
        self.trace.remarks.retain(|remark| remark.after <= length);
        self.trace.right_sides.truncate(length + 1);
    }

    pub fn remark_on_end(&mut self, text: &str) {
        let remark = Remark::ending(self.length(), text);
        self.trace.remarks.retain(|other| (other.after, &other.text) != (remark.after, &remark.text));
        self.trace.remarks.push(remark);
    }

    /// The run so far, with the guide's loop if it has gone round just that.
    pub fn to_save(&self) -> Trace {
        let is_whole_guide = self.detour() == 0 && self.shared == self.guide.moves.len();
        Trace { loop_start: self.guide.loop_start.filter(|_| is_whole_guide), ..self.trace.clone() }
    }

    /// What the guide has to say where the run has got to.
    fn copy_from_guide(&mut self) {
        let remarks = self.guide.remarks.iter().filter(|remark| remark.after == self.shared);
        self.trace.remarks.extend(remarks.cloned());
        self.trace.right_sides.extend(self.guide.right_sides.get(self.shared));
    }
}

/// For two moves from one point. Their labels may name different links.
pub fn are_alike(first: &Move, second: &Move) -> bool {
    match (first, second) {
        (Move::Step { target, story, .. }, Move::Step { target: other, story: other_story, .. }) => {
            (target, story.origin, story.actor, story.receivers)
                == (other, other_story.origin, other_story.actor, other_story.receivers)
        }
        (Move::Change { after, .. }, Move::Change { after: other, .. }) => after == other,
        _ => false,
    }
}
