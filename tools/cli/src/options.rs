//! Options that several subcommands share.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Args, ValueEnum};
use wayfile::import::RowTimes;
use wayfile::{Database, IoMode, Method, OpenOptions, Query, QueryOptions, Time, When};

use crate::constraints::{Constraining, Read};
use crate::failure::Failure;
use crate::tables::Reading;
use crate::writing::tell_warnings;

pub use wayfile::parse_size;

/// The heading, in every command's help, of the options for memory, disk and threads.
pub const RESOURCES: &str = "Resources";

/// Seconds, or a number with `s`, `m` or `h`.
pub fn parse_duration(text: &str) -> Result<Duration, &'static str> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let seconds = match unit {
        "" | "s" => 1.0,
        "m" | "min" => 60.0,
        "h" => 3600.0,
        _ => f64::NAN,
    };
    let number = number.trim().parse::<f64>().ok();
    number
        .and_then(|number| Duration::try_from_secs_f64(number * seconds).ok())
        .ok_or("write a duration like 30s, 5m or 1h")
}

pub fn parse_positive_duration(text: &str) -> Result<Duration, &'static str> {
    Some(parse_duration(text)?).filter(|time| !time.is_zero()).ok_or("write a duration above 0")
}

pub fn parse_distance(text: &str) -> Result<f64, &'static str> {
    text.parse().map_err(|_| "write a number of metres or planar units, without the unit")
}

/// The value of `-o`. Whoever gives `-` expects no file of that name.
pub fn output_path() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| match path.as_os_str() == "-" {
        true => Err("name a file; where -o can be left out, that means standard output"),
        false => Ok(path),
    })
}

#[derive(Clone, Copy, ValueEnum)]
enum Io {
    /// Positional reads through the system's cache
    Read,
    /// A memory map, for files that fit in RAM
    Mmap,
    /// Reads that bypass the system's cache
    Direct,
}

/// A database, and how to read it.
#[derive(Args)]
pub struct Open {
    /// The database file
    #[arg(value_name = "DB")]
    pub database: PathBuf,
    /// The buffer pool's budget, such as 256KiB or 2GB
    #[arg(long, value_name = "SIZE", default_value = "64MiB", value_parser = parse_size)]
    #[arg(help_heading = RESOURCES)]
    pool: u64,
    /// How pages are read
    #[arg(long, value_enum, value_name = "MODE", default_value = "read", help_heading = RESOURCES)]
    io: Io,
}

impl Open {
    pub fn open(&self) -> Result<Database, Failure> {
        self.open_within(u64::MAX)
    }

    /// Opens it with a pool of at most so many bytes.
    pub fn open_within(&self, most: u64) -> Result<Database, Failure> {
        let mode = match self.io {
            Io::Read => IoMode::Read,
            Io::Mmap => {
                crate::system::explain_bus_errors();
                IoMode::Mmap
            }
            Io::Direct => IoMode::Direct,
        };
        let database =
            OpenOptions::new().pool(self.pool.min(most)).io(mode).open(&self.database)?;
        tell_warnings(&self.database, &database.warnings());
        Ok(database)
    }
}

/// How many threads work.
#[derive(Args)]
pub struct Threads {
    /// How many threads to use [default: one per core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    #[arg(help_heading = RESOURCES)]
    threads: Option<u16>,
}

impl Threads {
    pub fn given(&self) -> Option<usize> {
        self.threads.map(usize::from)
    }

    /// Runs a command so that all its work, private matrices included, keeps to these threads.
    pub fn run<T>(&self, command: impl FnOnce() -> T) -> T {
        wayfile::parallel::with_threads(self.given().unwrap_or(0), command)
    }
}

