//! Tokens, other sites' pages, and CORS.

use crate::app::{SMALL, TestApp};

const NAMED: &[u8] = br#"{"id":"a","n":5,"seed":1}"#;

/// The statuses of a creation and of a deletion.
fn write(app: &TestApp, headers: &[(&str, &str)]) -> [u16; 2] {
    [("POST", "/models"), ("DELETE", "/models/a")]
        .map(|(method, path)| app.send(method, path, headers, NAMED).status)
}

#[test]
fn tokens_grant_what_the_table_says() {
    // For no token, a wrong one, the read token and the write token: reading, then creating.
    for (flags, expected) in [
        ("--write-token w", [(200, 401), (200, 401), (200, 401), (200, 201)]),
        ("--write-token v,w --read-token r", [(401, 401), (401, 401), (200, 403), (200, 201)]),
        ("--read-token q --read-token r", [(401, 401), (401, 401), (200, 403), (401, 401)]),
    ] {
        let app = TestApp::with(&flags.split(' ').collect::<Vec<_>>());
        for (token, (read, create)) in
            ["", "Bearer ww", "Bearer r", "bearer w"].into_iter().zip(expected)
        {
            let headers = &[("authorization", token)][..usize::from(!token.is_empty())];
            for path in ["/models", "/metrics", SMALL, &format!("{SMALL}/zarr/distance/c/0/0")] {
                assert_eq!(app.get_with(path, headers).status, read, "{flags}: {token} at {path}");
            }
            // Neither of these stores anything, so they are reads.
            assert_eq!(app.send("POST", "/models", headers, br#"{"n":5}"#).status, read);
            let pairs =
                app.send("POST", &format!("{SMALL}/distances"), headers, br#"{"pairs":[]}"#);
            assert_eq!(pairs.status, read);
            assert_eq!(write(&app, headers), [create, if create == 201 { 204 } else { create }]);
        }
    }
}

#[test]
fn behind_a_read_token_answers_are_private_and_the_page_is_open() {
    let folder = tempfile::TempDir::new().unwrap();
    let file = folder.path().join("tokens");
    std::fs::write(&file, "\u{feff}first\r\n\r\n second \r\n").unwrap();
    let app = TestApp::with(&["--read-token-file", file.to_str().unwrap()]);
    for token in ["Bearer first", "Bearer second"] {
        let reply = app.get_with(&format!("{SMALL}/rows/0"), &[("authorization", token)]);
        assert_eq!(reply.header("cache-control"), "private, max-age=31536000, immutable");
    }
    let refused = app.get("/models/missing/zarr/distance/c/0/0");
    refused.assert_problem(401, "unauthorized", "Bearer");
    assert_eq!(refused.header("www-authenticate"), "Bearer");
    for path in ["/health", "/ready", "/", "/docs", "/openapi.yaml"] {
        assert_eq!(app.get(path).status, 200, "{path}");
    }
}

#[test]
fn another_sites_page_cannot_write() {
    let app = TestApp::with(&["--cors-origin", "*"]);
    for headers in [
        &[("origin", "https://other.example")][..],
        &[("origin", "null")],
        &[("origin", "http://127.0.0.1:1")],
        &[("sec-fetch-site", "cross-site")],
        &[("sec-fetch-site", "same-site"), ("origin", "http://127.0.0.1:1")],
    ] {
        assert_eq!(write(&app, headers), [403, 403], "{headers:?}");
    }
    let own = format!("http://127.0.0.1:{}", app.port);
    assert_eq!(write(&app, &[("origin", &own)]), [201, 204]);
    assert_eq!(write(&app, &[("origin", &own), ("sec-fetch-site", "same-origin")]), [201, 204]);
}

#[test]
fn an_anonymous_write_must_name_a_trusted_host() {
    let app = TestApp::with(&["--allowed-host", "Node7.lab.example"]);
    for host in ["localhost:8080", "[::1]:8080", "192.0.2.7", "node7.lab.example:80"] {
        assert_eq!(write(&app, &[("host", host)]), [201, 204], "{host}");
    }
    for host in ["rebound.example", "localhost.rebound.example", "127.0.0.1.rebound.example"] {
        let headers = [("host", host), ("sec-fetch-site", "same-origin")];
        app.send("POST", "/models", &headers, NAMED).assert_problem(
            403,
            "host_not_allowed",
            "--allowed-host",
        );
        assert_eq!(app.get_with(SMALL, &headers).status, 200);
    }
}

#[test]
fn cors_is_off_unless_asked_for() {
    let (lab, allow) = ("https://lab.example", "access-control-allow-origin");
    assert_eq!(TestApp::new().get_with(SMALL, &[("origin", lab)]).header(allow), "");

    let app = TestApp::with(&["--cors-origin", "https://Lab.example:443/"]);
    let row = app.get_with(&format!("{SMALL}/rows/0"), &[("origin", lab)]);
    assert_eq!(row.header(allow), lab);
    let varies: Vec<_> =
        row.headers.get_all("vary").iter().map(|it| it.to_str().unwrap()).collect();
    assert!(varies.contains(&"Accept") && varies.concat().contains("origin"), "{varies:?}");
    assert_eq!(app.get_with(SMALL, &[("origin", "https://other.example")]).header(allow), "");
    let preflight = [("origin", lab), ("access-control-request-method", "DELETE")];
    assert_eq!(app.send("OPTIONS", "/models/a", &preflight, &[]).header(allow), lab);
    assert_eq!(write(&app, &[("origin", lab), ("sec-fetch-site", "cross-site")]), [201, 204]);
}
