//! The rule table and the cited lemmas, as egg rewrites.

use super::compiled::{Compiled, Effort, Source};
use super::graph::{Graph, Node, Reason, World, add, unite};
use super::matcher::{Bound, Match, Matcher};
use super::redex::parameters;
use super::task::{Citation, Derived, Permitted};
use crate::search::normalize::tactics::Tactics;
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result, Stop};
use crate::trusted::kernel::{Outcome, evaluate};
use crate::trusted::rules::{Argument, Function, Pattern, Rule, VariableSort};
use crate::trusted::term::{Address, FxIndexSet, Op, Term, Terms};
use egg::{Applier, Id, PatternAst, Rewrite, SearchMatches, Searcher, Subst, Symbol, Var};
use rustc_hash::FxHashSet;
use std::rc::Rc;

const MOST_GUESSES: usize = 24;
const WORK_PER_MATCH: usize = 8;
const WORK_PER_INSTANCE: usize = 16;
/// Larger lemmas with variables are not used: a pattern is a tree, which a term need not be.
const MOST_PATTERN_NODES: usize = 2000;

pub fn compile<'k>(graph: &mut Graph<'k>, permitted: &Permitted) -> Result<Vec<Rewrite<Node, World<'k>>>> {
    for Citation { name, theorem, .. } in permitted.lemmas.iter().filter(|lemma| !lemma.is_behind_prefix) {
        let ends = [theorem.left(), theorem.right()].map(|side| add(graph, side));
        unite(graph, ends, Reason::Equation(Rc::new(Derived { theorem: *theorem, lemmas: vec![Rc::clone(name)] })));
    }
    load(graph, permitted);
    let rewrite = |index: usize| {
        Rewrite::new(format!("rule {index}"), Handle(index), Handle(index)).map_err(|_| Rejection::IllSorted.into())
    };
    (0..graph.analysis.rules.len()).map(rewrite).collect()
}

/// Gives the world its rules: the axioms, and the lemmas that have to be matched.
pub fn load(graph: &mut Graph<'_>, permitted: &Permitted) {
    let name = Compiled {
        source: Source::Definition,
        pattern: Pattern::Variable(0),
        sorts: vec![VariableSort::NetName],
        needs: Effort::Directed,
    };
    let mut rules = vec![name];
    // The store has Ch1-4 built in, and `sums` carries them over to the graph.
    for rule in permitted.rules.iter().filter(|&rule| rule > Rule::Ch4) {
        let Some(axiom) = &rule.entry().axiom else { continue };
        let backwards = effort_backwards(rule).map(|needs| (&axiom.right, needs));
        for (pattern, needs) in [(&axiom.left, Effort::Directed)].into_iter().chain(backwards) {
            let sorts = axiom.variables.iter().map(|(_, sort)| *sort).collect();
            rules.push(Compiled { source: Source::Axiom(rule), pattern: pattern.clone(), sorts, needs });
        }
    }
    if permitted.rules.has(Rule::Ch5) {
        let World { kernel, constraints, .. } = &mut graph.analysis;
        // Ch5 may need a constraint of the goal with a known sender for `?`.
        for links in constraints.clone() {
            let senders = kernel.terms.signature.known_addresses().into_iter();
            constraints.extend(senders.filter_map(|sender| kernel.terms.labels.moved(links, Address::UNKNOWN, sender)));
        }
    }
    for lemma in &permitted.lemmas {
        let sides = [lemma.theorem.left(), lemma.theorem.right()];
        if lemma.is_behind_prefix || sides.iter().any(|&side| graph.analysis.kernel.terms.has_variable(side)) {
            rules.extend(sides.into_iter().filter_map(|side| lemma_rule(graph, lemma, side)));
        }
    }
    graph.analysis.rules = rules.into();
}

fn effort_backwards(rule: Rule) -> Option<Effort> {
    match rule {
        // It would only wrap every term.
        Rule::Law12 => None,
        Rule::TRes4 | Rule::Ung | Rule::Law6 | Rule::Law11 | Rule::Law14 => Some(Effort::Wide),
        _ if matches!(rule.family(), "Ch" | "T" | "WUng") => Some(Effort::Wide),
        _ => Some(Effort::Sober),
    }
}

/// The instances of all rules that match at the top of a term of the view.
pub fn instances_at(world: &mut World<'_>, term: Term) -> Vec<Derived> {
    let (rules, view, op) = (Rc::clone(&world.rules), Rc::clone(&world.view), world.kernel.terms.op(term));
    let Some(class) = world.id(term) else { return Vec::new() };
    let mut instances = Vec::new();
    for rule in rules.iter() {
        if rule.needs > world.effort || !could_start(world, &rule.pattern, &rule.sorts, op) {
            continue;
        }
        for found in (Matcher { world, view: &view, sorts: &rule.sorts }).root(&rule.pattern, class) {
            for arguments in completions(world, rule, &found) {
                if world.spend(WORK_PER_INSTANCE) {
                    instances.extend(instance(world, rule, &arguments).map_err(|stop| note(world, stop)));
                }
            }
        }
    }
    instances
}

