//! Requests with retries, within a quota, and from a cache.

use std::fmt;
use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;
use std::time::{Duration, Instant, SystemTime};

use parking_lot::Mutex;

use super::ledger::Ledger;
use super::service::{Fault, Reply, Request, Service};
use crate::error::{Error, ErrorKind, Result};

/// Settings for a [`Client`].
#[derive(Clone, Debug)]
#[must_use]
pub struct ClientOptions {
    retries: u32,
    back_off: Duration,
    longest_wait: Duration,
    folder: Option<PathBuf>,
    daily_quota: Option<u64>,
    cache: Option<Duration>,
}

impl Default for ClientOptions {
    fn default() -> Self {
        Self {
            retries: 3,
            back_off: Duration::from_millis(250),
            longest_wait: Duration::from_secs(60),
            folder: None,
            daily_quota: None,
            cache: None,
        }
    }
}

impl ClientOptions {
    /// The defaults: no quota, no cache, and nothing on disk.
    pub fn new() -> Self {
        Self::default()
    }

    /// How often a request is tried again after a passing fault: 3 times by default.
    pub fn retries(mut self, retries: u32) -> Self {
        self.retries = retries;
        self
    }

    /// The wait before the first retry, 250 ms by default. It doubles with each further one, and
    /// up to half as much again is added at random.
    pub fn back_off(mut self, wait: Duration) -> Self {
        self.back_off = wait;
        self
    }

    /// The longest wait before a retry, a minute by default. If the service asks for a longer
    /// one, the request fails.
    pub fn longest_wait(mut self, wait: Duration) -> Self {
        self.longest_wait = wait;
        self
    }

    /// The folder that keeps the day's count of requests, and the cache, from run to run. It is
    /// made if it is missing. One client at a time can use it.
    pub fn state(mut self, folder: impl Into<PathBuf>) -> Self {
        self.folder = Some(folder.into());
        self
    }

    /// The most requests in a UTC day, retries included. It needs a [`state`](Self::state) folder.
    pub fn daily_quota(mut self, requests: u64) -> Self {
        self.daily_quota = Some(requests);
        self
    }

    /// Keeps replies for this long, and uses those no older. It needs a [`state`](Self::state)
    /// folder. Many services' terms limit how long their replies may be kept.
    pub fn cache(mut self, lifetime: Duration) -> Self {
        self.cache = Some(lifetime);
        self
    }
}

/// What was asked of a service.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Usage {
    /// The requests sent, retries included.
    pub requests: u64,
    /// How many of those were retries.
    pub retries: u64,
    /// The replies that came from the cache, and took no request.
    pub cached: u64,
}

impl Usage {
    pub(super) fn add(&mut self, other: Self) {
        self.requests += other.requests;
        self.retries += other.retries;
        self.cached += other.cached;
    }
}

/// A [`Service`] with retries, and optionally a quota and a cache. Threads can share one.
pub struct Client {
    service: Box<dyn Service>,
    options: ClientOptions,
    ledger: Option<Ledger>,
    /// When the service may be asked again. One thread's `Retry-After` holds for all.
    quiet_until: Mutex<Option<Instant>>,
}

impl Client {
    /// Opens the state folder, if there is one. No request is made.
    pub fn new(service: impl Service + 'static, options: &ClientOptions) -> Result<Self> {
        let ledger = match &options.folder {
            Some(folder) => Some(Ledger::open(folder, &service, SystemTime::now())?),
            None if options.daily_quota.is_some() || options.cache.is_some() => {
                return Err(Error::input("a quota or a cache needs a folder to keep its state in"));
            }
            None => None,
        };
        let (service, options) = (Box::new(service), options.clone());
        Ok(Self { service, options, ledger, quiet_until: Mutex::new(None) })
    }

    /// One trip's reply. It fails with [`ErrorKind::Service`] once the retries or the quota are spent.
    pub fn route(&self, request: &Request) -> Result<Reply> {
        self.ask(request, &mut Usage::default())
    }

    /// The requests of this UTC day, by all runs. `None` without a state folder.
    pub fn requests_today(&self) -> Option<u64> {
        self.ledger.as_ref().map(|ledger| ledger.spent(SystemTime::now()))
    }

    pub(super) fn name(&self) -> &str {
        self.service.name()
    }

    pub(super) fn ask(&self, request: &Request, usage: &mut Usage) -> Result<Reply> {
        let Some((ledger, lifetime)) = self.ledger.as_ref().zip(self.options.cache) else {
            return self.persist(request, usage);
        };
        if let Some(reply) = ledger.recall(request, lifetime, SystemTime::now())? {
            usage.cached += 1;
            return Ok(reply);
        }
        let reply = self.persist(request, usage)?;
        ledger.keep(request, &reply, lifetime, SystemTime::now())?;
        Ok(reply)
    }

    /// Asks until there is a reply, or no more point in asking.
    fn persist(&self, request: &Request, usage: &mut Usage) -> Result<Reply> {
        let ClientOptions { retries, back_off, longest_wait, .. } = self.options;
        let mut retried = 0;
        loop {
            self.await_turn()?;
            usage.requests += 1;
            usage.retries += u64::from(retried > 0);
            let fault = match self.service.route(request).and_then(checked) {
                Ok(reply) => return Ok(reply),
                Err(fault) => fault,
            };
            if !fault.is_passing {
                return Err(self.failure(fault));
            }
            if let Some(wait) = fault.wait {
                let end = Instant::now().checked_add(wait).filter(|_| wait <= longest_wait);
                if end.is_none() {
                    let seconds = wait.as_secs();
                    return Err(self.failure(format!("{fault}; it asks for a wait of {seconds} s")));
                }
                let mut quiet_until = self.quiet_until.lock();
                *quiet_until = end.max(*quiet_until);
            }
            if retried == retries {
                let tries = u64::from(retries) + 1;
                return Err(self.failure(format!("{fault}; gave up at try {tries}")));
            }
            // The random share keeps clients that failed together from coming back together.
            let wait = back_off.saturating_mul(2_u32.saturating_pow(retried));
            let extra = wait / 512 * u32::from(RandomState::new().hash_one(retried) as u8);
            std::thread::sleep(wait.saturating_add(extra).min(longest_wait));
            retried += 1;
        }
    }

    /// Waits as long as the service has asked, and takes one request from the quota.
    fn await_turn(&self) -> Result<()> {
        let wait =
            || self.quiet_until.lock().and_then(|end| end.checked_duration_since(Instant::now()));
        while let Some(wait) = wait() {
            std::thread::sleep(wait);
        }
        let quota = self.options.daily_quota.unwrap_or(u64::MAX);
        match &self.ledger {
            Some(ledger) if !ledger.spend(quota, SystemTime::now())? => Err(self.failure(format!(
                "the daily quota of {quota} requests is spent; it starts again at 00:00 UTC"
            ))),
            _ => Ok(()),
        }
    }

    fn failure(&self, cause: impl fmt::Display) -> Error {
        Error::new(ErrorKind::Service, format!("{}: {cause}", self.name()))
    }
}

fn checked(reply: Reply) -> Result<Reply, Fault> {
    if let Reply::Route(directions) = &reply
        && let Some(flaw) = directions.flaw()
    {
        return Err(Fault::passing(format!("the reply is malformed: {flaw}")));
    }
    Ok(reply)
}

impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Client")
            .field("service", &self.name())
            .field("options", &self.options)
            .finish()
    }
}
