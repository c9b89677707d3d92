//! Parts of a formula that had no effect, so that it may hold for an empty reason.

use crate::search::survey::Survey;
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits::Budget;
use crate::trusted::coverage::Subject;
use crate::trusted::semantics::skeleton::{Shape, Skeleton};
use crate::trusted::source::Sources;
use crate::trusted::syntax::ast::{Binary, FunctionKind};
use crate::trusted::term::{Op, Terms};
use crate::trusted::theory::Lemma;
use crate::trusted::theory::code::{ActionCode, Selected, Template};
use crate::trusted::theory::data_code::{Builtin, DataCode, Datum, Expressions, Modality, Scalar, StepsItem};
use rustc_hash::{FxHashMap, FxHashSet};

const EMPTY_REASON: &str = "so this part holds for an empty reason";

/// The survey has reached no limit.
pub fn warnings(subject: &Subject, sources: &Sources, survey: &Survey, budget: Budget) -> Vec<Diagnostic> {
    let (lemma, data) = (subject.lemma(), &subject.theory.program.code.data);
    if survey.coverage.space.assumed().is_empty() {
        return vec![no_topology(lemma)];
    }
    let (holds, occurrences, parts) = (survey.failing.is_empty(), &survey.occurrences, parts_of(data, lemma));
    let denials: FxHashSet<DataCode> = parts.iter().filter_map(|&part| denied_operator(subject, part)).collect();
    let mut warnings = Vec::new();
    for &part in &parts {
        match data.datum(part) {
            Datum::Apply(Builtin::Binary(Binary::Implies), operands)
                if holds && occurrences.premises.get(&operands[0]) == Some(&false) =>
            {
                warnings.push(idle_premise(data.span(operands[0])));
            }
            Datum::Modal(modality, items, _) => {
                let before = warnings.len();
                for (item, span) in StepsItem::selected(items) {
                    if occurrences.actions.get(&span) == Some(&false) {
                        let is_suspect = holds && !denials.contains(&part);
                        warnings.extend(never_occurs(subject, sources.text(span), (item, span), is_suspect, budget));
                    }
                }
                let is_idle = *modality == Modality::After && occurrences.afters.get(&part) == Some(&false);
                if holds && is_idle && warnings.len() == before && !denials.contains(&part) {
                    warnings.push(
                        Diagnostic::warning("this `after` never has a step to take").at(data.span(part), EMPTY_REASON),
                    );
                }
            }
            _ => {}
        }
    }
    warnings.sort_by_key(Diagnostic::span);
    warnings.into_iter().map(|warning| with_claim(warning, lemma)).collect()
}

pub fn no_topology(lemma: &Lemma) -> Diagnostic {
    Diagnostic::warning("no topology meets `under`").at(lemma.claim_span, "so `|=` holds for an empty reason")
}

pub fn idle_premise(premise: Span) -> Diagnostic {
    Diagnostic::warning("the premise of this `implies` is never true where it is asked")
        .at(premise, "this is always false, so the conclusion is never tested")
}

/// A warning about a `prop` also points at the claim that uses it.
pub fn with_claim(warning: Diagnostic, lemma: &Lemma) -> Diagnostic {
    let is_in_claim = warning.span().is_some_and(|span| lemma.claim_span.holds(span));
    if is_in_claim { warning } else { warning.at(lemma.claim_span, "in this claim") }
}

/// The parts of the formula, and of each `prop` that it calls.
pub fn parts_of(data: &Expressions, lemma: &Lemma) -> Vec<DataCode> {
    let (mut parts, mut called, mut index) = (Vec::from_iter(lemma.formula), FxHashSet::default(), 0);
    while let Some(&part) = parts.get(index) {
        parts.extend(data.datum(part).operands());
        if let Datum::Call(prop, _) = data.datum(part)
            && data.functions[*prop].kind == FunctionKind::Prop
            && called.insert(*prop)
        {
            parts.extend(data.functions[*prop].body);
        }
        index += 1;
    }
    parts
}

/// The operator of `not can(E)` or of `after(E, false)`. That the steps never occur is just what these claim.
fn denied_operator(subject: &Subject, part: DataCode) -> Option<DataCode> {
    let data = &subject.theory.program.code.data;
    let is = |operator: DataCode, wanted: Modality, truth: bool| match data.datum(operator) {
        Datum::Modal(modality, _, body) => {
            *modality == wanted && matches!(data.datum(*body), Datum::Literal(Scalar::Bool(own)) if *own == truth)
        }
        _ => false,
    };
    match data.datum(part) {
        Datum::Apply(Builtin::Not, operands) => {
            let mut inner = operands[0];
            while let Datum::Modal(Modality::Possibly, _, body) = data.datum(inner) {
                inner = *body;
            }
            is(inner, Modality::Can, true).then_some(inner)
        }
        _ => is(part, Modality::After, false).then_some(part),
    }
}

/// An action that cannot be seen at all always gets a warning.
fn never_occurs(
    subject: &Subject,
    name: &str,
    (item, span): (&Selected, Span),
    is_suspect: bool,
    budget: Budget,
) -> Option<Diagnostic> {
    let warning = Diagnostic::warning(format!("`{name}` never occurs"));
    if is_abstracted(subject, item, &mut subject.theory.store(budget)) {
        let help = "an abstracted step is `tau`; to speak of it, leave it out of the `abstract`";
        Some(warning.at(span, "`abstract` makes it silent").help(help))
    } else if !is_in_network(subject, item) {
        Some(warning.at(span, "the network has no such step in its text"))
    } else {
        is_suspect.then(|| warning.at(span, "no state that the formula looks at has such a step"))
    }
}

/// The family of messages, or with `true` of actions, that an item names.
fn family(subject: &Subject, item: &Selected) -> Option<(bool, usize)> {
    match item {
        Selected::Actions(family) => Some((true, *family)),
        Selected::Action(call) => Some((true, call.family)),
        Selected::Messages(family) => Some((false, *family)),
        Selected::Message(message) => match subject.theory.program.code.data.datum(*message) {
            Datum::Build(family, _) | Datum::Literal(Scalar::Constant(family)) => Some((false, *family as usize)),
            _ => None,
        },
        Selected::AllMessages => None,
    }
}

fn is_abstracted(subject: &Subject, item: &Selected, terms: &mut Terms) -> bool {
    let Ok(root) = subject.claim(terms).and_then(|claim| terms.opened(claim.left, &mut FxHashMap::default())) else {
        return false;
    };
    let (skeleton, parts) = Skeleton::of(terms, root);
    let around_all = skeleton.vertices.iter().filter(|vertex| vertex.parts.len() == parts.len());
    around_all.into_iter().any(|vertex| match (vertex.shape, family(subject, item)) {
        (Shape::Wrapper(Op::Abstract(set), _), Some((true, family))) => {
            terms.signature.actions_in(set).has_family(family)
        }
        (Shape::Wrapper(Op::Abstract(set), _), Some((false, family))) => {
            terms.signature.messages_in(set).has_family(family)
        }
        (Shape::Wrapper(Op::Abstract(set), _), None) => terms.signature.is_everything(set),
        _ => false,
    })
}

/// Any message may come from outside, so only an action can be missing.
fn is_in_network(subject: &Subject, item: &Selected) -> bool {
    let (code, Some((true, family))) = (&subject.theory.program.code, family(subject, item)) else { return true };
    code.templates_reached(vec![subject.lemma().sides[0]]).into_iter().any(|template| {
        match &code.entry(template).template {
            Template::Do(Some(call), _) | Template::Prefix(_, ActionCode::Internal(call), _) => call.family == family,
            _ => false,
        }
    })
}
