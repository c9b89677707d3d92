//! Equality saturation in egg, with the explanation replayed in the kernel.
//!
//! Each e-node stands for one term of the store. A rewrite matches modulo Ch1-4, asks the kernel for that
//! instance of its rule, and unites the instance's two sides. So matching is only a source of guesses, and
//! nothing is ever moved across a binder except by the kernel.

use super::compiled::Effort;
use super::graph::{self, Graph, Reason, World};
use super::task::{Citation, Derived, End, Permitted, Search, Stuck};
use super::view::View;
use super::{replay, rewrites, shorten, sums};
use crate::support::progress::Progress;
use crate::support::stop::{Result, Stop};
use crate::trusted::kernel::Kernel;
use crate::trusted::rules::Grade;
use crate::trusted::term::{FxIndexSet, Op, Term};
use egg::{Id, Runner, SimpleScheduler, StopReason};
use std::rc::Rc;
use std::time::Duration;

/// For each effort: its iterations, and the e-nodes that it may add beside a multiple of the goal's size.
pub type Budget = [(Effort, usize, usize); 2];

pub const SMALL: Budget = [(Effort::Directed, 12, 1000), (Effort::Wide, 4, 1000)];
pub const SOBER: Budget = [(Effort::Directed, 4, 500), (Effort::Sober, 24, 2500)];
pub const LARGE: Budget = [(Effort::Directed, 200, 15_000), (Effort::Wide, 12, 10_000)];
const NODES_PER_GOAL_NODE: usize = 10;
const MOST_FOLD_GUESSES: usize = 32;
/// egg recurses over the depth of an explanation, to build it and to drop it.
const STACK_PER_NODE: usize = 1024;
const MOST_NODES: usize = 1_000_000;
/// Closing a larger graph under Ch1-4 is slow, and waits until the graph stops growing.
const LARGE_GRAPH: usize = 20_000;

/// egg keeps one explanation, which the kernel may refuse for its grade although another would do. So
/// after a refusal, the search is repeated without the weakest rules.
pub fn prove(
    kernel: &mut Kernel,
    sides: [Term; 2],
    permitted: &Permitted,
    budget: Budget,
    progress: &dyn Progress,
) -> Result<Search> {
    let outcome = saturate(kernel, sides, permitted, budget, progress)?;
    if outcome.as_ref().is_err_and(|stuck| stuck.refusal.is_some()) {
        let mut tried = (permitted.rules, permitted.lemmas.len());
        for weakest in [Grade::Branching, Grade::Strong] {
            let rules = permitted.rules.iter().filter(|rule| rule.entry().grade <= weakest).collect();
            let lemmas: Vec<Citation> =
                permitted.lemmas.iter().filter(|lemma| lemma.theorem.grade() <= weakest).cloned().collect();
            if (rules, lemmas.len()) == tried {
                continue;
            }
            tried = (rules, lemmas.len());
            if let Ok(derived) = saturate(kernel, sides, &Permitted { rules, lemmas }, budget, progress)? {
                return Ok(Ok(derived));
            }
        }
    }
    Ok(outcome)
}

fn saturate(
    kernel: &mut Kernel,
    sides: [Term; 2],
    permitted: &Permitted,
    budget: Budget,
    progress: &dyn Progress,
) -> Result<Search> {
    if sides[0] == sides[1] {
        return Ok(Ok(Derived { theorem: kernel.reflexivity(sides[0])?, lemmas: Vec::new() }));
    }
    let mut runner: Runner<_, _> = Runner::new(World::new(kernel, permitted, progress))
        .with_explanations_enabled()
        .without_explanation_length_optimization()
        .with_scheduler(SimpleScheduler)
        .with_node_limit(usize::MAX)
        .with_time_limit(Duration::MAX)
        .with_hook(|runner| between_iterations(&mut runner.egraph));
    graph::set_goal(&mut runner.egraph, sides);
    let rewrites = rewrites::compile(&mut runner.egraph, permitted)?;
    let allowance = NODES_PER_GOAL_NODE * runner.egraph.analysis.size();
    let mut is_saturated = false;
    for (effort, iterations, nodes) in budget {
        let world = &mut runner.egraph.analysis;
        world.begin(effort, (world.size() + allowance + nodes).min(MOST_NODES));
        runner.iterations.clear();
        runner = runner.with_iter_limit(iterations).run(&rewrites);
        is_saturated =
            matches!(runner.stop_reason.take(), Some(StopReason::Saturated)) && !runner.egraph.analysis.is_spent();
        if let Some(stop) = runner.egraph.analysis.fault.take() {
            return Err(stop);
        }
        settle(&mut runner.egraph)?;
        if is_proved(&runner.egraph) {
            break;
        }
    }
    let mut graph = runner.egraph;
    if is_proved(&graph) {
        let goal = graph.analysis.goal;
        match explain(&mut graph, goal) {
            Ok(derived) => return Ok(Ok(derived)),
            Err(Stop::Rejected(rejection)) => graph.analysis.refusal = Some(rejection),
            Err(stop) => return Err(stop),
        }
    }
    let (end, remainder) = match is_proved(&graph) {
        true => (End::Refused, sides),
        false => (if is_saturated { End::Saturated } else { End::OutOfBudget }, smallest_difference(&mut graph)),
    };
    Ok(Err(Stuck { end, remainder, refusal: graph.analysis.refusal, nodes: graph.analysis.size() }))
}

