//! The tokens that give one right, from flags and from a file.

use std::path::PathBuf;

use axum::http::{HeaderMap, header};
use sha2::{Digest, Sha256};
use subtle::{Choice, ConstantTimeEq};

/// None quotes a token; nor the file's path, which may be a token given to the wrong flag.
#[derive(Debug, thiserror::Error)]
pub enum TokenError {
    #[error("cannot read the {0} token file: {1}")]
    Unreadable(&'static str, std::io::Error),
    #[error("the {0} token file holds no token: put one on each line; # starts a comment")]
    NoToken(&'static str),
    #[error("{which} {fault}: openssl rand -hex 24 makes a good one")]
    Bad { which: String, fault: &'static str },
}

/// Digests, so that comparing takes one time whatever a token's length.
pub struct Tokens(Vec<[u8; 32]>);

impl Tokens {
    pub fn load(
        right: &'static str,
        given: &[String],
        file: &Option<PathBuf>,
    ) -> Result<Self, TokenError> {
        let text = file.as_ref().map(std::fs::read).transpose();
        let text = text.map_err(|error| TokenError::Unreadable(right, error))?.unwrap_or_default();
        let text = String::from_utf8_lossy(&text);
        let lines = text.trim_start_matches('\u{feff}').lines().map(without_comment).zip(1..);
        let lines = lines.filter(|(token, _)| !token.is_empty());
        let mut in_file = lines
            .map(|(token, line)| (token, format!("line {line} of the {right} token file")))
            .peekable();
        if file.is_some() && in_file.peek().is_none() {
            return Err(TokenError::NoToken(right));
        }
        let given = given.iter().map(|token| (token.trim(), format!("a {right} token")));
        let digest = |(token, which)| match fault_of(token) {
            Some(fault) => Err(TokenError::Bad { which, fault }),
            None => Ok(Sha256::digest(token).into()),
        };
        given.chain(in_file).map(digest).collect::<Result<_, _>>().map(Self)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn admit(&self, headers: &HeaderMap) -> bool {
        let bearer = headers
            .get(header::AUTHORIZATION)
            .and_then(|value| value.to_str().ok()?.split_once(' '))
            .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"));
        let Some((_, token)) = bearer else { return false };
        let digest = Sha256::digest(token.trim());
        self.0.iter().fold(Choice::from(0), |found, known| found | known[..].ct_eq(&digest)).into()
    }
}

/// As in a shell, a comment starts with a word that starts with `#`.
fn without_comment(line: &str) -> &str {
    let starts_word = |at: &usize| line[..*at].chars().next_back().is_none_or(char::is_whitespace);
    let comment = line.match_indices('#').map(|(at, _)| at).find(starts_word);
    line[..comment.unwrap_or(line.len())].trim()
}

/// Besides what no header can carry: what lands in a setting by accident, and anyone could guess.
fn fault_of(token: &str) -> Option<&'static str> {
    Some(match token {
        "" => "is empty",
        _ if !token.bytes().all(|byte| byte.is_ascii_graphic()) => {
            "holds a space or a character outside ASCII"
        }
        _ if !token.bytes().any(|byte| byte.is_ascii_alphanumeric()) => "has no letter or digit",
        _ if token.starts_with("${") && token.ends_with('}') => "is a variable left unexpanded",
        _ => return None,
    })
}
