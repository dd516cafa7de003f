//! Costs near the limits of 32 and 64 bits, for every method and kind of query.

#[path = "../support/mod.rs"]
mod support;

mod network;
mod release_1;
mod trial;

use fastrand::Rng;
use network::Shape::{self, *};
use network::{Network, Stop};
use support::Built;
use trial::{SET, Trial};
use wayfile::{
    Action, Change, Constraints, ErrorKind, NewPlace, Result, Time, TrafficOptions, TravelTimes,
    WriteOptions, Writer,
};

const SHAPES: [Shape; 9] =
    [Path(3), Path(40), Path(250), FullLeaf, Island, DeadEnd, Unreachable, Detour, Ring];

const SHAPES_WITH_TURNS: [Shape; 3] = [Path(12), DeadEnd, Ring];

/// Round the greatest sum that 32-bit lanes allow, their infinity, and the point at which they wrap.
const NEAR_32_BITS: [u128; 7] =
    [1 << 29, (1 << 30) + 1, (1 << 31) - 2, (1 << 31) - 1, 1 << 31, (1 << 32) - 1, (1 << 32) + 1];

/// Past the integers of floating point, and up to the point at which 64 bits wrap.
const NEAR_64_BITS: [u128; 6] =
    [(1 << 53) + 1, (1 << 61) + 1, (1 << 62) + 9, (1 << 63) - 1, (1 << 64) - 1, (1 << 64) + 9];

/// Calls `test` for one leaf with every total, and for the other shapes with every third in turn.
/// No road costs more than 2^60.
fn for_each_case(totals: &[u128], decimals: u32, mut test: impl FnMut(Case)) {
    for (seed, shape) in SHAPES.into_iter().chain(SHAPES_WITH_TURNS).enumerate() {
        let plain = Network::new(shape, decimals, &mut Rng::with_seed(seed as u64));
        let (cheap, turns) = if seed < SHAPES.len() {
            (plain, "")
        } else {
            (plain.with_turn_costs(), " with turns")
        };
        let fragment_size = if matches!(shape, Ring) { 4 } else { 100 };
        let step = if matches!(shape, Path(40)) { 1 } else { 3 };
        let totals = totals.iter().skip(seed % step).step_by(step);
        for &total in totals.filter(|&&total| total >> 60 < cheap.long_path.len() as u128) {
            let (dear, name) = (cheap.with_total(total), format!("{shape:?}{turns} of {total}"));
            test(Case { cheap: cheap.clone(), dear, stops: cheap.stops(), fragment_size, name });
        }
    }
}

/// One network with two sets of weights. In the `dear` one, the long path has the case's total.
struct Case {
    cheap: Network,
    dear: Network,
    stops: Vec<Stop>,
    fragment_size: u32,
    name: String,
}

impl Case {
    /// Builds one of the two networks, with places, cells and DiskCP's indexes.
    fn build(&self, network: &Network) -> Built {
        let built = network.build(self.fragment_size);
        write(&built, |writer| put_places(writer, &self.stops)).unwrap();
        built
    }

    fn trial<'a>(&'a self, built: &Built, network: &'a Network) -> Trial<'a> {
        Trial::new(built.open(), network, &self.stops, &self.name)
    }
}

/// Commits some edits with fresh DiskCP indexes, and checks the file.
fn write(built: &Built, edit: impl FnOnce(&mut Writer) -> Result<()>) -> Result<()> {
    let mut writer = WriteOptions::new().threads(1).open(&built.path)?;
    edit(&mut writer)?;
    writer.build_bsdm("cost")?;
    writer.build_xhop("cost", 2)?;
    writer.commit()?;
    assert_eq!(built.open().check()?.len(), 0);
    Ok(())
}

fn put_places(writer: &mut Writer, stops: &[Stop]) -> Result<()> {
    let mut editor = writer.edit_places(SET)?;
    editor.set_cells(true);
    for (id, stop) in (0_u64..).zip(stops).skip(1) {
        editor.put(&NewPlace::new(id, stop.place()))?;
    }
    editor.finish().map(drop)
}

/// The changes that turn one network's weights into another's.
fn changes(old: &Network, new: &Network) -> Vec<Change> {
    let roads = (1_u64..).zip(old.roads.iter().zip(&new.roads));
    let changed = roads.filter(|(_, (old, new))| old.weights != new.weights);
    let set = |weight: Option<u64>| Action::Set(new.cost(weight.unwrap().into()));
    let roads = changed.map(|(id, (_, road))| Change::edge(id).both(set(road.weights[0])));
    roads.chain(turn_changes(old, new)).collect()
}

fn turn_changes(old: &Network, new: &Network) -> Vec<Change> {
    let mut changes = Vec::new();
    for node in (0..new.nodes).filter(|&node| old.turn_cost(node) != new.turn_cost(node)) {
        let set = Action::Set(new.cost(new.turn_cost(node)));
        let change = |[from, to]: [u64; 2]| Change::turn(from, to, Some((node as u64).into()));
        changes.extend(new.turns_at(node).into_iter().map(|turn| change(turn).forward(set)));
    }
    changes
}

fn update(built: &Built, old: &Network, new: &Network) -> Result<()> {
    write(built, |writer| changes(old, new).iter().try_for_each(|it| writer.change(it).map(drop)))
}

