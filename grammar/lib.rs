//! The tree-sitter grammars of nomlens.

use tree_sitter_language::LanguageFn;

unsafe extern "C" {
    fn tree_sitter_nom() -> *const ();
    fn tree_sitter_aprolog() -> *const ();
}

/// The grammar of `.nom` files.
// SAFETY: the function is the parser that tree-sitter generated, as `from_raw` requires.
pub const NOM: LanguageFn = unsafe { LanguageFn::from_raw(tree_sitter_nom) };

/// The grammar of αProlog.
// SAFETY: as above.
pub const APROLOG: LanguageFn = unsafe { LanguageFn::from_raw(tree_sitter_aprolog) };
