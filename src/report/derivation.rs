//! A derivation as the reader sees it: a chain of `=`, with numbered notes for the rules that have premises.

use super::Page;
use crate::report::print::{Notation, Printer};
use crate::support::wording::counted;
use crate::trusted::rules::RuleSet;
use crate::trusted::term::data::sorted;
use crate::trusted::term::{Op, System, Term, Terms};
use std::rc::Rc;

/// In a grouped derivation, a longer term is cut short.
const LONGEST_GROUPED_TERM: usize = 20_000;

/// What justifies one line.
#[derive(Clone, Default, PartialEq)]
pub struct Reason {
    pub rules: RuleSet,
    pub lemmas: Rc<[Rc<str>]>,
    /// Numbers of notes, from 1.
    pub notes: Rc<[usize]>,
}

#[derive(Clone)]
pub struct Chain {
    pub start: Term,
    pub lines: Vec<(Reason, Term)>,
    /// Its sign is `=`, not `~`.
    pub rooted: bool,
}

/// What a rule was applied to. Of a long list, only the start is kept.
pub enum Note {
    Fold(Chain),
    /// For each name, a chain from its solution to the right side of its equation.
    Rsp {
        solutions: Vec<(Term, Chain)>,
        omitted: usize,
    },
    Cluster {
        members: Vec<Term>,
        omitted: usize,
    },
}

/// A linear specification that the derivation uses.
pub struct Listing {
    pub system: System,
    pub equations: Vec<(Term, Term)>,
    pub omitted: usize,
}

pub struct Derivation {
    pub chain: Chain,
    pub notes: Vec<Note>,
    pub listings: Vec<Listing>,
    /// Each line checks as a step of a `proof`.
    pub is_script: bool,
}

/// What follows the main chain, in a form that both text and LaTeX can lay out.
pub enum Part<'a> {
    /// With its number, if it starts a note.
    Heading(Option<usize>, String),
    Equation(Term, Term),
    /// With the name that its first term solves, if any.
    Chain(Option<Term>, &'a Chain),
    Omission(String),
}

impl Reason {
    pub fn of(rules: RuleSet) -> Reason {
        Reason { rules, ..Reason::default() }
    }

    pub fn and(&self, other: &Reason) -> Reason {
        Reason {
            rules: self.rules.union(other.rules),
            lemmas: sorted(self.lemmas.iter().chain(other.lemmas.iter()).cloned()),
            notes: sorted(self.notes.iter().chain(other.notes.iter()).copied()),
        }
    }

    /// Only names were unfolded.
    pub fn is_free(&self) -> bool {
        self.rules.is_empty() && self.lemmas.is_empty()
    }

    pub fn names(&self) -> Vec<&str> {
        self.rules.names().into_iter().chain(self.lemmas.iter().map(|name| &**name)).collect()
    }

    pub fn references(&self) -> String {
        self.notes.iter().map(|note| format!("({note})")).collect::<Vec<String>>().join(", ")
    }
}

impl Derivation {
    /// A script must be printed whole, to check.
    pub fn printer<'a>(&self, terms: &'a Terms, notation: Notation) -> Printer<'a> {
        let systems: Vec<System> = self.listings.iter().map(|listing| listing.system).collect();
        let ends_in_name = self.chain.lines.last().is_some_and(|&(_, last)| matches!(terms.op(last), Op::Generated(_)));
        let printer = Printer::with_notation(terms, notation).naming(&systems, ends_in_name);
        if self.is_script { printer } else { printer.cutting_at(LONGEST_GROUPED_TERM) }
    }

    pub fn appendix(&self, terms: &Terms) -> Vec<Part<'_>> {
        let printer = self.printer(terms, Notation::Script);
        let omission = |omitted: usize| {
            (omitted > 0).then(|| Part::Omission(format!("... and {}", counted(omitted, "more name"))))
        };
        let mut parts = Vec::new();
        for listing in &self.listings {
            parts.push(Part::Heading(None, if parts.is_empty() { "where" } else { "and" }.to_owned()));
            parts.extend(listing.equations.iter().map(|&(name, body)| Part::Equation(name, body)));
            parts.extend(omission(listing.omitted));
        }
        for (number, note) in (1..).zip(&self.notes) {
            let heading = |text: &str| Part::Heading(Some(number), text.to_owned());
            match note {
                Note::Fold(premise) => parts.extend([heading("Fold applies, since"), Part::Chain(None, premise)]),
                Note::Rsp { solutions, omitted } => {
                    parts.push(heading("RSP applies: with these terms for the names, each equation holds."));
                    parts.extend(solutions.iter().map(|(name, chain)| Part::Chain(Some(*name), chain)));
                    parts.extend(omission(*omitted));
                }
                Note::Cluster { members, omitted } => {
                    let names: Vec<String> = members.iter().map(|&member| printer.term(member)).collect();
                    parts.push(heading(&format!(
                        "Cluster applies: tau summands form a cycle through {}.",
                        names.join(", ")
                    )));
                    parts.extend(omission(*omitted));
                }
            }
        }
        parts
    }

    pub fn write(&self, page: &mut Page, indent: usize, terms: &Terms) {
        let printer = self.printer(terms, Notation::Script);
        if self.is_script {
            page.line(indent, "proof");
        }
        let inner = indent + 2 * usize::from(self.is_script);
        page.term(inner, "  ", &printer.term(self.chain.start));
        if self.chain.lines.is_empty() {
            page.term(inner, "= ", &printer.term(self.chain.start));
            page.append(inner + 6, "by Ch1, Ch2, Ch3, Ch4");
        }
        write_lines(page, inner, &printer, &self.chain);
        if self.is_script {
            page.line(indent, "qed");
            page.comment(indent, |page| self.write_appendix(page, 0, &printer));
        } else {
            self.write_appendix(page, indent, &printer);
        }
    }

    fn write_appendix(&self, page: &mut Page, indent: usize, printer: &Printer<'_>) {
        for part in self.appendix(printer.terms()) {
            match part {
                Part::Heading(number, text) => {
                    page.prose(indent, &number.map_or(String::new(), |number| format!("({number}) ")), &text)
                }
                Part::Equation(name, body) => {
                    page.term(indent + 4, &format!("{} = ", printer.term(name)), &printer.term(body))
                }
                Part::Chain(name, chain) => {
                    let marker = name.map_or("  ".to_owned(), |name| format!("{}: ", printer.term(name)));
                    page.term(indent + 4, &marker, &printer.term(chain.start));
                    write_lines(page, indent + 2 + marker.len(), printer, chain);
                }
                Part::Omission(text) => page.line(indent + 4, &text),
            }
        }
    }
}

fn write_lines(page: &mut Page, indent: usize, printer: &Printer<'_>, chain: &Chain) {
    for (reason, term) in &chain.lines {
        page.term(indent, if chain.rooted { "= " } else { "~ " }, &printer.term(*term));
        let by =
            if reason.is_free() { "// by definition".to_owned() } else { format!("by {}", reason.names().join(", ")) };
        page.append(indent + 6, &by);
        if !reason.notes.is_empty() {
            page.append(indent + 6, &format!("// see {}", reason.references()));
        }
    }
}
