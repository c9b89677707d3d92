//! The variables without a bound whose values evaluation may have to list, for a lemma or for one that it cites.

use crate::trusted::linear::{self, Action, StageKind};
use crate::trusted::syntax::ast::Binary;
use crate::trusted::term::{Shape, Sort};
use crate::trusted::theory::code::Template;
use crate::trusted::theory::data_code::{Builtin, DataCode, Datum, Expressions, Ranging};
use crate::trusted::theory::{Lemma, Theory};
use rustc_hash::FxHashSet;

pub struct Unlisted<'a> {
    pub variable: &'a Ranging,
    /// It is a number, and leaving out values invents no step and makes no true invariant false.
    pub can_be_sampled: bool,
}

/// What it does to the invariant if a part comes out true where it is false.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Polarity {
    Positive,
    Negative,
    Mixed,
}

pub fn find<'a>(theory: &'a Theory, lemma: &Lemma) -> Vec<Unlisted<'a>> {
    let (program, mut found) = (&theory.program, Vec::new());
    let templates = program.code.templates_reached(vec![lemma.sides[0]]);
    let network = linear::network(program, lemma.sides[0]);
    let paths = network.iter().flat_map(|network| &network.places).flat_map(|place| &place.paths);
    // A node that lacks a receive drops the message.
    let stages = paths.filter(|path| matches!(path.action, Action::Receive(_))).flat_map(|path| &path.stages);
    let receiving: Vec<_> =
        stages.filter(|stage| matches!(stage.kind, StageKind::Choose(_))).map(|stage| stage.term).collect();
    let mut roots = Vec::from_iter(lemma.formula.map(|formula| (formula, Polarity::Positive)));
    let in_processes = program.code.expressions_reached(&templates, None);
    roots.extend(in_processes.into_iter().map(|expression| (expression, Polarity::Mixed)));
    for &code in &templates {
        let template = &program.code.entry(code).template;

        if let Template::Sum(binders, _) = template
            && !program.has_plan(code)
        {
            found.extend(binders.variables.iter().map(|variable| (variable, !receiving.contains(&code))));
        }
    }
    found.extend(quantified(&program.code.data, roots));
    // A cited lemma only sifts the states that are shown.
    let cited = lemma.cited().into_iter().filter_map(|cited| Some((theory.lemmas[cited].formula?, Polarity::Mixed)));
    found.extend(quantified(&program.code.data, cited.collect()).into_iter().map(|(variable, _)| (variable, true)));

    found.retain(|(variable, _)| variable.listed_sort().is_some_and(Sort::is_endless));
    found.sort_by_key(|&(variable, is_safe)| (variable.span, is_safe));
    found.dedup_by_key(|(variable, _)| variable.span);
    let unlisted = |(variable, is_safe): (&'a Ranging, bool)| {
        let is_number = matches!(*variable.sort().shape, Shape::Nat | Shape::Int);
        Unlisted { variable, can_be_sampled: is_safe && is_number }
    };
    found.into_iter().map(unlisted).collect()
}

/// Each variable of a quantifier, with whether fewer values can only make the whole truer.
fn quantified(data: &Expressions, mut pending: Vec<(DataCode, Polarity)>) -> Vec<(&Ranging, bool)> {
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some((code, polarity)) = pending.pop() {
        if !seen.insert((code, polarity)) {
            continue;
        }
        let datum = data.datum(code);
        match datum {
            Datum::Quantified { is_universal, variables, .. } => {
                let fitting = if *is_universal { Polarity::Positive } else { Polarity::Negative };
                found.extend(variables.iter().map(|variable| (variable, polarity == fitting)));
            }
            Datum::Call(function, _) => pending.extend(data.functions[*function].body.map(|body| (body, polarity))),
            _ => {}
        }
        pending.extend(datum.operands().into_iter().map(|operand| (operand, polarity.inside(datum, operand))));
    }
    found
}

impl Polarity {
    fn inside(self, whole: &Datum, operand: DataCode) -> Polarity {
        match whole {
            Datum::Apply(Builtin::Not, _) => self.opposite(),
            Datum::Apply(Builtin::Binary(Binary::Implies), operands) if operands[0] == operand => self.opposite(),
            Datum::Apply(Builtin::Binary(Binary::And | Binary::Or | Binary::Implies), _) => self,
            Datum::Apply(Builtin::If, operands) if operands[0] != operand => self,
            Datum::Quantified { body, .. } | Datum::Let(_, _, body) | Datum::Modal(_, _, body) if *body == operand => {
                self
            }
            _ => Polarity::Mixed,
        }
    }

    fn opposite(self) -> Polarity {
        match self {
            Polarity::Positive => Polarity::Negative,
            Polarity::Negative => Polarity::Positive,
            Polarity::Mixed => Polarity::Mixed,
        }
    }
}
