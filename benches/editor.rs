//! Latency and memory of the real server on a notebook of 10,000 queries: `cargo bench --bench editor`.
//! Memory is read from /proc, so it is reported on Linux only.

#[path = "../tests/binary/client.rs"]
mod client;

use std::time::{Duration, Instant};

use client::{Client, at, range};
use serde_json::json;

const URI: &str = "file:///notebook.nom";
const QUERIES: u32 = 10_000;
const SAMPLES: u32 = 500;
const EDITS: u32 = 20_000;

fn notebook() -> String {
    (0..QUERIES)
        .map(|i| format!("? λa.λb.(X{i} b) = λb.λa.(a Y{i}) ==> yes\n"))
        .collect()
}

fn time(work: impl FnOnce()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

fn percentile(times: &mut [Duration], percent: usize) -> Duration {
    times.sort();
    times[(times.len() - 1) * percent / 100]
}

fn report(what: &str, mut times: Vec<Duration>, open: Duration) {
    let (median, p95) = (percentile(&mut times, 50), percentile(&mut times, 95));
    let ratio = open.div_duration_f64(p95);
    println!("| {what} | {median:.1?} | {p95:.1?} | {ratio:.0} |");
}

fn report_memory(when: &str, client: &Client) {
    if let Some(kibibytes) = client.kibibytes("VmRSS") {
        println!("| {when} | {} MiB |", kibibytes >> 10);
    }
}

struct Typist {
    client: Client,
    version: u32,
    rng: fastrand::Rng,
}

impl Typist {
    /// Returns the time from `didOpen` to the diagnostics.
    fn open(text: &str) -> (Self, Duration) {
        let mut client = Client::start();
        let elapsed = time(|| {
            client.open(URI, "nom", text);
            assert!(client.diagnostics(URI, 1).is_empty());
        });
        let rng = fastrand::Rng::with_seed(1);
        (
            Self {
                client,
                version: 1,
                rng,
            },
            elapsed,
        )
    }

    /// Makes one edit and waits for its diagnostics, which must number `expected`.
    fn key(&mut self, line: u32, columns: (u32, u32), text: &str, expected: usize) -> Duration {
        self.version += 1;
        time(|| {
            self.client
                .edit(URI, self.version, range(line, columns.0, columns.1), text);
            assert_eq!(self.client.diagnostics(URI, self.version).len(), expected);
        })
    }

    /// Changes one letter of a query, which must then be solved again.
    fn rename_variable(&mut self) -> Duration {
        let (line, letter) = (self.rng.u32(..QUERIES), self.rng.char('A'..='W'));
        self.key(line, (9, 10), &letter.to_string(), 0)
    }

    fn break_and_mend(&mut self) -> [Duration; 2] {
        let line = self.rng.u32(..QUERIES);
        [
            self.key(line, (8, 8), "(", 1),
            self.key(line, (8, 9), "", 0),
        ]
    }

    fn hover(&mut self) -> Duration {
        let params = at(URI, self.rng.u32(..QUERIES), [0, 3, 9][self.rng.usize(..3)]);
        time(|| {
            assert!(
                self.client
                    .request("textDocument/hover", params)
                    .is_object()
            )
        })
    }

    fn screen_of_hints(&mut self) -> Duration {
        let line = self.rng.u32(..QUERIES - 50);
        let range =
            json!({ "start": range(line, 0, 0)["start"], "end": range(line + 50, 0, 0)["end"] });
        let params = json!({ "textDocument": { "uri": URI }, "range": range });
        time(|| assert!(self.client.request("textDocument/inlayHint", params)[49].is_object()))
    }
}

/// The query has 100,000 binders on each side, and is still being parsed.
fn hover_beside_huge_query() -> Duration {
    let side = |name| {
        (0..100_000)
            .map(|i| format!("[{name}{i}]"))
            .collect::<String>()
    };
    let (mut typist, _) = Typist::open("? λa.X = λb.b\n");
    typist.client.edit(
        URI,
        2,
        range(1, 0, 0),
        &format!("? {}X = {}b0", side('a'), side('b')),
    );
    time(|| {
        assert!(
            typist
                .client
                .request("textDocument/hover", at(URI, 0, 5))
                .is_object()
        )
    })
}

fn main() {
    let text = notebook();
    let mut opens: Vec<_> = (0..5).map(|_| Typist::open(&text).1).collect();
    let open = percentile(&mut opens, 50);
    println!("| Action | Median | p95 | Open ÷ p95 |\n| --- | --- | --- | --- |");
    println!("| open to diagnostics | {open:.0?} | | |");
    let (mut typist, _) = Typist::open(&text);
    report(
        "edit to diagnostics",
        (0..SAMPLES).map(|_| typist.rename_variable()).collect(),
        open,
    );
    report(
        "edit that breaks or mends syntax",
        (0..SAMPLES / 2)
            .flat_map(|_| typist.break_and_mend())
            .collect(),
        open,
    );
    report(
        "hover",
        (0..SAMPLES).map(|_| typist.hover()).collect(),
        open,
    );
    report(
        "hints for 50 lines",
        (0..SAMPLES).map(|_| typist.screen_of_hints()).collect(),
        open,
    );

    report(
        "hover right after pasting a huge query",
        (0..20).map(|_| hover_beside_huge_query()).collect(),
        open,
    );

    println!("\n| When | Resident memory |\n| --- | --- |");
    report_memory("before opening", &Client::start());
    let (mut typist, _) = Typist::open(&text);
    report_memory("once open", &typist.client);
    for edit in 1..=EDITS {
        typist.rename_variable();
        if edit % (EDITS / 4) == 0 {
            report_memory(&format!("after {edit} edits"), &typist.client);
        }
    }
    typist.client.close(URI);
    std::thread::sleep(Duration::from_secs(2));
    report_memory("2 s after closing", &typist.client);
}
