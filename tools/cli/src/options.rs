//! Options that several subcommands share.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use wayfile::import::TableOptions;
use wayfile::{Database, IoMode, Method, OpenOptions, Query, QueryOptions, Time, When};

use crate::constraints::{Constraining, Read};
use crate::failure::Failure;
use crate::writing::tell_warnings;

pub use wayfile::parse_size;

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
    /// The buffer pool's budget
    #[arg(long, value_name = "SIZE", default_value = "64MiB", value_parser = parse_size)]
    pool: u64,
    /// How pages are read
    #[arg(long, value_enum, default_value = "read")]
    io: Io,
}

impl Open {
    pub fn open(&self) -> Result<Database, Failure> {
        let mode = match self.io {
            Io::Read => IoMode::Read,
            Io::Mmap => IoMode::Mmap,
            Io::Direct => IoMode::Direct,
        };
        let database = OpenOptions::new().pool(self.pool).io(mode).open(&self.database)?;
        tell_warnings(&self.database, &database.warnings());
        Ok(database)
    }
}

/// How many threads answer.
#[derive(Args)]
pub struct Threads {
    /// How many threads to use [default: one per core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Threads {
    /// Sizes the process's pool, in which private matrices are computed too. Returns its size.
    pub fn start(&self) -> Result<usize, Failure> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.map_or(0, usize::from));
        pool.build_global()
            .map_err(|error| Failure::Usage(format!("cannot start the threads: {error}")))?;
        Ok(rayon::current_num_threads())
    }
}

/// The options of every query.
#[derive(Args)]
#[command(next_help_heading = "Query options")]
pub struct Asking {
    /// The metric to minimise [default: the first one built]
    #[arg(long, value_name = "NAME")]
    pub metric: Option<String>,
    /// How to answer: auto (the fastest exact way), dijkstra, astar, recompute, diskcp, diskcp-bsdm
    /// or diskcp-xhop; through traffic auto, dijkstra, astar, u-tdfp or b-tdfp; for batch also
    /// straight-line, one-to-many, global-cache, zigzag,
    /// search-space, region or group
    #[arg(long, value_name = "NAME", default_value = "auto")]
    pub method: Method,
    /// Leave at this time, through traffic: 08:30, 08:30:15, "Mon 08:30", or a date and time
    #[arg(long, value_name = "TIME")]
    depart: Option<Time>,
    /// Arrive by this time, leaving as late as can be
    #[arg(long, value_name = "TIME", conflicts_with = "depart")]
    arrive: Option<Time>,
    /// The most memory that a search's own state may take [default: 1GiB]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    search_memory: Option<u64>,
    /// The furthest that a coordinate may lie from a road, in metres or planar units
    #[arg(long, value_name = "DISTANCE")]
    snap_distance: Option<f64>,
    /// End standard error with a JSON object of timings and counters
    #[arg(long)]
    pub stats: bool,
    #[command(flatten)]
    constraining: Constraining,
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

    /// A query object with these options. Clone it for each further thread.
    pub fn query(&self, database: &Database) -> Result<Query, Failure> {
        let Read { constraints, lines } = self.constraining.read(&TableOptions::new())?;
        let mut options = QueryOptions::new().method(self.method).constraints(constraints);
        if let Some(name) = &self.metric {
            options = options.metric(name);
        }
        if let Some(bytes) = self.search_memory {
            options = options.search_memory(bytes);
        }
        if let Some(distance) = self.snap_distance {
            options = options.snap_distance(distance);
        }
        let query =
            database.query_with(&self.when().into_iter().fold(options, QueryOptions::when))?;
        self.constraining.tell_unmatched(&query, &lines);
        Ok(query)
    }
}
