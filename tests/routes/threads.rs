//! Work keeps to the number of threads that its caller allows.

use std::collections::HashSet;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::thread;

use fastrand::Rng;
use wayfile::{BatchOptions, BuildOptions, Constraints, Method, QueryOptions, parallel};

use crate::recompute::trips;
use crate::support::model::Model;

#[test]
fn one_thread_means_the_callers_for_private_matrices_too() {
    let built = Model::grid(&mut Rng::with_seed(1), 90).build(&BuildOptions::new());
    let seen = Arc::new(Mutex::new(HashSet::new()));
    let noted = seen.clone();
    let constraints = Constraints::new().allow_only(move |edge| {
        noted.lock().unwrap().insert(thread::current().id());
        edge.cost.is_some_and(|cost| cost < 950.into())
    });
    let options = QueryOptions::new().method(Method::Recompute).constraints(constraints);
    let query = |threads| built.open().query_with(&options.clone().threads(threads)).unwrap();

    query(4).batch(&trips(100), &BatchOptions::new().threads(1)).unwrap();
    query(1).batch(&trips(100), &BatchOptions::new()).unwrap();
    query(1).cost(0, 8099).unwrap();
    assert_eq!(*seen.lock().unwrap(), HashSet::from([thread::current().id()]));
}

#[test]
fn nested_work_never_runs_on_more_threads_than_the_limit() {
    for limit in [1, 2, 3, 8] {
        let (running, most) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let leaf = |value: usize| {
            most.fetch_max(running.fetch_add(1, SeqCst) + 1, SeqCst);
            thread::yield_now();
            running.fetch_sub(1, SeqCst);
            value
        };
        let sums = parallel::with_threads(limit, || {
            parallel::map(0..20, |row| {
                let halves = parallel::join(|| parallel::map(0..row, leaf), || leaf(row));
                halves.0.into_iter().sum::<usize>() + halves.1
            })
        });
        assert!(sums.into_iter().eq((0..20).map(|row| row * (row + 1) / 2)));
        assert!(most.into_inner() <= limit);
    }
}

#[test]
fn two_threads_do_run_at_once() {
    let meeting = std::sync::Barrier::new(2);
    let ids = parallel::with_threads(2, || {
        parallel::map(0..2, |_| (meeting.wait(), thread::current().id()).1)
    });
    assert_ne!(ids[0], ids[1]);
}
