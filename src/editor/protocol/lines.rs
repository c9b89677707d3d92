//! Between byte offsets in decoded text, and the editor's lines and UTF-16 columns.

use lsp_types::Position;
use std::sync::Arc;

pub struct Lines {
    text: Arc<str>,
    starts: Vec<usize>,
    is_ascii: bool,
}

impl Lines {
    /// `shown` is `text` as the editor has it, character for character. Decoding turns some characters into `\n`
    /// that end no line there.
    pub fn new(text: Arc<str>, shown: &str) -> Lines {
        let mut starts = vec![0];
        for ((offset, decoded), shown) in text.char_indices().zip(shown.chars()) {
            if shown == '\n' && decoded == '\n' {
                starts.push(offset + 1);
            }
        }
        Lines { is_ascii: text.is_ascii(), text, starts }
    }

    pub fn position(&self, offset: u32) -> Position {
        let offset = self.text.floor_char_boundary(offset as usize);
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let before = &self.text[self.starts[line]..offset];
        let column = if self.is_ascii { before.len() } else { before.encode_utf16().count() };
        Position::new(line as u32, column as u32)
    }

    /// A position past the end of a line, or of the text, stands for that end.
    pub fn offset(&self, position: Position) -> usize {
        let line = position.line as usize;
        let Some(&start) = self.starts.get(line) else { return self.text.len() };
        let end = self.starts.get(line + 1).map_or(self.text.len(), |next| next - 1);
        let mut column = 0;
        for (offset, character) in self.text[start..end].char_indices() {
            column += character.len_utf16();
            if column > position.character as usize {
                return start + offset;
            }
        }
        end
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_utf16_units() {
        let text = "é𝔸b\nc";
        let lines = Lines::new(text.into(), text);
        for (offset, line, column) in [(0, 0, 0), (2, 0, 1), (6, 0, 3), (7, 0, 4), (8, 1, 0), (9, 1, 1)] {
            assert_eq!(lines.position(offset), Position::new(line, column));
            assert_eq!(lines.offset(Position::new(line, column)), offset as usize);
        }
        assert_eq!(lines.offset(Position::new(0, 2)), 2, "inside a surrogate pair");
        assert_eq!(lines.offset(Position::new(0, 99)), 7);
        assert_eq!(lines.offset(Position::new(99, 0)), 9);
    }

    #[test]
    fn only_the_editors_line_breaks_count() {
        let lines = Lines::new("a\nb\nc".into(), "a\u{2028}b\nc");
        assert_eq!(lines.position(2), Position::new(0, 2));
        assert_eq!(lines.position(4), Position::new(1, 0));
    }
}
