//! A body on GET, HEAD or DELETE. Some clients send one with every request, so it is ignored, unless
//! it asks for something other than the URL does.

use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::call::Call;
use super::problem::{Code, Problem};
use crate::input::{Params, stray_fields};

/// Other services take these in a DELETE's body, and then delete nothing.
const DRY_RUN: [&str; 3] = ["dry_run", "dry-run", "dryrun"];

#[derive(Clone, Default)]
pub struct StrayBody(pub Vec<u8>);

impl Call {
    /// `answers_the_same` tells whether another query string would change nothing.
    pub fn check_stray_body<P: Params>(
        &self,
        answers_the_same: impl Fn(&str) -> bool,
    ) -> Result<(), Problem> {
        if self.stray_body.0.is_empty() {
            return Ok(());
        }
        let is_heeded = |(name, value): &(String, String)| {
            if DRY_RUN.contains(&&**name) {
                return self.method != "DELETE" || value == "false";
            }
            if P::names().all(|known| known != name) {
                return ["", value].contains(&self.path(name));
            }
            let is_of_name = |pair: &&str| {
                pair.split('=').next().is_some_and(|it| it.eq_ignore_ascii_case(name))
            };
            let (own, others): (Vec<_>, Vec<_>) = self.query().split('&').partition(is_of_name);
            let is_in_url = |pair: &&str| {
                percent_decode_str(pair)
                    .decode_utf8_lossy()
                    .eq_ignore_ascii_case(&format!("{name}={value}"))
            };
            let value = utf8_percent_encode(value, NON_ALPHANUMERIC);
            own.iter().any(is_in_url)
                || answers_the_same(&format!("{}&{name}={value}", others.join("&")))
        };
        stray_fields(&self.stray_body.0).into_iter().find(|field| !is_heeded(field)).map_or(
            Ok(()),
            |(name, _)| {
                Err(Code::MalformedRequest.because(format!(
                "a {} takes no body, so its {name} would be ignored: put parameters in the URL's \
                 query string, as in ?k=5", self.method
            )))
            },
        )
    }
}
