//! From a parse failure to a message with its cause and, for the usual slips, the mend.

use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::wording::{closest, listed};
use crate::trusted::syntax::lexer::{INNER_KEYWORDS, ITEM_KEYWORDS, Spanned, Token};
use crate::trusted::syntax::{Failure, Passage};
use lalrpop_util::ParseError;

const NOT_A_COMMENT: &str = "does not start a comment";
/// These start an item without being reserved.
const ITEM_WORDS: [&str; 3] = ["const", "fun", "prop"];

const LATEX: [(&str, &str); 22] = [
    ("parallel", "||"),
    ("mid", "|"),
    ("lm", "||_"),
    ("rhd", "|>"),
    ("triangleright", "|>"),
    ("tau", "tau"),
    ("partial", "encap(m, t)"),
    ("nu", "hide(A, t)"),
    ("cdot", "."),
    ("sum", "sum"),
    ("to", "->"),
    ("rightarrow", "->"),
    ("leadsto", "->"),
    ("rightsquigarrow", "->"),
    ("conn", "->"),
    ("nconn", "-/>"),
    ("nrightarrow", "-/>"),
    ("llbracket", "[["),
    ("rrbracket", "]]"),
    ("sqsubseteq", "<="),
    ("neq", "!="),
    ("sim", "~"),
];

pub fn explain(passage: &Passage<'_>, failure: Failure, earlier: &[Diagnostic]) -> Option<Diagnostic> {
    // The words of a foreign comment are no errors of their own.
    let comment = earlier.last().filter(|last| last.message.ends_with(NOT_A_COMMENT)).and_then(Diagnostic::span);
    let start = passage.tokens.first().map_or(0, |first| first.0);
    let between = comment
        .filter(|comment| comment.file == passage.file)
        .and_then(|comment| passage.text.get(comment.end as usize..start));
    let Passage { file, text, tokens, following } = *passage;
    between
        .is_none_or(|between| between.contains('\n'))
        .then(|| Context { file, text, tokens, following }.explain(failure))
}

struct Context<'a> {
    file: u32,
    text: &'a str,
    tokens: &'a [Spanned],
    following: Option<&'a Spanned>,
}

