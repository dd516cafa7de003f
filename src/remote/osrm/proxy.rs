//! Which proxy a request goes through, by curl's rules, and how a plain request is sent to one.

use std::net::IpAddr;

use ureq::unversioned::transport::{Buffers, ConnectionDetails, Connector, NextTimeout, Transport};
use ureq::{Proxy, ProxyProtocol};

use super::address::{Address, Credentials};
use crate::error::{Error, Result};

/// Curl's port for a proxy whose URL names none, other than one that speaks TLS.
const DEFAULT_PORT: u16 = 1080;

/// Reads an environment variable.
pub(super) type Environment<'a> = dyn Fn(&str) -> Option<String> + 'a;

pub(super) enum Way {
    Direct,
    /// By SOCKS, or by `CONNECT`.
    Tunnel(Proxy),
    /// Plain HTTP is sent to the proxy itself, with the whole URL in the request line.
    Forward {
        origin: String,
        credentials: Option<Credentials>,
    },
}

impl Way {
    pub fn to(address: &Address, environment: &Environment<'_>) -> Result<Self> {
        // `HTTP_PROXY` is not among them, since a CGI program gets it from a request's header.
        let own: &[&str] =
            if address.is_secure { &["https_proxy", "HTTPS_PROXY"] } else { &["http_proxy"] };
        let value =
            |name: &&'static str| Some((*name, environment(name).filter(|it| !it.is_empty())?));
        let Some((name, url)) = own.iter().chain(&["all_proxy", "ALL_PROXY"]).find_map(value)
        else {
            return Ok(Self::Direct);
        };
        let is_exempt = match environment("no_proxy").or_else(|| environment("NO_PROXY")) {
            Some(list) => is_listed(&address.host, &list),
            None => is_listed(&address.host, "localhost,127.0.0.0/8,::1"),
        };
        match is_exempt {
            true => Ok(Self::Direct),
            // The URL may hold a password, so it is not shown.
            false => Self::through(&url, address).ok_or_else(|| {
                Error::input(format!(
                    "the proxy in {name} cannot be used; write it like http://host:3128 or socks5h://host:1080"
                ))
            }),
        }
    }

    fn through(url: &str, address: &Address) -> Option<Self> {
        let (scheme, rest) = url.trim().split_once("://").unwrap_or(("http", url.trim()));
        let scheme = scheme.to_ascii_lowercase();
        let authority: ureq::http::uri::Authority = rest.split('/').next()?.parse().ok()?;
        let (host, credentials) = (authority.host(), Credentials::of(&authority));
        let port = match authority.as_str().rsplit('@').next() == Some(host) {
            true if scheme == "https" => 443,
            true => DEFAULT_PORT,
            false => authority.port_u16()?,
        };
        let protocol = match &*scheme {
            "http" | "https" if !address.is_secure => {
                return Some(Self::Forward {
                    origin: format!("{scheme}://{host}:{port}"),
                    credentials,
                });
            }
            "http" => ProxyProtocol::Http,
            "https" => ProxyProtocol::Https,
            "socks4" => ProxyProtocol::Socks4,
            "socks4a" => ProxyProtocol::Socks4A,
            "socks5" => ProxyProtocol::Socks5,
            "socks5h" => ProxyProtocol::Socks5h,
            _ => return None,
        };
        let proxy = Proxy::builder(protocol).host(host).port(port);
        let Some(Credentials { user, password }) = credentials else {
            return proxy.build().ok().map(Self::Tunnel);
        };
        // ureq keeps them in a URL, in which not every character survives.
        let proxy = proxy.username(&user).password(&password).build().ok()?;
        let is_intact = (proxy.host(), proxy.username(), proxy.password())
            == (host, Some(&user), Some(&password));
        is_intact.then_some(Self::Tunnel(proxy))
    }
}

/// Whether a `no_proxy` list has a host: by its name, a domain above it, its address or its network.
fn is_listed(host: &str, list: &str) -> bool {
    let plain = |name: &str| name.trim_matches(['.', '[', ']']).to_ascii_lowercase();
    let host = plain(host);
    let has = |entry: String| match host.parse::<IpAddr>() {
        Ok(address) => is_in_network(address, &entry).unwrap_or(false),
        Err(_) => host == entry || host.ends_with(&format!(".{entry}")),
    };
    list.trim() == "*"
        || list.split([',', ' ']).map(plain).filter(|entry| !entry.is_empty()).any(has)
}

