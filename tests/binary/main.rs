//! The built binary, driven as its users drive it: from a shell, and by an editor's protocol.

mod client;
mod command_line;
mod documents;
mod features;
mod programs;
mod protocol;
mod responsiveness;
mod shell;
#[cfg(unix)]
mod terminal;
