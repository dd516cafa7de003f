//! Queries that are cancelled, or pass their deadline.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::SeqCst};
use std::time::{Duration, Instant};

use wayfile::{
    BatchOptions, CancelToken, Constraints, ErrorKind, Method, OpenOptions, Place, Query,
    QueryOptions, ReachOptions,
};

use crate::recompute::{town, trips};

type Question = fn(&mut Query) -> wayfile::Result<String>;

const ROUTE: Question = |query| Ok(format!("{:?}", query.route(0, 1599)?.map(|it| it.cost())));
const NEAREST: Question = |query| Ok(format!("{:?}", query.nearest("shops", 0, 2)?));
const REACH: Question = |query| Ok(format!("{:?}", query.reach(0, 30_000, &ReachOptions::new())?));
const BATCH: Question = |query| {
    let answers = query.batch(&trips(12), &BatchOptions::new().threads(2))?;
    Ok(format!("{:?}", Vec::from_iter(answers.iter().map(|answer| answer.cost()))))
};
const TABLE: Question = |query| {
    let stops = [0, 820, 1599].map(Place::from);
    Ok(format!("{:?}", query.table(&stops, &stops, &BatchOptions::new().threads(2))?))
};

#[test]
fn a_deadline_that_has_passed_stops_every_kind_of_query() {
    let mut query = town().open().query();
    for question in [ROUTE, NEAREST, REACH, BATCH, TABLE] {
        let expected = question(&mut query).unwrap();
        query.set_deadline(Some(Instant::now()));
        let error = question(&mut query).unwrap_err();
        assert_eq!((error.kind(), error.file()), (ErrorKind::Cancelled, None));
        assert!(error.message().contains("deadline"));
        query.set_deadline(Some(Instant::now() + Duration::from_secs(3600)));
        assert_eq!(question(&mut query).unwrap(), expected);
    }
}

/// A predicate is called in the midst of the work, so it can cancel at a chosen moment.
#[test]
fn a_query_that_is_cancelled_midway_stops_and_can_be_asked_again() {
    let built = town();
    for (question, method) in [
        (ROUTE, Method::Auto),
        (ROUTE, Method::Dijkstra),
        (ROUTE, Method::Recompute),
        (ROUTE, Method::Diskcp),
        (NEAREST, Method::Astar),
        (NEAREST, Method::Expansion),
        (REACH, Method::Dijkstra),
        (BATCH, Method::Astar),
        (BATCH, Method::Recompute),
        (BATCH, Method::Zigzag),
        (TABLE, Method::Dijkstra),
    ] {
        let prepare = |calls: i64| {
            let (token, left) = (CancelToken::new(), Arc::new(AtomicI64::new(calls)));
            let (cancelling, counting) = (token.clone(), left.clone());
            let constraints = Constraints::new().allow_only(move |edge| {
                if counting.fetch_sub(1, SeqCst) == 0 {
                    cancelling.cancel();
                }
                edge.cost.is_some_and(|cost| cost < 980.into())
            });
            let database = OpenOptions::new().open(&built.path).unwrap();
            let options = QueryOptions::new().method(method).constraints(constraints);
            let mut query = database.query_with(&options).unwrap();
            query.set_cancel_token(Some(token));
            (query, left)
        };
        let (mut whole, left) = prepare(i64::MAX);
        let expected = question(&mut whole).unwrap();
        let calls = i64::MAX - left.load(SeqCst);
        for moment in [0, calls / 8, calls / 3] {
            let (mut query, left) = prepare(moment);
            let error = question(&mut query).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Cancelled, "{method}");
            assert!(moment - left.load(SeqCst) < calls, "{method} went on to the end");
            query.set_cancel_token(None);
            assert_eq!(question(&mut query).unwrap(), expected, "{method}");
        }
    }
}
