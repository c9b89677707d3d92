//! The same script on more addresses, which is what `any_size` also speaks of.

use super::{Extras, Loaded, Sample, Theory, checked};
use crate::support::diagnostic::Span;
use crate::trusted::source::Sources;
use crate::trusted::syntax::Parser;
use crate::trusted::syntax::ast::{Ident, Item, ItemKind};
use std::sync::Arc;

/// An address that the script does not declare: its index among all addresses, and its name.
pub type Further = (usize, Arc<str>);

/// All that a theory was made from.
pub(super) struct Script {
    /// By file.
    texts: Vec<String>,
    /// The files, in the order of their items.
    order: Vec<u32>,
    constants: Vec<(String, String)>,
    /// The subject, the topology and the expression. With them, each file gets the same number again.
    others: [Option<String>; 3],
}

impl Script {
    /// The first `files` of the sources are the script and its imports.
    pub(super) fn new(sources: &Sources, files: usize, items: &[Item], extras: Extras<'_>) -> Script {
        let mut order: Vec<u32> = items.iter().map(|item| item.span.file).collect();
        order.dedup();
        Script {
            texts: sources.files().take(files).map(|file| file.text.clone()).collect(),
            order,
            constants: extras.constants.to_vec(),
            others: [extras.subject, extras.topology, extras.expression].map(|text| text.map(str::to_owned)),
        }
    }
}

impl Theory {
    /// With further addresses at these indices among all, which ascend. No file is read again.
    /// `None` if no lemma is by induction, or the script has an error on so many addresses.
    pub fn enlarged(self: &Arc<Theory>, parser: Parser, indices: &[usize]) -> Option<Arc<Theory>> {
        let larger = self.read_again(parser, indices, None)?;
        Some(Arc::new(Theory { smaller: Some(Arc::clone(self)), ..larger }))
    }

    /// The same with a sample. That is another script: it enlarges none, and cannot be enlarged.
    pub fn sampled(&self, parser: Parser, indices: &[usize], sample: &Sample) -> Option<Arc<Theory>> {
        Some(Arc::new(Theory { script: None, ..self.read_again(parser, indices, Some(sample))? }))
    }

    fn read_again(&self, mut parser: Parser, indices: &[usize], sample: Option<&Sample>) -> Option<Theory> {
        let script = self.script.as_ref().filter(|_| self.further.is_empty())?;
        let [subject, topology, expression] = script.others.each_ref().map(Option::as_deref);
        // A name that occurs nowhere can change the meaning of nothing.
        let texts = || script.texts.iter().chain(script.constants.iter().map(|constant| &constant.1));
        let is_unused = |name: &String| !texts().any(|text| text.contains(name));
        let names = (1..).map(|number| format!("N{number}")).filter(is_unused);
        let further: Vec<Further> = indices.iter().copied().zip(names.map(Arc::from)).collect();
        let (mut sources, mut items, mut errors) = (Sources::default(), Vec::new(), Vec::new());
        script.texts.iter().for_each(|text| _ = sources.add(String::new(), text.clone()));
        for &file in &script.order {
            items.extend(parser.script(file, &sources.file(file).text, &mut errors));
        }
        parser.respect_declarations(&mut items, &sources, &mut errors);
        let extras =
            Extras { subject, topology, expression, constants: &script.constants, further: &further, interrupt: None };
        let loaded = Loaded { parser, items, errors, is_complete: true };
        checked(&mut sources, loaded, self.commentary, extras, sample).ok()
    }

    /// Whether `enlarged` made it from that one.
    pub fn enlarges(&self, other: &Arc<Theory>) -> bool {
        self.smaller.as_ref().is_some_and(|smaller| Arc::ptr_eq(smaller, other))
    }
}

/// Gathers all addresses in the first `locations`. The declared ones keep their order.
pub(super) fn declare(items: &mut [Item], further: &[Further]) {
    let mut lists = items.iter_mut().filter_map(|item| match &mut item.kind {
        ItemKind::Locations(names) => Some(names),
        _ => None,
    });
    let Some(all) = lists.next().filter(|_| !further.is_empty()) else { return };
    lists.for_each(|later| all.append(later));
    for (index, name) in further {
        all.insert(all.len().min(*index), Ident { text: (**name).into(), span: Span::default() });
    }
}
