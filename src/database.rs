//! An open database.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::contents::Contents;
use crate::draw::{self, DrawReport, Picture};
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::inspect::{self, Info, Node};
use crate::places::{PlaceSet, StoredPlace};
use crate::query::{Query, QueryOptions};
use crate::scratch::Resources;
use crate::store::{self, IoMode, IoStats, PageRun, Reader, SMALLEST_POOL, Store};

/// How a database is opened.
///
/// ```
/// use wayfile::{IoMode, OpenOptions};
/// # let (database, path) = wayfile::sample::temporary_village()?;
/// let database = OpenOptions::new().pool(2 << 20).io(IoMode::Mmap).open(&path)?;
/// # Ok::<(), wayfile::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct OpenOptions {
    pool: u64,
    io: IoMode,
}

impl Default for OpenOptions {
    fn default() -> Self {
        Self { pool: 64 << 20, io: IoMode::default() }
    }
}

impl OpenOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The buffer pool's budget in bytes: at least 256 KiB, and 64 MiB by default. Memory is taken
    /// only as pages are read.
    pub fn pool(mut self, bytes: u64) -> Self {
        self.pool = bytes;
        self
    }

    /// How pages are read.
    pub fn io(mut self, mode: IoMode) -> Self {
        self.io = mode;
        self
    }

    /// Opens the newest commit of a file. That reads three pages, whatever its size.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Database> {
        if self.pool < SMALLEST_POOL {
            return Err(Error::input(format!(
                "a pool of {} bytes is too small; give at least 256KiB",
                self.pool
            )));
        }
        let path = path.as_ref();
        let contents =
            Store::open(path, self.io, self.pool).and_then(|store| Contents::open(store.newest()?));
        // The process may change its folder before it asks for the latest commit.
        let location = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        let contents = Arc::new(contents.map_err(|error| error.in_file(path))?);
        Ok(Database { contents, origin: Arc::new((location, self.clone())) })
    }
}

/// One commit of a database file, with its buffer pool.
///
/// Clones are cheap and share the pool. Share one among threads, and give each its own [`Query`].
///
/// ```
/// # let (database, path) = wayfile::sample::temporary_village()?;
/// let database = wayfile::Database::open(&path)?;
/// let mut query = database.query();
/// let cost = std::thread::spawn(move || query.cost("mill", "station")).join().unwrap()?;
/// assert_eq!(cost, Some(110.into()));
/// # Ok::<(), wayfile::Error>(())
/// ```
#[derive(Clone)]
pub struct Database {
    contents: Arc<Contents>,
    origin: Arc<(PathBuf, OpenOptions)>,
}

