//! Definitions, references, renaming and symbols, across the workspace's files.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use nomlens_core::Budget;
use nomlens_core::ide::{Document, Item, Language, Occurrence, Role};
use tower_lsp::lsp_types::*;

use super::convert::Locator;
use super::request::Context;
use super::snapshot::Snapshot;
use super::store::Store;
use crate::disk;

const MOST_WORKSPACE_SYMBOLS: usize = 1000;

fn word_at(cx: &Context, at: Position) -> Option<Occurrence> {
    cx.document.occurrence_at(cx.snapshot.offset(at))
}

pub fn definition(cx: &Context, at: Position) -> Option<GotoDefinitionResponse> {
    let location = Locator::new(cx.store, &cx.snapshot).locate(word_at(cx, at)?.definition()?)?;
    Some(location.into())
}

pub fn highlights(cx: &Context, at: Position) -> Option<Vec<DocumentHighlight>> {
    let highlight = |word: Occurrence| DocumentHighlight {
        range: cx.snapshot.range(word.span),
        kind: Some(match word.is_definition() {
            true => DocumentHighlightKind::WRITE,
            false => DocumentHighlightKind::READ,
        }),
    };
    Some(
        cx.document
            .references(&word_at(cx, at)?)
            .into_iter()
            .map(highlight)
            .collect(),
    )
}

/// One file's mentions of something.
struct Mentions {
    snapshot: Arc<Snapshot>,
    document: Arc<Document>,
    words: Vec<Occurrence>,
}

/// Every file that mentions `word`, or that loads its declaration and has the text `rival`.
fn mentions(cx: &Context, word: &Occurrence, rival: Option<&str>) -> Vec<Mentions> {
    let mut found = vec![Mentions {
        snapshot: cx.snapshot.clone(),
        document: cx.document.clone(),
        words: cx.document.references(word),
    }];
    let part = cx.document.part_at(word.span.start);
    let crosses_files =
        word.is_shared() && part.is_some_and(|part| part.language == Language::AProlog);
    let Some(target) = declared_at(word, &cx.snapshot).filter(|_| crosses_files) else {
        return found;
    };
    let spelling = &cx.document.text()[word.span.range()];
    let loaded = Vec::from_iter(cx.snapshot.file.dependencies.lock().iter().cloned());
    for snapshot in workspace(cx.store, loaded) {
        let text = snapshot.text.to_string();
        let is_relevant =
            text.contains(spelling) || rival.is_some_and(|rival| text.contains(rival));
        if snapshot.file.uri == cx.snapshot.file.uri || !is_relevant {
            continue;
        }
        if let Some(document) = snapshot.document(cx.store, &cx.budget()) {
            let mut words = document.occurrences(document.span());
            words.retain(|other| declared_at(other, &snapshot) == Some(target));
            if words.is_empty() && !snapshot.file.dependencies.lock().contains(target.0) {
                continue;
            }
            found.push(Mentions {
                snapshot,
                document,
                words,
            });
        }
    }
    found
}

/// The file and offset that introduce a word, wherever it is seen from.
fn declared_at<'a>(word: &'a Occurrence, seen_from: &'a Snapshot) -> Option<(&'a Path, u32)> {
    let at = word.definition()?;
    Some((
        at.file.as_deref().or(seen_from.file.path.as_deref())?,
        at.span.start,
    ))
}

/// The open documents, the files in the workspace's folders, and `extra`.
fn workspace(store: &Store, extra: Vec<PathBuf>) -> impl Iterator<Item = Arc<Snapshot>> {
    let mut open = store.snapshots();
    open.sort_by(|a, b| a.file.uri.cmp(&b.file.uri));
    let folders = store.folders.lock().clone();
    let found = folders
        .iter()
        .flat_map(|folder| disk::search(folder))
        .flatten();
    let mut closed: BTreeSet<_> = found
        .map(|path| disk::canonical(&path))
        .chain(extra)
        .collect();
    for path in open
        .iter()
        .filter_map(|snapshot| snapshot.file.path.as_ref())
    {
        closed.remove(path);
    }
    open.into_iter().chain(
        closed
            .into_iter()
            .filter_map(|path| store.snapshot_at(&path)),
    )
}

