//! From the analysis's offsets to the protocol's positions.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use nomlens_core::ide::{self, Edit, Severity, Span};
use tower_lsp::lsp_types::*;

use super::snapshot::Snapshot;
use super::store::Store;
use crate::positions::{LineColumn, line_column};

impl From<LineColumn> for Position {
    fn from(at: LineColumn) -> Self {
        Self::new(at.line as u32, at.column as u32)
    }
}

impl Snapshot {
    pub fn position(&self, offset: u32) -> Position {
        line_column(&self.text, offset as usize, self.file.unit).into()
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    pub fn span(&self, range: Range) -> Span {
        Span::at(self.offset(range.start)).join(Span::at(self.offset(range.end)))
    }

    pub fn location(&self, span: Span) -> Location {
        Location::new(self.file.uri.clone(), self.range(span))
    }

    pub fn text_edit(&self, edit: Edit) -> TextEdit {
        TextEdit::new(self.range(edit.span), edit.text)
    }
}

/// Converts locations in any file, reading each at most once.
pub struct Locator<'a> {
    store: &'a Store,
    home: &'a Snapshot,
    others: HashMap<Arc<Path>, Option<Arc<Snapshot>>>,
}

impl<'a> Locator<'a> {
    pub fn new(store: &'a Store, home: &'a Snapshot) -> Self {
        Self {
            store,
            home,
            others: HashMap::new(),
        }
    }

    /// `None` in a built-in file, which has no address.
    pub fn locate(&mut self, at: &ide::Location) -> Option<Location> {
        let Some(path) = &at.file else {
            return Some(self.home.location(at.span));
        };
        let other = self
            .others
            .entry(path.clone())
            .or_insert_with(|| self.store.snapshot_at(path));
        Some(other.as_ref()?.location(at.span))
    }
}

pub fn diagnostics(
    store: &Store,
    home: &Snapshot,
    diagnostics: &[ide::Diagnostic],
) -> Vec<Diagnostic> {
    let mut locator = Locator::new(store, home);
    let convert = |diagnostic: &ide::Diagnostic| {
        let mut note = |at, message: &str| {
            Some(DiagnosticRelatedInformation {
                location: locator.locate(at)?,
                message: message.into(),
            })
        };
        let mut related = Vec::new();
        let (span, message) = match &diagnostic.at.file {
            None => (diagnostic.at.span, diagnostic.message.clone()),
            // Only an error in a file that this one loads can change its answers.
            Some(_) if diagnostic.severity != Severity::Error => return None,
            Some(path) => {
                related.extend(note(&diagnostic.at, "the error is here"));
                let name = path.file_name().unwrap_or_default().display();
                (
                    Span::default(),
                    format!("in {name}: {}", diagnostic.message),
                )
            }
        };
        related.extend(
            diagnostic
                .related
                .iter()
                .filter_map(|r| note(&r.at, &r.message)),
        );
        Some(Diagnostic {
            range: home.range(span),
            severity: Some(match diagnostic.severity {
                Severity::Error => DiagnosticSeverity::ERROR,
                Severity::Warning => DiagnosticSeverity::WARNING,
                Severity::Information => DiagnosticSeverity::INFORMATION,
                Severity::Hint => DiagnosticSeverity::HINT,
            }),
            code: Some(NumberOrString::String(diagnostic.code.as_str().into())),
            source: Some("nomlens".into()),
            message,
            related_information: (!related.is_empty()).then_some(related),
            ..Default::default()
        })
    };
    diagnostics.iter().filter_map(convert).collect()
}
