//! Expressions, and formulas without step operators.

use super::binders::{Collected, Second};
use super::context::{Context, refusal};
use super::frame::{Frame, Stance};
use super::value::{Case, Symbolic};
use crate::support::diagnostic::Span;
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result};
use crate::trusted::induction::logic::{Sort, Term};
use crate::trusted::syntax::ast::Binary;
use crate::trusted::term::Family;
use crate::trusted::theory::data_code::{Builtin, DataCode, Datum, Field, LinkCode, Scalar};
use std::rc::Rc;

/// A value, and its check.
type Checked<'a> = Result<(Symbolic<'a>, Term)>;

impl<'a> Context<'a> {
    pub fn value(&mut self, frame: &Frame<'a>, code: DataCode, checks: &mut Vec<Term>) -> Result<Symbolic<'a>> {
        self.reached(Term::TRUE, frame, code, Stance::Refused, checks)
    }

    pub fn term(&mut self, frame: &Frame<'a>, code: DataCode, sort: Sort, checks: &mut Vec<Term>) -> Result<Term> {
        let value = self.value(frame, code, checks)?;
        self.scalar(&value, sort)
    }

    /// A truth, and its check.
    pub fn formula(&mut self, frame: &Frame<'a>, code: DataCode, stance: Stance) -> Result<[Term; 2]> {
        let (value, check) = self.evaluate(frame, code, stance)?;
        Ok([self.scalar(&value, Sort::Bool)?, check])
    }

    /// Each must be within the sort of its parameter.
    pub fn arguments(
        &mut self,
        frame: &Frame<'a>,
        family: &Family,
        arguments: &[DataCode],
        checks: &mut Vec<Term>,
    ) -> Result<Vec<Symbolic<'a>>> {
        let mut values = Vec::new();
        for (&code, sort) in arguments.iter().zip(&family.parameters) {
            let value = self.value(frame, code, checks)?;
            checks.push(self.within(&value, sort)?);
            values.push(value);
        }
        Ok(values)
    }