impl Context<'_> {
    fn explain(&self, failure: Failure) -> Diagnostic {
        let (start, expected) = match failure {
            ParseError::UnrecognizedToken { token, expected } => (Some(token.0), expected),
            ParseError::UnrecognizedEof { expected, .. } => (None, expected),
            ParseError::ExtraToken { token } => (Some(token.0), Vec::new()),
            ParseError::InvalidToken { location } => (Some(location), Vec::new()),
            ParseError::User { error } => match error {},
        };
        let index = start.map_or(self.tokens.len(), |start| self.tokens.partition_point(|token| token.0 < start));
        let expected: Vec<&str> = expected.iter().map(|name| name.trim_matches('"')).collect();
        if let Some(diagnostic) = self.foreign_comment(index) {
            return diagnostic;
        }
        let Some((start, token, end)) = self.tokens.get(index) else {
            return self.ended_early(index, &expected);
        };
        let span = Span::new(self.file, *start, *end);
        if *token == Token::Stray {
            return self.stray(span);
        }
        let found = &self.text[*start..*end];
        let diagnostic = Diagnostic::error(format!("expected {}, found `{found}`", describe(&expected)));
        let diagnostic = self.with_open_bracket(diagnostic.at(span, "unexpected here"), index, &expected);
        match self.mend(index, &expected) {
            Some(mend) => diagnostic.help(mend),
            None => diagnostic,
        }
    }

    fn ended_early(&self, index: usize, expected: &[&str]) -> Diagnostic {
        let found = match self.following {
            Some((start, _, end)) => format!("`{}`", &self.text[*start..*end]),
            None => "the end of the text".to_owned(),
        };
        let last = self.tokens.last().map_or(Span::new(self.file, 0, 0), |last| Span::new(self.file, last.0, last.2));
        let wanted = if expected.contains(&";") { "`;`".to_owned() } else { describe(expected) };
        let diagnostic = Diagnostic::error(format!("expected {wanted}, found {found}"));
        let diagnostic =
            self.with_open_bracket(diagnostic.at(last, format!("{wanted} should follow this")), index, expected);
        if expected.contains(&";") { diagnostic.help("end the item with `;`") } else { diagnostic }
    }

    fn with_open_bracket(&self, diagnostic: Diagnostic, index: usize, expected: &[&str]) -> Diagnostic {
        let mut open: Vec<&Spanned> = Vec::new();
        for token in &self.tokens[..index] {
            match token.1 {
                Token::Fixed("(" | "{" | "[" | "[[") => open.push(token),
                Token::Fixed(")" | "}" | "]" | "]]") => _ = open.pop(),
                _ => {}
            }
        }
        let closes =
            matches!(self.tokens.get(index), None | Some((_, Token::Fixed(";" | ")" | "}" | "]" | "]]" | "="), _)));
        match open.last() {
            Some((start, _, end)) if closes && expected.iter().any(|name| [")", "}", "]", "]]"].contains(name)) => {
                diagnostic.at(Span::new(self.file, *start, *end), "this is not closed")
            }
            _ => diagnostic,
        }
    }

    /// `%`, `--` or `#` at or before the failure, on its line, used as in other languages.
    fn foreign_comment(&self, index: usize) -> Option<Diagnostic> {
        let last = self.tokens.get(index).or(self.tokens.last())?.0;
        let line_start = self.text[..last].rfind('\n').map_or(0, |newline| newline + 1);
        let before = self.tokens.iter().take(index + 1).filter(|token| token.0 >= line_start);
        let mut depth = 0;
        for (start, token, _) in before {
            match token {
                Token::Fixed("(" | "{") => depth += 1,
                Token::Fixed(")" | "}") => depth -= 1,
                _ => {}
            }
            let rest = &self.text[*start..];
            let marker = ["%", "--", "#"].into_iter().find(|marker| rest.starts_with(marker));
            if let Some(marker) = marker.filter(|&marker| (depth <= 0 || marker == "#") && !rest.starts_with("-->")) {
                return Some(
                    Diagnostic::error(format!("`{marker}` {NOT_A_COMMENT}"))
                        .at(Span::new(self.file, *start, start + marker.len()), "not a comment")
                        .help("write `//` for a comment, or `/* ... */`"),
                );
            }
        }
        None
    }

    fn stray(&self, span: Span) -> Diagnostic {
        let (before, rest) = self.text.split_at(span.start as usize);
        let first = rest.chars().next().unwrap_or(' ');
        let word: String = rest.chars().skip(1).take_while(|next| next.is_alphanumeric()).take(40).collect();
        let at = |message: &str, label: &str| Diagnostic::error(message).at(span, label);
        let shown = if first.is_control() { first.escape_unicode().to_string() } else { first.to_string() };
        let unexpected =
            at(&format!("unexpected character `{shown}` (U+{:04X})", first as u32), "not part of the language");
        match first {
            '/' if rest.starts_with("/*") => Diagnostic::error("this comment is never closed")
                .at(Span { end: span.start + 2, ..span }, "it starts here")
                .help("close it with `*/`"),
            '"' => at("this string is not closed on its line", "it starts here"),
            '0'..='9' => at("this number is too large", "numbers have 64 bits"),
            '‐'..='―' | '−' => {
                let arrow = ["/>*", "/>", ">*", ">"].into_iter().find(|end| rest[first.len_utf8()..].starts_with(end));
                unexpected.help(format!("this dash is not the ASCII one: write `-{}`", arrow.unwrap_or("")))
            }
            '“' | '”' | '„' | '«' | '»' => unexpected.help("write a straight quote: `\"`"),
            '‘' | '’' | '′' | '`' | '´' | '\'' if before.ends_with(char::is_alphanumeric) && first != '\'' => {
                unexpected.help("write a straight apostrophe: `'`")
            }
            '‘' | '’' | '\'' => unexpected.help("a path stands between straight double quotes: `\"`"),
            '_' if before.trim_end().ends_with([']', '⟧']) => {
                let address = if word.is_empty() { "A" } else { &word };
                unexpected.help(format!("a node's address follows `@`: write `[[P]]@{address}`"))
            }
            '_' => unexpected.help("a name starts with a letter"),
            '/' if rest.starts_with("/>") || rest.starts_with("/->") => {
                unexpected.help("a link that is down is written `-/>`")
            }
            '/' => unexpected.help("a comment starts with `//`; there is no division"),
            '&' | '∧' => unexpected.help("write `and`"),
            '!' if rest.starts_with("!->") || rest.starts_with("!>") => {
                unexpected.help("a link that is down is written `-/>`")
            }
            '!' | '¬' => unexpected.help("write `not` in a condition, or `!=`, `!~` or `!<=` in a claim"),
            '\\' => {
                let span = Span { end: span.end + word.len() as u32, ..span };
                let mend = match LATEX.iter().find(|(name, _)| *name == word) {
                    Some((_, plain)) => format!("write `{plain}`"),
                    None => "write it without the backslash, in the script notation".to_owned(),
                };
                Diagnostic::error(format!("`\\{word}` is a LaTeX macro")).at(span, "a script is not LaTeX").help(mend)
            }
            '$' => unexpected.help("a script is not LaTeX: leave the `$` out"),
            _ => unexpected,
        }
    }

    fn mend(&self, index: usize, expected: &[&str]) -> Option<String> {
        let token = &self.tokens[index].1;
        let previous = index.checked_sub(1).map(|before| &self.tokens[before]);
        let wants = |name: &str| expected.contains(&name);
        Some(match (previous.map(|before| &before.1), token) {
            (_, Token::Name(name)) if index == 0 && wants("lemma") => {
                let synonym = match name.to_lowercase().as_str() {
                    "theorem" | "claim" | "corollary" => Some("lemma"),
                    "process" => Some("proc"),
                    "network" => Some("net"),
                    "function" | "func" | "fn" | "def" => Some("fun"),
                    "constant" => Some("const"),
                    "property" | "invariant" => Some("prop"),
                    "type" | "struct" | "record" | "enum" => Some("sort"),
                    "include" | "use" => Some("import"),
                    _ => None,
                };
                format!("did you mean `{}`?", synonym.or(closest(name, ITEM_KEYWORDS.into_iter().chain(ITEM_WORDS)))?)
            }
            (Some(Token::Fixed("]")), Token::Fixed("@")) => {
                "a node is written with double brackets: `[[P]]@A`".to_owned()
            }
            (_, Token::Fixed("=")) if self.tokens[0].1 == Token::Fixed("fun") && wants(":") => {
                "give the sort of the result: `fun f(x: S): T = ...`".to_owned()
            }
            (_, Token::Fixed(";" | ")")) if wants("in") => "a `let` goes on with `in`: `let x = 1 in ...`".to_owned(),
            (_, Token::Fixed("in")) if wants(":") && wants(".") => {
                "a variable of a claim ranges over a sort: write `x: Sort`".to_owned()
            }
            (_, Token::Fixed("if")) if expected == [","] || wants(". ") => {
                "only `par` and `for` take an `if` here: write `sum x: S . if(c, t)`, or `forall x: S . c implies f`"
                    .to_owned()
            }
            (_, Token::Fixed("in")) => "membership is written `has(set, member)`".to_owned(),
            (_, Token::Fixed(";" | ")" | "]]")) if wants(". ") => {
                "a collection or a condition ends at the first dot that has a space after it: `sum x in s.due . p`"
                    .to_owned()
            }
            (Some(Token::Name(word)), _) if &**word == "if" => "a choice is written `if(condition, a, b)`".to_owned(),
            (Some(Token::Name(word)), Token::Name(_)) if ["exists", "par"].contains(&&**word) => {
                format!("a variable needs a sort: `{word} x: Sort . ...`")
            }
            (Some(Token::Name(_)), Token::Fixed("[")) => {
                "a map is read with `get(map, key)`, and a list with `get(list, i)`, `head` and `tail`".to_owned()
            }
            (Some(Token::Name(_)), Token::Fixed("=")) if wants(":") && wants(")") && wants("==") => {
                "a condition compares with `==`, and an argument by name is written `P(x: 1)`".to_owned()
            }
            (_, Token::Fixed("|" | "||")) if self.in_braces(index) => {
                "a set is built with `{e for x: Sort if condition}`".to_owned()
            }
            (Some(Token::Fixed("]]")), _) => "a node needs an address: write `[[P]]@A`".to_owned(),
            (Some(Token::Name(name)), _)
                if closest(name, INNER_KEYWORDS).is_some_and(|k| name.eq_ignore_ascii_case(k)) =>
            {
                format!("keywords are in lower case: write `{}`", name.to_lowercase())
            }
            (_, Token::Name(name)) if closest(name, INNER_KEYWORDS).is_some_and(wants) => {
                format!("did you mean `{}`?", closest(name, INNER_KEYWORDS)?)
            }
            (_, Token::Fixed(word)) if wants("name") && word.starts_with(char::is_alphabetic) => {
                format!("`{word}` is a keyword, so it cannot be a name")
            }
            (_, Token::Fixed("=" | "~" | ">" | "<")) | (Some(Token::Fixed("-")), _) if self.in_braces(index) => {
                "a link is written `A -> B`, or `A -/> B` if it is down".to_owned()
            }
            (Some(Token::Fixed("<")), Token::Arrow(_)) => "a link that works both ways is written `A - B`".to_owned(),
            (_, Token::Fixed("=")) if wants("==") => "a condition compares with `==`".to_owned(),
            (_, Token::Fixed("==" | ":")) if wants("=") => "write `=`".to_owned(),
            (_, Token::Arrow(_)) if !self.in_braces(index) => "links stand between braces: `{A -> B}`".to_owned(),
            (Some(Token::Fixed("(")), Token::Fixed(")")) => "leave out empty parentheses".to_owned(),
            (Some(Token::Fixed(",")), Token::Fixed(";" | ")" | "}")) => "remove the last comma".to_owned(),
            (_, Token::Fixed(";")) if wants("qed") => "the steps of a proof have no `;`; it ends with `qed`".to_owned(),
            _ if wants(";") && self.text[previous?.2..self.tokens[index].0].contains('\n') => {
                "is a `;` or a `+` missing at the end of the line before?".to_owned()
            }
            _ => return None,
        })
    }

    fn in_braces(&self, index: usize) -> bool {
        let mut braces = self.tokens[..index].iter().rev().filter(|token| matches!(token.1, Token::Fixed("{" | "}")));
        braces.next().is_some_and(|token| token.1 == Token::Fixed("{"))
    }
}

