//! Files that release 1 wrote, with 32-bit lanes and a longer path inside one leaf.

use std::path::{Path, PathBuf};

use wayfile::{Action, Change, Cost};

use crate::network::{Network, Stop};
use crate::support::Built;
use crate::trial::Trial;
use crate::{update, write};

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/limits/release-1").join(name)
}

fn unpack(name: &str) -> Built {
    let (built, packed) = (Built::empty(), std::fs::File::open(fixture(&format!("{name}.way.gz"))));
    let mut bytes = flate2::read::GzDecoder::new(packed.unwrap());
    std::io::copy(&mut bytes, &mut std::fs::File::create(&built.path).unwrap()).unwrap();
    assert_eq!(built.open().info().metrics[0].lane_bits, 32);
    assert_eq!(built.open().check().unwrap().len(), 0);
    built
}

fn cost(built: &Built, from: &str, to: &str) -> Option<Cost> {
    built.open().query().cost(from, to).unwrap()
}

#[test]
fn answer_as_they_are_and_after_updates() {
    assert_eq!(cost(&unpack("intercity"), "0", "40"), "2842809.154".parse().ok());
    for name in ["intercity", "one-way"] {
        let table = std::fs::read_to_string(fixture(&format!("{name}.csv"))).unwrap();
        let (built, imported) = (unpack(name), Network::read(&table, 3));
        let stops = [0, 1, 39, 40].map(Stop::Node);
        let run = |network: &Network| {
            Trial::new(built.open(), network, &stops, name).run();
            // The second road has a profile, which moves with its weight.
            let mut timed = network.clone();
            let (road, old) = (&mut timed.roads[1], imported.roads[1].weights[0].unwrap());
            road.weights = road.weights.map(|weight| Some(weight? + 60_000_000 - old));
            road.noon_delay = 10_000;
            Trial::new(built.open(), &timed, &stops, name).departing().run();
        };
        run(&imported);
        for total in [(1 << 31) - 1, (1 << 32) + 1, 1 << 40] {
            let network = imported.with_total(total);
            update(&built, &imported, &network).unwrap();
            run(&network);
        }
    }
}

#[test]
fn a_chain_answers_whichever_release_updated_it() {
    assert_eq!(cost(&unpack("chain-updated"), "a", "d"), Some(270.into()));

    let built = unpack("chain");
    assert_eq!(cost(&built, "a", "d"), "4.75".parse().ok());
    let change = |edge: u64| Change::edge(edge).forward(Action::Set(90.into()));
    write(&built, |writer| (1..=3).try_for_each(|edge| writer.change(&change(edge)).map(drop)))
        .unwrap();
    assert_eq!((cost(&built, "a", "d"), cost(&built, "d", "a")), (Some(270.into()), None));
}
