//! The operators that evaluate all their operands. Each adds to `checks` what it needs to give no error.

use super::collections::{Joined, Listed, Restricted};
use super::context::{Context, refusal};
use super::value::{Case, Symbolic};
use crate::support::diagnostic::Span;
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result};
use crate::trusted::induction::logic::{Sort, Term};
use crate::trusted::syntax::ast::Binary;
use crate::trusted::theory::data_code::Builtin;
use std::rc::Rc;

impl<'a> Context<'a> {
    pub fn apply(
        &mut self,
        builtin: Builtin,
        operands: &[Symbolic<'a>],
        span: Span,
        checks: &mut Vec<Term>,
    ) -> Result<Symbolic<'a>> {
        use Symbolic::{Keyed, List, Nothing, Scalar};
        Ok(match (builtin, operands) {
            (Builtin::List, _) => self.list(operands.to_vec()),
            (Builtin::Set, _) => {
                Keyed(Rc::new(Listed(operands.iter().map(|member| (member.clone(), Nothing)).collect())))
            }
            (Builtin::Map, _) => {
                let entries = operands.chunks(2).map(|pair| (pair[0].clone(), pair[1].clone()));
                Keyed(Rc::new(Listed(entries.collect())))
            }
            _ if operands.iter().any(|operand| matches!(operand, Nothing)) => Nothing,
            (Builtin::Not, [Scalar(truth)]) => Scalar(!*truth),
            (Builtin::Negate, [Scalar(number)]) => Scalar(self.logic.sum(&[(-1, *number)], 0)?),
            (Builtin::Min | Builtin::Max, [first, rest @ ..]) => {
                rest.iter().try_fold(first.clone(), |best, next| {
                    let is_lower = self.less(next, &best)?;
                    self.choose(is_lower.negated_if(builtin == Builtin::Max), next, &best)
                })?
            }
            (Builtin::Least | Builtin::Greatest, [set]) => self.extreme(set, builtin == Builtin::Greatest, checks)?,
            (Builtin::Has, [collection, key]) => Scalar(self.lookup(collection, key)?.0),
            (Builtin::Size, [List(length, ..)]) => Scalar(*length),
            (Builtin::Size, _) => {
                let help = "count in a number beside it, or say what its members are with `forall` and `exists`";
                return Err(refusal("the `size` of a set or a map", span, help));
            }
            (Builtin::Head | Builtin::Tail | Builtin::Last, [List(length, item, _)]) => {
                let (first, last, item) = (self.logic.number(0), self.logic.sum(&[(1, *length)], -1)?, Rc::clone(item));
                checks.push(self.logic.less(first, *length)?);
                match builtin {
                    Builtin::Head => item(self, first)?,
                    Builtin::Last => item(self, last)?,
                    _ => List(
                        last,
                        Rc::new(move |context, index| {
                            let next = context.logic.sum(&[(1, index)], 1)?;
                            deep(|| item(context, next))
                        }),
                        None,
                    ),
                }
            }
            (Builtin::Plus, [first, rest @ ..]) => {
                rest.iter().try_fold(first.clone(), |sum, next| self.plus(sum, next.clone()))?
            }
            (Builtin::Binary(operator), [left, right]) => self.binary(operator, left, right, span, checks)?,
            _ => return Err(Rejection::IllSorted.into()),
        })
    }

    pub fn less(&mut self, left: &Symbolic<'a>, right: &Symbolic<'a>) -> Result<Term> {
        let (left, right) = (self.ordinal(left)?, self.ordinal(right)?);
        Ok(self.logic.less(left, right)?)
    }

    fn list(&mut self, items: Vec<Symbolic<'a>>) -> Symbolic<'a> {
        let length = self.logic.number(items.len() as i64);
        let item = move |context: &mut Self, index| {
            (0..items.len()).rev().try_fold(Symbolic::Nothing, |later, position| {
                let is_here = context.logic.bounded(&[(1, index)], position as i128)?;
                context.choose(is_here, &items[position], &later)
            })
        };
        Symbolic::List(length, Rc::new(item), None)
    }

    fn plus(&mut self, left: Symbolic<'a>, right: Symbolic<'a>) -> Result<Symbolic<'a>> {
        Ok(match (left.clone(), right.clone()) {
            (Symbolic::Scalar(left), Symbolic::Scalar(right)) => {
                Symbolic::Scalar(self.logic.sum(&[(1, left), (1, right)], 0)?)
            }
            (Symbolic::List(length, front, _), Symbolic::List(added, back, _)) => {
                let item = move |context: &mut Self, index| {
                    let (is_in_front, rest) =
                        (context.logic.less(index, length)?, context.logic.sum(&[(1, index), (-1, length)], 0)?);
                    let (front, back) = deep(|| (front(context, index), back(context, rest)));
                    context.choose(is_in_front, &front?, &back?)
                };
                Symbolic::List(
                    self.logic.sum(&[(1, length), (1, added)], 0)?,
                    Rc::new(item),
                    Some(Rc::new([left, right])),
                )
            }
            _ => Symbolic::Keyed(Rc::new(Joined(left, right))),
        })
    }

