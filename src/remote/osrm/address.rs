//! A service's URL, of which only the host is ever shown.

use std::net::IpAddr;

use ureq::http::Uri;

use crate::error::{Error, Result};

/// It has no `Debug`: a key may be anywhere but in the host.
pub(super) struct Address {
    /// The scheme, the host and the port.
    pub shown: String,
    /// The URL up to the slash before the coordinates.
    pub endpoint: String,
    /// The user's own parameters, each after an `&`.
    pub parameters: String,
    pub is_loopback: bool,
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
        let numeric = host.trim_matches(['[', ']']).parse::<IpAddr>();
        Ok(Self {
            shown: format!("{scheme}://{}", with_port.to_ascii_lowercase()),
            endpoint: format!("{scheme}://{authority}{path}{rest}"),
            parameters,
            is_loopback: host == "localhost" || numeric.is_ok_and(|address| address.is_loopback()),
        })
    }
}
