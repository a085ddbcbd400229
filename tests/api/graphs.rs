//! Edges and walks from every start. `tests/areas/values` checks their values against NumPy.

use serde_json::json;

use crate::app::{SMALL, TestApp};

#[test]
fn the_documented_edges_and_walks_are_found() {
    let app = TestApp::new();
    for (path, i, j) in [
        (format!("{SMALL}/edges?below=0.45"), json!([0, 1, 2]), json!([2, 2, 4])),
        (format!("{SMALL}/edges?k=1"), json!([0, 1, 2, 3]), json!([2, 2, 4, 4])),
        ("/models/v1,map,n=3,seed=42/edges?k=1".to_owned(), json!([0, 1, 2]), json!([1, 1, 2])),
    ] {
        let edges = app.get(&path).json();
        assert_eq!((&edges["i"], &edges["j"]), (&i, &j), "{path}");
    }
    let ends = json!({
        "transient": [0, 0, 1, 0, 2, 0, 0, 0],
        "period": [2, 2, 2, 2, 2, 2, 2, 2],
        "attractor": [0, 1, 2, 1, 2, 0, 2, 2],
        "steps": 1_000_000,
    });
    assert_eq!(app.get("/models/v1,link,n=8,seed=42/walks").json(), ends);
}

#[test]
fn a_bad_parameter_is_refused_with_its_cause() {
    let app = TestApp::new();
    for (resource, cause) in [
        ("edges", "below"),
        ("edges?below=1&k=1", "below"),
        ("edges?below=0", "above 0"),
        ("edges?below=inf", "finite"),
        ("edges?k=5", "from 1 to 4"),
        ("edges?k=1&rows=0:2", "below"),
        ("edges?below=1&rows=0:6", "0:5"),
        ("edges?k=1&format=tsplib", "json, npy, raw, csv, mtx"),
        ("walks?memory=5", "from 0 to 4"),
        ("matrix?format=mtx", "json, npy, raw, csv, tsplib"),
    ] {
        app.get(&format!("{SMALL}/{resource}")).assert_problem(400, "invalid_value", cause);
    }
    app.get(&format!("{SMALL}/walks?temperature=1")).assert_problem(400, "unknown_field", "steps");
}

#[test]
fn what_would_not_fit_is_refused_before_the_scan_even_to_head() {
    let app = TestApp::new();
    for (path, way_out) in [
        ("link,n=1e6/edges?below=1e-6", "rows="),
        ("link,n=1e5/edges?below=0.5", "below"),
        ("link,n=1e6/edges?k=1", "draws"),
        ("link,n=1e6/walks", "command line"),
        ("points,n=1e6,dimension=50/neighbors", "rows="),
    ] {
        let path = format!("/models/v1,seed=1,{path}");
        app.get(&path).assert_problem(400, "limit_exceeded", way_out);
        assert_eq!(app.send("HEAD", &path, &[], &[]).status, 400);
    }
    let plane = "/models/v1,points,n=1e6,seed=1,dimension=2/neighbors?k=5&format=npy";
    assert_eq!(app.send("HEAD", plane, &[], &[]).header("content-length"), "80000128");
}

#[test]
fn edges_are_refused_exactly_when_their_count_passes_the_limit() {
    let app = TestApp::with(&["--max-results", "3"]);
    assert_eq!(app.get(&format!("{SMALL}/edges?below=0.45")).status, 200);
    app.get(&format!("{SMALL}/edges?below=0.46")).assert_problem(400, "limit_exceeded", "3");
}

#[test]
fn walks_stop_when_their_moves_pass_the_work_limit() {
    let (app, walks) =
        (TestApp::with(&["--max-draws", "2e5"]), "/models/v1,link,n=400,seed=1/walks");
    assert_eq!(app.get(walks).status, 200);
    assert_eq!(app.send("HEAD", &format!("{walks}?memory=30"), &[], &[]).status, 200);
    app.get(&format!("{walks}?memory=30")).assert_problem(400, "limit_exceeded", "steps");
}

#[test]
fn work_that_is_slow_for_its_draws_is_refused_for_its_time() {
    let model =
        "v1,points,n=2,seed=1,distribution=power,pseudo_dimension=3,dimension=10000,boundary=open";
    let (app, walk) = (TestApp::new(), format!("/models/{model}/walks/0?temperature=1"));
    let refusal = app.get(&format!("{walk}&steps=1000000"));
    refusal.assert_problem(400, "limit_exceeded", "as long as");
    let advice = refusal.json()["detail"].as_str().unwrap().rsplit(' ').next().unwrap().to_owned();
    assert_eq!(app.send("HEAD", &format!("{walk}&{advice}"), &[], &[]).status, 200);
}
