//! Compiles the generated parsers.

use std::path::Path;

const GRAMMARS: &[&str] = &["nom", "aprolog"];

fn main() {
    for grammar in GRAMMARS {
        let source = Path::new(grammar).join("src");
        println!("cargo:rerun-if-changed={}", source.display());
        let files = ["parser.c", "scanner.c"].map(|file| source.join(file));
        cc::Build::new()
            .std("c11")
            .include(&source)
            .files(files.iter().filter(|file| file.exists()))
            .flag_if_supported("-utf-8")
            .warnings(false)
            .compile(&format!("tree-sitter-{grammar}"));
    }
}
