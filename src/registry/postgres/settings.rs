//! Which of libpq's settings are honoured, which are harmless, and which must be refused.
//!
//! sqlx skips what it does not know, so that `ssl_mode=require` would connect in plain text.

use std::collections::BTreeMap;
use std::env;

use crate::text::nearest;

/// What is done with a setting.
#[derive(Clone, Copy)]
enum Support {
    Honoured,
    /// It has no effect here, and no bearing on who may connect or listen in.
    Ignored,
    /// Only these values ask for nothing that randlink lacks.
    Only(&'static [&'static str]),
}
use Support::{Honoured, Ignored, Only};

const SSL_MODES: [&str; 6] = ["disable", "allow", "prefer", "require", "verify-ca", "verify-full"];

/// "Parameter Key Words" and "Environment Variables" in libpq's manual.
const SETTINGS: &[(&str, &str, Support)] = &[
    ("host", "PGHOST", Honoured),
    ("hostaddr", "PGHOSTADDR", Honoured),
    ("port", "PGPORT", Honoured),
    ("dbname", "PGDATABASE", Honoured),
    ("user", "PGUSER", Honoured),
    ("password", "PGPASSWORD", Honoured),
    ("options", "PGOPTIONS", Honoured),
    ("application_name", "PGAPPNAME", Honoured),
    ("sslmode", "PGSSLMODE", Only(&SSL_MODES)),
    ("sslrootcert", "PGSSLROOTCERT", Honoured),
    ("sslcert", "PGSSLCERT", Honoured),
    ("sslkey", "PGSSLKEY", Honoured),
    ("requiressl", "PGREQUIRESSL", Only(&["0", "1"])),
    ("ssl", "", Only(&["true"])),
    ("channel_binding", "PGCHANNELBINDING", Only(&["disable", "prefer"])),
    ("gssencmode", "PGGSSENCMODE", Only(&["disable", "prefer"])),
    ("sslcertmode", "PGSSLCERTMODE", Only(&["allow"])),
    ("sslnegotiation", "PGSSLNEGOTIATION", Only(&["postgres"])),
    ("sslsni", "PGSSLSNI", Only(&["1"])),
    ("ssl_min_protocol_version", "PGSSLMINPROTOCOLVERSION", Only(&["TLSv1", "TLSv1.1", "TLSv1.2"])),
    ("ssl_max_protocol_version", "PGSSLMAXPROTOCOLVERSION", Only(&["TLSv1.3"])),
    ("sslcrl", "PGSSLCRL", Only(&[])),
    ("sslcrldir", "PGSSLCRLDIR", Only(&[])),
    ("sslpassword", "", Only(&[])),
    ("require_auth", "PGREQUIREAUTH", Only(&[])),
    ("requirepeer", "PGREQUIREPEER", Only(&[])),
    ("service", "PGSERVICE", Only(&[])),
    // PGPASSFILE is honoured.
    ("passfile", "", Only(&[])),
    ("client_encoding", "PGCLIENTENCODING", Ignored),
    ("connect_timeout", "PGCONNECT_TIMEOUT", Ignored),
    ("fallback_application_name", "", Ignored),
    ("gssdelegation", "PGGSSDELEGATION", Ignored),
    ("gsslib", "PGGSSLIB", Ignored),
    ("keepalives", "", Ignored),
    ("keepalives_count", "", Ignored),
    ("keepalives_idle", "", Ignored),
    ("keepalives_interval", "", Ignored),
    ("krbsrvname", "PGKRBSRVNAME", Ignored),
    ("load_balance_hosts", "PGLOADBALANCEHOSTS", Ignored),
    ("sslcompression", "PGSSLCOMPRESSION", Ignored),
    ("statement-cache-capacity", "", Ignored),
    ("target_session_attrs", "PGTARGETSESSIONATTRS", Ignored),
    ("tcp_user_timeout", "", Ignored),
];

pub fn variables() -> impl Iterator<Item = &'static str> {
    SETTINGS.iter().map(|(_, variable, _)| *variable).filter(|variable| !variable.is_empty())
}

