//! A sweep on several threads, layer by layer. So what it counts does not depend on their number or their timing.

use super::super::Evaluator;
use super::super::runs::Operator;
use super::BATCH;
use super::member::{Member, Task, Yield};
use super::orbits::{Orbits, PortableState};
use crate::support::stop::{Rejection, Result, Stop, require, require_within};
use crate::trusted::coverage::Subject;
use crate::trusted::property::Occurrences;
use crate::trusted::syntax::ast::Binary;
use crate::trusted::term::{PortableValue, Quantifiers, State};
use crate::trusted::theory::code::Code;
use crate::trusted::theory::data_code::{Builtin, DataCode, Datum, StepsItem};
use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Mutex, PoisonError};

/// States to sweep, and where to answer. If a thread ends without an answer, that channel closes.
type Order = (Vec<PortableState>, Sender<Result<Yield>>);

/// For each thread, so many orders are out at a time.
const ORDERS_AHEAD: usize = 4;

impl Evaluator<'_> {
    pub(super) fn sweep_as_a_team(&mut self, operator: Operator<'_>, starts: &[State]) -> Result<()> {
        let task = &self.task(operator)?;
        let (mut entrance, mut layer) = (task.orbits.entrance(), Vec::new());
        for &start in starts {
            let (terms, parts) = self.model.terms_and_parts(start);
            layer.extend(entrance.reach(terms, parts)?);
        }
        let (orders, queue) = channel();
        let queue = &Mutex::new(queue);
        std::thread::scope(|scope| {
            let spawn = |_: &usize| std::thread::Builder::new().spawn_scoped(scope, || serve(task, queue)).is_ok();
            // The system may refuse threads.
            let members = (0..task.budget.threads_with_room()).filter(spawn).count();
            require(members > 0, Rejection::NotPortable)?;
            let outcome = self.lead(layer, orders, members * ORDERS_AHEAD);
            // Nobody waits for the orders that are left.
            while next_order(queue).is_some() {}
            outcome
        })
    }

    fn task(&mut self, operator: Operator<'_>) -> Result<Task> {
        let code = &self.program.code;
        require(!has_part(code, self.model.formula(), names_an_action), Rejection::NotPortable)?;
        let interchangeable = match has_part(code, operator.body, |part| hides_a_premise(code, part)) {
            true => Vec::new(),
            false => self.model.interchangeable(self.values_used(operator.code))?,
        };
        let quantifiers = if interchangeable.is_empty() { self.memory.quantifiers } else { Quantifiers::TryAll };
        let (terms, first) = self.model.terms_and_parts(0);
        Ok(Task {
            orbits: Orbits::new(terms, first, &interchangeable),
            subject: Subject { quantifiers, ..self.model.subject().clone() },
            budget: self.model.terms.budget,
            operator: operator.code,
            variables: self.memory.slots[self.frame..].iter().map(PortableValue::of).collect(),
            calls: self.calls,
        })
    }

    /// Has the layer swept, then the states that it reaches, and so on. The members end when `orders` is dropped.
    fn lead(&mut self, mut layer: Vec<PortableState>, orders: Sender<Order>, most_out: usize) -> Result<()> {
        let budget = self.model.terms.budget;
        let (mut states, mut transitions, mut occurrences) = (layer.len(), 0, Occurrences::default());
        while !layer.is_empty() {
            self.progress.report("exploring", states, transitions);
            require(!self.progress.knows_failure(), Rejection::NeedsFullSearch)?;
            let order = |batch: &[PortableState]| {
                let (answer, awaited) = channel();
                _ = orders.send((batch.to_vec(), answer));
                awaited
            };
            let (mut next, mut unordered) = (Vec::new(), layer.chunks(BATCH).map(order));
            let mut out: VecDeque<_> = unordered.by_ref().take(most_out).collect();
            while let Some(awaited) = out.pop_front() {
                let found = awaited.recv().map_err(|_| Rejection::NotPortable)??;
                out.extend(unordered.next());
                (states, transitions) = (states + found.reached.len(), transitions + found.transitions);
                next.extend(found.reached);
                occurrences.add(&found.occurrences);
                require_within(budget, states, transitions)?;
                self.progress.require_wanted()?;
            }
            layer = next;
        }
        self.occurrences.add(&occurrences);
        Ok(())
    }
}

fn has_part(code: &Code, formula: DataCode, is_sought: impl Fn(&Datum) -> bool) -> bool {
    code.expressions_reached(&[], Some(formula)).into_iter().any(|part| is_sought(code.data.datum(part)))
}

/// To warn that no step has it, the labels would have to come back from the other stores.
fn names_an_action(part: &Datum) -> bool {
    matches!(part, Datum::Modal(_, items, _) if !StepsItem::selected(items).is_empty())
}

/// Whether a premise under an `exists` is ever asked, and so the warning about it, goes by the order of the addresses.
fn hides_a_premise(code: &Code, part: &Datum) -> bool {
    let Datum::Quantified { is_universal: false, body, .. } = part else { return false };
    has_part(code, *body, |inner| matches!(inner, Datum::Apply(Builtin::Binary(Binary::Implies), _)))
}

/// A member that has stopped may have lost states, so it gives that answer from then on.
fn serve(task: &Task, queue: &Mutex<Receiver<Order>>) {
    let mut member = Member::new(task);
    while let Some((batch, answer)) = next_order(queue) {
        let found = member.as_mut().map_err(|stop| Stop::clone(stop)).and_then(|member| member.sweep(&batch));
        if let Err(stop) = &found {
            member = Err(stop.clone());
        }
        _ = answer.send(found);
    }
}

fn next_order(queue: &Mutex<Receiver<Order>>) -> Option<Order> {
    queue.lock().unwrap_or_else(PoisonError::into_inner).recv().ok()
}
