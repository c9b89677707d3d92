//! The error for an induction that leaves obligations open.

use super::wording::Wording;
use crate::search::induction::Doubt;
use crate::support::diagnostic::Diagnostic;
use crate::support::limits::SOLVER_SECONDS;
use crate::support::stop::Result;
use crate::support::wording::grouped;
use crate::trusted::induction::{Demand, Obligations, Occasion, Unanswered};
use crate::trusted::source::Sources;
use crate::trusted::theory::Theory;

const MOST_LISTED: usize = 8;

/// `open` is not empty. A citation that does not fit is a fault of the script, and comes as `Err`.
pub fn error(
    theory: &Theory,
    sources: &Sources,
    index: usize,
    obligations: &Obligations,
    open: &[(usize, Doubt)],
) -> Result<Diagnostic> {
    let (lemma, wording) = (&theory.lemmas[index], Wording { theory, sources, obligations });
    let (first, doubt) = (&obligations.list()[open[0].0], &open[0].1);
    let occasion = &obligations.occasions()[first.occasion];
    match (doubt, occasion) {
        (Doubt::Unanswered(solver, Unanswered::Missing), _) => {
            let error =
                Diagnostic::error(format!("the solver `{}` is not installed, or not on the PATH", solver.name()));
            let help = "install it, or leave out `--solver`: the built-in solver needs nothing";
            return Ok(error.at(lemma.name_span, "so this is not proved").help(help));
        }
        (Doubt::Broken | Doubt::Unanswered(_, Unanswered::Satisfiable), &Occasion::Citation(cited)) => {
            let cited = &theory.lemmas[cited];
            let message =
                format!("`{}` cannot be cited here: it is about other arguments, or fewer topologies", cited.name);
            let error = Diagnostic::error(message)
                .at(lemma.name_span, "this lemma cites it")
                .at(cited.claim_span, "stated here");
            return Err(error
                .help("its term must be this lemma's, and its `under` must follow from this lemma's")
                .into());
        }
        _ => {}
    }
    let mut error = Diagnostic::error(format!("the induction for lemma `{}` is not complete", lemma.name));
    error = error.at(
        lemma.name_span,
        format!("open: {} of {} obligations", grouped(open.len()), grouped(obligations.list().len())),
    );
    if let Demand::Conjunct(own) = first.demand {
        error = error.at(theory.program.code.data.span(obligations.conjuncts()[own].code), "the first is about this");
    }
    error.places.extend(wording.place(occasion).map(|span| (span, "the first is about this step".to_owned())));
    let listed = open.iter().take(MOST_LISTED).take_while(|(_, doubt)| *doubt != Doubt::NotTried).count();
    for (own, doubt) in &open[..listed] {
        error = error.note(format!("not proved: {}{}", wording.obligation(*own), reason(doubt)));
    }
    if let Some((_, next)) = open.get(listed) {
        let remark = if *next == Doubt::NotTried { ", which it was not asked" } else { "" };
        error = error.note(format!("and {} more{remark}", grouped(open.len() - listed)));
    }
    Ok(match doubt {
        Doubt::Unanswered(_, Unanswered::Satisfiable) | Doubt::Broken => {
            error.help("the lemma is false, or needs a stronger invariant: add a conjunct, or cite a lemma")
        }
        Doubt::Unanswered(..) | Doubt::NotTried => {
            error.help("the built-in solver may do better: leave out `--solver`")
        }
        Doubt::Undecided => error.help("split the invariant into lemmas, or try `--solver z3`"),
    })
}

fn reason(doubt: &Doubt) -> String {
    let (name, answer) = match doubt {
        Doubt::Broken | Doubt::NotTried => return String::new(),
        Doubt::Undecided => return "; no small state breaks that, but no proof was found".to_owned(),
        Doubt::Unanswered(solver, answer) => (solver.name(), answer),
    };
    match answer {
        Unanswered::Satisfiable => format!("; {name} says that it does not follow"),
        Unanswered::Unknown => format!("; {name} says \"unknown\""),
        Unanswered::OutOfTime => format!("; {name} gave no answer within {SOLVER_SECONDS} s, and was stopped"),
        Unanswered::Missing => format!("; {name} was not found"),
        Unanswered::Failed(report) => format!("; {name} failed: {report}"),
    }
}
