//! A client for OSRM's HTTP route service.

mod address;
mod proxy;
mod reply;
mod tls;

use std::fmt::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, SystemTime};

use address::Address;
use proxy::{AbsoluteForm, Way};
use ureq::Agent;
use ureq::http::HeaderMap;
use ureq::unversioned::resolver::DefaultResolver;
use ureq::unversioned::transport::{Connector, DefaultConnector};

use super::service::{Fault, Reply, Request, Service};
use crate::error::Result;

/// A route across a continent takes about a tenth of this.
const LARGEST_REPLY: u64 = 8 << 20;

/// How far the service's road may turn from a heading, in degrees to either side.
const HEADING_RANGE: u16 = 45;

/// A server with OSRM's HTTP route API.
///
/// Only the URL's scheme, host and port appear in messages and in `Debug`, so a key in its path,
/// its parameters or its user name stays secret.
pub struct Osrm {
    address: Address,
    agent: Agent,
    /// Where requests are sent: the server, or a proxy that forwards them.
    origin: String,
    headers: Vec<(&'static str, String)>,
    timeout: Duration,
    radius: u32,
    identity: String,
    /// Whether a connection is near the server's limit of requests. OSRM drops one at the limit
    /// without saying so, which would cost a retry.
    is_worn: AtomicBool,
}

impl Osrm {
    /// The server at a URL such as `http://127.0.0.1:5000`. No request is made.
    ///
    /// `/route/v1/driving` is added unless the path has `/route/v1/PROFILE` or `/directions/`.
    /// Parameters, such as `?key=...`, are sent with every request.
    ///
    /// Proxies and root certificates come from the environment, as for curl.
    pub fn new(url: &str) -> Result<Self> {
        let (address, environment) = (Address::parse(url)?, |name: &str| std::env::var(name).ok());
        let way = Way::to(&address, &environment)?;
        // A broken setting for certificates does not stand in the way of plain HTTP.
        let tls = match tls::config(&environment) {
            Err(_) if !address.is_secure => tls::config(&|_| None),
            tls => tls,
        };
        let config = Agent::config_builder()
            .tls_config(tls?)
            .http_status_as_error(false)
            .max_redirects(0)
            .max_idle_connections(64)
            .max_idle_connections_per_host(64)
            // OSRM closes a connection after five idle seconds.
            .max_idle_age(Duration::from_secs(4))
            .proxy(if let Way::Tunnel(proxy) = &way { Some(proxy.clone()) } else { None })
            .user_agent(concat!("wayfile/", env!("CARGO_PKG_VERSION")))
            .build();
        let mut headers =
            Vec::from_iter(address.credentials.iter().map(|it| ("Authorization", it.basic())));
        let (agent, origin) = match way {
            Way::Forward { origin, credentials } => {
                headers
                    .extend(address.shown.split_once("://").map(|(_, host)| ("Host", host.into())));
                headers.extend(credentials.map(|it| ("Proxy-Authorization", it.basic())));
                let form = AbsoluteForm { origin: address.shown.clone(), transport: () };
                let connector = DefaultConnector::new().chain(form);
                (Agent::with_parts(config, connector, DefaultResolver::default()), origin)
            }
            _ => (config.new_agent(), address.shown.clone()),
        };
        let timeout = Duration::from_secs(10);
        let (identity, is_worn) = Default::default();
        Ok(Self { address, agent, origin, headers, timeout, radius: 0, identity, is_worn }
            .radius(100))
    }

    /// How long one request may take in all: 10 seconds by default, and at most a day.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: timeout.min(Duration::from_secs(86_400)), ..self }
    }

    /// How many metres the service's road may lie from ours: 100 by default. Without a limit, a
    /// server with another region's map would route between whatever roads are nearest.
    #[must_use]
    pub fn radius(self, metres: u32) -> Self {
        let Address { endpoint, parameters, .. } = &self.address;
        Self { radius: metres, identity: format!("{endpoint} {parameters} {metres}"), ..self }
    }

