//! The equations of a linear form, typeset line by line from their text.

use crate::report::print::latex_text::{identifier, text};
use crate::report::verdict::latex::{CLOSING, OPENING};
use crate::trusted::syntax::lexer::{Lexer, Spanned, Token};
use rustc_hash::FxHashSet;

/// So many characters fit the page.
pub const WIDTH: usize = 110;

pub fn document(equations: &str) -> String {
    let mut out = format!("{OPENING}\\small\n");
    for line in equations.lines() {
        let rest = line.trim_start();
        let indent = format!("\\hspace*{{{:.1}em}}", (line.len() - rest.len()) as f64 * 0.5);
        out += &match rest.strip_prefix("// ") {
            _ if rest.is_empty() => "\\medskip\n".to_owned(),
            Some(comment) => format!("\\smallskip{indent}{{\\footnotesize {}}}\\par\\nopagebreak\n", text(comment)),
            None => {
                let tokens: Vec<Spanned> = Lexer::new(rest, &mut FxHashSet::default()).collect();
                format!("{indent}${}$\\par\n", mathematics(&tokens))
            }
        };
    }
    out + CLOSING
}

fn mathematics(mut tokens: &[Spanned]) -> String {
    let mut out = String::new();
    while let [(_, token, _), rest @ ..] = tokens {
        tokens = rest;
        match binder_length(rest).filter(|_| *token == Token::Fixed("sum")) {
            Some(length) => {
                out += &format!("\\sum_{{{}}}", mathematics(&rest[..length]));
                tokens = &rest[length + 1..];
            }
            None => out += &symbol(token, rest.first().map(|next| &next.1)),
        }
    }
    out
}

/// How many tokens stand before the dot that ends a binder, if it is on this line.
fn binder_length(tokens: &[Spanned]) -> Option<usize> {
    let mut depth = 0;
    for (index, (start, token, _)) in tokens.iter().enumerate() {
        match token {
            Token::Fixed("(" | "{" | "[") => depth += 1,
            Token::Fixed(")" | "}" | "]") => depth -= 1,
            Token::Fixed(".") if depth == 0 && index > 0 && tokens[index - 1].2 < *start => return Some(index),
            _ => {}
        }
    }
    None
}

fn symbol(token: &Token, next: Option<&Token>) -> String {
    let is_before_name = matches!(next, Some(Token::Name(_)));
    let fixed = match token {
        Token::Number(number) => return number.to_string(),
        Token::Name(name) => match &**name {
            "tau" => "\\tau ",
            "exists" if is_before_name => "\\exists ",
            "let" | "par" | "const" if is_before_name => return format!("\\mathbf{{{name}}}\\ "),
            "if" if next == Some(&Token::Fixed("(")) => "\\ \\mathbf{if}",
            "in" | "is" | "for" | "if" | "implies" => return format!("\\ \\mathbf{{{name}}}\\ "),
            _ => return identifier(name),
        },
        Token::Arrow(arrow) if arrow.up => "\\rightsquigarrow ",
        Token::Arrow(_) => "\\not\\rightsquigarrow ",
        Token::Fixed(word @ ("net" | "proc" | "sort" | "lemma" | "rec")) => return format!("\\mathbf{{{word}}}\\ "),
        Token::Fixed(fixed) => match *fixed {
            "sum" => "\\sum ",
            "forall" => "\\forall ",
            "and" => "{}\\wedge ",
            "or" => "{}\\vee ",
            "not" => "\\neg ",
            "==" => "=",
            "!=" => "\\neq ",
            "<=" => "\\leq ",
            ">=" => "\\geq ",
            "+" => "{}+",
            "*" => "\\cdot ",
            "%" => "\\bmod ",
            "||" => "\\parallel ",
            "{" => "\\{",
            "}" => "\\}",
            "?" => "{?}",
            ".." => "{..}",
            other => other,
        },
        Token::Text(_) | Token::Stray => "",
    };
    fixed.to_owned()
}