    fn binary(
        &mut self,
        operator: Binary,
        left: &Symbolic<'a>,
        right: &Symbolic<'a>,
        span: Span,
        checks: &mut Vec<Term>,
    ) -> Result<Symbolic<'a>> {
        Ok(Symbolic::Scalar(match (operator, left, right) {
            (Binary::Equal, ..) => self.equal(left, right)?,
            (Binary::Unequal, ..) => !self.equal(left, right)?,
            (Binary::Less, ..) => self.less(left, right)?,
            (Binary::AtMost, ..) => !self.less(right, left)?,
            (Binary::Greater, ..) => self.less(right, left)?,
            (Binary::AtLeast, ..) => !self.less(left, right)?,
            (Binary::Minus | Binary::Times, Symbolic::Keyed(_), _) => {
                let (all, keys, removes) = (left.clone(), right.clone(), operator == Binary::Minus);
                return Ok(Symbolic::Keyed(Rc::new(Restricted { all, keys, removes })));
            }
            (Binary::Minus, &Symbolic::Scalar(left), &Symbolic::Scalar(right)) => {
                self.logic.sum(&[(1, left), (-1, right)], 0)?
            }
            (Binary::Times, &Symbolic::Scalar(left), &Symbolic::Scalar(right)) => {
                let multiple = match (self.logic.as_number(left), self.logic.as_number(right)) {
                    (Some(factor), _) => (factor, right),
                    (_, Some(factor)) => (factor, left),
                    _ => return Err(refusal("a product of two variables", span, "make one factor a constant")),
                };
                self.logic.sum(&[multiple], 0)?
            }
            (Binary::Modulo, &Symbolic::Scalar(left), &Symbolic::Scalar(right)) => {
                let Some(divisor) = self.logic.as_number(right) else {
                    return Err(refusal(
                        "a remainder by a variable",
                        span,
                        "divide by a constant, or wrap around with `if`",
                    ));
                };
                checks.push(Term::of(divisor != 0));
                self.remainder(left, divisor.abs().max(1))?
            }
            _ => return Err(Rejection::IllSorted.into()),
        }))
    }

    fn remainder(&mut self, number: Term, divisor: i128) -> Result<Term> {
        if let Some(known) = self.logic.as_number(number) {
            return Ok(self.logic.sum(&[], known.rem_euclid(divisor))?);
        }
        let quotient = self.quotient(divisor)?;
        let quotient = self.logic.apply(quotient, &[number]);
        Ok(self.logic.sum(&[(1, number), (-divisor, quotient)], 0)?)
    }

    /// A set is finite, so unless it is empty, the ordinals of its members have a least and a greatest.
    fn extreme(&mut self, set: &Symbolic<'a>, is_greatest: bool, checks: &mut Vec<Term>) -> Result<Symbolic<'a>> {
        let (symbol, extreme) = self.fresh(if is_greatest { "max" } else { "min" }, Sort::Int);
        let (mut sort, mut constructors) = (Sort::Int, std::collections::BTreeSet::new());
        let [is_bound, is_missed] = self.every(set, &mut |context, member| {
            if let Symbolic::Scalar(term) = member {
                sort = context.logic.sort(term);
            }
            constructors.extend(member.cases().iter().map(|case| case.constructor));
            let own = context.ordinal(&member)?;
            let (low, high) = if is_greatest { (own, extreme) } else { (extreme, own) };
            Ok([context.logic.at_most(low, high)?, !context.logic.equal(own, extreme)?])
        })?;
        let [is_empty, _] = self.every(set, &mut |_, _| Ok([Term::FALSE; 2]))?;
        let is_attained = self.logic.or([is_empty, !is_missed]);
        self.assume(symbol, is_bound);
        self.assume(symbol, is_attained);
        checks.push(!is_empty);
        let (mut cases, mut none_yet) = (Vec::new(), Term::TRUE);
        while let Some(constructor) = constructors.pop_first() {
            let is_reached = self.logic.bounded(&[(1, extreme)], constructor as i128)?;
            let is_here = if constructors.is_empty() { Term::TRUE } else { is_reached };
            cases.push(Case { constructor, holds: self.logic.and([none_yet, is_here]), fields: Vec::new() });
            none_yet = !is_reached;
        }
        Ok(match sort {
            _ if !cases.is_empty() => Symbolic::Built(cases.into()),
            Sort::Loc => Symbolic::Scalar(self.logic.apply(self.vocabulary.address_at, &[extreme])),
            _ if is_empty == Term::TRUE => Symbolic::Nothing,
            _ => Symbolic::Scalar(extreme),
        })
    }
}