/// The tokens that could have come, with those that start or continue a term summed up.
fn describe(expected: &[&str]) -> String {
    if expected.contains(&"lemma") {
        let words: Vec<String> = ITEM_KEYWORDS.into_iter().chain(ITEM_WORDS).map(|word| format!("`{word}`")).collect();
        return format!("an item ({})", listed(&words, "or"));
    }
    const STARTS: [&str; 16] = [
        "acyclic", "name", "number", "(", "{", "[", "[[", "let", "par", "exists", "?", "-", "rec", "sum", "not",
        "forall",
    ];
    const OPERATORS: [&str; 18] =
        ["is", "implies", "+", "-", "*", "%", "||", "||_", "|", "|>", ".", "(", "and", "or", "==", "<", ">", ">="];
    let (starts, continues) = (expected.contains(&"[["), expected.contains(&"+") || expected.contains(&"=="));
    let is_comparison = |name: &str| expected.contains(&"==") && ["!=", "<="].contains(&name);
    let mut parts: Vec<String> = expected
        .iter()
        .filter(|name| {
            !(starts && STARTS.contains(name) || continues && OPERATORS.contains(name) || is_comparison(name))
        })
        .map(|&name| match name {
            "name" => "a name".to_owned(),
            "number" => "a number".to_owned(),
            "string" => "a path in double quotes".to_owned(),
            "arrow" => "an arrow".to_owned(),
            ". " => "`.` with a space after it".to_owned(),
            _ => format!("`{name}`"),
        })
        .collect();
    parts.extend(starts.then(|| "a term".to_owned()));
    parts.extend(continues.then(|| "an operator".to_owned()));
    if parts.is_empty() { "nothing more".to_owned() } else { listed(&parts, "or") }
}
