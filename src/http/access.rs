//! Who may read and who may write: tokens, and the rules that keep other sites' pages out.

use std::net::IpAddr;

use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderName, HeaderValue, Method, Uri, header};
use tower_http::cors::{AllowOrigin, Any, CorsLayer};

use super::config::AccessConfig;
use super::observe::REQUEST_ID;
use super::problem::{Code, Problem};
use super::tokens::{TokenError, Tokens};

#[derive(Debug, thiserror::Error)]
pub enum AccessError {
    #[error(transparent)]
    Token(#[from] TokenError),
    #[error("--allow-anonymous-writes contradicts the tokens that are set: leave one of them out")]
    Contradiction,
    #[error(
        "listening on {0} would let anyone on the network create and delete names: \
         set --write-token, or say --allow-anonymous-writes"
    )]
    Exposed(IpAddr),
    #[error("--cors-origin must be * or a site such as https://lab.example, not {0:?}")]
    Origin(String),
    #[error("--allowed-host must be a host name such as node7.lab.example, not {0:?}")]
    Host(String),
}

pub struct Access {
    writers: Tokens,
    readers: Tokens,
    hosts: Vec<String>,
    origins: Vec<String>,
}

impl Access {
    pub fn new(config: &AccessConfig, listening_on: IpAddr) -> Result<Self, AccessError> {
        let host =
            |host: &String| host_of(host.trim()).ok_or_else(|| AccessError::Host(host.clone()));
        let access = Self {
            writers: Tokens::load("write", &config.write_token, &config.write_token_file)?,
            readers: Tokens::load("read", &config.read_token, &config.read_token_file)?,
            hosts: config.allowed_host.iter().map(host).collect::<Result<_, _>>()?,
            origins: config.cors_origin.iter().map(|it| origin_of(it)).collect::<Result<_, _>>()?,
        };
        if access.is_anonymous() && std::env::var_os("RANDLINK_TOKEN").is_some() {
            tracing::warn!("RANDLINK_TOKEN is for clients; the server's is RANDLINK_WRITE_TOKEN");
        }
        match (access.is_anonymous(), config.allow_anonymous_writes) {
            (false, true) => Err(AccessError::Contradiction),
            (true, false) if !listening_on.to_canonical().is_loopback() => {
                Err(AccessError::Exposed(listening_on))
            }
            _ => Ok(access),
        }
    }

    fn is_anonymous(&self) -> bool {
        self.writers.is_empty() && !self.is_private()
    }

    /// Whether reading needs a token.
    pub fn is_private(&self) -> bool {
        !self.readers.is_empty()
    }

    pub fn check_read(&self, headers: &HeaderMap) -> Result<(), Problem> {
        if !self.is_private() || self.readers.admit(headers) | self.writers.admit(headers) {
            return Ok(());
        }
        Err(unauthorized("reading", headers))
    }

    pub fn check_write(&self, headers: &HeaderMap) -> Result<(), Problem> {
        if self.is_cross_site(headers) {
            let detail = "another site's page may not create or delete names, unless the server \
                          names that site with --cors-origin";
            return Err(Code::CrossSiteWrite.because(detail));
        }
        if self.is_anonymous() {
            return self.check_host(headers);
        }
        if self.writers.admit(headers) {
            Ok(())
        } else if self.readers.admit(headers) {
            let detail =
                "this token may only read: creating or deleting a name needs a write token";
            Err(Code::Forbidden.because(detail))
        } else {
            Err(unauthorized("creating or deleting a name", headers))
        }
    }

    /// Browsers say where a write comes from, in headers that a page cannot set.
    fn is_cross_site(&self, headers: &HeaderMap) -> bool {
        let origin = headers.get(header::ORIGIN).map(|origin| origin.to_str().unwrap_or("null"));
        if origin.is_some_and(|origin| origin != "*" && self.origins.iter().any(|it| it == origin))
        {
            return false;
        }
        if let Some(site) = headers.get("sec-fetch-site") {
            return site != "same-origin" && site != "none";
        }
        origin.is_some_and(|origin| {
            let site = origin.split_once("://").zip(text_of(headers, header::HOST));
            !site.is_some_and(|((_, site), host)| site.eq_ignore_ascii_case(host))
        })
    }

    /// A page that rebinds its own name to this server looks same-origin, but still sends that name.
    fn check_host(&self, headers: &HeaderMap) -> Result<(), Problem> {
        let host = text_of(headers, header::HOST).and_then(host_of).unwrap_or_default();
        let is_address = host.trim_matches(['[', ']']).parse::<IpAddr>().is_ok();
        if is_address || host == "localhost" || self.hosts.contains(&host) {
            return Ok(());
        }
        Err(Code::HostNotAllowed.because(format!(
            "a write without a token must be sent to an IP address or localhost, not {host:?}; \
             or start the server with --allowed-host for that name"
        )))
    }

    pub fn cors(&self) -> Option<CorsLayer> {
        let listed = self.origins.iter().filter_map(|origin| HeaderValue::from_str(origin).ok());
        let is_open = self.origins.iter().any(|origin| origin == "*");
        (!self.origins.is_empty()).then(|| {
            CorsLayer::new()
                .allow_origin(if is_open { AllowOrigin::any() } else { AllowOrigin::list(listed) })
                .allow_methods([Method::GET, Method::HEAD, Method::POST, Method::DELETE])
                .allow_headers([
                    header::ACCEPT,
                    header::AUTHORIZATION,
                    header::CACHE_CONTROL,
                    header::CONTENT_TYPE,
                    header::IF_MATCH,
                    header::IF_NONE_MATCH,
                    header::IF_RANGE,
                    header::RANGE,
                    REQUEST_ID,
                ])
                .expose_headers(Any)
        })
    }
}

fn unauthorized(action: &str, headers: &HeaderMap) -> Problem {
    let fault = if headers.contains_key(header::AUTHORIZATION) { "a valid" } else { "a" };
    Code::Unauthorized
        .because(format!("{action} needs {fault} token, sent as Authorization: Bearer <token>"))
}

fn text_of(headers: &HeaderMap, name: HeaderName) -> Option<&str> {
    headers.get(name)?.to_str().ok()
}

fn host_of(authority: &str) -> Option<String> {
    let authority: Authority = authority.parse().ok()?;
    Some(authority.host().trim_end_matches('.').to_ascii_lowercase())
}

/// A site as a browser's `Origin` header spells it.
fn origin_of(site: &str) -> Result<String, AccessError> {
    let spell = || {
        let uri: Uri = site.trim().to_ascii_lowercase().parse().ok()?;
        let (scheme, authority) = (uri.scheme_str()?, uri.authority()?.as_str());
        let usual_port = if scheme == "https" { ":443" } else { ":80" };
        let authority = authority.strip_suffix(usual_port).unwrap_or(authority);
        (uri.path() == "/").then(|| format!("{scheme}://{authority}"))
    };
    let origin = if site == "*" { Some(site.to_owned()) } else { spell() };
    origin.ok_or_else(|| AccessError::Origin(site.to_owned()))
}
