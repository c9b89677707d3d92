//! The form of a claim that is proved by induction, and of the claims that it cites.

use super::translation::{Context, Frame, Point, Stance, Symbolic, Topology};
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::stop::{Result, Stop};
use crate::support::wording::listed;
use crate::trusted::induction::logic::Term;
use crate::trusted::syntax::ast::{Binary, FunctionKind};
use crate::trusted::term::Sort;
use crate::trusted::theory::code::{Code, Template, TermCode};
use crate::trusted::theory::data_code::{Builtin, DataCode, Datum, Expressions, Modality, StepsItem};
use crate::trusted::theory::{Lemma, Type};
use rustc_hash::FxHashSet;
use std::rc::Rc;
use std::sync::Arc;

/// `always(invariant)`, perhaps with `Move` among its steps.
#[derive(Clone, Copy)]
pub struct Always {
    pub invariant: DataCode,
    pub moves: bool,
}

/// A part of an invariant between its outermost `and`s, also those of the `prop`s that it names.
#[derive(Clone)]
pub struct Conjunct {
    pub code: DataCode,
    /// The `prop` that it is, or stands in. It then sees none of the claim's variables.
    pub prop: Option<Arc<str>>,
}

impl Always {
    pub fn of(data: &Expressions, lemma: &Lemma) -> Option<Always> {
        let Datum::Modal(Modality::Always, steps, invariant) = data.datum(lemma.formula?) else { return None };
        let has_any = steps.iter().any(|item| matches!(item, StepsItem::Any));
        let moves = steps.iter().any(|item| matches!(item, StepsItem::Move));
        let has_no_other = steps.iter().all(|item| matches!(item, StepsItem::Any | StepsItem::Move));
        (has_any && has_no_other && !lemma.negated).then_some(Always { invariant: *invariant, moves })
    }

    /// In the order of evaluation. A `prop` that is named twice counts once, so one that names itself is left whole.
    pub fn conjuncts(self, data: &Expressions) -> Vec<Conjunct> {
        let mut pending = vec![Conjunct { code: self.invariant, prop: None }];
        let (mut conjuncts, mut opened) = (Vec::new(), FxHashSet::default());
        while let Some(conjunct) = pending.pop() {
            match data.datum(conjunct.code) {
                Datum::Apply(Builtin::Binary(Binary::And), operands) => {
                    pending.extend(operands.iter().rev().map(|&code| Conjunct { code, ..conjunct.clone() }))
                }
                Datum::Call(index, arguments)
                    if arguments.is_empty()
                        && data.functions[*index].kind == FunctionKind::Prop
                        && opened.insert(*index) =>
                {
                    let prop = &data.functions[*index];
                    pending.extend(prop.body.map(|code| Conjunct { code, prop: Some(Arc::clone(&prop.header.name)) }));
                }
                _ => conjuncts.push(conjunct),
            }
        }
        conjuncts
    }
}

impl Conjunct {
    /// It holds at the point, without an error, and its ranks rise.
    pub fn at<'a>(
        &self,
        context: &mut Context<'a>,
        point: &Rc<Point<'a>>,
        parameters: &[Symbolic<'a>],
    ) -> Result<Term> {
        let slots = if self.prop.is_some() { Vec::new() } else { parameters.to_vec() };
        let both = context.formula(&Frame::new(slots, Some(Rc::clone(point) as _)), self.code, Stance::Ranked)?;
        Ok(context.logic.and(both))
    }
}

/// A cited invariant, with the values that make its term the claim's.
pub struct Citation<'a> {
    lemma: &'a Lemma,
    invariant: DataCode,
    /// For each of its variables. It holds for all values of those that have none.
    values: Vec<Option<Symbolic<'a>>>,
    /// Its arguments that are no bare variables, each with the value that it must have.
    arguments: Vec<(DataCode, Symbolic<'a>)>,
}

