"""OSRM's side of the `osrm` benchmark, which starts this program and talks to it by lines.

Arguments: an extract, a file of pairs, and a folder to work in. It first prints, on one line, the
length of each pair's route, or `nan`. Then for each geometry format that it reads, it routes all
pairs that have a route and prints the seconds that this took.
"""

import subprocess
import sys
import time
from pathlib import Path

import osrm


def prepare(extract: Path, folder: Path) -> osrm.OSRM:
    """Builds a contraction hierarchy with OSRM's own car profile, and loads it into memory."""
    linked, base = folder / "map.osm.pbf", folder / "map.osrm"
    linked.unlink(missing_ok=True)
    linked.symlink_to(extract.resolve())
    profile = Path(osrm.__file__).parent / "share/profiles/car.lua"
    for step in (["extract", "--profile", str(profile), str(linked)], ["contract", str(base)]):
        subprocess.run([sys.executable, "-m", "osrm", *step], check=True, stdout=subprocess.DEVNULL)
    return osrm.OSRM(storage_config=str(base), use_shared_memory=False, use_mmap=False)


def request(pair: list[float], geometry: str) -> osrm.RouteParameters:
    """Asks for the whole line, and for nothing else that can be turned off."""
    parameters = osrm.RouteParameters(
        coordinates=[(pair[0], pair[1]), (pair[2], pair[3])],
        geometries=geometry,
        overview="full",
        generate_hints=False,
    )
    parameters.skip_waypoints = True
    return parameters


def length(engine: osrm.OSRM, pair: list[float]) -> float | None:
    """The metres of a pair's route, if it has one."""
    try:
        return float(engine.Route(request(pair, "polyline"))["routes"][0]["distance"])
    except RuntimeError:
        return None


def main() -> None:
    """Answers the benchmark until it closes the pipe."""
    extract, pairs_file, folder = map(Path, sys.argv[1:])
    engine = prepare(extract, folder)
    pairs = [list(map(float, line.split())) for line in pairs_file.read_text().splitlines()]
    lengths = [length(engine, pair) for pair in pairs]
    print(*("nan" if metres is None else metres for metres in lengths), flush=True)
    routable = [pair for pair, metres in zip(pairs, lengths, strict=True) if metres is not None]
    for line in sys.stdin:
        # Requests are made beforehand and replies stay C++ objects, so Python adds only the call.
        requests = [request(pair, line.strip()) for pair in routable]
        start = time.perf_counter()
        for parameters in requests:
            engine.Route(parameters)
        print(time.perf_counter() - start, flush=True)


if __name__ == "__main__":
    main()
