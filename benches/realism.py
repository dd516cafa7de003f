"""How routes look beside OSRM's and Valhalla's: their turns, U-turns and times.

    pip install osrm-bindings==26.10.0 pyvalhalla==3.9.1 osmium   # on Python 3.12
    python benches/realism.py target/release/wayfile [EXTRACT...]

The figures do not depend on the hardware. Peers' files are kept in `benches/target/realism`.
"""

import argparse
import json
import math
import random
import statistics
import subprocess
import sys
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import osmium
import osrm
import valhalla
from osrm_peer import prepare

BENCHES = Path(__file__).resolve().parent
DATA = BENCHES.parent.parent / "shared/data"
EXTRACTS = [
    "osm/baltimore.osm.pbf",
    "osm/porto-alegre.osm.pbf",
    "osm/rhein-neckar-rnv.osm.pbf",
    "osm-turns/moscow.osm.gz",
    "osm-turns/campo-grande.osm.gz",
]
PAIRS = 300
NEAR_A_ROAD = 100.0
SHARP, U_TURN = 45.0, 170.0

Point = tuple[float, float]
Pair = tuple[Point, Point]


def offset(start: Point, end: Point) -> tuple[float, float]:
    """The metres east and north from one point to another nearby."""
    east = (end[0] - start[0]) * math.cos(math.radians(start[1]))
    return 111_195 * east, 111_195 * (end[1] - start[1])


@dataclass
class Route:
    """What one router found."""

    seconds: float
    line: list[Point]

    def metres(self) -> float:
        """Its length."""
        return sum(math.hypot(*offset(*step)) for step in pairwise(self.line))

    def turns(self, degrees: float) -> int:
        """The changes of direction over so many degrees, between steps of a metre or more."""
        points = self.line[:1]
        for point in self.line:
            if math.hypot(*offset(points[-1], point)) >= 1:
                points.append(point)
        bearings = [math.degrees(math.atan2(*offset(*step))) for step in pairwise(points)]
        return sum(abs((b - a + 180) % 360 - 180) > degrees for a, b in pairwise(bearings))


def run(*command: object) -> str:
    """A command's output. Finding no route is no failure."""
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
    if done.returncode > 1:
        sys.exit(done.stderr)
    return done.stdout


def by_wayfile(command: Path, database: Path, pair: Pair, *options: str) -> dict:  # type: ignore[type-arg]
    """A route as a GeoJSON feature."""
    start, end = (f"{lon},{lat}" for lon, lat in pair)
    text = run(command, "route", database, "--from", start, "--to", end, "--geojson", *options)
    return dict(json.loads(text))


def ours(command: Path, database: Path, pair: Pair) -> Route | None:
    """Wayfile's fastest route."""
    feature = by_wayfile(command, database, pair)
    if feature["geometry"] is None:
        return None
    return Route(feature["properties"]["cost"], feature["geometry"]["coordinates"])


def by_osrm(engine: osrm.OSRM, pair: Pair) -> Route | None:
    """OSRM's route with its own car profile."""
    request = osrm.RouteParameters(coordinates=list(pair), geometries="geojson", overview="full")
    try:
        route = engine.Route(request)["routes"][0]
    except RuntimeError:
        return None
    line = [(point[0], point[1]) for point in route["geometry"]["coordinates"]]
    return Route(route["duration"], line)


def by_valhalla(actor: valhalla.Actor, pair: Pair) -> Route | None:
    """Valhalla's route with its default costs for a car."""
    stops = [{"lon": lon, "lat": lat} for lon, lat in pair]
    request = {"locations": stops, "costing": "auto", "format": "osrm", "shape_format": "geojson"}
    try:
        route = actor.route(request)["routes"][0]
    except RuntimeError:
        return None
    return Route(route["duration"], route["geometry"]["coordinates"])


def start_valhalla(extract: Path, folder: Path) -> valhalla.Actor:
    """Builds Valhalla's tiles from a PBF file, unless they are there."""
    tiles, settings = folder / "tiles", folder / "valhalla.json"
    if not settings.exists():
        tiles.mkdir(exist_ok=True)
        config = valhalla.get_config(tile_extract="", tile_dir=tiles)
        config["mjolnir"]["concurrency"] = 1
        settings.write_text(json.dumps(config))
    if not any(tiles.iterdir()):
        builder = Path(valhalla.__file__).parent / "bin/valhalla_build_tiles"
        subprocess.run([builder, "-c", settings, extract], check=True, stdout=subprocess.DEVNULL)
    return valhalla.Actor(str(settings))


