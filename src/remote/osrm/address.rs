//! A service's URL, of which only the host is ever shown.

use base64::prelude::{BASE64_STANDARD, Engine};
use percent_encoding::percent_decode_str;
use ureq::http::Uri;
use ureq::http::uri::Authority;

use crate::error::{Error, Result};

/// It has no `Debug`: a key may be anywhere but in the host.
pub(super) struct Address {
    /// The scheme, the host and the port.
    pub shown: String,
    /// The URL up to the slash before the coordinates, and its path alone.
    pub endpoint: String,
    pub path: String,
    /// The user's own parameters, each after an `&`.
    pub parameters: String,
    pub host: String,
    pub is_secure: bool,
    pub credentials: Option<Credentials>,
}

/// What a URL has before its host, decoded.
pub(super) struct Credentials {
    pub user: String,
    pub password: String,
}

impl Credentials {
    pub fn of(authority: &Authority) -> Option<Self> {
        let both = authority.as_str().rsplit_once('@')?.0;
        let (user, password) = both.split_once(':').unwrap_or((both, ""));
        let [user, password] =
            [user, password].map(|it| percent_decode_str(it).decode_utf8_lossy().into());
        Some(Self { user, password })
    }

    /// The value of an `Authorization` header.
    pub fn basic(&self) -> String {
        format!("Basic {}", BASE64_STANDARD.encode(format!("{}:{}", self.user, self.password)))
    }
}

/// The parameters that the client sets, or that would change the form of the reply.
const OURS: [&str; 6] =
    ["overview", "geometries", "annotations", "radiuses", "bearings", "generate_hints"];

impl Address {
    pub fn parse(url: &str) -> Result<Self> {
        let refuse = |cause: &str| {
            Error::input(format!("the service's URL {cause}; write it like http://127.0.0.1:5000"))
        };
        let uri: Uri = url.trim().parse().map_err(|_| refuse("cannot be read"))?;
        let (Some(scheme @ ("http" | "https")), Some(authority)) =
            (uri.scheme_str(), uri.authority())
        else {
            return Err(refuse("does not start with http:// or https://"));
        };
        let host = authority.host();
        let with_port = authority.as_str().rsplit('@').next().unwrap_or(host);
        // A slash in a password would make the user's name the host, and the rest a path.
        if host.is_empty() || (with_port != host && authority.port_u16().is_none()) {
            return Err(refuse("has no host, or a port that is no number"));
        }
        let mut parameters = String::new();
        for parameter in uri.query().unwrap_or("").split('&').filter(|text| !text.is_empty()) {
            if let Some(name) = OURS.iter().find(|&&name| parameter.split('=').next() == Some(name))
            {
                return Err(refuse(&format!("sets `{name}`, which Wayfile must set itself")));
            }
            parameters.extend(["&", parameter]);
        }
        let path = uri.path().trim_end_matches('/');
        let rest = match path {
            _ if path.ends_with("/route/v1") => "/driving",
            _ if path.contains("/route/v1/") || path.contains("/directions/") => "",
            _ => "/route/v1/driving",
        };
        Ok(Self {
            shown: format!("{scheme}://{}", with_port.to_ascii_lowercase()),
            endpoint: format!("{scheme}://{authority}{path}{rest}"),
            path: format!("{path}{rest}"),
            parameters,
            host: host.into(),
            is_secure: scheme == "https",
            credentials: Credentials::of(authority),
        })
    }
}
