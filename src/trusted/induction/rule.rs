//! The rule of induction: what has to be shown about the start, each step, and a move.

use super::claim::{Always, Citation, Conjunct};
use super::logic::{Logic, Sort, Symbol, Term};
use super::translation::{
    Context, Layout, Nodes, Point, Premise, Radio, State, Step, Stepper, Topology, Vocabulary, refusal,
};
use crate::support::diagnostic::Diagnostic;
use crate::support::limits::Budget;
use crate::support::stop::{Rejection, Result, Stop};
use crate::trusted::linear::{self, Control, Stage, StageKind};
use crate::trusted::theory::code::TermCode;
use crate::trusted::theory::{Lemma, Theory};
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub struct Obligation {
    /// An index into the occasions.
    pub occasion: usize,
    pub demand: Demand,
    pub hypotheses: Vec<Term>,
    pub goal: Term,
}

#[derive(Clone)]
pub enum Occasion {
    Start,
    /// Of the lemma with this index.
    Citation(usize),
    Move,
    /// A way from a place, through these calls and conditions, to a prefix or to `0`.
    Path {
        place: Control,
        calls: Vec<usize>,
        branches: Vec<(TermCode, bool)>,
        prefix: Option<TermCode>,
        /// Its conditions hold.
        is_possible: Term,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Demand {
    /// Nothing is an error. Of a citation: it is about this term, and at least these topologies.
    Soundness,
    /// The conjunct with this index holds afterwards, if those before it do.
    Conjunct(usize),
}

/// Where a model of an obligation has the state before the step. No verdict depends on this.
pub struct Unknowns {
    /// Those of the claim.
    pub parameters: Vec<Layout>,
    /// For each place: whether the node at `probe` is there, and its parameters, as functions of the address.
    pub places: Vec<(Control, Term, Vec<Layout>)>,
    /// An address that no obligation mentions.
    pub probe: Symbol,
    pub actor: Term,
    /// The links and the paths, before a move and after it.
    pub topologies: [[Symbol; 2]; 2],
    /// The addresses are those of the claim, and the topology meets its `under`.
    pub assumed: [Term; 2],
    /// The conjuncts of the invariant, in that state.
    pub conjuncts: Vec<Term>,
}

pub struct Stated {
    pub logic: Logic,
    pub vocabulary: Vocabulary,
    pub conjuncts: Vec<Conjunct>,
    pub occasions: Vec<Occasion>,
    pub obligations: Vec<Obligation>,
    pub unknowns: Unknowns,
    pub premises: FxHashMap<Option<usize>, Vec<Premise>>,
}

struct Rule<'a> {
    context: Context<'a>,
    nodes: Rc<Nodes<'a>>,
    conjuncts: Vec<Conjunct>,
    citations: Vec<Citation<'a>>,
    occasions: Vec<Occasion>,
    obligations: Vec<Obligation>,
    premises: FxHashMap<Option<usize>, Vec<Premise>>,
}

pub fn state(theory: &Theory, index: usize, budget: Budget) -> Result<Stated> {
    let (program, lemma) = (&*theory.program, &theory.lemmas[index]);
    let always = form(theory, lemma)?;
    let network = linear::network(program, lemma.sides[0]).map_err(with_help)?;
    let mut context = Context::new(program, budget, lemma.claim_span)?;
    let mut layouts = Vec::new();
    for (name, sort) in &lemma.parameters {
        context.require_known_addresses(sort, lemma.claim_span)?;
        layouts.push(context.layout(name, sort, &[], lemma.claim_span)?);
    }
    let parameters = context.all_stored(&layouts, &[])?;
    let cite = |cited: usize| Citation::new(&mut context, (lemma, always), &parameters, &theory.lemmas[cited]);
    let citations = lemma.cited().into_iter().map(cite).collect::<Result<_>>()?;
    let nodes = Rc::new(Nodes::new(&context, &network, parameters, program.span(lemma.sides[0]))?);
    let conjuncts = always.conjuncts(&program.code.data);
    let (occasions, obligations, premises) = Default::default();
    let mut rule = Rule { context, nodes, conjuncts, citations, occasions, obligations, premises };
    let unknowns = rule.state_all(lemma, always.moves, layouts)?;
    let Rule { context: Context { logic, vocabulary, .. }, conjuncts, occasions, obligations, premises, .. } = rule;
    Ok(Stated { logic, vocabulary, conjuncts, occasions, obligations, unknowns, premises })
}

fn form(theory: &Theory, lemma: &Lemma) -> Result<Always> {
    if !lemma.is_by_induction() {
        return Err(Rejection::OtherClaim.into());
    } else if let Some(span) = theory.program.code.counted_addresses.filter(|_| lemma.any_size) {
        let help = "a `const` is worked out once, for the declared addresses; make it a `fun`";
        return Err(refusal("a constant that ranges over `Loc`, under `any_size`", span, help));
    }
    let error = Diagnostic::error("induction proves `t |= always(f)` and `t |= always(Any + Move, f)`")
        .at(lemma.claim_span, "this claim has another form")
        .help("put `always` outermost, with one of these two sets of steps; a variable can stand inside it, or before the term");
    Always::of(&theory.program.code.data, lemma).ok_or(error.into())
}

fn with_help(stop: Stop) -> Stop {
    let Stop::Invalid(error) = stop else { return stop };
    error
        .help("induction takes such networks alone; without `by induction` and `any_size`, the states are explored")
        .into()
}

impl<'a> Rule<'a> {
    fn state_all(&mut self, lemma: &Lemma, moves: bool, parameters: Vec<Layout>) -> Result<Unknowns> {
        let (nodes, context) = (Rc::clone(&self.nodes), &mut self.context);
        let (topology, moved) = (Topology::new(context)?, Topology::new(context)?);
        let size = if lemma.any_size { Term::TRUE } else { context.has_only_declared_addresses()? };
        let [under, under_check] = topology.meets(context, lemma, &nodes.parameters)?;
        let [moved_under, _] = moved.meets(context, lemma, &nodes.parameters)?;
        let start_checks = [nodes.check_start(context)?, under_check];
        let start_check = context.logic.and(start_checks);
        let (before, layouts) = nodes.any(context, lemma.claim_span)?;
        let (radio, actor) = (Radio::new(context, topology, lemma.lossy), context.fresh("actor", Sort::Loc).1);

        for (position, cited) in lemma.cited().into_iter().enumerate() {
            let fits = self.citations[position].fits(&mut self.context, topology)?;
            self.occasions.push(Occasion::Citation(cited));
            self.demand(Demand::Soundness, vec![size, under], fits);
        }

        self.occasions.push(Occasion::Start);
        self.demand(Demand::Soundness, vec![size], start_check);
        self.demand_invariant(vec![size, under], nodes.start(), topology)?;

        let mut known = vec![size, under];
        let (cited, conjuncts) = self.invariants(Rc::clone(&before), topology)?;
        self.premises.insert(None, self.context.premises.take());
        known.extend(cited.iter().chain(&conjuncts));
        if moves {
            self.occasions.push(Occasion::Move);
            self.demand_invariant([&known[..], &[moved_under]].concat(), Rc::clone(&before), moved)?;
        }

        let stepper = Stepper { places: &nodes.network.places, before: Rc::clone(&before), radio, actor };
        for (index, place) in stepper.places.iter().enumerate() {
            for path in &place.paths {
                let step = stepper.step(&mut self.context, index, path)?;
                self.demand_step(way(place.control, &path.stages, Some(path.term), &step), step, &known, topology)?;
            }
            for stages in &place.dead_ends {
                let step = stepper.dead_end(&mut self.context, index, stages)?;
                self.demand_step(way(place.control, stages, None, &step), step, &known, topology)?;
            }
        }

        let (probe, probed) = self.context.fresh("probe", Sort::Loc);
        let node = before(&mut self.context, probed)?;
        let places = stepper.places.iter().zip(layouts).enumerate();
        let places = places.map(|(index, (place, layouts))| (place.control, node.is(index), layouts)).collect();
        let topologies = [topology, moved].map(|own| [own.link, own.path]);
        Ok(Unknowns { parameters, places, probe, actor, topologies, assumed: [size, under], conjuncts })
    }

