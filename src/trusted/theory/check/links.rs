//! Checking constraints.

use super::scope::Meaning;
use super::types::Type;
use super::{Checker, Local};
use crate::support::diagnostic::{Diagnostic, Span};
use crate::trusted::syntax::ast::{Arrow, Binary, Entry, Expr, ExprId};
use crate::trusted::theory::data_code::{DataCode, Datum, LinkCode, Scalar};
use crate::trusted::theory::errors::WHERE_UNKNOWN_STANDS;
use rustc_hash::FxHashMap;

/// Which links a constraint may hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Links {
    /// One-hop links, also from `?`.
    WithSender,
    Known,
    MultiHop,
    /// After `under`: one-hop or multi-hop.
    Any,
    /// After `only`: one-hop links that are up.
    Only,
}

/// An end of a link, where the text shows which it is.
#[derive(PartialEq, Eq, Hash)]
enum End {
    Fixed(Scalar),
    Slot(usize),
}

/// What a bare address repeats.
#[derive(Clone, Copy)]
struct Start {
    from: Option<DataCode>,
    arrow: Arrow,
    is_two_way: bool,
}

/// A link as it is written. An end with an error is `None`.
type Written = (Start, Option<DataCode>, Span);

const UP: Arrow = Arrow { up: true, multi_hop: false };

impl Checker<'_> {
    fn end(&self, code: DataCode) -> Option<End> {
        match self.code.data.datum(code) {
            Datum::Literal(value) => Some(End::Fixed(*value)),
            Datum::Slot(slot) => Some(End::Slot(*slot)),
            _ => None,
        }
    }

    pub fn constraint(&mut self, expr: ExprId, allowed: Links) -> Option<Vec<LinkCode>> {
        let Expr::Braces(entries) = self.tree.expr(expr) else {
            let error = Diagnostic::error("expected a constraint").at(self.tree.span(expr), "this is not a constraint");
            return self.error(error.help("a constraint is a set of links, such as `{A -> B, B -/> A}` or `{}`"));
        };
        let mut written: Vec<Written> = Vec::new();
        for &entry in entries {
            self.add_entry(entry, &mut written)?;
        }
        let each_way = written.into_iter().flat_map(|(Start { from, arrow, is_two_way }, to, span)| {
            [Some((from, arrow, to, span)), is_two_way.then_some((to, arrow, from, span))].into_iter().flatten()
        });
        let mut links: Vec<Option<LinkCode>> = Vec::new();
        let mut settings: FxHashMap<(End, End, bool), (bool, Span)> = FxHashMap::default();
        for (from, arrow, to, span) in each_way {
            let link = from.zip(to).and_then(|(from, to)| self.link(LinkCode { from, arrow, to }, span, allowed));
            let ends = link.as_ref().and_then(|link| self.end(link.from).zip(self.end(link.to)));
            if let Some((from, to)) = ends
                && let (up, first) = *settings.entry((from, to, arrow.multi_hop)).or_insert((arrow.up, span))
                && up != arrow.up
            {
                let state = |up: bool| if up { "set up here" } else { "set down here" };
                let error = Diagnostic::error("this constraint sets a link both up and down");
                let error = error.at(span, state(arrow.up)).at(first, state(up));
                return self.error(error.help("no topology meets it; remove one of the two"));
            }
            links.push(link);
        }
        links.into_iter().collect()
    }

    fn add_entry(&mut self, entry: Entry, written: &mut Vec<Written>) -> Option<()> {
        let tree = self.tree;
        match (entry, written.last()) {
            (Entry::Link(from, arrow, to), _) => {
                let start = Start { from: self.expect(from, &Type::Loc), arrow, is_two_way: false };
                written.push((start, self.expect(to, &Type::Loc), tree.span(from).to(tree.span(to))));
            }
            (Entry::Bare(line), _) if let ends @ [_, _, ..] = &self.ends_of_line(line)[..] => {
                let checked: Vec<Option<DataCode>> = ends.iter().map(|&end| self.expect(end, &Type::Loc)).collect();
                for (ends, checked) in ends.windows(2).zip(checked.windows(2)) {
                    let start = Start { from: checked[0], arrow: UP, is_two_way: true };
                    written.push((start, checked[1], tree.span(ends[0]).to(tree.span(ends[1]))));
                }
            }
            (Entry::Bare(to), Some(&(start, ..))) if !self.is_comparison(to) => {
                written.push((start, self.expect(to, &Type::Loc), tree.span(to)));
            }
            (Entry::Bare(other) | Entry::Maplet(other, _), _) => {
                let error = Diagnostic::error("expected a link").at(tree.span(other), "this has no arrow");
                return self.error(error.help("a link is written `A -> B`, or `A -/> B` if it is down"));
            }
        }
        Some(())
    }

    /// The addresses of `A - B - C`.
    fn ends_of_line(&self, mut line: ExprId) -> Vec<ExprId> {
        let mut ends = Vec::new();
        while let Expr::Binary(Binary::Minus, _, rest, last) = *self.tree.expr(line) {
            ends.push(last);
            line = rest;
        }
        ends.push(line);
        ends.reverse();
        ends
    }

    /// Whether the first entry between braces is `A - B`, and no difference of numbers or sets.
    pub(super) fn is_two_way_link(&self, entry: ExprId, is_condition: bool) -> bool {
        let [first, _, ..] = self.ends_of_line(entry)[..] else { return false };
        let Some(name) = self.bare_name(first).filter(|_| !is_condition) else { return is_condition };
        match self.local(&name.text) {
            Some(local) => matches!(local, Local::Data(_, Some(Type::Loc))),
            None => matches!(self.scope.get(&name.text), Some(Meaning::Constant(_, Type::Loc))),
        }
    }

    fn is_comparison(&self, expr: ExprId) -> bool {
        matches!(self.tree.expr(expr), Expr::Binary(Binary::Greater | Binary::Less, ..))
    }

    fn link(&mut self, link: LinkCode, span: Span, allowed: Links) -> Option<LinkCode> {
        let arrow = if link.arrow.up { "->" } else { "-/>" };
        let error = |message: &str| Diagnostic::error(message).at(span, "not allowed here");
        match (link.arrow.multi_hop, allowed) {
            _ if self.is_unknown(link.to) => self.error(error("a link cannot end at `?`").help(WHERE_UNKNOWN_STANDS)),
            _ if self.is_unknown(link.from) && allowed != Links::WithSender => {
                self.error(error("a link from `?` cannot stand here").help(WHERE_UNKNOWN_STANDS))
            }
            (_, Links::Only) if link.arrow != UP => self.error(
                error("`only` takes the single links that are up")
                    .help("all others are down; write `A -> B` or `A - B`"),
            ),
            (true, Links::WithSender | Links::Known) => self.error(
                error(&format!("a multi-hop link (`{arrow}*`) belongs in a `spec` or after `under`"))
                    .help(format!("a network's steps depend on single links: write `{arrow}`")),
            ),
            (false, Links::MultiHop) => {
                self.error(error("a `spec` speaks of paths, not of single links").help(format!("write `{arrow}*`")))
            }
            (true, _) if self.end(link.from).is_some() && self.end(link.from) == self.end(link.to) => {
                self.error(error("a multi-hop link joins two different addresses"))
            }
            _ => Some(link),
        }
    }
}
