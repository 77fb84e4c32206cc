//! Recording a query's answer as its expectation.

use std::time::Duration;

use super::AProlog;
use crate::Budget;
use crate::ide::{Action, Analysis, Edit, Request, Span, Status, Style};

/// Editors ask for actions at every move of the cursor, so a slow query gets none.
const SLICE: Duration = Duration::from_millis(200);

impl AProlog {
    pub(super) fn record_answer(
        &self,
        offset: u32,
        style: Style,
        budget: &Budget,
    ) -> Option<Action> {
        let extent = self.extent(Span::at(offset));
        let index = self
            .queries
            .iter()
            .position(|query| extent.covers(query.span) && query.check.is_none())?;
        let query = &self.loaded.queries[index];
        let rest = self.text()[query.span.end as usize..]
            .split(['\n', '\r'])
            .next()?;
        if offset as usize > query.span.end as usize + rest.len() {
            return None;
        }
        let request = Request {
            width: None,
            ..Request::for_hint(style)
        };
        let outcome = self.solve(index, &request, &budget.clone().with_slice(SLICE));
        let expected = match (outcome.status, outcome.answers.first()) {
            (Status::No, _) => "no".into(),
            (Status::Yes, Some(answer))
                if answer.notes.is_empty() && !answer.bindings.is_empty() =>
            {
                let bindings = answer
                    .bindings
                    .iter()
                    .map(|(variable, value)| format!("{variable} = {value}"));
                bindings.collect::<Vec<_>>().join(", ")
            }
            (Status::Yes, _) => "yes".into(),
            _ => return None,
        };
        let is_fix = !outcome.diagnostics.is_empty();
        let (title, span, text) = match query.expectation {
            Some(span) if is_fix => ("Update the expectation", span, expected),
            None if rest.trim().is_empty() => (
                "Record the answer as an expectation",
                Span::at(query.span.end),
                format!(" % ==> {expected}"),
            ),
            _ => return None,
        };
        Some(Action {
            title: title.into(),
            is_fix,
            edits: vec![Edit { span, text }],
        })
    }
}
