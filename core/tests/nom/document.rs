//! Documents, analysed as the command line and the server do it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use nomlens_core::Budget;
use nomlens_core::ide::{
    Analysis, Diagnostic, Document, FileKind, Files, Language, Notation, Outcome, Request, Source,
    Style, View,
};

struct NoFiles;

impl Files for NoFiles {
    fn read(&self, _: &Path) -> Result<Option<(Arc<Path>, Arc<str>)>, String> {
        Ok(None)
    }

    fn library_folders(&self) -> Vec<PathBuf> {
        Vec::new()
    }
}

pub fn open_as(kind: FileKind, text: &str) -> Document {
    let source = Source {
        kind,
        path: None,
        text: text.into(),
        after: &[],
        files: &NoFiles,
    };
    Document::analyse(source, None, &Budget::default()).unwrap()
}

pub fn open(text: &str) -> Arc<dyn Analysis> {
    open_as(FileKind::Source(Language::Nom), text).parts()[0]
        .analysis
        .clone()
}

pub fn request(notation: Notation, view: View) -> Request {
    Request {
        answers: 1,
        style: Style { notation, view },
        ..Request::default()
    }
}

/// The outcome of the last query.
pub fn solve(text: &str, request: &Request) -> Outcome {
    let analysis = open(text);
    analysis.solve(analysis.queries().len() - 1, request, &Budget::default())
}

/// In source order.
pub fn diagnostics(text: &str) -> Vec<Diagnostic> {
    let analysis = open(text);
    let mut diagnostics = analysis.diagnostics();
    for query in 0..analysis.queries().len() {
        diagnostics.extend(
            analysis
                .solve(query, &Request::default(), &Budget::default())
                .diagnostics,
        );
    }
    diagnostics.sort_by_key(|diagnostic| diagnostic.at.span);
    diagnostics
}
