//! A PostgreSQL server: where it is, and how its certificate is checked.

mod password_file;
mod settings;
mod syntax;

use std::net::IpAddr;
use std::{env, fmt, fs};

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use settings::Settings;
pub use settings::has_keyword;
use sqlx::postgres::{PgConnectOptions, PgSslMode};

pub struct PostgresServer {
    pub(super) options: PgConnectOptions,
    has_own_roots: bool,
    pub(super) warnings: Vec<String>,
}

impl PostgresServer {
    /// `rest` follows `postgres://`.
    pub(super) fn from_url(rest: &str) -> Result<Self, String> {
        Self::new(Settings::new(syntax::url(rest)?)?)
    }

    pub(super) fn from_keywords(text: &str) -> Result<Self, String> {
        let settings = Settings::new(syntax::keywords(text)?)?;
        // A forgotten pair of quotes cuts the text short, and the default would be another database.
        if settings.get("dbname").is_none() {
            return Err("--database must give dbname, as in 'host=db dbname=name'".to_owned());
        }
        Self::new(settings)
    }

    fn new(settings: Settings) -> Result<Self, String> {
        let check = |key, is_valid: fn(&str) -> bool, rule| match settings.get(key) {
            Some(value) if !is_valid(value) => Err(format!("{} {rule}", settings.source(key))),
            _ => Ok(()),
        };
        check("host", |host| !host.contains(','), "must be one host")?;
        check("port", |port| port.parse::<u16>().is_ok(), "must be one number, up to 65535")?;
        check("hostaddr", |address| address.parse::<IpAddr>().is_ok(), "must be one IP address")?;

        // Through a URL, since only then does sqlx take `options` as they are written.
        let encode = |text| utf8_percent_encode(text, NON_ALPHANUMERIC);
        let query =
            settings.for_sqlx().map(|(key, value)| format!("{}={}&", encode(key), encode(value)));
        let options = format!("postgres:///?{}", query.collect::<String>()).parse();
        let mut options: PgConnectOptions = options.map_err(|_| "--database cannot be read")?;
        // With no host, sqlx would prefer this machine's socket to the address.
        if let (None, Some(address)) = (settings.get("host"), settings.get("hostaddr")) {
            options = options.host(address);
        }
        // PgBouncer refuses the first of these, and in transaction mode it loses named statements.
        let options = options.extra_float_digits(None).statement_cache_capacity(0);
        let mut server =
            Self { options, has_own_roots: false, warnings: settings.warnings.clone() };
        // sqlx reads the password file too, but not for the host and database that it connects to.
        if settings.get("password").is_none() {
            let password = password_file::find(&mut server);
            server.options = server.options.password(&password.unwrap_or_default());
        }
        server.secure(&settings)
    }

    /// sqlx takes an empty variable for a setting. It also trusts the system's authorities, wherever
    /// two variables point, though in libpq `sslrootcert` replaces them.
    pub(super) fn variables_to_change(&self) -> Vec<(&'static str, Option<&'static str>)> {
        let roots = [("SSL_CERT_FILE", Some("/dev/null")), ("SSL_CERT_DIR", None)];
        let roots = roots.into_iter().filter(|&(name, value)| {
            self.has_own_roots && env::var_os(name) != value.map(Into::into)
        });
        let empty =
            settings::variables().filter(|name| env::var_os(name).is_some_and(|it| it.is_empty()));
        roots.chain(empty.map(|name| (name, None))).collect()
    }

    /// Follows "SSL Support" in libpq's manual, but a file that is named must exist.
    fn secure(mut self, settings: &Settings) -> Result<Self, String> {
        use PgSslMode::{Allow, Disable, Prefer, Require, VerifyCa, VerifyFull};

        let wants_system_roots = settings.get("sslrootcert") == Some("system");
        // The older ways to ask for TLS. If `sslmode` disagrees, the stricter wins.
        let is_required = settings.get("ssl").is_some() || settings.get("requiressl") == Some("1");
        let mut mode = match settings.get("sslmode").and_then(|mode| mode.parse().ok()) {
            None if wants_system_roots => VerifyFull,
            None | Some(Disable | Allow | Prefer) if is_required => Require,
            mode => mode.unwrap_or(Prefer),
        };
        if wants_system_roots && !matches!(mode, VerifyFull) {
            return Err("sslrootcert=system needs sslmode=verify-full, since anyone can get a \
                        certificate from a public authority"
                .to_owned());
        }
        if self.host().starts_with('/') {
            mode = Disable;
        }
        let mut roots = None;
        if matches!(mode, Require | VerifyCa | VerifyFull) && !wants_system_roots {
            roots = match pem(settings, "sslrootcert", "CERTIFICATE")? {
                None => usual_roots()?,
                given => given,
            };
        } else if matches!(mode, Allow | Prefer) && settings.get("sslrootcert").is_some() {
            let source = settings.source("sslrootcert");
            self.warnings.push(format!("{source} has no effect without sslmode=verify-full"));
        }
        self.has_own_roots = roots.is_some();
        if self.has_own_roots && matches!(mode, Require) {
            mode = VerifyCa;
        }
        let mut options = self.options.ssl_root_cert_from_pem(roots.unwrap_or_default());
        if !matches!(mode, Disable | Allow) {
            if let Some(certificate) = pem(settings, "sslcert", "CERTIFICATE")? {
                options = options.ssl_client_cert_from_pem(certificate);
            }
            if let Some(key) = pem(settings, "sslkey", "PRIVATE KEY")? {
                options = options.ssl_client_key_from_pem(key);
            }
        }
        self.options = options.ssl_mode(mode);
        Ok(self)
    }

    /// A name, an address, or a socket's folder.
    fn host(&self) -> &str {
        let socket = self.options.get_socket().and_then(|folder| folder.to_str());
        socket.unwrap_or(self.options.get_host())
    }

    fn dbname(&self) -> &str {
        self.options.get_database().unwrap_or(self.options.get_username())
    }
}

/// What the file that a setting names holds. sqlx also takes that text in place of its path.
fn pem(settings: &Settings, key: &str, label: &str) -> Result<Option<Vec<u8>>, String> {
    let Some(path) = settings.get(key) else { return Ok(None) };
    if path.contains("-----BEGIN") {
        return Ok(Some(path.into()));
    }
    let file = format!("the file {path:?}, named by {},", settings.source(key));
    let text = fs::read(path).map_err(|error| format!("{file} cannot be read: {error}"))?;
    if !String::from_utf8_lossy(&text).contains(&format!("{label}-----")) {
        return Err(format!("{file} holds no {} in PEM form", label.to_lowercase()));
    }
    Ok(Some(text))
}

/// The authorities that libpq trusts when none are named.
fn usual_roots() -> Result<Option<Vec<u8>>, String> {
    let path = env::home_dir().map(|home| home.join(".postgresql/root.crt"));
    let read = |path| fs::read(&path).map_err(|error| format!("{path:?} cannot be read: {error}"));
    path.filter(|path| path.exists()).map(read).transpose()
}

/// As settings that `psql` takes, without the password.
impl fmt::Display for PostgresServer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (host, port, user) =
            (self.host(), self.options.get_port(), self.options.get_username());
        let dbname = self.dbname();
        let mode = format!("{:?}", self.options.get_ssl_mode()).replace("Verify", "verify-");
        write!(f, "host={host} port={port} dbname={dbname} user={user} ")?;
        write!(f, "sslmode={}", mode.to_lowercase())
    }
}
