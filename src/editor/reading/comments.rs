//! The comments that belong to a declaration.

use std::ops::Range;

/// The comment that stands directly above a declaration, and the one after it on its last line.
pub fn about(text: &str, declaration: Range<usize>) -> String {
    let above = &text[start_above(text, declaration.start)..declaration.start];
    let rest_of_line = text[declaration.end..].lines().next().unwrap_or("");
    let after = rest_of_line.trim_start_matches([',', ';', '}', ' ', '\t']);
    let beside = (after.starts_with("//") || after.starts_with("/*")).then_some(after);
    let lines: Vec<&str> = above.lines().chain(beside).map(without_marks).collect();
    lines.join("\n").trim().to_owned()
}

/// Where the comment directly above `offset` starts; without one, `offset` or the start of its indentation.
pub fn start_above(text: &str, offset: usize) -> usize {
    let mut start = line_start(text, offset);
    if !text[start..offset].trim().is_empty() {
        return offset;
    }
    while start > 0 {
        let mut above = line_start(text, start - 1);
        let line = text[above..start].trim();
        if line.ends_with("*/") && !line.starts_with("//") {
            let Some(opening) = text[..start].rfind("/*") else { break };
            above = line_start(text, opening);
            if !text[above..opening].trim().is_empty() {
                break;
            }
        } else if !line.starts_with("//") {
            break;
        }
        start = above;
    }
    start
}

fn line_start(text: &str, offset: usize) -> usize {
    text[..offset].rfind('\n').map_or(0, |newline| newline + 1)
}

fn without_marks(line: &str) -> &str {
    let line = line.trim();
    line.strip_suffix("*/").unwrap_or(line).trim_start_matches(['/', '*']).trim()
}
