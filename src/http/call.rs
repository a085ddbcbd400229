//! One request to a guarded route: its token checked, its parts at hand.

use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::{HeaderMap, Method, Uri, request::Parts};

use super::problem::{Code, Problem};
use super::router::{PathParams, Routed};
use super::stray::StrayBody;
use super::{App, accept};
use crate::answer::{Answer, Answerer};
use crate::formats::Format;
use crate::input::{Params, Refusal, parse_index, parse_query};
use crate::registry::{Model, Name};
use crate::text;
use crate::{Medium, Recipe};

/// Taking a `Call` is what puts a handler behind the read token.
pub struct Call {
    pub app: Arc<App>,
    pub client: IpAddr,
    pub method: Method,
    pub headers: HeaderMap,
    pub stray_body: StrayBody,
    uri: Uri,
    path: PathParams,
}

/// What an `{id}` stands for.
pub enum Target {
    Permalink(Recipe),
    Named(Arc<Model>),
}

impl Target {
    pub fn recipe(&self) -> &Recipe {
        match self {
            Self::Permalink(recipe) => recipe,
            Self::Named(model) => &model.recipe,
        }
    }
}

impl FromRequestParts<Arc<App>> for Call {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<Self, Problem> {
        app.access.check_read(&parts.headers)?;
        let stray_body = parts.extensions.remove::<Result<StrayBody, Problem>>().transpose()?;
        let routed =
            parts.extensions.get::<Routed>().ok_or_else(|| Problem::internal("unrouted"))?;
        let path = PathParams::of(*routed, parts.uri.path());
        Ok(Self {
            path: path.ok_or_else(|| Code::MalformedRequest.because("the path is not UTF-8"))?,
            app: app.clone(),
            client: routed.client,
            method: parts.method.clone(),
            headers: std::mem::take(&mut parts.headers),
            stray_body: stray_body.unwrap_or_default(),
            uri: std::mem::take(&mut parts.uri),
        })
    }
}

impl Call {
    /// A parameter of the route's path.
    pub fn path(&self, name: &str) -> &str {
        self.path.get(name)
    }

    /// An index in the route's path.
    pub fn index(&self, name: &'static str) -> Result<u128, Refusal> {
        parse_index(name, self.path(name))
    }

    pub fn query(&self) -> &str {
        self.uri.query().unwrap_or("")
    }

    pub fn params<P: Params>(&self) -> Result<(P, Option<Format>), Problem> {
        self.check_stray_body::<P>(|_| false)?;
        Ok(parse_query(self.query())?)
    }

    pub async fn target(&self, id: &str) -> Result<Target, Problem> {
        if Name::is_permalink(id) {
            return Ok(Target::Permalink(id.parse().map_err(Refusal::from)?));
        }
        let name = id.parse().map_err(|_| no_such_model(id))?;
        self.app.registry.get(&name).await?.map(Target::Named).ok_or_else(|| no_such_model(id))
    }

    pub fn answerer(&self, target: &Target, format: Option<Format>) -> Answerer<'_> {
        let app = &self.app;
        Answerer {
            medium: Arc::new(Medium::with(target.recipe().clone(), app.cache.clone(), app.kernel)),
            format,
            preference: Box::new(|offered| accept::choose(&self.headers, offered)),
            limits: app.config.limits.per_request(),
        }
    }

    /// Puts a question to the model in the path, and sends the answer.
    pub async fn answer<P: Params>(
        &self,
        ask: impl Fn(&Answerer, P) -> Result<Answer, Refusal>,
    ) -> super::Reply {
        let (params, format) = parse_query(self.query())?;
        let target = self.target(self.path("id")).await?;
        let answer = ask(&self.answerer(&target, format), params);
        self.check_stray_body::<P>(|query| {
            let other = parse_query(query)
                .and_then(|(params, format)| ask(&self.answerer(&target, format), params));
            matches!((&answer, other), (Ok(a), Ok(b)) if a.format == b.format && a.identity == b.identity)
        })?;
        self.reply(&target, answer?, None).await
    }
}

pub fn no_such_model(id: &str) -> Problem {
    Code::ModelNotFound.because(format!(
        "no model is named {}: GET /models lists the names, POST /models makes one, and a \
         permalink such as v1,link,n=1000,seed=42 needs none",
        text::quoted(id)
    ))
}
