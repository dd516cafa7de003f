//! What outlasts a run: each service's count of today's requests, and cached replies.

use std::path::Path;
use std::time::{Duration, SystemTime};

use parking_lot::Mutex;
use ring::digest::{SHA256, digest};

use super::cache::Cache;
use super::folder::{Folder, milliseconds};
use super::quota::Quota;
use super::service::{Reply, Request, Service};
use crate::error::Result;

/// During a run, expired replies stay on disk for at most this share of their lifetime, or a minute.
/// Getting rid of them copies all others.
const GRACE_SHARE: u32 = 8;
const SHORTEST_GRACE: Duration = Duration::from_secs(60);

pub(super) struct Ledger {
    quota: Mutex<Quota>,
    cache: Mutex<Cache>,
    /// What sets this service's keys apart.
    scope: Vec<u8>,
    /// It is last, since it holds the lock.
    folder: Folder,
}

impl Ledger {
    /// Opens the folder, and deletes the replies that have expired.
    pub fn open(folder: &Path, service: &dyn Service, now: SystemTime) -> Result<Self> {
        let folder = Folder::open(folder)?;
        let release_1 = folder.release_1_database()?;
        let quota = Quota::open(&folder, service.name(), release_1.as_ref())?;
        let cache = Cache::open(&folder, release_1.as_ref(), now)?;
        drop(release_1);
        folder.remove_release_1_database()?;
        // The identity may hold a key, so the hash must be one that cannot be undone.
        let scope = digest(&SHA256, service.identity().as_bytes()).as_ref()[..12].to_vec();
        Ok(Self { quota: quota.into(), cache: cache.into(), scope, folder })
    }

    pub fn spent(&self, now: SystemTime) -> u64 {
        self.quota.lock().spent(now)
    }

    /// Counts one request, unless the day's have reached `quota`. Returns whether it did.
    pub fn spend(&self, quota: u64, now: SystemTime) -> Result<bool> {
        self.folder.check_process()?;
        self.quota.lock().spend(&self.folder, quota, now)
    }

    fn key(&self, Request { from, heading, to }: &Request) -> Vec<u8> {
        let ends = [from.x, from.y, to.x, to.y].map(|degrees| (degrees * 1e7).round() as i32);
        let heading = heading.unwrap_or(u16::MAX).to_be_bytes();
        [&self.scope, ends.map(i32::to_be_bytes).as_flattened(), &heading].concat()
    }

    /// The reply to a request, if it has not expired and is younger than `lifetime`.
    pub fn recall(
        &self,
        request: &Request,
        lifetime: Duration,
        now: SystemTime,
    ) -> Result<Option<Reply>> {
        self.folder.check_process()?;
        let (mut cache, grace) = (self.cache.lock(), SHORTEST_GRACE.max(lifetime / GRACE_SHARE));
        if now.checked_sub(grace).is_some_and(|earlier| cache.expiry <= milliseconds(earlier)) {
            cache.purge(&self.folder, now)?;
        }
        cache.recall(&self.key(request), lifetime, now).map_err(|error| self.folder.failure(error))
    }

    pub fn keep(
        &self,
        request: &Request,
        reply: &Reply,
        lifetime: Duration,
        now: SystemTime,
    ) -> Result<()> {
        let kept = self.cache.lock().keep(&self.key(request), reply, lifetime, now);
        kept.map_err(|error| self.folder.failure(error))
    }
}

