//! How requests reach a service: through proxies, with a password, and over TLS. All is on 127.0.0.1.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::server::route;
use crate::service::town;
use crate::{Desk, Done};

fn ask(desk: &Desk, url: &str, variables: &[(&str, &str)]) -> Done {
    let arguments = format!("nearest db.way shops --from a --service {url} --retries 0");
    Done::of(desk.command(&arguments).env_clear().envs(variables.iter().copied()))
}

/// Serves each connection on a thread, until the test program ends. Returns the address, and a count of connections.
fn listen(
    serve: impl Fn(TcpStream) -> io::Result<()> + Clone + Send + 'static,
) -> (String, Arc<AtomicUsize>) {
    let (listener, count) =
        (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(AtomicUsize::new(0)));
    let (address, counted) = (listener.local_addr().unwrap().to_string(), count.clone());
    std::thread::spawn(move || {
        for (stream, serve) in listener.incoming().flatten().zip(std::iter::repeat(serve)) {
            counted.fetch_add(1, Ordering::SeqCst);
            std::thread::spawn(move || serve(stream));
        }
    });
    (address, count)
}

fn head(stream: impl Read) -> io::Result<String> {
    let (mut reader, mut head) = (BufReader::with_capacity(1, stream), String::new());
    while !head.ends_with("\r\n\r\n") && reader.read_line(&mut head)? > 0 {}
    Ok(head)
}

fn relay(mut client: TcpStream, port: u16) -> io::Result<()> {
    let mut server = TcpStream::connect(("127.0.0.1", port))?;
    let (mut from, mut to) = (client.try_clone()?, server.try_clone()?);
    std::thread::spawn(move || io::copy(&mut from, &mut to));
    io::copy(&mut server, &mut client).map(drop)
}

#[test]
fn plain_requests_go_whole_to_an_http_proxy_and_by_socks_to_a_socks_proxy() {
    let ((desk, server), (_, proxy)) = (town(), town());
    let with_password = proxy.url.replace("//", "//me:p%40ss@");
    assert_eq!(
        ask(&desk, &server.url, &[("http_proxy", &with_password), ("no_proxy", "")]).status,
        0
    );
    let request = proxy.requests()[0].to_lowercase();
    assert!(request.starts_with(&format!("get {}/route/v1/", server.url)), "{request}");
    assert!(request.contains(&server.url.replace("http://", "host: ")), "{request}");
    assert!(proxy.requests()[0].contains("Basic bWU6cEBzcw==") && server.requests().is_empty());

    let (socks, connections) = listen(|mut client| {
        let mut bytes = [0; 10];
        client.read_exact(&mut bytes[..2])?;
        client.read_exact(&mut vec![0; bytes[1].into()])?;
        client.write_all(&[5, 0])?;
        client.read_exact(&mut bytes)?;
        assert_eq!(bytes[..8], [5, 1, 0, 1, 127, 0, 0, 1]);
        client.write_all(&[5, 0, 0, 1, 0, 0, 0, 0, 0, 0])?;
        relay(client, u16::from_be_bytes([bytes[8], bytes[9]]))
    });
    let (socks, forwarded) = (format!("socks5://{socks}"), proxy.requests().len());
    for (name, is_used) in [("HTTPS_PROXY", false), ("ALL_PROXY", true)] {
        let done = ask(&desk, &server.url, &[(name, &socks), ("no_proxy", "")]);
        assert_eq!((done.status, connections.load(Ordering::SeqCst) > 0), (0, is_used), "{done:?}");
    }
    assert_eq!(proxy.requests().len(), forwarded);
}

#[test]
fn a_password_in_the_url_is_decoded() {
    let (desk, server) = town();
    assert_eq!(ask(&desk, &server.url.replace("//", "//m%C3%A9:a%2Fb%3A@"), &[]).status, 0);
    assert!(server.requests()[0].contains("Basic bcOpOmEvYjo="), "{:?}", server.requests());
}

#[test]
fn https_works_with_a_trusted_certificate_directly_and_through_a_tunnel() {
    let (desk, made) =
        (town().0, rcgen::generate_simple_self_signed(["127.0.0.1".into()]).unwrap());
    desk.write("root.pem", &made.cert.pem());
    #[allow(deprecated)]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let key = rustls::pki_types::PrivateKeyDer::Pkcs8(made.signing_key.serialize_der().into());
    let config =
        rustls::ServerConfig::builder_with_provider(provider).with_safe_default_protocol_versions();
    let config =
        config.unwrap().with_no_client_auth().with_single_cert(vec![made.cert.der().clone()], key);
    let config = Arc::new(config.unwrap());
    let (server, _) = listen(move |client| {
        let mut stream = rustls::StreamOwned::new(
            rustls::ServerConnection::new(config.clone()).unwrap(),
            client,
        );
        while let Some(path) = head(&mut stream)?.split(' ').nth(1) {
            stream.write_all(route(&crate::server::trip(path).0, &[12.0]).as_bytes())?;
        }
        Ok(())
    });
    let (proxy, tunnels) = listen(|mut client| {
        let head = head(&client)?;
        let port = head.strip_prefix("CONNECT 127.0.0.1:").unwrap().split(' ').next().unwrap();
        client.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
        relay(client, port.parse().unwrap())
    });
    let (url, trusted) = (format!("https://{server}"), ("SSL_CERT_FILE", "root.pem"));
    for variables in [&[trusted][..], &[trusted, ("HTTPS_PROXY", &proxy), ("no_proxy", "")]] {
        let done = ask(&desk, &url, variables);
        assert!(done.status == 0 && done.output.contains("about 12 s"), "{done:?}");
        assert_eq!(tunnels.load(Ordering::SeqCst) > 0, variables.len() > 1);
    }
    let done = ask(&desk, &url, &[]);
    assert!(done.status == 4 && done.errors.contains("no secure connection"), "{done:?}");
    let done = ask(&desk, &url, &[("CURL_CA_BUNDLE", "edges.csv")]);
    assert!(done.status == 2 && done.errors.contains("CURL_CA_BUNDLE"), "{done:?}");
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[test]
fn no_request_leaves_before_its_booking_is_durable() {
    let (desk, server) = town();
    let arguments =
        format!("nearest db.way shops --from a --service {} --daily-quota 99", server.url);
    desk.succeed(&arguments);
    let (sent, done) =
        (server.requests().len(), Done::of(&mut desk.with_fault("from 0", &arguments)));
    assert!(done.status == 4 && server.requests().len() == sent, "{done:?}");
}
