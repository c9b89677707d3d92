//! Telling why two terms differ.

use crate::report::layout::Pane;
use crate::report::print::Printer;
use crate::search::equivalence::Inequality;
use crate::search::equivalence::rounds::{Answer, Round, Side};
use crate::support::wording::counted;
use crate::trusted::semantics::modal::Medium;
use crate::trusted::term::{Constraint, Step, Term};
use serde::Serialize;

const MOST_SILENT_STEPS: usize = 12;

#[derive(Serialize)]
pub struct DifferenceView {
    left: String,
    right: String,
    /// The terms are those of a step in the chain, not of the claim.
    about_step: bool,
    instance: Vec<(String, String)>,
    only_root_condition: bool,
    lossy: bool,
    summand: Option<SummandView>,
    rounds: Vec<RoundView>,
}

#[derive(Serialize)]
struct SummandView {
    /// The side that is written as a sum of prefixes.
    side: &'static str,
    /// Otherwise it is one too many.
    missing: bool,
    term: String,
}

#[derive(Serialize)]
struct StepView {
    links: String,
    action: String,
    state: String,
}

#[derive(Serialize)]
struct RoundView {
    skipped_before: usize,
    mover: &'static str,
    silent_steps: Vec<StepView>,
    step: Option<StepView>,
    follower: &'static str,
    follower_state: String,
    first_step_only: bool,
    ways: usize,
    answers: Vec<AnswerView>,
}

#[derive(Serialize)]
struct AnswerView {
    /// Where `tau` steps take the follower first.
    via: Option<String>,
    /// Where its own step takes it.
    state: Option<String>,
    differs_before_step: bool,
    rounds: Vec<RoundView>,
}

impl DifferenceView {
    pub fn new(
        printer: &Printer<'_>,
        sides: [Term; 2],
        inequality: &Inequality,
        instance: &[(u32, Term)],
        about_step: bool,
    ) -> DifferenceView {
        let (rounds, lossy) = (&inequality.rounds, inequality.difference.formula().medium == Medium::Lossy);
        let variables = &printer.terms().signature.variables;
        DifferenceView {
            left: printer.term(sides[0]),
            right: printer.term(sides[1]),
            about_step,
            instance: instance
                .iter()
                .map(|&(variable, value)| (variables[variable as usize].to_string(), printer.term(value)))
                .collect(),
            only_root_condition: inequality.only_at_root,
            lossy,
            summand: rounds
                .first()
                .filter(|_| !inequality.only_at_root && !lossy)
                .and_then(|first| summand(printer, sides, first)),
            rounds: rounds.iter().map(|round| round_view(printer, round)).collect(),
        }
    }

    pub fn write(&self, pane: &mut Pane, indent: usize) {
        if !self.instance.is_empty() {
            let values: Vec<String> =
                self.instance.iter().map(|(variable, value)| format!("{variable} = {value}")).collect();
            pane.term(indent, "Take ", &values.join(", "));
        }
        if self.about_step {
            pane.line(indent, "The first false step of the chain is");
            pane.term(indent + 2, "  ", &self.left);
            pane.term(indent + 2, "= ", &self.right);
        }
        if self.lossy {
            pane.prose(indent, "", "Under `lossy`, a step needs only its up links. A side may answer a receive by missing it, except as the first step of `=`.");
        }
        if self.only_root_condition {
            pane.prose(indent, "", "Only the root condition fails: `=` also compares the very first steps. With `~`, the sides are related.");
        }
        if let Some(SummandView { side, missing, term }) = &self.summand {
            pane.line(
                indent,
                &format!("The {side} side {}:", if *missing { "lacks a summand" } else { "has a summand too many" }),
            );
            pane.term(indent + 2, "", term);
        }
        write_rounds(pane, indent, &self.rounds);
    }
}

/// If a side is an expansion and the very first step has no match, that step is a summand to add or remove.
fn summand(printer: &Printer<'_>, sides: [Term; 2], first: &Round) -> Option<SummandView> {
    let (label, target) = first.step.filter(|_| first.rooted)?;
    let side = match sides.map(|side| printer.terms().steps(side).is_some()) {
        [true, false] => Side::Left,
        [false, true] => Side::Right,
        [true, true] if first.ways == 0 => Side::Right,
        _ => return None,
    };
    let term = format!("{}.{}", printer.label(label), printer.operand(target));
    Some(SummandView { side: side.name(), missing: side != first.mover, term })
}

