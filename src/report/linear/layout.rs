//! Pieces of text that know where they may be broken into lines.

use pretty::{DocAllocator, DocBuilder, RcAllocator};

pub type Doc = DocBuilder<'static, RcAllocator>;

pub fn text(text: impl Into<String>) -> Doc {
    RcAllocator.text(text.into())
}

/// A space, unless the group around it is too long for one line.
pub fn space() -> Doc {
    RcAllocator.line()
}

/// The same with nothing for the space.
pub fn joint() -> Doc {
    RcAllocator.line_()
}

/// A space and the item, which goes to the next line if it does not fit on this one.
pub fn next(item: Doc) -> Doc {
    (space() + item.group()).group()
}

/// As many items on a line as fit. A line ends with `after`, and the next starts with `before`.
pub fn fill(items: impl IntoIterator<Item = Doc>, after: &str, before: &str) -> Doc {
    let mut pieces = Vec::new();
    for item in items {
        pieces.push(if pieces.is_empty() { item.group() } else { text(after) + next(text(before) + item) });
    }
    // Joined in pairs, so that a long list is no deep tree.
    while pieces.len() > 1 {
        pieces = pieces.chunks(2).map(|pair| RcAllocator.concat(pair.iter().cloned())).collect();
    }
    pieces.pop().map_or_else(|| text(""), Doc::align)
}

pub fn bracketed(open: &str, items: impl IntoIterator<Item = Doc>, close: &str) -> Doc {
    text(open) + fill(items, ",", "") + text(close)
}

pub fn parenthesized(inside: Doc) -> Doc {
    text("(") + inside.align() + text(")")
}

/// Without arguments, it has no brackets.
pub fn call(name: &str, arguments: Vec<Doc>) -> Doc {
    if arguments.is_empty() { text(name) } else { bracketed(&format!("{name}("), arguments, ")") }
}

pub struct Lines {
    pub text: String,
    width: usize,
}

impl Lines {
    pub fn new(width: usize) -> Lines {
        Lines { text: String::new(), width }
    }

    pub fn line(&mut self, line: &str) {
        self.text += line;
        self.text.push('\n');
    }

    pub fn add(&mut self, doc: Doc) {
        self.line(&doc.group().pretty(self.width).to_string());
    }

    /// The summands of an equation, each below a comment on its origin unless the one before has the same.
    pub fn summands(&mut self, comment: &str, summands: Vec<(String, Doc)>) {
        let (mut previous, count) = (None, summands.len());
        for (index, (origin, summand)) in summands.into_iter().enumerate() {
            if previous.as_ref() != Some(&origin) {
                self.line(&format!("    {comment} {origin}"));
                previous = Some(origin);
            }
            let (sign, end) = (if index == 0 { "    " } else { "  + " }, if index + 1 == count { ";" } else { "" });
            self.add(text(sign) + summand.align() + text(end));
        }
    }
}