/// Whether a text has a setting's key before an equals sign, as no file's name is likely to.
pub fn has_keyword(text: &str) -> bool {
    let text = text.to_ascii_lowercase();
    if text.starts_with(['/', '.']) {
        return false;
    }
    let mut before_equals = text.split('=').rev().skip(1);
    before_equals.any(|words| {
        let word = words.trim_end().rsplit([' ', '\t', '\n', ';', '\'', '"']).next();
        word == Some("database") || SETTINGS.iter().any(|(key, ..)| word == Some(key))
    })
}

/// Checked settings, from `--database` and, where that is silent, from the environment.
pub struct Settings {
    /// By libpq's key: the value, and the key or the variable that gave it.
    values: BTreeMap<String, (String, String)>,
    pub warnings: Vec<String>,
}

impl Settings {
    pub fn new(given: Vec<(String, String)>) -> Result<Self, String> {
        refuse_misspelt_variables()?;
        let mut values = BTreeMap::new();
        for (key, value) in given.into_iter().filter(|(_, value)| !value.is_empty()) {
            let libpq_key = match &*key {
                "ssl-mode" => "sslmode",
                "ssl-root-cert" | "ssl-ca" => "sslrootcert",
                "ssl-cert" => "sslcert",
                "ssl-key" => "sslkey",
                key => key,
            };
            let is_sqlx_option = key.starts_with("options[") && key.ends_with(']');
            if !is_sqlx_option && !SETTINGS.iter().any(|(known, ..)| *known == libpq_key) {
                let nearest = nearest(&key, SETTINGS.iter().map(|(known, ..)| *known), 2);
                let guess = nearest.map(|key| format!(": did you mean {key}?")).unwrap_or_default();
                return Err(format!("--database has the unknown setting {key:?}{guess}"));
            }
            values.insert(libpq_key.to_owned(), (value, format!("{key} in --database")));
        }
        let mut warnings = Vec::new();
        for &(key, variable, support) in SETTINGS {
            if let Some(value) = env::var_os(variable).filter(|value| !value.is_empty()) {
                let value = value.to_string_lossy().into_owned();
                values.entry(key.to_owned()).or_insert((value, variable.to_owned()));
            }
            let Some((value, source)) = values.get(key) else { continue };
            match support {
                Honoured => {}
                Ignored => warnings.push(format!("{source} has no effect")),
                Only([]) => return Err(format!("{source} is not supported: remove it")),
                Only(taken) if taken.iter().any(|it| it.eq_ignore_ascii_case(value)) => {}
                Only(taken) => return Err(format!("{source} can only be {}", taken.join(" or "))),
            }
        }
        Ok(Self { values, warnings })
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.values.get(key).map(|(value, _)| &**value)
    }

    /// Where a setting was made, to name it by.
    pub fn source<'a>(&'a self, key: &'a str) -> &'a str {
        self.values.get(key).map_or(key, |(_, source)| source)
    }

    /// The honoured settings that `--database` gave. sqlx reads their variables for itself.
    pub fn for_sqlx(&self) -> impl Iterator<Item = (&str, &str)> {
        let is_honoured = |key: &str| {
            SETTINGS.iter().all(|(known, _, support)| *known != key || matches!(support, Honoured))
        };
        self.values.iter().filter_map(move |(key, (value, source))| {
            (is_honoured(key) && !source.starts_with("PG")).then_some((&**key, &**value))
        })
    }
}

/// Other programs have PG* variables too, such as PGDATA and PG_MAJOR. So an unknown one is refused
/// only if it looks meant to secure the connection.
fn refuse_misspelt_variables() -> Result<(), String> {
    let is_security = |name: &str| {
        ["PGSSL", "PGTLS", "PGGSS", "PGREQUIRE", "PGCHANNEL"].iter().any(|it| name.starts_with(it))
    };
    for (name, value) in env::vars_os() {
        let name = name.to_string_lossy();
        let capitals = name.to_ascii_uppercase();
        if !capitals.starts_with("PG") || value.is_empty() || variables().any(|it| it == name) {
            continue;
        }
        let capitals = capitals.replace(['_', '-'], "");
        match nearest(&capitals, variables(), 2).filter(|nearest| is_security(nearest)) {
            Some(meant) => return Err(format!("{name} is unknown: did you mean {meant}?")),
            None if is_security(&capitals) => return Err(format!("{name} is unknown: unset it")),
            None => {}
        }
    }
    Ok(())
}
