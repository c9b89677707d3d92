//! Models that are legal but probably not meant: two nodes at one address, a node that senses itself, and
//! a script without a lemma.

use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits::Budget;
use crate::support::stack::deep;
use crate::trusted::term::{Address, FxIndexMap, FxIndexSet, Instance, Kind, Op, Sort, Term, Terms, Value};
use crate::trusted::theory::{Lemma, Theory};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Looking makes instances that may never be reached, so it stops after this many more terms.
/// Large arguments count too, since each instance holds its own.
const MOST_NEW_TERMS: usize = 20_000;
const VALUES_FOR_A_TERM: usize = 16;

/// Looks at the subject or else the sides of the lemmas, at every `net` without parameters, and at what they call.
pub fn about_models(theory: &Theory, budget: Budget) -> Vec<Diagnostic> {
    let terms = &mut theory.store(budget);
    let of_lemma = |lemma: &Lemma| {
        let value = |(_, sort): &(_, Sort)| theory.program.declarations.some_value(sort).ok()?;
        let values: Option<Vec<Value>> = lemma.parameters.iter().map(value).collect();
        theory.sides(terms, lemma, &values?).ok()
    };
    let roots: Vec<Term> = match theory.subject {
        Some(subject) => Vec::from_iter(theory.program.term(terms, subject, &[])),
        None => theory.lemmas.iter().filter_map(of_lemma).flatten().collect(),
    };
    let plain = (0..terms.signature.definitions.len()).filter(|&family| {
        let (kind, header) = &terms.signature.definitions[family];
        *kind == Kind::Network && header.parameters.is_empty()
    });
    let mut reached: FxIndexSet<(Term, Option<Address>)> = roots.iter().map(|&root| (root, None)).collect();
    for family in plain.collect::<Vec<usize>>() {
        let name = terms.signature.name(Instance { family, arguments: Rc::default() });
        reached.insert((terms.make(Op::Name(name), &[]), None));
    }
    let mut finder =
        Finder { terms, room: MOST_NEW_TERMS, nodes: FxHashMap::default(), warnings: FxIndexMap::default() };
    let mut index = 0;
    while let Some(&(term, mut node)) = reached.get_index(index) {
        match finder.terms.op(term) {
            Op::Deploy(address) | Op::Local(address) => node = Some(address),
            Op::Sense(sensed) if node == Some(sensed) => finder.senses_itself(term, sensed),
            Op::Parallel | Op::LeftMerge | Op::CommunicationMerge => _ = finder.nodes(term),
            _ => {}
        }
        for part in finder.parts(term) {
            reached.insert((part, node.filter(|_| finder.terms.is(Kind::Process, part))));
        }
        index += 1;
    }
    finder.warnings.into_values().collect()
}

/// For the commands that check lemmas. A file that is only imported needs none.
pub fn nothing_to_check(theory: &Theory, file: &str) -> Option<Diagnostic> {
    let definitions = theory.program.declarations.definitions.iter();
    let mut plain = definitions.filter(|(kind, header)| *kind == Kind::Network && header.parameters.is_empty());
    let network = plain.next_back().map_or("[[P]]@A", |(_, header)| &header.name);
    let warning = Diagnostic::warning(format!("`{file}` has no lemma, so nothing was checked"))
        .help(format!("add a claim, such as `lemma no_deadlock: {network} |= always(can(Any));`"));
    theory.lemmas.is_empty().then_some(warning)
}

fn values_in(value: &Value) -> usize {
    1 + match value {
        Value::Record(_, parts) | Value::List(parts) | Value::Set(parts) => parts.iter().map(values_in).sum(),
        Value::Map(entries) => entries.iter().map(|(key, value)| values_in(key) + values_in(value)).sum(),
        _ => 0,
    }
}

struct Finder<'a> {
    terms: &'a mut Terms,
    room: usize,
    nodes: FxHashMap<Term, Rc<[(Address, Term)]>>,
    warnings: FxIndexMap<(Option<Span>, Address), Diagnostic>,
}

impl Finder<'_> {
    fn parts(&mut self, term: Term) -> Vec<Term> {
        let Op::Name(name) = self.terms.op(term) else { return self.terms.children(term).to_vec() };
        let arguments = Rc::clone(&self.terms.signature.name_instance(name).arguments);
        let has_arguments = !arguments.is_empty();
        if has_arguments && self.room == 0 {
            return Vec::new();
        }
        let before = self.terms.count();
        // An instance with an error is reported if it is ever reached.
        let body = self.terms.definition(term);
        if has_arguments {
            let weight = 1 + arguments.iter().map(values_in).sum::<usize>() / VALUES_FOR_A_TERM;
            self.room = self.room.saturating_sub((self.terms.count() - before).saturating_mul(weight));
        }
        body.into_iter().collect()
    }

    fn warn(&mut self, term: Term, address: Address, mut warning: Diagnostic, label: &str) {
        let place = self.terms.place(term);
        warning.places.splice(0..0, place.map(|span| (span, label.to_owned())));
        self.warnings.entry((place, address)).or_insert(warning);
    }

    fn senses_itself(&mut self, sense: Term, address: Address) {
        let name = self.terms.signature.address_name(address).to_owned();
        let warning = Diagnostic::warning(format!("the node at {name} senses itself"));
        self.warn(
            sense,
            address,
            warning.note(format!("`{name} -> {name}` is an ordinary link, which may be down")),
            &format!("this runs at {name}"),
        );
    }

    /// The nodes that run side by side in a term, one for each address.
    fn nodes(&mut self, term: Term) -> Rc<[(Address, Term)]> {
        if let Some(known) = self.nodes.get(&term) {
            return Rc::clone(known);
        }
        let mut nodes: Vec<(Address, Term)> = Vec::new();
        match self.terms.op(term) {
            Op::Deploy(address) => nodes.push((address, term)),
            Op::Sum | Op::Prefix(_) | Op::Local(_) => {}
            op => {
                for part in self.parts(term) {
                    for &(address, node) in
                        deep(|| self.nodes(part)).iter().filter(|(address, _)| op != Op::Hide(*address))
                    {
                        match nodes.iter().find(|(other, _)| *other == address) {
                            Some(&(_, first)) => self.share_an_address(first, node, address),
                            None => nodes.push((address, node)),
                        }
                    }
                }
            }
        }
        Rc::clone(self.nodes.entry(term).or_insert(nodes.into()))
    }

    fn share_an_address(&mut self, first: Term, second: Term, address: Address) {
        let name = self.terms.signature.address_name(address).to_owned();
        let mut warning = Diagnostic::warning(format!("two nodes have the address {name}"))
            .note(format!("they share every link, and hear each other over `{name} -> {name}`"));
        warning.places.extend(
            self.terms.place(first).filter(|_| first != second).map(|span| (span, format!("this node is at {name}"))),
        );
        self.warn(second, address, warning, &format!("this node is at {name}"));
    }
}