impl<'a> Citation<'a> {
    /// `parameters` are the claim's. What the text alone cannot tell is left to `fits`.
    pub fn new(
        context: &mut Context<'a>,
        (claim, always): (&Lemma, Always),
        parameters: &[Symbolic<'a>],
        cited: &'a Lemma,
    ) -> Result<Citation<'a>> {
        let code = &context.program.code;
        let misfit = |reason: &str, help: &str| -> Stop {
            let error = Diagnostic::error(format!("`{}` cannot be cited here: {reason}", cited.name));
            error.at(claim.name_span, "this lemma cites it").at(cited.claim_span, "stated here").help(help).into()
        };
        let Some(own) = Always::of(&code.data, cited) else {
            return Err(misfit(
                "it is no invariant",
                "cite a lemma of the form `t |= always(f)` or `t |= always(Any + Move, f)`",
            ));
        };
        let lacks = [
            (
                claim.any_size && !cited.any_size,
                "it is about the declared addresses alone",
                "add `any_size` to its `under`",
            ),
            (claim.lossy && !cited.lossy, "it does not allow for loss", "add `lossy` to its `under`"),
            (always.moves && !own.moves, "its nodes do not move", "state it with `always(Any + Move, ...)`"),
        ];
        let (reasons, helps): (Vec<&str>, Vec<&str>) =
            lacks.iter().filter(|lack| lack.0).map(|lack| (lack.1, lack.2)).unzip();
        if !reasons.is_empty() {
            return Err(misfit(&listed(&reasons, "and"), &listed(&helps, "and")));
        }
        let values = vec![None; cited.parameters.len()];
        let mut citation = Citation { lemma: cited, invariant: own.invariant, values, arguments: Vec::new() };
        match [claim, cited].map(|lemma| &code.entry(lemma.sides[0]).template) {
            [Template::Name(call), Template::Name(other)] if call.family == other.family => {
                let frame = Frame::new(parameters.to_vec(), None);
                for (&argument, &other) in call.arguments.iter().zip(&other.arguments) {
                    let value = context.value(&frame, argument, &mut Vec::new())?;
                    match *code.data.datum(other) {
                        Datum::Slot(slot) if citation.values[slot].is_none() => citation.values[slot] = Some(value),
                        _ => citation.arguments.push((other, value)),
                    }
                }
            }
            _ => {
                let help = "give the term a name with `net`, and use that in both lemmas";
                for (own, other) in
                    same_text(code, claim, cited).ok_or_else(|| misfit("it is about another term", help))?
                {
                    citation.values[other] = Some(parameters[own].clone());
                }
            }
        }
        Ok(citation)
    }

    /// Its term is the claim's, and the topology meets its `under`.
    pub fn fits(&self, context: &mut Context<'a>, topology: Topology) -> Result<Term> {
        self.for_all_values(context, &mut |context, values| {
            let mut facts = topology.meets(context, self.lemma, values)?.to_vec();
            for (value, (_, sort)) in values.iter().zip(&self.lemma.parameters) {
                facts.push(context.within(value, sort)?);
            }
            for (code, wanted) in &self.arguments {
                let value = context.value(&Frame::new(values.to_vec(), None), *code, &mut facts)?;
                facts.push(context.equal(&value, wanted)?);
            }
            Ok(context.logic.and(facts))
        })
    }

    /// An induction has shown more than its formula: that nothing in it can be an error, and that its ranks rise.
    pub fn at(&self, context: &mut Context<'a>, point: &Rc<Point<'a>>) -> Result<Term> {
        self.for_all_values(context, &mut |context, values| {
            let frame = Frame::new(values.to_vec(), Some(Rc::clone(point) as _));
            if !self.lemma.is_by_induction() {
                return Ok(context.formula(&frame, self.invariant, Stance::Assumed)?[0]);
            }
            let both = context.formula(&frame, self.invariant, Stance::Ranked)?;
            Ok(context.logic.and(both))
        })
    }

    fn for_all_values(
        &self,
        context: &mut Context<'a>,
        body: &mut dyn FnMut(&mut Context<'a>, &[Symbolic<'a>]) -> Result<Term>,
    ) -> Result<Term> {
        let free = self.lemma.parameters.iter().zip(&self.values).filter(|(_, value)| value.is_none());
        let sorts: Vec<&Sort> = free.map(|((_, sort), _)| sort).collect();
        let [all, _] = context.every_tuple(&sorts, self.lemma.claim_span, &[], &mut |context, chosen| {
            let mut chosen = chosen.iter();
            let mut values = Vec::new();
            for fixed in &self.values {
                let value = fixed.as_ref().or_else(|| chosen.next());
                values.extend(value.cloned());
            }
            Ok([body(context, &values)?, Term::TRUE])
        })?;
        Ok(all)
    }
}

/// If both terms have the same text, and use variables of the same names and types: the slots of those, in each.
fn same_text(code: &Code, claim: &Lemma, cited: &Lemma) -> Option<Vec<(usize, usize)>> {
    let text = |term: TermCode| {
        let (owner, Span { start, end, .. }) = (code.owner(term), code.entry(term).span);
        &owner.text[(start - owner.span.start) as usize..(end - owner.span.start) as usize]
    };
    let [own, others] = [claim, cited].map(|lemma| {
        let mut slots = code.free_slots(lemma.sides[0]);
        slots.sort_by_key(|&slot| &lemma.parameters[slot].0);
        slots
    });
    let pairs: Vec<(usize, usize)> = own.iter().copied().zip(others.iter().copied()).collect();
    let is_alike = |&(own, other): &(usize, usize)| {
        let ((name, sort), (other_name, other_sort)) = (&claim.parameters[own], &cited.parameters[other]);
        name == other_name && Type::of(sort) == Type::of(other_sort)
    };
    let is_same =
        text(claim.sides[0]) == text(cited.sides[0]) && own.len() == others.len() && pairs.iter().all(is_alike);
    is_same.then_some(pairs)
}
