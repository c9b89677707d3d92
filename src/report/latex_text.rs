//! Users' text, made safe for pdflatex.

use unicode_normalization::UnicodeNormalization;

/// The Greek letters from α to ω. Omicron has no macro, and an `o` would pass for the Latin letter.
const GREEK: [&str; 25] = [
    "\\alpha",
    "\\beta",
    "\\gamma",
    "\\delta",
    "\\epsilon",
    "\\zeta",
    "\\eta",
    "\\theta",
    "\\iota",
    "\\kappa",
    "\\lambda",
    "\\mu",
    "\\nu",
    "\\xi",
    "\\mbox{[U+03BF]}",
    "\\pi",
    "\\rho",
    "\\varsigma",
    "\\sigma",
    "\\tau",
    "\\upsilon",
    "\\phi",
    "\\chi",
    "\\psi",
    "\\omega",
];
const ACCENTS: [(char, &str); 12] = [
    ('\u{300}', "`"),
    ('\u{301}', "'"),
    ('\u{302}', "^"),
    ('\u{303}', "~"),
    ('\u{304}', "="),
    ('\u{306}', "u"),
    ('\u{307}', "."),
    ('\u{308}', "\""),
    ('\u{30a}', "r"),
    ('\u{30b}', "H"),
    ('\u{30c}', "v"),
    ('\u{327}', "c"),
];

/// A name, for math mode.
pub fn identifier(name: &str) -> String {
    if name.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        format!("\\mathit{{{name}}}")
    } else {
        format!("\\textit{{{}}}", text(name))
    }
}

/// Any text, for text mode. A letter that the standard fonts lack is shown by its code point.
pub fn text(plain: &str) -> String {
    plain.chars().map(character).collect()
}

fn character(plain: char) -> String {
    match plain {
        '_' | '%' | '&' | '#' | '$' | '{' | '}' => format!("\\{plain}"),
        '\\' => "\\textbackslash{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '~' => "$\\sim$".to_owned(),
        '<' | '>' | '|' => format!("${plain}$"),
        '`' => "'".to_owned(),
        '"' => "''".to_owned(),
        '…' => "\\ldots{}".to_owned(),
        'ß' => "\\ss{}".to_owned(),
        'ø' => "\\o{}".to_owned(),
        'æ' => "\\ae{}".to_owned(),
        'œ' => "\\oe{}".to_owned(),
        'α'..='ω' => format!("${}$", GREEK[plain as usize - 'α' as usize]),
        ' '..='z' => plain.to_string(),
        _ => accented(plain).unwrap_or_else(|| format!("[U+{:04X}]", plain as u32)),
    }
}

fn accented(letter: char) -> Option<String> {
    let [base, mark] = letter.nfd().collect::<Vec<char>>()[..] else { return None };
    let (_, command) = ACCENTS.iter().find(|(accent, _)| *accent == mark && base.is_ascii_alphabetic())?;
    Some(format!("\\{command}{{{base}}}"))
}
