//! Going down a formula, to the part that gives it its value.

use super::{Conclusion, ConclusionKind, Explainer, Question};
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result};
use crate::trusted::property::StepSet;
use crate::trusted::syntax::ast::{Binary, FunctionKind};
use crate::trusted::term::Value;
use crate::trusted::theory::data_code::{Builtin, DataCode, Datum, Modality, Ranging};
use crate::trusted::topology::Topology;
use std::sync::Arc;

/// An example is sought for this many values of a `forall`.
const MOST_VALUES_TRIED: usize = 16;

impl Explainer<'_> {
    /// Finds the run and its conclusion, and gives the topology on which the run starts.
    pub(super) fn explain(&mut self, question: Question) -> Result<Topology> {
        let question = self.deciding_part(question)?;
        let program = Arc::clone(&self.program);
        let Datum::Modal(modality, items, body) = program.code.data.datum(question.formula) else {
            return self.conclude(&question, ConclusionKind::Plain);
        };
        let steps = StepSet::new(&program, &mut self.evaluator.model.terms, items, &question.values)?;
        deep(|| match (modality, question.value) {
            (Modality::Can, true) | (Modality::After, false) => self.by_one_step(&question, &steps, *body),
            (Modality::Possibly, true) | (Modality::Always, false) => self.by_shortest_run(&question, &steps, *body),
            (Modality::Can, false) if self.follows_chains => self.by_furthest_attempt(&question),
            (Modality::Possibly, false) => self.by_ending(&question, &steps, *body, ConclusionKind::Impossible),
            (Modality::Inevitably, false) => self.by_ending(&question, &steps, *body, ConclusionKind::Avoidable),
            _ => self.conclude(&question, ConclusionKind::Plain),
        })
    }

    /// Goes down for as long as one operand accounts for the value, and no step is needed.
    pub(super) fn deciding_part(&mut self, mut question: Question) -> Result<Question> {
        // A `prop` without steps is named rather than quoted, unless a part of it says more.
        let mut call: Option<Question> = None;
        // A false `not` is quoted with its operand. These are the ones that were passed, each with that operand.
        let mut negations: Vec<(DataCode, Question)> = Vec::new();
        loop {
            let datum = self.program.code.data.datum(question.formula);
            let is_call = matches!(datum, Datum::Call(..));
            if matches!(datum, Datum::Acyclic { .. }) && !question.value {
                return Ok(question);
            }
            let is_negation = matches!(datum, Datum::Apply(Builtin::Not, _));
            let is_transparent = is_negation || matches!(datum, Datum::Let(..));
            let Some(inner) = self.deciding_operand(&question)? else {
                if self.program.code.data.needs(question.formula).steps {
                    return Ok(question);
                }
                let part = call.filter(|_| !is_call).unwrap_or(question);
                let negation = negations.into_iter().rfind(|(operand, _)| *operand == part.formula);
                return Ok(negation.map_or(part, |(_, negation)| negation));
            };
            let outer = std::mem::replace(&mut question, inner);
            negations.extend((is_negation && !outer.value).then(|| (question.formula, outer.clone())));
            call = if is_call { Some(outer) } else { call.filter(|_| is_transparent) };
        }
    }

    fn deciding_operand(&mut self, question: &Question) -> Result<Option<Question>> {
        let (program, value) = (Arc::clone(&self.program), question.value);
        let data = &program.code.data;
        match data.datum(question.formula) {
            Datum::Apply(Builtin::Not, operands) => {
                let negation = (!value && question.premise.is_some()).then_some(question.formula);
                Ok(Some(Question { negation, ..question.clone().about(operands[0], !value) }))
            }
            Datum::Apply(Builtin::Binary(operator @ (Binary::And | Binary::Or | Binary::Implies)), operands) => {
                let (left, right) = (operands[0], operands[1]);
                if value == (*operator != Binary::And) {
                    let by_left = self.narrowed(question, left, *operator == Binary::Or)?;
                    return Ok(by_left.or_else(|| Some(question.clone().about(right, value))));
                }
                Ok(match (operator, data.needs(left).steps, data.needs(right).steps) {
                    (Binary::Implies, ..) => {
                        Some(Question { premise: Some(left), negation: None, ..question.clone().about(right, false) })
                    }
                    (_, true, false) => Some(question.clone().about(left, value)),
                    (_, false, true) => Some(question.clone().about(right, value)),
                    _ => None,
                })
            }
            Datum::Apply(Builtin::If, operands) => Ok(Some(match self.narrowed(question, operands[0], true)? {
                Some(met) => met.about(operands[1], value),
                None => question.clone().about(operands[2], value),
            })),
            Datum::Quantified { is_universal, variables, body } if value != *is_universal => self
                .deciding_instance(question.clone(), variables, *body)?
                .ok_or(Rejection::WitnessFails.into())
                .map(Some),
            Datum::Call(prop, _) if !self.is_worth_opening(*prop) => Ok(None),
            Datum::Let(..) | Datum::Call(..) => self.opened(question).map(Some),
            _ => Ok(None),
        }
    }

    fn deciding_instance(
        &mut self,
        question: Question,
        variables: &[Ranging],
        body: DataCode,
    ) -> Result<Option<Question>> {
        let Some((variable, later)) = variables.split_first() else {
            return self.narrowed(&question, body, question.value);
        };
        for value in self.evaluator.values_of(variable, &question.values, question.state)? {
            let mut instance = question.clone();
            instance.values.push(value);
            if let Some(found) = deep(|| self.deciding_instance(instance, later, body))? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    fn is_worth_opening(&self, function: usize) -> bool {
        let code = &self.program.code;
        let calls_itself =
            |inner: &DataCode| matches!(code.data.datum(*inner), Datum::Call(callee, _) if *callee == function);
        let function = &code.data.functions[function];
        function.kind == FunctionKind::Prop && !code.expressions_reached(&[], function.body).iter().any(calls_itself)
    }

    /// The question about the body of a `let` or of a call.
    pub(super) fn opened(&mut self, question: &Question) -> Result<Question> {
        let program = Arc::clone(&self.program);
        let mut value_of = |code: &DataCode| self.evaluator.value_of(*code, &question.values, question.state);
        let (body, values) = match program.code.data.datum(question.formula) {
            Datum::Let(value, _, body) => (Some(*body), [&question.values[..], &[value_of(value)?]].concat()),
            Datum::Call(prop, arguments) => (
                program.code.data.functions[*prop].body,
                arguments.iter().map(value_of).collect::<Result<Vec<Value>>>()?,
            ),
            _ => (None, Vec::new()),
        };
        Ok(Question { values, ..question.clone().about(body.ok_or(Rejection::WitnessFails)?, question.value) })
    }

    /// Explains the first `possibly` that a true formula asks about the first state.
    pub(super) fn example(&mut self, question: Question) -> Result<Option<Topology>> {
        let program = Arc::clone(&self.program);
        let data = &program.code.data;
        let inner: Vec<Question> = match data.datum(question.formula) {
            _ if !data.needs(question.formula).steps => Vec::new(),
            Datum::Modal(Modality::Possibly, ..) if self.evaluator.model.subject().moves() => {
                return self.explain(question).map(Some);
            }
            Datum::Modal(Modality::Possibly, ..) => {
                let topologies = self.evaluator.model.space().sparsest_member(&question.topologies)?.1;
                return self.explain(Question { topologies, ..question }).map(Some);
            }
            Datum::Modal(Modality::Always, _, body) => vec![question.about(*body, true)],
            Datum::Apply(Builtin::Binary(Binary::And), operands) => {
                operands.iter().map(|&operand| question.clone().about(operand, true)).collect()
            }
            Datum::Apply(Builtin::Binary(operator @ (Binary::Or | Binary::Implies)), operands) => {
                let open = self.narrowed(&question, operands[0], *operator == Binary::Implies)?;
                Vec::from_iter(open.map(|open| open.about(operands[1], true)))
            }
            Datum::Quantified { is_universal: true, variables, body } => {
                let mut instances = vec![question.clone().about(*body, true)];
                for variable in variables {
                    let mut longer = Vec::new();
                    for known in &instances {
                        let values = self.evaluator.values_of(variable, &known.values, known.state)?;
                        let with = |value| Question { values: [&known.values[..], &[value]].concat(), ..known.clone() };
                        longer.extend(values.into_iter().take(MOST_VALUES_TRIED - longer.len()).map(with));
                    }
                    instances = longer;
                }
                instances
            }
            Datum::Quantified { .. } => Vec::from_iter(self.deciding_operand(&question)?),
            Datum::Let(..) | Datum::Call(..) => vec![self.opened(&question)?],
            _ => Vec::new(),
        };
        for question in inner {
            if let Some(topology) = deep(|| self.example(question))? {
                return Ok(Some(topology));
            }
        }
        Ok(None)
    }

    /// Ends the run at one of the question's points.
    pub(super) fn conclude(&mut self, question: &Question, kind: ConclusionKind) -> Result<Topology> {
        let (topology, point) = self.evaluator.model.space().sparsest_member(&question.topologies)?;
        self.conclusion = Some(self.conclusion_at(&Question { topologies: point, ..question.clone() }, kind)?);
        Ok(topology)
    }

    /// The question has one point.
    pub(super) fn conclusion_at(&mut self, question: &Question, kind: ConclusionKind) -> Result<Conclusion> {
        let (cycle, reads) = match self.cycle(question)? {
            Some(found) => found,
            None => (Vec::new(), self.readings(question)?),
        };
        let data = &self.program.code.data;
        let mut variables: Vec<(usize, DataCode)> = Vec::new();
        for code in data.with_operands(vec![question.formula]) {
            match data.datum(code) {
                Datum::Slot(slot) if *slot < question.values.len() => variables.push((*slot, code)),
                _ => {}
            }
        }
        variables.sort_by_key(|&(slot, _)| slot);
        variables.dedup_by_key(|(slot, _)| *slot);
        // A short name says what the part belongs to; a longer formula would only repeat it.
        let is_named =
            |&(whole, _): &(DataCode, bool)| whole != question.formula && matches!(data.datum(whole), Datum::Call(..));
        Ok(Conclusion {
            part: data.span(question.formula),
            value: question.value,
            kind,
            whole: question.whole.filter(is_named).map(|(whole, value)| (data.span(whole), value)),
            premise: question.premise.map(|premise| data.span(premise)),
            negation: question.negation.map(|negation| data.span(negation)),
            attempt: None,
            variables: variables
                .into_iter()
                .map(|(slot, code)| (data.span(code), question.values[slot].clone()))
                .collect(),
            cycle,
            reads,
            flaw: None,
        })
    }
}
