//! Obligations in words, and their places.

use crate::support::diagnostic::Span;
use crate::trusted::induction::{Conjunct, Demand, Obligations, Occasion};
use crate::trusted::linear::Control;
use crate::trusted::source::Sources;
use crate::trusted::theory::Theory;
use crate::trusted::theory::code::TermCode;

const LONGEST_QUOTE: usize = 40;

pub struct Wording<'a> {
    pub theory: &'a Theory,
    pub sources: &'a Sources,
    pub obligations: &'a Obligations,
}

impl Wording<'_> {
    /// What the obligation with this index says, on one line.
    pub fn obligation(&self, index: usize) -> String {
        let obligation = &self.obligations.list()[index];
        let occasion = &self.obligations.occasions()[obligation.occasion];
        let subject = self.occasion(occasion);
        match (obligation.demand, occasion) {
            (Demand::Soundness, Occasion::Citation(_)) => format!("{subject} is about this term and these topologies"),
            (Demand::Soundness, Occasion::Start) => format!("{subject} has no error, and no two nodes at one address"),
            (Demand::Soundness, _) => format!("{subject} reaches no error"),
            (Demand::Conjunct(own), Occasion::Start) => format!("{subject} meets {}", self.conjunct(own)),
            (Demand::Conjunct(own), _) => format!("{subject} keeps {}", self.conjunct(own)),
        }
    }

    pub fn occasion(&self, occasion: &Occasion) -> String {
        let (code, definitions) = (&self.theory.program.code, &self.theory.program.declarations.definitions);
        let (place, calls, prefix) = match occasion {
            Occasion::Start => return "the start".to_owned(),
            Occasion::Move => return "a move".to_owned(),
            Occasion::Citation(cited) => return format!("`{}`", self.theory.lemmas[*cited].name),
            Occasion::Path { place, calls, prefix, .. } => (place, calls, prefix),
        };
        let first = match *place {
            Control::Process(definition) => Some(&*definitions[definition].1.name),
            Control::Inside(term) => Some(&*code.owner(term).name),
            Control::Stopped => None,
        };
        let handlers: Vec<&str> =
            first.into_iter().chain(calls.iter().map(|&call| &*definitions[call].1.name)).collect();
        let step = prefix.map_or("the way to `0`".to_owned(), |prefix| self.quote(self.action(prefix)));
        let line = self.place(occasion).map_or(String::new(), |span| format!(" (line {})", self.line(span)));
        format!("{step} in {}{line}", handlers.join(" > "))
    }

    pub fn conjunct(&self, index: usize) -> String {
        let all = self.obligations.conjuncts();
        let Conjunct { code, prop } = &all[index];
        let text = self.quote(self.theory.program.code.data.span(*code));
        match prop {
            Some(name) if all.iter().filter(|other| other.prop == *prop).count() == 1 => format!("`{name}`"),
            Some(name) => format!("{text} of `{name}`"),
            None => text,
        }
    }

    /// Where the step is written.
    pub fn place(&self, occasion: &Occasion) -> Option<Span> {
        let Occasion::Path { branches, prefix, .. } = occasion else { return None };
        let last_branch = branches.last().map(|&(term, _)| self.theory.program.span(term));
        prefix.map(|prefix| self.action(prefix)).or(last_branch)
    }

    /// A prefix without what follows it.
    fn action(&self, prefix: TermCode) -> Span {
        let (program, whole) = (&self.theory.program, self.theory.program.span(prefix));
        let end =
            program.code.entry(prefix).template.operands().first().map_or(whole.end, |&rest| program.span(rest).start);
        let text = self.sources.text(Span { end: end.clamp(whole.start, whole.end), ..whole });
        let text = text.trim_end_matches(|last: char| last.is_whitespace() || "(.·".contains(last));
        Span { end: whole.start + text.len() as u32, ..whole }
    }

    fn line(&self, span: Span) -> usize {
        self.sources.file(span.file).position(span.start).0
    }

    fn quote(&self, span: Span) -> String {
        let words: Vec<&str> = self.sources.text(span).split_whitespace().collect();
        let text = words.join(" ");
        match text.char_indices().nth(LONGEST_QUOTE) {
            Some((end, _)) => format!("`{} ...`", text[..end].trim_end()),
            None => format!("`{text}`"),
        }
    }
}
