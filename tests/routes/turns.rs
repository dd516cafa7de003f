//! Turn costs at odd junctions, and the turn costs that a build or an update refuses.

use fastrand::Rng;
use wayfile::{
    Action, BuildOptions, BuildReport, Change, ErrorKind, Loader, Method, QueryOptions, Result,
    TurnCost, Writer,
};

use crate::support::model::{Model, Road};
use crate::support::{Built, feed_sketch, whole};

fn build(edges: &str, turns: Vec<TurnCost>) -> Result<(Built, BuildReport)> {
    let built = Built::empty();
    let mut loader = Loader::new(&built.path, &BuildOptions::new())?;
    feed_sketch(&mut loader, edges);
    turns.into_iter().try_for_each(|turn| loader.add_turn_cost(turn))?;
    Ok((built, loader.finish()?))
}

#[test]
fn a_cost_must_name_one_real_turn() {
    let turn = |from: i64, to: i64, cost: u64| TurnCost::new(from, to, cost);
    for (turns, kind, words) in [
        (vec![turn(1, 9, 5)], ErrorKind::NotFound, "edge 9, which the network lacks"),
        (vec![turn(9, 1, 5)], ErrorKind::NotFound, "edge 9, which the network lacks"),
        (vec![turn(1, 3, 5)], ErrorKind::Input, "edges 1 and 3 do not meet"),
        (vec![turn(1, 2, 5).at_node("a")], ErrorKind::Input, "do not meet at node a"),
        (vec![turn(1, 2, 5).at_node("z")], ErrorKind::Input, "do not meet at node z"),
        (vec![turn(1, 2, 5), turn(1, 2, 6).at_node("b")], ErrorKind::Input, "another cost"),
        (vec![turn(1, 2, 5).metric("time")], ErrorKind::NotFound, "no metric \"time\""),
    ] {
        let error = build("a-b 1, b-c 1, c>d 1", turns).err().expect(words);
        assert!(error.kind() == kind && error.message().contains(words), "{error}");
    }
}

#[test]
fn a_repeated_cost_counts_once_and_one_that_cannot_be_paid_is_reported() {
    let twice = [(); 2].map(|()| TurnCost::new(1, 2, 5));
    let optional = [TurnCost::new(1, 9, 7), TurnCost::new(1, 3, 7)].map(TurnCost::optional);
    let against_one_way = TurnCost::new(3, 2, 7);
    let turns = [&twice[..], &optional, &[against_one_way]].concat();
    let (built, report) = build("a-b 1, b-c 1, c>d 1", turns).unwrap();
    assert_eq!(report.unmatched_turn_costs, 3);
    assert_eq!(whole(built.open().query().cost("a", "d").unwrap()), Some(8));
}

#[test]
fn a_change_of_a_turn_says_whether_it_matched_or_is_refused() {
    let close = |from: i64, to: i64| Change::turn(from, to, None).forward(Action::Close);
    let plain = Built::sketch("a-b 1, b-c 1");
    let error = Writer::open(&plain.path).unwrap().change(&close(1, 2)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unsupported);

    let (built, _) = build("a-b 1, b-c 1, c>d 1", vec![TurnCost::new(1, 2, 5)]).unwrap();
    let mut writer = Writer::open(&built.path).unwrap();
    let changes = [close(1, 3), close(1, 9), close(3, 2), close(2, 3)];
    assert_eq!(changes.map(|change| writer.change(&change).unwrap()), [false, false, false, true]);
    let too_dear = Change::turn(1, 2, None).both(Action::Set(u64::MAX.into()));
    assert_eq!(writer.change(&too_dear).unwrap_err().kind(), ErrorKind::Limit);
    writer.commit().unwrap();
    let mut query = built.open().query();
    assert_eq!(["c", "d"].map(|to| whole(query.cost("a", to).unwrap())), [Some(7), None]);
}

#[test]
fn the_turns_of_a_junction_with_too_many_roads_are_free() {
    for spokes in [29, 30, 90] {
        let edges = Vec::from_iter((1..=spokes).map(|spoke| format!("0-{spoke} 1"))).join(", ");
        let (built, report) = build(&edges, vec![TurnCost::new(1, 2, 1)]).unwrap();
        let is_split = spokes < 30;
        assert_eq!(report.unmatched_turn_costs, u64::from(!is_split));
        assert_eq!(whole(built.open().query().cost(1, 2).unwrap()), Some(2 + u64::from(is_split)));
    }
}

/// The hubs lie on both sides of the most roads that a junction with turns can have.
#[test]
fn hubs_among_junctions_with_turn_costs() {
    for seed in 0..12 {
        let rng = &mut Rng::with_seed(seed);
        let mut model = Model::grid(rng, 12);
        for (hub, spokes) in [(20, 22), (21, 26), (70, 40), (130, rng.usize(20..200))] {
            for _ in 0..spokes {
                let ends = [hub, rng.usize(..model.nodes)];
                let costs = [Some(rng.u64(500..4000)), rng.bool().then_some(2000)];
                model.roads.push(Road { ends, costs });
            }
        }
        model.forbid_at_random(rng, seed as usize % 2 * 40);
        model.price_turns(rng, 1.0, 500);
        let fragment_size = rng.choice([2, 30, 2500]).unwrap();
        let database = model.build(&BuildOptions::new().fragment_size(fragment_size)).open();
        assert!(database.check().unwrap().is_empty(), "seed {seed}: {:?}", database.check());
        let query = |method| database.query_with(&QueryOptions::new().method(method)).unwrap();
        let methods = [Method::Auto, Method::Dijkstra, Method::Astar, Method::Diskcp];
        model.assert_answers(&mut methods.map(query), rng, 2);
        assert!(model.pays_for_turns(0));
    }
}
