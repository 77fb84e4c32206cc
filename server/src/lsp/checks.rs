//! Running one `#check` to its full bound, with progress and cancellation.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::time::Duration;

use nomlens_core::ide::{QueryRef, Request};
use parking_lot::Mutex;
use tower_lsp::lsp_types::notification::Progress;
use tower_lsp::lsp_types::request::WorkDoneProgressCreate;
use tower_lsp::lsp_types::*;

use super::request::Context;

pub const RUN_CHECK: &str = "nomlens.runCheck";

/// A document's checks that outlive a version, known by their fingerprints.
#[derive(Default)]
pub struct Checks {
    running: Mutex<Vec<Run>>,
    /// They have used up their time in the background.
    set_aside: Mutex<HashSet<u64>>,
}

struct Run {
    fingerprint: u64,
    token: ProgressToken,
    cancel: Arc<AtomicBool>,
}

impl Checks {
    /// Stops and forgets the checks that an edit has changed.
    pub fn keep_only(&self, checks: &[QueryRef]) {
        let alive: HashSet<u64> = checks
            .iter()
            .filter_map(|check| check.fingerprint())
            .collect();
        self.set_aside
            .lock()
            .retain(|fingerprint| alive.contains(fingerprint));
        self.cancel_where(|run| !alive.contains(&run.fingerprint));
    }

    pub fn set_aside(&self, checks: &[QueryRef]) {
        self.set_aside
            .lock()
            .extend(checks.iter().filter_map(|check| check.fingerprint()));
    }

    pub fn is_set_aside(&self, check: QueryRef) -> bool {
        check
            .fingerprint()
            .is_some_and(|fingerprint| self.set_aside.lock().contains(&fingerprint))
    }

    pub fn cancel(&self, token: &ProgressToken) {
        self.cancel_where(|run| run.token == *token);
    }

    pub fn cancel_all(&self) {
        self.cancel_where(|_| true);
    }

    fn cancel_where(&self, condition: impl Fn(&Run) -> bool) {
        for run in self.running.lock().extract_if(.., |run| condition(run)) {
            run.cancel.store(true, Ordering::Relaxed);
        }
    }
}

/// Returns the verdict in words, or `None` if cancelled. Asking again for a check that is running
/// cancels it, for clients that have no other way.
pub fn run(cx: &Context, at: Position, given_token: Option<ProgressToken>) -> Option<String> {
    static RUNS: AtomicU32 = AtomicU32::new(0);

    let check = cx.document.query_near(cx.snapshot.offset(at))?;
    let (name, bound) = check.query().check.as_ref()?;
    let fingerprint = check.fingerprint()?;
    let checks = &cx.snapshot.file.checks;
    if checks
        .running
        .lock()
        .iter()
        .any(|run| run.fingerprint == fingerprint)
    {
        checks.cancel_where(|run| run.fingerprint == fingerprint);
        return None;
    }

    let mut visible = given_token.is_some();
    let number = RUNS.fetch_add(1, Ordering::Relaxed);
    let token =
        given_token.unwrap_or_else(|| ProgressToken::String(format!("nomlens/check/{number}")));
    checks.running.lock().push(Run {
        fingerprint,
        token: token.clone(),
        cancel: cx.cancel.clone(),
    });
    checks.set_aside(&[check]);
    if !visible && cx.store.peer().shows_progress {
        let params = WorkDoneProgressCreateParams {
            token: token.clone(),
        };
        let created = cx
            .store
            .client
            .send_request::<WorkDoneProgressCreate>(params);
        visible = tokio::runtime::Handle::current().block_on(created).is_ok();
    }
    let report = |progress| {
        if visible {
            cx.store.outbox.notify::<Progress>(ProgressParams {
                token: token.clone(),
                value: ProgressParamsValue::WorkDone(progress),
            });
        }
    };

    report(WorkDoneProgress::Begin(WorkDoneProgressBegin {
        title: format!("Checking \"{name}\""),
        cancellable: Some(true),
        message: None,
        percentage: Some(0),
    }));
    let settings = &cx.snapshot.settings;
    let (request, budget) = (
        Request::for_hint(settings.style),
        settings.patient_budget(&cx.cancel),
    );
    let mut percentage = 0;
    let outcome = check.deepen(&request, &budget, Duration::MAX, |depth| {
        let reached = (u64::from(depth) * 100 / u64::from(*bound)) as u32;
        if std::mem::replace(&mut percentage, reached) != reached {
            report(WorkDoneProgress::Report(WorkDoneProgressReport {
                cancellable: Some(true),
                message: Some(format!("no counterexample up to {depth} of {bound}")),
                percentage: Some(reached),
            }));
            cx.store.refresh_hints();
        }
    });
    let verdict = outcome.map(|outcome| outcome.one_line(check.query(), settings.style.view));
    report(WorkDoneProgress::End(WorkDoneProgressEnd {
        message: Some(verdict.clone().unwrap_or_else(|| "cancelled".into())),
    }));
    checks.running.lock().retain(|run| run.token != token);
    cx.store.renew(&cx.snapshot.file.uri);
    verdict
}
