//! What is shown about the text under the pointer.

use super::vocabulary;
use crate::editor::proving::verdicts::Verdicts;
use crate::editor::reading::analysis::Analysis;
use crate::editor::reading::comments;
use crate::editor::reading::names::{Binding, Role, Symbol, Values};
use crate::editor::reading::tokens::{leads_into_by_list, spelling, tokens};
use crate::report::derivation::axioms;
use crate::support::diagnostic::Span;
use crate::trusted::rules::RuleSet;
use crate::trusted::syntax::ast::ItemKind;
use crate::trusted::syntax::lexer::Token;
use crate::trusted::theory::Type;
use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind};

const AXIOM_WIDTH: usize = 90;
const MOST_LINES: usize = 30;
const LONGEST_LINE: usize = 200;

pub fn hover(script: &Analysis, cursor: Span, verdicts: &Verdicts) -> Option<Hover> {
    let item = script.inspection.item_from(cursor)?.span;
    let tokens = tokens(script.text(item));
    let offset = (cursor.start - item.start) as usize;
    let index = tokens.iter().rposition(|token| token.0 <= offset && offset <= token.2)?;
    let (start, token, end) = &tokens[index];
    let mut span = Span::new(item.file, item.start as usize + start, item.start as usize + end);

    let mut parts: Vec<String> = Vec::new();
    if let Some(&(_, symbol)) = script.names.at(span).first() {
        parts.extend(about_symbol(script, &script.names.symbols[symbol], verdicts));
    }
    if let Token::Name(name) = token
        && leads_into_by_list(&tokens[..index])
        && let Some(rules) = RuleSet::named(name)
    {
        parts.push(block("text", axioms::table(rules, AXIOM_WIDTH).trim_end()));
    }
    if parts.is_empty() {
        if let Some((_, form, meaning)) = spelling(token).and_then(vocabulary::find) {
            parts.extend([block("rcnt", form), (*meaning).to_owned()]);
        }
        if let Some((expression, found)) = smallest_expression(script, span) {
            parts.push(format!("This is {found}."));
            span = expression;
        }
    }
    let contents = HoverContents::Markup(markdown(parts.join("\n\n")));
    (!parts.is_empty()).then(|| Hover { contents, range: Some(script.range(span)) })
}

pub fn markdown(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}

fn block(language: &str, text: &str) -> String {
    format!("```{language}\n{text}\n```")
}

fn smallest_expression(script: &Analysis, token: Span) -> Option<(Span, &Type)> {
    let around = script.inspection.types.iter().filter(|(span, _)| span.holds(token));
    around.min_by_key(|(span, _)| span.range().len()).map(|(span, found)| (*span, found))
}

fn about_symbol(script: &Analysis, symbol: &Symbol, verdicts: &Verdicts) -> Vec<String> {
    let mut parts = vec![block("rcnt", &declaration(script, symbol))];
    parts.extend(Some(comment(script, symbol)).filter(|comment| !comment.is_empty()));
    match symbol.role {
        Role::Variable(Binding { values: Values::Networks, .. }) => parts.push("It stands for a network.".to_owned()),
        Role::Variable(Binding { values: Values::Addresses, .. }) => parts.push(format!("It is {}.", Type::Loc)),
        Role::Variable(Binding { values: Values::Collection(all), .. }) => {
            if let Some(Type::List(own) | Type::Set(own) | Type::Map(own, _)) = script.inspection.types.get(&all) {
                parts.push(format!("It is {own}."));
            }
        }
        Role::Variable(Binding { values: Values::Let { sort: None, value }, .. }) => {
            parts.extend(script.inspection.types.get(&value).map(|found| format!("It is {found}.")));
        }
        Role::Lemma => match script.snapshot.lemma_around(symbol.span).and_then(|lemma| verdicts.of(lemma)) {
            Some(outcome) if outcome.report.is_empty() => parts.push(outcome.summary.clone()),
            Some(outcome) => parts.push(block("rcnt", &outcome.report)),
            None => {}
        },
        _ => {}
    }
    parts
}

/// As the script has it, with the keyword that a member of a list shares with the others. A proof is left out.
fn declaration(script: &Analysis, symbol: &Symbol) -> String {
    let written = script.text(symbol.declaration);
    let item = script.inspection.item_from(symbol.span);
    let text = match (symbol.role, item.map(|item| &item.kind)) {
        (Role::Address, _) => format!("locations {written}"),
        (Role::Message, _) => format!("messages {written}"),
        (Role::Action, _) => format!("actions {written}"),
        (Role::Constructor, Some(ItemKind::Constructors(sort, _))) => format!("{written}: {}", sort.text),
        (Role::Lemma, Some(ItemKind::Lemma(lemma))) => script.text(symbol.declaration.to(lemma.claim.span)).to_owned(),
        (Role::Variable(Binding { values: Values::Let { value, .. }, .. }), _) => {
            format!("let {written} = {}", script.text(value))
        }
        _ => written.to_owned(),
    };
    let mut lines: Vec<String> = text.lines().take(MOST_LINES).map(shortened).collect();
    if text.lines().nth(MOST_LINES).is_some() {
        lines.push("...".to_owned());
    }
    lines.join("\n")
}

pub fn shortened(line: &str) -> String {
    if line.len() <= LONGEST_LINE {
        return line.to_owned();
    }
    format!("{} ...", &line[..line.floor_char_boundary(LONGEST_LINE)])
}

/// A member of a list that has no comment of its own gets that of its item.
fn comment(script: &Analysis, symbol: &Symbol) -> String {
    let text = script.snapshot.files.text(symbol.span.file);
    let own = comments::about(text, symbol.declaration.range());
    match (symbol.role, script.inspection.item_from(symbol.span)) {
        (Role::Address | Role::Message | Role::Action | Role::Constructor, Some(item)) if own.is_empty() => {
            let is_one_line = !script.text(item.span).contains('\n');
            let end = if is_one_line { item.span.end } else { item.span.start };
            comments::about(text, Span { end, ..item.span }.range())
        }
        _ => own,
    }
}
