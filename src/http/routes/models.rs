//! Creating, listing, reading and deleting models.

use std::sync::Arc;

use axum::Json;
use axum::body::Body;
use axum::http::header::{self, IF_MATCH, IF_NONE_MATCH};
use axum::http::{HeaderMap, HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use crate::formats::model::RecipeJson;
use crate::http::call::{Call, Target, no_such_model};
use crate::http::openapi::{Id, InQuery};
use crate::http::problem::{Code, Problem};
use crate::http::schemas::NewModelForm;
use crate::http::{Reply, download, etag};
use crate::input::{NewModel, NoParams, Refusal, params};
use crate::registry::{Deletion, Model, Name};
use crate::{Recipe, check_count};

/// A model: a recipe, and perhaps a name for it.
#[derive(Serialize, ToSchema)]
#[schema(as = Model)]
struct ModelBody {
    /// The name; or the permalink, for a model with none.
    #[schema(example = "glass")]
    id: String,
    #[serde(flatten)]
    recipe: RecipeJson,
    #[serde(skip_serializing_if = "Option::is_none")]
    description: Option<String>,
}

impl ModelBody {
    fn named(model: &Model) -> Self {
        let description = model.description.clone();
        Self { id: model.name.to_string(), recipe: RecipeJson(model.recipe.clone()), description }
    }

    fn unnamed(recipe: &Recipe, description: Option<String>) -> Self {
        Self { id: recipe.to_string(), recipe: RecipeJson(recipe.clone()), description }
    }

    fn etag(&self) -> Result<HeaderValue, Problem> {
        etag::of_bytes(&serde_json::to_vec(self).map_err(Problem::internal)?)
    }
}

#[derive(Serialize, ToSchema)]
struct ModelList {
    models: Vec<ModelBody>,
    /// Pass it as `after` for the next page; null on the last.
    #[schema(required)]
    next: Option<String>,
}

/// A name can come to mean another recipe, so no cache may answer for the server.
fn uncached(call: &Call, body: impl IntoResponse) -> Response {
    let rule = if call.app.access.is_private() { "private, no-cache" } else { "no-cache" };
    ([(header::CACHE_CONTROL, rule)], body).into_response()
}

/// The path under which a proxy serves us, if it names a plain one. Anything else, such as
/// `//host`, could send the client to another site.
fn prefix(headers: &HeaderMap) -> &str {
    let is_plain = |segment: &str| {
        let is_safe = |byte: u8| byte.is_ascii_alphanumeric() || b"-._~@".contains(&byte);
        !matches!(segment, "" | "." | "..") && segment.bytes().all(is_safe)
    };
    let given = headers.get("x-forwarded-prefix").and_then(|prefix| prefix.to_str().ok());
    let given = given.map(|prefix| prefix.strip_suffix('/').unwrap_or(prefix));
    given.filter(|it| it.starts_with('/') && it[1..].split('/').all(is_plain)).unwrap_or("")
}

/// Create a model
///
/// Sending the same request again is safe: a left-out seed agrees with any. Form fields mean what the
/// JSON means, with `quantiles` joined by `_`.
#[utoipa::path(
    post, path = "/models", tag = "models",
    params(("X-Forwarded-Prefix" = Option<String>, Header, nullable = false,
        description = "Set by a proxy: its path prefix, which goes before `Location`.")),
    request_body(content(
        (NewModel = "application/json", example = json!({"id": "glass", "n": 20, "seed": 42})),
        (NewModelForm = "application/x-www-form-urlencoded"),
    )),
    responses(
        (status = 201, description = "The name is stored.", body = ModelBody,
            headers(("Location" = String, description = "The model's path."),
                ("ETag" = String, description = "The model's."))),
        (status = 200, description = "The name has this recipe already, or none was given.", body = ModelBody),
        (status = 403, description = "The token may not write, or another site's page sent this."),
        (status = 408, description = "The body stalled."),
        (status = 409, description = "The name has another recipe."),
        (status = 413, description = "The body is too large."),
    ),
)]
pub async fn create_model(call: Call, body: Body) -> Reply {
    call.params::<NoParams>()?;
    etag::check_match(&call.headers, None)?;
    let (body, _reserved) = call.read_body(body, call.app.config.limits.max_recipe_body, 1).await?;
    let new = NewModel::parse(&body)?;
    let recipe = new.recipe(getrandom::u64().map_err(Problem::internal)?)?;
    let Some(name) = new.name.clone() else {
        return Ok(uncached(&call, Json(ModelBody::unnamed(&recipe, new.description))));
    };
    call.app.access.check_write(&call.headers)?;
    let model = Arc::new(Model { name, recipe, description: new.description.clone() });
    let _turn = call.app.resources.database.acquire(call.client).await?;
    match call.app.registry.create(model.clone()).await? {
        None => {
            let (body, prefix) = (ModelBody::named(&model), prefix(&call.headers));
            let location = [(header::LOCATION, format!("{prefix}/models/{}", model.name))];
            let etag = [(header::ETAG, body.etag()?)];
            Ok(uncached(&call, (StatusCode::CREATED, location, etag, Json(body))))
        }
        Some(holder) if new.agrees_with(&holder.recipe) => {
            Ok(uncached(&call, Json(ModelBody::named(&holder))))
        }
        Some(Model { name, recipe, .. }) => Err(Code::NameTaken.because(format!(
            "the name {name} already stands for {recipe}: choose another, or delete it first"
        ))),
    }
}

