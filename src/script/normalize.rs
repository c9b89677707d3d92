//! `expand` and `normalize`.

use super::Prover;
use crate::search::equivalence::minimize::{LabelMerger, minimize};
use crate::search::equivalence::{Decision, decide};
use crate::search::normalize::absorb::same_steps;
use crate::search::normalize::{Normalizer, StateSpace};
use crate::support::diagnostic::Span;
use crate::support::limits::CLOSED_TERM_PREFIXES;
use crate::support::progress::Progress;
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result, Stop};
use crate::support::wording::grouped;
use crate::trusted::kernel::Theorem;
use crate::trusted::term::{Constraint, FxIndexSet, Label, Linear, Op, State, Term, Terms};
use crate::trusted::topology::Topology;
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Clone, Copy, Default)]
pub struct Request {
    pub minimize: bool,
    pub skips_proof: bool,
    /// Also give the normal form as one closed term.
    pub as_term: bool,
    /// The format does not say what each state stands for.
    pub skips_members: bool,
}

pub struct NormalForm {
    pub subject: Term,
    /// Its first state is the root.
    pub linear: Rc<Linear>,
    /// For each state, a term in the user's names that it stands for.
    pub members: Vec<Term>,
    pub classes: Option<usize>,
    pub closed: Option<Term>,
    /// The subject equals the closed term if there is one, and otherwise the first state.
    pub theorem: Option<Theorem>,
}

impl Prover {
    /// Where the term that was given beside the script stands.
    pub fn subject_span(&self) -> Span {
        self.theory.subject.map(|subject| self.theory.program.span(subject)).unwrap_or_default()
    }

    /// The text of each declaration and definition, those of imported files included.
    pub fn declarations(&self) -> impl Iterator<Item = String> {
        self.theory.declarations.iter().map(|pieces| {
            let pieces: Vec<&str> = pieces.iter().map(|&span| self.sources.text(span)).collect();
            let (last, rest) = pieces.split_last().unwrap_or((&"", &[]));
            rest.join(" ") + last
        })
    }

    fn subject(&mut self) -> Result<Term> {
        self.theory.program.term(&mut self.kernel.terms, self.theory.subject.ok_or(Rejection::IllSorted)?, &[])
    }

    /// The head normal form of the subject, with its constraints merged.
    pub fn expand(&mut self, progress: &dyn Progress) -> Result<Theorem> {
        let subject = self.subject()?;
        let mut normalizer = Normalizer::new(&mut self.kernel, progress);
        let head = normalizer.head_normal_form(subject)?;
        normalizer.require_evaluable_targets(head.right())?;
        let kernel = &mut self.kernel;
        let steps = kernel.terms.steps(head.right()).ok_or(Rejection::NotHeadNormal)?;
        let merged = LabelMerger::new(kernel)?.row(&mut kernel.terms.labels, &steps, |_| &[])?;
        let merged = kernel.terms.sum_of_steps(merged);
        let tidied = same_steps(kernel, head.right(), merged, false)?.ok_or(Rejection::Mismatch)?;
        kernel.transitivity(head, tidied)
    }

    pub fn normalize(&mut self, request: Request, progress: &dyn Progress) -> Result<NormalForm> {
        let subject = self.subject()?;
        let result = match self.theory.topology.as_deref() {
            None => normal_form(&mut Normalizer::new(&mut self.kernel, progress), subject, request),
            Some(links) => {
                let links =
                    self.theory.program.constraint(&mut self.kernel.terms, links, &[])?.ok_or(Rejection::IllSorted)?;
                on_one_topology(&mut Normalizer::new(&mut self.kernel, progress), subject, request, links)
            }
        };
        progress.finish();
        result
    }
}

fn normal_form(normalizer: &mut Normalizer<'_>, subject: Term, request: Request) -> Result<NormalForm> {
    let space = normalizer.explore(&[subject])?;
    let mut form =
        of_space(normalizer, &space, subject, request).map_err(|stop| space.explained(normalizer.terms(), stop))?;
    drop(space);

    if request.as_term {
        form.closed = Some(closed_term(normalizer.terms(), &form.linear)?);
    }
    if form.theorem.is_none() && !request.skips_proof {
        let result = form.closed.map_or_else(|| first_state(normalizer.terms(), &form.linear), Ok)?;
        let Decision::Equal(theorem) = decide(normalizer, [subject, result], true)? else {
            return Err(Rejection::Mismatch.into());
        };
        form.theorem = Some(theorem);
    }
    Ok(form)
}

