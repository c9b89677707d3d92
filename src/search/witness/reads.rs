//! What a part of a formula read from the nodes.

use super::{Explainer, Question, Reading};
use crate::support::stop::{Rejection, Result};
use crate::trusted::term::{Address, Ending, Value};
use crate::trusted::theory::data_code::{DataCode, Datum, Field};
use rustc_hash::FxHashMap;
use std::sync::Arc;

impl Explainer<'_> {
    /// Evaluates the part once more at the question's one point. A part with steps reads other states, and gives nothing.
    pub(super) fn readings(&mut self, question: &Question) -> Result<Vec<Reading>> {
        let program = Arc::clone(&self.program);
        let data = &program.code.data;
        if data.needs(question.formula).steps {
            return Ok(Vec::new());
        }
        let (value, reads) =
            self.evaluator.with_reads(question.formula, &question.values, question.state, &question.topologies)?;
        if value != question.value {
            return Err(Rejection::WitnessFails.into());
        }
        let mut next_fields: FxHashMap<DataCode, (DataCode, &Field)> = FxHashMap::default();
        for code in program.code.expressions_reached(&[], Some(question.formula)) {
            if let Datum::Field(record, field) = data.datum(code) {
                next_fields.insert(*record, (code, field));
            }
        }
        let (nodes, mut readings) = (self.evaluator.nodes(question.state)?, Vec::new());
        for (address, code) in reads {
            let process = nodes.iter().find(|node| node.0 == address).map(|node| node.1);
            let terms = &mut self.evaluator.model.terms;
            let call = match process.map(|process| terms.ending(process)).transpose()? {
                Some(Ending::Term(end)) => terms.call_shown(end),
                _ => None,
            };
            let reading = match (data.datum(code), call) {
                (Datum::Read(_, field), Some(call)) if let Some(position) = field.position(call.family) => {
                    innermost(address, field, &call.arguments[position], code, &next_fields)
                }
                _ => Reading::Process(address, process),
            };
            if !readings.contains(&reading) {
                readings.push(reading);
            }
        }
        Ok(readings)
    }
}

/// Of `l.s.rt`, only `rt` is shown.
fn innermost(
    address: Address,
    argument: &Field,
    mut value: &Value,
    mut code: DataCode,
    next_fields: &FxHashMap<DataCode, (DataCode, &Field)>,
) -> Reading {
    let mut path = vec![Arc::clone(&argument.name)];
    while let Some(&(next, field)) = next_fields.get(&code)
        && let Some((constructor, fields)) = value.constructed()
        && let Some(position) = field.position(constructor as usize)
    {
        (code, value) = (next, &fields[position]);
        path.push(Arc::clone(&field.name));
    }
    Reading::Argument(address, path, value.clone())
}
