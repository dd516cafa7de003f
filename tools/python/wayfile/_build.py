"""Building a database."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING

from . import _database, _native
from ._errors import InputError
from ._options import Measures, Vehicle, measure_names, resources, vehicle_text
from ._tables import Reading, Table, desk
from ._values import Path

if TYPE_CHECKING:
    from typing_extensions import Unpack


def profile(name: str) -> str:
    """The speeds and rules of `car`, `truck`, `bike` or `foot`, as TOML to change and save."""
    return _native.profile(name)


def _is_file(profile: Path | None) -> bool:
    if isinstance(profile, str):
        return "." in profile or "/" in profile
    return profile is not None


def build(
    network: Table,
    path: Path,
    *,
    nodes: Table | None = None,
    metrics: Mapping[str, Table] | None = None,
    measures: Measures = (),
    restrictions: Table | None = None,
    turn_costs: Table | bool | None = None,
    driving_side: str | None = None,
    profile: Path | None = None,
    vehicle: Vehicle | None = None,
    coordinates: str | None = None,
    join_within: float | None = None,
    memory: int | str | None = None,
    threads: int | None = None,
    temp_dir: Path | None = None,
    fragment_size: int | None = None,
    force: bool = False,
    **reading: Unpack[Reading],
) -> _database.Database:
    """Builds a database at `path`, and opens it.

    `network` is any file that `wayfile build` reads, or a data frame of edges with `source`,
    `target`, `cost` and perhaps `reverse_cost`, `id`, `name` and `geometry`. `nodes` has `id` with
    `lon` and `lat`, or `x` and `y`. A named index counts among the columns. A GeoDataFrame
    needs only its lines, and the database keeps its CRS. `join_within` then joins loose ends to the
    lines within so many metres.

    `metrics` are further costs for the same edges, and `restrictions` has the column `path`.
    `profile` is `car`, `truck`, `bike`, `foot` or a file like those of `wayfile.profile`, and
    `vehicle` is the one for OpenStreetMap's limits, as a query takes it.

    `coordinates` is `geographic` or `planar`. What does not
    fit in `memory` spills to `temp_dir`. An existing file is replaced only with `force`.

    `measures` names the metrics whose sums along the routes of the first are stored.

    `turn_costs` has `from_edge`, `to_edge`, `cost` and perhaps `via_node`. OpenStreetMap's cars and
    bikes, and GMNS's movements, have turn costs unless it is False. `driving_side` is `left` or
    `right`, and by default is judged from the extract.
    """
    if turn_costs is True:
        raise InputError("turn_costs is a table or False; leave it out for the input's own")
    table = None if isinstance(turn_costs, bool) else turn_costs
    with desk(temp_dir) as inputs:
        edges = inputs.path("of edges", network)
        positions = None if nodes is None else inputs.path("of nodes", nodes)
        turns = None if restrictions is None else inputs.path("of restrictions", restrictions)
        prices = None if table is None else inputs.path("of turn costs", table)
        others = {name: inputs.path(name, costs) for name, costs in (metrics or {}).items()}
        plan = {
            "network": edges,
            "nodes": positions,
            "metrics": list(others.items()),
            "measures": measure_names(measures),
            "restrictions": turns,
            "turn_costs": prices,
            "no_turn_costs": turn_costs is False,
            "driving_side": driving_side,
            "profile": None if _is_file(profile) else profile,
            "profile_file": profile if _is_file(profile) else None,
            "vehicle": vehicle_text(vehicle),
            "coordinates": coordinates,
            "join_within": join_within,
            "reading": inputs.reading(reading, edges, positions, turns, prices, *others.values()),
            "resources": resources(memory, threads, temp_dir),
            "fragment_size": fragment_size,
            "force": force,
        }
        inputs.tell(_native.build(os.fspath(path), plan))
    return _database.open(path)