params! {
    struct ListParams as &[] => {
        /// Models on a page, 100 by default
        limit: u64 {"minimum": 1, "maximum": 1000},
        /// The `next` of the page before
        after: String,
    }
}

/// List the named models
///
/// In the byte order of their names.
#[utoipa::path(
    get, path = "/models", tag = "models",
    params(InQuery<ListParams>),
    responses((status = 200, description = "One page.", body = ModelList)),
)]
pub async fn list_models(call: Call) -> Reply {
    let (ListParams { limit, after }, _) = call.params()?;
    let limit = check_count("limit", 1..=1000, limit.unwrap_or(100)).map_err(Refusal::from)?;
    let after = after.as_deref().unwrap_or("");
    if after.contains('\0') {
        return Err(Refusal::invalid("after", "must be the `next` of the page before").into());
    }
    etag::check_match(&call.headers, None)?;
    let _turn = call.app.resources.database.acquire(call.client).await?;
    let mut models = call.app.registry.list(after, limit as u32 + 1).await?;
    let has_more = models.len() as u64 > limit;
    models.truncate(limit as usize);
    let next = models.last().filter(|_| has_more).map(|last| last.name.to_string());
    let models = models.iter().map(ModelBody::named).collect();
    Ok(uncached(&call, Json(ModelList { models, next })))
}

/// Get a model
#[utoipa::path(
    get, path = "/models/{id}", tag = "models", params(Id),
    responses(
        (status = 200, description = "The model, with its canonical permalink.", body = ModelBody,
            headers(("ETag" = String, description = "Strong; a DELETE takes it in `If-Match`."))),
        (status = 304, description = "`If-None-Match` holds the ETag."),
        (status = 404, description = "No model has this name."),
    ),
)]
pub async fn get_model(call: Call) -> Reply {
    call.params::<NoParams>()?;
    let body = match call.target(call.path("id")).await? {
        Target::Named(model) => ModelBody::named(&model),
        Target::Permalink(recipe) => ModelBody::unnamed(&recipe, None),
    };
    let etag = body.etag()?;
    let content = match etag::is_cached(&call.headers, &etag)? {
        true => (StatusCode::NOT_MODIFIED, download::omitted()).into_response(),
        false => Json(body).into_response(),
    };
    Ok(uncached(&call, ([(header::ETAG, etag)], content)))
}

/// Delete a name
///
/// The model's permalink goes on working. With the model's ETag in `If-Match`, the name goes only if
/// it still stands for that model.
#[utoipa::path(
    delete, path = "/models/{id}", tag = "models",
    params(
        ("id" = String, Path, description = "A name.", example = "glass"),
        ("If-Match" = Option<String>, Header, nullable = false, description = "The model's ETag, in its quotes."),
    ),
    responses(
        (status = 204, description = "The name is free."),
        (status = 403, description = "The token may not write, or another site's page sent this."),
        (status = 404, description = "No model has this name."),
    ),
)]
pub async fn delete_model(call: Call) -> Reply {
    call.app.access.check_write(&call.headers)?;
    call.params::<NoParams>()?;
    let id = call.path("id");
    if Name::is_permalink(id) {
        let problem = "is a permalink, which is stored nowhere: only a name can be deleted";
        return Err(Refusal::invalid("id", problem).into());
    }
    let (name, registry) = (id.parse().map_err(|_| no_such_model(id))?, &call.app.registry);
    let is_conditional = [IF_MATCH, IF_NONE_MATCH].iter().any(|it| call.headers.contains_key(it));
    let holds = |model: &Model| {
        let etag = ModelBody::named(model).etag();
        matches!(etag.and_then(|etag| etag::is_cached(&call.headers, &etag)), Ok(false))
    };
    let _turn = call.app.resources.database.acquire(call.client).await?;
    match registry.delete(&name, is_conditional.then_some(holds)).await? {
        Deletion::Done => Ok(StatusCode::NO_CONTENT.into_response()),
        Deletion::NoSuchName => Err(no_such_model(id)),
        Deletion::Declined => Err(Code::PreconditionFailed.because(format!(
            "nothing was deleted, because If-Match or If-None-Match does not hold: GET \
             /models/{name} shows what the name stands for now, and its ETag"
        ))),
    }
}