fn lemma_rule(graph: &mut Graph<'_>, lemma: &Citation, side: Term) -> Option<Compiled> {
    let (mut variables, mut room) = (FxIndexSet::default(), MOST_PATTERN_NODES);
    let body = if lemma.is_behind_prefix { graph.analysis.kernel.terms.step(side)?.1 } else { side };
    let mut pattern = pattern_of(graph, body, 0, &mut variables, &mut room)?;
    let mut sorts = vec![VariableSort::Net; variables.len()];
    if lemma.is_behind_prefix {
        pattern = Pattern::Call(
            Function::Prefix,
            vec![Pattern::Variable(sorts.len()), Pattern::Variable(sorts.len() + 1), pattern],
        );
        sorts.extend([VariableSort::Constraint, VariableSort::Action]);
    }
    let needs = if matches!(pattern, Pattern::Variable(_)) { Effort::Wide } else { Effort::Directed };
    Some(Compiled { source: Source::Lemma(lemma.clone(), variables.into_iter().collect()), pattern, sorts, needs })
}

fn pattern_of(
    graph: &mut Graph<'_>,
    term: Term,
    depth: u32,
    variables: &mut FxIndexSet<(u32, u32)>,
    room: &mut usize,
) -> Option<Pattern> {
    *room = room.checked_sub(1)?;
    let terms = &graph.analysis.kernel.terms;
    let (op, children) = (terms.op(term), terms.children(term).to_vec());
    if !terms.has_variable(term) {
        add(graph, term);
        return Some(Pattern::Exactly(term.into()));
    }
    if let Op::Variable(variable) = op {
        return Some(Pattern::Variable(variables.insert_full((variable, depth)).0));
    }
    let inner = depth + u32::from(op == Op::Rec);
    let parts = children.into_iter().map(|child| deep(|| pattern_of(graph, child, inner, variables, room)));
    Some(Pattern::Node(op, parts.collect::<Option<_>>()?))
}

/// An index into `World::rules`. egg shares rewrites between threads, so the rule itself stays in the world.
struct Handle(usize);

