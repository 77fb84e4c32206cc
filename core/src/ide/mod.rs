//! What the command line and the server show: plain data in byte offsets.

mod analysis;
mod explanation;
mod outcome;
mod symbols;

pub use crate::syntax::{Code, Diagnostic, Location, Related, Severity, Span};
pub use analysis::*;
pub use explanation::*;
pub use outcome::*;
pub use symbols::*;