    /// The cited invariants, and the conjuncts of the claim's.
    fn invariants(&mut self, state: State<'a>, topology: Topology) -> Result<(Vec<Term>, Vec<Term>)> {
        let (context, point) =
            (&mut self.context, Rc::new(Point { places: &self.nodes.network.places, state, topology }));
        let cited = self.citations.iter().map(|citation| citation.at(context, &point)).collect::<Result<_>>()?;
        let own = self.conjuncts.iter().map(|conjunct| conjunct.at(context, &point, &self.nodes.parameters));
        Ok((cited, own.collect::<Result<_>>()?))
    }

    /// Freedom from errors assumes nothing about the state after the step, which exists only if there is none.
    fn demand_step(&mut self, occasion: Occasion, step: Step<'a>, known: &[Term], topology: Topology) -> Result<()> {
        let after = step.after.filter(|_| step.is_possible != Term::FALSE);
        if after.is_none() && step.check == Term::TRUE {
            return Ok(());
        }
        self.occasions.push(occasion);
        self.demand(Demand::Soundness, [known, &[step.given]].concat(), step.check);
        after.map_or(Ok(()), |after| {
            self.demand_invariant([known, &[step.given, step.is_possible]].concat(), after, topology)
        })
    }

    fn demand_invariant(&mut self, mut hypotheses: Vec<Term>, state: State<'a>, topology: Topology) -> Result<()> {
        let (cited, own) = self.invariants(state, topology)?;
        self.premises.insert(Some(self.occasions.len() - 1), self.context.premises.take());
        hypotheses.extend(cited);
        for (index, conjunct) in own.into_iter().enumerate() {
            self.context.spend_many(hypotheses.len())?;
            self.demand(Demand::Conjunct(index), hypotheses.clone(), conjunct);
            hypotheses.push(conjunct);
        }
        Ok(())
    }

    /// On the last occasion.
    fn demand(&mut self, demand: Demand, hypotheses: Vec<Term>, goal: Term) {
        self.obligations.push(Obligation { occasion: self.occasions.len() - 1, demand, hypotheses, goal });
    }
}

fn way(place: Control, stages: &[Stage<'_>], prefix: Option<TermCode>, step: &Step<'_>) -> Occasion {
    let (mut calls, mut branches) = (Vec::new(), Vec::new());
    for stage in stages {
        match stage.kind {
            StageKind::Call(call) => calls.push(call.family),
            StageKind::Require(_, side) | StageKind::Sense(_, side) => branches.push((stage.term, side)),
            StageKind::Choose(_) | StageKind::Let(_) => {}
        }
    }
    Occasion::Path { place, calls, branches, prefix, is_possible: step.is_possible }
}
