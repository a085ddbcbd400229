//! The flags of `randlink serve`.

use std::io;
use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::BoolishValueParser;

use crate::answer::Limits;
use crate::registry::Location;
use crate::text;

/// It has no `Debug`, because it holds secrets.
#[derive(clap::Args)]
pub struct Config {
    #[command(flatten)]
    pub listen: Listen,
    /// Where names are kept: an SQLite file, made if missing, or PostgreSQL's URL or key=value settings
    #[arg(long, env = "RANDLINK_DATABASE", hide_env_values = true, default_value = Location::USUAL)]
    pub database: String,
    /// Memory for seed vectors, at 16 bytes a point, and for coordinates
    #[arg(long, env = "RANDLINK_CACHE_SIZE", value_name = "SIZE", default_value = "512MiB", value_parser = size)]
    pub cache_size: u64,
    /// Log every request, and not only writes, errors and slow ones
    #[arg(long, env = "RANDLINK_LOG_REQUESTS", value_parser = BoolishValueParser::new())]
    pub log_requests: bool,
    #[command(flatten)]
    pub access: AccessConfig,
    #[command(flatten)]
    pub limits: LimitConfig,
    #[command(flatten)]
    pub timeouts: Timeouts,
}

#[derive(clap::Args)]
pub struct Listen {
    /// The address that the server listens on
    #[arg(id = "listen", long, env = "RANDLINK_LISTEN", value_name = "HOST:PORT")]
    #[arg(default_value = "127.0.0.1:8080")]
    pub address: String,
}