impl Database {
    /// Opens a file with the default [`OpenOptions`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        OpenOptions::new().open(path)
    }

    /// The newest commit of the same file. This handle and its queries keep theirs.
    ///
    /// The two share the pool, so unchanged pages stay warm, unless the file has been compacted or
    /// rebuilt. Drop old handles and queries: their pages are not reused while they live.
    pub fn latest(&self) -> Result<Self> {
        let (store, (location, options)) = (&self.contents.snapshot.store, &*self.origin);
        if store.is_replaced(location) {
            return options.open(location);
        }
        let contents = store
            .newest()
            .and_then(Contents::open)
            .map_err(|error| self.contents.with_path(error))?;
        Ok(Self { contents: Arc::new(contents), origin: self.origin.clone() })
    }

    /// A query object for the first metric and the fastest exact method.
    pub fn query(&self) -> Query {
        Query::with_defaults(&self.contents)
    }

    /// A query object with other options. Fails if the database cannot honour one.
    pub fn query_with(&self, options: &QueryOptions) -> Result<Query> {
        Query::new(&self.contents, options).map_err(|error| self.contents.with_path(error))
    }

    /// Counts and sizes. This reads nothing.
    ///
    /// ```
    /// # let (database, path) = wayfile::sample::temporary_village()?;
    /// let info = database.info();
    /// assert_eq!((info.edges, &*info.metrics[0].name, info.place_sets[0].places), (4, "time", 2));
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn info(&self) -> Info {
        Info::new(&self.contents)
    }

    /// What the user should be told about the file's state, a sentence each.
    pub fn warnings(&self) -> Vec<String> {
        self.contents.warnings()
    }

    /// Everything read since the file was opened, by all queries that have finished.
    ///
    /// ```
    /// # let (database, path) = wayfile::sample::temporary_village()?;
    /// database.query().cost("mill", "farm")?;
    /// for (section, counts) in database.io().sections() {
    ///     println!("{section}: {} pages read, {} hits", counts.pages_read, counts.hits());
    /// }
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn io(&self) -> IoStats {
        self.contents.snapshot.store.io_stats()
    }

    /// Every node once, those that lie close together in a row. It reads the roads in one pass.
    pub fn nodes(&self) -> impl Iterator<Item = Result<Node>> + use<> {
        self.leaf_by_leaf(inspect::nodes_of)
    }

    /// Every place of a set, those that lie close together in a row.
    ///
    /// ```
    /// # let (database, path) = wayfile::sample::temporary_village()?;
    /// for place in database.places("wells")? {
    ///     let place = place?;
    ///     println!("{} lies at {}", place.name, place.at);
    /// }
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn places(&self, set: &str) -> Result<impl Iterator<Item = Result<StoredPlace>> + use<>> {
        let set = PlaceSet::open(&self.contents.snapshot, set)
            .map_err(|error| self.contents.with_path(error))?;
        Ok(self.leaf_by_leaf(move |reader, graph, leaf| {
            let entries = set.places_in(reader, leaf)?;
            entries.iter().map(|entry| set.describe(reader, graph, entry.at)).collect()
        }))
    }

    /// What `read` finds in each leaf. It ends after an error.
    fn leaf_by_leaf<T, F>(&self, read: F) -> impl Iterator<Item = Result<T>> + use<T, F>
    where
        F: Fn(&mut Reader, &Graph, u32) -> Result<Vec<T>>,
    {
        let contents = self.contents.clone();
        let mut reader = Reader::for_scan(&contents.snapshot);
        let leaves = (0..contents.graph.record.leaves).scan(false, move |failed, leaf| {
            if *failed {
                return None;
            }
            reader.begin_query();
            let found = read(&mut reader, &contents.graph, leaf);
            reader.end_query();
            *failed = found.is_err();
            Some(match found {
                Ok(items) => items.into_iter().map(Ok).collect(),
                Err(error) => vec![Err(contents.with_path(error))],
            })
        });
        leaves.flatten()
    }

    /// What every page of the file is for, in order.
    pub fn pages(&self) -> Result<Vec<PageRun>> {
        let mut problems = Vec::new();
        let runs = store::page_runs(&self.contents.snapshot, &mut problems);
        problems.into_iter().next().map_or(Ok(runs), |error| Err(self.contents.with_path(error)))
    }

    /// Writes a map of the network as SVG, in one pass over its roads. It needs coordinates.
    ///
    /// Memory and output grow with the picture's pixels, and not with the network. A failure of
    /// `output` is an [`ErrorKind::Input`](crate::ErrorKind).
    ///
    /// ```
    /// # let (database, path) = wayfile::sample::temporary_village()?;
    /// let trace = database.query().trace(&["mill".into(), "station".into()])?;
    /// let mut svg = Vec::new();
    /// database.draw(&wayfile::Picture::new().trace(trace), &mut svg)?;
    /// assert!(String::from_utf8_lossy(&svg).contains("<svg"));
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn draw(&self, picture: &Picture, mut output: impl std::io::Write) -> Result<DrawReport> {
        draw::draw(&self.contents, picture, &mut output)
            .map_err(|error| self.contents.with_path(error))
    }

    /// Computes all tables of the first metric, as a commit would, and writes none. For benchmarks.
    #[doc(hidden)]
    pub fn recompute_and_discard(&self) -> Result<()> {
        let sink = &mut |_, _, bytes: &[u8]| {
            std::hint::black_box(bytes);
            Ok(())
        };
        crate::tree::recompute(&self.contents.snapshot, self.contents.tables(0), 1 << 30, sink)
            .map(drop)
    }

    /// Reads the whole file and returns what is wrong with it: one error for each damaged page, or
    /// else the first fault in the structure. Every matrix is recomputed and compared.
    ///
    /// ```
    /// # let (database, path) = wayfile::sample::temporary_village()?;
    /// assert!(database.check()?.is_empty());
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn check(&self) -> Result<Vec<Error>> {
        self.check_in(Resources::budget(None)?)
    }

    /// [`check`](Self::check) with a memory budget in bytes, beside the pool. The default is that of a
    /// build. It fails with [`ErrorKind::Limit`](crate::ErrorKind) if a matrix does not fit.
    pub fn check_within(&self, memory: u64) -> Result<Vec<Error>> {
        self.check_in(Resources::budget(Some(memory))?)
    }

    fn check_in(&self, budget: usize) -> Result<Vec<Error>> {
        let problems = inspect::check(&self.contents, budget)
            .map_err(|error| self.contents.with_path(error))?;
        Ok(problems.into_iter().map(|error| self.contents.with_path(error)).collect())
    }
}

impl fmt::Debug for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let snapshot = &self.contents.snapshot;
        f.debug_struct("Database")
            .field("path", &snapshot.store.path)
            .field("commit", &snapshot.generation())
            .finish()
    }
}