impl Drop for Ledger {
    fn drop(&mut self) {
        if self.folder.check_process().is_ok() {
            // If these fail the booked count stands, which errs on the safe side, and the next run purges.
            let _ = self.quota.get_mut().give_back(&self.folder);
            let _ = self.cache.get_mut().purge(&self.folder, SystemTime::now());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Point;
    use crate::remote::Fault;
    use crate::remote::folder::pair;

    struct Named;

    impl Service for Named {
        fn name(&self) -> &str {
            "named"
        }

        fn route(&self, _: &Request) -> Result<Reply, Fault> {
            Ok(Reply::NoRoute)
        }
    }

    fn hour(hours: u64) -> SystemTime {
        SystemTime::UNIX_EPOCH + Duration::from_secs(3600 * (2_400_000 + hours))
    }

    #[test]
    fn the_quota_starts_again_at_midnight_and_not_when_the_clock_goes_back() {
        let folder = tempfile::tempdir().unwrap();
        let ledger = Ledger::open(folder.path(), &Named, hour(0)).unwrap();
        let granted = [22, 23, 23, 24, 23, 25].map(|time| ledger.spend(2, hour(time)).unwrap());
        assert_eq!(granted, [true, true, false, true, true, false]);
        assert_eq!([47, 48].map(|time| ledger.spent(hour(time))), [2, 0]);
    }

    #[test]
    fn the_count_on_disk_is_never_below_the_requests_made() {
        let folder = tempfile::tempdir().unwrap();
        let ledger = Ledger::open(folder.path(), &Named, hour(0)).unwrap();
        for made in 1..=25 {
            assert!(ledger.spend(1000, hour(0)).unwrap());
            let count = Quota::open(&ledger.folder, "named", None).unwrap().spent(hour(0));
            assert!((made..made + 10).contains(&count));
        }
    }

    #[test]
    fn replies_expire_by_the_shorter_lifetime_and_are_then_deleted() {
        let (folder, hours) =
            (tempfile::tempdir().unwrap(), |n: u64| Duration::from_secs(3600 * n));
        let request = Request::new(Point::new(1.0, 2.0), Point::new(3.0, 4.0));
        let ledger = Ledger::open(folder.path(), &Named, hour(0)).unwrap();
        ledger.keep(&request, &Reply::NoRoute, hours(3), hour(1)).unwrap();
        let known = |(lifetime, time)| {
            ledger.recall(&request, hours(lifetime), hour(time)).unwrap().is_some()
        };
        assert_eq!([(3, 3), (2, 3), (9, 4), (3, 0)].map(known), [true, false, false, false]);
        let turned = Request { heading: Some(0), ..request };
        assert_eq!(ledger.recall(&turned, hours(3), hour(1)).unwrap(), None);
        ledger.keep(&turned, &Reply::NoStart, hours(9), hour(1)).unwrap();
        let keys = [&request, &turned].map(|request| ledger.key(request));
        drop(ledger);
        let left = |time| {
            drop(Ledger::open(folder.path(), &Named, hour(time)).unwrap());
            keys.each_ref().map(|key| is_on_disk(folder.path(), key))
        };
        assert_eq!([3, 4, 10].map(left), [[true, true], [false, true], [false, false]]);
    }

    #[test]
    fn a_long_run_deletes_expired_replies_as_it_goes() {
        let (folder, lifetime) = (tempfile::tempdir().unwrap(), Duration::from_secs(3600));
        let request = Request::new(Point::new(1.0, 2.0), Point::new(3.0, 4.0));
        let ledger = Ledger::open(folder.path(), &Named, hour(0)).unwrap();
        ledger.keep(&request, &Reply::NoRoute, lifetime, hour(0)).unwrap();
        ledger.cache.lock().purge(&ledger.folder, hour(0)).unwrap();
        assert!(is_on_disk(folder.path(), &ledger.key(&request)));
        assert_eq!(ledger.recall(&request, lifetime, hour(2)).unwrap(), None);
        assert!(!is_on_disk(folder.path(), &ledger.key(&request)));
    }

    #[test]
    fn the_counts_and_replies_of_release_1_are_taken_over() {
        let folder = tempfile::tempdir().unwrap();
        let request = Request::new(Point::new(1.0, 2.0), Point::new(3.0, 4.0));
        let key = Ledger::open(&folder.path().join("new"), &Named, hour(0)).unwrap().key(&request);
        let (old, [now, later]) =
            (folder.path().join("old"), [0, 1].map(|at| milliseconds(hour(at))));
        let database = sled::open(folder.path().join("made")).unwrap();
        let reply = [pair([now, later]), vec![1, 0, 0, 0]].concat();
        database.insert("wayfile-service-state", "").unwrap();
        database.open_tree("counts-1").unwrap().insert("named", pair([100_000, 7])).unwrap();
        database.open_tree("replies-1").unwrap().insert(key, reply).unwrap();
        database.flush().unwrap();
        std::fs::create_dir(&old).unwrap();
        for name in ["conf", "db"] {
            std::fs::copy(folder.path().join("made").join(name), old.join(name)).unwrap();
        }
        std::fs::write(old.join("wayfile-service-state"), "1\n").unwrap();
        for _ in 0..2 {
            let ledger = Ledger::open(&old, &Named, hour(0)).unwrap();
            let reply = ledger.recall(&request, Duration::MAX, hour(0)).unwrap();
            assert_eq!((ledger.spent(hour(0)), reply), (7, Some(Reply::NoRoute)));
            assert!(!old.join("db").exists());
        }
    }

    fn is_on_disk(path: &Path, bytes: &[u8]) -> bool {
        match path.read_dir() {
            Ok(entries) => entries.flatten().any(|entry| is_on_disk(&entry.path(), bytes)),
            Err(_) => memchr::memmem::find(&std::fs::read(path).unwrap(), bytes).is_some(),
        }
    }
}
