//! The tree-sitter grammars of nomlens.
