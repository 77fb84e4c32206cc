//! The solver's benchmark. It prints the tables of docs/performance.md and draws its plot.
//!
//! `cargo bench --bench solver -- growth peers first-order recording` runs the parts named, or all.

#[allow(dead_code)]
#[path = "../../core/tests/nom/bridge.rs"]
mod bridge;
#[allow(dead_code)]
#[path = "../../core/tests/nom/document.rs"]
mod document;
#[allow(dead_code)]
#[path = "../../core/tests/support/textbook.rs"]
mod textbook;

mod families;
mod peers;
mod plot;

use std::path::Path;
use std::process::Command;
use std::sync::Arc;
use std::time::Instant;

use families::{FIRST_ORDER, Family, NOMINAL};
use nomlens_core::ide::{Analysis, Request, Style};
use nomlens_core::{Budget, Question};
use textbook::Constraint;

/// Two things that are compared take turns, so that a busy moment does not fall on one alone.
const TURNS: usize = 5;

fn main() {
    // The trees that stand for the problems are built, printed and dropped recursively.
    let thread = std::thread::Builder::new().stack_size(1 << 30);
    thread.spawn(run).unwrap().join().unwrap();
}

fn run() {
    let arguments: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| argument != "--bench")
        .collect();
    if let [flag, name, size] = &arguments[..]
        && flag == peers::TEXTBOOK_FLAG
    {
        let family = NOMINAL.iter().find(|family| family.name == name).unwrap();
        return peers::run_textbook(&(family.problem)(size.parse().unwrap()));
    }
    let folder = tempfile::tempdir().unwrap();
    let parts = [
        ("growth", growth as fn(&Path)),
        ("peers", beside_peers),
        ("first-order", first_order),
        ("recording", recording),
    ];
    for (name, part) in parts {
        if arguments.is_empty() || arguments.iter().any(|argument| argument == name) {
            println!("\n{name}\n");
            part(folder.path());
        }
    }
}

/// The best time of at least three runs, and of as many as fit in a third of a second.
fn best<T>(mut work: impl FnMut() -> T) -> f64 {
    let (start, mut best) = (Instant::now(), f64::MAX);
    for run in 0.. {
        if run >= 3 && start.elapsed().as_secs_f64() > 0.33 {
            break;
        }
        let begun = Instant::now();
        let result = std::hint::black_box(work());
        best = best.min(begun.elapsed().as_secs_f64());
        drop(result);
    }
    best
}

fn show(seconds: f64) -> String {
    match seconds {
        1.0.. => format!("{seconds:.2} s"),
        0.01.. => format!("{:.0} ms", seconds * 1e3),
        0.001.. => format!("{:.1} ms", seconds * 1e3),
        _ => format!("{:.2} ms", seconds * 1e3),
    }
}

fn header(columns: &[&str]) {
    println!(
        "| {} |\n|{}",
        columns.join(" | "),
        " --- |".repeat(columns.len())
    );
}

fn query(family: &Family, problem: &[Constraint]) -> String {
    let constraints: Vec<String> = problem.iter().map(Constraint::to_string).collect();
    format!(
        "? {} ==> {}\n",
        constraints.join(", "),
        if family.is_solvable { "yes" } else { "no" }
    )
}

/// Parses the query and lowers it to terms, which a hover on the space after `?` forces.
fn parse(text: &str) -> Arc<dyn Analysis> {
    let analysis = document::open(text);
    assert!(
        analysis
            .hover(1, Style::default(), &Budget::default())
            .is_none()
    );
    analysis
}

fn solve_time(family: &Family, problem: &[Constraint]) -> f64 {
    let (terms, problem) = bridge::problem(problem);
    best(|| {
        assert_eq!(
            problem.unify(&terms, &Budget::default()).is_ok(),
            family.is_solvable
        )
    })
}

/// The command line of `nomlens check` on a file that holds `text`.
fn check_call(text: &str, folder: &Path) -> [String; 5] {
    let file = folder.join("problem.nom");
    std::fs::write(&file, text).unwrap();
    let (program, file) = (env!("CARGO_BIN_EXE_nomlens"), file.to_str().unwrap());
    [program, "check", "--timeout", "0", file].map(String::from)
}

fn check_time(text: &str, folder: &Path) -> f64 {
    let [program, arguments @ ..] = check_call(text, folder);
    best(|| {
        assert!(
            Command::new(&program)
                .args(&arguments)
                .status()
                .unwrap()
                .success()
        )
    })
}

