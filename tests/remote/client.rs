//! The OSRM client against a server that misbehaves.

use std::time::{Duration, Instant};

use wayfile::remote::{Client, ClientOptions, Osrm, Reply, Request};
use wayfile::{ErrorKind, Point};

use crate::server::{Server, http, refusal, route};

pub fn request() -> Request {
    Request::new(Point::new(1.5, -2.0), Point::new(1.501, -2.0))
}

pub fn good() -> String {
    route(&[[1.5, -2.0], [1.501, -2.0]], &[12.5])
}

pub fn hasty() -> ClientOptions {
    ClientOptions::new().retries(2).back_off(Duration::from_millis(1))
}

/// The reply or the error, and how many requests the server saw. Its last response repeats.
fn outcome(responses: Vec<String>, options: &ClientOptions) -> (String, usize) {
    let server = Server::start(move |number, _| responses[number.min(responses.len() - 1)].clone());
    let url = server.url.replace("//", "//me:SECRET@") + "/SECRET?key=SECRET";
    let client = Client::new(Osrm::new(&url).unwrap(), options).unwrap();
    let text = match client.route(&request()) {
        Ok(Reply::Route(directions)) => format!("{} s", directions.seconds()),
        Ok(other) => format!("{other:?}"),
        Err(error) => {
            assert_eq!(error.kind(), ErrorKind::Service);
            assert!(error.to_string().starts_with(&server.url), "{error}");
            format!("{error:?}")
        }
    };
    assert!(!format!("{text} {client:?}").contains("SECRET"), "{text} {client:?}");
    (text, server.requests().len())
}

#[test]
fn the_url_keeps_its_path_key_and_password() {
    let server = Server::start(|_, _| good());
    let trip = "1.5000000,-2.0000000;1.5010000,-2.0000000?";
    for (given, path, end) in [
        ("", "/route/v1/driving/", "radiuses=100;100 "),
        ("/osrm/?key=a%20b&x=1", "/osrm/route/v1/driving/", "&key=a%20b&x=1 "),
        ("/route/v1/bike/", "/route/v1/bike/", "radiuses=100;100 "),
        ("/route/v1", "/route/v1/driving/", "radiuses=100;100 "),
        ("/v1/directions/car?k=1", "/v1/directions/car/", "&k=1 "),
    ] {
        let osrm = Osrm::new(&(server.url.replace("//", "//me:pw@") + given)).unwrap();
        Client::new(osrm, &hasty()).unwrap().route(&request()).unwrap();
        let head = server.requests().pop().unwrap();
        assert!(head.starts_with(&format!("GET {path}{trip}")) && head.contains(end), "{head}");
        assert!(head.contains("Basic bWU6cHc="), "{head}");
    }
}

#[test]
fn a_bad_url_is_refused_and_not_repeated() {
    for url in [
        "",
        "SECRET",
        "127.0.0.1:5000/?key=SECRET",
        "ftp://127.0.0.1/SECRET",
        "http://127.0.0.1/SECRET path",
        "http://me:SECRET/x@127.0.0.1",
        "http://127.0.0.1?overview=SECRET",
    ] {
        let error = Osrm::new(url).unwrap_err();
        assert!(error.kind() == ErrorKind::Input && !error.to_string().contains("SECRET"), "{url}");
    }
}

