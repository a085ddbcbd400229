//! What the routes' OpenAPI annotations have in common.

use std::collections::BTreeMap;

use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use utoipa::openapi::path::{Operation, Parameter, ParameterIn};
use utoipa::openapi::schema::{ObjectBuilder, Type};
use utoipa::openapi::security::{Http, HttpAuthScheme, SecurityRequirement, SecurityScheme};
use utoipa::openapi::{Content, Header, OpenApi, Ref, RefOr, Response, Schema};
use utoipa::{IntoParams, IntoResponses, OpenApi as _};
use utoipa_axum::router::{OpenApiRouter, UtoipaMethodRouter};

use super::problem::{self, Problem};
use crate::answer::arrays;
use crate::formats::Format;
use crate::input::Params;

#[derive(utoipa::OpenApi)]
#[openapi(
    info(title = "randlink"),
    components(schemas(Problem)),
    tags(
        (name = "models", description = "Recipes, and names for them."),
        (name = "values", description = "Distances and coordinates."),
        (name = "analysis", description = "Questions answered on the server."),
        (name = "service", description = "The server itself."),
    ),
)]
struct Base;

fn base() -> OpenApi {
    let mut spec = Base::openapi();
    spec.info.description = Some(
        "One reproducible random medium of any size, rebuilt on demand from its seed. Indices \
         start at 0, and a span `a:b` is half-open. Every GET also answers HEAD. Input is read \
         leniently: `1e6` for an integer, any letter case in names and keywords, a trailing slash."
            .to_owned(),
    );
    spec.info.contact = None;
    spec
}

/// The `{id}` in a path.
pub struct Id;

impl IntoParams for Id {
    fn into_params(_: impl Fn() -> Option<ParameterIn>) -> Vec<Parameter> {
        from_json(json!([{
            "name": "id", "in": "path", "required": true, "description": "A name, or a permalink.",
            "schema": {"type": "string"}, "example": "v1,link,n=20,seed=42",
        }]))
    }
}

/// The parameters in a query string.
pub struct InQuery<P>(P);

impl<P: Params> IntoParams for InQuery<P> {
    fn into_params(_: impl Fn() -> Option<ParameterIn>) -> Vec<Parameter> {
        let own = P::LIST.iter().map(|param| (param.name, param.about, merged((param.schemas)())));
        let names: Vec<_> = P::FORMATS.iter().map(|format| format.name()).collect();
        let about = "If left out, `Accept` decides, and else it is JSON";
        let format = ("format", about, json!({"type": "string", "enum": names}));
        let all = own.chain((!names.is_empty()).then_some(format));
        all.map(|(name, about, mut schema)| {
            let example = schema.as_object_mut().and_then(|schema| schema.remove("example"));
            from_json(json!({
                "name": name, "in": "query", "required": false,
                "description": format!("{}.", about.trim()), "schema": schema, "example": example,
            }))
        })
        .collect()
    }
}

/// A part of the document, written as JSON in the source.
pub fn from_json<T: DeserializeOwned>(part: Value) -> T {
    serde_json::from_value(part).expect("the tests build the whole document")
}

/// The fields of both objects. The second one's win.
pub fn merged(objects: [Value; 2]) -> Value {
    objects.iter().filter_map(Value::as_object).flat_map(Clone::clone).collect()
}

fn string() -> ObjectBuilder {
    ObjectBuilder::new().schema_type(Type::String)
}

/// The 200 of a route that answers with an array of so many dimensions.
pub struct ArrayResponse<const DIMENSIONS: usize>;

impl<const DIMENSIONS: usize> IntoResponses for ArrayResponse<DIMENSIONS> {
    fn responses() -> BTreeMap<String, RefOr<Response>> {
        let number = Schema::from(ObjectBuilder::new().schema_type(Type::Number));
        let numbers = json!([0.7739560485559633, 0.0, 0.09417734788764953]);
        let nest = |(schema, example): (Schema, Value), depth| {
            let array = utoipa::openapi::Array::new(schema).into();
            (array, if depth == 0 { example } else { json!([example]) })
        };
        let (schema, example) = (0..DIMENSIONS).fold((number, numbers), nest);
        let mut response = Response::new("The values, streamed.");
        for format in arrays::FORMATS {
            response.content.insert(format.media_type().to_owned(), Content::default().into());
        }
        let mut json = Content::new(Some(schema));
        json.example = Some(example);
        response.content.insert(Format::Json.media_type().to_owned(), json.into());
        [("200".to_owned(), response.into())].into()
    }
}

