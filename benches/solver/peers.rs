//! The other solvers, each run as a black box on the same problem.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::textbook::{self, Constraint, Term};

/// The textbook solver runs in a process of its own, so that it can be stopped.
pub const TEXTBOOK_FLAG: &str = "--textbook";

const PATIENCE: Duration = Duration::from_secs(5);

pub fn run_textbook(problem: &[Constraint]) {
    let start = Instant::now();
    assert!(textbook::unify(problem).is_some());
    println!("{}", start.elapsed().as_secs_f64());
}

/// Its solving time, unless that is more than `PATIENCE`.
pub fn textbook(family: &str, size: u32) -> Option<f64> {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command
        .args([TEXTBOOK_FLAG, family, &size.to_string()])
        .stdout(Stdio::piped());
    let (mut child, start) = (command.spawn().unwrap(), Instant::now());
    while child.try_wait().unwrap().is_none() {
        if start.elapsed() > PATIENCE {
            child.kill().unwrap();
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    String::from_utf8(child.wait_with_output().unwrap().stdout)
        .unwrap()
        .trim()
        .parse()
        .ok()
}

fn write_term(term: &Term, is_typed: bool, out: &mut String) {
    match term {
        Term::Name(name) if is_typed => *out += &format!("v(a{name})"),
        Term::Abstraction(name, body) => {
            *out += &format!("lam(a{name}\\");
            write_term(body, is_typed, out);
            out.push(')');
        }
        Term::Function(symbol, parts) => {
            *out += symbol;
            for (place, part) in parts.iter().enumerate() {
                out.push(if place == 0 { '(' } else { ',' });
                write_term(part, is_typed, out);
            }
            out.extend(parts.first().map(|_| ')'));
        }
        other => *out += &other.to_string(),
    }
}

fn equations(problem: &[Constraint], is_typed: bool) -> String {
    let equation = |constraint: &Constraint| {
        let Constraint::Equal(left, right) = constraint else {
            panic!("the peers get equations only")
        };
        let mut text = String::new();
        write_term(left, is_typed, &mut text);
        text.push_str(" = ");
        write_term(right, is_typed, &mut text);
        text
    };
    problem.iter().map(equation).collect::<Vec<_>>().join(", ")
}

/// The best of several calls of `unify_with_occurs_check` on all the equations at once, reading
/// excluded. `None` if SWI-Prolog is not installed.
pub fn swi_prolog(problem: &[Constraint], folder: &Path) -> Option<f64> {
    let file = folder.join("problem.pl");
    std::fs::write(&file, format!("[{}].\n", equations(problem, false))).unwrap();
    let goal = "read(Es), maplist([L=R,L,R]>>true, Es, Ls, Rs), garbage_collect, \
        aggregate_all(min(T), (between(1, 9, _), get_time(A), unify_with_occurs_check(Ls, Rs), get_time(B), T is B - A), Best), \
        print(Best)";
    let mut command = Command::new("swipl");
    command
        .args(["--stack-limit=4g", "-g", goal, "-t", "halt"])
        .stdin(std::fs::File::open(file).unwrap());
    let output = command.output().ok()?;
    Some(
        String::from_utf8_lossy(&output.stdout)
            .trim_start_matches("|: ")
            .trim()
            .parse()
            .expect("SWI-Prolog prints its time"),
    )
}

/// The whole process, if `APROLOG` names an αProlog interpreter. Like `==> yes`, the double negation
/// keeps it from printing the answer.
pub fn alpha_prolog(problem: &[Constraint], folder: &Path) -> Option<f64> {
    let (program, file) = (std::env::var_os("APROLOG")?, folder.join("problem.apl"));
    let signature =
        "id : name_type. tm : type. v : id -> tm. lam : id\\tm -> tm. f : (tm,tm) -> tm.";
    std::fs::write(
        &file,
        format!("{signature}\n? not(not(({}))).\n", equations(problem, true)),
    )
    .unwrap();
    let start = Instant::now();
    let output = Command::new(program)
        .arg("-q")
        .arg(file)
        .stdin(Stdio::null())
        .output()
        .unwrap();
    let seconds = start.elapsed().as_secs_f64();
    assert!(
        String::from_utf8_lossy(&output.stdout).contains("Yes"),
        "αProlog did not answer yes"
    );
    Some(seconds)
}
