//! Routes on Malta for one lorry's limits against routes without, with the set-up counted.

use std::hint::black_box;

use wayfile::{BuildOptions, Constraints, Database, Id, Import, QueryOptions, Writer};
use wayfile_benches::{Result, median, shared, timed};

const PAIRS: usize = 2000;
const ROUNDS: usize = 9;
const LORRY: &str = "height=4,width=2.5,length=16,weight=40,axle-load=10,hazmat";

fn main() -> Result {
    let folder = tempfile::tempdir()?;
    let (path, lorry) =
        (folder.path().join("malta.way"), Constraints::new().vehicle(LORRY.parse()?));
    Import::new(shared("data/osm/malta.osm.pbf")).build(&path, &BuildOptions::new())?;
    let mut writer = Writer::open(&path)?;
    writer.add_metric("lorry", "time", &lorry)?;
    writer.commit()?;
    let database = Database::open(&path)?;
    let nodes = database.nodes().map(|node| Ok(node?.id)).collect::<Result<Vec<Id>>>()?;
    let mut rng = fastrand::Rng::with_seed(1);
    let pairs =
        Vec::from_iter((0..PAIRS).map(|_| [(); 2].map(|()| &nodes[rng.usize(..nodes.len())])));

    let plain = QueryOptions::new().threads(1);
    let contestants = [
        ("without limits", plain.clone(), Constraints::new()),
        ("the lorry's limits", plain.clone(), lorry),
        ("stored as a metric", plain.metric("lorry"), Constraints::new()),
    ];
    // They take turns, so that a slow spell of the machine falls on all.
    let (mut times, mut costs) = ([(); 3].map(|()| Vec::new()), [(); 3].map(|()| Vec::new()));
    for _ in 0..ROUNDS {
        for (((_, options, constraints), times), costs) in
            contestants.iter().zip(&mut times).zip(&mut costs)
        {
            let mut query = database.query_with(options)?;
            let route = |&[from, to]: &[&Id; 2]| {
                // Every route pays for setting the constraints anew.
                if !constraints.is_empty() {
                    query.set_constraints(constraints)?;
                }
                Ok(black_box(query.route(from, to)?).map(|route| route.cost()))
            };
            let (found, seconds) = timed(|| pairs.iter().map(route).collect::<Result<Vec<_>>>());
            *costs = found?;
            times.push(seconds);
        }
    }
    if costs[1] != costs[2] {
        return Err("the stored metric and the constraints disagree".into());
    }
    let changed = costs[0].iter().zip(&costs[1]).filter(|(car, lorry)| car != lorry).count();
    println!("malta, {PAIRS} pairs of nodes; the limits change {changed} of them");
    let times = times.map(|rounds| median(rounds) * 1e6 / PAIRS as f64);
    for ((name, ..), time) in contestants.iter().zip(times) {
        println!("{name}: {time:.0} µs a route, {:.2} of the time without", time / times[0]);
    }
    Ok(())
}