/// The routes' own annotations, and what the shared code does to every route: errors, validators,
/// ranges and tokens.
pub fn document<S: Clone + Send + Sync + 'static>(routes: Vec<UtoipaMethodRouter<S>>) -> OpenApi {
    let router =
        routes.into_iter().fold(OpenApiRouter::with_openapi(base()), OpenApiRouter::routes);
    let mut spec = router.into_openapi();
    let bearer = SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer));
    spec.components.get_or_insert_default().add_security_scheme("token", bearer);
    for (path, mut item) in std::mem::take(&mut spec.paths.paths) {
        if path == "/models/{id}/matrix"
            && let Some(whole) = item.get.as_mut().and_then(success)
        {
            whole.content.insert(Format::Tsplib.media_type().to_owned(), Content::default().into());
        }
        let operations =
            [(&mut item.get, true), (&mut item.post, false), (&mut item.delete, false)];
        for (operation, is_get) in operations {
            operation.iter_mut().for_each(|operation| complete_operation(operation, is_get));
        }
        spec.paths.paths.insert(path.replace("{*", "{"), item);
    }
    spec
}

fn success(operation: &mut Operation) -> Option<&mut Response> {
    match operation.responses.responses.get_mut("200")? {
        RefOr::T(response) => Some(response),
        RefOr::Ref(_) => None,
    }
}

fn with_header(response: &mut Response, name: &str, description: &str) {
    let mut header = Header::new(string());
    header.description = Some(description.to_owned());
    response.headers.insert(name.to_owned(), header.into());
}

fn complete_operation(operation: &mut Operation, is_get: bool) {
    let tag = operation.tags.iter().flatten().next().cloned().unwrap_or_default();
    let mut common = vec![
        ("412", "`If-Match` does not hold the ETag."),
        ("503", "Overload, a drain, or the database is away."),
    ];
    if operation.request_body.is_some() {
        common.push(("415", "The body is compressed."));
    }
    if tag != "service" || operation.responses.responses.contains_key("401") {
        let token = SecurityRequirement::new("token", Vec::<String>::new());
        operation.security = Some(vec![SecurityRequirement::default(), token]);
        common.push(("400", "Malformed or invalid input, or work past a limit."));
        common.push(("401", "The server wants a token, and has no valid one."));
    }
    if matches!(tag.as_str(), "values" | "analysis")
        && let Some(whole) = success(operation)
    {
        with_header(whole, "Randlink-Permalink", "The medium that these values are of.");
        with_header(whole, "Content-Disposition", "A file name, for every format but JSON.");
        common.push(("404", "No such model, or an index in the path is out of range."));
        common.push(("406", "No format fits `Accept`."));
        if is_get {
            with_header(whole, "ETag", "Strong, from the recipe and the representation.");
            with_header(
                whole,
                "Cache-Control",
                "Immutable under a permalink; `no-cache` under a name.",
            );
            common.push(("304", "`If-None-Match` holds the ETag."));
            if let Some(partial) = partial(whole) {
                operation.responses.responses.insert("206".to_owned(), partial.into());
                common.push(("416", "`Range` is malformed, or starts past the end."));
            }
        }
    }
    let responses = &mut operation.responses.responses;
    for (status, description) in common {
        responses.entry(status.to_owned()).or_insert_with(|| Response::new(description).into());
    }
    for (status, response) in responses.range_mut("400".to_owned()..) {
        let RefOr::T(response) = response else { continue };
        let content = Content::new(Some(Ref::from_schema_name("Problem")));
        response.content.insert(problem::MEDIA_TYPE.to_owned(), content.into());
        if status == "503" {
            with_header(response, "Retry-After", "Seconds to wait.");
        }
    }
}

/// The 206 that goes with a 200, if that has a format with ranges.
fn partial(whole: &Response) -> Option<Response> {
    let mut partial = whole.clone();
    let ranged = || Format::ALL.into_iter().filter(|format| format.has_ranges());
    partial.content.retain(|media_type, _| ranged().any(|it| it.media_type() == media_type));
    partial.description =
        "The one `Range` of bytes that was asked for; `If-Range` is honoured.".into();
    with_header(&mut partial, "Content-Range", "Which bytes these are.");
    Some(partial).filter(|partial| !partial.content.is_empty())
}