    /// An expression that is evaluated only if the condition holds.
    pub fn reached(
        &mut self,
        condition: Term,
        frame: &Frame<'a>,
        code: DataCode,
        stance: Stance,
        checks: &mut Vec<Term>,
    ) -> Result<Symbolic<'a>> {
        if condition == Term::FALSE {
            return Ok(Symbolic::Nothing);
        }
        let (value, check) = self.only_if(condition, |context| context.evaluate(frame, code, stance))?;
        checks.push(self.logic.implies(condition, check));
        Ok(value)
    }

    pub fn evaluate(&mut self, frame: &Frame<'a>, code: DataCode, stance: Stance) -> Checked<'a> {
        self.spend()?;
        let mut checks = Vec::new();
        let value = deep(|| self.datum(frame, code, stance, &mut checks))?;
        Ok((value, self.logic.and(checks)))
    }

    fn datum(
        &mut self,
        frame: &Frame<'a>,
        code: DataCode,
        stance: Stance,
        checks: &mut Vec<Term>,
    ) -> Result<Symbolic<'a>> {
        let (data, declarations) = (&self.program.code.data, &self.program.declarations);
        let span = data.span(code);
        Ok(match data.datum(code) {
            Datum::Literal(scalar) => self.literal(*scalar, span)?,
            Datum::Slot(slot) => frame.slots[*slot].clone(),
            Datum::Apply(builtin, operands) => self.builtin(frame, *builtin, operands, stance, span, checks)?,
            Datum::Build(constructor, arguments) => {
                let family = &declarations.constructors[*constructor as usize];
                Symbolic::built(*constructor as usize, self.arguments(frame, family, arguments, checks)?)
            }
            Datum::Field(record, field) => {
                let record = self.value(frame, *record, checks)?;
                self.field(&record, field, checks)?
            }
            Datum::Update(record, changes) => self.update(frame, *record, changes, checks)?,
            Datum::Is(value, constructor) => {
                Symbolic::Scalar(self.value(frame, *value, checks)?.is(*constructor as usize))
            }
            Datum::Call(function, arguments) => self.call(frame, *function, arguments, stance, span, checks)?,
            Datum::Within(inner, sort) => {
                let value = self.value(frame, *inner, checks)?;
                checks.push(self.within(&value, sort)?);
                value
            }
            Datum::Let(value, _, body) => {
                let inner = frame.with([self.value(frame, *value, checks)?]);
                self.reached(Term::TRUE, &inner, *body, stance, checks)?
            }
            Datum::Quantified { is_universal, variables, body } => {
                let stance = if *is_universal { stance } else { Stance::Refused };
                let [truth, check] = self.every_choice(frame, variables, Second::Check, &mut |context, inner| {
                    let [truth, check] = context.formula(inner, *body, stance)?;
                    Ok([truth.negated_if(!is_universal), check])
                })?;
                checks.push(check);
                Symbolic::Scalar(truth.negated_if(!is_universal))
            }
            Datum::Acyclic { relation, rank, .. } => {
                let [truth, check] = self.acyclic(frame, *relation, rank, stance, span)?;
                checks.push(check);
                Symbolic::Scalar(truth)
            }
            Datum::Collect { variables, condition, key, value } => {
                let (frame, condition, key, value) = (frame.clone(), *condition, *key, *value);
                let collected = Collected { frame, variables, condition, key, value };
                checks.push(collected.check(self, span)?);
                Symbolic::Keyed(Rc::new(collected))
            }
            Datum::Read(address, field) => {
                let call = self.call_at(frame, *address, checks)?;
                self.field(&call, field, checks)?
            }
            Datum::At(address, process) => Symbolic::Scalar(self.call_at(frame, *address, checks)?.is(*process)),
            Datum::Links(links) => Symbolic::Scalar(self.links(frame, links, checks)?),
            Datum::Modal(..) => {
                let help = "say it with the values of the nodes; a parameter can record what has happened";
                return Err(refusal("a step operator inside an invariant", span, help));
            }
        })
    }

    fn literal(&mut self, scalar: Scalar, span: Span) -> Result<Symbolic<'a>> {
        Ok(match scalar {
            Scalar::Bool(truth) => Symbolic::Scalar(Term::of(truth)),
            Scalar::Int(number) => Symbolic::Scalar(self.logic.number(number)),
            Scalar::Constant(constructor) => Symbolic::built(constructor as usize, Vec::new()),
            Scalar::Address(address) => match self.vocabulary.addresses.get(address.0 as usize) {
                Some(&known) => Symbolic::Scalar(known),
                None => {
                    return Err(refusal("`?`", span, "for \"no address\", use a sort such as `{none, some(at: Loc)}`"));
                }
            },
        })
    }

    fn builtin(
        &mut self,
        frame: &Frame<'a>,
        builtin: Builtin,
        operands: &[DataCode],
        stance: Stance,
        span: Span,
        checks: &mut Vec<Term>,
    ) -> Result<Symbolic<'a>> {
        match (builtin, operands) {
            (Builtin::If, &[condition, yes, no]) => {
                let condition = self.term(frame, condition, Sort::Bool, checks)?;
                let yes = self.reached(condition, frame, yes, stance, checks)?;
                let no = self.reached(!condition, frame, no, stance, checks)?;
                self.choose(condition, &yes, &no)
            }
            (Builtin::Binary(operator @ (Binary::And | Binary::Or | Binary::Implies)), &[left, right]) => {
                let is_and = operator == Binary::And;
                let [left, check] = self.formula(frame, left, if is_and { stance } else { Stance::Refused })?;
                checks.push(check);
                if operator == Binary::Implies {
                    self.premises.note(operands[0], left);
                }
                let goes_on = left.negated_if(operator == Binary::Or);
                let right = self.reached(goes_on, frame, right, stance, checks)?;
                let right = self.scalar(&right, Sort::Bool)?;
                Ok(Symbolic::Scalar(if is_and {
                    self.logic.and([left, right])
                } else {
                    self.logic.implies(goes_on, right)
                }))
            }
            (Builtin::Get | Builtin::Item, &[collection, key, ref default @ ..]) => {
                let (collection, key) = (self.value(frame, collection, checks)?, self.value(frame, key, checks)?);
                let (has, found) = match collection {
                    Symbolic::List(length, item, _) => {
                        let index = self.scalar(&key, Sort::Int)?;
                        (self.is_index(index, length)?, item(self, index)?)
                    }
                    map => self.lookup(&map, &key)?,
                };
                let Some(&default) = default.first() else {
                    checks.push(has);
                    return Ok(found);
                };
                let default = self.reached(!has, frame, default, Stance::Refused, checks)?;
                self.choose(has, &found, &default)
            }
            _ => {
                let values =
                    operands.iter().map(|&operand| self.value(frame, operand, checks)).collect::<Result<Vec<_>>>()?;
                self.apply(builtin, &values, span, checks)
            }
        }
    }

    fn field(&mut self, record: &Symbolic<'a>, field: &Field, checks: &mut Vec<Term>) -> Result<Symbolic<'a>> {
        let mut value = Symbolic::Nothing;
        for case in record.cases() {
            match field.position(case.constructor) {
                Some(position) => value = self.choose(case.holds, &case.fields[position], &value)?,
                None => checks.push(!case.holds),
            }
        }
        Ok(value)
    }

    fn update(
        &mut self,
        frame: &Frame<'a>,
        record: DataCode,
        changes: &[(Field, DataCode)],
        checks: &mut Vec<Term>,
    ) -> Result<Symbolic<'a>> {
        let mut cases: Vec<Case<'a>> = self.value(frame, record, checks)?.cases().to_vec();
        for (field, code) in changes {
            let value = self.value(frame, *code, checks)?;
            for case in &mut cases {
                let mut fits = Term::FALSE;
                if let Some(position) = field.position(case.constructor) {
                    let family = &self.program.declarations.constructors[case.constructor];
                    fits = self.within(&value, &family.parameters[position])?;
                    case.fields[position] = value.clone();
                }
                checks.push(self.logic.implies(case.holds, fits));
            }
        }
        Ok(Symbolic::Built(cases.into()))
    }

    fn call(
        &mut self,
        frame: &Frame<'a>,
        index: usize,
        arguments: &[DataCode],
        stance: Stance,
        span: Span,
        checks: &mut Vec<Term>,
    ) -> Result<Symbolic<'a>> {
        let function = &self.program.code.data.functions[index];
        if frame.calls.contains(&index) {
            let help = "say it with `forall`, `exists` or a comprehension, or keep the result in a parameter";
            return Err(refusal(&format!("`{}`, which calls itself", function.header.name), span, help));
        }
        let slots = self.arguments(frame, &function.header, arguments, checks)?;
        let inner = Frame { slots, world: frame.world.clone(), calls: [&frame.calls[..], &[index]].concat() };
        let value = self.reached(Term::TRUE, &inner, function.body.ok_or(Rejection::IllSorted)?, stance, checks)?;
        if let Some(sort) = &function.result {
            checks.push(self.within(&value, sort)?);
        }
        Ok(value)
    }

    fn call_at(&mut self, frame: &Frame<'a>, address: DataCode, checks: &mut Vec<Term>) -> Result<Symbolic<'a>> {
        let address = self.term(frame, address, Sort::Loc, checks)?;
        let (call, check) = frame.world.as_ref().ok_or(Rejection::IllSorted)?.call(self, address)?;
        checks.push(check);
        Ok(call)
    }

    pub fn links(&mut self, frame: &Frame<'a>, links: &[LinkCode], checks: &mut Vec<Term>) -> Result<Term> {
        let mut facts = Vec::new();
        for &LinkCode { from, arrow, to } in links {
            let (from, to) = (self.term(frame, from, Sort::Loc, checks)?, self.term(frame, to, Sort::Loc, checks)?);
            if arrow.multi_hop {
                checks.push(!self.same(from, to)?);
            }
            let world = frame.world.as_ref().ok_or(Rejection::IllSorted)?;
            facts.push(world.link(self, from, to, arrow.multi_hop).negated_if(!arrow.up));
        }
        Ok(self.logic.and(facts))
    }
}
