//! The server keeps to the protocol, whatever the client does.

use std::io::Write;

use serde_json::{Value, json};

use crate::client::{Client, at, range};

const URI: &str = "untitled:Untitled-1";

fn hover(client: &mut Client, line: u32, character: u32) -> String {
    client.request("textDocument/hover", at(URI, line, character))["contents"]["value"].to_string()
}

#[test]
fn exit_ends_the_process_while_its_input_is_open() {
    for shutdown in [Some(Value::Null), Some(json!({})), None] {
        let mut client = Client::start();
        if let Some(params) = shutdown.clone() {
            assert_eq!(client.request("shutdown", params), Value::Null);
        }
        client.notify("exit", Value::Null);
        assert_eq!(
            client.process.wait().unwrap().code(),
            Some(i32::from(shutdown.is_none()))
        );
    }
}

#[test]
fn the_end_of_input_ends_the_process() {
    let mut client = Client::start();
    client.input = None;
    assert_eq!(client.process.wait().unwrap().code(), Some(1));
}

#[test]
fn requests_outside_the_session_are_refused() {
    let mut client = Client::spawn();
    let early = client.ask("textDocument/hover", at(URI, 0, 0));
    assert_eq!(client.response(early)["error"]["code"], -32002);
    client.request("initialize", json!({ "capabilities": {} }));
    client.request("shutdown", Value::Null);
    let late = client.ask("textDocument/hover", at(URI, 0, 0));
    assert_eq!(client.response(late)["error"]["code"], -32600);
}

#[test]
fn bad_messages_get_the_protocols_answer_and_the_server_carries_on() {
    let mut client = Client::start();
    client.open(URI, "nom", "? λa.λb.a = X");
    for (method, params, code) in [
        ("no/such", json!({}), -32601),
        ("$/noSuch", json!({}), -32601),
        ("textDocument/hover", json!({ "position": 3 }), -32602),
        ("textDocument/hover", Value::Null, -32602),
        (
            "workspace/executeCommand",
            json!({ "command": "no.such" }),
            -32602,
        ),
    ] {
        let id = client.ask(method, params);
        assert_eq!(client.response(id)["error"]["code"], code, "{method}");
    }
    for (body, code) in [
        ("{ not json", -32700),
        ("", -32700),
        ("[1]", -32600),
        (r#"{"id":"x","method":7}"#, -32600),
    ] {
        client.send_text(body);
        assert_eq!(
            client.wait(|message| message["error"].is_object())["error"]["code"],
            code,
            "{body}"
        );
    }
    client
        .input
        .as_mut()
        .unwrap()
        .write_all(b"\xFF noise\r\n\r\nContent-Length: many\r\n\r\n")
        .unwrap();
    client.notify("no/such", json!({}));
    client.notify("textDocument/didChange", json!({ "contentChanges": 1 }));
    client.edit("file:///unopened.nom", 2, range(0, 0, 0), "x");
    client.close("file:///unopened.nom");
    assert_eq!(
        client.request("textDocument/hover", at("file:///unopened.nom", 0, 0)),
        Value::Null
    );
    assert!(hover(&mut client, 0, 8).contains("⟨a; b a⟩"));
}

#[test]
fn half_a_surrogate_pair_keeps_its_column() {
    let mut client = Client::start();
    let document = r#"{"uri":"untitled:Untitled-1","languageId":"nom","version":1,"text":"% \ud835 \\ud835\n? \ud835\udc4e = b"}"#;
    client.send_text(&format!(r#"{{"jsonrpc":"2.0","method":"textDocument/didOpen","params":{{"textDocument":{document}}}}}"#));
    assert_eq!(client.diagnostics(URI, 1)[0]["range"], range(1, 2, 4));
}

#[test]
fn columns_follow_the_negotiated_encoding() {
    for (offered, chosen, start) in [
        (json!(null), "utf-16", 9),
        (json!(["utf-8", "utf-16"]), "utf-8", 13),
        (json!(["utf-7", "utf-32"]), "utf-32", 8),
    ] {
        let general = json!({ "positionEncodings": offered });
        let (mut client, capabilities) =
            Client::initialize(json!({ "capabilities": { "general": general } }));
        assert_eq!(capabilities["positionEncoding"], chosen);
        client.open(URI, "nom", "% \u{C}\u{2028}\r? λ𝑎.λb.a = λa.λb.b");
        assert_eq!(
            client.diagnostics(URI, 1)[0]["range"],
            range(1, start, start + 1)
        );
        client.edit(URI, 2, range(1, start, start + 1), "b");
        assert_eq!(client.diagnostics(URI, 2), [] as [Value; 0]);
    }
}

#[test]
fn positions_past_the_end_are_clamped() {
    let mut client = Client::start();
    client.open(URI, "nom", "? a =\r\n");
    client.edit(URI, 2, range(0, 50, 60), " a");
    client.edit(URI, 3, range(70, 0, u32::MAX), "? b = c");
    let diagnostics = client.diagnostics(URI, 3);
    assert_eq!(
        (diagnostics.len(), &diagnostics[0]["range"]),
        (1, &range(1, 2, 3))
    );
    assert_eq!(
        client.request("textDocument/signatureHelp", at(URI, u32::MAX, u32::MAX)),
        Value::Null
    );
}

#[test]
fn each_request_sees_exactly_the_edits_before_it() {
    let mut client = Client::start();
    client.open(URI, "nom", "? a = X");
    let mut hovers = Vec::new();
    for version in 2..60 {
        client.edit(URI, version, range(0, 2, 3), &format!("a{}", version % 10));
        hovers.push((client.ask("textDocument/hover", at(URI, 0, 2)), version));
        client.edit(URI, version, range(0, 3, 4), "");
    }
    let mut answered = 0;
    for (id, version) in hovers {
        let response = client.response(id);
        if response["error"]["code"] != -32801 {
            let text = response["result"]["contents"]["value"].to_string();
            assert!(
                text.contains(&format!("a{}", version % 10)),
                "{version}: {response}"
            );
            answered += 1;
        }
    }
    assert!(answered > 0);
    client.edit(URI, 60, range(0, 0, 0), " ");
    client.diagnostics(URI, 60);
    let versions: Vec<_> = client
        .backlog
        .iter()
        .filter_map(|m| m["params"]["version"].as_u64())
        .collect();
    assert!(versions.is_sorted(), "{versions:?}");
}

#[test]
fn closing_clears_the_diagnostics() {
    let mut client = Client::start();
    client.open(URI, "nom", "? a = b");
    assert_eq!(client.diagnostics(URI, 1).len(), 1);
    client.close(URI);
    assert_eq!(
        client.wait(|message| message["params"]["uri"] == URI)["params"]["diagnostics"],
        json!([])
    );
}
