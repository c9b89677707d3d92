//! Making a run smaller while it keeps its end: fewest moves, and then changes of topology, nodes and links.

use super::links::{Links, Nodes, below, members};
use super::plan::{Choice, Event, Plan};
use super::rover::Rover;
use super::temperament::Temperament;
use super::walker::{End, Fit, Looks, Walk, Walker};
use crate::support::stop::Result;
use crate::trusted::hunt::labels_between;
use crate::trusted::property::Changes;
use crate::trusted::term::{Label, Op};
use fastrand::Rng;

/// In moves: for cutting a run down, and for seeking a shorter one near it.
const WORK_FOR_CUTS: u64 = 400_000;
const WORK_FOR_DETOURS: u64 = 3_000;

struct Shrinker<'a, 'w> {
    walker: &'a mut Walker<'w>,
    best: Walk,
    end: End,
    random: Rng,
    /// The walker's count at which to give up.
    last_move: u64,
}

/// The walk has an end. A limit only ends the shrinking.
pub fn shrunk(walker: &mut Walker<'_>, walk: Walk, end: End) -> Plan {
    let last_move = walker.work() + WORK_FOR_CUTS;
    let mut shrinker = Shrinker { walker, best: walk, end, random: Rng::with_seed(1), last_move };
    _ = shrinker.shrink();
    shrinker.best.plan
}

/// The lower, the easier to read.
fn size(plan: &Plan) -> [usize; 5] {
    let mut missed = 0;
    for event in &plan.events {
        missed += if let Event::Step(choice) = event { choice.missed.count_ones() as usize } else { 0 };
    }
    let changed = plan.topologies().zip(plan.topologies().skip(1)).map(|(old, new)| old.difference(new).each().count());
    let links = plan.start.each().count() + changed.sum::<usize>();
    [plan.events.len(), plan.topologies().count(), linked(plan).count_ones() as usize, links, missed]
}

/// The nodes that ever have a link.
fn linked(plan: &Plan) -> Nodes {
    plan.topologies().flat_map(Links::each).fold(0, |all, (from, to)| all | 1 << from | 1 << to)
}

impl Shrinker<'_, '_> {
    fn shrink(&mut self) -> Result<()> {
        self.cut_down()?;
        while self.isolate()? {}
        let mut spent = 0;
        while spent < WORK_FOR_DETOURS && self.has_work() && !self.best.plan.events.is_empty() {
            let before = self.walker.work();
            let has_gained = self.take_detour()?;
            spent += self.walker.work() - before;
            if has_gained {
                self.cut_down()?;
            }
        }
        Ok(())
    }

    fn cut_down(&mut self) -> Result<()> {
        loop {
            let before = size(&self.best.plan);
            self.drop_nodes()?;
            self.drop_events()?;
            self.relink()?;
            self.merge_topologies()?;
            self.drop_links()?;
            self.drop_losses()?;
            if size(&self.best.plan) == before {
                return Ok(());
            }
        }
    }

    /// Where the nodes move freely, a message can be kept from each node that has no need of it, and the steps that
    /// handle it then fall away. That takes many changes of topology at first. Gives whether it has paid in the end.
    fn isolate(&mut self) -> Result<bool> {
        if !self.best.positions[0].watches.iter().any(|watch| watch.steps.changes == Changes::ALL) {
            return Ok(false);
        }
        let (earlier, mut plan) = (self.best.clone(), self.best.plan.with_a_topology_for_each_step());
        let mut fewest = self.best.clone();
        for index in (1..plan.events.len()).step_by(2).rev() {
            let [Event::To(links), Event::Step(Choice { actor: Some(actor), .. })] = &plan.events[index - 1..=index]
            else {
                continue;
            };
            let Op::Deploy(sender) = self.walker.terms.op(earlier.positions[0].parts[*actor]) else { continue };
            let (sender, mut links) = (usize::from(sender.0), links.clone());
            for listener in members(links.rows()[sender]) {
                let without = links.edited(|rows| self.walker.scope.set(rows, (sender, listener), false));
                plan.events[index - 1] = Event::To(without.clone());
                if let Some(walk) = self.with_same_end(&plan, Fit::SameAction)? {
                    (links, fewest) = (without, walk);
                }
            }
            plan.events[index - 1] = Event::To(links);
        }
        self.best = self.walker.walk(&fewest.plan, Fit::SameAction, Looks::Everywhere)?;
        let outcome = self.relink().and_then(|()| self.cut_down());
        let has_paid = self.best.ends_like(&self.end) && size(&self.best.plan) < size(&earlier.plan);
        if !has_paid {
            self.best = earlier;
        }
        outcome.map(|()| has_paid)
    }