/// Peak memory, if GNU time is there to measure it.
fn check_memory(text: &str, folder: &Path) -> String {
    let measured = Command::new("time")
        .args(["-f", "%M"])
        .args(check_call(text, folder))
        .output()
        .ok();
    let kibibytes = measured.and_then(|output| {
        String::from_utf8_lossy(&output.stderr)
            .trim()
            .parse::<u64>()
            .ok()
    });
    kibibytes.map_or("?".into(), |size| format!("{} MiB", size >> 10))
}

fn growth(folder: &Path) {
    header(&[
        "family",
        "n",
        "parse",
        "solve",
        "print",
        "`check`",
        "memory",
        "smaller n",
        "`check` there",
        "ratio",
    ]);
    let mut series = Vec::new();
    for family in &NOMINAL {
        let [.., smaller, largest] = *family.sizes else {
            continue;
        };
        let (mut points, mut smaller_text) = (Vec::new(), String::new());
        for &size in family.sizes {
            let problem = (family.problem)(size);
            let text = query(family, &problem);
            let (parsing, solving) = (best(|| parse(&text)), solve_time(family, &problem));
            points.push((size, parsing + solving));
            if size == smaller {
                smaller_text = text;
            } else if size == largest {
                let (analysis, start) = (parse(&text), Instant::now());
                analysis.solve(
                    0,
                    &Request {
                        answers: 1,
                        ..Request::default()
                    },
                    &Budget::default(),
                );
                let printing = (start.elapsed().as_secs_f64() - solving).max(0.0);
                let (mut before, mut whole) = (f64::MAX, f64::MAX);
                for _ in 0..TURNS {
                    before = before.min(check_time(&smaller_text, folder));
                    whole = whole.min(check_time(&text, folder));
                }
                let memory = check_memory(&text, folder);
                let times = [parsing, solving, printing, whole].map(show).join(" | ");
                println!(
                    "| {} | {size} | {times} | {memory} | {smaller} | {} | {:.1} |",
                    family.name,
                    show(before),
                    whole / before
                );
            }
        }
        series.push(plot::Series {
            name: family.name,
            points,
        });
    }
    let plot = Path::new(env!("CARGO_TARGET_TMPDIR")).join("growth.svg");
    std::fs::write(&plot, plot::draw(&series)).unwrap();
    println!("\nThe plot is in {}", plot.display());
}

fn beside_peers(folder: &Path) {
    header(&[
        "family",
        "n",
        "solve",
        "textbook solver",
        "`check`",
        "αProlog",
        "speed-up",
    ]);
    for family in &NOMINAL {
        let Some(size) = family.peer_size else {
            continue;
        };
        let problem = (family.problem)(size);
        let whole = check_time(&query(family, &problem), folder);
        let textbook = peers::textbook(family.name, size).map_or("over 5 s".into(), show);
        let peer = peers::alpha_prolog(&problem, folder).map_or("not run | ".into(), |peer| {
            format!("{} | {:.0}×", show(peer), peer / whole)
        });
        println!(
            "| {} | {size} | {} | {textbook} | {} | {peer} |",
            family.name,
            show(solve_time(family, &problem)),
            show(whole)
        );
    }
}

fn first_order(folder: &Path) {
    header(&["family", "n", "solve", "SWI-Prolog", "ratio"]);
    for family in &FIRST_ORDER {
        for &size in &family.sizes[family.sizes.len() - 2..] {
            let problem = (family.problem)(size);
            let (mut ours, mut peer) = (f64::MAX, Some(f64::MAX));
            for _ in 0..TURNS {
                ours = ours.min(solve_time(family, &problem));
                peer = peer.and_then(|best| Some(peers::swi_prolog(&problem, folder)?.min(best)));
            }
            let peer = peer.map_or("not installed | ".into(), |peer| {
                format!("{} | {:.2}", show(peer), ours / peer)
            });
            println!("| {} | {size} | {} | {peer} |", family.name, show(ours));
        }
    }
}

fn recording(_: &Path) {
    header(&["family", "n", "recording off", "recording on"]);
    for family in NOMINAL.iter().filter(|family| family.peer_size.is_some()) {
        let constraints = (family.problem)(100_000);
        let (terms, problem) = bridge::problem(&constraints);
        let on = best(|| {
            problem
                .explain(Question::Unify, &terms, &Budget::default())
                .unwrap()
        });
        println!(
            "| {} | 100000 | {} | {} |",
            family.name,
            show(solve_time(family, &constraints)),
            show(on)
        );
    }
}