/// The options of every query.
#[derive(Args)]
#[command(next_help_heading = "Query options")]
pub struct Asking {
    /// The metric to minimise; OpenStreetMap gives time (seconds) and distance (metres)
    /// [default: the first one built]
    #[arg(long, value_name = "NAME")]
    pub metric: Option<String>,
    /// How to answer; auto is the fastest exact way
    ///
    /// Routes: dijkstra, astar, recompute, diskcp, diskcp-bsdm, diskcp-xhop.
    ///
    /// Routes through traffic: dijkstra, astar, u-tdfp, b-tdfp.
    ///
    /// Nearest places: expansion, cells, time-expanded, astar, recompute.
    ///
    /// Batches: those for routes, and straight-line, one-to-many, global-cache, zigzag,
    /// search-space, region, group.
    #[arg(long, value_name = "NAME", default_value = "auto")]
    pub method: Method,
    /// Leave at this time, through traffic and on the roads that are open then: 08:30, 08:30:15, "Mon 08:30", or a date and time
    #[arg(long, value_name = "TIME")]
    depart: Option<Time>,
    /// Arrive by this time, leaving as late as can be
    #[arg(long, value_name = "TIME", conflicts_with = "depart")]
    arrive: Option<Time>,
    /// The most memory that a search's own state may take [default: 1GiB]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    search_memory: Option<u64>,
    /// The furthest that a coordinate may lie from a road, in metres or planar units
    /// [default: 10 km for most networks]
    #[arg(long, value_name = "DISTANCE", allow_negative_numbers = true, value_parser = parse_distance)]
    snap_distance: Option<f64>,
    /// End standard error with a JSON object of timings and counters
    #[arg(long)]
    pub stats: bool,
    #[command(flatten)]
    constraining: Constraining,
    #[command(flatten)]
    pub reading: Reading,
}

impl Asking {
    /// The clock that --depart or --arrive sets.
    pub fn when(&self) -> Option<When> {
        self.depart.map(When::Depart).or(self.arrive.map(When::Arrive))
    }

    /// Fails if a query can use none of the times in a table's rows.
    pub fn check_times(query: &Query, table: &Path) -> Result<(), Failure> {
        query.clone().set_when(Some(When::Depart(Time::of_week(0)))).map_err(|error| {
            let table = table.display();
            Failure::Usage(format!("{table} has times, but {error}; or give --ignore-times"))
        })
    }

    /// Which columns give a table's rows their times, for the `query` that these options made.
    pub fn row_times(query: &Query, are_ignored: bool) -> RowTimes {
        if are_ignored { RowTimes::Ignored } else { RowTimes::for_query(query) }
    }

    /// The files that the constraints name.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.constraining.files()
    }

    /// A query object with these options, for a command that reads no table but the what-ifs.
    pub fn query(&self, database: &Database) -> Result<Query, Failure> {
        let budget = self.limits().what_if_budget();
        self.prepare(
            database,
            self.constraining.read_beside_places(database, &self.reading, budget)?,
        )
    }

    /// The query for a command with a table of its own: --columns means that, not the what-ifs.
    pub fn query_for_table(&self, database: &Database) -> Result<Query, Failure> {
        let (tables, budget) = (self.reading.text_options(), self.limits().what_if_budget());
        self.prepare(database, self.constraining.read(database, &tables, None, budget)?)
    }

    fn limits(&self) -> QueryOptions {
        self.search_memory.into_iter().fold(QueryOptions::new(), QueryOptions::search_memory)
    }

    fn prepare(&self, database: &Database, read: Read) -> Result<Query, Failure> {
        let Read { constraints, lines } = read;
        let mut options = self.limits().method(self.method).constraints(constraints);
        if let Some(name) = &self.metric {
            options = options.metric(name);
        }
        if let Some(distance) = self.snap_distance {
            options = options.snap_distance(distance);
        }
        let query =
            database.query_with(&self.when().into_iter().fold(options, QueryOptions::when))?;
        self.constraining.tell_unmarked(database);
        self.constraining.tell_unmatched(&query, &lines);
        Ok(query)
    }
}