    fn has_work(&self) -> bool {
        self.walker.work() < self.last_move
    }

    /// Gives whether the plan is the best now.
    fn offer(&mut self, plan: &Plan, fit: Fit) -> Result<bool> {
        self.with_same_end(plan, fit)?.map_or(Ok(false), |walk| self.keep_if_better(walk))
    }

    fn with_same_end(&mut self, plan: &Plan, fit: Fit) -> Result<Option<Walk>> {
        if !self.has_work() || !self.walker.scope.allows(&plan.start) {
            return Ok(None);
        }
        let walk = self.walker.walk(plan, fit, Looks::Sparingly)?;
        Ok(Some(walk).filter(|walk| walk.ends_like(&self.end)))
    }

    fn keep_if_better(&mut self, walk: Walk) -> Result<bool> {
        let is_better = |walk: &Walk| walk.ends_like(&self.end) && size(&walk.plan) < size(&self.best.plan);
        if !is_better(&walk) {
            return Ok(false);
        }
        // It may get to its end earlier, or to another.
        let walk = self.walker.walk(&walk.plan, Fit::SameAction, Looks::Everywhere)?;
        let is_kept = is_better(&walk);
        if is_kept {
            self.best = walk;
        }
        Ok(is_kept)
    }

    /// With fewer messages before it, a step may carry other values, or be another step.
    fn offer_loosely(&mut self, plan: &Plan) -> Result<bool> {
        Ok(self.offer(plan, Fit::SameAction)? || self.offer(plan, Fit::SameFamily)? || self.offer(plan, Fit::Any)?)
    }

    fn drop_nodes(&mut self) -> Result<()> {
        for part in 0..self.best.last().parts.len() {
            let mut plan = self.best.plan.clone();
            plan.events.retain(|event| !matches!(event, Event::Step(choice) if choice.actor == Some(part)));
            let mut is_gone = false;
            if let Op::Deploy(node) = self.walker.terms.op(self.best.positions[0].parts[part]) {
                let (node, least) = (usize::from(node.0), self.walker.scope.least());
                let alone = plan.with_topologies(|_, links| {
                    links.edited(|rows| {
                        rows.iter_mut().zip(least.rows()).for_each(|(row, needed)| *row &= needed | !(1 << node));
                        rows[node] = least.rows()[node];
                    })
                });
                let is_new = alone.topologies().ne(plan.topologies());
                is_gone = is_new && self.offer_loosely(&alone)?;
            }
            if !is_gone && plan.events.len() < self.best.plan.events.len() {
                self.offer_loosely(&plan)?;
            }
        }
        Ok(())
    }

    /// Long stretches first, and from the end, where least depends on them.
    fn drop_events(&mut self) -> Result<()> {
        let mut width = self.best.plan.events.len().div_ceil(2);
        while width > 0 {
            let mut end = self.best.plan.events.len();
            while end > 0 && self.has_work() {
                let (mut plan, start) = (self.best.plan.clone(), end.saturating_sub(width));
                // The steps that follow keep their topology.
                let last_change = plan.events.drain(start..end).rfind(|event| matches!(event, Event::To(_)));
                plan.events.splice(start..start, last_change.filter(|_| end - start > 1));
                self.offer_loosely(&plan)?;
                end = start.min(self.best.plan.events.len());
            }
            width /= 2;
        }
        Ok(())
    }

    /// Gives the same steps only the links that they need, and keeps each topology for as long as it can.
    fn relink(&mut self) -> Result<()> {
        let Some(labels) = self.labels()? else { return Ok(()) };
        let (scope, literals) = (&self.walker.scope, &self.walker.terms.labels);
        let mut stretches = vec![(Vec::new(), Vec::new())];
        let steps = self.best.plan.events.iter().filter(|event| matches!(event, Event::Step(_)));
        for (event, label) in steps.zip(labels) {
            let own = literals.literals(literals.parts(label).0).iter().filter(|own| own.link.from.is_known());
            let own = own.map(|own| ((usize::from(own.link.from.0), usize::from(own.link.to.0)), own.up));
            let is_clash = |needed: &[((usize, usize), bool)]| {
                let has = |link, up: bool| needed.contains(&(link, up));
                own.clone().any(|((from, to), up)| has((from, to), !up) || scope.is_symmetric && has((to, from), !up))
            };
            if stretches.last().is_some_and(|(needed, _)| is_clash(needed)) {
                stretches.push((Vec::new(), Vec::new()));
            }
            let last = stretches.len() - 1;
            stretches[last].0.extend(own);
            stretches[last].1.push(event.clone());
        }
        let (mut links, mut events) = (scope.least(), Vec::new());
        for (needed, steps) in stretches {
            links = links.edited(|rows| {
                needed.iter().for_each(|&(link, up)| scope.set(rows, link, up));
                scope.connect(&mut self.random, rows);
            });
            events.extend([Event::To(links.clone())].into_iter().chain(steps));
        }
        let Event::To(start) = events.remove(0) else { return Ok(()) };
        self.offer(&Plan { start, events }, Fit::SameAction).map(drop)
    }

