//! Text to tokens. It never fails: what it cannot read becomes `Token::Stray`, for the parser to report.

use super::ast::Arrow;
use rustc_hash::FxHashSet;
use std::rc::Rc;
use unicode_normalization::UnicodeNormalization;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token {
    Name(Rc<str>),
    Number(i64),
    Text(Rc<str>),
    Arrow(Arrow),
    /// A keyword or a symbol, in its ASCII spelling.
    Fixed(&'static str),
    Stray,
}

pub type Spanned = (usize, Token, usize);

pub const ITEM_KEYWORDS: [&str; 9] =
    ["import", "locations", "sort", "messages", "actions", "proc", "net", "spec", "lemma"];
pub const INNER_KEYWORDS: [&str; 10] = ["by", "proof", "qed", "forall", "under", "rec", "sum", "and", "or", "not"];
const TABLE_KEYWORDS: [&str; 3] = ["variables", "rule", "where"];

/// A spelling comes before those that start it.
const ARROWS: [(&str, bool, bool); 9] = [
    ("-/>*", false, true),
    ("->*", true, true),
    ("-/>", false, false),
    ("->", true, false),
    ("→", true, false),
    ("⇝", true, false),
    ("↛", false, false),
    ("⇢", true, true),
    ("⇸", false, true),
];
const SYMBOLS: [&str; 32] = [
    "(", ")", ",", "..", ".", "{", "}", "+", "[", "]", "@", ";", "||_", "||", "|>", "|=", "|", "==", "=", "?", ":",
    "-", "*", "%", "!<=", "!|=", "!=", "!~", "~", "<=", "<", ">=",
];
const OTHER_SPELLINGS: [(&str, &str); 23] = [
    (">", ">"),
    ("⟦", "[["),
    ("⟧", "]]"),
    ("∥_", "||_"),
    ("‖_", "||_"),
    ("∥", "||"),
    ("‖", "||"),
    ("▷", "|>"),
    ("⊳", "|>"),
    ("·", "."),
    ("⋅", "."),
    ("∑", "sum"),
    ("⊑", "<="),
    ("!⊑", "!<="),
    ("⋢", "!<="),
    ("≠", "!="),
    ("≤", "<="),
    ("≥", ">="),
    ("∀", "forall"),
    ("∃", "exists"),
    ("⊨", "|="),
    ("!⊨", "!|="),
    ("⊭", "!|="),
];

pub struct Lexer<'a> {
    text: &'a str,
    offset: usize,
    /// One copy of each name.
    names: &'a mut FxHashSet<Rc<str>>,
    reads_table: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, names: &'a mut FxHashSet<Rc<str>>) -> Lexer<'a> {
        Lexer { text, offset: 0, names, reads_table: false }
    }

    /// A lexer that knows the keywords of the axiom files too.
    pub fn for_table(text: &'a str, names: &'a mut FxHashSet<Rc<str>>) -> Lexer<'a> {
        Lexer { reads_table: true, ..Lexer::new(text, names) }
    }

    fn skip_blanks(&mut self) {
        loop {
            let rest = self.text[self.offset..].trim_start_matches(is_blank);
            let comment = if rest.starts_with("//") {
                rest.find('\n').unwrap_or(rest.len())
            } else {
                rest.strip_prefix("/*").and_then(|inside| inside.find("*/")).map_or(0, |end| end + 4)
            };
            self.offset = self.text.len() - rest.len() + comment;
            if comment == 0 {
                return;
            }
        }
    }

    /// The token at the start of `rest`, and its length.
    fn token(&mut self, rest: &str, first: char) -> (Token, usize) {
        let run = |accept: fn(char) -> bool| rest.find(|next: char| !accept(next)).unwrap_or(rest.len());
        if unicode_ident::is_xid_start(first) {
            let word = rest[..run(|next| continues_name(next) || is_zero_width(next))].trim_end_matches(is_zero_width);
            return (self.word(word), word.len());
        }
        if first.is_ascii_digit() {
            let length = run(|next| next.is_ascii_digit());
            return (rest[..length].parse().map_or(Token::Stray, Token::Number), length);
        }
        if let Some(inside) = rest.strip_prefix('"') {
            return match inside.find(['"', '\n']) {
                Some(end) if inside[end..].starts_with('"') => (Token::Text(inside[..end].into()), end + 2),
                _ => (Token::Stray, 1),
            };
        }
        if rest.starts_with("/*") {
            return (Token::Stray, rest.len());
        }
        // Editors that decompose accents do the same to a struck-through sign.
        if let Some((_, '\u{338}')) = rest.char_indices().nth(1) {
            let length = first.len_utf8() + '\u{338}'.len_utf8();
            let composed: String = rest[..length].nfc().collect();
            return (symbol(&composed).map_or(Token::Stray, |(token, _)| token), length);
        }
        if first == '∂' {
            return (self.word("encap"), first.len_utf8());
        }
        symbol(rest).unwrap_or((Token::Stray, first.len_utf8()))
    }

    fn word(&mut self, written: &str) -> Token {
        let composed: String;
        let word = if written.is_ascii() {
            written
        } else {
            composed = written.chars().filter(|&character| !is_zero_width(character)).nfc().collect();
            if composed == "Σ" { "sum" } else { &composed }
        };
        let table_keywords = TABLE_KEYWORDS.iter().filter(|_| self.reads_table);
        if let Some(keyword) = ITEM_KEYWORDS.iter().chain(&INNER_KEYWORDS).chain(table_keywords).find(|k| **k == word) {
            return Token::Fixed(keyword);
        }
        if let Some(name) = self.names.get(word) {
            return Token::Name(Rc::clone(name));
        }
        let name: Rc<str> = word.into();
        self.names.insert(Rc::clone(&name));
        Token::Name(name)
    }
}

impl Iterator for Lexer<'_> {
    type Item = Spanned;

    fn next(&mut self) -> Option<Spanned> {
        self.skip_blanks();
        let start = self.offset;
        let rest = &self.text[start..];
        let (token, length) = self.token(rest, rest.chars().next()?);
        self.offset += length;
        Some((start, token, self.offset))
    }
}

fn symbol(rest: &str) -> Option<(Token, usize)> {
    if let Some(&(spelling, up, multi_hop)) = ARROWS.iter().find(|(spelling, ..)| rest.starts_with(spelling)) {
        return Some((Token::Arrow(Arrow { up, multi_hop }), spelling.len()));
    }
    let mut spellings = SYMBOLS.iter().map(|&symbol| (symbol, symbol)).chain(OTHER_SPELLINGS);
    spellings
        .find(|(spelling, _)| rest.starts_with(spelling))
        .map(|(spelling, ascii)| (Token::Fixed(ascii), spelling.len()))
}

fn continues_name(character: char) -> bool {
    // Unicode counts the middle dot as part of a name; here it is the prefix operator.
    character == '\'' || (unicode_ident::is_xid_continue(character) && character != '·')
}

fn is_zero_width(character: char) -> bool {
    matches!(character, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
}

fn is_blank(character: char) -> bool {
    character.is_whitespace() || is_zero_width(character)
}