/// Goes down the sides as they are written, for as long as they differ in one place only. The graph tells which
/// parts are equal, but lends no term: most of its terms were made up by a rule.
fn smallest_difference(graph: &mut Graph<'_>) -> [Term; 2] {
    let (view, mut pair) = (Rc::clone(&graph.analysis.view), graph.analysis.goal);
    let mut shown = pair.map(|side| graph.analysis.term(side));
    loop {
        let unshared = [0, 1].map(|side| {
            let (node, other) = (graph.id_to_node(pair[side]), view.below(&[view.class(pair[1 - side])]));
            let summands = if node.op == Op::Sum { node.children.to_vec() } else { vec![pair[side]] };
            let is_own = |&summand: &Id| view.class(summand) != view.zero() && !other.contains(&view.class(summand));
            summands.into_iter().filter(is_own).collect::<Vec<Id>>()
        });
        let world = &mut graph.analysis;
        let parts = unshared.each_ref().map(|summands| {
            let summands: Vec<Term> = summands.iter().map(|&summand| world.term(summand)).collect();
            world.kernel.terms.sum(summands)
        });
        // A variable is not shown outside its `rec`.
        if parts[0] != parts[1] && parts.iter().all(|&part| world.kernel.terms.openness(part) == 0) {
            shown = parts;
        }
        let (&[left], &[right]) = (&unshared[0][..], &unshared[1][..]) else { return shown };
        let (left, right) = (graph.id_to_node(left), graph.id_to_node(right));
        let operands = left.children.iter().zip(&right.children).map(|(&one, &other)| [one, other]);
        match operands.filter(|&[one, other]| view.class(one) != view.class(other)).collect::<Vec<_>>()[..] {
            [only] if left.op == right.op => pair = only,
            _ => return shown,
        }
    }
}

fn is_proved(graph: &Graph<'_>) -> bool {
    graph.find(graph.analysis.goal[0]) == graph.find(graph.analysis.goal[1])
}

fn explain(graph: &mut Graph<'_>, ends: [Id; 2]) -> Result<Derived> {
    let stack = (1 << 20) + STACK_PER_NODE * graph.analysis.size();
    stacker::maybe_grow(stack, stack, || {
        let (found, trail) = replay::replay(graph, ends)?;
        let World { kernel, lemmas, progress, .. } = &mut graph.analysis;
        Ok(shorten::shortened(kernel, trail, found, lemmas, *progress))
    })
}

/// An error ends the run; egg wants it as text.
fn between_iterations(graph: &mut Graph<'_>) -> std::result::Result<(), String> {
    let size = graph.analysis.size();
    if size > LARGE_GRAPH && size > graph.analysis.view.size() {
        graph.analysis.view = Rc::new(graph::view(graph));
    } else if let Err(stop) = settle(graph) {
        graph.analysis.fault = Some(stop);
    }
    let is_over = is_proved(graph) || graph.analysis.fault.is_some() || graph.analysis.is_spent();
    if is_over { Err(String::new()) } else { Ok(()) }
}

/// Closes the graph under Ch1-4 and Fold, and takes the view that the next matches use.
fn settle(graph: &mut Graph<'_>) -> Result<()> {
    loop {
        graph.rebuild();
        let view = Rc::new(graph::view(graph));
        graph.analysis.view = Rc::clone(&view);
        let size = graph.analysis.size();
        let is_over = is_proved(graph) || !graph.analysis.spend_on_closure(size);
        if is_over || !(sums::unite_equal_sums(graph, &view) || graph.analysis.may_fold && fold(graph, &view)?) {
            return Ok(());
        }
    }
}

/// Where one side has `rec X . u` and the other `t`, adds `u[t/X]`, and applies Fold once that equals `t`.
fn fold(graph: &mut Graph<'_>, view: &View) -> Result<bool> {
    let mut guesses: FxIndexSet<(Term, Term)> = std::mem::take(&mut graph.analysis.fold_guesses);
    let known = guesses.len();
    // The premise of one Fold may need another.
    let mut wanted = vec![graph.analysis.goal];
    for &(solution, recursion) in &guesses {
        let terms = &mut graph.analysis.kernel.terms;
        let premise =
            [solution, terms.substitute(terms.child(recursion, 0), solution)].map(|term| graph.analysis.id(term));
        wanted.extend(premise[0].zip(premise[1]).map(<[Id; 2]>::from));
    }
    for [first, second] in
        wanted.into_iter().flat_map(|pair| view.differences(pair, MOST_FOLD_GUESSES)).filter(|pair| pair[0] != pair[1])
    {
        for (solution, other) in [(first, second), (second, first)] {
            let recursions = view.nodes(other).iter().filter(|node| node.op == Op::Rec);
            guesses.extend(recursions.map(|node| (view.best(solution), graph.analysis.term(node.id))));
        }
    }
    guesses.truncate(MOST_FOLD_GUESSES);
    let (size, mut has_changed) = (graph.analysis.size(), guesses.len() > known);
    for &(solution, recursion) in &guesses {
        let terms = &mut graph.analysis.kernel.terms;
        let unfolded = terms.substitute(terms.child(recursion, 0), solution);
        let [start, middle, end] = [solution, unfolded, recursion].map(|term| graph::add(graph, term));
        let is_due = graph.find(start) == graph.find(middle) && graph.find(start) != graph.find(end);
        if !is_due || !graph.analysis.folds_tried.insert((solution, recursion)) {
            continue;
        }
        let folded = explain(graph, [start, middle]).and_then(|premise| {
            Ok(Derived { theorem: graph.analysis.kernel.fold(premise.theorem, recursion)?, ..premise })
        });
        match folded {
            Ok(derived) => has_changed |= graph::unite(graph, [start, end], Reason::Equation(Rc::new(derived))),
            Err(Stop::Rejected(rejection)) => graph.analysis.refusal = Some(rejection),
            Err(stop) => return Err(stop),
        }
    }
    graph.analysis.fold_guesses = guesses;
    Ok(has_changed || graph.analysis.size() > size)
}
