//! The outcomes that are known, and the checks that are under way.

use super::Options;
use super::check::{Finding, Outcome, Standing, check};
use super::worker::{Cancellation, Ticket, Worker};
use crate::editor::reading::analysis::Analysis;
use crate::editor::reading::snapshot::{Anchored, Fingerprint, LemmaPlace};
use crate::editor::reading::workspace::Workspace;
use crate::script::Aim;
use rustc_hash::{FxHashMap, FxHashSet};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

/// A finding on its way to the main thread.
pub struct News {
    script: PathBuf,
    finding: Finding,
    cancellation: Cancellation,
}

pub struct Verdicts {
    outcomes: FxHashMap<Fingerprint, Outcome>,
    /// By script.
    warnings: FxHashMap<PathBuf, Vec<Anchored>>,
    time_for_lemma: Duration,
    send: Arc<dyn Fn(News) + Send + Sync>,
    background: Worker,
    background_checks: Vec<Ticket>,
    /// A full check may take minutes, and must not hold up the others.
    requested: Worker,
    full_checks: FxHashMap<Fingerprint, Ticket>,
}

impl Verdicts {
    pub fn new(options: Options, send: impl Fn(News) + Send + Sync + 'static) -> Verdicts {
        // Work that nobody asked for leaves the other cores alone.
        let mut modest = options.settings;
        modest.budget.threads.get_or_insert(1);
        modest.aim = Aim::FirstFailure;
        Verdicts {
            outcomes: FxHashMap::default(),
            warnings: FxHashMap::default(),
            time_for_lemma: options.time_for_lemma,
            send: Arc::new(send),
            background: Worker::new(modest),
            background_checks: Vec::new(),
            requested: Worker::new(options.settings),
            full_checks: FxHashMap::default(),
        }
    }

    pub fn of(&self, lemma: &LemmaPlace) -> Option<&Outcome> {
        self.outcomes.get(&lemma.fingerprint)
    }

    pub fn is_checking_in_full(&self, lemma: &LemmaPlace) -> bool {
        self.full_checks.contains_key(&lemma.fingerprint)
    }

    pub fn warnings(&self, script: &Analysis) -> &[Anchored] {
        self.warnings.get(script.snapshot.files.root()).map_or(&[], Vec::as_slice)
    }

    pub fn cancel_background(&mut self) {
        self.background_checks.clear();
    }

    /// Forgets and cancels what the edits have outdated, and starts on the lemmas that have no outcome.
    pub fn restart(&mut self, workspace: &Workspace) {
        let lemmas = workspace.scripts().flat_map(|script| &script.snapshot.lemmas);
        let current: FxHashSet<Fingerprint> = lemmas.map(|lemma| lemma.fingerprint).collect();
        // What made a lemma be skipped may lie outside its fingerprint.
        self.outcomes.retain(|lemma, outcome| current.contains(lemma) && outcome.standing != Standing::Skipped);
        self.full_checks.retain(|lemma, _| current.contains(lemma));
        self.warnings.retain(|root, _| workspace.is_open(root));
        self.cancel_background();
        for script in workspace.scripts() {
            let is_wanted =
                |lemma: &&LemmaPlace| self.of(lemma).is_none() && workspace.shows_verdicts(script, lemma.span.file);
            let wanted = script.snapshot.lemmas.iter().filter(is_wanted).cloned().collect();
            let ticket = self.start(&self.background, script, wanted, Some(self.time_for_lemma));
            self.background_checks.push(ticket);
        }
    }

    pub fn check_in_full(&mut self, script: &Analysis, lemma: &LemmaPlace) {
        if !self.is_checking_in_full(lemma) {
            let ticket = self.start(&self.requested, script, vec![lemma.clone()], None);
            self.full_checks.insert(lemma.fingerprint, ticket);
        }
    }

    pub fn stop_full_check(&mut self, lemma: &LemmaPlace) {
        self.full_checks.remove(&lemma.fingerprint);
    }

    pub fn learn(&mut self, news: News) {
        match news.finding {
            _ if news.cancellation.is_cancelled() => {}
            Finding::Warnings(warnings) => _ = self.warnings.insert(news.script, warnings),
            // A full check may have decided it already.
            Finding::Lemma(lemma, outcome) if outcome.is_cut_short => {
                self.outcomes.entry(lemma).or_insert(outcome);
            }
            Finding::Lemma(lemma, outcome) => {
                self.outcomes.insert(lemma, outcome);
                self.full_checks.remove(&lemma);
            }
        }
    }

    fn start(&self, worker: &Worker, script: &Analysis, wanted: Vec<LemmaPlace>, time: Option<Duration>) -> Ticket {
        let (snapshot, send) = (Arc::clone(&script.snapshot), Arc::clone(&self.send));
        worker.start(move |job| {
            let tell = |finding: Finding| {
                let script = snapshot.files.root().to_owned();
                send(News { script, finding, cancellation: job.cancellation.clone() });
            };
            check(&snapshot, &wanted, time, job, &tell);
        })
    }
}
