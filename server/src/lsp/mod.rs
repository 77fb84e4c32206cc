//! The language server. No other module knows the protocol.

mod allocator;
mod answers;
mod background;
mod capabilities;
mod checks;
mod convert;
mod editing;
mod markup;
mod navigation;
mod outbox;
mod request;
mod server;
mod settings;
mod snapshot;
mod store;
mod tokens;
mod transport;

use std::io;

use tower_lsp::LspService;

use server::Server;

/// Serves until `exit` or the end of input, and says whether `shutdown` came first.
pub fn serve() -> io::Result<bool> {
    allocator::restart_without_caches();
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .build()?;
    let (outbox, writer) = outbox::Outbox::to_standard_output();
    let (service, socket) = LspService::build(|client| Server::new(client, outbox.clone()))
        .custom_method("nomlens/explain", Server::explain)
        .custom_method("window/workDoneProgress/cancel", Server::cancel_progress)
        .finish();
    let orderly = runtime.block_on(transport::serve(service, socket, outbox.clone()));
    outbox.close(writer);
    // Queries that are still running must not keep the process alive.
    runtime.shutdown_background();
    Ok(orderly)
}
