use serde_json::json;

use crate::app::TestApp;

const GLASS: &str = r#"{"id":"glass","n":1000000,"seed":42}"#;

#[test]
fn a_name_is_created_read_and_deleted() {
    let app = TestApp::new();
    let created = app.create(GLASS);
    assert_eq!((created.status, created.header("location")), (201, "/models/glass"));
    let expected = json!({
        "id": "glass", "permalink": "v1,link,n=1000000,seed=42", "n": 1000000, "seed": "42",
        "kind": "link", "generator": "pcg64", "distribution": "uniform", "scale": 1.0,
    });
    assert_eq!(created.json(), expected);
    assert_eq!(app.get("/models/glass").json(), expected);
    let distance = json!({"i": 123456, "j": 654321, "distance": 0.15087147626392639});
    assert_eq!(app.get("/models/glass/distance/123456/654321").json(), distance);
    assert_eq!(app.get("/distance/123456/654321?model=glass").json(), distance);
    app.get("/models/Glass").assert_problem(404, "model_not_found", "Glass");

    assert_eq!(app.delete("/models/glass").status, 204);
    app.get("/models/glass/rows/0").assert_problem(404, "model_not_found", "glass");
    app.delete("/models/glass").assert_problem(404, "model_not_found", "glass");
}

#[test]
fn a_retry_changes_nothing_and_another_recipe_is_a_conflict() {
    let app = TestApp::new();
    let first = app.create(r#"{"id":"a","n":10,"description":"first"}"#);
    let again = app.create(r#"{"id":"a","n":10,"description":"second"}"#);
    assert_eq!((first.status, again.status), (201, 200));
    assert_eq!(again.json(), first.json());
    let permalink = first.json()["permalink"].as_str().unwrap().to_owned();
    for other in [r#"{"id":"a","n":11}"#, r#"{"id":"a","n":10,"generator":"minstd"}"#] {
        app.create(other).assert_problem(409, "name_taken", &permalink);
    }
}

#[test]
fn without_a_name_nothing_is_stored() {
    let app = TestApp::new();
    let reply = app.create(r#"{"n":9,"seed":340282366920938463463374607431768211455}"#);
    assert_eq!(reply.status, 200);
    assert_eq!(reply.json()["id"], format!("v1,link,n=9,seed={}", u128::MAX));
    assert_eq!(app.get("/models").json(), json!({"models": [], "next": null}));
}

#[test]
fn a_model_as_get_returns_it_can_be_posted_to_another_server() {
    let (here, there) = (TestApp::new(), TestApp::new());
    for body in [
        r#"{"id":"a","n":9,"distribution":"table","quantiles":[0,0.1,4],"scale":1e-7,"description":"é\n<b>"}"#,
        r#"{"n":9,"kind":"points","dimension":3,"boundary":"open","distribution":"power","pseudo_dimension":2.5}"#,
    ] {
        let id = here.create(body).json()["id"].as_str().unwrap().to_owned();
        let model = here.get(&format!("/models/{id}"));
        assert_eq!(there.create(&model.body).json(), model.json());
    }
}

#[test]
fn a_permalink_is_answered_in_its_canonical_form() {
    let app = TestApp::new();
    let (spelled, canonical) = ("/models/v1,link,scale=1,seed=42,n=5e0", "v1,link,n=5,seed=42");
    assert_eq!(app.get(spelled).json()["id"], canonical);
    assert_eq!(app.get(&format!("{spelled}/rows/0")).header("randlink-permalink"), canonical);
    assert_eq!(app.get("/models/v1%2Clink%2Cn%3D5%2Cseed%3D42").json()["id"], canonical);
    app.delete(spelled).assert_problem(400, "invalid_value", "only a name");
}

#[test]
fn a_distance_with_no_model_is_of_the_one_named_default() {
    let app = TestApp::new();
    app.get("/distance/0/1").assert_problem(404, "model_not_found", "default");
    app.create(r#"{"id":"default","n":5,"seed":42}"#);
    assert_eq!(app.get("/distance/0/1").json()["distance"], 0.7739560485559633);
}

#[test]
fn names_are_listed_in_byte_order_a_page_at_a_time() {
    let app = TestApp::new();
    for name in ["b", "a_", "B", "a-", "1"] {
        app.create(format!(r#"{{"id":"{name}","n":2}}"#));
    }
    let page = |query: &str| {
        let page = app.get(&format!("/models?limit=3{query}")).json();
        let names: Vec<_> = page["models"].as_array().unwrap().iter().map(|it| &it["id"]).collect();
        json!([names, page["next"]])
    };
    assert_eq!(page(""), json!([["1", "B", "a-"], "a-"]));
    assert_eq!(page("&after=a-"), json!([["a_", "b"], null]));
    assert_eq!(page("&after=B"), json!([["a-", "a_", "b"], null]));
}

#[test]
fn a_created_name_survives_a_crash() {
    let mut app = TestApp::new();
    let created = app.create(GLASS);
    app.crash_and_restart();
    assert_eq!(app.get("/models/glass").json(), created.json());
}

#[test]
fn of_simultaneous_creations_one_wins() {
    let app = &TestApp::new();
    let statuses: Vec<u16> = std::thread::scope(|scope| {
        let create = |seed| app.create(format!(r#"{{"id":"race","n":5,"seed":{seed}}}"#)).status;
        let racers: Vec<_> = (0..16).map(|seed| scope.spawn(move || create(seed))).collect();
        racers.into_iter().map(|racer| racer.join().unwrap()).collect()
    });
    let winner = statuses.iter().position(|&status| status == 201).unwrap();
    assert_eq!(statuses.iter().filter(|&&status| status == 409).count(), 15);
    assert_eq!(app.get("/models/race").json()["seed"], winner.to_string());
}