fn is_in_network(address: IpAddr, network: &str) -> Option<bool> {
    let (first, prefix) = network.split_once('/').map_or((network, None), |it| (it.0, Some(it.1)));
    let (difference, bits) = match (address, first.parse().ok()?) {
        (IpAddr::V4(a), IpAddr::V4(b)) => (u128::from(a.to_bits() ^ b.to_bits()), 32),
        (IpAddr::V6(a), IpAddr::V6(b)) => (a.to_bits() ^ b.to_bits(), 128),
        _ => return None,
    };
    let prefix: u32 = prefix.map_or(Some(bits), |prefix| prefix.parse().ok())?;
    Some(difference.checked_shr(u32::checked_sub(bits, prefix)?).unwrap_or(0) == 0)
}

/// Puts a service's origin before the path in each request line. ureq would ask for a tunnel, which
/// most proxies grant only to port 443.
#[derive(Debug)]
pub(super) struct AbsoluteForm<T = ()> {
    pub origin: String,
    pub transport: T,
}

impl<T: Transport> Connector<T> for AbsoluteForm {
    type Out = AbsoluteForm<T>;

    fn connect(
        &self,
        _: &ConnectionDetails,
        chained: Option<T>,
    ) -> Result<Option<Self::Out>, ureq::Error> {
        Ok(chained.map(|transport| AbsoluteForm { origin: self.origin.clone(), transport }))
    }
}

impl<T: Transport> Transport for AbsoluteForm<T> {
    fn buffers(&mut self) -> &mut dyn Buffers {
        self.transport.buffers()
    }

    fn transmit_output(&mut self, amount: usize, timeout: NextTimeout) -> Result<(), ureq::Error> {
        let output = self.transport.buffers().output();
        let Some(rest) = output[..amount].strip_prefix(b"GET /") else {
            return self.transport.transmit_output(amount, timeout);
        };
        let request = [b"GET ", self.origin.as_bytes(), b"/", rest].concat();
        let room = output.get_mut(..request.len());
        room.ok_or_else(|| ureq::Error::BadUri("too long".into()))?.copy_from_slice(&request);
        self.transport.transmit_output(request.len(), timeout)
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, ureq::Error> {
        self.transport.await_input(timeout)
    }

    fn is_open(&mut self) -> bool {
        self.transport.is_open()
    }

    fn is_tls(&self) -> bool {
        self.transport.is_tls()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// No request is made.
    fn way(url: &str, variables: &str) -> String {
        let pairs = Vec::from_iter(variables.split(' ').filter_map(|pair| pair.split_once('=')));
        let environment = |name: &str| Some(pairs.iter().find(|pair| pair.0 == name)?.1.to_owned());
        match Way::to(&Address::parse(url).unwrap(), &environment) {
            Ok(Way::Direct) => "direct".into(),
            Ok(Way::Tunnel(proxy)) => {
                format!("{:?} {}:{}", proxy.protocol(), proxy.host(), proxy.port())
            }
            Ok(Way::Forward { origin, .. }) => origin,
            Err(error) => error.message().split(';').next().unwrap().into(),
        }
    }

    #[test]
    fn the_proxy_is_the_one_that_curl_would_take() {
        let (plain, secure) = ("http://maps.test", "https://maps.test");
        for (url, variables, expected) in [
            (plain, "HTTPS_PROXY=p:1 https_proxy=p:1 HTTP_PROXY=p:1", "direct"),
            (plain, "http_proxy=p ALL_PROXY=q", "http://p:1080"),
            (plain, "http_proxy= ALL_PROXY=socks5h://q:9", "Socks5h q:9"),
            (secure, "http_proxy=p", "direct"),
            (secure, "HTTPS_PROXY=q:2 https_proxy=http://p:1/ all_proxy=r", "Http p:1"),
            (secure, "HTTPS_PROXY=https://p", "Https p:443"),
            (secure, "all_proxy=gopher://u:secret@p", "the proxy in all_proxy cannot be used"),
            (secure, "all_proxy=p:port", "the proxy in all_proxy cannot be used"),
            (plain, "all_proxy=p no_proxy=other,.TEST", "direct"),
            (plain, "all_proxy=p NO_PROXY=*", "direct"),
            (plain, "all_proxy=p no_proxy=aps.test", "http://p:1080"),
            ("http://127.0.0.1", "all_proxy=p", "direct"),
            ("http://[::1]", "all_proxy=p", "direct"),
            ("http://127.0.0.1", "all_proxy=p no_proxy=", "http://p:1080"),
            ("http://127.0.0.1", "all_proxy=p no_proxy=127.0.0.2/31,0.1", "http://p:1080"),
            ("http://127.0.0.1", "all_proxy=p no_proxy=127.0.0.2/30", "direct"),
        ] {
            assert_eq!(way(url, variables), expected, "{url} with {variables}");
        }
    }
}
