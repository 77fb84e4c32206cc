//! The project's own documents and examples are correct, and formatted.

use std::path::Path;

use crate::shell::Shell;

#[test]
fn docs_and_examples_pass_check_and_fmt() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let docs = root
        .join("docs")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    // That page is made of mistakes, and has a test of its own.
    let pages = docs.filter(|path| {
        path.extension() == Some("md".as_ref()) && !path.ends_with("diagnostics.md")
    });
    let others = ["README.md", "editors/vscode/README.md", "examples"].map(|name| root.join(name));
    let paths: Vec<_> = pages
        .chain(others.into_iter().filter(|path| path.exists()))
        .collect();
    for command in [&["check", "--timeout", "0"][..], &["fmt", "--check"]] {
        let args: Vec<_> = command
            .iter()
            .copied()
            .chain(paths.iter().map(|path| path.to_str().unwrap()))
            .collect();
        let ran = Shell::with(&[]).run(&args);
        assert_eq!(ran.status, 0, "{}{}", ran.out, ran.err);
    }
}
