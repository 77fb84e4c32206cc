//! What folds, and how a selection grows.

use super::{Document, Part, Span};

/// Clients read a selection's parents recursively, so a deep term keeps only its two ends.
const INNERMOST: usize = 40;
const OUTERMOST: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fold {
    pub span: Span,
    pub is_comment: bool,
}

impl Document {
    /// Statements and runs of comment lines that take more than one line, in source order.
    pub fn folds(&self) -> Vec<Fold> {
        let fold = |is_comment| move |span| Fold { span, is_comment };
        let statements = self.outline().into_iter().map(|item| item.span);
        let comments = self.parts().iter().flat_map(comment_runs);
        let mut folds: Vec<_> = statements
            .map(fold(false))
            .chain(comments.map(fold(true)))
            .collect();
        folds.retain(|fold| self.text()[fold.span.range()].contains(['\n', '\r']));
        folds.sort_by_key(|fold| fold.span);
        folds
    }

    /// The syntax around `offset`, from the outside in.
    pub fn selections(&self, offset: u32) -> Vec<Span> {
        let Some((part, block)) = self
            .part_at(offset)
            .and_then(|p| Some((p, p.block_at(offset)?)))
        else {
            return Vec::new();
        };
        let mut spans = vec![block];
        let trees = part.analysis.trees();
        let Some(&(start, tree)) = trees.iter().rfind(|(start, _)| *start <= offset) else {
            return spans;
        };
        let mut cursor = tree.walk();
        while cursor
            .goto_first_child_for_byte((offset - start) as usize)
            .is_some()
        {
            let span = Span::from(cursor.node().byte_range()).shifted(start);
            let outer = spans[spans.len() - 1];
            if span != outer && outer.covers(span) && span.touches(offset) {
                spans.push(span);
            }
        }
        if spans.len() > OUTERMOST + INNERMOST {
            spans.drain(OUTERMOST..spans.len() - INNERMOST);
        }
        spans
    }
}

fn comment_runs(part: &Part) -> Vec<Span> {
    let mut runs: Vec<Span> = Vec::new();
    let (mut start, mut in_run) = (0, false);
    for line in part.analysis.text().split_inclusive(['\n', '\r']) {
        let is_comment = line.trim_start().starts_with('%');
        let span = Span::new(start, start + line.trim_end().len());
        match runs.last_mut() {
            Some(run) if is_comment && in_run => run.end = span.end,
            _ if is_comment => runs.push(span),
            _ => {}
        }
        let second_half_of_crlf = line == "\n" && part.analysis.text()[..start].ends_with('\r');
        in_run = is_comment || in_run && second_half_of_crlf;
        start += line.len();
    }
    runs
}
