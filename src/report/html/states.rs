//! States for the page. Each part of a state is listed once, and a state is a list of indices.

use crate::report::print::Printer;
use crate::report::witness::state::{outline, parts};
use crate::trusted::term::{FxIndexSet, Op, Term, Terms, Value};
use serde_json::{Value as Json, json};

#[derive(Default)]
pub struct PartTable {
    parts: FxIndexSet<Term>,
}

impl PartTable {
    /// A term without nodes is one part.
    pub fn state(&mut self, terms: &Terms, state: Term) -> Vec<usize> {
        let has_node = |parts: &Vec<Term>| parts.iter().any(|&part| matches!(terms.op(part), Op::Deploy(_)));
        let parts = parts(terms, state).filter(has_node).unwrap_or_else(|| vec![state]);
        parts.into_iter().map(|part| self.parts.insert_full(part).0).collect()
    }

    pub fn finish(self, printer: &Printer<'_>) -> Vec<Json> {
        self.parts.into_iter().map(|term| part(printer, term)).collect()
    }
}

fn part(printer: &Printer<'_>, term: Term) -> Json {
    let Op::Deploy(address) = printer.terms().op(term) else {
        return json!({"address": null, "process": printer.term(term), "arguments": []});
    };
    let (process, arguments) = outline(printer, printer.terms().child(term, 0));
    let arguments: Vec<Json> = arguments.iter().map(|(name, own)| json!([name, value(printer, own)])).collect();
    json!({"address": printer.address(address), "process": process, "arguments": arguments})
}

/// Unlike in `--format json`, fields keep their order, and numbers are text, since JavaScript would round them.
fn value(printer: &Printer<'_>, shown: &Value) -> Json {
    let each = |values: &[Value]| -> Vec<Json> { values.iter().map(|own| value(printer, own)).collect() };
    match shown {
        Value::Record(constructor, fields) => {
            let family = &printer.terms().signature.constructors[*constructor as usize];
            let fields: Vec<_> = family.names.iter().map(Option::as_deref).zip(each(fields)).collect();
            json!({"kind": "record", "name": *family.name, "fields": fields})
        }
        Value::List(items) => json!({"kind": "list", "items": each(items)}),
        Value::Set(members) => json!({"kind": "set", "items": each(members)}),
        Value::Map(entries) => {
            let entries: Vec<_> = entries.iter().map(|(key, own)| (printer.value(key), value(printer, own))).collect();
            json!({"kind": "map", "entries": entries})
        }
        _ => json!(printer.value(shown)),
    }
}
