use std::collections::BTreeSet;

use crate::app::TestApp;

#[test]
fn the_committed_document_is_the_one_that_the_handlers_give() {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/openapi.yaml");
    let served = TestApp::new().get("/openapi.yaml");
    if std::env::var_os("UPDATE_OPENAPI").is_some() {
        std::fs::write(file, &served.body).unwrap();
    }
    let is_current = std::fs::read(file).unwrap() == served.body;
    assert!(is_current, "openapi.yaml is stale: run `UPDATE_OPENAPI=1 cargo test openapi`");
}

#[test]
fn each_route_takes_just_the_documented_parameters_and_answers_its_examples() {
    let app = TestApp::new();
    let spec = app.get("/openapi.json").json();
    let mut checked = 0;
    for (template, item) in spec["paths"].as_object().unwrap() {
        let Some(parameters) = item["get"]["parameters"].as_array() else { continue };
        let (mut path, mut query, mut documented) =
            (template.clone(), String::new(), BTreeSet::new());
        for parameter in parameters {
            let (name, example) = (parameter["name"].as_str().unwrap(), &parameter["example"]);
            let text = example.to_string().replace('"', "");
            path = path.replace(&format!("{{{name}}}"), &text);
            if parameter["in"] == "query" {
                documented.insert(name);
                query.extend((!example.is_null()).then(|| format!("{name}={text}&")));
            }
        }
        assert_eq!(app.get(&format!("{path}?{query}")).status, 200, "{path}?{query}");

        let refusal = app.get(&format!("{path}?zzz=1")).json();
        let known = refusal["detail"].as_str().unwrap().split_once("Known here: ");
        let known: BTreeSet<_> =
            known.into_iter().flat_map(|(_, names)| names.split(", ")).collect();
        assert_eq!(known, documented, "{template}");
        checked += 1;
    }
    assert!(checked > 10);
}
