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
const ACCENTS: [(char, &str); 15] = [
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
    ('\u{323}', "d"),
    ('\u{327}', "c"),
    ('\u{328}', "k"),
    ('\u{331}', "b"),
];
/// The other capitals look like Latin letters, and have no macro.
const CAPITALS: [(char, &str); 11] = [
    ('Γ', "Gamma"),
    ('Δ', "Delta"),
    ('Θ', "Theta"),
    ('Λ', "Lambda"),
    ('Ξ', "Xi"),
    ('Π', "Pi"),
    ('Σ', "Sigma"),
    ('Υ', "Upsilon"),
    ('Φ', "Phi"),
    ('Ψ', "Psi"),
    ('Ω', "Omega"),
];
/// Those that a script may hold, and so a quotation from it.
const OPERATORS: [(char, &str); 24] = [
    ('·', "\\cdot"),
    ('⋅', "\\cdot"),
    ('‖', "\\parallel"),
    ('∥', "\\parallel"),
    ('→', "\\rightarrow"),
    ('↛', "\\nrightarrow"),
    ('⇝', "\\rightsquigarrow"),
    ('⇢', "\\dashrightarrow"),
    ('⇸', "\\not\\dashrightarrow"),
    ('∀', "\\forall"),
    ('∃', "\\exists"),
    ('∂', "\\partial"),
    ('∑', "\\sum"),
    ('≠', "\\neq"),
    ('≤', "\\leq"),
    ('≥', "\\geq"),
    ('⊑', "\\sqsubseteq"),
    ('⋢', "\\not\\sqsubseteq"),
    ('⊨', "\\vDash"),
    ('⊭', "\\nvDash"),
    ('⊳', "\\rhd"),
    ('▷', "\\rhd"),
    ('⟦', "[\\!["),
    ('⟧', "]\\!]"),
];
const LETTERS: [(char, &str); 8] =
    [('ß', "ss"), ('ø', "o"), ('Ø', "O"), ('æ', "ae"), ('Æ', "AE"), ('œ', "oe"), ('Œ', "OE"), ('ı', "i")];
/// The typewriter font of the first encoding has other signs in the places of these letters and accents, or no font has them.
const ONLY_IN_T1: [(char, &str); 10] = [
    ('ł', "l"),
    ('Ł', "L"),
    ('đ', "dj"),
    ('Đ', "DJ"),
    ('ð', "dh"),
    ('Ð', "DH"),
    ('þ', "th"),
    ('Þ', "TH"),
    ('ŋ', "ng"),
    ('Ŋ', "NG"),
];
const ACCENTS_ONLY_IN_T1: [&str; 3] = ["H", ".", "k"];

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
        'α'..='ω' => format!("${}$", GREEK[plain as usize - 'α' as usize]),
        ' '..='z' => plain.to_string(),
        _ if let Some(name) = find(&CAPITALS, plain) => format!("$\\{name}$"),
        _ if let Some(operator) = find(&OPERATORS, plain) => format!("${operator}$"),
        _ if let Some(name) = find(&LETTERS, plain) => format!("\\{name}{{}}"),
        _ if let Some(name) = find(&ONLY_IN_T1, plain) => in_t1(&format!("\\{name}")),
        _ => accented(plain).unwrap_or_else(|| format!("[U+{:04X}]", plain as u32)),
    }
}

fn accented(letter: char) -> Option<String> {
    let [base, mark] = letter.nfd().collect::<Vec<char>>()[..] else { return None };
    let command = find(&ACCENTS, mark).filter(|_| base.is_ascii_alphabetic())?;
    let accented = format!("\\{command}{{{base}}}");
    Some(if ACCENTS_ONLY_IN_T1.contains(&command) { in_t1(&accented) } else { accented })
}

fn find(table: &[(char, &'static str)], wanted: char) -> Option<&'static str> {
    table.iter().find(|(own, _)| *own == wanted).map(|(_, latex)| *latex)
}

/// A small TeX installation has these fonts only as bitmaps, so the rest of the document does without them.
fn in_t1(letter: &str) -> String {
    format!("{{\\fontencoding{{T1}}\\selectfont{letter}}}")
}