pub fn references(cx: &Context, at: Position, with_declaration: bool) -> Option<Vec<Location>> {
    let mut locations = Vec::new();
    for Mentions {
        snapshot, words, ..
    } in mentions(cx, &word_at(cx, at)?, None)
    {
        let wanted = words
            .iter()
            .filter(|word| with_declaration || !word.is_definition());
        locations.extend(wanted.map(|word| snapshot.location(word.span)));
    }
    Some(locations)
}

pub fn prepare_rename(cx: &Context, at: Position) -> Option<PrepareRenameResponse> {
    Some(PrepareRenameResponse::Range(
        cx.snapshot.range(word_at(cx, at)?.span),
    ))
}

/// Fails with the reason if the new name would change the meaning in any file.
pub fn rename(cx: &Context, at: Position, new_name: &str) -> Result<WorkspaceEdit, String> {
    let word = word_at(cx, at).ok_or("there is nothing here to rename")?;
    let mut changes = HashMap::new();
    for Mentions {
        snapshot,
        document,
        words,
    } in mentions(cx, &word, Some(new_name))
    {
        let is_home = snapshot.file.uri == cx.snapshot.file.uri;
        let conflict = match if is_home { Some(&word) } else { words.first() } {
            Some(mention) => document.rename_conflict(mention, new_name),
            None => document
                .uses_word(new_name)
                .then(|| format!("`{new_name}` is already in use")),
        };
        if let Some(reason) = conflict {
            let file = Path::new(snapshot.file.uri.path())
                .file_name()
                .unwrap_or_default();
            return Err(if is_home {
                reason
            } else {
                format!("in {}, {reason}", file.display())
            });
        }
        let edit = |word: &Occurrence| TextEdit::new(snapshot.range(word.span), new_name.into());
        if !words.is_empty() {
            changes.insert(snapshot.file.uri.clone(), words.iter().map(edit).collect());
        }
    }
    Ok(WorkspaceEdit::new(changes))
}

#[expect(deprecated, reason = "the protocol's struct has a deprecated field")]
pub fn outline(cx: &Context) -> DocumentSymbolResponse {
    let items = cx
        .document
        .outline()
        .into_iter()
        .filter(|item| !item.name.trim().is_empty());
    if !cx.store.peer().nested_symbols {
        return DocumentSymbolResponse::Flat(
            items.map(|item| symbol(&cx.snapshot, item)).collect(),
        );
    }
    let nested = |item: Item| DocumentSymbol {
        kind: symbol_kind(item.role),
        range: cx.snapshot.range(item.span.join(item.name_span)),
        selection_range: cx.snapshot.range(item.name_span),
        name: item.name,
        detail: None,
        tags: None,
        deprecated: None,
        children: None,
    };
    DocumentSymbolResponse::Nested(items.map(nested).collect())
}

/// The declarations whose names have the letters of `query` in order.
pub fn workspace_symbols(store: &Store, query: &str, budget: &Budget) -> Vec<SymbolInformation> {
    let query = query.to_lowercase();
    let matches = |item: &Item| {
        let mut letters = item.name.chars().flat_map(char::to_lowercase);
        item.role.is_some() && query.chars().all(|wanted| letters.any(|c| c == wanted))
    };
    let documents = workspace(store, Vec::new())
        .map_while(|snapshot| Some((snapshot.document(store, budget)?, snapshot)));
    let symbols = documents.flat_map(|(document, snapshot)| {
        let items = document.outline().into_iter().filter(matches);
        items.map(move |item| symbol(&snapshot, item))
    });
    symbols.take(MOST_WORKSPACE_SYMBOLS).collect()
}

#[expect(deprecated, reason = "the protocol's struct has a deprecated field")]
fn symbol(snapshot: &Snapshot, item: Item) -> SymbolInformation {
    SymbolInformation {
        kind: symbol_kind(item.role),
        location: snapshot.location(item.span),
        name: item.name,
        tags: None,
        deprecated: None,
        container_name: None,
    }
}

fn symbol_kind(role: Option<Role>) -> SymbolKind {
    match role {
        None => SymbolKind::EVENT,
        Some(Role::BoundName | Role::FreeName | Role::Variable) => SymbolKind::VARIABLE,
        Some(Role::Symbol) => SymbolKind::CONSTRUCTOR,
        Some(Role::Constant | Role::Definition) => SymbolKind::CONSTANT,
        Some(Role::Type) => SymbolKind::STRUCT,
        Some(Role::Predicate | Role::Function) => SymbolKind::FUNCTION,
        Some(Role::Namespace) => SymbolKind::NAMESPACE,
    }
}