def as_pbf(extract: Path, folder: Path) -> Path:
    """The peers read PBF, sorted by id."""
    if extract.suffix == ".pbf":
        return extract
    converted, sorter = folder / "converted.osm.pbf", osmium.MergeInputReader()
    sorter.add_file(str(extract))
    with osmium.SimpleWriter(converted, overwrite=True) as writer:
        sorter.apply(writer)
    return converted


def near_a_road(engine: osrm.OSRM, bounds: list[float], rng: random.Random) -> Point:
    """A uniformly random point near a road, moved onto that road by OSRM."""
    west, south, east, north = bounds
    while True:
        point = (rng.uniform(west, east), rng.uniform(south, north))
        found = engine.Nearest(osrm.NearestParameters(coordinates=[point]))["waypoints"][0]
        if found["distance"] <= NEAR_A_ROAD:
            return found["location"][0], found["location"][1]


def peers_routes(
    extract: Path, folder: Path, bounds: list[float]
) -> list[tuple[Pair, Route, Route]]:
    """Random pairs for which both peers have a route, with those routes."""
    extract, rng = as_pbf(extract, folder), random.Random(1)
    engine, actor = prepare(extract, folder), start_valhalla(extract, folder)
    found: list[tuple[Pair, Route, Route]] = []
    while len(found) < PAIRS:
        pair = (near_a_road(engine, bounds, rng), near_a_road(engine, bounds, rng))
        first, second = by_osrm(engine, pair), by_valhalla(actor, pair)
        if first and second and first.seconds > 0:
            found.append((pair, first, second))
    return found


def compare(command: Path, extract: Path, profile: str, outliers: int) -> None:
    """Prints one extract's row."""
    folder = BENCHES / "target/realism" / extract.name.split(".")[0]
    folder.mkdir(parents=True, exist_ok=True)
    database = folder / "map.way"
    run(command, "build", extract, "-o", database, "--force", "--profile", profile)
    bounds = json.loads(run(command, "info", database, "--json"))["bounds"]
    rows = [
        (pair, ours(command, database, pair), first, second)
        for pair, first, second in peers_routes(extract, folder, bounds)
    ]
    trips = [(pair, (own, first, second)) for pair, own, first, second in rows if own]
    columns = list(zip(*(routes for _, routes in trips), strict=True))
    turns, u_turns = (
        [sum(it.turns(angle) for it in column) for column in columns] for angle in (SHARP, U_TURN)
    )
    medians = [round(statistics.median(it.seconds for it in column)) for column in columns]
    print(
        f"{folder.name}: {len(trips)} of {PAIRS} routed; Wayfile, OSRM, Valhalla: turns {turns}, "
        f"{turns[0] / turns[1]:.2f} of OSRM's; U-turns {u_turns}; median seconds {medians}",
        flush=True,
    )

    def distance_from_peers(trip: tuple[Pair, tuple[Route, Route, Route]]) -> float:
        own, *peers = (route.metres() + 200 for route in trip[1])
        return min(abs(math.log(own / peer)) for peer in peers)

    for pair, routes in sorted(trips, key=distance_from_peers, reverse=True)[:outliers]:
        print(" ", *pair, *(f"{it.metres():.0f} m {it.seconds:.0f} s;" for it in routes))
    for pair, own, _, _ in rows:
        if own is None and outliers:
            print(" ", *pair, "no route")


def main() -> None:
    """Compares every extract, or those that are named."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", type=Path)
    parser.add_argument("extracts", nargs="*", type=Path)
    parser.add_argument("--profile", default="car")
    parser.add_argument("--outliers", type=int, default=0, help="list those of most unlike length")
    given = parser.parse_args()
    for extract in given.extracts or [DATA / name for name in EXTRACTS]:
        compare(given.command, extract, given.profile, given.outliers)


if __name__ == "__main__":
    main()
