//! Replies that outlast a run, in sled.
//!
//! Sled only appends, so what it is told to remove stays in its log. Expired replies are got rid of
//! by copying the others to a new database, and deleting the old one.

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

use super::directions::Directions;
use super::folder::{Folder, milliseconds, pair, split_pair};
use super::service::Reply;
use crate::error::Result;
use crate::graph::Point;
use crate::store::{decode_record, encode_record};

/// Each database is a folder with this name and a number.
const PREFIX: &str = "replies-";

#[derive(Serialize, Deserialize)]
enum CachedReply {
    Route(f64, Vec<[f64; 2]>, Vec<f64>),
    NoRoute,
    NoStart,
}

pub(super) struct Cache {
    /// From a key to the times of storing and of expiry, and a [`CachedReply`].
    replies: sled::Db,
    number: u64,
    /// When the first of them expires.
    pub expiry: u64,
}

fn path_of(folder: &Folder, number: u64) -> PathBuf {
    folder.path.join(format!("{PREFIX}{number}"))
}

fn open_database(path: &Path) -> sled::Result<sled::Db> {
    let open = || sled::Config::new().path(path).cache_capacity(8 << 20).open();
    // Sled's threads hold its lock for a moment after the last client has gone.
    for _ in 0..50 {
        match open() {
            Err(sled::Error::Io(error)) if error.to_string().contains("acquire lock") => {
                std::thread::sleep(Duration::from_millis(20));
            }
            opened => return opened,
        }
    }
    open()
}

fn expiry_of(value: &[u8]) -> u64 {
    split_pair(value).map_or(0, |([_, expiry], _)| expiry)
}

impl Cache {
    /// Takes over any replies of `release_1`. A database that cannot be read is thrown away.
    pub fn open(folder: &Folder, release_1: Option<&sled::Db>, now: SystemTime) -> Result<Self> {
        let names = folder.path.read_dir().map_err(|error| folder.failure(error))?.flatten();
        let number = |entry: std::fs::DirEntry| {
            entry.file_name().to_str()?.strip_prefix(PREFIX)?.parse().ok()
        };
        let mut numbers: Vec<u64> = names.filter_map(number).collect();
        numbers.sort_unstable();
        // Any later one is a copy that was cut short.
        let first = numbers.first().and_then(|&number| Self::existing(folder, number));
        let mut cache = first.map_or_else(
            || Self::empty(folder, numbers.last().map_or(0, |last| last.wrapping_add(1))),
            Ok,
        )?;
        for number in numbers.into_iter().filter(|&number| number != cache.number) {
            std::fs::remove_dir_all(path_of(folder, number))
                .map_err(|error| folder.failure(error))?;
        }
        if let Some(database) = release_1 {
            let copied = database.open_tree("replies-1").and_then(|old| cache.copy_from(&old, now));
            copied.map_err(|error| folder.failure(error))?;
        }
        cache.purge(folder, now).map(|()| cache)
    }

    fn existing(folder: &Folder, number: u64) -> Option<Self> {
        let replies = open_database(&path_of(folder, number)).ok()?;
        let sooner =
            |least: u64, value: sled::Result<sled::IVec>| Some(least.min(expiry_of(&value.ok()?)));
        let expiry = replies.iter().values().try_fold(u64::MAX, sooner)?;
        // What sled could not recover may still be in its log.
        Some(Self { expiry: if replies.is_empty() { 0 } else { expiry }, replies, number })
    }

    fn empty(folder: &Folder, number: u64) -> Result<Self> {
        let replies =
            open_database(&path_of(folder, number)).map_err(|error| folder.failure(error))?;
        Ok(Self { replies, number, expiry: u64::MAX })
    }

    fn copy_from(&mut self, old: &sled::Tree, now: SystemTime) -> sled::Result<()> {
        for entry in old {
            let (key, value) = entry?;
            if expiry_of(&value) > milliseconds(now) {
                self.expiry = self.expiry.min(expiry_of(&value));
                self.replies.insert(key, value)?;
            }
        }
        self.replies.flush().map(drop)
    }

    /// Takes the replies that have expired off the disk.
    pub fn purge(&mut self, folder: &Folder, now: SystemTime) -> Result<()> {
        if self.expiry > milliseconds(now) {
            return self.replies.flush().map(drop).map_err(|error| folder.failure(error));
        }
        let mut next = Self::empty(folder, self.number.wrapping_add(1))?;
        next.copy_from(&self.replies, now).map_err(|error| folder.failure(error))?;
        let old = path_of(folder, std::mem::replace(self, next).number);
        std::fs::remove_dir_all(old).map_err(|error| folder.failure(error))
    }

    /// The reply under a key, if it has not expired and is younger than `lifetime`.
    pub fn recall(
        &self,
        key: &[u8],
        lifetime: Duration,
        now: SystemTime,
    ) -> sled::Result<Option<Reply>> {
        let value = self.replies.get(key)?;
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
        &mut self,
        key: &[u8],
        reply: &Reply,
        lifetime: Duration,
        now: SystemTime,
    ) -> sled::Result<()> {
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
        self.expiry = self.expiry.min(expiry);
        // The reply that it replaces stays in the log, and no later run would know when that expires.
        if self.replies.insert(key, [pair([milliseconds(now), expiry]), record].concat())?.is_some()
        {
            self.expiry = self.expiry.min(milliseconds(now));
        }
        Ok(())
    }
}
