//! Sorts, declared when they are first used.

use super::{Export, Global};
use crate::report::linear::layout::{Doc, call, fill, text};
use crate::trusted::term::{Address, Shape, Sort};
use std::ops::Range;

impl Export<'_> {
    /// As mCRL2 writes it.
    pub(super) fn sort(&mut self, sort: &Sort) -> String {
        match &*sort.shape {
            Shape::List(item, _) => format!("List({})", self.sort(item)),
            _ => self.sort_name(sort),
        }
    }

    /// One word, which no other sort has.
    pub(super) fn sort_name(&mut self, sort: &Sort) -> String {
        let (key, wanted) = match &*sort.shape {
            Shape::Bool => return "Bool".to_owned(),
            Shape::Range(..) | Shape::Nat | Shape::Int => return "Int".to_owned(),
            Shape::Loc => return self.addresses(),
            Shape::Constructors(own) => {
                let declared = self.words.program.declarations.sort_built_by(own.start);
                (format!("{own:?}"), declared.filter(|declared| *declared == sort).unwrap_or(sort).name.to_string())
            }
            Shape::List(item, _) => joined("List", [self.sort_name(item)]),
            Shape::Set(member) => joined("Set", [self.sort_name(member)]),
            Shape::Map(key, value) => joined("Map", [self.sort_name(key), self.sort_name(value)]),
        };
        if let Some(known) = self.globals.get(&Global::Sort(key.clone())) {
            return known.clone();
        }
        let is_alias = matches!(*sort.shape, Shape::Set(_) | Shape::Map(..)) && !sort.name.contains('(');
        let name = self.name(Global::Sort(key), if is_alias { &sort.name } else { &wanted });
        let definition = match &*sort.shape {
            Shape::Constructors(own) => self.constructors(own.clone(), sort),
            Shape::Set(member) => text(format!(" = List({})", self.sort(member))),
            Shape::Map(key, value) => {
                let (entry, constructor) = (self.entry_sort(sort), self.entry(sort));
                let definition = format!("{entry} = struct {constructor}({}, {})", self.sort(key), self.sort(value));
                self.sorts.insert(entry.clone(), text(definition));
                text(format!(" = List({entry})"))
            }
            _ => return name,
        };
        self.sorts.insert(name.clone(), text(&name) + definition);
        name
    }

    /// The sort of the entries of a map.
    pub(super) fn entry_sort(&mut self, map: &Sort) -> String {
        self.named_after_map("Entry", map)
    }

    /// Their constructor.
    pub(super) fn entry(&mut self, map: &Sort) -> String {
        self.named_after_map("entry", map)
    }

    fn named_after_map(&mut self, word: &str, map: &Sort) -> String {
        let map = self.sort_name(map);
        self.name(Global::Helper(word.to_owned(), map.clone()), &format!("{word}_{}", map.trim_start_matches("Map_")))
    }

    pub(super) fn address(&mut self, address: Address) -> String {
        self.addresses();
        self.name(Global::Address(address.0), "unknown")
    }

    fn addresses(&mut self) -> String {
        let name = "Loc".to_owned();
        if !self.sorts.contains_key(&name) {
            let mut all = self.words.program.declarations.known_addresses();
            all.extend(self.has_unknown.then_some(Address::UNKNOWN));
            let all: Vec<Doc> = all.iter().map(|own| text(self.name(Global::Address(own.0), "unknown"))).collect();
            self.sorts.insert(name.clone(), text(&name) + structure(all));
        }
        name
    }

    pub(super) fn recognizer(&mut self, constructor: u32) -> String {
        self.name(
            Global::Recognizer(constructor),
            &format!("is_{}", self.words.constructors[constructor as usize].name),
        )
    }

    fn constructors(&mut self, own: Range<u32>, sort: &Sort) -> Doc {
        let (words, mut all) = (self.words, Vec::new());
        for constructor in own.clone() {
            if *sort == words.places.sort && !self.places.contains(&constructor) {
                continue;
            }
            let (family, mut fields) = (&words.constructors[constructor as usize], Vec::new());
            for (name, sort) in family.names.iter().flatten().zip(&family.parameters) {
                let sort = self.sort(sort);
                fields.push(text(format!("{}: {sort}", self.globals[&Global::Field(name.to_string())])));
            }
            let is_tested = own.len() > 1 && !fields.is_empty();
            let test = if is_tested { format!("?{}", self.recognizer(constructor)) } else { String::new() };
            all.push(call(&self.globals[&Global::Constructor(constructor)], fields) + text(test));
        }
        structure(all)
    }

    /// Whether it holds no list, set or map.
    pub(super) fn is_plain(&self, sort: &Sort) -> bool {
        match &*sort.shape {
            Shape::Constructors(own) => {
                let mut fields = own.clone().flat_map(|own| &self.words.constructors[own as usize].parameters);
                fields.all(|field| self.is_plain(field))
            }
            _ => sort.depth == 0,
        }
    }
}

/// What tells a sort of collections from others, and the name that it would like.
fn joined<const N: usize>(word: &str, parts: [String; N]) -> (String, String) {
    (format!("{word}({})", parts.join(",")), format!("{word}_{}", parts.join("_")))
}

fn structure(constructors: Vec<Doc>) -> Doc {
    if constructors.is_empty() { text("") } else { text(" = struct ") + fill(constructors, "", "| ") }
}
