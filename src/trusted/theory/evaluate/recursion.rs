//! A name that can call itself before any prefix has a definition only if those calls end. All that looks through
//! names relies on this.

use super::Program;
use super::evaluator::Extent;
use crate::support::diagnostic::Diagnostic;
use crate::support::limits::UNGUARDED_CALLS;
use crate::support::stack::deep;
use crate::support::stop::{Result, Stop};
use crate::support::wording::grouped;
use crate::trusted::term::{FxIndexSet, Name, Op, Term, Terms};
use rustc_hash::FxHashMap;

/// It remembers nothing of earlier searches, so its outcome depends on the first name alone.
struct Search<'a> {
    program: &'a Program,
    terms: &'a mut Terms,
    /// The calls that the one in hand is inside of.
    path: FxIndexSet<Name>,
    /// For each call that ends, the most calls inside one another that it takes.
    depths: FxHashMap<Name, usize>,
}

impl Program {
    pub(super) fn require_ending(&self, terms: &mut Terms, name: Name) -> Result<()> {
        if self.cycle_of(terms, name).is_some() {
            Search { program: self, terms, path: FxIndexSet::default(), depths: FxHashMap::default() }.depth(name)?;
        }
        Ok(())
    }

    /// The right side of a name, with `0` for all that follows a prefix.
    pub(super) fn first_actions(&self, terms: &mut Terms, name: Name) -> Result<Term> {
        let call = terms.signature.name_instance(name).clone();
        self.run(terms, &call.arguments, Some(Op::Name(name)), |evaluator| {
            evaluator.extent = Extent::FirstActions;
            evaluator.term(self.code.bodies[call.family])
        })
    }

    fn cycle_of(&self, terms: &Terms, name: Name) -> Option<usize> {
        self.code.cycles[terms.signature.name_instance(name).family]
    }
}

impl Search<'_> {
    fn depth(&mut self, name: Name) -> Result<usize> {
        let known = self.depths.get(&name).copied();
        if self.path.len() + known.unwrap_or(0) > UNGUARDED_CALLS {
            let first = self.terms.signature.brief_name(self.path[0]);
            let limit = grouped(UNGUARDED_CALLS);
            return Err(self.error(name, format!("the calls of {first} nest more than {limit} deep before any prefix")));
        } else if let Some(depth) = known {
            return Ok(depth);
        } else if !self.path.insert(name) {
            let call = self.terms.signature.brief_name(name);
            return Err(self.error(name, format!("unguarded recursion: {call} calls itself before any prefix")));
        }
        let mut depth = 0;
        for callee in self.callees(name)? {
            depth = depth.max(1 + deep(|| self.depth(callee))?);
        }
        self.path.pop();
        self.depths.insert(name, depth);
        Ok(depth)
    }

    /// Those on its own cycles, which no deferred `sum` holds. A name with an error calls none.
    fn callees(&mut self, name: Name) -> Result<Vec<Name>> {
        self.terms.check_budget()?;
        let mut parts = match self.program.first_actions(self.terms, name) {
            Err(Stop::Invalid(_)) => return Ok(Vec::new()),
            start => FxIndexSet::from_iter([start?]),
        };
        let (cycle, mut callees, mut index) = (self.program.cycle_of(self.terms, name), Vec::new(), 0);
        while let Some(&part) = parts.get_index(index) {
            match self.terms.op(part) {
                Op::Name(callee) if self.program.cycle_of(self.terms, callee) == cycle => callees.push(callee),
                // The fallback is behind a step.
                Op::Local(_) => {}
                _ => parts.extend(self.terms.children(part)),
            }
            index += 1;
        }
        Ok(callees)
    }

    fn error(&self, name: Name, message: String) -> Stop {
        let header = self.program.headers[self.terms.signature.name_instance(name).family];
        let error = Diagnostic::error(message).at(header, "this recursion does not end in time");
        error.help("let an argument shrink until a condition stops it, or put an action before the call").into()
    }
}
