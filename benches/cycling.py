"""How much of a bike's routes on Malta lies on trunk roads.

    python benches/cycling.py target/release/wayfile [EARLIER_WAYFILE]

It needs what `realism.py` needs. With an earlier command, it counts the routes that were lost.
"""

import math
import random
import sys
import tempfile
from itertools import pairwise
from pathlib import Path

import osmium
from realism import DATA, PAIRS, Pair, Point, by_wayfile, offset, run

EXTRACT = DATA / "osm/malta.osm.pbf"


def rounded(point: Point) -> Point:
    """To the steps in which OpenStreetMap keeps positions."""
    return round(point[0], 7), round(point[1], 7)


def read_map() -> tuple[list[Point], set[frozenset[Point]]]:
    """The first point of each residential street, and the segments of all trunk roads."""
    homes: list[Point] = []
    trunk: set[frozenset[Point]] = set()
    for way in osmium.FileProcessor(EXTRACT).with_locations():
        if not isinstance(way, osmium.osm.Way):
            continue
        kind = way.tags.get("highway")
        if kind in ("residential", "trunk", "trunk_link"):
            line = [rounded((node.lon, node.lat)) for node in way.nodes if node.location.valid()]
            homes += line[:1] if kind == "residential" else []
            trunk.update(map(frozenset, pairwise([] if kind == "residential" else line)))
    return homes, trunk


def measure(
    command: Path, metrics: list[str], pairs: list[Pair], trunk: set[frozenset[Point]]
) -> set[Pair]:
    """Prints each metric's share, and returns the pairs that have a route in all."""
    routed = set(pairs)
    with tempfile.TemporaryDirectory() as folder:
        database = Path(folder) / "malta.way"
        run(command, "build", EXTRACT, "-o", database, "--profile", "bike")
        for metric in metrics:
            metres = [0.0, 0.0]
            for pair in pairs:
                geometry = by_wayfile(command, database, pair, "--metric", metric)["geometry"]
                routed -= set() if geometry else {pair}
                for step in pairwise(map(rounded, geometry["coordinates"] if geometry else [])):
                    metres[frozenset(step) in trunk] += math.hypot(*offset(*step))
            print(f"{command}, {metric}: {metres[1] / sum(metres):.1%} of {sum(metres):.0f} m")
    return routed


def main() -> None:
    """Routes between random residential streets."""
    (homes, trunk), rng = read_map(), random.Random(1)
    pairs = [(rng.choice(homes), rng.choice(homes)) for _ in range(PAIRS)]
    routed = measure(Path(sys.argv[1]), ["time", "preferred"], pairs, trunk)
    print(f"{len(routed)} of {PAIRS} pairs have a route")
    for earlier in sys.argv[2:]:
        print("lost:", measure(Path(earlier), ["time"], pairs, trunk) - routed or "none")


if __name__ == "__main__":
    main()