#[test]
fn answers_that_are_no_route_are_values() {
    let segment = |end: u8| {
        refusal("NoSegment", &format!("Could not find a matching segment for coordinate {end}"))
    };
    for (response, expected) in [
        (refusal("NoRoute", "Impossible route between points"), "NoRoute"),
        (http(200, "", r#"{"code":"NoRoute","routes":[]}"#), "NoRoute"),
        (segment(1), "NoRoute"),
        (segment(0), "NoStart"),
        (http(200, "", r#"{"code":"Ok","routes":[{"duration":7}]}"#), "7 s"),
        (route(&[[1.5, -2.0], [1.501, -2.0]], &[1.0, 2.0]), "3 s"),
    ] {
        assert_eq!(outcome(vec![response], &hasty()), (expected.into(), 1));
    }
}

#[test]
fn passing_faults_are_retried_a_bounded_number_of_times() {
    let ok = |routes: &str| http(200, "", &format!(r#"{{"code":"Ok","routes":{routes}}}"#));
    let cut = "HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: 500\r\n\r\n{\"code\"";
    for (response, cause) in [
        (http(503, "", "SECRET"), "HTTP 503"),
        (http(429, "Retry-After: soon\r\n", ""), "HTTP 429"),
        (String::new(), "connection failed"),
        (cut.into(), "connection failed"),
        ("SECRET\r\nConnection: close\r\n\r\n".into(), "not HTTP"),
        (http(200, "", "<html>SECRET</html>"), "not JSON"),
        (http(200, "", &"[".repeat(100_000)), "malformed"),
        (http(200, "", r#"{"code":"SECRET"}"#), "none of OSRM's"),
        (ok("[]"), "no route"),
        (ok(r#"[{"duration":"SECRET"}]"#), "not OSRM's form"),
        (ok(r#"[{"duration":-1}]"#), "negative or absurd"),
        (ok(r#"[{"duration":1e300}]"#), "negative or absurd"),
        (route(&[[1.5, -2.0], [1.5, 200.0]], &[1.0]), "no longitude and latitude"),
    ] {
        let (text, requests) = outcome(vec![response.clone()], &hasty());
        assert!(text.contains(cause) && text.contains("try 3") && requests == 3, "{cause}: {text}");
        assert_eq!(outcome(vec![response, good()], &hasty()), ("12.5 s".into(), 2));
    }
}

#[test]
fn lasting_faults_are_not_retried() {
    let endless = format!("HTTP/1.1 200 OK\r\nConnection: close\r\n\r\n{}", " ".repeat(9 << 20));
    for (response, cause) in [
        (http(401, "", r#"{"message":"bad key SECRET"}"#), "check the key"),
        (http(404, "", "/SECRET"), "check the URL's path"),
        (http(302, "Location: /elsewhere?SECRET\r\n", ""), "redirects are not followed"),
        (refusal("InvalidQuery", "near SECRET"), "InvalidQuery"),
        (refusal("SECRET", "SECRET"), "HTTP 400"),
        (http(200, "", &" ".repeat(9 << 20)), "too large"),
        (endless, "too large"),
        (http(200, &format!("X: {}\r\n", "y".repeat(100_000)), ""), "too large"),
        (http(429, "Retry-After: 3600\r\n", ""), "a wait of 3600 s"),
        (http(429, "Retry-After: 99999999999999999999999\r\n", ""), "a wait of"),
        (
            http(
                503,
                "Date: Sun, 06 Nov 1994 08:49:37 GMT\r\nRetry-After: Sun, 06 Nov 1994 08:59:37 GMT\r\n",
                "",
            ),
            "a wait of 600 s",
        ),
    ] {
        let (text, requests) = outcome(vec![response, good()], &hasty());
        assert!(text.contains(cause) && requests == 1, "{cause}: {text}");
    }
}

#[test]
fn waits_are_no_shorter_than_the_back_off_and_retry_after() {
    let start = Instant::now();
    let responses = vec![http(500, "", ""), http(500, "", ""), good()];
    assert_eq!(outcome(responses, &hasty().back_off(Duration::from_millis(100))).1, 3);
    assert!(start.elapsed() >= Duration::from_millis(100 + 200));
    let start = Instant::now();
    let responses = vec![http(429, "Retry-After: 1\r\n", ""), good()];
    assert_eq!(outcome(responses, &hasty()), ("12.5 s".into(), 2));
    assert!(start.elapsed() >= Duration::from_secs(1));
}

#[test]
fn a_connection_is_closed_before_the_servers_limit() {
    let server = Server::start(|number, _| {
        let left = if number == 1 { 2 } else { 500 };
        http(200, &format!("Keep-Alive: timeout=5, max={left}\r\n"), r#"{"code":"NoRoute"}"#)
    });
    let client = Client::new(Osrm::new(&server.url).unwrap(), &hasty()).unwrap();
    (0..4).for_each(|_| _ = client.route(&request()).unwrap());
    let closing: Vec<bool> =
        server.requests().iter().map(|head| head.contains(": close")).collect();
    assert_eq!(closing, [false, false, true, false]);
}

#[test]
fn a_server_that_stalls_is_timed_out() {
    // The body that it promises never comes, and the connection stays open.
    for start in ["HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\n{", "HTTP/1.1 2"] {
        let server = Server::start(move |_, _| start.into());
        let osrm = Osrm::new(&server.url).unwrap().timeout(Duration::from_millis(100));
        let error = Client::new(osrm, &hasty()).unwrap().route(&request()).unwrap_err();
        assert!(error.to_string().contains("no reply within 100ms; gave up at try 3"), "{error}");
    }
}

#[test]
fn https_never_falls_back_to_plain_text() {
    let server = Server::start(|_, _| good());
    let osrm = Osrm::new(&server.url.replace("http", "https")).unwrap();
    let error = Client::new(osrm, &hasty()).unwrap().route(&request()).unwrap_err();
    assert!(error.to_string().contains("no secure connection"), "{error}");
    assert!(server.requests().is_empty());
}
