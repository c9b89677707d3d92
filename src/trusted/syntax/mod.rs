//! Text to spanned trees. Nothing here knows what a term means.

pub mod ast;
mod lexer;
mod mend;
mod nesting;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused_qualifications)]
    grammar,
    "/trusted/syntax/grammar.rs"
);

use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits;
use crate::support::wording::grouped;
use ast::{ExprId, Ident, Item, ItemKind, TableItem, Tree};
use lalrpop_util::ParseError;
use lexer::{ITEM_KEYWORDS, Lexer, Spanned, Token};
use rustc_hash::FxHashSet;
use std::convert::Infallible;
use std::rc::Rc;

/// More errors than this are not worth looking for.
pub const MOST_ERRORS: usize = 50;

type Failure = ParseError<usize, Token, Infallible>;

/// Everything parsed so far, from all files of a script.
#[derive(Default)]
pub struct Parser {
    pub tree: Tree,
    /// One copy of each name.
    names: FxHashSet<Rc<str>>,
}

impl Parser {
    /// Each item is parsed alone, so that an error in one does not hide those in the next.
    pub fn script(&mut self, file: u32, text: &str, errors: &mut Vec<Diagnostic>) -> Vec<Item> {
        let mut lexer = Lexer::new(text, &mut self.names).peekable();
        let parser = grammar::ItemParser::new();
        let mut items = Vec::new();
        while let Some(first) = lexer.next().filter(|_| errors.len() < MOST_ERRORS) {
            let mut tokens = vec![first];
            while let Some(token) = lexer.next_if(|(_, next, _)| !starts_item(&tokens, next)) {
                tokens.push(token);
                if tokens.len() + self.tree.size() > limits::SYNTAX_NODES {
                    let message = format!("the script has more than {} symbols", grouped(limits::SYNTAX_NODES));
                    errors.push(
                        Diagnostic::error(message).at(span_of(file, &tokens[..1]), "the limit is passed in this item"),
                    );
                    return items;
                }
            }
            let context = mend::Context { file, text, tokens: &tokens, following: lexer.peek() };
            let kind = parse(&mut self.tree, &context, |tree, tokens| parser.parse(tree, file, tokens));
            let kind = kind.unwrap_or_else(|error| {
                // The words of a foreign comment are no errors of their own.
                let comment =
                    errors.last().filter(|last| last.message.ends_with(mend::NOT_A_COMMENT)).and_then(Diagnostic::span);
                let before = comment
                    .filter(|comment| comment.file == file)
                    .and_then(|comment| text.get(comment.end as usize..tokens[0].0));
                if before.is_none_or(|between| between.contains('\n')) {
                    errors.push(error);
                }
                ItemKind::Broken(declared_names(file, &tokens))
            });
            items.push(Item { kind, span: span_of(file, &tokens) });
        }
        items
    }

    pub fn term(&mut self, file: u32, text: &str) -> Result<ExprId, Diagnostic> {
        let tokens: Vec<Spanned> = Lexer::new(text, &mut self.names).collect();
        let context = mend::Context { file, text, tokens: &tokens, following: None };
        parse(&mut self.tree, &context, |tree, tokens| grammar::TermParser::new().parse(tree, file, tokens))
    }

    pub fn table(&mut self, text: &str) -> Result<Vec<TableItem>, Diagnostic> {
        let tokens: Vec<Spanned> = Lexer::for_table(text, &mut self.names).collect();
        let context = mend::Context { file: 0, text, tokens: &tokens, following: None };
        parse(&mut self.tree, &context, |tree, tokens| grammar::TableParser::new().parse(tree, 0, tokens))
    }
}

fn parse<T>(
    tree: &mut Tree,
    context: &mend::Context<'_>,
    run: impl FnOnce(&mut Tree, &mut dyn Iterator<Item = Spanned>) -> Result<T, Failure>,
) -> Result<T, Diagnostic> {
    if let Some(error) = nesting::check_tokens(context.file, context.tokens) {
        return Err(error);
    }
    let result = run(tree, &mut context.tokens.iter().cloned());
    if let Some(span) = tree.too_deep.take() {
        return Err(nesting::term_too_deep(span));
    }
    result.map_err(|failure| context.explain(failure))
}

/// Whether `next` starts a new item: it follows an item's end, or it is a keyword in no place for a name.
fn starts_item(item: &[Spanned], next: &Token) -> bool {
    let last = &item[item.len() - 1].1;
    let is_keyword = |token: &Token| matches!(token, Token::Fixed(word) if ITEM_KEYWORDS.contains(word));
    match (last, next) {
        (Token::Fixed(";"), Token::Fixed("proof" | "=" | "~" | "qed")) | (Token::Fixed("qed"), Token::Fixed(";")) => {
            false
        }
        (Token::Fixed(";" | "qed"), _) => true,
        (Token::Fixed("," | "(" | "."), _) => false,
        _ => is_keyword(next) && !is_keyword(last),
    }
}

/// What a broken item was probably meant to declare, so that uses of it are not reported as well.
fn declared_names(file: u32, tokens: &[Spanned]) -> Vec<Ident> {
    let names = tokens.iter().filter_map(|(start, token, end)| match token {
        Token::Name(text) => Some(Ident { text: Rc::clone(text), span: Span::new(file, *start, *end) }),
        _ => None,
    });
    match tokens[0].1 {
        Token::Fixed("proc" | "net" | "spec" | "lemma") => names.take(1).collect(),
        _ => names.collect(),
    }
}

fn span_of(file: u32, tokens: &[Spanned]) -> Span {
    Span::new(file, tokens[0].0, tokens[tokens.len() - 1].2)
}
