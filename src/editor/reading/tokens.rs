//! Tokens, for text that may not parse.

use crate::trusted::syntax::lexer::{Lexer, Spanned, Token};
use rustc_hash::FxHashSet;

pub fn tokens(text: &str) -> Vec<Spanned> {
    Lexer::new(text, &mut FxHashSet::default()).collect()
}

/// Whether a name after these tokens stands in a `by` list.
pub fn leads_into_by_list(mut before: &[Spanned]) -> bool {
    while let [earlier @ .., (_, Token::Name(_), _), (_, Token::Fixed(","), _)] = before {
        before = earlier;
    }
    matches!(before, [.., (_, Token::Fixed("by"), _)])
}

/// The indices of the brackets that are still open after these tokens, the outermost first.
pub fn open_brackets(tokens: &[Spanned]) -> Vec<usize> {
    let mut open = Vec::new();
    for (index, (_, token, _)) in tokens.iter().enumerate() {
        match token {
            Token::Fixed("(" | "{" | "[" | "[[") => open.push(index),
            Token::Fixed(")" | "}" | "]" | "]]") => _ = open.pop(),
            _ => {}
        }
    }
    open
}

/// The text of a name, a keyword or a symbol.
pub fn spelling(token: &Token) -> Option<&str> {
    match token {
        Token::Name(name) => Some(name),
        Token::Fixed(word) => Some(word),
        _ => None,
    }
}

/// Whether it is an item that a claim depends on without naming it.
pub fn is_needed_by_all(item: &str) -> bool {
    let Some((_, first, _)) = tokens(item).into_iter().next() else { return false };
    spelling(&first).is_some_and(|word| ["import", "locations", "messages"].contains(&word))
}
