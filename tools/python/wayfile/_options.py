"""The options of queries, in a form that pickles without reference to other files."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias, TypedDict

import numpy as np
import pandas as pd

from . import _native
from ._errors import InputError
from ._tables import Desk, Held, Table, crs_name, crs_of, desk, refuse_unknown
from ._values import Id, Path, Time

Measures: TypeAlias = "str | Iterable[str]"
Vehicle: TypeAlias = "str | Mapping[str, float | str | bool]"


class Constraints(TypedDict, total=False):
    """What routes may not do. Each `avoid` takes one value or many."""

    avoid: str | Iterable[str]
    """Kinds of road: `toll`, `motorway`, `ferry`."""
    avoid_edges: Id | Iterable[Id]
    avoid_nodes: Id | Iterable[Id]
    avoid_areas: Any
    """Polygons: a GIS file, a GeoJSON mapping, or anything with `__geo_interface__`."""
    max_edge_cost: float | None
    vehicle: Vehicle | None
    """In metres and tonnes: `"height=4,weight=40,hazmat"`, or such a mapping."""
    what_if: Table | None
    """A table of changes, as `Writer.update` takes, to suppose without writing them."""


class Settings(Constraints, total=False):
    """The options of every query but its time."""

    metric: str | None
    """What to minimise. The default is the first one built."""
    method: str
    """The default, `auto`, is the fastest exact one."""
    snap_distance: float | None
    """The furthest that a coordinate may lie from a road."""
    crs: Any
    """What coordinates are in, if they have no CRS of their own and are not in the network's."""
    search_memory: int | str | None
    """The most that a search's own state may take."""


class Options(Settings, total=False):
    """The options of every query."""

    depart: Time | None
    """When to leave, for traffic and closed roads: `08:30`, `Mon 08:30`, or a date and time."""
    arrive: Time | None
    """When to arrive at the latest."""


def size(value: int | str | None) -> int | None:
    """Bytes, from a number or from text such as `64MiB`."""
    return None if value is None else _native.parse_size(str(value))


def resources(memory: int | str | None, threads: int | None, temp_dir: Path | None) -> object:
    return {"memory": size(memory), "threads": threads, "temp_dir": temp_dir}


def _many(value: object) -> list[Any]:
    is_one = isinstance(value, str | os.PathLike | Mapping) or hasattr(value, "__geo_interface__")
    if isinstance(value, Iterable) and not is_one:
        return list(value)
    return [] if value is None else [value]


def measure_names(measures: Measures, taken: Iterable[object] = ()) -> list[str]:
    """The names of one measure or many, none of which may be among the columns `taken`."""
    names = _many(measures)
    for name in set(taken).intersection(names):
        raise InputError(f"the measure {name} would hide another column of that name")
    return names


def vehicle_text(vehicle: Vehicle | None) -> str | None:
    """A vehicle as the library reads it."""
    if vehicle is None or isinstance(vehicle, str):
        return vehicle
    if not isinstance(vehicle, Mapping):
        raise InputError("vehicle is text such as 'height=4,weight=40', or a mapping")
    words = {name: "yes" if value else "no" for name, value in vehicle.items() if name == "hazmat"}
    return ",".join(f"{name}={words.get(name, value)}" for name, value in vehicle.items())


def _area(area: object) -> Held:
    if isinstance(area, str | os.PathLike):
        with desk() as inputs:
            return inputs.hold("avoid_areas", area)
    shapes: Any = getattr(area, "geometry", area)
    if crs_of(shapes) is not None:
        with desk() as inputs:
            return inputs.hold(
                "avoid_areas", pd.DataFrame({"geometry": getattr(shapes, "array", shapes)})
            )
    return Held("avoid_areas", json.dumps(getattr(area, "__geo_interface__", area)).encode())


def settle(options: Mapping[str, Any], known: type = Options) -> dict[str, Any]:
    """Reads whatever the options refer to, so that they mean the same later and elsewhere."""
    refuse_unknown(options, known)
    settled = dict(options)
    for name, value in options.items():
        if name in ("avoid", "avoid_edges", "avoid_nodes"):
            settled[name] = _many(value)
        elif name == "avoid_areas":
            settled[name] = [_area(area) for area in _many(value)]
        elif name == "vehicle":
            settled[name] = vehicle_text(value)
        elif name == "what_if" and value is not None:
            with desk() as inputs:
                settled[name] = inputs.hold(name, value)
        elif name == "crs" and value is not None:
            settled[name] = crs_name(value)
        elif name in ("depart", "arrive") and value is not None:
            is_numpy = isinstance(value, np.datetime64)
            settled[name] = str(np.datetime_as_string(value, unit="ms") if is_numpy else value)
    return settled


def asking(settled: Mapping[str, Any]) -> dict[str, Any]:
    return {
        **{
            name: settled.get(name)
            for name in ("metric", "depart", "arrive", "snap_distance", "crs")
        },
        "method": settled.get("method", "auto"),
        "search_memory": size(settled.get("search_memory")),
    }


def rules(settled: Mapping[str, Any], inputs: Desk) -> dict[str, Any]:
    what_if = settled.get("what_if")
    return {
        **{name: settled.get(name, []) for name in ("avoid", "avoid_edges", "avoid_nodes")},
        "avoid_areas": [inputs.path("", area) for area in settled.get("avoid_areas", [])],
        "max_edge_cost": settled.get("max_edge_cost"),
        "vehicle": settled.get("vehicle"),
        "what_if": what_if and inputs.table("", what_if, {}),
    }
