//! Errors for what a newcomer is likely to write, each with what to write instead. They refuse nothing that
//! would otherwise pass.

use super::Checker;
use super::scope::Meaning;
use crate::support::diagnostic::Diagnostic;
use crate::trusted::syntax::ast::{Expr, ExprId, Ident, Ranging};

/// A longer piece of the script is not repeated in a help.
const LONGEST_QUOTE: usize = 60;

impl<'a> Checker<'a> {
    /// For a name that is no value and no function.
    pub(super) fn newcomers_slip(&self, name: &Ident, arguments: &[ExprId]) -> Option<Diagnostic> {
        let text = &*name.text;
        let (message, label, help) = match (text, arguments) {
            (_, []) if self.is_sort(text) => (
                format!("`{text}` is a sort, not a value"),
                "a value is expected here",
                format!("the set of all its values is `{{x for x: {text}}}`"),
            ),
            _ if self.scope.get(text).is_some() => return None,
            ("self" | "this" | "myself", []) => (
                format!("a node has no `{text}`"),
                "not declared",
                "pass its address as a parameter: `proc P(me: Loc) = ...`, deployed as `[[P(A)]]@A`".to_owned(),
            ),
            ("sense", [.., other]) if self.context.is_formula => (
                "`sense` is a process, not a formula".to_owned(),
                "not allowed here",
                format!("a formula tests a link with a constraint: `{{x -> {}}}`", self.quote(*other, "y")),
            ),
            ("sense", [other, ..]) => (
                "`sense` is a process, not a condition".to_owned(),
                "a value is expected here",
                format!(
                    "write `sense({}, p, q)`: it is `p` while the link is up, and otherwise `q`",
                    self.quote(*other, "B")
                ),
            ),
            _ => return None,
        };
        Some(Diagnostic::error(message).at(name.span, label).help(help))
    }

    /// `Loc - s`.
    pub(super) fn refuse_complement(&mut self, [left, right]: [ExprId; 2]) -> Option<()> {
        let Some(sort) = self.sort_named(left) else { return Some(()) };
        let set = self.quote(right, "s");
        let words: Vec<&str> = set.split(|next: char| !next.is_alphanumeric()).collect();
        let is_free = |name: &&str| !words.contains(name);
        let own = ["x", "y", "z"].into_iter().find(is_free).unwrap_or("other");
        let help = format!(
            "for the values outside a set, write `{{{own} for {own}: {} if not has({set}, {own})}}`",
            sort.text
        );
        self.error(not_a_collection(sort).help(help))
    }

    /// `x in Loc`.
    pub(super) fn refuse_sort_as_collection(&mut self, variable: &Ident, collection: ExprId) -> Option<()> {
        let Some(sort) = self.sort_named(collection) else { return Some(()) };
        self.error(not_a_collection(sort).help(format!("write `{}: {}`", variable.text, sort.text)))
    }

    /// If the condition asks `has(c, x)` of one of the variables, the advice to let it range over `c`.
    pub(super) fn collection_meant(&self, variables: &[Ranging], condition: Option<ExprId>) -> Option<String> {
        let (mut pending, mut index) = (Vec::from_iter(condition), 0);
        while let Some(&next) = pending.get(index) {
            index += 1;
            match self.tree.expr(next) {
                Expr::Not(_) => continue,
                Expr::Call(name, arguments)
                    if let ("has", &[collection, member]) = (&*name.text, &arguments[..])
                        && let Some(member) = self.bare_name(member)
                        && let Some(own) = variables.iter().find(|own| own.name.text == member.text)
                        && own.collection().is_none() =>
                {
                    // The keyword of a quantifier, where the variable follows it.
                    let before = &self.sources.file(own.name.span.file).text[..own.name.span.start as usize];
                    let keyword = ["forall ", "exists ", "for "].into_iter().find(|word| before.ends_with(word));
                    let (keyword, collection) = (keyword.unwrap_or(""), self.quote(collection, "c"));
                    return Some(format!("try only the members: `{keyword}{} in {collection}`", member.text));
                }
                other => pending.extend(other.children()),
            }
        }
        None
    }

    fn is_sort(&self, name: &str) -> bool {
        match self.scope.get(name) {
            _ if self.local(name).is_some() => false,
            Some(meaning) => matches!(meaning, Meaning::Sort(_) | Meaning::Pending("a sort", _)),
            None => ["Loc", "Bool", "Msg", "Nat", "Int"].contains(&name),
        }
    }

    fn sort_named(&self, expr: ExprId) -> Option<&'a Ident> {
        self.bare_name(expr).filter(|name| self.is_sort(&name.text))
    }

    fn quote(&self, expr: ExprId, otherwise: &'a str) -> &'a str {
        let text = self.sources.text(self.tree.span(expr));
        if text.len() > LONGEST_QUOTE || text.contains('\n') { otherwise } else { text }
    }
}

fn not_a_collection(sort: &Ident) -> Diagnostic {
    Diagnostic::error(format!("`{}` is a sort, not a set", sort.text)).at(sort.span, "a value is expected here")
}
