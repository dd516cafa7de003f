//! Each service's count of today's requests.
//!
//! Requests are booked on disk before they are made, several at a time, and what is left over is
//! given back at the end. So a crash can waste a little of the quota, but never overdraw it.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::time::SystemTime;

use super::folder::{Folder, milliseconds, split_pair};
use crate::error::Result;
use crate::store::{NewFile, decode_record, encode_record};

const DAY_MILLISECONDS: u64 = 86_400_000;

/// The most requests that are booked by one write.
const LARGEST_BOOKING: u64 = 1024;

/// A CRC-32, and the record of [`Quota::booked`]. It is not in sled, whose flush does not outlast a power cut.
const FILE: &str = "counts";

#[derive(Clone, Copy, Default)]
struct Account {
    day: u64,
    spent: u64,
    booked: u64,
}

pub(super) struct Quota {
    /// By the name of a service: a day, and its count.
    booked: BTreeMap<String, [u64; 2]>,
    name: String,
    account: Account,
}

impl Quota {
    /// Takes over any counts of `release_1`.
    pub fn open(folder: &Folder, name: &str, release_1: Option<&sled::Db>) -> Result<Self> {
        let booked = match (std::fs::read(folder.path.join(FILE)), release_1) {
            (Ok(bytes), _) => {
                let (sum, record) = bytes.split_first_chunk().ok_or_else(|| folder.damage())?;
                let is_intact = crc32fast::hash(record).to_le_bytes() == *sum;
                decode_record(record).ok().filter(|_| is_intact).ok_or_else(|| folder.damage())?
            }
            (Err(error), _) if error.kind() != io::ErrorKind::NotFound => {
                return Err(folder.failure(error));
            }
            (_, Some(database)) => counts_of(database).ok_or_else(|| folder.damage())?,
            (_, None) if folder.has_had_counts() => return Err(folder.damage()),
            (_, None) => BTreeMap::new(),
        };
        let [day, spent] = booked.get(name).copied().unwrap_or_default();
        let mut quota =
            Self { booked, name: name.to_owned(), account: Account { day, spent, booked: spent } };
        if !folder.path.join(FILE).exists() {
            quota.book(folder, day, spent)?;
            folder.note_counts()?;
        }
        Ok(quota)
    }

    /// The account as it stands at a time. A clock that is set back starts no new day.
    fn current(&self, now: SystemTime) -> Account {
        let day = milliseconds(now) / DAY_MILLISECONDS;
        if day > self.account.day { Account { day, ..Account::default() } } else { self.account }
    }

    pub fn spent(&self, now: SystemTime) -> u64 {
        self.current(now).spent
    }

    /// Counts one request, unless the day's have reached `quota`. Returns whether it did.
    pub fn spend(&mut self, folder: &Folder, quota: u64, now: SystemTime) -> Result<bool> {
        let mut account = self.current(now);
        if account.spent >= quota {
            return Ok(false);
        }
        if account.spent == account.booked {
            account.booked += ((quota - account.spent) / 100).clamp(1, LARGEST_BOOKING);
            self.book(folder, account.day, account.booked)?;
        }
        self.account = Account { spent: account.spent + 1, ..account };
        Ok(true)
    }

    pub fn give_back(&mut self, folder: &Folder) -> Result<()> {
        let Account { day, spent, booked } = self.account;
        self.account.booked = spent;
        if spent < booked { self.book(folder, day, spent) } else { Ok(()) }
    }

    /// Returns once the count is durable.
    fn book(&mut self, folder: &Folder, day: u64, count: u64) -> Result<()> {
        self.booked.insert(self.name.clone(), [day, count]);
        let record = encode_record(&self.booked)?;
        let written = NewFile::replacing(&folder.path.join(FILE)).and_then(|new| {
            new.file()
                .write_all(&[&crc32fast::hash(&record).to_le_bytes()[..], &record].concat())?;
            new.replace()
        });
        written.map_err(|error| folder.failure(error))
    }
}

fn counts_of(release_1: &sled::Db) -> Option<BTreeMap<String, [u64; 2]>> {
    let count = |entry: sled::Result<(sled::IVec, sled::IVec)>| {
        let (name, value) = entry.ok()?;
        Some((String::from_utf8(name.to_vec()).ok()?, split_pair(&value)?.0))
    };
    release_1.open_tree("counts-1").ok()?.iter().map(count).collect()
}
