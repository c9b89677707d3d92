//! Text that is fitted to a width as it is written.

use super::fit::{fit_prose, fit_term, pack_term};
use unicode_width::UnicodeWidthStr;

pub struct Pane {
    pub text: String,
    pub width: usize,
}

impl Pane {
    pub fn new(width: usize) -> Pane {
        Pane { text: String::new(), width }
    }

    pub fn line(&mut self, indent: usize, text: &str) {
        self.text.extend(std::iter::repeat_n(' ', indent));
        self.text.push_str(text);
        self.text.push('\n');
    }

    /// Prose after a marker, such as a number. Later lines start below the prose.
    pub fn prose(&mut self, indent: usize, marker: &str, text: &str) {
        self.line(indent, &format!("{marker}{}", fit_prose(text, indent + marker.width(), self.width)));
    }

    /// A term after a marker, such as `= `.
    pub fn term(&mut self, indent: usize, marker: &str, term: &str) {
        self.line(indent, &format!("{marker}{}", fit_term(term, indent + marker.width(), self.width)));
    }

    /// The same, with several summands on a line.
    pub fn packed_term(&mut self, indent: usize, marker: &str, term: &str) {
        self.line(indent, &format!("{marker}{}", pack_term(term, indent + marker.width(), self.width)));
    }

    /// Adds to the last line if there is room, and otherwise starts a new one at `indent`.
    pub fn append(&mut self, indent: usize, text: &str) {
        if !self.try_append(text) {
            self.prose(indent, "", text);
        }
    }

    /// Adds to the last line, and says whether there was room.
    pub fn try_append(&mut self, text: &str) -> bool {
        let last = self.text[..self.text.len() - 1].rsplit('\n').next().unwrap_or("");
        let fits = last.width() + 3 + text.width() <= self.width;
        if fits {
            self.text.pop();
            self.line(3, text);
        }
        fits
    }

    /// Adds what `write` writes as `//` comments.
    pub fn comment(&mut self, indent: usize, write: impl FnOnce(&mut Pane)) {
        let mut inner = Pane::new(self.width.saturating_sub(indent + 3));
        write(&mut inner);
        inner.text.lines().for_each(|line| self.line(indent, format!("// {line}").trim_end()));
    }
}