impl<'k> Searcher<Node, World<'k>> for Handle {
    fn search_eclass_with_limit(&self, graph: &Graph<'k>, class: Id, _: usize) -> Option<SearchMatches<'_, Node>> {
        let world = &graph.analysis;
        let rule = &world.rules[self.0];
        let is_misplaced = matches!(rule.source, Source::Axiom(Rule::Ch5)) && !world.view.is_outermost(class);
        let is_due = rule.needs <= world.effort && !is_misplaced;
        let fits = |op: Op| could_start(world, &rule.pattern, &rule.sorts, op);
        (is_due && world.view.nodes(class).iter().any(|node| fits(node.op))).then(|| SearchMatches {
            eclass: class,
            substs: vec![Subst::default()],
            ast: None,
        })
    }

    fn vars(&self) -> Vec<Var> {
        Vec::new()
    }
}

fn could_start(world: &World<'_>, pattern: &Pattern, sorts: &[VariableSort], op: Op) -> bool {
    match pattern {
        Pattern::Variable(index) => sorts[*index] != VariableSort::NetName || op.is_defined(),
        Pattern::Exactly(_) | Pattern::SumOver(..) => false,
        // `t` matches `t + 0`.
        Pattern::Node(Op::Sum, parts) => op == Op::Sum || parts.iter().any(|part| matches!(part, Pattern::Variable(_))),
        Pattern::Node(own, _) => *own == op,
        Pattern::Call(Function::If, parts) => parts[1..].iter().any(|branch| could_start(world, branch, sorts, op)),
        Pattern::Call(function, _) => parameters(&world.kernel.terms, *function, op).is_some(),
    }
}

impl<'k> Applier<Node, World<'k>> for Handle {
    fn apply_one(
        &self,
        graph: &mut Graph<'k>,
        class: Id,
        _: &Subst,
        _: Option<&PatternAst<Node>>,
        _: Symbol,
    ) -> Vec<Id> {
        let (rules, view) = (Rc::clone(&graph.analysis.rules), Rc::clone(&graph.analysis.view));
        let rule = &rules[self.0];
        let (mut changed, mut settled) = (Vec::new(), FxHashSet::default());
        if graph.analysis.is_spent() || graph.analysis.fault.is_some() {
            return changed;
        }
        for found in
            (Matcher { world: &mut graph.analysis, view: &view, sorts: &rule.sorts }).root(&rule.pattern, class)
        {
            let choice = found.choice.filter(|_| graph.analysis.effort < Effort::Wide);
            if !graph.analysis.spend(WORK_PER_MATCH)
                || graph.analysis.is_spent()
                || choice.is_some_and(|sum| settled.contains(&sum))
            {
                continue;
            }
            for arguments in completions(&mut graph.analysis, rule, &found) {
                let key = (self.0, arguments.into_boxed_slice());
                let exists = graph.analysis.tried.get(&key).copied().unwrap_or_else(|| {
                    graph.analysis.spend(WORK_PER_INSTANCE);
                    let derived =
                        instance(&mut graph.analysis, rule, &key.1).map_err(|stop| note(&mut graph.analysis, stop));
                    derived.is_ok_and(|derived| {
                        let ends = [derived.theorem.left(), derived.theorem.right()].map(|side| add(graph, side));
                        changed.extend(unite(graph, ends, Reason::Equation(Rc::new(derived))).then_some(ends[0]));
                        true
                    })
                });
                graph.analysis.tried.insert(key, exists);
                settled.extend(choice.filter(|_| exists));
            }
        }
        changed
    }
}

/// A guess that is no instance, or that reaches a faulty definition, is simply dropped.
fn note(world: &mut World<'_>, stop: Stop) {
    if let Stop::Limit(..) = stop {
        world.fault = Some(stop);
    }
}

/// The arguments of a match. Constraints and links that it leaves open are guessed from the goal.
fn completions(world: &mut World<'_>, rule: &Compiled, found: &Match<'_>) -> Vec<Vec<Argument>> {
    let World { kernel, view, constraints, .. } = world;
    let terms = &mut kernel.terms;
    let open: Vec<VariableSort> =
        rule.sorts.iter().zip(&found.values).filter(|(_, value)| value.is_none()).map(|(sort, _)| *sort).collect();
    let literals = constraints.iter().flat_map(|&links| terms.labels.literals(links));
    let guesses: FxIndexSet<Vec<Argument>> = match open[..] {
        [] => FxIndexSet::from_iter([Vec::new()]),
        [VariableSort::Constraint] => constraints.iter().map(|&links| vec![links.into()]).collect(),
        [VariableSort::Address, VariableSort::Address] => {
            literals.map(|literal| vec![literal.link.from.into(), literal.link.to.into()]).collect()
        }
        _ => return Vec::new(),
    };
    let known: Vec<Option<Argument>> = (found.values.iter())
        .map(|value| match value.as_ref()? {
            Bound::Value(argument) => Some(*argument),
            Bound::Classes(classes) => Some(view.sum(terms, classes).into()),
        })
        .collect();
    let complete = |guess: Vec<Argument>| {
        let mut guess = guess.into_iter();
        known.iter().filter_map(|value| value.or_else(|| guess.next())).collect::<Vec<Argument>>()
    };
    let agrees = |arguments: &Vec<Argument>| {
        found
            .deferred
            .iter()
            .all(|&(pattern, value)| evaluate(terms, pattern, arguments).is_ok_and(|got| got == Outcome::Value(value)))
    };
    guesses.into_iter().take(MOST_GUESSES).map(complete).filter(agrees).collect()
}

fn instance(world: &mut World<'_>, rule: &Compiled, arguments: &[Argument]) -> Result<Derived> {
    let kernel = &mut *world.kernel;
    let (theorem, lemmas) = match (&rule.source, arguments) {
        (Source::Axiom(axiom), _) => (kernel.axiom(*axiom, arguments)?, Vec::new()),
        (Source::Definition, &[Argument::Term(name)]) => (kernel.definition(name)?, Vec::new()),
        (Source::Definition, _) => return Err(Rejection::IllSorted.into()),
        (Source::Lemma(lemma, variables), _) => {
            let value = |(&(variable, depth), argument): (&(u32, u32), &Argument)| match argument {
                Argument::Term(term) => {
                    Ok((variable, lowered(&mut kernel.terms, *term, depth).ok_or(Rejection::Mismatch)?))
                }
                _ => Err(Rejection::IllSorted.into()),
            };
            let values = variables.iter().zip(arguments).map(value).collect::<Result<Vec<(u32, Term)>>>()?;
            let mut theorem = kernel.instantiate(lemma.theorem, &values)?;
            if let [.., Argument::Constraint(links), Argument::Action(action)] = *arguments {
                let label = kernel.terms.labels.label(links, action);
                theorem = kernel.with_prefix(label, theorem)?;
            }
            (theorem, vec![Rc::clone(&lemma.name)])
        }
    };
    Ok(Derived { theorem, lemmas })
}

/// `term`, taken out from under `binders` that it does not refer to.
fn lowered(terms: &mut Terms, term: Term, binders: u32) -> Option<Term> {
    let outside = (0..binders).fold(term, |inner, _| terms.substitute(inner, Term::ZERO));
    (terms.lifted(outside, binders) == term).then_some(outside)
}
