//! Variables that look like the server's settings, and are none.
//!
//! A mistyped `RANDLINK_READ_TOKEN` would leave the server open. But the prefix is not ours alone:
//! clients, job scripts, environment modules and container platforms use it too. So the server
//! refuses what was plainly meant for it, and only warns of the rest.

use std::ffi::OsStr;

use crate::text;

const PREFIX: &str = "RANDLINK_";

/// A name that goes on with one of these words is about access, limits or the database.
const TOPICS: [&str; 14] = [
    "READ", "WRITE", "ALLOW", "ALLOWED", "CORS", "AUTH", "TOKEN", "TOKENS", "SSL", "SSLMODE",
    "TLS", "MAX", "DATABASE", "DB",
];

/// Read by the clients, by the compose file and by the project's own scripts.
const OF_OTHERS: [&str; 6] = ["TOKEN", "URL", "PUBLISH", "BINARY", "PROBE", "RUNNER"];

/// Checks the process's variables against those that `command` and its subcommands read. It refuses only
/// those whose topic `matters`. No value is ever quoted, since it may be a secret.
pub fn check_environment(command: &clap::Command, matters: fn(&str) -> bool) -> Result<(), String> {
    let flags = command.get_subcommands().chain([command]).flat_map(clap::Command::get_arguments);
    let known: Vec<_> = flags.filter_map(|flag| flag.get_env().and_then(OsStr::to_str)).collect();
    for (name, value) in std::env::vars_os() {
        let (name, value) = (name.to_string_lossy(), value.to_string_lossy());
        let upper = name.trim().to_ascii_uppercase().replace('-', "_");
        let rest = upper.strip_prefix(PREFIX);
        if known.contains(&&*name) || rest.is_some_and(|rest| is_of_others(rest, &value)) {
            continue;
        }
        let nearest = text::nearest(&upper, known.iter().copied(), 2);
        let topic =
            nearest.unwrap_or(&upper).strip_prefix(PREFIX).and_then(|it| it.split('_').next());
        let way_out = match (nearest, topic.filter(|topic| matters(topic))) {
            (Some(nearest), Some(_)) => format!("did you mean {nearest}?"),
            (None, Some(topic)) if TOPICS.contains(&topic) => {
                "unset it, or find its name in randlink serve --help".to_owned()
            }
            _ => {
                rest.inspect(|_| tracing::warn!(variable = &*name, "this is no setting; ignored"));
                continue;
            }
        };
        return Err(format!("unknown variable {}: {way_out}", text::quoted(&name)));
    }
    Ok(())
}

/// Kubernetes and Docker's links give variables to every service and container whose name starts
/// with `randlink`: `…_SERVICE_HOST`, `…_PORT=tcp://…`, `…_PORT_8080_TCP_ADDR`, `…_NAME=/a/b`.
fn is_of_others(rest: &str, value: &str) -> bool {
    let words: Vec<_> = rest.split('_').collect();
    let is_injected = |pair: &[&str]| match pair {
        ["SERVICE", "HOST" | "PORT"] | ["ENV", _] => true,
        ["PORT", number] => number.parse::<u16>().is_ok(),
        _ => false,
    };
    OF_OTHERS.contains(&rest)
        || words.windows(2).any(is_injected)
        || (words.ends_with(&["PORT"]) && value.contains("://"))
        || (words.ends_with(&["NAME"]) && value.starts_with('/'))
}
