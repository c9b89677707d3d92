//! Fitting printed terms and prose to a width.

use unicode_width::UnicodeWidthStr;

/// Deeper indentation would leave no room for the text.
const DEEPEST_INDENT: usize = 24;

/// Breaks a printed term into lines of at most `width` columns, where it can: at `+` before the merges,
/// and outside brackets before inside them. The first line starts at column `indent`; the caller writes
/// what precedes it. Later lines carry their own indentation.
pub fn fit_term(term: &str, indent: usize, width: usize) -> String {
    fit(term, indent, width, false)
}

/// The same, with as many summands on a line as there is room for.
pub fn pack_term(term: &str, indent: usize, width: usize) -> String {
    fit(term, indent, width, true)
}

fn fit(term: &str, indent: usize, width: usize, is_packed: bool) -> String {
    let mut out = String::with_capacity(term.len());
    let mut column = indent;
    // The column at which each open bracket's contents are aligned.
    let mut margins = vec![indent];
    let pieces = pieces(term);
    let reaches = reaches(&pieces);
    for (index, piece) in pieces.iter().enumerate() {
        margins.resize(piece.depth + 1, (margins[margins.len() - 1] + 4).min(indent + DEEPEST_INDENT));
        let (to_end, group) = reaches[index];
        let margin = margins[piece.depth];
        let starts_summand = piece.rank == SUMMAND && !is_packed && margin + group > width;
        let start = match piece.rank {
            SUMMAND => margin.saturating_sub(2),
            0 if piece.depth > 0 => margin,
            _ => margin + 2,
        };
        let text = if index > 0 && (starts_summand || column + to_end > width) && column > start + 4 {
            out.push('\n');
            out.extend(std::iter::repeat_n(' ', start));
            column = start;
            piece.text.trim_start()
        } else {
            piece.text
        };
        out.push_str(text);
        column += text.width();
    }
    out
}

/// Text between two places where a line may break.
struct Piece<'a> {
    text: &'a str,
    /// The brackets open at its start.
    depth: usize,
    /// Among breaks at one depth, the lower is taken first.
    rank: usize,
}

const SUMMAND: usize = 1;

fn pieces(term: &str) -> Vec<Piece<'_>> {
    let mut pieces = Vec::new();
    let (mut start, mut start_depth, mut start_rank) = (0, 0, 0);
    // For each open bracket or `rec`, whether it is a `rec`, which ends with the bracket or argument around it.
    let mut open: Vec<bool> = Vec::new();
    for (offset, character) in term.char_indices() {
        let (before, rest) = term.split_at(offset);
        let rank = match character {
            ' ' if before.ends_with(',') => Some(0),
            ' ' if rest.starts_with(" + ") => Some(SUMMAND),
            ' ' if rest.starts_with(" <= ") || rest.starts_with(" under ") => Some(0),
            ' ' if rest.starts_with(" |") && !rest.starts_with(" |>") => Some(2),
            ' ' if before.ends_with("|>") => Some(3),
            '.' if !before.ends_with(' ') => Some(3),
            _ => None,
        };
        if let Some(rank) = rank {
            pieces.push(Piece { text: &term[start..offset], depth: start_depth, rank: start_rank });
            (start, start_depth, start_rank) = (offset, open.len(), rank);
        }
        if matches!(character, ')' | '}' | ']' | ',') {
            while open.pop_if(|is_rec| *is_rec).is_some() {}
        }
        match character {
            '(' | '{' | '[' => open.push(false),
            '.' if before.ends_with(' ') && before.rsplit([' ', '(']).nth(2) == Some("rec") => open.push(true),
            ')' | '}' | ']' => _ = open.pop(),
            _ => {}
        }
    }
    pieces.push(Piece { text: &term[start..], depth: start_depth, rank: start_rank });
    pieces
}

/// For each piece, the width up to the next break that is at least as good, and the width of the whole
/// run of equally good breaks that it belongs to.
fn reaches(pieces: &[Piece<'_>]) -> Vec<(usize, usize)> {
    let mut offsets = vec![0];
    pieces.iter().for_each(|piece| offsets.push(offsets[offsets.len() - 1] + piece.text.width()));
    let key = |index: usize| (pieces[index].depth, pieces[index].rank);
    let mut reaches = vec![(0, 0); pieces.len()];
    let mut group_ends = vec![pieces.len(); pieces.len()];
    let mut later: Vec<usize> = Vec::new();
    for index in (0..pieces.len()).rev() {
        while later.pop_if(|next| key(*next) > key(index)).is_some() {}
        let next = later.last().copied().unwrap_or(pieces.len());
        reaches[index].0 = offsets[next] - offsets[index];
        group_ends[index] = if next < pieces.len() && key(next) == key(index) { group_ends[next] } else { next };
        later.push(index);
    }
    let mut earlier: Vec<usize> = Vec::new();
    for index in 0..pieces.len() {
        while earlier.pop_if(|before| key(*before) >= key(index)).is_some() {}
        reaches[index].1 = offsets[group_ends[index]] - offsets[earlier.last().copied().unwrap_or(0)];
        earlier.push(index);
    }
    reaches
}

/// Breaks prose between words, in the manner of `fit_term`. A link stays on one line.
pub fn fit_prose(text: &str, indent: usize, width: usize) -> String {
    let mut words: Vec<String> = Vec::new();
    let is_arrow =
        |word: &str| ["->", "-/>", "->*", "-/>*", " -"].iter().any(|arrow| word.ends_with(arrow)) || word == "-";
    for word in text.split(' ') {
        match words.last_mut() {
            Some(last) if is_arrow(word) || is_arrow(last) => *last = format!("{last} {word}"),
            _ => words.push(word.to_owned()),
        }
    }
    let mut out = String::with_capacity(text.len());
    let mut column = indent;
    for (index, word) in words.iter().enumerate() {
        if index > 0 && column + 1 + word.width() > width {
            out.push('\n');
            out.extend(std::iter::repeat_n(' ', indent));
            column = indent;
        } else if index > 0 {
            out.push(' ');
            column += 1;
        }
        out.push_str(word);
        column += word.width();
    }
    out
}