fn of_space(
    normalizer: &mut Normalizer<'_>,
    space: &StateSpace,
    subject: Term,
    request: Request,
) -> Result<NormalForm> {
    let mut form = NormalForm {
        subject,
        linear: Rc::clone(&space.linear),
        members: Vec::new(),
        classes: None,
        closed: None,
        theorem: None,
    };
    if !request.minimize && !request.as_term && !request.skips_proof {
        let named = normalizer.prove_linear(space)?.theorem(normalizer.kernel, space, 0)?;
        form.theorem = Some(normalizer.kernel.transitivity(space.roots[0].1, named)?);
    }
    let mut members: Vec<State> = space.linear.states().collect();
    if request.minimize {
        normalizer.progress.report("minimising", space.linear.len(), space.linear.steps().len());
        let minimal = minimize(normalizer.kernel, space)?;
        if !request.as_term && !request.skips_proof {
            form.theorem = minimal.proof_in_bulk(normalizer, space)?;
        }
        (form.linear, members, form.classes) = (minimal.linear, minimal.members, Some(minimal.classes));
    }
    if !request.skips_members {
        form.members = members.into_iter().map(|state| space.term(normalizer.terms(), state)).collect();
    }
    Ok(form)
}

fn first_state(terms: &mut Terms, linear: &Rc<Linear>) -> Result<Term> {
    let system = terms.define(Rc::clone(linear))?;
    Ok(terms.generated(system, 0))
}

/// The steps that one topology allows, without their constraints. Minimising comes after that choice,
/// because an inert step may be the one that the topology blocks.
fn on_one_topology(
    normalizer: &mut Normalizer<'_>,
    subject: Term,
    request: Request,
    links: Constraint,
) -> Result<NormalForm> {
    let mut form = normal_form(normalizer, subject, Request { minimize: false, ..request })?;
    let labels = &mut normalizer.terms().labels;
    let topology =
        Topology::new(labels.literals(links).iter().filter(|literal| literal.up).map(|literal| literal.link).collect());
    let (mut reached, mut linear) = (FxIndexSet::from_iter([0]), Linear::default());
    while let Some(&state) = reached.get_index(linear.len()) {
        let mut row: FxIndexSet<(Label, State)> = FxIndexSet::default();
        for &(label, target) in form.linear.row(state) {
            let (needed, action) = labels.parts(label);
            if topology.meets(labels, needed) {
                row.insert((labels.label(Constraint::EMPTY, action), reached.insert_full(target).0 as State));
            }
        }
        linear.push(row);
    }
    form.linear = Rc::new(linear);
    form.members = reached.into_iter().filter_map(|state| form.members.get(state as usize).copied()).collect();
    if !request.minimize {
        return Ok(form);
    }
    let restricted = first_state(normalizer.terms(), &form.linear)?;
    normal_form(normalizer, restricted, request)
}

/// A state in the unrolled specification: each step leads to another such, or back to an enclosing one.
struct Unrolled {
    steps: Vec<(Label, usize)>,
    is_called_back: bool,
}

/// One term of `0`, prefix, `+` and `rec`. A state is written out again wherever no enclosing `rec` names it.
fn closed_term(terms: &mut Terms, linear: &Linear) -> Result<Term> {
    let mut tree = Vec::new();
    unroll(linear, 0, &mut FxHashMap::default(), &mut tree, &mut 0)?;
    Ok(build(terms, &tree, 0, &mut vec![0; tree.len()], 0))
}

fn unroll(
    linear: &Linear,
    state: State,
    open: &mut FxHashMap<State, usize>,
    tree: &mut Vec<Unrolled>,
    prefixes: &mut usize,
) -> Result<usize> {
    if let Some(&enclosing) = open.get(&state) {
        tree[enclosing].is_called_back = true;
        return Ok(enclosing);
    }
    *prefixes += linear.row(state).len();
    if *prefixes > CLOSED_TERM_PREFIXES {
        let message = format!("as one term, the normal form has more than {} prefixes", grouped(CLOSED_TERM_PREFIXES));
        return Err(Stop::limit(
            message,
            "nested `rec` grows exponentially; add `--minimize`, or use the default format, which names each state",
        ));
    }
    let index = tree.len();
    tree.push(Unrolled { steps: Vec::new(), is_called_back: false });
    open.insert(state, index);
    for &(label, target) in linear.row(state) {
        let next = deep(|| unroll(linear, target, open, tree, prefixes))?;
        tree[index].steps.push((label, next));
    }
    open.remove(&state);
    Ok(index)
}

fn build(terms: &mut Terms, tree: &[Unrolled], index: usize, levels: &mut [u32], outer: u32) -> Term {
    let depth = outer + u32::from(tree[index].is_called_back);
    levels[index] = depth;
    let mut steps = Vec::new();
    for &(label, next) in &tree[index].steps {
        let target = if next <= index {
            terms.make(Op::Bound(depth - levels[next]), &[])
        } else {
            deep(|| build(terms, tree, next, levels, depth))
        };
        steps.push((label, target));
    }
    let body = terms.sum_of_steps(steps);
    if tree[index].is_called_back { terms.make(Op::Rec, &[body]) } else { body }
}
