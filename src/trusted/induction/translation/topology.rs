//! Links, paths and `under`.

use super::context::Context;
use super::frame::{Frame, World};
use super::value::Symbolic;
use crate::support::stop::{Rejection, Result};
use crate::trusted::induction::logic::{Declaration, Sort, Symbol, Term};
use crate::trusted::theory::data_code::LinkCode;
use crate::trusted::theory::{Assumed, Lemma};
use std::rc::Rc;

/// Any topology. A real one is a model of the axioms if `path` is the reflexive and transitive closure of `link`.
#[derive(Clone, Copy)]
pub struct Topology {
    pub link: Symbol,
    pub path: Symbol,
}

impl<'a> World<'a> for Topology {
    fn call(&self, _: &mut Context<'a>, _: Term) -> Result<(Symbolic<'a>, Term)> {
        Err(Rejection::IllSorted.into())
    }

    fn link(&self, context: &mut Context<'a>, from: Term, to: Term, is_multi_hop: bool) -> Term {
        context.logic.apply(if is_multi_hop { self.path } else { self.link }, &[from, to])
    }
}

impl Topology {
    pub fn new(context: &mut Context<'_>) -> Result<Topology> {
        let [link, path] =
            ["link", "path"].map(|name| context.logic.declare(Declaration::new(name, &[Sort::Loc; 2], Sort::Bool)));
        let axioms = context.for_pairs(|context, from, via| {
            let (is_link, is_path) = (context.logic.apply(link, &[from, via]), context.logic.apply(path, &[from, via]));
            let [is_transitive] = context.forall(Sort::Loc, |Context { logic, .. }, to| {
                let (goes_on, arrives) = (logic.apply(path, &[via, to]), logic.apply(path, &[from, to]));
                Ok([logic.or([!is_path, !goes_on, arrives])])
            })?;
            Ok([context.logic.implies(is_link, is_path), is_transitive, context.logic.apply(path, &[from, from])])
        })?;
        axioms.into_iter().for_each(|axiom| context.assume(path, axiom));
        Ok(Topology { link, path })
    }

    /// Whether it meets the lemma's `under`, and the check of that. `parameters` are the lemma's.
    pub fn meets<'a>(self, context: &mut Context<'a>, lemma: &Lemma, parameters: &[Symbolic<'a>]) -> Result<[Term; 2]> {
        let frame = Frame::new(parameters.to_vec(), Some(Rc::new(self)));
        let (mut facts, mut checks) = (Vec::new(), Vec::new());
        for assumed in &lemma.under {
            facts.push(match assumed {
                Assumed::Links(links) => context.links(&frame, links, &mut checks)?,
                Assumed::Only(links) => {
                    let both = [context.links(&frame, links, &mut checks)?, self.has_only(context, &frame, links)?];
                    context.logic.and(both)
                }
            });
        }
        let [mirrors_links, mirrors_paths, has_all_paths] = context.for_pairs(|Context { logic, .. }, from, to| {
            let [links, paths] = [self.link, self.path].map(|symbol| {
                let (forth, back) = (logic.apply(symbol, &[from, to]), logic.apply(symbol, &[to, from]));
                logic.implies(forth, back)
            });
            Ok([links, paths, logic.apply(self.path, &[from, to])])
        })?;
        facts.extend([mirrors_links, mirrors_paths].into_iter().filter(|_| lemma.symmetric));
        facts.extend(lemma.connected.then_some(has_all_paths));
        Ok([context.logic.and(facts), context.logic.and(checks)])
    }

    fn has_only<'a>(self, context: &mut Context<'a>, frame: &Frame<'a>, links: &[LinkCode]) -> Result<Term> {
        let [has_no_others] = context.for_pairs(|context, from, to| {
            let mut reasons = vec![!context.logic.apply(self.link, &[from, to]), context.same(from, to)?];
            for link in links {
                let start = context.term(frame, link.from, Sort::Loc, &mut Vec::new())?;
                let end = context.term(frame, link.to, Sort::Loc, &mut Vec::new())?;
                let is_named = [context.same(from, start)?, context.same(to, end)?];
                reasons.push(context.logic.and(is_named));
            }
            Ok([context.logic.or(reasons)])
        })?;
        Ok(has_no_others)
    }
}

/// The links that are up during one step: under `lossy` some of the topology's, and otherwise all.
#[derive(Clone, Copy)]
pub struct Radio {
    link: Symbol,
    kept: Option<Symbol>,
}

impl Radio {
    pub fn new(context: &mut Context<'_>, topology: Topology, is_lossy: bool) -> Radio {
        let kept = is_lossy.then(|| context.logic.declare(Declaration::new("not_lost", &[Sort::Loc; 2], Sort::Bool)));
        Radio { link: topology.link, kept }
    }

    pub fn is_up(self, context: &mut Context<'_>, from: Term, to: Term) -> Term {
        let is_kept = self.kept.map_or(Term::TRUE, |kept| context.logic.apply(kept, &[from, to]));
        let is_linked = context.logic.apply(self.link, &[from, to]);
        context.logic.and([is_linked, is_kept])
    }
}
