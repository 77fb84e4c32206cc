//! From text to terms with spans.

mod diagnostic;
mod parse;
mod span;

pub use diagnostic::{Code, Diagnostic, Location, Related, Severity};
pub(crate) use parse::Parsed;
pub use span::Span;
