//! The handlers. None does any work here: edits go to the store, and requests to another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::notification::ShowMessage;
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, LanguageServer, async_trait};

use super::capabilities::{self, Peer};
use super::outbox::Outbox;
use super::request::Context;
use super::settings::Settings;
use super::snapshot::local_path;
use super::store::Store;
use super::{answers, checks, editing, navigation, tokens};

const REQUEST_FAILED: ErrorCode = ErrorCode::ServerError(-32803);

pub struct Server {
    pub(super) store: Arc<Store>,
    shut_down: AtomicBool,
}

impl Server {
    pub fn new(client: Client, outbox: Outbox) -> Self {
        Self {
            store: Store::new(client, outbox),
            shut_down: AtomicBool::new(false),
        }
    }

    pub fn was_shut_down(&self) -> bool {
        self.shut_down.load(Ordering::Relaxed)
    }

    fn configure(&self, value: &Value) {
        let (settings, complaints) = Settings::parse(value);
        for message in complaints {
            self.show(MessageType::WARNING, message);
        }
        self.store.configure(settings);
    }

    /// Keeps the present settings if the client has no `nomlens` section.
    async fn pull_configuration(&self) {
        let item = ConfigurationItem {
            scope_uri: None,
            section: Some("nomlens".into()),
        };
        if self.store.peer().has_configuration
            && let Ok([section @ Value::Object(_)]) =
                self.store.client.configuration(vec![item]).await.as_deref()
        {
            self.configure(section);
        }
    }

    fn show(&self, typ: MessageType, message: String) {
        self.store
            .outbox
            .notify::<ShowMessage>(ShowMessageParams { typ, message });
    }

    pub async fn explain(
        &self,
        at: TextDocumentPositionParams,
    ) -> Result<Option<answers::Explained>> {
        self.read_at(at, answers::explain).await
    }

    pub async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        for snapshot in self.store.snapshots() {
            snapshot.file.checks.cancel(&params.token);
        }
    }
}

#[async_trait]
impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        self.store.meet(Peer::new(&params));
        if let Some(options) = &params.initialization_options {
            self.configure(options);
        }
        Ok(InitializeResult {
            capabilities: capabilities::offered(self.store.peer()),
            server_info: Some(ServerInfo {
                name: "nomlens".into(),
                version: Some(env!("CARGO_PKG_VERSION").into()),
            }),
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        if self.store.peer().watches_files {
            let client = self.store.client.clone();
            let watch = Registration {
                id: "nomlens/watch".into(),
                method: "workspace/didChangeWatchedFiles".into(),
                register_options: Some(json!({ "watchers": [{ "globPattern": "**/*.apl" }] })),
            };
            tokio::spawn(async move { client.register_capability(vec![watch]).await });
        }
        self.pull_configuration().await;
    }

    async fn shutdown(&self) -> Result<()> {
        self.shut_down.store(true, Ordering::Relaxed);
        self.store.stop();
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.store.open(params.text_document);
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.store.change(&params);
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.store.close(params.text_document.uri);
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        for path in params
            .changes
            .iter()
            .filter_map(|change| local_path(&change.uri))
        {
            self.store.changed_on_disk(&path);
        }
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        match params.settings.as_object() {
            Some(settings) if !settings.is_empty() => self.configure(&params.settings),
            _ => self.pull_configuration().await,
        }
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let paths = |folders: &[WorkspaceFolder]| -> Vec<_> {
            folders
                .iter()
                .filter_map(|folder| local_path(&folder.uri))
                .collect()
        };
        let removed = paths(&params.event.removed);
        let mut folders = self.store.folders.lock();
        folders.retain(|folder| !removed.contains(folder));
        folders.extend(paths(&params.event.added));
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let at = params.text_document_position_params;
        let answer = move |cx: &Context| answers::hover(cx, at.position);
        self.read_around(&at.text_document, Some(at.position), answer)
            .await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.read(&params.text_document, move |cx| {
            Some(answers::hints(cx, params.range))
        })
        .await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.read(&params.text_document, |cx| Some(answers::lenses(cx)))
            .await
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        let argument = params.arguments.into_iter().next().unwrap_or_default();
        let at: TextDocumentPositionParams = serde_json::from_value(argument)
            .map_err(|_| Error::invalid_params("expected a text document and a position"))?;
        let text = match params.command.as_str() {
            answers::SHOW_ANSWER => {
                let text = self.read_at(at, answers::answer_text).await?;
                text.inspect(|text| self.show(MessageType::INFO, text.clone()))
            }
            checks::RUN_CHECK => match self.store.snapshot(&at.text_document.uri) {
                // Only an edit that the check depends on stops it, so it gets no deadline here.
                Some(snapshot) => {
                    let token = params.work_done_progress_params.work_done_token;
                    self.analysed(snapshot, None, move |cx| {
                        checks::run(cx, at.position, token)
                    })
                    .await?
                }
                None => None,
            },
            other => {
                return Err(Error::invalid_params(format!(
                    "there is no command {other}"
                )));
            }
        };
        Ok(text.map(Value::String))
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.read_at(params.text_document_position_params, navigation::definition)
            .await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        let all = params.context.include_declaration;
        self.read_at(params.text_document_position, move |cx, at| {
            navigation::references(cx, at, all)
        })
        .await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        self.read_at(params.text_document_position_params, navigation::highlights)
            .await
    }

    async fn prepare_rename(
        &self,
        at: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        self.read_at(at, navigation::prepare_rename).await
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let rename = move |cx: &Context, at| Some(navigation::rename(cx, at, &params.new_name));
        let result = self.read_at(params.text_document_position, rename).await?;
        result.transpose().map_err(|reason| Error {
            code: REQUEST_FAILED,
            message: reason.into(),
            data: None,
        })
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        self.read(&params.text_document, |cx| Some(navigation::outline(cx)))
            .await
    }

    async fn symbol(
        &self,
        params: WorkspaceSymbolParams,
    ) -> Result<Option<Vec<SymbolInformation>>> {
        self.spawn(move |store, cancel| {
            let budget = store.settings().patient_budget(&cancel);
            Some(navigation::workspace_symbols(store, &params.query, &budget))
        })
        .await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        self.read(&params.text_document, |cx| {
            Some(tokens::tokens(cx, cx.document.span()).into())
        })
        .await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        let answer =
            move |cx: &Context| Some(tokens::tokens(cx, cx.snapshot.span(params.range)).into());
        self.read(&params.text_document, answer).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        self.read_at(params.text_document_position, |cx, at| {
            Some(editing::completions(cx, at))
        })
        .await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.read_at(params.text_document_position_params, editing::signature)
            .await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let answer = move |cx: &Context| {
            Some(editing::actions(
                cx,
                params.range,
                params.context.only.as_deref(),
            ))
        };
        self.read(&params.text_document, answer).await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.read(&params.text_document, |cx| Some(editing::format(cx, None)))
            .await
    }

    async fn range_formatting(
        &self,
        params: DocumentRangeFormattingParams,
    ) -> Result<Option<Vec<TextEdit>>> {
        self.read(&params.text_document, move |cx| {
            Some(editing::format(cx, Some(params.range)))
        })
        .await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.read(&params.text_document, |cx| Some(editing::folds(cx)))
            .await
    }

    async fn selection_range(
        &self,
        params: SelectionRangeParams,
    ) -> Result<Option<Vec<SelectionRange>>> {
        let answer = move |cx: &Context| {
            Some(
                params
                    .positions
                    .iter()
                    .map(|&at| editing::selection(cx, at))
                    .collect(),
            )
        };
        self.read(&params.text_document, answer).await
    }
}
