//! αProlog programs, whole process, beside SWI-Prolog and, if `APROLOG` names it, αProlog.
//!
//! `cargo bench --bench aprolog` prints the table of docs/performance.md. It needs GNU time.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

struct Measurement {
    seconds: f64,
    mebibytes: f64,
}

/// The quickest of up to ten runs, in processor time. `None` if the program cannot be run.
fn measure(command: &[&str]) -> Option<Measurement> {
    // αProlog needs an unlimited stack. Bash times to the millisecond, and GNU time gives the memory.
    const SCRIPT: &str = r#"ulimit -s unlimited; TIMEFORMAT='%3U %3S'; time env time -f %M "$@""#;
    let started = Instant::now();
    let mut runs = Vec::new();
    while runs.len() < 10 && started.elapsed() < Duration::from_secs(10) {
        let output = Command::new("bash")
            .args(["-c", SCRIPT, "bench"])
            .args(command)
            .current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../benches/aprolog"))
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .output()
            .ok()
            .filter(|output| output.status.success())?;
        let report = String::from_utf8_lossy(&output.stderr);
        let mut figures = report
            .split_whitespace()
            .rev()
            .map(|word| word.parse::<f64>().ok());
        runs.push(Measurement {
            seconds: figures.next()?? + figures.next()??,
            mebibytes: figures.next()?? / 1024.0,
        });
    }
    runs.into_iter()
        .min_by(|a, b| a.seconds.total_cmp(&b.seconds))
}

fn row(files: &[&str], aprolog: Option<&str>, prolog: Option<&str>) {
    let file = files[files.len() - 1];
    let own = measure(&[
        env!("CARGO_BIN_EXE_nomlens"),
        "check",
        "--timeout",
        "0",
        file,
    ]);
    let own = own.expect("nomlens runs the benchmark, under GNU time");
    let beside = |peer: Option<Measurement>| match peer {
        Some(peer) => format!("{:.3} s ({:.1}×)", peer.seconds, peer.seconds / own.seconds),
        None => "–".into(),
    };
    let aprolog =
        aprolog.and_then(|program| measure(&[&[program, "-q", "-check-nf"], files].concat()));
    let prolog =
        prolog.and_then(|file| measure(&["swipl", "-O", "-g", "rounds(500)", "-t", "halt", file]));
    let name = file.trim_start_matches("../../");
    println!(
        "| `{name}` | {:.3} s | {:.0} MiB | {} | {} |",
        own.seconds,
        own.mebibytes,
        beside(aprolog),
        beside(prolog)
    );
}

fn main() {
    let aprolog = std::env::var("APROLOG").ok();
    let aprolog = aprolog.as_deref();
    println!("| Program | nomlens | Peak memory | αProlog | SWI-Prolog |");
    println!("| --- | ---: | ---: | ---: | ---: |");
    row(&["lambda.apl", "church.apl"], aprolog, None);
    row(&["reverse.apl"], aprolog, Some("reverse.pl"));
    row(&["../../examples/stlc.apl"], aprolog, None);
}
