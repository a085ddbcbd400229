//! "The Password File" in libpq's manual: lines of `host:port:database:user:password`.

use std::net::IpAddr;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::{env, fs};

use super::PostgresServer;

/// The password of the first line that matches, in `PGPASSFILE` or else in `~/.pgpass`.
pub fn find(server: &mut PostgresServer) -> Option<String> {
    let given = env::var_os("PGPASSFILE").map(PathBuf::from);
    given.into_iter().chain(env::home_dir().map(|home| home.join(".pgpass"))).find_map(|path| {
        if path.metadata().ok().filter(fs::Metadata::is_file)?.mode() & 0o077 != 0 {
            server
                .warnings
                .push(format!("{path:?} is ignored, since others may read it: chmod 600"));
            return None;
        }
        let text = fs::read(path).ok()?;
        String::from_utf8_lossy(&text).lines().find_map(|line| password_in(line, server))
    })
}

fn password_in(line: &str, server: &PostgresServer) -> Option<String> {
    let (options, mut letters) = (&server.options, line.chars());
    // libpq calls the socket in its own default folder `localhost`, and that folder differs by build.
    let is_local =
        |host: &str| host.starts_with('/') || host.parse().is_ok_and(|it: IpAddr| it.is_loopback());
    let port = options.get_port().to_string();
    for (at, wanted) in
        [server.host(), &port, server.dbname(), options.get_username()].into_iter().enumerate()
    {
        let is_any = letters.as_str().starts_with("*:");
        let found = unescaped(&mut letters, Some(':'));
        if !(is_any || found == wanted || at == 0 && found == "localhost" && is_local(wanted)) {
            return None;
        }
    }
    Some(unescaped(&mut letters, None)).filter(|password| !password.is_empty())
}

/// The text up to `end`, in which a backslash takes the next character as it is.
fn unescaped(letters: &mut std::str::Chars, end: Option<char>) -> String {
    let mut text = String::new();
    while let Some(letter) = letters.next().filter(|&letter| Some(letter) != end) {
        text.push(if letter == '\\' { letters.next().unwrap_or(letter) } else { letter });
    }
    text
}
