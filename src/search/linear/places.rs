//! Names for the places of control, which become the values of one more sort.

use super::expression::Expr;
use super::reader::Reader;
use crate::support::diagnostic::Span;
use crate::trusted::linear::{Action, Control, Network, Place};
use crate::trusted::term::{Definitions, Family, Kind, Sort};
use crate::trusted::theory::data_code::{Datum, Scalar};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

pub struct Places {
    pub sort: Sort,
    /// By place. They are in the order of the script.
    constructors: Vec<u32>,
    /// By place: the first that has the same text and variables.
    pub same: Vec<usize>,
}

impl Places {
    /// Adds a constructor for each.
    pub fn new(
        reader: Reader<'_>,
        network: &Network<'_>,
        constructors: &mut Vec<Family>,
        taken: &mut FxHashSet<Arc<str>>,
    ) -> Places {
        let (mut same, mut known) = (Vec::new(), FxHashMap::default());
        for (index, place) in network.places.iter().enumerate() {
            same.push(match place.control {
                Control::Inside(term) => {
                    let variables: Vec<_> =
                        place.parameters.iter().map(|own| (&own.name, own.sort.describe())).collect();
                    *known.entry((reader.sources.text(reader.theory.program.span(term)), variables)).or_insert(index)
                }
                _ => index,
            });
        }
        let (program, first) = (&reader.theory.program, constructors.len());
        let mut in_order: Vec<usize> = (0..same.len()).filter(|&index| same[index] == index).collect();
        in_order.sort_by_key(|&index| match network.places[index].control {
            Control::Process(definition) => (false, program.header(definition)),
            Control::Inside(term) => (false, program.span(term)),
            Control::Stopped => (true, Span::default()),
        });
        let (mut own, mut namesakes) = (vec![0; same.len()], FxHashMap::<String, usize>::default());
        for index in in_order {
            let wanted = name(reader, &network.places[index]);
            let count = namesakes.entry(wanted.clone()).or_default();
            *count += 1;
            let name = fresh(&if *count == 1 { wanted } else { format!("{wanted}_{count}") }, taken);
            own[index] = constructors.len() as u32;
            constructors.push(Family { name, ..Family::default() });
        }
        let sort = Sort::constructors(&fresh("Place", taken), first as u32, &constructors[first..]);
        Places { sort, constructors: own, same }
    }

    pub fn value(&self, place: usize) -> Expr {
        Expr::literal(Scalar::Constant(self.constructors[self.same[place]]), &self.sort)
    }
}

pub fn fresh(wanted: &str, taken: &mut FxHashSet<Arc<str>>) -> Arc<str> {
    let (mut name, mut number): (Arc<str>, usize) = (wanted.into(), 1);
    while !taken.insert(Arc::clone(&name)) {
        number += 1;
        name = format!("{wanted}_{number}").into();
    }
    name
}

/// A place inside a process is named after that, and after its first action.
fn name(reader: Reader<'_>, place: &Place<'_>) -> String {
    let (code, declarations) = (&reader.theory.program.code, &reader.theory.program.declarations);
    let owner = match place.control {
        Control::Stopped => return "stopped".to_owned(),
        Control::Process(definition) => return format!("at_{}", declarations.definitions[definition].1.name),
        Control::Inside(term) => &code.owner(term).name,
    };
    let is_process = declarations.definitions.iter().any(|(kind, own)| *kind == Kind::Process && own.name == *owner);
    let (action, message) = match place.paths.first().map(|path| path.action) {
        None => ("end", None),
        Some(Action::Tau) => ("tau", None),
        Some(Action::Internal(call)) => (&*declarations.actions[call.family].name, None),
        Some(Action::Send(message)) => ("snd", Some(code.data.datum(message))),
        Some(Action::Receive(message)) => ("rcv", Some(code.data.datum(message))),
    };
    let mut words = vec!["at"];
    words.extend(is_process.then_some(&**owner));
    words.push(action);
    if let Some(&Datum::Build(constructor, _) | &Datum::Literal(Scalar::Constant(constructor))) = message {
        words.push(&declarations.constructors[constructor as usize].name);
    }
    words.join("_")
}