    /// One for each step, unless the last is an error.
    fn labels(&mut self) -> Result<Option<Vec<Label>>> {
        let (points, mut labels) = (self.walker.points(&self.best), Vec::new());
        let is_lossy = self.walker.monitor.network.assumption().lossy;
        for (index, _) in self.best.plan.events.iter().enumerate().filter(|(_, event)| matches!(event, Event::Step(_)))
        {
            let Some([(source, topology), (target, _)]) = points.get(index..index + 2) else { return Ok(None) };
            let semantics = &mut self.walker.monitor.network.semantics;
            let all = labels_between(self.walker.terms, semantics, [*source, *target], topology, is_lossy)?;
            let Some(&label) = all.first() else { return Ok(None) };
            labels.push(label);
        }
        Ok(Some(labels))
    }

    /// Lets a topology hold from the change before it on.
    fn merge_topologies(&mut self) -> Result<()> {
        for index in (0..self.best.plan.events.len()).rev() {
            let mut plan = self.best.plan.clone();
            let Some(Event::To(links)) = plan.events.get(index).cloned() else { continue };
            plan.events.remove(index);
            let before = plan.events[..index].iter().filter(|event| matches!(event, Event::To(_))).count();
            let merged = plan.with_topologies(|number, own| if number == before { &links } else { own }.clone());
            self.offer(&merged, Fit::SameFamily)?;
        }
        Ok(())
    }

    /// Each link is tried down throughout, up throughout, and turned in each single topology.
    fn drop_links(&mut self) -> Result<()> {
        let mut links: Vec<(usize, usize)> = self.best.plan.topologies().flat_map(Links::each).collect();
        links.retain(|(from, to)| from <= to || !self.walker.scope.is_symmetric);
        links.sort_unstable();
        links.dedup();
        for link @ (from, to) in links {
            let count = self.best.plan.topologies().count();
            let singles = (0..count).filter(|_| count > 1).flat_map(|only| [(Some(only), false), (Some(only), true)]);
            for (only, up) in [(None, false), (None, true)].into_iter().chain(singles) {
                let is_turned =
                    |number: usize, own: &Links| only.is_none_or(|only| only == number) && own.has(from, to) != up;
                let (plan, scope) = (&self.best.plan, &self.walker.scope);
                let turned = plan.with_topologies(|number, own| match is_turned(number, own) {
                    true => own.edited(|rows| scope.set(rows, link, up)),
                    false => own.clone(),
                });
                if size(&turned) < size(&self.best.plan) {
                    self.offer(&turned, Fit::SameFamily)?;
                }
            }
        }
        Ok(())
    }

    fn drop_losses(&mut self) -> Result<()> {
        for index in 0..self.best.plan.events.len() {
            let Some(&Event::Step(choice)) = self.best.plan.events.get(index) else { continue };
            let singles = members(choice.missed).map(|node| 1 << node);
            for heard in [choice.missed].into_iter().chain(singles) {
                let mut plan = self.best.plan.clone();
                if let Some(Event::Step(own)) = plan.events.get_mut(index)
                    && own.missed & heard != 0
                    && own.actor.is_some()
                {
                    own.missed &= !heard;
                    self.offer(&plan, Fit::SameFamily)?;
                }
            }
        }
        Ok(())
    }

    /// Goes on at random from somewhere on the best run, with its nodes alone. That finds what no cut can.
    fn take_detour(&mut self) -> Result<bool> {
        let (plan, cast) = (&self.best.plan, linked(&self.best.plan));
        let mut habits = Temperament::draw(&mut self.random, &self.walker.scope, (cast != 0).then_some(cast));
        let kept = below(&mut self.random, plan.events.len());
        habits.length = plan.events.len() - kept;
        let start = Plan { start: plan.start.clone(), events: plan.events[..kept].to_vec() };
        let mut walk = self.walker.walk(&start, Fit::SameAction, Looks::Sparingly)?;
        Rover { walker: self.walker, random: self.random.fork() }.go_on(&mut walk, &habits)?;
        self.keep_if_better(walk)
    }
}
