//! Refusing input that is nested too deep, before the parser spends memory on it.

use super::lexer::{Spanned, Token};
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits::NESTING;
use crate::support::wording::grouped;

pub fn term_too_deep(span: Span) -> Diagnostic {
    let error = Diagnostic::error(format!("this term is nested more than {} deep", grouped(NESTING)));
    error.at(span, "the limit is passed here").help("give a part of it a name")
}

pub fn check_tokens(file: u32, tokens: &[Spanned]) -> Option<Diagnostic> {
    // `floor` is the depth of the summands in hand, which prefixes add to.
    let (mut floor, mut depth, mut outer): (u32, u32, Vec<(u32, u32)>) = (0, 0, Vec::new());
    for (start, token, end) in tokens {
        let Token::Fixed(symbol) = *token else { continue };
        match symbol {
            "(" | "{" | "[" | "[[" => {
                outer.push((floor, depth));
                (floor, depth) = (depth + 1, depth + 1);
            }
            ")" | "}" | "]" | "]]" => (floor, depth) = outer.pop().unwrap_or((0, 0)),
            "rec" | "let" | "forall" | "exists" | "implies" => floor = depth + 1,
            "." | ". " | "|>" | "not" | "-" => depth += 1,
            "=" if outer.is_empty() => (floor, depth) = (0, 0),
            "+" | "," | "and" | "or" | "in" => depth = floor,
            _ => {}
        }
        if depth > NESTING {
            return Some(term_too_deep(Span::new(file, *start, *end)));
        }
    }
    None
}