/// Gives each road of `network` a profile with its weight and its delay, and builds the labels.
fn load_traffic(writer: &mut Writer, network: &Network) -> Result<()> {
    let mut load = writer.load_traffic(&TrafficOptions::new())?;
    for (id, road) in (1_u64..).zip(&network.roads) {
        let directions = [TravelTimes::edge(id).forward(), TravelTimes::edge(id).backward()];
        for (times, weight) in directions.into_iter().zip(road.weights) {
            let Some(weight) = weight else { continue };
            let [midnight, noon] =
                [weight, weight + road.noon_delay].map(|units| network.cost(units.into()));
            load.add(
                &times.seconds(Time::of_day(0), midnight).seconds(Time::of_day(43_200), noon),
            )?;
        }
    }
    load.finish()?;
    writer.build_labels("cost")
}

/// Delays every third road by up to ten seconds.
fn with_delays(network: &Network) -> Network {
    let mut network = network.clone();
    let delay = 10 * 10_u64.pow(network.decimals);
    network.roads.iter_mut().step_by(3).for_each(|road| road.noon_delay = delay);
    network
}

#[test]
fn as_built() {
    let mut narrow = 0;
    for_each_case(&[&NEAR_32_BITS[..], &[(1 << 53) + 1, 1 << 54]].concat(), 0, |case| {
        let built = case.build(&case.dear);
        narrow += usize::from(built.open().info().metrics[0].lane_bits == 32);
        case.trial(&built, &case.dear).run();
    });
    assert!((12..30).contains(&narrow), "{narrow} metrics have 32-bit lanes");
}

#[test]
fn after_updates_up_to_the_largest_weights_and_back() {
    let mut refused = 0;
    for_each_case(&[&NEAR_32_BITS[..], &NEAR_64_BITS].concat(), 0, |case| {
        let built = case.build(&case.cheap);
        if let Err(error) = update(&built, &case.cheap, &case.dear) {
            assert_eq!(error.kind(), ErrorKind::Limit, "{}: {error}", case.name);
            assert!(case.dear.roads[0].weights[0] > Some(1 << 52), "{}: {error}", case.name);
            refused += 1;
        } else {
            case.trial(&built, &case.dear).run();
            let reset = |writer: &mut Writer| writer.reset_metric("cost");
            write(&built, |writer| reset(writer).and_then(|()| put_places(writer, &case.stops)))
                .unwrap();
        }
        case.trial(&built, &case.cheap).run();
    });
    assert!((1..10).contains(&refused), "{refused} updates were refused");
}

#[test]
fn under_what_ifs_that_raise_the_costs() {
    for_each_case(&[&NEAR_32_BITS[..], &NEAR_64_BITS].concat(), 0, |case| {
        let what_ifs = changes(&case.cheap, &case.dear).into_iter();
        let constraints = what_ifs.fold(Constraints::new(), Constraints::what_if);
        case.trial(&case.build(&case.cheap), &case.dear).under(constraints).run();
    });
}

#[test]
fn under_constraints_on_costs_that_are_large_already() {
    for_each_case(&NEAR_32_BITS, 0, |case| {
        let (built, last) = (case.build(&case.dear), case.dear.roads.len());
        let mut network = case.dear.clone();
        let halved = network.roads[1].weights[0].unwrap() / 2;
        network.roads[1].weights[0] = Some(halved);
        let what_if = Change::edge(2).forward(Action::Set(halved.into()));
        let mut constraints = Constraints::new().what_if(what_if);
        if last > network.long_path.len() {
            network.roads[last - 1].weights = [None; 2];
            constraints = constraints.avoid_edge(last as u64);
        }
        case.trial(&built, &network).under(constraints).run();
    });
}

#[test]
fn with_traffic_that_raises_the_costs() {
    for_each_case(&[&NEAR_32_BITS[2..], &[(1 << 53) + 1]].concat(), 6, |mut case| {
        let built = case.build(&case.cheap);
        write(&built, |writer| {
            for change in turn_changes(&case.cheap, &case.dear) {
                writer.change(&change)?;
            }
            load_traffic(writer, &case.dear)
        })
        .unwrap();
        case.trial(&built, &case.dear).departing().run();
        case.trial(&built, &case.dear).arriving().run();

        let delayed = with_delays(&case.dear);
        case.stops.retain(|stop| matches!(stop, Stop::Node(_)));
        write(&built, |writer| {
            writer.remove_place_set(SET)?;
            put_places(writer, &case.stops)?;
            load_traffic(writer, &delayed)
        })
        .unwrap();
        case.trial(&built, &delayed).departing().run();
    });
}

#[test]
fn with_traffic_after_updates_and_under_what_ifs() {
    let mut updated = 0;
    for_each_case(&[1 << 31, (1 << 32) + 1, (1 << 61) + 1, (1 << 63) - 1], 6, |mut case| {
        case.stops.retain(|stop| matches!(stop, Stop::Node(_)));
        let (built, dear) = (case.build(&case.cheap), with_delays(&case.dear));
        write(&built, |writer| load_traffic(writer, &with_delays(&case.cheap))).unwrap();
        let what_ifs = changes(&case.cheap, &dear).into_iter();
        let constraints = what_ifs.fold(Constraints::new(), Constraints::what_if);
        case.trial(&built, &dear).under(constraints).departing().run();
        match update(&built, &case.cheap, &dear) {
            Ok(()) => case.trial(&built, &dear).departing().run(),
            Err(error) => return assert_eq!(error.kind(), ErrorKind::Limit, "{}", case.name),
        }
        updated += 1;
    });
    assert!(updated > 8, "only {updated} updates were accepted");
}
