//! A node's state, with a line for each argument. A value that is too long for its line is taken apart.

use crate::report::layout::Pane;
use crate::report::print::Printer;
use crate::report::witness::state::outline;
use crate::trusted::term::{Address, Term, Value};

const LONGEST_WHOLE_VALUE: usize = 50;
const INDENT: usize = 2;

pub fn write_node(pane: &mut Pane, printer: &Printer<'_>, address: Address, process: Term) {
    let (process, arguments) = outline(printer, process);
    pane.term(0, &format!("{}: ", printer.address(address)), &process);
    arguments.iter().for_each(|(name, value)| write_value(pane, printer, INDENT, &format!("{name}: "), value));
}

pub fn write_value(pane: &mut Pane, printer: &Printer<'_>, indent: usize, marker: &str, value: &Value) {
    let text = printer.value(value);
    let (heading, members): (&str, Vec<(String, &Value)>) = match value {
        _ if text.chars().count() <= LONGEST_WHOLE_VALUE => return pane.term(indent, marker, &text),
        Value::Record(constructor, fields) => {
            let family = &printer.terms().signature.constructors[*constructor as usize];
            let markers =
                family.names.iter().map(|name| name.as_ref().map_or(String::new(), |name| format!("{name}: ")));
            (&family.name, markers.zip(fields.iter()).collect())
        }
        Value::Map(entries) => {
            ("map", entries.iter().map(|(key, own)| (format!("{}: ", printer.value(key)), own)).collect())
        }
        Value::List(items) => ("list", items.iter().map(|item| (String::new(), item)).collect()),
        _ => return pane.term(indent, marker, &text),
    };
    pane.line(indent, &format!("{marker}{heading}"));
    members.iter().for_each(|(marker, member)| write_value(pane, printer, indent + INDENT, marker, member));
}
