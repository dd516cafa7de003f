"""The small values that calls take and return."""

from __future__ import annotations

import datetime
import os
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeAlias

import numpy as np
import pandas as pd

Id: TypeAlias = "int | str | np.integer[Any]"
Path: TypeAlias = "str | os.PathLike[str]"
Time: TypeAlias = "str | datetime.time | datetime.datetime | np.datetime64"
Line: TypeAlias = "list[tuple[float, float]]"


@dataclass(frozen=True)
class OnEdge:
    """A place that lies a `fraction`, from 0 to 1, of the way from an edge's source."""

    edge: Id
    fraction: float


class Point(Protocol):
    """Anything with `x` and `y`, such as a Shapely point."""

    @property
    def x(self) -> float: ...
    @property
    def y(self) -> float: ...


Place: TypeAlias = "Id | tuple[float, float] | OnEdge | Point"


@dataclass(frozen=True)
class Road:
    """What OpenStreetMap says of one of a route's edges. A text that it lacks is empty."""

    road_class: str
    """Its `highway`, such as `primary_link`; or else `ferry`, `pier` and the like."""
    reference: str
    """Its number, such as `A 6`."""
    destination: str
    """Where its signs say that it leads."""
    exit: str
    """The number of the exit at which it begins."""
    roundabout: bool
    tunnel: bool
    bridge: bool
    pushed: bool
    """Whether a bike is pushed here."""
    local: bool
    """Whether it is only for trips that start or end there."""


@dataclass(frozen=True)
class Route:
    """The best way through some stops."""

    cost: float
    """The total, in the metric's units."""
    nodes: list[int | str] = field(repr=False)
    """The nodes passed. A stop in the middle of an edge is not one."""
    edges: list[int | str] = field(repr=False)
    """The edges taken, with those on which the route starts and ends."""
    streets: list[str] = field(repr=False)
    """Each edge's name, which may be empty."""
    coordinates: Line = field(repr=False)
    """The line on the map. It is empty if the network has no coordinates."""
    departure: str | None
    """When the route leaves, if it was asked for at a time."""
    arrival: str | None
    """When it arrives."""
    times: list[str] = field(repr=False)
    """When it passes each node."""
    measures: dict[str, float | None] = field(default_factory=dict, repr=False)
    """The sum of each measure that was asked for, or None if it closes part of the route."""
    in_degrees: list[Line] | None = field(default=None, repr=False)
    """The line's parts as GeoJSON has them, unless that is just `coordinates`."""
    roads: list[Road] | None = field(default=None, repr=False)
    """One for each edge, if they were asked for."""

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The line as a GeoJSON geometry: in degrees if the CRS is known, and cut at the date line."""
        if not self.coordinates:
            raise AttributeError("the network has no coordinates, so a route has no geometry")
        parts = self.in_degrees or [self.coordinates * (1 if len(self.coordinates) > 1 else 2)]
        if len(parts) > 1:
            return {"type": "MultiLineString", "coordinates": parts}
        return {"type": "LineString", "coordinates": parts[0]}


@dataclass(frozen=True, eq=False)
class Reach:
    """What lies within a cost of a place."""

    costs: pd.Series[float]
    """The cost for each node, by its id, the nearest first."""
    isochrone: list[list[Line]] | None = field(repr=False)
    """The polygons round the reached roads, if they were asked for."""
    in_degrees: list[list[Line]] | None = field(default=None, repr=False)
    """Those as GeoJSON has them."""
    snap_distance: float | None = field(default=None, repr=False)
    """How far the place was moved to reach a road, if it is a coordinate."""

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The isochrone as a GeoJSON geometry."""
        if self.isochrone is None:
            raise AttributeError("pass isochrone=True to get a geometry")
        return {"type": "MultiPolygon", "coordinates": self.in_degrees or self.isochrone}


@dataclass(frozen=True)
class Metric:
    """One set of weights."""

    name: str
    unit: str
    """`s` for seconds, `m` for metres, or empty if it is not known."""
    has_traffic: bool
    measures: tuple[str, ...] = ()
    """The metrics whose sums along its routes are stored."""


@dataclass(frozen=True)
class Info:
    """A database's counts and sizes."""

    nodes: int
    edges: int
    turns: int | None
    """How many turns have a cost, even if that is 0. None if it was built without turn costs."""
    commit: int
    """The commit's number. A build is commit 1."""
    fingerprint: int
    """A hash of all that was written up to this commit. Copies of a file have the same."""
    file_bytes: int
    coordinates: str | None
    """`geographic`, `planar`, or None if there are none."""
    bounds: tuple[float, float, float, float] | None
    """West, south, east and north."""
    road_kinds: list[str]
    """Those of `toll`, `motorway` and `ferry` that some edge is marked as."""
    attribution: str
    """The credit that the data's licence asks for."""
    metrics: list[Metric]
    """The first is the default."""
    place_sets: dict[str, int]
    """How many places each set has."""
    crs: str | None = None
    """The positions' reference system, if the input named one. GeoPandas takes it as it is."""


@dataclass(frozen=True)
class Rows:
    """What became of a table's rows."""

    read: int
    left_out: int
    """Those that name no road, or lie too far from one. A warning names the first few."""


@dataclass(frozen=True)
class Commit:
    """What a commit did."""

    number: int
    pages_written: int
