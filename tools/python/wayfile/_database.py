"""A handle on one commit of a database, and the questions that it answers."""

from __future__ import annotations

import dataclasses
import hashlib
import os
import pickle
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from . import _columns, _frames, _native, _opening
from ._columns import Places, Times
from ._errors import InputError, warn
from ._opening import Identity
from ._options import Measures, Options, Settings, asking, measure_names, rules, settle, size
from ._tables import desk
from ._values import Info, Metric, Path, Place, Reach, Road, Route, Time

if TYPE_CHECKING:
    from typing_extensions import Unpack

_IO = ["pages_requested", "hits", "misses", "pages_read", "bytes_read", "read_calls", "evictions"]
_IO += ["blocks_requested", "blocks_derived", "bytes_derived"]


def open(
    path: Path, *, pool: int | str = "64MiB", io: str = "read", **options: Unpack[Options]
) -> Database:
    """Opens the newest commit of a database. That reads three pages, whatever its size.

    `pool` is the buffer pool's budget. `io` is `read`, `mmap` or `direct`. The `options` are the
    defaults of every query.
    """
    location, budget = os.path.abspath(path), _native.parse_size(str(pool))
    snapshot = _opening.open_snapshot(location, budget, io)
    info = snapshot.info()
    identity = Identity(location, budget, io, info["commit"], info["fingerprint"])
    return Database(identity, {}, snapshot).using(**options)


