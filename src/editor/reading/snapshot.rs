//! The text of a script at one moment, in a form that other threads can share.

use super::step::cited;
use super::tokens::is_needed_by_all;
use crate::script::inspection::Inspection;
use crate::support::diagnostic::{Diagnostic, Span};
use crate::trusted::syntax::ast::ItemKind;
use crate::trusted::term::linear::components;
use crate::trusted::theory::{Input, identity};
use rustc_hash::FxHashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A hash of text. What has the same one after an edit is taken to be unchanged.
pub type Fingerprint = u64;

/// The identity and the text of each file of a script, by the number that spans give it. The first imports the rest.
#[derive(Clone)]
pub struct Files(Vec<(PathBuf, Arc<str>)>);

pub struct Snapshot {
    pub files: Files,
    /// Sorted by place.
    pub items: Vec<ItemPlace>,
    pub lemmas: Vec<LemmaPlace>,
    /// Its inspection gave up on a constant, so it may have errors that only loading it shows.
    pub is_partial: bool,
    places: FxHashMap<Fingerprint, Span>,
}

pub struct ItemPlace {
    pub span: Span,
    pub is_broken: bool,
    fingerprint: Fingerprint,
}

#[derive(Clone)]
pub struct LemmaPlace {
    pub name: String,
    pub name_span: Span,
    pub span: Span,
    /// Of all that its verdict depends on: its text, the lemmas that it cites, and every declaration.
    pub fingerprint: Fingerprint,
}

/// A diagnostic whose places count from the starts of their items, so that it outlives edits to other items.
pub struct Anchored {
    diagnostic: Diagnostic,
    items: Vec<Fingerprint>,
}

fn fingerprint(value: impl Hash) -> Fingerprint {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

impl Files {
    pub fn iter(&self) -> impl Iterator<Item = &(PathBuf, Arc<str>)> {
        self.0.iter()
    }

    pub fn root(&self) -> &Path {
        self.path(0)
    }

    pub fn path(&self, file: u32) -> &Path {
        &self.0[file as usize].0
    }

    pub fn text(&self, file: u32) -> &str {
        &self.0[file as usize].1
    }

    pub fn number_of(&self, path: &Path) -> Option<u32> {
        self.0.iter().position(|(own, _)| own == path).map(|file| file as u32)
    }

    pub fn input(&self) -> Input {
        Input::Unsaved(self.root().to_owned(), self.0.iter().cloned().collect())
    }

    pub fn replaced(&self, span: Span, replacement: &str) -> Files {
        let mut text = self.text(span.file).to_owned();
        text.replace_range(span.range(), replacement);
        let mut files = self.clone();
        files.0[span.file as usize].1 = text.into();
        files
    }
}

impl Snapshot {
    pub fn of(inspection: &Inspection) -> Snapshot {
        let files = inspection.sources.files().map(|source| (identity(Path::new(&source.name)), (*source.text).into()));
        let mut items = Vec::new();
        let mut declarations = Vec::new();
        for item in &inspection.items {
            let text = inspection.sources.text(item.span);
            let own = fingerprint(text);
            let is_broken = matches!(item.kind, ItemKind::Broken(_));
            let bears_on_claims =
                if is_broken { is_needed_by_all(text) } else { !matches!(item.kind, ItemKind::Lemma(_)) };
            if bears_on_claims {
                declarations.push(own);
            }
            items.push(ItemPlace { span: item.span, is_broken, fingerprint: own });
        }
        items.sort_by_key(|item| item.span);
        Snapshot {
            files: Files(files.collect()),
            is_partial: inspection.is_partial,
            lemmas: lemmas(inspection, fingerprint(declarations)),
            places: items.iter().map(|item| (item.fingerprint, item.span)).collect(),
            items,
        }
    }

    pub fn item_around(&self, span: Span) -> Option<&ItemPlace> {
        let later = self.items.partition_point(|item| (item.span.file, item.span.start) <= (span.file, span.start));
        self.items[..later].last().filter(|item| item.span.holds(span))
    }

    pub fn lemma_around(&self, span: Span) -> Option<&LemmaPlace> {
        self.lemmas.iter().find(|lemma| lemma.span.holds(span))
    }

    pub fn anchor(&self, mut diagnostic: Diagnostic) -> Anchored {
        let mut items = Vec::new();
        diagnostic.places.retain_mut(|(span, _)| {
            let Some(item) = self.item_around(*span) else { return false };
            *span = Span { file: 0, start: span.start - item.span.start, end: span.end - item.span.start };
            items.push(item.fingerprint);
            true
        });
        Anchored { diagnostic, items }
    }

    /// `None` if one of its items has changed.
    pub fn locate(&self, anchored: &Anchored) -> Option<Diagnostic> {
        let mut diagnostic = anchored.diagnostic.clone();
        for ((span, _), item) in diagnostic.places.iter_mut().zip(&anchored.items) {
            let item = self.places.get(item)?;
            *span = Span { file: item.file, start: item.start + span.start, end: item.start + span.end };
        }
        Some(diagnostic)
    }
}

fn lemmas(inspection: &Inspection, declarations: Fingerprint) -> Vec<LemmaPlace> {
    let mut written = Vec::new();
    let mut places: FxHashMap<&str, u32> = FxHashMap::default();
    for item in &inspection.items {
        let ItemKind::Lemma(lemma) = &item.kind else { continue };
        places.entry(&lemma.name.text).or_insert(written.len() as u32);
        written.push((lemma, item.span));
    }
    let cited_by = |own: u32| cited(&written[own as usize].0.proof).filter_map(|name| places.get(&*name.text).copied());
    let text = |own: u32| inspection.sources.text(written[own as usize].1);
    // Each set comes after those that it cites, and its members depend on each other.
    let mut fingerprints: Vec<Option<Fingerprint>> = vec![None; written.len()];
    for members in components(written.len(), cited_by) {
        let with_cited = |&own: &u32| {
            let cited = cited_by(own).map(|other| (other < own, fingerprints[other as usize]));
            (text(own), cited.collect::<Vec<_>>())
        };
        let shared = fingerprint((declarations, members.iter().map(with_cited).collect::<Vec<_>>()));
        members.into_iter().for_each(|own| fingerprints[own as usize] = Some(fingerprint((shared, text(own)))));
    }
    let lemmas = written.into_iter().zip(fingerprints.into_iter().flatten());
    let lemmas = lemmas.map(|((lemma, span), fingerprint)| LemmaPlace {
        name: lemma.name.text.to_string(),
        name_span: lemma.name.span,
        span,
        fingerprint,
    });
    lemmas.collect()
}
