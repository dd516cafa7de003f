//! The quota and the cache, from one client to the next.

use std::time::Duration;

use wayfile::remote::{Client, ClientOptions, Osrm};
use wayfile::{ErrorKind, Result};

use crate::client::{good, hasty, request};
use crate::server::{Server, http};

const HOUR: Duration = Duration::from_secs(3600);

fn open(url: &str, options: &ClientOptions) -> Result<Client> {
    Client::new(Osrm::new(url)?, options)
}

#[test]
fn the_quota_counts_retries_and_outlasts_the_client() {
    let server = Server::start(|number, _| if number == 0 { http(500, "", "") } else { good() });
    let folder = tempfile::tempdir().unwrap();
    let options = hasty().state(folder.path());
    open(&server.url, &options.clone().daily_quota(5000)).unwrap().route(&request()).unwrap();
    let client =
        open(&format!("{}/route/v1/bike", server.url), &options.clone().daily_quota(3)).unwrap();
    assert_eq!(client.requests_today(), Some(2));
    client.route(&request()).unwrap();
    let error = client.route(&request()).unwrap_err();
    assert!(
        error.kind() == ErrorKind::Service && error.message().contains("quota of 3"),
        "{error}"
    );
    assert_eq!(server.requests().len(), 3);
    drop(client);
    let other = Server::start(|_, _| good());
    assert_eq!(open(&other.url, &options).unwrap().requests_today(), Some(0));
}

#[test]
fn threads_never_overdraw_the_quota() {
    let (server, folder) = (Server::start(|_, _| good()), tempfile::tempdir().unwrap());
    let client = open(&server.url, &hasty().state(folder.path()).daily_quota(30)).unwrap();
    std::thread::scope(|scope| {
        (0..4).for_each(|_| _ = scope.spawn(|| while client.route(&request()).is_ok() {}));
    });
    assert_eq!(server.requests().len(), 30);
}

#[test]
fn the_cache_is_opt_in_and_expires_and_holds_no_key() {
    let (server, folder) = (Server::start(|_, _| good()), tempfile::tempdir().unwrap());
    let options = hasty().state(folder.path());
    let mut replies = Vec::new();
    let mut requests = |key: &str, lifetime: Option<Duration>| {
        let options = lifetime.into_iter().fold(options.clone(), ClientOptions::cache);
        let client = open(&format!("{}?key={key}", server.url), &options).unwrap();
        replies.push(client.route(&request()).unwrap());
        server.requests().len()
    };
    assert_eq!(
        [None, Some(HOUR), Some(HOUR), None].map(|lifetime| requests("SECRET", lifetime)),
        [1, 2, 2, 3]
    );
    assert_eq!(requests("OTHER", Some(HOUR)), 4);
    std::thread::sleep(Duration::from_millis(20));
    assert_eq!(requests("SECRET", Some(Duration::from_millis(10))), 5);
    assert!(replies.iter().all(|reply| *reply == replies[0]));
    let files = folder.path().read_dir().unwrap().map(|entry| entry.unwrap().path());
    let files = files.map(|path| if path.is_dir() { path.join("db") } else { path });
    let stored = Vec::from_iter(files.flat_map(|path| std::fs::read(path).unwrap()));
    let holds = |text: &str| stored.windows(text.len()).any(|bytes| bytes == text.as_bytes());
    assert!(holds(&server.url) && !holds("SECRET"));
}

#[test]
fn a_folder_that_others_could_read_is_made_private() {
    use std::os::unix::fs::PermissionsExt;
    let folder = tempfile::tempdir().unwrap();
    std::fs::set_permissions(folder.path(), PermissionsExt::from_mode(0o755)).unwrap();
    open("http://127.0.0.1:1", &hasty().state(folder.path())).unwrap();
    assert_eq!(folder.path().metadata().unwrap().permissions().mode() & 0o777, 0o700);
}

#[test]
fn a_folder_that_cannot_serve_is_named() {
    let (server, folder) = (Server::start(|_, _| good()), tempfile::tempdir().unwrap());
    let path = |name: &str| folder.path().join(name);
    let failure = |options: ClientOptions| open(&server.url, &options).unwrap_err().to_string();
    assert!(failure(hasty().daily_quota(1)).contains("needs a folder"));

    let first = open(&server.url, &hasty().state(path("state"))).unwrap();
    assert!(failure(hasty().state(path("state"))).contains("another run is using the folder"));
    drop(first);
    std::fs::write(path("state/counts"), [0x5a; 4096]).unwrap();
    assert!(failure(hasty().state(path("state"))).contains("delete the folder"));
    std::fs::remove_file(path("state/counts")).unwrap();
    assert!(failure(hasty().state(path("state"))).contains("delete the folder"));

    std::fs::write(path("db"), "the user's own").unwrap();
    assert!(failure(hasty().state(folder.path())).contains("holds other files"));
    assert!(failure(hasty().state(path("db"))).contains("cannot use the service's state"));
    assert_eq!(std::fs::read(path("db")).unwrap(), b"the user's own");
}
