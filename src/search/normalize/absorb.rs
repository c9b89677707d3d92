//! Sums of prefixes that have the same points, shown equal with Ch6, Ch7 and, if allowed, Ch5.

use super::tactics::Tactics;
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result};
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::rules::Rule;
use crate::trusted::term::{Action, Address, Constraint, Literal, Step, Term, Terms};
use rustc_hash::FxHashMap;

/// `left = right`, or `None` if one of these sums of prefixes has a point that the other lacks.
pub fn same_steps(kernel: &mut Kernel, left: Term, right: Term, anonymous: bool) -> Result<Option<Theorem>> {
    if left == right {
        return kernel.reflexivity(left).map(Some);
    }
    let mut halves = Vec::new();
    for (host, guest) in [(left, right), (right, left)] {
        let Some(absorbed) = Host::new(&kernel.terms, host, anonymous)?.absorb(kernel, guest)? else { return Ok(None) };
        halves.push(kernel.beside(absorbed, host)?);
    }
    let back = kernel.symmetry(halves[1])?;
    kernel.transitivity(halves[0], back).map(Some)
}

/// A sum of prefixes, indexed to find the summands that cover another.
pub struct Host {
    constraints: FxHashMap<(Action, Term), Vec<Constraint>>,
    anonymous: bool,
}

/// A constraint under which the host has a step. With a sender, it is that node's send, seen as anonymous.
type Candidate = (Constraint, Option<Address>);

impl Host {
    pub fn new(terms: &Terms, sum: Term, anonymous: bool) -> Result<Host> {
        let mut constraints: FxHashMap<(Action, Term), Vec<Constraint>> = FxHashMap::default();
        for (label, target) in terms.steps(sum).ok_or(Rejection::NotHeadNormal)? {
            let (links, action) = terms.labels.parts(label);
            constraints.entry((action, target)).or_default().push(links);
        }
        constraints.values_mut().for_each(|group| group.sort_unstable());
        Ok(Host { constraints, anonymous })
    }

    /// `h = h + guest`, where `h` is a part of the host.
    pub fn absorb(&self, kernel: &mut Kernel, guest: Term) -> Result<Option<Theorem>> {
        let mut parts = Vec::new();
        for step in kernel.terms.steps(guest).ok_or(Rejection::NotHeadNormal)? {
            let Some(part) = self.absorb_step(kernel, step)? else { return Ok(None) };
            parts.push(part);
        }
        kernel.sum(&parts).map(Some)
    }

    fn absorb_step(&self, kernel: &mut Kernel, (label, target): Step) -> Result<Option<Theorem>> {
        let terms = &mut kernel.terms;
        let (links, action) = terms.labels.parts(label);
        let group = |action: Action| self.constraints.get(&(action, target)).map_or(&[][..], Vec::as_slice);
        if group(action).binary_search(&links).is_ok() {
            let prefix = terms.prefix(label, target);
            return kernel.reflexivity(prefix).map(Some);
        }
        let mut candidates: Vec<Candidate> = group(action).iter().map(|&own| (own, None)).collect();
        if let (true, Action::Send(message, Address::UNKNOWN)) = (self.anonymous, action) {
            for sender in terms.signature.known_addresses() {
                let Some(named) = terms.signature.renamed_message(message, Address::UNKNOWN, sender) else { continue };
                let named = Action::Send(named, sender);
                let posing = group(named).iter().filter_map(|&own| terms.labels.moved(own, sender, Address::UNKNOWN));
                candidates.extend(posing.map(|posing| (posing, Some(sender))));
            }
        }
        cover(kernel, &candidates, links, action, target)
    }
}

/// Splits `links` until each part is within one candidate, and joins the parts again with Ch7.
fn cover(
    kernel: &mut Kernel,
    candidates: &[Candidate],
    links: Constraint,
    action: Action,
    target: Term,
) -> Result<Option<Theorem>> {
    let labels = &kernel.terms.labels;
    let relevant: Vec<Candidate> =
        candidates.iter().copied().filter(|&(other, _)| !labels.clash(other, links)).collect();
    let unset =
        |other: Constraint| labels.literals(other).iter().copied().filter(|&literal| !labels.sets(links, literal));
    let Some(&nearest) = relevant.iter().min_by_key(|(other, _)| unset(*other).count()) else { return Ok(None) };
    let Some(Literal { link, .. }) = unset(nearest.0).next() else {
        return weaken(kernel, nearest, links, action, target).map(Some);
    };
    let mut halves = Vec::new();
    for up in [true, false] {
        let half = kernel.terms.labels.with(links, Literal::new(link.from, link.to, up)).ok_or(Rejection::IllSorted)?;
        let Some(covered) = deep(|| cover(kernel, &relevant, half, action, target))? else { return Ok(None) };
        halves.push(covered);
    }
    let both = kernel.sum(&halves)?;
    let joined =
        kernel.axiom(Rule::Ch7, &[links.into(), link.from.into(), link.to.into(), action.into(), target.into()])?;
    let joined = kernel.beside(joined, both.left())?;
    kernel.transitivity(both, joined).map(Some)
}

/// `h = h + (links, action).target`, where `h` is the candidate's summand and `links` includes its constraint.
fn weaken(
    kernel: &mut Kernel,
    (own, sender): Candidate,
    links: Constraint,
    action: Action,
    target: Term,
) -> Result<Theorem> {
    let narrowed = kernel.axiom_reversed(Rule::Ch6, &[own.into(), links.into(), action.into(), target.into()])?;
    let (Some(sender), Some(message)) = (sender, action.message()) else { return Ok(narrowed) };
    let posed = kernel.axiom_reversed(Rule::Ch5, &[own.into(), message.into(), sender.into(), target.into()])?;
    let label = kernel.terms.labels.label(links, action);
    let guest = kernel.terms.prefix(label, target);
    let unposed = kernel.symmetry(posed)?;
    let links = [posed, kernel.beside(narrowed, posed.left())?, kernel.beside(unposed, guest)?];
    kernel.chain(&links)
}
