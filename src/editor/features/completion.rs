//! The words that can stand at the cursor. The editor picks those that fit what has been typed.

use super::hover::{markdown, shortened};
use super::navigation::description;
use super::vocabulary::{Entry, ITEMS, PROOF_WORDS, WORDS};
use crate::editor::reading::analysis::Analysis;
use crate::editor::reading::names::{Role, Symbol};
use crate::editor::reading::tokens::{leads_into_by_list, open_brackets};
use crate::editor::reading::unfinished::Unfinished;
use crate::support::diagnostic::Span;
use crate::trusted::rules::{FAMILIES, Rule, RuleSet};
use crate::trusted::syntax::ast::ItemKind;
use crate::trusted::syntax::lexer::{Spanned, Token};
use crate::trusted::theory::Type;
use lsp_types::{CompletionItem, CompletionItemKind, Documentation, SymbolKind};
use rustc_hash::FxHashSet;

/// After a dot that the user has only just typed, nothing but fields is offered: most dots end a prefix.
pub fn completions(script: &Analysis, cursor: Span, is_triggered_by_dot: bool) -> Vec<CompletionItem> {
    let Some(item) = Unfinished::at(script, cursor) else { return Vec::new() };
    let mut offered = match (&item.tokens[..], fields(script, &item)) {
        (_, Some(fields)) => fields,
        _ if is_triggered_by_dot => Vec::new(),
        ([], _) => ITEMS.iter().map(built_in).collect(),
        ([(_, Token::Fixed("import"), _), ..], _) => Vec::new(),
        (before, _) if leads_into_by_list(before) => rules(script, cursor),
        _ => names(script, &item),
    };
    // The first of a name hides the others.
    let mut seen = FxHashSet::default();
    offered.retain(|item| seen.insert(item.label.clone()));
    offered
}

/// After `record.`, and for the keys in `record + {...}`.
fn fields(script: &Analysis, item: &Unfinished<'_>) -> Option<Vec<CompletionItem>> {
    let tokens = &item.tokens;
    let is_reading = tokens.last()?.1 == Token::Fixed(".");
    let operator = if is_reading {
        tokens.len() - 1
    } else {
        let brace = open_brackets(tokens).pop().filter(|&bracket| tokens[bracket].1 == Token::Fixed("{"))?;
        let is_key = matches!(tokens.last()?.1, Token::Fixed("{" | ","));
        brace.checked_sub(1).filter(|&plus| is_key && tokens[plus].1 == Token::Fixed("+"))?
    };
    let owner = item.type_before(operator)?;
    if owner == Type::Loc && !(is_reading && item.is_in_formula()) {
        return None;
    }
    let fields = script.names.fields_of(&script.inspection, &owner);
    let offered = fields.iter().map(|&field| declared(script, &script.names.symbols[field]));
    (!fields.is_empty()).then(|| offered.collect())
}

fn rules(script: &Analysis, cursor: Span) -> Vec<CompletionItem> {
    let own = script.inspection.item_from(cursor).map(|item| item.span);
    let mut offered = Vec::new();
    // The lemma is seldom whole while its `by` list is typed, so it is told by its text.
    if own.is_some_and(|own| ["<=", "⊑"].iter().any(|sign| script.text(own).contains(sign))) {
        for item in &script.inspection.items {
            if let ItemKind::Lemma(lemma) = &item.kind
                && lemma.claim.is_positive_refinement()
            {
                offered.push(offer(&lemma.name.text, CompletionItemKind::PROPERTY, script.text(lemma.claim.span)));
            }
        }
    }
    for item in script.inspection.items.iter().take_while(|item| Some(item.span) != own) {
        if let ItemKind::Lemma(lemma) = &item.kind
            && lemma.claim.is_positive_equation()
        {
            offered.push(offer(&lemma.name.text, CompletionItemKind::PROPERTY, script.text(lemma.claim.span)));
        }
    }
    for family in FAMILIES {
        let members = RuleSet::named(family).unwrap_or_default().names().join(", ");
        offered.push(offer(family, CompletionItemKind::MODULE, &members));
    }
    for rule in Rule::ALL {
        let entry = rule.entry();
        let statement = entry.axiom.as_ref().map_or(&entry.remark, |axiom| &axiom.equation_text);
        offered.push(offer(rule.name(), CompletionItemKind::REFERENCE, statement));
    }
    offered
}

fn names(script: &Analysis, item: &Unfinished<'_>) -> Vec<CompletionItem> {
    let mut offered = argument_names(script, &item.tokens).unwrap_or_default();
    for variable in item.variables().iter().rev() {
        offered.push(offer(
            &variable.name,
            CompletionItemKind::VARIABLE,
            variable.sort.as_deref().unwrap_or("variable"),
        ));
    }
    let is_global = |symbol: &&Symbol| !matches!(symbol.role, Role::Field | Role::Lemma | Role::Variable(_));
    offered.extend(script.names.symbols.iter().filter(is_global).map(|symbol| declared(script, symbol)));
    offered.extend(WORDS.iter().map(built_in));
    if item.tokens[0].1 == Token::Fixed("lemma") {
        offered.extend(PROOF_WORDS.iter().map(built_in));
    }
    offered
}

/// At the start of an argument: `seen:`, for each parameter of what is called.
fn argument_names(script: &Analysis, tokens: &[Spanned]) -> Option<Vec<CompletionItem>> {
    let [.., (_, Token::Name(callee), _), (_, Token::Fixed("("), _)] = &tokens[..=open_brackets(tokens).pop()?] else {
        return None;
    };
    let named = |&parameter: &usize| {
        let symbol = &script.names.symbols[parameter];
        offer(&format!("{}:", symbol.name), CompletionItemKind::FIELD, script.text(symbol.declaration))
    };
    let starts_argument = matches!(tokens.last()?.1, Token::Fixed("(" | ","));
    starts_argument.then(|| script.names.parameters_of(callee).iter().map(named).collect())
}

/// Its detail is the declaration without the body.
fn declared(script: &Analysis, symbol: &Symbol) -> CompletionItem {
    let (kind, what) = description(symbol.role);
    let kind = match kind {
        SymbolKind::CONSTANT => CompletionItemKind::CONSTANT,
        SymbolKind::ENUM => CompletionItemKind::ENUM,
        SymbolKind::ENUM_MEMBER => CompletionItemKind::ENUM_MEMBER,
        SymbolKind::EVENT => CompletionItemKind::EVENT,
        SymbolKind::FUNCTION => CompletionItemKind::FUNCTION,
        SymbolKind::CLASS | SymbolKind::INTERFACE => CompletionItemKind::CLASS,
        _ => CompletionItemKind::FIELD,
    };
    let from_name = script.text(Span { start: symbol.span.start, ..symbol.declaration });
    let header = from_name.split_once('=').map_or(from_name, |(header, _)| header);
    offer(&symbol.name, kind, &format!("{what} {header}"))
}

fn built_in(&(word, form, meaning): &Entry) -> CompletionItem {
    let documentation = Some(Documentation::MarkupContent(markdown(meaning.to_owned())));
    CompletionItem { documentation, ..offer(word, CompletionItemKind::KEYWORD, form) }
}

fn offer(label: &str, kind: CompletionItemKind, detail: &str) -> CompletionItem {
    let detail = shortened(&detail.split_whitespace().collect::<Vec<_>>().join(" "));
    CompletionItem { kind: Some(kind), ..CompletionItem::new_simple(label.to_owned(), detail) }
}
