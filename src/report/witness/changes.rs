//! What a step changed, by name.

use super::exact;
use super::state::{outline, parts, structured};
use crate::report::print::Printer;
use crate::trusted::term::{Address, Op, Term, Value};
use serde::Serialize;
use serde_json::{Map, Value as Json};

/// A process up to this long is shown whole if more than its arguments changed.
const LONGEST_WHOLE_PROCESS: usize = 40;

#[derive(Serialize)]
pub struct Change {
    /// `None` for a part of the state that is no node.
    pub node: Option<String>,
    /// The argument, and the fields inside it. It is empty if the process itself changed.
    pub path: Vec<String>,
    /// The new value, or what was added and removed.
    pub text: String,
    pub before: Json,
    pub after: Json,
    #[serde(skip_serializing_if = "Map::is_empty")]
    exact: Map<String, Json>,
}

impl Change {
    fn place(&self) -> String {
        self.node.iter().chain(&self.path).cloned().collect::<Vec<String>>().join(".")
    }
}

/// One line for each change. Nodes in which the same thing happened share one.
pub fn lines(changes: &[Change]) -> Vec<String> {
    let mut groups: Vec<(Vec<String>, &Change)> = Vec::new();
    for change in changes {
        let is_alike =
            |other: &Change| !change.path.is_empty() && (&other.path, &other.text) == (&change.path, &change.text);
        match groups.iter_mut().find(|(_, other)| is_alike(other)) {
            Some((places, _)) => places.push(change.place()),
            None => groups.push((vec![change.place()], change)),
        }
    }
    let line = |(places, change): (Vec<String>, &Change)| match change.node {
        Some(_) => format!("{}: {}", places.join(", "), change.text),
        None => change.text.clone(),
    };
    groups.into_iter().map(line).collect()
}

pub fn between(printer: &Printer<'_>, source: Term, target: Term) -> Vec<Change> {
    let terms = printer.terms();
    let mut finder = Finder { printer, node: None, path: Vec::new(), changes: Vec::new() };
    let has_node = |parts: &[Term]| parts.iter().any(|&part| matches!(terms.op(part), Op::Deploy(_)));
    match (parts(terms, source), parts(terms, target)) {
        (Some(before), Some(after)) if before.len() == after.len() && has_node(&before) => {
            before.into_iter().zip(after).for_each(|(before, after)| finder.part(before, after));
        }
        _ => finder.part(source, target),
    }
    finder.changes
}

struct Finder<'a> {
    printer: &'a Printer<'a>,
    node: Option<Address>,
    path: Vec<String>,
    changes: Vec<Change>,
}

impl Finder<'_> {
    fn add(&mut self, text: String, before: Json, after: Json) {
        let node = self.node.map(|address| self.printer.address(address));
        let exact = exact::fields([("before", &before), ("after", &after)]);
        self.changes.push(Change { node, path: self.path.clone(), text, before, after, exact });
    }

    fn part(&mut self, before: Term, after: Term) {
        let terms = self.printer.terms();
        self.node = None;
        match (terms.op(before), terms.op(after)) {
            _ if before == after => {}
            (Op::Deploy(address), Op::Deploy(other)) if address == other => {
                self.node = Some(address);
                self.process(terms.child(before, 0), terms.child(after, 0));
            }
            _ => self.add(self.printer.term(after), self.printer.term(before).into(), self.printer.term(after).into()),
        }
    }

    fn process(&mut self, before: Term, after: Term) {
        let (printer, terms) = (self.printer, self.printer.terms());
        let (old_text, text) = (printer.term(before), printer.term(after));
        let (old_call, call) = (terms.call_shown(before), terms.call_shown(after));
        let is_bare = |process: Term| matches!(terms.op(process), Op::Name(_));
        let is_same_process =
            is_bare(before) && is_bare(after) && old_call.map(|call| call.family) == call.map(|call| call.family);
        let Some(call) = call.filter(|_| is_same_process || text.chars().count() > LONGEST_WHOLE_PROCESS) else {
            return self.add(text.clone(), old_text.into(), text.into());
        };
        let family = &terms.signature.definitions[call.family].1;
        if !is_same_process {
            self.add(outline(printer, after).0, old_text.into(), text.into());
        }
        for (name, value) in family.names.iter().flatten().zip(call.arguments.iter()) {
            let old =
                old_call.and_then(|old| old.arguments.get(terms.signature.definitions[old.family].1.position(name)?));
            self.within(name, |finder| match old {
                Some(old) => finder.value(old, value),
                None => finder.add(printer.value(value), Json::Null, structured(&terms.signature, value)),
            });
        }
    }

    fn within(&mut self, name: &str, find: impl FnOnce(&mut Self)) {
        self.path.push(name.to_owned());
        find(self);
        self.path.pop();
    }

    fn value(&mut self, before: &Value, after: &Value) {
        let (printer, signature) = (self.printer, &self.printer.terms().signature);
        let (removed, added) = match (before, after) {
            _ if before == after => return,
            (Value::Record(old, old_fields), Value::Record(constructor, fields))
                if old == constructor && signature.constructors[*old as usize].names.iter().all(Option::is_some) =>
            {
                let names = signature.constructors[*old as usize].names.iter().flatten();
                for (name, (old, new)) in names.zip(old_fields.iter().zip(fields.iter())) {
                    self.within(name, |finder| finder.value(old, new));
                }
                return;
            }
            (Value::List(old), Value::List(new)) => {
                // As a queue changes: items leave at the front, and join at the back.
                let left = (0..old.len()).find(|&left| new.starts_with(&old[left..])).unwrap_or(old.len());
                (Value::List(old[..left].into()), Value::List(new[old.len() - left..].into()))
            }
            (Value::Set(old), Value::Set(new)) => {
                let only = |own: &[Value], other: &[Value]| {
                    own.iter().filter(|member| !other.contains(member)).cloned().collect()
                };
                (Value::Set(only(old, new)), Value::Set(only(new, old)))
            }
            (Value::Map(old), Value::Map(new)) => {
                let gone = old.iter().map(|(key, _)| key).filter(|key| after.get(key).is_none());
                let changed = new.iter().filter(|(key, value)| before.get(key) != Some(value));
                (Value::Set(gone.cloned().collect()), Value::Map(changed.cloned().collect()))
            }
            _ => {
                let text = format!("{} (was {})", printer.value(after), printer.value(before));
                return self.add(text, structured(signature, before), structured(signature, after));
            }
        };
        let signed = [("-", removed), ("+", added)].into_iter().filter(|(_, part)| !part.is_empty_collection());
        let text: Vec<String> = signed.map(|(sign, part)| format!("{sign} {}", printer.value(&part))).collect();
        self.add(text.join(" "), structured(signature, before), structured(signature, after));
    }
}
