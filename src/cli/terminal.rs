//! The user's terminal: its width, its colours, messages and the progress line.

use super::reader::Reader;
use crate::report::Look;
use crate::report::diagnostics::Renderer;
use crate::support::diagnostic::Diagnostic;
use crate::support::progress::Progress;
use crate::support::wording::grouped;
use crate::trusted::source::Sources;
use clap::{ColorChoice, ValueEnum};
use indicatif::{HumanDuration, ProgressBar};
use std::cell::{Cell, RefCell};
use std::io::{IsTerminal, Write};
use std::time::{Duration, Instant};

const QUIET_START: Duration = Duration::from_secs(1);
const REPORTS_PER_UPDATE: u32 = 512;
const NARROWEST: usize = 40;

pub struct Terminal {
    /// Of the results.
    pub look: Look,
    pub reader: Reader,
    colors_messages: bool,
    shows_progress: bool,
    reports: Cell<u32>,
    /// When the job began, and the present phase with its start.
    started: Cell<Option<(Instant, &'static str, Instant)>>,
    has_failure: Cell<bool>,
    bar: RefCell<Option<ProgressBar>>,
}

/// clap prints usage before the arguments are parsed, so `--color` is looked for by hand.
pub fn color_of_usage() -> ColorChoice {
    let words: Vec<String> = std::env::args_os().map(|word| word.to_string_lossy().into_owned()).collect();
    let value = |(index, word): (usize, &String)| match word.strip_prefix("--color")? {
        "" => words.get(index + 1).cloned(),
        joined => joined.strip_prefix('=').map(str::to_owned),
    };
    words
        .iter()
        .enumerate()
        .find_map(value)
        .and_then(|value| ColorChoice::from_str(&value, false).ok())
        .unwrap_or_default()
}

impl Terminal {
    pub fn new(choice: ColorChoice, writes_file: bool, reader: Reader) -> Terminal {
        let is_plain = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || std::env::var_os("TERM").is_some_and(|name| name == "dumb");
        let colors = |is_terminal: bool| {
            choice == ColorChoice::Always || choice == ColorChoice::Auto && is_terminal && !is_plain
        };
        let shows_results = std::io::stdout().is_terminal() && !writes_file;
        let measured =
            || terminal_size::terminal_size().filter(|_| shows_results).map(|(width, _)| usize::from(width.0));
        let width = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok()).or_else(measured);
        Terminal {
            look: Look { width: width.unwrap_or(Look::default().width).max(NARROWEST), color: colors(shows_results) },
            reader,
            colors_messages: colors(std::io::stderr().is_terminal()),
            shows_progress: std::io::stderr().is_terminal(),
            reports: Cell::new(0),
            started: Cell::new(None),
            has_failure: Cell::new(false),
            bar: RefCell::new(None),
        }
    }

    pub fn renderer(&self) -> Renderer {
        Renderer::new(self.colors_messages)
    }

    /// If standard error is closed, there is nobody to tell. Work that the reader's leaving cut short needs no word.
    pub fn say(&self, text: &str) {
        self.finish();
        if !self.reader.has_left() {
            _ = std::io::stderr().write_all(text.as_bytes());
        }
    }

    pub fn show(&self, sources: &Sources, diagnostics: &[Diagnostic]) {
        let mut renderer = self.renderer();
        diagnostics.iter().for_each(|diagnostic| self.say(&renderer.render(sources, diagnostic)));
    }

    /// For a diagnostic without a place.
    pub fn complain(&self, diagnostic: &Diagnostic) {
        self.show(&Sources::default(), std::slice::from_ref(diagnostic));
    }

    /// Updates the progress line now and then. `describe` is given the seconds that the phase has lasted.
    fn update(&self, phase: &'static str, describe: impl FnOnce(f64) -> String) {
        let is_new_phase = self.started.get().is_none_or(|(_, current, _)| current != phase);
        let is_due = self.reports.replace(self.reports.get().wrapping_add(1)).is_multiple_of(REPORTS_PER_UPDATE);
        if is_due {
            self.reader.look();
        }
        if !self.shows_progress || !is_due && !is_new_phase {
            return;
        }
        let now = Instant::now();
        let (job_start, _, phase_start) = self.started.get().unwrap_or((now, phase, now));
        let phase_start = if is_new_phase { now } else { phase_start };
        self.started.set(Some((job_start, phase, phase_start)));
        if now - job_start < QUIET_START {
            return;
        }
        let mut bar = self.bar.borrow_mut();
        let bar = bar.get_or_insert_with(|| {
            let bar = ProgressBar::new_spinner();
            bar.enable_steady_tick(Duration::from_millis(100));
            bar
        });
        let news = if self.has_failure.get() { "failure found (--first stops here); " } else { "" };
        bar.set_message(format!("{news}{phase}: {}", describe((now - phase_start).as_secs_f64())));
    }
}

impl Progress for Terminal {
    fn report(&self, phase: &'static str, states: usize, transitions: usize) {
        self.update(phase, |seconds| {
            let rate = if seconds > 0.0 {
                format!(", {} transitions/s", grouped((transitions as f64 / seconds) as u64))
            } else {
                String::new()
            };
            format!("{} states, {} transitions{rate}", grouped(states), grouped(transitions))
        });
    }

    fn report_parts(&self, noun: &'static str, done: usize, all: usize) {
        // These are far apart, so each is shown.
        self.reports.set(0);
        self.update("checking", |seconds| {
            let left = Duration::from_secs_f64(seconds * (all - done) as f64 / done as f64);
            format!("{} of {} {noun}, about {} left", grouped(done), grouped(all), HumanDuration(left))
        });
    }

    fn report_rewriting(&self, terms: usize) {
        self.update("rewriting", |_| format!("{} terms", grouped(terms)));
    }

    fn report_hunt(&self, runs: u64, moves: u64) {
        self.reports.set(0);
        self.update("hunting", |_| format!("{} runs, {} moves", grouped(runs), grouped(moves)));
    }

    fn report_failure(&self) {
        if !self.has_failure.replace(true) {
            self.reports.set(0);
        }
    }

    fn finish(&self) {
        self.has_failure.set(false);
        self.started.set(None);
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
    }
}
