//! What the editor has declared that it understands, and answers cut down to that.

use lsp_types::{
    CodeAction, CodeActionOrCommand, CompletionItem, CompletionItemKind, Diagnostic, DocumentSymbol,
    DocumentSymbolResponse, Documentation, Hover, HoverContents, Location, MarkupContent, MarkupKind,
    PublishDiagnosticsParams, SymbolInformation, SymbolKind, Uri,
};
use serde_json::Value;

#[derive(Default)]
pub struct Capabilities {
    pub refreshes_lenses: bool,
    pub watches_files: bool,
    pub applies_edits: bool,
    pub takes_versioned_edits: bool,
    takes_versioned_diagnostics: bool,
    takes_related_places: bool,
    hovers_in_markdown: bool,
    completes_in_markdown: bool,
    /// An editor that lists its kinds also puts up with others. One that does not knows only the first 18.
    takes_any_completion_kind: bool,
    takes_any_symbol_kind: bool,
    nests_symbols: bool,
    takes_action_literals: bool,
    takes_preferred_actions: bool,
}

impl Capabilities {
    /// Each is read by itself, so that one that is malformed spoils no other.
    pub fn new(declared: &Value) -> Capabilities {
        let of_text = |pointer: &str| declared["textDocument"].pointer(pointer).unwrap_or(&Value::Null);
        let of_workspace = |pointer: &str| declared["workspace"].pointer(pointer).unwrap_or(&Value::Null);
        // The formats are in the order of the editor's liking.
        let likes_markdown = |formats: &Value| formats[0] == "markdown";
        Capabilities {
            refreshes_lenses: of_workspace("/codeLens/refreshSupport") == true,
            watches_files: of_workspace("/didChangeWatchedFiles/dynamicRegistration") == true,
            applies_edits: of_workspace("/applyEdit") == true,
            takes_versioned_edits: of_workspace("/workspaceEdit/documentChanges") == true,
            takes_versioned_diagnostics: of_text("/publishDiagnostics/versionSupport") == true,
            takes_related_places: of_text("/publishDiagnostics/relatedInformation") == true,
            hovers_in_markdown: likes_markdown(of_text("/hover/contentFormat")),
            completes_in_markdown: likes_markdown(of_text("/completion/completionItem/documentationFormat")),
            takes_any_completion_kind: of_text("/completion/completionItemKind/valueSet").is_array(),
            takes_any_symbol_kind: of_text("/documentSymbol/symbolKind/valueSet").is_array(),
            nests_symbols: of_text("/documentSymbol/hierarchicalDocumentSymbolSupport") == true,
            takes_action_literals: of_text("/codeAction/codeActionLiteralSupport").is_object(),
            takes_preferred_actions: of_text("/codeAction/isPreferredSupport") == true,
        }
    }

    pub fn diagnostics(&self, published: PublishDiagnosticsParams) -> PublishDiagnosticsParams {
        let diagnostics = published.diagnostics.into_iter().map(|own| self.diagnostic(own)).collect();
        let version = published.version.filter(|_| self.takes_versioned_diagnostics);
        PublishDiagnosticsParams::new(published.uri, diagnostics, version)
    }

    fn diagnostic(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.related_information.take_if(|_| !self.takes_related_places);
        diagnostic
    }

    pub fn hover(&self, mut hover: Hover) -> Hover {
        if let (HoverContents::Markup(markup), false) = (&hover.contents, self.hovers_in_markdown) {
            let value = without_fences(&markup.value);
            hover.contents = HoverContents::Markup(MarkupContent { kind: MarkupKind::PlainText, value });
        }
        hover
    }

    pub fn completion(&self, mut item: CompletionItem) -> CompletionItem {
        if let (Some(Documentation::MarkupContent(markup)), false) = (&item.documentation, self.completes_in_markdown) {
            item.documentation = Some(Documentation::String(without_fences(&markup.value)));
        }
        item.kind = item.kind.map(|kind| match kind {
            _ if self.takes_any_completion_kind => kind,
            CompletionItemKind::CONSTANT => CompletionItemKind::VALUE,
            CompletionItemKind::ENUM_MEMBER | CompletionItemKind::EVENT => CompletionItemKind::CONSTRUCTOR,
            _ => kind,
        });
        item
    }

    pub fn outline(&self, uri: &Uri, mut symbols: Vec<DocumentSymbol>) -> DocumentSymbolResponse {
        symbols.iter_mut().for_each(|symbol| self.fit_kinds(symbol));
        if self.nests_symbols {
            return DocumentSymbolResponse::Nested(symbols);
        }
        #[expect(deprecated, reason = "the struct has no constructor that leaves the old field out")]
        let entry = |symbol: &DocumentSymbol, container: Option<&DocumentSymbol>| SymbolInformation {
            name: symbol.name.clone(),
            kind: symbol.kind,
            tags: None,
            deprecated: None,
            location: Location::new(uri.clone(), symbol.range),
            container_name: container.map(|container| container.name.clone()),
        };
        let mut flat = Vec::new();
        for symbol in &symbols {
            flat.push(entry(symbol, None));
            flat.extend(symbol.children.iter().flatten().map(|child| entry(child, Some(symbol))));
        }
        DocumentSymbolResponse::Flat(flat)
    }

    fn fit_kinds(&self, symbol: &mut DocumentSymbol) {
        if !self.takes_any_symbol_kind && matches!(symbol.kind, SymbolKind::ENUM_MEMBER | SymbolKind::EVENT) {
            symbol.kind = SymbolKind::CONSTRUCTOR;
        }
        symbol.children.iter_mut().flatten().for_each(|child| self.fit_kinds(child));
    }

    /// `None` for an edit that is no command, if the editor takes only commands.
    pub fn action(&self, action: CodeAction) -> Option<CodeActionOrCommand> {
        if !self.takes_action_literals {
            return action.command.map(CodeActionOrCommand::Command);
        }
        Some(CodeActionOrCommand::CodeAction(CodeAction {
            is_preferred: action.is_preferred.filter(|_| self.takes_preferred_actions),
            diagnostics: action.diagnostics.map(|all| all.into_iter().map(|own| self.diagnostic(own)).collect()),
            ..action
        }))
    }
}

fn without_fences(markdown: &str) -> String {
    markdown.lines().filter(|line| !line.starts_with("```")).collect::<Vec<&str>>().join("\n")
}
