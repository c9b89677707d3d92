//! A state of a network, in the user's own names.

use super::exact;
use crate::report::print::Printer;
use crate::trusted::term::{Address, Declarations, Op, Term, Terms, Value};
use serde::Serialize;
use serde_json::{Map, Value as Json, json};

const MOST_NODES: usize = 256;

#[derive(Serialize)]
pub struct NodeState {
    pub address: String,
    pub process: String,
    /// The process that it has reached, or will after a chain of prefixes.
    pub call: Option<String>,
    /// Those of that call, by name.
    pub arguments: Map<String, Json>,
    #[serde(skip_serializing_if = "Map::is_empty")]
    exact: Map<String, Json>,
}

#[derive(Serialize)]
pub struct StateView {
    pub term: String,
    /// Empty unless the term is a network of nodes.
    pub nodes: Vec<NodeState>,
}

impl StateView {
    pub fn new(printer: &Printer<'_>, state: Term) -> StateView {
        let terms = printer.terms();
        let node = |(address, process): (Address, Term)| {
            let call = terms.call_shown(process);
            let family = call.map(|call| &terms.signature.definitions[call.family].1);
            let names =
                family.into_iter().flat_map(|family| family.names.iter().flatten().map(|name| name.to_string()));
            let values = call
                .into_iter()
                .flat_map(|call| call.arguments.iter().map(|value| structured(&terms.signature, value)));
            let arguments = names.zip(values).collect();
            NodeState {
                address: printer.address(address),
                process: printer.term(process),
                call: family.map(|family| family.name.to_string()),
                exact: exact::named("arguments", &arguments),
                arguments,
            }
        };
        StateView {
            term: printer.term(state),
            nodes: nodes(terms, state).unwrap_or_default().into_iter().map(node).collect(),
        }
    }

    /// What each node runs, or else the whole term.
    pub fn parts(&self) -> Vec<String> {
        match self.nodes.is_empty() {
            true => vec![self.term.clone()],
            false => self.nodes.iter().map(|node| format!("{}: {}", node.address, node.process)).collect(),
        }
    }

    pub fn summary(&self) -> String {
        self.parts().join(",  ")
    }
}

/// The address and the process of each node; `None` unless the term is a network of nodes.
pub fn nodes(terms: &Terms, state: Term) -> Option<Vec<(Address, Term)>> {
    let node = |part: Term| {
        if let Op::Deploy(address) = terms.op(part) { Some((address, terms.child(part, 0))) } else { None }
    };
    parts(terms, state)?.into_iter().map(node).collect()
}

/// The operands below the static operators, looking through the names of networks.
pub fn parts(terms: &Terms, state: Term) -> Option<Vec<Term>> {
    let (mut pending, mut parts) = (vec![state], Vec::new());
    while let Some(term) = pending.pop() {
        let is_whole =
            |body: &Term| terms.op(*body).is_static() || matches!(terms.op(*body), Op::Deploy(_) | Op::Name(_));
        match terms.known_definition(term).filter(is_whole) {
            _ if parts.len() == MOST_NODES => return None,
            Some(body) => pending.push(body),
            None if terms.op(term).is_static() => pending.extend(terms.children(term).iter().rev()),
            None => parts.push(term),
        }
    }
    Some(parts)
}

/// A process with `(..)` for the arguments of the call that it reaches, and those by name.
pub fn outline<'a>(printer: &Printer<'a>, process: Term) -> (String, Vec<(&'a str, &'a Value)>) {
    let terms = printer.terms();
    let Some(call) = terms.call_shown(process).filter(|call| !call.arguments.is_empty()) else {
        return (printer.term(process), Vec::new());
    };
    let (text, family) = (printer.term(process), &terms.signature.definitions[call.family].1);
    let prefixes = text.strip_suffix(&terms.signature.spell_call(printer, &family.name, &call.arguments));
    let arguments = family.names.iter().flatten().map(|name| &**name).zip(call.arguments.iter()).collect();
    (prefixes.map_or(text.clone(), |prefixes| format!("{prefixes}{}(..)", family.name)), arguments)
}

/// A value as JSON. `docs/formats.md` describes the form.
pub fn structured(declarations: &Declarations, value: &Value) -> Json {
    let each = |values: &[Value]| -> Vec<Json> { values.iter().map(|value| structured(declarations, value)).collect() };
    match value {
        Value::Bool(truth) => json!(truth),
        Value::Int(number) => json!(number),
        Value::Address(address) => json!(declarations.address_name(*address)),
        Value::Constant(constructor) => json!(*declarations.constructors[*constructor as usize].name),
        Value::Record(constructor, values) => {
            let family = &declarations.constructors[*constructor as usize];
            let name = |(index, name): (usize, &Option<_>)| name.as_deref().map_or(index.to_string(), str::to_owned);
            let fields: Map<String, Json> = family.names.iter().enumerate().map(name).zip(each(values)).collect();
            json!({"constructor": *family.name, "fields": fields})
        }
        Value::List(items) => json!(each(items)),
        Value::Set(members) => json!({"set": each(members)}),
        Value::Map(entries) => {
            let entry =
                |(key, value): &(Value, Value)| [structured(declarations, key), structured(declarations, value)];
            json!({"map": entries.iter().map(entry).collect::<Vec<[Json; 2]>>()})
        }
    }
}
