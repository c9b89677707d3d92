//! Quantifiers, `acyclic` and comprehensions.

use super::context::{Context, refusal};
use super::frame::{Frame, Stance};
use super::value::{Body, Keyed, Symbolic};
use crate::support::diagnostic::Span;
use crate::support::stack::deep;
use crate::support::stop::Result;
use crate::trusted::induction::logic::{Declaration, Sort, Term};
use crate::trusted::theory::data_code::{DataCode, Datum, Domain, Ranging, RankPart};

/// What the second formula of a body is. A check gains those of the collections that are ranged over.
#[derive(Clone, Copy, PartialEq)]
pub enum Second {
    Truth,
    Check,
}

type Scope<'b, 'a> = &'b mut dyn FnMut(&mut Context<'a>, &Frame<'a>) -> Result<[Term; 2]>;

impl<'a> Context<'a> {
    /// Both formulas hold for all values of the variables.
    pub fn every_choice(
        &mut self,
        frame: &Frame<'a>,
        variables: &[Ranging],
        second: Second,
        body: Scope<'_, 'a>,
    ) -> Result<[Term; 2]> {
        let Some((first, rest)) = variables.split_first() else { return body(self, frame) };
        let mut inner =
            |context: &mut Self, value| deep(|| context.every_choice(&frame.with([value]), rest, second, body));
        match &first.domain {
            Domain::Sort(sort) => {
                self.require_known_addresses(sort, first.span)?;
                self.every_value(sort, first.span, &mut inner)
            }
            Domain::Collection { collection: code, .. } => {
                let (collection, own_check) = self.evaluate(frame, *code, Stance::Refused)?;
                self.premises.note(*code, Term::FALSE);
                let [truth, check] = self.every(&collection, &mut |context, member| {
                    context.premises.note(*code, Term::TRUE);
                    inner(context, member)
                })?;
                Ok([truth, if second == Second::Check { self.logic.and([own_check, check]) } else { check }])
            }
        }
    }

    pub fn acyclic(
        &mut self,
        frame: &Frame<'a>,
        relation: DataCode,
        rank: &[RankPart],
        stance: Stance,
        span: Span,
    ) -> Result<[Term; 2]> {
        if stance == Stance::Refused {
            let help = "it may stand under `and` and `forall`, and on the right of `implies` and `or`";
            return Err(refusal("`acyclic` in this position", span, help));
        } else if stance == Stance::Ranked && rank.is_empty() {
            let help = "add values that rise along the relation, in dictionary order: `acyclic(x, y . c, [e1, e2])`";
            return Err(refusal("`acyclic` without a rank", span, help));
        }
        let outer = self.open_variables();
        self.for_pairs(|context, from, to| {
            let ends = [from, to].map(Symbolic::Scalar);
            let [is_related, check] = context.formula(&frame.with(ends.clone()), relation, Stance::Refused)?;
            context.premises.note(relation, is_related);
            let rises = match stance {
                Stance::Ranked => context.rises(&ends.map(|end| frame.with([end])), rank)?,
                _ => {
                    let sorts: Vec<Sort> = outer.iter().chain([&from]).map(|&term| context.logic.sort(term)).collect();
                    let height = context.logic.declare(Declaration::new("height", &sorts, Sort::Int));
                    let [low, high] = [from, to].map(|end| context.logic.apply(height, &[&outer[..], &[end]].concat()));
                    context.logic.less(low, high)?
                }
            };
            Ok([context.logic.implies(is_related, rises), check])
        })
    }

    /// In dictionary order. A part of the rank that is needed must have a value at both ends.
    fn rises(&mut self, [from, to]: &[Frame<'a>; 2], rank: &[RankPart]) -> Result<Term> {
        rank.iter().rev().try_fold(Term::FALSE, |rest_rises, &part| {
            let mut facts = Vec::new();
            let (start, end) = (self.value(from, part.value, &mut facts)?, self.value(to, part.value, &mut facts)?);
            let (low, high) = if part.falls { (end, start) } else { (start, end) };
            let (is_less, is_greater) = (self.less(&low, &high)?, self.less(&high, &low)?);
            facts.extend([!is_greater, self.logic.or([is_less, rest_rises])]);
            Ok(self.logic.and(facts))
        })
    }
}

/// A comprehension.
pub struct Collected<'a> {
    pub frame: Frame<'a>,
    pub variables: &'a [Ranging],
    pub condition: Option<DataCode>,
    pub key: DataCode,
    pub value: Option<DataCode>,
}

impl<'a> Collected<'a> {
    /// The one variable, if the key is just that.
    fn key_variable(&self, context: &Context<'a>) -> Option<&'a Ranging> {
        let (Datum::Slot(slot), [only]) = (context.program.code.data.datum(self.key), self.variables) else {
            return None;
        };
        (*slot == only.slot).then_some(only)
    }

    fn admits(&self, context: &mut Context<'a>, inner: &Frame<'a>) -> Result<[Term; 2]> {
        self.condition.map_or(Ok([Term::TRUE; 2]), |condition| context.formula(inner, condition, Stance::Refused))
    }

    pub fn check(&self, context: &mut Context<'a>, span: Span) -> Result<Term> {
        if self.variables.iter().filter_map(Ranging::listed_sort).any(|sort| sort.is_endless()) {
            return Err(refusal(
                "a comprehension over a sort without a bound",
                span,
                "range over a collection: `x in c`",
            ));
        } else if self.value.is_some() && self.key_variable(context).is_none() {
            let help = "let one variable range over the keys: `{k: e for k in c}`";
            return Err(refusal("a map comprehension whose key is not its one variable", span, help));
        }
        let [_, check] = context.every_choice(&self.frame, self.variables, Second::Check, &mut |context, inner| {
            let [is_admitted, check] = self.admits(context, inner)?;
            let mut checks = vec![check];
            for code in [Some(self.key), self.value].into_iter().flatten() {
                context.reached(is_admitted, inner, code, Stance::Refused, &mut checks)?;
            }
            Ok([Term::TRUE, context.logic.and(checks)])
        })?;
        Ok(check)
    }
}

/// Its checks were made when it was built, so they are dropped here.
impl<'a> Keyed<'a> for Collected<'a> {
    fn lookup(&self, context: &mut Context<'a>, key: &Symbolic<'a>) -> Result<(Term, Symbolic<'a>)> {
        let Some(variable) = self.key_variable(context) else {
            let [differs, _] = self.every(context, &mut |context, own| Ok([!context.equal(&own, key)?, Term::TRUE]))?;
            return Ok((!differs, Symbolic::Nothing));
        };
        let is_in_domain = match &variable.domain {
            Domain::Sort(sort) => context.within(key, sort)?,
            Domain::Collection { collection, .. } => {
                let collection = context.value(&self.frame, *collection, &mut Vec::new())?;
                context.lookup(&collection, key)?.0
            }
        };
        let inner = self.frame.with([key.clone()]);
        let [is_admitted, _] = self.admits(context, &inner)?;
        let value = self.value.map_or(Ok(Symbolic::Nothing), |value| context.value(&inner, value, &mut Vec::new()))?;
        Ok((context.logic.and([is_in_domain, is_admitted]), value))
    }

    fn every(&self, context: &mut Context<'a>, body: Body<'_, 'a>) -> Result<[Term; 2]> {
        context.every_choice(&self.frame, self.variables, Second::Truth, &mut |context, inner| {
            let [is_admitted, _] = self.admits(context, inner)?;
            context.provided(is_admitted, |context| {
                let key = context.value(inner, self.key, &mut Vec::new())?;
                body(context, key)
            })
        })
    }
}
