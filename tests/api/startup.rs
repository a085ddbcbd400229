use std::fs;

use randlink::Kernel;
use tempfile::TempDir;

use crate::app::{TestApp, serve_in};

#[test]
fn the_log_names_the_kernel_in_use() {
    assert!(TestApp::new().log().contains(&format!("kernel=\"{}\"", Kernel::best().name())));
    assert!(TestApp::with(&["--kernel", "portable"]).log().contains("kernel=\"portable\""));
}

#[test]
fn the_database_is_one_file_made_on_first_start() {
    let app = TestApp::new();
    app.create(r#"{"id":"a","n":5}"#);
    let entries = fs::read_dir(app.folder.path()).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name()).collect();
    names.sort();
    assert_eq!(names, ["log", "randlink.db"]);
}

#[test]
fn bad_configuration_is_refused_with_the_way_out() {
    let (running, folder) = (TestApp::new(), TempDir::new().unwrap());
    let notes = "These are somebody's notes, and no database.\n".repeat(9);
    fs::write(folder.path().join("notes.txt"), &notes).unwrap();
    fs::write(folder.path().join("empty"), "\n").unwrap();
    for (flags, cause) in [
        ("--listen 0.0.0.0:0", "--allow-anonymous-writes"),
        (&format!("--listen 127.0.0.1:{}", running.port), "choose another address"),
        ("--write-token hunter2 --allow-anonymous-writes", "contradicts"),
        ("--write-token hunter2é", "outside ASCII"),
        ("--read-token=", "is empty"),
        ("--read-token-file empty", "holds no token"),
        ("--write-token-file missing", "cannot read the write token file"),
        ("--cors-origin lab.example", "https://lab.example"),
        ("--database mysql://root:hunter2@127.0.0.1/db", "postgres://"),
        ("--database no/such/folder.db", "unable to open"),
        ("--database notes.txt", "not a database"),
        ("--cache-size lots", "512MiB"),
        ("--kernel sse9", "avx2 or portable"),
    ] {
        let output = serve_in(folder.path()).args(flags.split(' ')).output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(!output.status.success() && message.contains(cause), "{flags}: {message}");
        assert!(!message.contains("hunter2"), "{message}");
    }
    assert_eq!(fs::read_to_string(folder.path().join("notes.txt")).unwrap(), notes);
}
