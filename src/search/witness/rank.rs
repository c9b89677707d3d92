//! A pair of addresses along which the rank of an `acyclic` does not rise.

use super::{Conclusion, ConclusionKind, Explainer, Flaw, Question};
use crate::support::stack::deep;
use crate::support::stop::Result;
use crate::trusted::syntax::ast::Binary;
use crate::trusted::term::{Address, Value};
use crate::trusted::theory::data_code::{Builtin, DataCode, Datum, Ranging, RankPart};
use std::sync::Arc;

impl Explainer<'_> {
    /// The formula is true at the question's one point. This looks at each `acyclic` that its truth rests on.
    pub(super) fn fallen_rank(&mut self, question: Question) -> Result<Option<Conclusion>> {
        let program = Arc::clone(&self.program);
        let (code, data) = (&program.code, &program.code.data);
        let is_acyclic = |part: DataCode| matches!(data.datum(part), Datum::Acyclic { .. });
        if !code.expressions_reached(&[], Some(question.formula)).into_iter().any(is_acyclic) {
            return Ok(None);
        }
        let about = |part: DataCode| question.clone().about(part, true);
        let inner: Vec<Question> = match data.datum(question.formula) {
            Datum::Acyclic { relation, rank, .. } => return self.pair_that_falls(&question, *relation, rank),
            Datum::Apply(Builtin::Binary(Binary::And), operands) => operands.iter().copied().map(about).collect(),
            Datum::Apply(Builtin::Binary(operator @ (Binary::Or | Binary::Implies)), operands) => {
                let open = self.narrowed(&question, operands[0], *operator == Binary::Implies)?;
                Vec::from_iter(open.map(|_| about(operands[1])))
            }
            Datum::Apply(Builtin::If, operands) => {
                let is_met = self.narrowed(&question, operands[0], true)?.is_some();
                vec![about(operands[if is_met { 1 } else { 2 }])]
            }
            Datum::Quantified { is_universal: true, variables, body } => self.instances(about(*body), variables)?,
            Datum::Let(..) | Datum::Call(..) => vec![self.opened(&question)?],
            _ => Vec::new(),
        };
        inner.into_iter().find_map(|question| deep(|| self.fallen_rank(question)).transpose()).transpose()
    }

    fn instances(&mut self, question: Question, variables: &[Ranging]) -> Result<Vec<Question>> {
        let mut instances = vec![question];
        for variable in variables {
            for known in std::mem::take(&mut instances) {
                let with = |value| Question { values: [&known.values[..], &[value]].concat(), ..known.clone() };
                instances.extend(self.evaluator.values_of(variable, &known.values, known.state)?.into_iter().map(with));
            }
        }
        Ok(instances)
    }

    fn pair_that_falls(
        &mut self,
        question: &Question,
        relation: DataCode,
        rank: &[RankPart],
    ) -> Result<Option<Conclusion>> {
        let with = |ends: &[Address]| -> Vec<Value> {
            question.values.iter().cloned().chain(ends.iter().copied().map(Value::Address)).collect()
        };
        let addresses = self.program.declarations.known_addresses();
        for ends in addresses.iter().flat_map(|&from| addresses.iter().map(move |&to| [from, to])) {
            let pair = Question { values: with(&ends), ..question.clone() };
            let Some(related) = self.narrowed(&pair, relation, true)? else { continue };
            // A part after the one that decides need have no value.
            let mut ranks = [Vec::new(), Vec::new()];
            for &part in rank {
                if ranks[0] == ranks[1] {
                    for (own, end) in ranks.iter_mut().zip(ends) {
                        own.push(self.evaluator.value_of(part.value, &with(&[end]), question.state)?);
                    }
                }
            }
            let falls: Vec<bool> = rank.iter().map(|part| part.falls).collect();
            let rises = ranks[0] != ranks[1] && (ranks[0] < ranks[1]) != falls[ranks[0].len() - 1];
            if !rises {
                let conclusion = self.conclusion_at(&related, ConclusionKind::Plain)?;
                return Ok(Some(Conclusion { flaw: Some(Flaw::Rank { ends, ranks, falls }), ..conclusion }));
            }
        }
        Ok(None)
    }
}
