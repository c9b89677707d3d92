//! The item that is being typed, which seldom parses. It is finished by a guess, so that the parser can tell which
//! variables are in scope, and the checker the type of what stands before a dot.

use super::analysis::Analysis;
use super::names::{Binding, Names, Role, Values};
use super::tokens::{open_brackets, spelling, tokens};
use crate::script::inspection::Inspection;
use crate::support::diagnostic::Span;
use crate::trusted::syntax::ast::{Item, ItemKind};
use crate::trusted::syntax::lexer::{Spanned, Token};
use crate::trusted::theory::{Input, Type};

/// A name that stands for what is still to be typed.
const HOLE: &str = "hole'";
/// What an item may lack once its brackets are closed.
const ENDINGS: [&str; 5] = [";", " = 0;", " qed", " = 0 qed", " . 0;"];
const LONGEST_FIELD_PATH: usize = 8;

pub struct Unfinished<'a> {
    script: &'a Analysis,
    file: u32,
    /// The text of the item before the word at the cursor, and after it.
    before: &'a str,
    after: &'a str,
    /// Those of `before`.
    pub tokens: Vec<Spanned>,
}

pub struct Variable {
    pub name: String,
    pub sort: Option<String>,
    /// What brings it into scope before a formula. It is empty for a network.
    binder: String,
}

impl<'a> Unfinished<'a> {
    /// `None` in a comment. Between items, there are no tokens.
    pub fn at(script: &'a Analysis, cursor: Span) -> Option<Unfinished<'a>> {
        let text = script.snapshot.files.text(cursor.file);
        let item = script.inspection.item_from(cursor).map_or(0..0, |item| item.span.range());
        let is_in_word = |character: char| character == '\'' || character == '_' || character.is_alphanumeric();
        let before = text[item.start..cursor.start as usize].trim_end_matches(is_in_word);
        let after = text.get(cursor.start as usize..item.end).unwrap_or("").trim_start_matches(is_in_word);
        let mut tokens = tokens(&format!("{before} {HOLE}"));
        if !matches!(tokens.pop(), Some((_, Token::Name(name), _)) if *name == *HOLE) {
            return None;
        }
        if matches!(tokens.last(), Some((_, Token::Fixed(";" | "qed"), _))) {
            tokens.clear();
        }
        Some(Unfinished { script, file: cursor.file, before, after, tokens })
    }

    /// Whether nodes can be read here.
    pub fn is_in_formula(&self) -> bool {
        let mut words = self.tokens.iter().map(|(_, token, _)| spelling(token));
        words.next() == Some(Some("prop")) || words.any(|word| matches!(word, Some("|=" | "!|=")))
    }

    /// Those in scope, the outermost first.
    pub fn variables(&self) -> Vec<Variable> {
        let closers = self.closers();
        let rests = [self.after.to_owned(), format!("{};", self.after)];
        // The cursor may be in the collection of a binder, which then lacks its dot and its body.
        let endings = ["", " . 0"].map(|body| ENDINGS.map(|ending| format!("{body}{closers}{ending}")));
        let rests = rests.into_iter().chain(endings.into_iter().flatten());
        let mut guesses = rests.map(|rest| Inspection::of(Input::Text(format!("{} {HOLE} {rest}", self.before))));
        let parses = |inspection: &Inspection| {
            !matches!(inspection.items.first(), None | Some(Item { kind: ItemKind::Broken(_), .. }))
        };
        let Some(inspection) = guesses.find(parses) else { return Vec::new() };
        let hole = Span::new(0, self.before.len() + 1, self.before.len() + 1 + HOLE.len());
        let text = |span: Span| inspection.sources.text(span).to_owned();
        let mut variables = Vec::new();
        for symbol in Names::of(&inspection).symbols {
            if let Role::Variable(binding) = symbol.role
                && binding.scope.holds(hole)
                && !symbol.declaration.holds(hole)
            {
                let name = symbol.name.to_string();
                let over = |sort: String| (format!("forall {name}: {sort} . "), Some(sort));
                let (binder, sort) = match binding.values {
                    Values::Networks => (String::new(), None),
                    Values::Addresses => over("Loc".to_owned()),
                    Values::Sort(sort) | Values::Let { sort: Some(sort), .. } => over(text(sort)),
                    Values::Collection(all) => (format!("forall {name} in ({}) . ", text(all)), None),
                    Values::Let { sort: None, value } => (format!("let {name} = ({}) in ", text(value)), None),
                };
                variables.push(Variable { name, sort, binder });
            }
        }
        variables
    }

    /// What closes the brackets and the `let`s that are open at the cursor.
    fn closers(&self) -> String {
        let mut pending: Vec<&str> = Vec::new();
        for (index, (_, token, _)) in self.tokens.iter().enumerate() {
            let word = |index: usize| self.tokens.get(index).and_then(|(_, token, _)| spelling(token));
            match spelling(token) {
                Some("(") => pending.push(")"),
                Some("{") => pending.push("}"),
                Some("[[") => pending.push("]]@?"),
                // Where a node is meant, the brackets of a list parse as well.
                Some("[") => pending.push("]"),
                Some("let") if matches!(word(index + 2), Some("=" | ":")) => pending.push(" in 0"),
                Some("in") if pending.last() == Some(&" in 0") => _ = pending.pop(),
                Some(")" | "}" | "]" | "]]") => _ = pending.pop(),
                _ => {}
            }
        }
        pending.into_iter().rev().collect()
    }

    /// The type of the operand that the first `count` tokens end in. The checker is given that operand alone, in
    /// its scope, since it would not reach it in a call that still lacks arguments.
    pub fn type_before(&self, count: usize) -> Option<Type> {
        let operands = self.operands(&self.tokens[..count]);
        if operands.is_empty() {
            return None;
        }
        let mut probe = format!("prop {HOLE} = ");
        probe.extend(self.variables().into_iter().map(|variable| variable.binder));
        for operand in operands.iter().rev() {
            probe += &format!("let {HOLE} = {operand} in ");
        }
        probe += "true; ";
        let files = self.script.snapshot.files.replaced(Span::new(self.file, 0, 0), &probe);
        let inspection = Inspection::of(files.input());
        let symbols = Names::of(&inspection).symbols;
        let mut holes = symbols.iter().filter(|symbol| *symbol.name == *HOLE);
        holes.find_map(|symbol| match symbol.role {
            Role::Variable(Binding { values: Values::Let { value, .. }, .. }) => inspection.types.get(&value).cloned(),
            _ => None,
        })
    }

    /// `c`, `b.c` and `a.b.c`, for tokens that end in the last. A dot may also end a binder, so each is a candidate.
    fn operands(&self, mut tokens: &[Spanned]) -> Vec<&'a str> {
        let end = tokens.last().map_or(0, |token| token.2);
        let mut operands = Vec::new();
        while operands.len() < LONGEST_FIELD_PATH {
            let first = match tokens {
                [.., (_, Token::Name(_), _)] => tokens.len() - 1,
                [inside @ .., (_, Token::Fixed(")"), _)] => match open_brackets(inside).pop() {
                    Some(bracket) if bracket > 0 && is_callee(&tokens[bracket - 1].1) => bracket - 1,
                    Some(bracket) => bracket,
                    None => break,
                },
                _ => break,
            };
            operands.push(&self.before[tokens[first].0..end]);
            let [earlier @ .., (_, Token::Fixed("."), _)] = &tokens[..first] else { break };
            tokens = earlier;
        }
        operands
    }
}

fn is_callee(token: &Token) -> bool {
    matches!(token, Token::Name(name) if !["in", "implies"].contains(&&**name))
}
