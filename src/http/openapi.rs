//! What the routes' OpenAPI annotations have in common.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use utoipa::openapi::path::{Operation, Parameter, ParameterBuilder, ParameterIn};
use utoipa::openapi::schema::{ObjectBuilder, Type};
use utoipa::openapi::security::{Http, HttpAuthScheme, SecurityRequirement, SecurityScheme};
use utoipa::openapi::{Content, Header, OpenApi, Ref, RefOr, Required, Response, Schema};
use utoipa::{IntoParams, IntoResponses, OpenApi as _};

use super::problem::{self, Problem};
use crate::formats::Format;
use crate::query::arrays;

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

pub fn base() -> OpenApi {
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

/// Declares parameters that several routes take.
macro_rules! shared_parameters {
    ($($name:ident => $parameters:expr;)+) => {$(
        pub struct $name;

        impl IntoParams for $name {
            fn into_params(_: impl Fn() -> Option<ParameterIn>) -> Vec<Parameter> {
                $parameters.into()
            }
        }
    )+};
}

shared_parameters! {
    Id => [text("id", "A name, or a permalink.", None)
        .parameter_in(ParameterIn::Path)
        .required(Required::True)
        .example(Some(json!("v1,link,n=20,seed=42")))
        .build()];
    Rows => [span("rows", "The rows `a:b`, by default all.")];
    Cols => [span("cols", "The columns `a:b`, by default all.")];
    JsonOnly => [format(&[Format::Json])];
    ArrayFormat => [format(arrays::FORMATS), dtype()];
    MatrixFormat => [format(&Format::ALL), dtype()];
    NeighborFormat => [format(crate::formats::neighbors::FORMATS)];
}

fn string() -> ObjectBuilder {
    ObjectBuilder::new().schema_type(Type::String)
}

fn text(name: &str, description: &str, schema: Option<ObjectBuilder>) -> ParameterBuilder {
    let parameter = ParameterBuilder::new().name(name).parameter_in(ParameterIn::Query);
    parameter.description(Some(description)).schema(Some(schema.unwrap_or_else(string)))
}

fn span(name: &str, description: &str) -> Parameter {
    let schema = string().pattern(Some("^[0-9]*:[0-9]*$"));
    text(name, description, Some(schema)).example(Some(json!("0:3"))).build()
}

fn format(offered: &[Format]) -> Parameter {
    let schema = string().enum_values(Some(offered.iter().map(|format| format.name())));
    text("format", "If left out, `Accept` decides, and else it is JSON.", Some(schema)).build()
}

fn dtype() -> Parameter {
    let schema = string().enum_values(Some(["float64", "float32"]));
    text(
        "dtype",
        "`float32` halves `npy` and `raw`, and is an error with the others.",
        Some(schema),
    )
    .build()
}

/// The 200 of a route that answers with an array of so many dimensions.
pub struct Array<const DIMENSIONS: usize>;

impl<const DIMENSIONS: usize> IntoResponses for Array<DIMENSIONS> {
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

/// Adds what the shared code does to every route: errors, validators, ranges and tokens.
pub fn complete(mut spec: OpenApi) -> OpenApi {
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
    let mut common = vec![("503", "Overload, a drain, or the database is away.")];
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

/// The 206 that goes with a 200, if that has a binary format.
fn partial(whole: &Response) -> Option<Response> {
    let mut partial = whole.clone();
    let binary = [Format::Npy, Format::Raw].map(Format::media_type);
    partial.content.retain(|media_type, _| binary.contains(&media_type.as_str()));
    partial.description =
        "The one `Range` of bytes that was asked for; `If-Range` is honoured.".into();
    with_header(&mut partial, "Content-Range", "Which bytes these are.");
    Some(partial).filter(|partial| !partial.content.is_empty())
}
