//! From text to terms with spans.

pub(crate) mod aprolog;
mod diagnostic;
mod encoding;
pub(crate) mod markdown;
pub(crate) mod nom;
mod parse;
mod span;

pub use diagnostic::{Code, Diagnostic, Location, Related, Severity};
pub use encoding::Encoding;
pub(crate) use parse::Parsed;
pub use span::Span;