fn round_view(printer: &Printer<'_>, round: &Round) -> RoundView {
    let step = |(label, target): Step| {
        let (links, action) = printer.terms().labels.parts(label);
        let links = if links == Constraint::EMPTY { String::new() } else { printer.constraint(links) };
        StepView { links, action: printer.action(action), state: printer.term(target) }
    };
    let answer = |answer: &Answer| AnswerView {
        via: (answer.before != round.follower).then(|| printer.term(answer.before)),
        state: answer.after.map(|state| printer.term(state)),
        differs_before_step: answer.differs_before,
        rounds: answer.rounds.iter().map(|round| round_view(printer, round)).collect(),
    };
    RoundView {
        skipped_before: round.skipped,
        mover: round.mover.name(),
        silent_steps: round.silent.iter().copied().map(step).collect(),
        step: round.step.map(|(_, target)| step((round.point, target))),
        follower: round.mover.other().name(),
        follower_state: printer.term(round.follower),
        first_step_only: round.rooted,
        ways: round.ways,
        answers: round.answers.iter().map(answer).collect(),
    }
}

fn write_step(pane: &mut Pane, indent: usize, mover: &str, step: &StepView) {
    let links = if step.links.is_empty() { String::new() } else { format!(" under {}", step.links) };
    pane.prose(indent, "", &format!("The {mover} side does {}{links} and becomes", step.action));
    pane.term(indent + 4, "", &step.state);
}

fn write_rounds(pane: &mut Pane, indent: usize, rounds: &[RoundView]) {
    for round in rounds {
        let RoundView { mover, follower, .. } = round;
        if round.skipped_before > 0 {
            pane.line(indent, &format!("... {} ...", counted(round.skipped_before, "more round")));
        }
        let skipped = round.silent_steps.len().saturating_sub(MOST_SILENT_STEPS);
        if skipped > 0 {
            pane.line(indent, &format!("The {mover} side does {}.", counted(skipped, "tau step")));
        }
        round
            .silent_steps
            .iter()
            .skip(skipped)
            .chain(&round.step)
            .for_each(|step| write_step(pane, indent, mover, step));
        match &round.answers[..] {
            [] if round.ways == 0 => {
                let when = if round.first_step_only { " as its first step" } else { ", even after tau steps" };
                let links = if round.step.as_ref().is_some_and(|step| !step.links.is_empty()) {
                    " under these links"
                } else {
                    ""
                };
                let action = round.step.as_ref().map_or("that", |step| &step.action);
                pane.prose(indent, "", &format!("The {follower} side cannot do {action}{links}{when}. It is"));
                pane.term(indent + 4, "", &round.follower_state);
            }
            [only] if round.ways == 1 => {
                write_answer(pane, indent, "", &format!("The {follower} side can only"), round, only)
            }
            answers => {
                pane.line(indent, &format!("The {follower} side has {} ways to follow, and each fails:", round.ways));
                for answer in answers {
                    write_answer(pane, indent, "- ", "It can", round, answer);
                    write_rounds(pane, indent + 2, &answer.rounds);
                }
                if answers.len() < round.ways {
                    pane.line(
                        indent,
                        &format!("- ... and likewise in {}.", counted(round.ways - answers.len(), "more way")),
                    );
                }
            }
        }
    }
}

fn write_answer(pane: &mut Pane, indent: usize, marker: &str, subject: &str, round: &RoundView, answer: &AnswerView) {
    let inner = indent + marker.len();
    let (first, state) = match (&answer.via, &answer.state) {
        (Some(via), _) => ("go by tau steps to", via),
        (None, Some(state)) if !answer.differs_before_step => ("follow to", state),
        (None, _) => ("stay as it is,", &round.follower_state),
    };
    pane.prose(indent, marker, &format!("{subject} {first}"));
    pane.term(inner + 4, "", state);
    if answer.differs_before_step && round.step.is_some() {
        pane.prose(inner, "", &format!("But that already differs from the {} side before its last step:", round.mover));
    } else if let (Some(_), Some(state)) = (&answer.via, &answer.state) {
        pane.line(inner, "and from there follow to");
        pane.term(inner + 4, "", state);
    }
}
