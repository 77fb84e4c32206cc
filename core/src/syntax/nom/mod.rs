//! The `.nom` language.
//!
//! Each statement is lowered on its own, knowing nothing of the rest of the document, so its text
//! alone decides the result. [`link`] then replaces the words that `def` and `const` gave a meaning.

mod excerpt;
mod kind;
mod link;
mod lower;
mod mistakes;
mod nesting;
mod pages;
mod statement;
mod word;

pub use excerpt::excerpt;
pub(crate) use kind::Kind;
pub(crate) use link::{Global, Globals, Linked, Site};
pub(crate) use lower::lower;
pub(crate) use nesting::MAX_NESTING;
pub(crate) use pages::{Outline, Page, Pages};
pub(crate) use statement::{Asking, Expectation, Meaning, Query, Statement, Word};
pub(crate) use word::{WordClass, classify, normalise};
