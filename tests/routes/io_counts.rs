//! Every read is counted, by query and by section, and a scan leaves the pool to the others.

use fastrand::Rng;
use wayfile::{
    Action, BuildOptions, Change, IoCounts, IoMode, IoStats, Method, OpenOptions, QueryOptions,
    Writer,
};

use crate::support::Built;
use crate::support::model::Model;

const SIDE: usize = 120;
const LAST: u64 = (SIDE * SIDE - 1) as u64;

fn grid() -> Built {
    Model::grid(&mut Rng::with_seed(1), SIDE).build(&BuildOptions::new())
}

fn section(stats: &IoStats, name: &str) -> IoCounts {
    stats.sections().find(|found| found.0 == name).map(|found| found.1).unwrap_or_default()
}

#[test]
fn opening_reads_three_pages_whatever_the_size() {
    for built in [Built::sketch("a-b 1"), grid()] {
        let database = built.open();
        drop((database.info(), database.query()));
        let read: Vec<_> = database
            .io()
            .sections()
            .map(|(name, counts)| (name.into(), counts.pages_read))
            .collect();
        assert_eq!(read, [("catalog".to_owned(), 1), ("header".to_owned(), 2)]);
    }
}

#[test]
fn a_query_counts_its_own_reads_and_the_database_adds_them_up() {
    let built = grid();
    let cold_counts = [IoMode::Read, IoMode::Mmap].map(|mode| {
        let database = OpenOptions::new().io(mode).open(&built.path).unwrap();
        let (mut sum, mut first, mut second) =
            (database.io().total(), database.query(), database.query());
        first.cost(0, LAST).unwrap();
        let (stats, cold) = (first.last_io(), first.last_io().total());
        assert!(cold.misses > 0 && cold.misses == cold.read_calls && cold.evictions == 0);
        assert_eq!(cold.bytes_read(), 4096 * cold.pages_read);
        assert!(cold.pages_read > cold.read_calls, "no neighbours were fetched together: {cold:?}");
        assert!(section(&stats, "matrices:cost").pages_read > 0, "{stats:?}");
        assert_eq!(section(&stats, "geometry"), IoCounts::default());
        assert_eq!(section(&database.io(), "matrices:cost"), section(&stats, "matrices:cost"));
        sum += cold;

        second.cost(0, LAST).unwrap();
        let warm = second.last_io().total();
        assert!(warm.hits() > 0 && warm.hits() == warm.pages_requested && warm.pages_read == 0);
        assert_eq!(first.last_io().total(), cold);
        sum += warm;

        first.cost(0, LAST + 1).unwrap_err();
        sum += first.last_io().total();
        assert_eq!(database.io().total(), sum);
        drop((first, second));
        assert_eq!(database.io().total(), sum);
        cold
    });
    assert_eq!(cold_counts[0], cold_counts[1]);
}

/// The kernel's own count of what this thread has read is the independent witness.
#[cfg(target_os = "linux")]
#[test]
fn the_counts_are_what_the_system_saw() {
    let bytes_read = || {
        let text = std::fs::read_to_string("/proc/thread-self/io").ok()?;
        text.lines().next()?.strip_prefix("rchar: ")?.parse::<u64>().ok()
    };
    let built = grid();
    let Some(before) = bytes_read() else { return eprintln!("skipped: the kernel keeps no count") };
    let database = OpenOptions::new().pool(256 << 10).open(&built.path).unwrap();
    let (mut query, mut rng) = (database.query(), Rng::with_seed(2));
    for _ in 0..50 {
        let route = query.route(rng.u64(..LAST), rng.u64(..LAST)).unwrap().unwrap();
        query.details(&route).unwrap();
    }
    // Reading the count is itself counted, but takes far less than a page.
    assert_eq!((bytes_read().unwrap() - before) / 4096, database.io().total().pages_read);
}

#[test]
fn a_scan_does_not_empty_the_pool() {
    let built = grid();
    for by_search in [true, false] {
        let database = OpenOptions::new().pool(512 << 10).open(&built.path).unwrap();
        let mut query = database.query();
        query.cost(0, LAST).unwrap();
        let taken = || database.io().total().bytes_read() + database.io().total().bytes_derived;
        let before = taken();
        if by_search {
            let options = QueryOptions::new().method(Method::Dijkstra);
            database.query_with(&options).unwrap().cost(0, LAST).unwrap();
        } else {
            assert!(database.check().unwrap().is_empty());
        }
        let scanned = taken() - before;
        assert!(scanned > 512 << 10, "the scan's {scanned} bytes would have fitted the pool");
        query.cost(0, LAST).unwrap();
        assert_eq!(query.last_io().total().misses, 0, "after {before} and {scanned} bytes");
    }
}

#[test]
fn a_much_used_shortcut_is_kept_whole_until_its_weights_change() {
    for share_of_turns in [0.0, 0.5] {
        let (rng, mut requests) = (&mut Rng::with_seed(3), Vec::new());
        let mut model = Model::grid(rng, SIDE * 2 / 3);
        if share_of_turns > 0.0 {
            model.price_turns(rng, share_of_turns, 50);
        }
        let (built, last) = (model.build(&BuildOptions::new().fragment_size(300)), model.nodes - 1);
        let database = built.open();
        let mut query = database.query();
        let routes = [(); 3].map(|()| {
            let route = query.route(0, last as u64).unwrap().unwrap();
            requests.push(query.last_io().total().blocks_requested);
            model.assert_real(&route, 0, last);
            Vec::from_iter(route.edges())
        });
        assert!(routes[0] == routes[1] && routes[1] == routes[2]);
        assert!(requests[2] < requests[1], "{requests:?}");

        let (middle, mut writer) =
            (&routes[0][routes[0].len() / 2], Writer::open(&built.path).unwrap());
        writer.change(&Change::edge(middle.clone()).both(Action::Close)).unwrap();
        writer.commit().unwrap();
        let detour = database.latest().unwrap().query().route(0, last as u64).unwrap().unwrap();
        assert!(detour.edges().all(|edge| edge != *middle));
    }
}
