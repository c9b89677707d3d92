//! Definitions, references and the outline.

use crate::editor::reading::analysis::Analysis;
use crate::editor::reading::names::{Role, Symbol};
use crate::editor::reading::workspace::Workspace;
use crate::support::diagnostic::Span;
use crate::trusted::term::Kind;
use lsp_types::{DocumentSymbol, Location, SymbolKind};

pub fn definitions(script: &Analysis, cursor: Span) -> Vec<Location> {
    let declared = script.names.at(cursor).into_iter().map(|(_, symbol)| script.names.symbols[symbol].span);
    let imports = script.imports.iter().filter(|(path, _)| path.holds(cursor));
    let imported = imports.map(|&(_, file)| Span::new(file, 0, 0));
    declared.chain(imported).filter_map(|span| script.location(span)).collect()
}

/// In every open script that has the declaration, and in their imports.
pub fn references(workspace: &Workspace, script: &Analysis, cursor: Span, with_declaration: bool) -> Vec<Location> {
    let mut found = Vec::new();
    for (_, symbol) in script.names.at(cursor) {
        let declared = script.names.symbols[symbol].span;
        for (other, file) in workspace.scripts_with(script.snapshot.files.path(declared.file)) {
            // The script of a second buffer stands in for that of the first.
            let is_own = other.snapshot.files.root() == script.snapshot.files.root();
            let (other, declared) = if is_own { (script, declared) } else { (other, Span { file, ..declared }) };
            let uses = other.names.uses.iter().filter(|&&(_, used)| other.names.symbols[used].span == declared);
            let spans = uses.map(|&(span, _)| span).chain(with_declaration.then_some(declared));
            found.extend(spans.filter_map(|span| other.location(span)));
        }
    }
    found.sort_by(|first, second| (&first.uri, first.range.start).cmp(&(&second.uri, second.range.start)));
    found.dedup();
    found
}

/// Constructors stand below their sort.
pub fn outline(script: &Analysis, file: u32) -> Vec<DocumentSymbol> {
    let is_listed =
        |symbol: &&Symbol| symbol.span.file == file && !matches!(symbol.role, Role::Field | Role::Variable(_));
    let mut symbols: Vec<&Symbol> = script.names.symbols.iter().filter(is_listed).collect();
    symbols.sort_by_key(|symbol| symbol.span);
    let mut outline: Vec<DocumentSymbol> = Vec::new();
    for symbol in symbols {
        let (kind, what) = description(symbol.role);
        #[expect(deprecated, reason = "the struct has no constructor that leaves the old field out")]
        let entry = DocumentSymbol {
            name: symbol.name.to_string(),
            detail: Some(what.to_owned()),
            kind,
            tags: None,
            deprecated: None,
            range: script.range(symbol.declaration),
            selection_range: script.range(symbol.span),
            children: None,
        };
        match outline.last_mut() {
            Some(sort) if symbol.role == Role::Constructor => sort.children.get_or_insert_default().push(entry),
            _ => outline.push(entry),
        }
    }
    outline
}

/// The protocol's nearest kind, which chooses an icon, and our own word.
pub fn description(role: Role) -> (SymbolKind, &'static str) {
    match role {
        Role::Address => (SymbolKind::CONSTANT, "address"),
        Role::Sort => (SymbolKind::ENUM, "sort"),
        Role::Constructor => (SymbolKind::ENUM_MEMBER, "constructor"),
        Role::Field => (SymbolKind::FIELD, "field"),
        Role::Message => (SymbolKind::EVENT, "message"),
        Role::Action => (SymbolKind::EVENT, "action"),
        Role::Constant => (SymbolKind::CONSTANT, "const"),
        Role::Function => (SymbolKind::FUNCTION, "fun"),
        Role::Prop => (SymbolKind::FUNCTION, "prop"),
        Role::Definition(Kind::Process) => (SymbolKind::CLASS, "proc"),
        Role::Definition(Kind::Network) => (SymbolKind::CLASS, "net"),
        Role::Definition(Kind::Specification) => (SymbolKind::INTERFACE, "spec"),
        Role::Lemma => (SymbolKind::PROPERTY, "lemma"),
        Role::Variable(_) => (SymbolKind::VARIABLE, "variable"),
    }
}
