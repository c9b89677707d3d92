//! Small helpers for English messages.

use std::fmt::Display;

/// `1234567` as `1,234,567`.
pub fn grouped(number: impl Display) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// A number of values, where `u128::MAX` stands for any more.
pub fn size_text(size: u128) -> String {
    if size == u128::MAX { "more than 10^38".to_owned() } else { grouped(size) }
}

/// `1 state`, `2 states`.
pub fn counted(count: usize, noun: &str) -> String {
    let ending = match count {
        1 => "",
        _ if noun.ends_with('s') => "es",
        _ => "s",
    };
    format!("{} {noun}{ending}", grouped(count))
}

/// `a, b and c`, with the given conjunction.
pub fn listed<S: AsRef<str>>(items: &[S], conjunction: &str) -> String {
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match items.split_last() {
        None => String::new(),
        Some((only, [])) => (*only).to_owned(),
        Some((last, rest)) => format!("{} {conjunction} {last}", rest.join(", ")),
    }
}

/// The candidate that `name` most likely misspells.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_COMPARED: usize = 100;
    let length = name.chars().count();
    if length > LONGEST_COMPARED {
        return None;
    }
    let tolerance = (length + 1) / 3;
    let lower = name.to_lowercase();
    let mut nearest: Option<(usize, &str)> = None;
    for candidate in candidates {
        if candidate == name || candidate.chars().count().abs_diff(length) > tolerance {
            continue;
        }
        let distance = strsim::osa_distance(&lower, &candidate.to_lowercase());
        if distance <= tolerance && nearest.is_none_or(|(least, _)| distance < least) {
            nearest = Some((distance, candidate));
        }
    }
    nearest.map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_and_lists_read_as_english() {
        assert_eq!(grouped(139302), "139,302");
        assert_eq!(grouped(64), "64");
        assert_eq!(counted(1, "class"), "1 class");
        assert_eq!(counted(2000, "class"), "2,000 classes");
        assert_eq!(listed(&["a", "b", "c"], "or"), "a, b or c");
    }

    #[test]
    fn only_near_names_are_suggested() {
        assert_eq!(closest("Sendr", ["Receiver", "Sender"]), Some("Sender"));
        assert_eq!(closest("p", ["Q", "P"]), Some("P"));
        assert_eq!(closest("X", ["Y"]), None);
    }
}
