//! The declarations of the script, with names for the unnamed fields that the linear form reads.

use crate::search::linear::Vocabulary;
use crate::trusted::syntax::lexer::{Lexer, Token};
use rustc_hash::FxHashSet;
use std::sync::Arc;

pub fn with_field_names(declaration: &str, words: &Vocabulary<'_>, read: &FxHashSet<Arc<str>>) -> String {
    let mut names = FxHashSet::default();
    let mut tokens = Lexer::new(declaration, &mut names);
    // Constructors stand bare after `messages`, and between braces after `sort`.
    let outside = match tokens.next() {
        Some((_, Token::Fixed("messages"), _)) => 0,
        Some((_, Token::Fixed("sort"), _)) => 1,
        _ => return declaration.to_owned(),
    };
    let declared = &words.program.declarations.constructors;
    let (mut text, mut copied) = (String::new(), 0);
    let (mut depth, mut constructor, mut position, mut starts_field) = (0, None::<usize>, 0, false);
    for (start, token, _) in tokens {
        if let Some(index) = constructor.filter(|_| std::mem::take(&mut starts_field)) {
            let (own, filled) = (&declared[index], &words.constructors[index]);
            if let (Some(None), Some(Some(name))) = (own.names.get(position), filled.names.get(position))
                && read.contains(name)
            {
                text += &format!("{}{name}: ", &declaration[copied..start]);
                copied = start;
            }
        }
        match token {
            Token::Name(name) if depth == outside => {
                (constructor, position) = (declared.iter().position(|family| *family.name == *name), 0);
            }
            Token::Fixed("(" | "{" | "[") => {
                depth += 1;
                starts_field = depth == outside + 1;
            }
            Token::Fixed(")" | "}" | "]") => depth -= 1,
            Token::Fixed(",") if depth == outside + 1 => (position, starts_field) = (position + 1, true),
            _ => {}
        }
    }
    text + &declaration[copied..]
}
