//! Text to spanned trees. Nothing here knows what a term means.

pub mod ast;
mod context;
pub mod lexer;
mod nesting;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused_qualifications)]
    grammar,
    "/trusted/syntax/grammar.rs"
);

use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits;
use crate::support::wording::grouped;
use crate::trusted::source::Sources;
use ast::{ExprId, Ident, Item, ItemKind, TableItem, Tree};
use lalrpop_util::ParseError;
use lexer::{ITEM_KEYWORDS, Lexer, Spanned, Token};
use rustc_hash::FxHashSet;
use std::convert::Infallible;
use std::rc::Rc;

/// More errors than this are not worth looking for.
pub const MOST_ERRORS: usize = 50;

pub type Failure = ParseError<usize, Token, Infallible>;

/// The text that is being parsed.
pub struct Passage<'a> {
    pub file: u32,
    pub text: &'a str,
    pub tokens: &'a [Spanned],
    /// The token that starts the next item.
    pub following: Option<&'a Spanned>,
}

/// Words a syntax error. It may give none if one of the earlier errors explains it.
pub type Explain = fn(&Passage<'_>, Failure, &[Diagnostic]) -> Option<Diagnostic>;

/// Everything parsed so far, from all files of a script.
pub struct Parser {
    explain: Explain,
    pub tree: Tree,
    /// One copy of each name.
    names: FxHashSet<Rc<str>>,
    declared: context::Declared,
}

impl Parser {
    pub fn new(explain: Explain) -> Parser {
        Parser { explain, tree: Tree::default(), names: FxHashSet::default(), declared: context::Declared::default() }
    }

    /// Each item is parsed alone, so that an error in one does not hide those in the next.
    pub fn script(&mut self, file: u32, text: &str, errors: &mut Vec<Diagnostic>) -> Vec<Item> {
        let mut lexer = Lexer::new(text, &mut self.names).peekable();
        let parser = grammar::ItemParser::new();
        let mut items = Vec::new();
        while let Some(first) = lexer.next().filter(|_| errors.len() < MOST_ERRORS) {
            let mut tokens = vec![first];
            while let Some(token) =
                lexer.next_if(|next| !starts_item(&tokens, &next.1) && !opens_line_as_item(text, next))
            {
                tokens.push(token);
                if tokens.len() + self.tree.size() > limits::SYNTAX_NODES {
                    let message = format!("the script has more than {} symbols", grouped(limits::SYNTAX_NODES));
                    errors.push(
                        Diagnostic::error(message).at(span_of(file, &tokens[..1]), "the limit is passed in this item"),
                    );
                    return items;
                }
            }
            let tokens = context::resolve(tokens, self.declared);
            let passage = Passage { file, text, tokens: &tokens, following: lexer.peek() };
            let kind =
                parse(&mut self.tree, self.explain, &passage, errors, |tree, tokens| parser.parse(tree, file, tokens));
            let kind = kind.unwrap_or_else(|| ItemKind::Broken(declared_names(file, &tokens)));
            items.push(Item { kind, span: span_of(file, &tokens) });
        }
        items
    }

    /// A declared `acyclic` hides the binder, whichever file has it. So the items that name it are read again.
    pub fn respect_declarations(&mut self, items: &mut [Item], sources: &Sources, errors: &mut Vec<Diagnostic>) {
        self.declared.acyclic = items.iter().any(|item| item.kind.declares_call("acyclic"));
        if !self.declared.acyclic {
            return;
        }
        for item in items.iter_mut().filter(|item| !matches!(item.kind, ItemKind::Broken(_))) {
            let (file, offset) = (item.span.file, item.span.start as usize);
            let own = Lexer::new(sources.text(item.span), &mut self.names);
            let tokens: Vec<Spanned> = own.map(|(start, token, end)| (offset + start, token, offset + end)).collect();
            if !tokens.iter().any(|token| matches!(&token.1, Token::Name(name) if &**name == "acyclic")) {
                continue;
            }
            let tokens = context::resolve(tokens, self.declared);
            let passage = Passage { file, text: &sources.file(file).text, tokens: &tokens, following: None };
            let kind = parse(&mut self.tree, self.explain, &passage, errors, |tree, tokens| {
                grammar::ItemParser::new().parse(tree, file, tokens)
            });
            item.kind = kind.unwrap_or_else(|| ItemKind::Broken(declared_names(file, &tokens)));
        }
    }

    /// A term or a value that stands alone.
    pub fn expression(&mut self, file: u32, text: &str, errors: &mut Vec<Diagnostic>) -> Option<ExprId> {
        let tokens = context::resolve(Lexer::new(text, &mut self.names).collect(), self.declared);
        let passage = Passage { file, text, tokens: &tokens, following: None };
        parse(&mut self.tree, self.explain, &passage, errors, |tree, tokens| {
            grammar::ExprParser::new().parse(tree, file, tokens)
        })
    }

    pub fn table(&mut self, text: &str) -> Option<Vec<TableItem>> {
        let tokens = context::resolve(Lexer::for_table(text, &mut self.names).collect(), self.declared);
        grammar::TableParser::new().parse(&mut self.tree, 0, tokens).ok()
    }
}

/// After `None`, there is an error among `errors`.
fn parse<T>(
    tree: &mut Tree,
    explain: Explain,
    passage: &Passage<'_>,
    errors: &mut Vec<Diagnostic>,
    run: impl FnOnce(&mut Tree, &mut dyn Iterator<Item = Spanned>) -> Result<T, Failure>,
) -> Option<T> {
    if let Some(error) = nesting::check_tokens(passage.file, passage.tokens) {
        errors.push(error);
        return None;
    }
    let result = run(tree, &mut passage.tokens.iter().cloned());
    let error = match (tree.too_deep.take(), result) {
        (None, Ok(parsed)) => return Some(parsed),
        (Some(span), _) => Some(nesting::term_too_deep(span)),
        (None, Err(failure)) => explain(passage, failure, errors),
    };
    errors.extend(error.or_else(|| errors.is_empty().then(|| Diagnostic::error("syntax error"))));
    None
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

/// Whether a line starts as only an item can, so that an unfinished item above does not swallow it.
fn opens_line_as_item(text: &str, (start, token, end): &Spanned) -> bool {
    let is_keyword = matches!(token, Token::Fixed(word) if ITEM_KEYWORDS.contains(word));
    if !text[..*start].ends_with('\n') || !(is_keyword || context::is_item_word(token)) {
        return false;
    }
    Lexer::new(&text[*end..], &mut FxHashSet::default()).next().is_some_and(|next| context::is_plain_name(&next.1))
}

/// What a broken item was probably meant to declare, so that uses of it are not reported as well.
fn declared_names(file: u32, tokens: &[Spanned]) -> Vec<Ident> {
    let names = tokens.iter().filter_map(|(start, token, end)| match token {
        Token::Name(text) => Some(Ident { text: Rc::clone(text), span: Span::new(file, *start, *end) }),
        _ => None,
    });
    match tokens[0].1 {
        Token::Fixed("proc" | "net" | "spec" | "lemma" | "const" | "fun" | "prop") => names.take(1).collect(),
        _ => names.collect(),
    }
}

fn span_of(file: u32, tokens: &[Spanned]) -> Span {
    Span::new(file, tokens[0].0, tokens[tokens.len() - 1].2)
}