    fn url(&self, Request { from, heading, to }: &Request) -> String {
        let Self { address: Address { path, parameters, .. }, origin, radius, .. } = self;
        let mut url = format!(
            "{origin}{path}/{:.7},{:.7};{:.7},{:.7}?overview=full&geometries=geojson\
             &annotations=duration&generate_hints=false&radiuses={radius};{radius}",
            from.x, from.y, to.x, to.y
        );
        if let Some(heading) = heading {
            let _ = write!(url, "&bearings={heading},{HEADING_RANGE};");
        }
        url + parameters
    }

    /// The library's own words for some errors quote the URL, so these are ours.
    fn fault(&self, error: ureq::Error) -> Fault {
        use ureq::Error::*;
        match error {
            Timeout(_) => Fault::passing(format!("no reply within {:?}", self.timeout)),
            // This is how a failed handshake arrives.
            Io(error) if error.kind() == std::io::ErrorKind::InvalidData => {
                Fault::lasting(format!("there is no secure connection: {error}"))
            }
            Io(error) => Fault::passing(format!("the connection failed: {}", error.kind())),
            Rustls(cause) => Fault::lasting(format!("there is no secure connection: {cause}")),
            HostNotFound => Fault::passing("the host's name is not known"),
            BodyExceedsLimit(_) | LargeResponseHeader(..) => {
                Fault::lasting("the reply is too large to be a route")
            }
            ConnectProxyFailed(_) => Fault::passing("the proxy refused the connection"),
            Protocol(_) => Fault::passing("the reply is malformed: it is not HTTP"),
            BadUri(_) | Http(_) => Fault::lasting("no request can be made from the URL"),
            _ => Fault::passing("the connection failed"),
        }
    }
}

impl Service for Osrm {
    fn name(&self) -> &str {
        &self.address.shown
    }

    fn identity(&self) -> &str {
        &self.identity
    }

    fn route(&self, request: &Request) -> Result<Reply, Fault> {
        let call = self.agent.get(self.url(request));
        let mut call =
            self.headers.iter().fold(call, |call, (name, value)| call.header(*name, value));
        if self.is_worn.swap(false, Relaxed) {
            call = call.header("Connection", "close");
        }
        let call = call.config().timeout_global(Some(self.timeout));
        let mut response = call.build().call().map_err(|error| self.fault(error))?;
        let status = response.status();
        self.is_worn
            .fetch_or(requests_left(response.headers()).is_some_and(|left| left <= 32), Relaxed);
        if status.is_server_error() || matches!(status.as_u16(), 408 | 429) {
            let fault = Fault::passing(format!("it answers HTTP {status}"));
            return Err(Fault { wait: retry_after(response.headers()), ..fault });
        }
        let body = response.body_mut().with_config().limit(LARGEST_REPLY).read_to_vec();
        reply::read(status, &body.map_err(|error| self.fault(error))?, request)
    }
}

/// The `max` of a header such as `Keep-Alive: timeout=5, max=12`.
fn requests_left(headers: &HeaderMap) -> Option<u32> {
    let mut fields = headers.get("keep-alive")?.to_str().ok()?.split(',');
    fields.find_map(|field| field.trim().strip_prefix("max=")?.parse().ok())
}

/// The header is a number of seconds, or a date by the server's clock.
fn retry_after(headers: &HeaderMap) -> Option<Duration> {
    let text = |name: &str| Some(headers.get(name)?.to_str().ok()?.trim());
    let date = |name: &str| httpdate::parse_http_date(text(name)?).ok();
    match text("retry-after")?.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => {
            Some(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => date("retry-after")?.duration_since(date("date").unwrap_or_else(SystemTime::now)).ok(),
    }
}

impl fmt::Debug for Osrm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Osrm").field("host", &self.name()).finish_non_exhaustive()
    }
}
