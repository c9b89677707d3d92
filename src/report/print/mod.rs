//! Ground terms as text that parses back to the same term, or as LaTeX.

mod labels;
pub mod latex_text;
mod operators;

use crate::trusted::syntax::lexer::Lexer;
use crate::trusted::term::{Signature, System, Term, Terms};
use rustc_hash::FxHashMap;
use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

/// A term is a shared graph, so its text can be exponentially longer.
const LONGEST_TEXT: usize = 64 << 20;
const LONGEST_BRIEF_TEXT: usize = 2000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    Script,
    Latex,
}

#[derive(Clone)]
pub struct Printer<'a> {
    terms: &'a Terms,
    notation: Notation,
    longest: usize,
    /// Linear specifications, each with the start of its names.
    systems: Vec<(System, String)>,
    state_stem: OnceCell<String>,
    bound_stem: OnceCell<String>,
    /// Names for terms, which stand for them inside larger terms.
    abbreviations: Rc<FxHashMap<Term, String>>,
    /// The name that the variable of a `rec` should have.
    binders: Option<&'a FxHashMap<Term, String>>,
    /// With `binders`: the variables of the `rec`s around the place being written.
    scope: RefCell<Vec<String>>,
}

impl<'a> Printer<'a> {
    pub fn new(terms: &'a Terms) -> Printer<'a> {
        Printer::with_notation(terms, Notation::Script)
    }

    pub fn with_notation(terms: &'a Terms, notation: Notation) -> Printer<'a> {
        Printer {
            terms,
            notation,
            longest: LONGEST_TEXT,
            systems: Vec::new(),
            state_stem: OnceCell::new(),
            bound_stem: OnceCell::new(),
            abbreviations: Rc::default(),
            binders: None,
            scope: RefCell::default(),
        }
    }

    /// A printer for messages, which cuts long terms short.
    pub fn brief(terms: &'a Terms) -> Printer<'a> {
        Printer::new(terms).cutting_at(LONGEST_BRIEF_TEXT)
    }

    pub fn cutting_at(self, longest: usize) -> Printer<'a> {
        Printer { longest, ..self }
    }

    /// Gives each system a letter of its own. S is kept for a result, as in a normal form.
    pub fn naming(self, systems: &[System], starts_with_result: bool) -> Printer<'a> {
        let wish = |index: usize| match index.checked_sub(usize::from(starts_with_result)) {
            None => "S".to_owned(),
            Some(index) => format!("{}{}", ["U", "V", "W", "Y", "Z"][index % 5], "'".repeat(index / 5)),
        };
        let systems =
            systems.iter().enumerate().map(|(index, &system)| (system, self.free_stem(&wish(index), false))).collect();
        Printer { systems, ..self }
    }

    /// Uses these names for `rec` variables where they hide no other, and `_` for a variable without its `rec`.
    pub fn binding(self, binders: &'a FxHashMap<Term, String>) -> Printer<'a> {
        Printer { binders: Some(binders), ..self }
    }

    pub fn in_notation(self, notation: Notation) -> Printer<'a> {
        Printer { notation, ..self }
    }

    pub fn abbreviate(&mut self, term: Term, name: String) {
        Rc::make_mut(&mut self.abbreviations).insert(term, name);
    }

    pub fn without_abbreviations(self) -> Printer<'a> {
        Printer { abbreviations: Rc::default(), ..self }
    }

    /// The start of a term.
    pub fn excerpt(&self, term: Term, longest: usize) -> String {
        self.clone().cutting_at(longest).term(term)
    }

    pub fn terms(&self) -> &'a Terms {
        self.terms
    }

    /// Whichever of the two spellings this printer uses.
    pub fn pick<'s>(&self, script: &'s str, latex: &'s str) -> &'s str {
        match self.notation {
            Notation::Script => script,
            Notation::Latex => latex,
        }
    }

    fn signature(&self) -> &'a Signature {
        &self.terms.signature
    }

    pub fn identifier(&self, name: &str) -> String {
        match self.notation {
            Notation::Script => name.to_owned(),
            Notation::Latex => latex_text::identifier(name),
        }
    }

    /// The name of a state of a normal form, which no name of the script equals.
    pub fn state(&self, number: u32) -> String {
        let stem = self.state_stem.get_or_init(|| self.free_stem("S", false));
        self.identifier(&format!("{stem}{number}"))
    }

    fn generated(&self, number: u32) -> String {
        let (system, state) = self.terms.generated_state(number);
        match self.systems.iter().find(|(named, _)| *named == system) {
            Some((_, stem)) => self.identifier(&format!("{stem}{state}")),
            None => self.state(number),
        }
    }

    fn bound(&self, level: u32) -> String {
        let stem = self.bound_stem.get_or_init(|| self.free_stem("X", true));
        if level == 0 { stem.clone() } else { format!("{stem}{level}") }
    }

    fn variable(&self, index: u32, depth: u32) -> String {
        if self.binders.is_none() {
            return self.identifier(&self.bound(depth - 1 - index));
        }
        let scope = self.scope.borrow();
        let name = scope.iter().rev().nth(index as usize);
        name.map_or_else(|| self.pick("_", "\\_").to_owned(), |name| self.identifier(name))
    }

    /// The name for the variable of `recursion`.
    fn binder(&self, recursion: Term, binders: &FxHashMap<Term, String>) -> String {
        let scope = self.scope.borrow();
        let visible = &scope[scope.len().saturating_sub(self.terms.openness(recursion) as usize)..];
        let signature = self.signature();
        let is_free = |name: &String| {
            !visible.contains(name) && !signature.taken.contains(&**name) && !signature.variables.contains(&**name)
        };
        let mut name = binders.get(&recursion).cloned().unwrap_or_else(|| self.bound(scope.len() as u32));
        while !is_free(&name) {
            name.push('\'');
        }
        name
    }

    /// A start of names that, followed by digits, gives no name in use.
    fn free_stem(&self, wish: &str, also_bare: bool) -> String {
        let mut stem = wish.to_owned();
        let clashes = |stem: &str, name: &str| {
            let Some(rest) = name.strip_prefix(stem) else { return false };
            if rest.is_empty() { also_bare } else { rest.bytes().all(|byte| byte.is_ascii_digit()) }
        };
        while self.signature().taken.iter().any(|name| clashes(&stem, name)) {
            stem.push(if also_bare { '\'' } else { '_' });
        }
        stem
    }
}

/// A piece of a script, without its comments and line breaks.
pub fn on_one_line(text: &str) -> String {
    let (mut line, mut end) = (String::new(), 0);
    for (start, _, next_end) in Lexer::new(text, &mut Default::default()) {
        line.push_str(if start > end && !line.is_empty() { " " } else { "" });
        line.push_str(&text[start..next_end]);
        end = next_end;
    }
    line
}
