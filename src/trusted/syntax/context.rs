//! Words and brackets whose meaning depends on their neighbours.
//!
//! No such word is reserved. It is a keyword only beside another name or after an operand, where a name
//! could not stand.

use super::lexer::{Spanned, Token};

/// Keywords that start an item, or an expression that stands alone, when a name follows.
const STARTERS: [&str; 6] = ["const", "fun", "prop", "let", "par", "exists"];
/// Keywords that bind the name after them.
const BINDERS: [&str; 3] = ["let", "par", "exists"];
/// Keywords that follow an operand.
const INFIXES: [&str; 5] = ["in", "is", "for", "if", "implies"];

fn word_among(token: &Token, words: &[&'static str]) -> Option<&'static str> {
    let Token::Name(name) = token else { return None };
    words.iter().copied().find(|word| **word == **name)
}

pub fn is_item_word(token: &Token) -> bool {
    word_among(token, &STARTERS).is_some() && word_among(token, &BINDERS).is_none()
}

/// A name that cannot follow an operand.
pub fn is_plain_name(token: &Token) -> bool {
    matches!(token, Token::Name(_)) && word_among(token, &INFIXES).is_none()
}

/// What a script has declared so far as its syntax depends on it.
#[derive(Clone, Copy, Default)]
pub struct Declared {
    /// Then `acyclic(a, b.c)` is a call like any other.
    pub acyclic: bool,
}

pub fn resolve(mut tokens: Vec<Spanned>, declared: Declared) -> Vec<Spanned> {
    for index in 0..tokens.len() {
        let ahead = |offset: usize| tokens.get(index + offset).map(|token| &token.1);
        let precedes_name = matches!(ahead(1), Some(Token::Name(_)));
        let words: &[&str] = if index > 0 && ends_operand(&tokens[index - 1].1) {
            &INFIXES
        } else if precedes_name && matches!(ahead(2), Some(Token::Fixed(":" | "="))) && index > 0 {
            &BINDERS
        } else if precedes_name && index == 0 {
            &STARTERS
        } else if ahead(1).is_some_and(is_plain_name)
            && ahead(2).is_some_and(|next| word_among(next, &["in"]).is_some())
        {
            &BINDERS
        } else if !declared.acyclic && binds_two_names(&tokens[index + 1..]) {
            &["acyclic"]
        } else {
            continue;
        };
        if let Some(word) = word_among(&tokens[index].1, words) {
            tokens[index].1 = Token::Fixed(word);
        }
    }
    let mut tokens = join_node_brackets(tokens);
    mark_ends_of_binders(&mut tokens);
    tokens
}

/// `(x, y .`
fn binds_two_names(tokens: &[Spanned]) -> bool {
    use Token::{Fixed, Name};
    matches!(tokens, [(_, Fixed("("), _), (_, Name(_), _), (_, Fixed(","), _), (_, Name(_), _), (_, Fixed("."), _), ..])
}

/// What is being read between the keyword of a binder and its dot.
#[derive(Clone, Copy, PartialEq)]
enum Reading {
    Sort,
    Collection,
    Condition,
}

/// The collection or the condition of a binder ends at the first dot that has a space after it.
fn mark_ends_of_binders(tokens: &mut [Spanned]) {
    // The binders that have not reached their dot, each with the number of brackets around it.
    let (mut open, mut depth): (Vec<(usize, Reading)>, usize) = (Vec::new(), 0);
    for index in 0..tokens.len() {
        let Token::Fixed(symbol) = tokens[index].1 else { continue };
        let has_space = tokens.get(index + 1).is_none_or(|next| next.0 > tokens[index].2);
        let innermost = open.last_mut().filter(|(own, _)| *own == depth).map(|(_, reading)| reading);
        match (symbol, innermost) {
            ("(" | "{" | "[" | "[[", _) => depth += 1,
            (")" | "}" | "]" | "]]", _) => {
                depth = depth.saturating_sub(1);
                open.truncate(open.partition_point(|&(own, _)| own <= depth));
            }
            ("forall" | "exists" | "sum" | "par", _) => open.push((depth, Reading::Sort)),
            ("in", Some(reading @ Reading::Sort)) => *reading = Reading::Collection,
            (":", Some(reading @ Reading::Collection)) => *reading = Reading::Sort,
            ("if", Some(reading)) => *reading = Reading::Condition,
            (".", Some(Reading::Sort)) => _ = open.pop(),
            (".", Some(_)) if has_space => {
                tokens[index].1 = Token::Fixed(". ");
                open.pop();
            }
            _ => {}
        }
    }
}

fn ends_operand(token: &Token) -> bool {
    matches!(token, Token::Name(_) | Token::Number(_) | Token::Fixed(")" | "}" | "]" | "]]" | "?"))
}

/// `[[p]]@l` is a node, and `[[a]]` a list of lists.
fn join_node_brackets(mut tokens: Vec<Spanned>) -> Vec<Spanned> {
    let is_doubled = |tokens: &[Spanned], index: usize, bracket: &'static str| {
        let is_bracket = |token: &Spanned| token.1 == Token::Fixed(bracket);
        tokens
            .get(index + 1)
            .is_some_and(|next| is_bracket(next) && is_bracket(&tokens[index]) && next.0 == tokens[index].2)
    };
    let (mut open, mut joined): (Vec<usize>, Vec<(usize, &str)>) = (Vec::new(), Vec::new());
    let mut index = 0;
    while index < tokens.len() {
        // What can follow no list was meant as an address.
        let has_address =
            matches!(tokens.get(index + 2), Some((_, Token::Fixed("@") | Token::Stray | Token::Name(_), _)));
        match (&tokens[index].1, &open[..]) {
            (Token::Fixed("["), _) => open.push(index),
            (Token::Fixed("]"), &[.., outer, inner])
                if has_address
                    && inner == outer + 1
                    && is_doubled(&tokens, outer, "[")
                    && is_doubled(&tokens, index, "]") =>
            {
                joined.extend([(outer, "[["), (index, "]]")]);
                open.truncate(open.len() - 2);
                index += 1;
            }
            (Token::Fixed("]"), _) => _ = open.pop(),
            _ => {}
        }
        index += 1;
    }
    let mut is_kept = vec![true; tokens.len()];
    for (first, bracket) in joined {
        tokens[first] = (tokens[first].0, Token::Fixed(bracket), tokens[first + 1].2);
        is_kept[first + 1] = false;
    }
    tokens.into_iter().zip(is_kept).filter_map(|(token, is_kept)| is_kept.then_some(token)).collect()
}
