//! The step of a proof that the cursor is on. A claim without a chain is one step.

use super::tokens::tokens;
use crate::script::inspection::Inspection;
use crate::support::diagnostic::Span;
use crate::trusted::syntax::Parser;
use crate::trusted::syntax::ast::{Claim, ExprId, Ident, ItemKind, Proof, Relation};
use crate::trusted::syntax::lexer::{Spanned, Token};

pub struct Step {
    /// The name and the item of its lemma.
    pub name: String,
    pub item: Span,
    /// The step as a claim of its own.
    pub claim: String,
    /// What its `by` list names now.
    pub by: Vec<String>,
    /// The text that a new list replaces, and what goes before that list.
    pub list: Span,
    pub lead: &'static str,
}

/// A step in the tree of its lemma.
struct Written<'a> {
    sides: [ExprId; 2],
    rooted: bool,
    by: &'a [Ident],
    /// Where the right side ends, with its brackets.
    end: usize,
}

/// The names in all the `by` lists of a proof.
pub fn cited(proof: &Proof) -> impl Iterator<Item = &Ident> {
    let lists: Vec<&Vec<Ident>> = match proof {
        Proof::Automatic => Vec::new(),
        Proof::By(names) => vec![names],
        Proof::Chain(_, steps) => steps.iter().filter_map(|step| step.by.as_ref()).collect(),
    };
    lists.into_iter().flatten()
}

impl Step {
    /// The lemma is parsed anew, so that a `by` with nothing after it can be passed over.
    pub fn at(inspection: &Inspection, cursor: Span) -> Option<Step> {
        let item = inspection.item_from(cursor)?.span;
        let mut text = inspection.sources.text(item).to_owned();
        let tokens = tokens(&text);
        let mut offset = (cursor.start - item.start) as usize;
        // In the blanks or the comment that end a line, the cursor is still on that line's step.
        let last_end = tokens.iter().rfind(|token| token.0 <= offset).map_or(0, |token| token.2);
        let from_item = &inspection.sources.file(item.file).text[item.start as usize..];
        if last_end < offset && !from_item[last_end..offset].contains('\n') {
            offset = last_end;
        }
        if offset > text.len() {
            return None;
        }
        let bare_bys = bare_bys(&tokens);
        bare_bys.iter().for_each(|by| text.replace_range(by.0..by.2, "  "));

        let mut parser = Parser::new(|_, _, _| None);
        let items = parser.script(item.file, &text, &mut Vec::new());
        let ItemKind::Lemma(lemma) = &items.first()?.kind else { return None };
        if !lemma.claim.is_positive_equation() {
            return None;
        }
        let span = |expr: ExprId| parser.tree.span(expr);
        if matches!(lemma.proof, Proof::Chain(start, _) if offset < span(start).start as usize) {
            return None;
        }
        let mut lists = Vec::new();
        for step in steps(&lemma.claim, &lemma.proof, |term| end_with_brackets(&tokens, span(term))) {
            let next = tokens.get(tokens.partition_point(|token| token.0 < step.end));
            let (list, lead) = match (step.by, next) {
                ([first, ..], _) => (first.span.to(step.by[step.by.len() - 1].span).range(), ""),
                (_, Some((start, Token::Fixed("by"), end))) => (*start..*end, "by "),
                _ => (step.end..step.end, " by "),
            };
            lists.push((step, list, lead));
        }
        let index = lists.iter().position(|(_, list, _)| offset <= list.end).unwrap_or(lists.len() - 1);
        let (step, list, lead) = lists.swap_remove(index);

        let [left, right] = step.sides.map(|side| &text[span(side).range()]);
        let mut variables = Vec::new();
        for variable in &lemma.claim.variables {
            let sort = variable.sort.map_or(String::new(), |sort| format!(": {}", &text[span(sort).range()]));
            variables.push(format!("{}{sort}", variable.name.text));
        }
        let forall = if variables.is_empty() { String::new() } else { format!("forall {} . ", variables.join(", ")) };
        Some(Step {
            name: lemma.name.text.to_string(),
            item,
            claim: format!("{forall}({left}) {} ({right})", if step.rooted { "=" } else { "~" }),
            by: step.by.iter().map(|name| name.text.to_string()).collect(),
            list: Span::new(item.file, item.start as usize + list.start, item.start as usize + list.end),
            lead,
        })
    }
}

fn bare_bys(tokens: &[Spanned]) -> Vec<&Spanned> {
    let is_bare = |pair: &&[Spanned]| pair[0].1 == Token::Fixed("by") && !matches!(pair[1].1, Token::Name(_));
    tokens.windows(2).filter(is_bare).map(|pair| &pair[0]).collect()
}

/// There is at least one.
fn steps<'a>(claim: &Claim, proof: &'a Proof, end_of: impl Fn(ExprId) -> usize) -> Vec<Written<'a>> {
    let whole = |by: &'a [Ident]| {
        let rooted = claim.relation == Relation::Rooted;
        vec![Written { sides: [claim.left, claim.right], rooted, by, end: claim.span.end as usize }]
    };
    match proof {
        Proof::Automatic => whole(&[]),
        Proof::By(names) => whole(names),
        Proof::Chain(start, chain) => {
            let (mut before, mut steps) = (*start, Vec::new());
            for step in chain {
                let by = step.by.as_deref().unwrap_or_default();
                steps.push(Written { sides: [before, step.term], rooted: step.rooted, by, end: end_of(step.term) });
                before = step.term;
            }
            steps
        }
    }
}

/// The span of a term leaves out the brackets around it.
fn end_with_brackets(tokens: &[Spanned], term: Span) -> usize {
    let after = &tokens[tokens.partition_point(|token| token.0 < term.end as usize)..];
    let brackets = after.iter().take_while(|token| token.1 == Token::Fixed(")"));
    brackets.last().map_or(term.end as usize, |token| token.2)
}
