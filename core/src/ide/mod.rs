//! What the command line and the server show: plain data in byte offsets.

mod analysis;
mod document;
mod edits;
mod explanation;
mod outcome;
mod report;
mod symbols;

pub use crate::syntax::{Code, Diagnostic, Encoding, Location, Related, Severity, Span};
pub use analysis::*;
pub use document::*;
pub use edits::apply_edits;
pub use explanation::*;
pub use outcome::*;
pub use report::abbreviate;
pub use symbols::*;