class Database:
    """One commit of a database file, from `wayfile.open` or `wayfile.build`.

    A place is a node's id, a `(lon, lat)` tuple, a Shapely point or an `OnEdge`. Many places are a
    list, an array or a column of those, an array of shape (n, 2), or a data frame with the column
    `node`, or `lon` and `lat`.

    Threads can share a handle. It pickles as its path and options, and a copy refuses to answer
    from any other database or commit. The file closes when its last handle goes.
    """

    def __init__(
        self, identity: Identity, options: dict[str, Any], snapshot: _native.Snapshot | None = None
    ) -> None:
        self._identity, self._options, self._own = identity, options, snapshot

    def __reduce__(self) -> tuple[type[Database], tuple[Identity, dict[str, Any]]]:
        return Database, (self._identity, self._options)

    def __dask_tokenize__(self) -> str:
        return hashlib.sha256(pickle.dumps((self._identity, self._options))).hexdigest()

    def __repr__(self) -> str:
        return f"<wayfile.Database {self.path!r}, commit {self._identity.commit}>"

    @property
    def _snapshot(self) -> _native.Snapshot:
        return self._own or _opening.reopen(self._identity)

    def _prepare(self) -> _native.Router:
        with desk() as inputs:
            router, notes = self._snapshot.router(
                asking(self._options), rules(self._options, inputs)
            )
            inputs.tell(notes)
        for kind in self._options.get("avoid", []):
            if kind not in self._snapshot.info()["road_kinds"]:
                warn([f"no road is marked as {kind}, so none is avoided for it"])
        if rows := router.unmatched_what_ifs():
            warn([f"{len(rows)} what-ifs name no road; the first is row {rows[0]}"])
        return router

    @cached_property
    def _router(self) -> _native.Router:
        if self._own:
            return self._prepare()
        token = self.__dask_tokenize__()
        router = _opening.known_router(self._identity, token) or self._prepare()
        _opening.remember_router(self._identity, token, router)
        return router

    @property
    def path(self) -> str:
        """The file's absolute path."""
        return self._identity.path

    def using(self, **options: Unpack[Options]) -> Database:
        """A handle whose queries have these options in place of this one's. It shares the pool.

        Constraints are prepared once for a handle, so keep it for many queries.
        """
        if not options:
            return self
        clock = {"depart": None, "arrive": None} if options.keys() & {"depart", "arrive"} else {}
        other = Database(self._identity, {**self._options, **clock, **settle(options)}, self._own)
        other._router  # noqa: B018 - bad options fail here, and not at the first query
        return other

    def latest(self) -> Database:
        """A handle on the file's newest commit, with the same options. This one keeps its own."""
        was = self._identity
        snapshot = self._own.latest() if self._own else _native.Snapshot(was.path, was.pool, was.io)
        warn(snapshot.warnings())
        info = snapshot.info()
        now = dataclasses.replace(was, commit=info["commit"], fingerprint=info["fingerprint"])
        return Database(now, self._options, snapshot)

    def cost(
        self,
        origin: Place,
        destination: Place,
        *,
        via: Iterable[Place] = (),
        heading: float | None = None,
        straight_on: bool = False,
        **options: Unpack[Options],
    ) -> float | None:
        """The cost of the best route, or None if there is no route."""
        router = self.using(**options)._router
        return router.cost([origin, *via, destination], (heading, straight_on))

    def route(
        self,
        origin: Place,
        destination: Place,
        *,
        via: Iterable[Place] = (),
        heading: float | None = None,
        straight_on: bool = False,
        measures: Measures = (),
        roads: bool = False,
        **options: Unpack[Options],
    ) -> Route | None:
        """The best route with its nodes, edges and line, or None if there is no route.

        `measures` are metrics to sum along it. The first breaks ties among the cheapest routes.

        `heading` is the direction of travel at the start, in degrees clockwise from north. With
        `straight_on` it turns round at no stop. `roads` asks for `Route.roads`.
        """
        names, router = measure_names(measures), self.using(**options)._router
        found = router.route([origin, *via, destination], (heading, straight_on), names, roads)
        if found is None:
            return None
        found["measures"] = dict(zip(names, found["measures"], strict=True))
        found["roads"] = found["roads"] and [Road(**road) for road in found["roads"]]
        return Route(**found)

    def _places(self, column: Places) -> object:
        return _frames.places(column, self._snapshot, self._options.get("crs"))

    def _answer(
        self,
        ends: tuple[Places, Places],
        clocks: tuple[Time | Times | None, Time | Times | None],
        work: tuple[int, float | None],
    ) -> _native.Answers:
        handle, own = self, None
        if all(clock is not None for clock in clocks):
            raise InputError("give depart or arrive, not both")
        clock: Any
        for name, clock in zip(("depart", "arrive"), clocks, strict=True):
            if _columns.is_column(clock):
                own = (_columns.times(clock, len(ends[0])), name == "arrive")
            elif clock is not None:
                handle = self.using(depart=clock) if name == "depart" else self.using(arrive=clock)
        return handle._router.batch([self._places(end) for end in ends], own, work, True, [])

    def batch(
        self,
        origins: Places,
        destinations: Places,
        *,
        depart: Time | Times | None = None,
        arrive: Time | Times | None = None,
        threads: int = 0,
        error: float | None = None,
        **options: Unpack[Settings],
    ) -> npt.NDArray[np.float64]:
        """The cost from each origin to the destination in the same row, NaN if there is no route.

        `depart` or `arrive` is one time, or one for each row. `threads` is one for each core by
        default. `error` bounds the method `region`. A row that cannot be answered, because of an
        unknown node say, raises an error; `batch_frame` reports it and goes on.
        """
        ends, clocks = (origins, destinations), (depart, arrive)
        asked = self.using(**options)
        costs, _, _, _, notes = asked._answer(ends, clocks, (threads, error))
        warn(notes)
        return costs

    def batch_frame(
        self,
        pairs: pd.DataFrame,
        *,
        threads: int = 0,
        error: float | None = None,
        measures: Measures = (),
        columns: Mapping[str, str] | None = None,
        **options: Unpack[Options],
    ) -> pd.DataFrame:
        """The pairs with the further columns `cost` and `status`.

        They have the columns `from` and `to`, or `from_lon`, `from_lat`, `to_lon` and `to_lat`,
        and perhaps `depart` or `arrive`, under any heading that the command knows or that `columns`
        gives. The status is `ok`, `no_route`, or why the row could not
        be answered. The methods `region` and `group` add the column `approximate`, and each of the
        `measures` adds one under its name. Coordinates add `from_snap_distance` and
        `to_snap_distance`: how far each was moved to reach a road.
        """
        asked = self.using(**options)
        may_err = asked._options.get("method") in ("region", "group")
        added = {"cost", "status", "approximate"} if may_err else {"cost", "status"}
        for name in added.intersection(pairs.columns):
            raise InputError(f"the pairs have a column {name} already; rename it")
        names = measure_names(measures, [*added, *pairs.columns])
        read = _frames.pairs(
            pairs, asked._router, {"columns": columns or {}, "crs": asked._options.get("crs")}
        )
        costs, approximate, failed, sums, notes = asked._router.batch(
            read.trips, read.clocks, (threads, error), False, names
        )
        status = np.array(["ok", "no_route"], dtype=object)[np.isnan(costs).astype(np.intp)]
        if failed:
            rows, causes = zip(*failed, strict=True)
            status[list(rows)] = causes
        answered = pairs.assign(cost=costs, status=pd.array(status, dtype="string"))
        answered = answered.assign(approximate=approximate) if may_err else answered
        if read.has_positions or any(len(column) for column in sums[-2:]):
            names = [*names, "from_snap_distance", "to_snap_distance"]
        for name, column in zip(names, sums, strict=False):
            if name in answered.columns:
                raise InputError(f"the pairs have a column {name} already; rename it")
            answered[name] = column if len(column) else np.full(len(costs), np.nan)
        warn(notes)
        return answered

    def table(
        self,
        sources: Places,
        targets: Places | None = None,
        *,
        threads: int = 0,
        **options: Unpack[Options],
    ) -> npt.NDArray[np.float64]:
        """The cost from every source, a row each, to every target. NaN is no route.

        Without `targets` they are the sources.
        """
        return self.using(**options).tables(sources, targets, measures=(), threads=threads)["cost"]

    def tables(
        self,
        sources: Places,
        targets: Places | None = None,
        *,
        measures: Measures = (),
        snap_distances: bool = False,
        threads: int = 0,
        **options: Unpack[Options],
    ) -> dict[str, npt.NDArray[np.float64]]:
        """A `table` as `cost`, and under the name of each measure its sums along those routes.

        `snap_distances` adds `source_snap_distance` and `target_snap_distance`: how far the ends of
        each route were moved to reach a road.
        """
        targets = sources if targets is None else targets
        asked = self.using(**options)
        ends = [asked._places(sources), asked._places(targets)]
        names, shape = measure_names(measures, ["cost"]), (len(sources), len(targets))
        layers, notes = asked._router.table(ends, threads, names, snap_distances)
        warn(notes)
        names = (
            [*names, "source_snap_distance", "target_snap_distance"] if snap_distances else names
        )
        return {name: it.reshape(shape) for name, it in zip(["cost", *names], layers, strict=True)}

    def nearest(
        self,
        place_set: str,
        origins: Place | Places,
        k: int = 1,
        *,
        within: float | None = None,
        measures: Measures = (),
        snap_distances: bool = False,
        **options: Unpack[Options],
    ) -> pd.DataFrame:
        """The `k` places of a set that cost least to travel to, from one origin or from many.

        There is a row for each place found: `query`, `rank` from 1, `place`, `name` and `cost`.
        `query` is the origin's label in a pandas index, or else its position. Each of the
        `measures` adds a column under its name, and `snap_distances` adds `snap_distance`: how far
        the origin was moved to reach a road.
        """
        if k < 1:
            raise InputError("k is at least 1")
        column: Any = origins if _columns.is_column(origins) else [origins]
        asked = self.using(**options)
        summed = measure_names(measures, ["query", "rank", "place", "name", "cost"])
        starts = asked._places(column)
        found, ids, names, values, notes = asked._router.nearest(
            place_set, starts, k, within, summed
        )
        warn(notes)
        headings = ["cost", *summed, *(["snap_distance"] if snap_distances else [])]
        rows, labels = found.astype(np.int64), _columns.labels(column)
        return pd.DataFrame(
            {
                "query": rows if labels is None else labels.to_flat_index().take(rows),
                "rank": np.arange(len(rows)) - np.searchsorted(rows, rows) + 1,
                "place": _columns.ids(ids),
                "name": pd.array(names, dtype="string"),
                **dict(zip(headings, values.reshape(-1, 2 + len(summed)).T, strict=False)),
            }
        )

    def reach(
        self,
        place: Place,
        within: float,
        *,
        inbound: bool = False,
        isochrone: bool = False,
        **options: Unpack[Options],
    ) -> Reach:
        """The nodes within a cost of a place; with `inbound`, by their routes to it."""
        ids, costs, polygons, moved, notes = self.using(**options)._router.reach(
            place, within, inbound, isochrone
        )
        warn(notes)
        nodes = pd.Index(_columns.ids(ids), name="node")
        own, in_degrees = polygons if isochrone else (None, None)
        return Reach(pd.Series(costs, index=nodes, name="cost"), own, in_degrees, moved)

    def _with_positions(self, frame: pd.DataFrame, positions: npt.ArrayLike) -> pd.DataFrame:
        kind = self.info().coordinates
        if kind is not None:
            frame[["x", "y"] if kind == "planar" else ["lon", "lat"]] = np.reshape(
                positions, (-1, 2)
            )
        return frame

    def nodes(self) -> pd.DataFrame:
        """Every junction: `node`, with `lon` and `lat`, or `x` and `y`, if there are any."""
        ids, positions = self._snapshot.nodes()
        return self._with_positions(pd.DataFrame({"node": _columns.ids(ids)}), positions)

    def places(self, place_set: str) -> pd.DataFrame:
        """A set's places: `id`, `name`, and where each lies on the road."""
        ids, names, positions = self._snapshot.places(place_set)
        frame = pd.DataFrame({"id": _columns.ids(ids), "name": pd.array(names, dtype="string")})
        return self._with_positions(frame, positions)

    def info(self) -> Info:
        """Counts and sizes. This reads nothing."""
        info = self._snapshot.info()
        info["metrics"] = [
            Metric(name, unit, has_traffic, tuple(measures))
            for name, unit, has_traffic, measures in info["metrics"]
        ]
        info["place_sets"] = dict(info["place_sets"])
        return Info(**info)

    def io(self) -> pd.DataFrame:
        """The pages read and blocks derived since the file was opened, a row for each section."""
        counts = dict(self._snapshot.io())
        sections = pd.Index(list(counts), name="section")
        return pd.DataFrame(list(counts.values()), sections, columns=_IO, dtype=np.int64)

    def check(self, *, memory: int | str | None = None) -> list[str]:
        """Reads the whole file, and returns what is wrong with it. `memory` is beside the pool."""
        return self._snapshot.check(size(memory))
