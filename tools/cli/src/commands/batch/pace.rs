//! How many rows are answered at a time. More share more work, but take memory and delay output.

use std::time::Duration;

use wayfile::{Answer, BatchOptions, Method};

/// The exact methods share nothing over more rows than this, on one thread.
const ROWS_PER_THREAD: usize = 1 << 16;
const MOST_ROWS: usize = 1 << 18;

/// With routes there are fewer, since the next rows' may be far longer than the last ones'.
const MOST_ROUTES: usize = 1 << 14;

/// What the text of a window's rows may take, for each row that it may have.
const TEXT_PER_ROW: usize = 128;

/// About the most that a window's routes take, and what each of their edges does.
const ROUTE_BYTES: usize = 32 << 20;
const BYTES_PER_EDGE: usize = 24;

/// Where every row is a search, windows grow until they take this long.
const SLOWEST: Duration = Duration::from_secs(1);

pub struct Pace {
    /// The limits for the next window.
    pub rows: usize,
    pub bytes: usize,
    most: usize,
    searches: bool,
}

impl Pace {
    pub fn new(method: Method, timed: bool, paths: bool, threads: usize) -> Self {
        let shared = method.is_shared();
        let most = if shared {
            BatchOptions::SHARED_TRIPS
        } else {
            MOST_ROWS.min(ROWS_PER_THREAD * threads)
        };
        // The shared methods' answers depend on the windows, which so may not depend on the clock.
        let searches = !shared && (timed || !matches!(method, Method::Auto | Method::Recompute));
        let rows = match (searches, paths) {
            (true, _) => 32 * threads,
            (_, true) => 1024,
            _ => most,
        };
        let bytes = most * TEXT_PER_ROW;
        Self { rows, bytes, most: if paths { MOST_ROUTES } else { most }, searches }
    }

    /// Takes note of a window's answers, and of how long they took.
    pub fn learn(&mut self, answers: &[Answer], took: Duration) {
        let edges: usize =
            answers.iter().filter_map(Answer::route).map(|route| route.edges().len()).sum();
        let fitting = (ROUTE_BYTES * answers.len()).checked_div(edges * BYTES_PER_EDGE);
        let growth = if self.searches && took > SLOWEST { 1 } else { 2 };
        self.rows = (growth * self.rows).min(fitting.unwrap_or(usize::MAX)).clamp(1, self.most);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The library and the Python package cut there too, and approximate answers depend on it.
    #[test]
    fn shared_execution_is_cut_at_the_librarys_count_whatever_the_threads_and_the_time() {
        for method in [Method::StraightLine, Method::Zigzag, Method::Region, Method::Group] {
            for threads in [1, 2, 64] {
                let mut pace = Pace::new(method, false, false, threads);
                for took in [Duration::ZERO, 100 * SLOWEST, Duration::ZERO] {
                    assert_eq!(pace.rows, BatchOptions::SHARED_TRIPS, "{method}, {threads}");
                    pace.learn(&[Answer::default()], took);
                }
            }
        }
    }
}