impl Listen {
    /// Of a name's several addresses, the first of IPv4 if it has one.
    pub fn resolve(&self) -> io::Result<SocketAddr> {
        let address = self.address.to_socket_addrs()?.min_by_key(SocketAddr::is_ipv6);
        address.ok_or(io::ErrorKind::AddrNotAvailable.into())
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Access")]
pub struct AccessConfig {
    /// A token that may read, create and delete; repeat it, or separate several by commas
    #[arg(long, env = "RANDLINK_WRITE_TOKEN", hide_env_values = true, value_name = "TOKEN")]
    #[arg(value_delimiter = ',', allow_hyphen_values = true)]
    pub write_token: Vec<String>,
    /// A file of write tokens, one a line; # starts a comment
    #[arg(long, env = "RANDLINK_WRITE_TOKEN_FILE", value_name = "FILE")]
    pub write_token_file: Option<PathBuf>,
    /// A token that may read; once one is set, reading needs a token
    #[arg(long, env = "RANDLINK_READ_TOKEN", hide_env_values = true, value_name = "TOKEN")]
    #[arg(value_delimiter = ',', allow_hyphen_values = true)]
    pub read_token: Vec<String>,
    /// A file of read tokens, one a line; # starts a comment
    #[arg(long, env = "RANDLINK_READ_TOKEN_FILE", value_name = "FILE")]
    pub read_token_file: Option<PathBuf>,
    /// Listen beyond loopback with no token, so that anyone can create and delete names
    #[arg(long, env = "RANDLINK_ALLOW_ANONYMOUS_WRITES", value_parser = BoolishValueParser::new())]
    pub allow_anonymous_writes: bool,
    /// A host name that anonymous writes may be sent to, beside localhost and IP addresses
    #[arg(long, env = "RANDLINK_ALLOWED_HOST", value_name = "NAME", value_delimiter = ',')]
    pub allowed_host: Vec<String>,
    /// A site whose pages may use the API, such as https://lab.example; * lets any site read
    #[arg(long, env = "RANDLINK_CORS_ORIGIN", value_name = "URL", value_delimiter = ',')]
    pub cors_origin: Vec<String>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitConfig {
    /// Open connections
    #[arg(long, env = "RANDLINK_MAX_CONNECTIONS", value_name = "N", default_value = "16384", value_parser = count)]
    pub max_connections: u64,
    /// Answers of several pieces being sent at once
    #[arg(long, env = "RANDLINK_MAX_STREAMS", value_name = "N", default_value = "1024", value_parser = count)]
    pub max_streams: u64,
    /// Searches and walks running at once, of each kind [default: the cores, plus one]
    #[arg(long, env = "RANDLINK_MAX_JOBS", value_name = "N", value_parser = count)]
    pub max_jobs: Option<u64>,
    /// Requests waiting for any one resource; 0 refuses at once
    #[arg(long, env = "RANDLINK_MAX_QUEUE", value_name = "N", default_value = "16384", value_parser = length)]
    pub max_queue: u32,
    /// Memory for all bodies and results in flight
    #[arg(long, env = "RANDLINK_MEMORY_BUDGET", value_name = "SIZE", default_value = "512MiB", value_parser = size)]
    pub memory_budget: u64,
    /// The body of POST /models
    #[arg(long, env = "RANDLINK_MAX_RECIPE_BODY", value_name = "SIZE", default_value = "64KiB", value_parser = size)]
    pub max_recipe_body: u64,
    /// The body of POST /models/{id}/distances
    #[arg(long, env = "RANDLINK_MAX_PAIRS_BODY", value_name = "SIZE", default_value = "64MiB", value_parser = size)]
    pub max_pairs_body: u64,
    /// Pairs in one request
    #[arg(long, env = "RANDLINK_MAX_PAIRS", value_name = "N", default_value = "1e6", value_parser = count)]
    pub max_pairs: u64,
    /// Neighbours of one point
    #[arg(long, env = "RANDLINK_MAX_K", value_name = "N", default_value = "10000", value_parser = count)]
    pub max_k: u64,
    /// Draws scanned by one search or walk
    #[arg(long, env = "RANDLINK_MAX_DRAWS", value_name = "N", default_value = "2e10", value_parser = count)]
    pub max_draws: u64,
    /// Results of one search or walk
    #[arg(long, env = "RANDLINK_MAX_RESULTS", value_name = "N", default_value = "1e7", value_parser = count)]
    pub max_results: u64,
    /// One streamed array
    #[arg(long, env = "RANDLINK_MAX_ARRAY_SIZE", value_name = "SIZE", default_value = "8EiB", value_parser = size)]
    pub max_array_size: u64,
}

impl LimitConfig {
    pub fn per_request(&self) -> Limits {
        Limits {
            k: self.max_k,
            draws: self.max_draws.into(),
            results: self.max_results,
            array_bytes: self.max_array_size.min(i64::MAX as u64),
        }
    }
}

#[derive(Clone, Copy, clap::Args)]
#[command(next_help_heading = "Timeouts")]
pub struct Timeouts {
    /// Waiting for a stream, a job or memory, before 503; 0 refuses at once
    #[arg(long, env = "RANDLINK_QUEUE_TIMEOUT", value_name = "TIME", default_value = "30s", value_parser = time)]
    pub queue_timeout: Duration,
    /// From a request's first byte to the end of its headers
    #[arg(long, env = "RANDLINK_HEADER_TIMEOUT", value_name = "TIME", default_value = "10s", value_parser = nonzero_time)]
    pub header_timeout: Duration,
    /// A body that stalls, or falls this far behind 16 KiB a second, before 408
    #[arg(long, env = "RANDLINK_BODY_TIMEOUT", value_name = "TIME", default_value = "20s", value_parser = nonzero_time)]
    pub body_timeout: Duration,
    /// A reader that takes no byte of its answer
    #[arg(long, env = "RANDLINK_WRITE_TIMEOUT", value_name = "TIME", default_value = "60s", value_parser = nonzero_time)]
    pub write_timeout: Duration,
    /// A kept-alive connection between requests
    #[arg(long, env = "RANDLINK_IDLE_TIMEOUT", value_name = "TIME", default_value = "24h", value_parser = nonzero_time)]
    pub idle_timeout: Duration,
    /// Finishing open requests after SIGTERM, SIGINT or SIGHUP; 0 cuts them at once
    #[arg(long, env = "RANDLINK_DRAIN_TIMEOUT", value_name = "TIME", default_value = "25s", value_parser = time)]
    pub drain_timeout: Duration,
}

fn size(text: &str) -> Result<u64, String> {
    let size = text.parse::<bytesize::ByteSize>();
    size.map(|size| size.as_u64()).map_err(|_| "it must be a size such as 512MiB".to_owned())
}

fn count(text: &str) -> Result<u64, String> {
    text::integer_in(text, 1..=1 << 60).map_err(|problem| format!("it {problem}"))
}

fn length(text: &str) -> Result<u32, String> {
    let length = text::integer_in(text, 0..=1 << 30);
    length.map(|length| length as u32).map_err(|problem| format!("it {problem}"))
}

/// Elsewhere 0 often means no timeout. Here it would cut every client.
fn nonzero_time(text: &str) -> Result<Duration, String> {
    let time = Some(time(text)?).filter(|time| !time.is_zero());
    time.ok_or_else(|| {
        "0 would cut every client: for no timeout, give a long one such as 365d".into()
    })
}

/// A bare number is seconds.
fn time(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let time = seconds.or_else(|| humantime::parse_duration(text).ok());
    let time = time.filter(|time| time.as_secs() <= 366 * 24 * 3600);
    time.ok_or_else(|| "it must be a time such as 500ms, 30s or 2h, of a year at most".to_owned())
}
