//! What outlasts a run, in sled: each service's count of today's requests, and cached replies.

use std::fmt;
use std::fs::DirBuilder;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use parking_lot::Mutex;
use ring::digest::{SHA256, digest};
use serde::{Deserialize, Serialize};

use super::directions::Directions;
use super::service::{Reply, Request, Service};
use crate::error::{Error, ErrorKind, Result};
use crate::graph::Point;
use crate::store::{decode_record, encode_record};

const DAY_MILLISECONDS: u64 = 86_400_000;

/// The most requests that are booked by one write.
const LARGEST_BOOKING: u64 = 1024;

/// Made before sled's own files, so that a folder of other things is never written to.
const MARK: &str = "wayfile-service-state";

/// Requests are booked on disk before they are made, several at a time, and what is left over is
/// given back at the end. So a crash can waste a little of the quota, but never overdraw it.
#[derive(Clone, Copy, Default)]
struct Account {
    day: u64,
    spent: u64,
    booked: u64,
}

#[derive(Serialize, Deserialize)]
enum CachedReply {
    Route(f64, Vec<[f64; 2]>, Vec<f64>),
    NoRoute,
    NoStart,
}

pub(super) struct Ledger {
    folder: PathBuf,
    /// A service's name, to a day and its count.
    counts: sled::Tree,
    /// A scope and a request, to the times of storing and of expiry, and a [`CachedReply`].
    replies: sled::Tree,
    name: String,
    scope: Vec<u8>,
    account: Mutex<Account>,
    /// Holds the folder's lock.
    database: sled::Db,
}

fn milliseconds(time: SystemTime) -> u64 {
    time.duration_since(UNIX_EPOCH).map_or(0, |since| since.as_millis() as u64)
}

fn pair(numbers: [u64; 2]) -> Vec<u8> {
    numbers.map(u64::to_le_bytes).concat()
}

fn split_pair(bytes: &[u8]) -> Option<([u64; 2], &[u8])> {
    let (first, rest) = bytes.split_first_chunk()?;
    let (second, rest) = rest.split_first_chunk()?;
    Some(([*first, *second].map(u64::from_le_bytes), rest))
}

fn failure(folder: &Path, cause: impl fmt::Display) -> Error {
    let message = format!("cannot use the service's state: {cause}");
    Error::new(ErrorKind::Service, message).in_file(folder)
}

fn open_database(folder: &Path) -> Result<sled::Db> {
    let blame = |error| failure(folder, error);
    // Cached replies tell where people were.
    DirBuilder::new().recursive(true).mode(0o700).create(folder).map_err(blame)?;
    if !folder.join(MARK).exists() {
        if folder.read_dir().map_err(blame)?.next().is_some() {
            return Err(failure(folder, "the folder holds other files; name a new or empty one"));
        }
        std::fs::write(folder.join(MARK), "").map_err(blame)?;
    }
    // Sled's threads hold the lock for a moment after the last client has gone.
    for _ in 0..50 {
        match sled::Config::new().path(folder).cache_capacity(8 << 20).open() {
            Ok(database) => return check_whole(folder, &database).map(|()| database),
            Err(sled::Error::Io(error)) if error.to_string().contains("acquire lock") => {
                std::thread::sleep(Duration::from_millis(20));
            }
            Err(error) => {
                return Err(failure(
                    folder,
                    format!("{error}; to start afresh, delete the folder"),
                ));
            }
        }
    }
    Err(failure(folder, "another run is using the folder; wait for it to end"))
}

/// Sled takes a log that it cannot read for an empty one, which would grant the quota anew. So
/// the mark is filled in once the log holds a copy of it, and the copy must then stay.
fn check_whole(folder: &Path, database: &sled::Db) -> Result<()> {
    let (mark, blame) = (folder.join(MARK), |error: std::io::Error| failure(folder, error));
    if database.contains_key(MARK).map_err(|error| blame(error.into()))? {
        return Ok(());
    }
    if mark.metadata().map_err(blame)?.len() > 0 {
        return Err(failure(folder, "it is damaged; to start afresh, delete the folder"));
    }
    let stored = database.insert(MARK, "").and_then(|_| database.flush());
    stored.map_err(Into::into).and_then(|_| std::fs::write(mark, "1\n")).map_err(blame)
}

