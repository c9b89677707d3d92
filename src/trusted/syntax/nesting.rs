//! Refusing input that is nested too deep, before the parser spends memory on it.

use super::lexer::{Spanned, Token};
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits::NESTING;
use crate::support::wording::grouped;

/// Sorts are dropped recursively, so they get a far lower limit than terms.
const SORT_NESTING: u32 = 32;

pub fn term_too_deep(span: Span) -> Diagnostic {
    let error = Diagnostic::error(format!("this term is nested more than {} deep", grouped(NESTING)));
    error.at(span, "the limit is passed here").help("give a part of it a name")
}

pub fn check_tokens(file: u32, tokens: &[Spanned]) -> Option<Diagnostic> {
    let starts_with =
        |keywords: &[&str]| matches!(tokens.first(), Some((_, Token::Fixed(word), _)) if keywords.contains(word));
    let is_declaration = starts_with(&["sort", "messages", "actions"]);
    // The depth at which the parameters in hand began.
    let mut in_sorts = (is_declaration || starts_with(&["proc", "net", "spec"])).then_some(0);
    // `floor` is the depth of the summands in hand, which prefixes add to.
    let (mut floor, mut depth, mut outer): (u32, u32, Vec<(u32, u32)>) = (0, 0, Vec::new());
    for (start, token, end) in tokens {
        let Token::Fixed(symbol) = *token else { continue };
        match symbol {
            "(" | "{" | "[[" => {
                outer.push((floor, depth));
                (floor, depth) = (depth + 1, depth + 1);
            }
            ")" | "}" | "]]" => (floor, depth) = outer.pop().unwrap_or((0, 0)),
            "rec" => floor = depth + 1,
            "sum" => in_sorts = Some(depth),
            "." => (depth, in_sorts) = (depth + 1, None),
            "|>" | "not" | "-" if in_sorts.is_none() => depth += 1,
            "=" if !is_declaration => (floor, depth, in_sorts) = (0, 0, None),
            "+" | "," if in_sorts.is_none() => depth = floor,
            _ => {}
        }
        let span = Span::new(file, *start, *end);
        if in_sorts.is_some_and(|base| depth > base + SORT_NESTING) {
            return Some(Diagnostic::error("this sort is nested too deep").at(span, "the limit is passed here"));
        } else if depth > NESTING {
            return Some(term_too_deep(span));
        }
    }
    None
}
