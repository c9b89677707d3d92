//! The values of a sort: whether one is among them, and what holds for all.

use super::context::{Context, refusal};
use super::value::{Body, Symbolic};
use crate::support::diagnostic::Span;
use crate::support::stack::deep;
use crate::support::stop::Result;
use crate::trusted::induction::logic::{self, Bounds, Term};
use crate::trusted::term::{Shape, Sort};

/// A range with at most this many numbers is written out under a quantifier.
const SHORT_RANGE: u128 = 4;

pub fn bounds(sort: &Sort) -> Bounds {
    match *sort.shape {
        Shape::Range(low, high) => Bounds { low: Some(low.into()), high: Some(high.into()) },
        Shape::Nat => Bounds { low: Some(0), high: None },
        Shape::List(_, most) => Bounds { low: Some(0), high: most.map(|most| most as i128) },
        _ => Bounds::default(),
    }
}

type Tuples<'b, 'a> = &'b mut dyn FnMut(&mut Context<'a>, &[Symbolic<'a>]) -> Result<[Term; 2]>;

impl<'a> Context<'a> {
    /// The fields of a constructor were checked when it was applied.
    pub fn within(&mut self, value: &Symbolic<'a>, sort: &Sort) -> Result<Term> {
        let mut facts = Vec::new();
        match (&*sort.shape, value) {
            (Shape::Range(..) | Shape::Nat, Symbolic::Scalar(number)) => {
                facts.push(self.between(*number, bounds(sort))?)
            }
            (Shape::List(..), Symbolic::List(length, ..)) => {
                facts.push(self.between(*length, Bounds { low: None, ..bounds(sort) })?)
            }
            _ => {}
        }
        if let Shape::List(keys, _) | Shape::Set(keys) | Shape::Map(keys, _) = &*sort.shape
            && has_bounds(sort)
        {
            facts.extend(self.every(value, &mut |context, key| {
                let Shape::Map(_, values) = &*sort.shape else { return Ok([context.within(&key, keys)?, Term::TRUE]) };
                let (_, found) = context.lookup(value, &key)?;
                Ok([context.within(&key, keys)?, context.within(&found, values)?])
            })?);
        }
        Ok(self.logic.and(facts))
    }

    /// For a variable that may take any value of the sort. A message may have `?` for an address.
    pub fn require_known_addresses(&self, sort: &Sort, span: Span) -> Result<()> {
        let declarations = &self.program.declarations;
        let is_message = |own: &Sort| matches!(&*own.shape, Shape::Constructors(all) if (all.start as usize) < declarations.message_names);
        if declarations.parts(sort).iter().any(|part| is_message(part) && declarations.has_addresses(part)) {
            let help = "range over a collection, as in `m in l.inbox`, or over the fields of one message";
            return Err(refusal("all values of `Msg`, since they include those with `?`", span, help));
        }
        Ok(())
    }

    /// Each formula of the body holds for all values of the sort that are free of `?`.
    pub fn every_value(&mut self, sort: &Sort, span: Span, body: Body<'_, 'a>) -> Result<[Term; 2]> {
        self.spend()?;
        match *sort.shape {
            Shape::Bool => {
                self.for_each([Term::FALSE, Term::TRUE], |context, truth| body(context, Symbolic::Scalar(truth)))
            }
            Shape::Loc => self.forall(logic::Sort::Loc, |context, address| body(context, Symbolic::Scalar(address))),
            Shape::Range(low, high) if sort.size.listed <= SHORT_RANGE => {
                self.for_each(low..=high, |context, number| {
                    let number = context.logic.number(number);
                    body(context, Symbolic::Scalar(number))
                })
            }
            Shape::Range(..) | Shape::Nat | Shape::Int => self.forall(logic::Sort::Int, |context, number| {
                let is_within = context.between(number, bounds(sort))?;
                context.provided(is_within, |context| body(context, Symbolic::Scalar(number)))
            }),
            Shape::Constructors(ref all) => self.for_each(all.clone().map(|own| own as usize), |context, own| {
                let sorts: Vec<&Sort> = context.program.declarations.constructors[own].parameters.iter().collect();
                context.every_tuple(&sorts, span, &[], &mut |context, fields| {
                    body(context, Symbolic::built(own, fields.to_vec()))
                })
            }),
            Shape::List(..) | Shape::Set(_) | Shape::Map(..) => {
                let help = "range over the members of one collection, or make this a variable of the claim";
                Err(refusal(&format!("all values of `{}`", sort.name), span, help))
            }
        }
    }

    /// The same for several sorts. The body gets their values after the `chosen` ones.
    pub fn every_tuple(
        &mut self,
        sorts: &[&Sort],
        span: Span,
        chosen: &[Symbolic<'a>],
        body: Tuples<'_, 'a>,
    ) -> Result<[Term; 2]> {
        let Some((first, rest)) = sorts.split_first() else { return body(self, chosen) };
        self.every_value(first, span, &mut |context, value| {
            deep(|| context.every_tuple(rest, span, &[chosen, &[value]].concat(), body))
        })
    }
}

/// Whether a value of the right type can be outside the sort.
fn has_bounds(sort: &Sort) -> bool {
    match &*sort.shape {
        Shape::Bool | Shape::Loc | Shape::Int | Shape::Constructors(_) => false,
        Shape::Range(..) | Shape::Nat | Shape::List(_, Some(_)) => true,
        Shape::List(inner, None) | Shape::Set(inner) => has_bounds(inner),
        Shape::Map(keys, values) => has_bounds(keys) || has_bounds(values),
    }
}