impl Ledger {
    /// Opens the folder, and deletes the replies that have expired.
    pub fn open(folder: &Path, service: &dyn Service, now: SystemTime) -> Result<Self> {
        let database = open_database(folder)?;
        let blame = |error| failure(folder, error);
        let counts = database.open_tree("counts-1").map_err(blame)?;
        let replies = database.open_tree("replies-1").map_err(blame)?;
        for entry in &replies {
            let (key, value) = entry.map_err(blame)?;
            if split_pair(&value).is_none_or(|([_, expiry], _)| expiry <= milliseconds(now)) {
                replies.remove(key).map_err(blame)?;
            }
        }
        let account = match counts.get(service.name()).map_err(blame)? {
            Some(value) => split_pair(&value)
                .map(|([day, spent], _)| Account { day, spent, booked: spent })
                .ok_or_else(|| failure(folder, "a count is damaged; delete the folder"))?,
            None => Account::default(),
        };
        Ok(Self {
            folder: folder.to_owned(),
            counts,
            replies,
            name: service.name().to_owned(),
            // The identity may hold a key, so the hash must be one that cannot be undone.
            scope: digest(&SHA256, service.identity().as_bytes()).as_ref()[..12].to_vec(),
            account: Mutex::new(account),
            database,
        })
    }

    /// The account as it stands at a time. A clock that is set back starts no new day.
    fn current(account: Account, now: SystemTime) -> Account {
        let day = milliseconds(now) / DAY_MILLISECONDS;
        if day > account.day { Account { day, ..Account::default() } } else { account }
    }

    pub fn spent(&self, now: SystemTime) -> u64 {
        Self::current(*self.account.lock(), now).spent
    }

    /// Counts one request, unless the day's have reached `quota`. Returns whether it did.
    pub fn spend(&self, quota: u64, now: SystemTime) -> Result<bool> {
        let mut stored = self.account.lock();
        let mut account = Self::current(*stored, now);
        if account.spent >= quota {
            return Ok(false);
        }
        if account.spent == account.booked {
            account.booked += ((quota - account.spent) / 100).clamp(1, LARGEST_BOOKING);
            self.write(account.day, account.booked)?;
        }
        *stored = Account { spent: account.spent + 1, ..account };
        Ok(true)
    }

    fn write(&self, day: u64, count: u64) -> Result<()> {
        let written = self.counts.insert(&self.name, pair([day, count]));
        written.and_then(|_| self.database.flush()).map(drop).map_err(|error| self.blame(error))
    }

    fn blame(&self, error: sled::Error) -> Error {
        failure(&self.folder, error)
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
        let value = self.replies.get(self.key(request)).map_err(|error| self.blame(error))?;
        let Some(([stored, expiry], kept)) = value.as_deref().and_then(split_pair) else {
            return Ok(None);
        };
        let now = milliseconds(now);
        if !(stored..expiry).contains(&now) || Duration::from_millis(now - stored) >= lifetime {
            return Ok(None);
        }
        Ok(match decode_record(kept) {
            Ok(CachedReply::Route(seconds, points, segment_seconds)) => {
                let points = points.into_iter().map(|[x, y]| Point::new(x, y)).collect();
                let directions = Directions { seconds, points, segment_seconds };
                directions.flaw().is_none().then_some(Reply::Route(directions))
            }
            Ok(CachedReply::NoRoute) => Some(Reply::NoRoute),
            Ok(CachedReply::NoStart) => Some(Reply::NoStart),
            Err(_) => None,
        })
    }

    pub fn keep(
        &self,
        request: &Request,
        reply: &Reply,
        lifetime: Duration,
        now: SystemTime,
    ) -> Result<()> {
        let kept = match reply {
            Reply::Route(Directions { seconds, points, segment_seconds }) => {
                let points = points.iter().map(|point| [point.x, point.y]).collect();
                CachedReply::Route(*seconds, points, segment_seconds.clone())
            }
            Reply::NoRoute => CachedReply::NoRoute,
            Reply::NoStart => CachedReply::NoStart,
        };
        let expiry = now.checked_add(lifetime).map_or(u64::MAX, milliseconds);
        // A route too long for a record is not kept.
        let Ok(record) = encode_record(&kept) else { return Ok(()) };
        let value = [pair([milliseconds(now), expiry]), record].concat();
        self.replies.insert(self.key(request), value).map(drop).map_err(|error| self.blame(error))
    }
}

impl Drop for Ledger {
    fn drop(&mut self) {
        let Account { day, spent, .. } = *self.account.lock();
        // If this fails the booked count stands, which errs on the safe side.
        let _ = self.write(day, spent);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::remote::Fault;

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
        UNIX_EPOCH + Duration::from_secs(3600 * (480_000 + hours))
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
            let ([_, count], _) =
                split_pair(&ledger.counts.get("named").unwrap().unwrap()).unwrap();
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
        drop(ledger);
        let left = |time| Ledger::open(folder.path(), &Named, hour(time)).unwrap().replies.len();
        assert_eq!([3, 4].map(left), [1, 0]);
    }
}
