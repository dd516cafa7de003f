"""Data frames of places and of trips.

The library's table reader says what their columns mean, as it does for the command. Where those
hold plain numbers it sees only the first rows, and the rest go over as arrays.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from . import _columns, _native
from ._columns import Places
from ._tables import Reading, crs_of, desk, flat
from ._values import OnEdge

_SAMPLED_ROWS = 20

Reader = Callable[[tuple[str, dict[str, Any]]], tuple[Any, dict[str, Any]]]


def _spelled(value: object) -> object:
    """A place as a table's cell has it."""
    if isinstance(value, OnEdge):
        return f"edge:{value.edge}@{value.fraction}"
    if isinstance(value, tuple | list | np.ndarray) and len(value) == 2:
        return f"POINT ({value[0]} {value[1]})"
    return value


def _read(name: str, frame: pd.DataFrame, how: Reading, reader: Reader, tell: bool) -> Any:
    copy = frame.copy(deep=False)
    for heading in frame.columns[frame.dtypes.map(str) == "object"]:
        copy[heading] = pd.Series(map(_spelled, frame[heading]), frame.index, dtype=object)
    # The reader passes over a row that is empty, and its answer must keep its place.
    copy["row number"] = np.arange(len(frame))
    if any(crs_of(column) is not None for _, column in frame.items()):
        how = {**how, "crs": None}
    with desk() as inputs:
        found, layout = reader(inputs.table(name, copy, how))
        inputs.tell(layout["notes"] if tell else [])
    return found, layout


def _arrays(frame: pd.DataFrame, layout: dict[str, Any]) -> list[object] | None:
    """Each end as an array, if the reader would find the same in every row."""
    arrays = []
    for columns in layout["places"]:
        values = frame.iloc[:, columns]
        is_kind = (
            pd.api.types.is_numeric_dtype if len(columns) == 2 else pd.api.types.is_integer_dtype
        )
        if not (columns and layout["is_plain"] and all(map(is_kind, values.dtypes))):
            return None
        arrays.append(
            _columns.places(
                values.to_numpy(np.float64, na_value=np.nan)
                if len(columns) == 2
                else values.iloc[:, 0]
            )
        )
    return arrays


def places(column: Places, snapshot: _native.Snapshot, crs: str | None) -> object:
    """Many places in the form that the native half takes, and in the network's CRS."""
    if crs_of(column) is not None and not isinstance(column, pd.DataFrame):
        column = pd.DataFrame({"geometry": getattr(column, "array", column)})
    elif not isinstance(column, pd.DataFrame):
        plain: Any = _columns.places(column)
        are_ids = isinstance(plain, np.ndarray) and plain.ndim == 1
        if are_ids or (crs is None and snapshot.info()["crs"] is None):
            return plain
        is_list = isinstance(plain, list)
        column = (
            pd.DataFrame({"node": pd.Series(plain, dtype=object)})
            if is_list
            else pd.DataFrame(plain, columns=["x", "y"])
        )
    frame, name = flat(column), "of places"
    how: Reading = {"crs": crs}
    _, layout = _read(name, frame.iloc[:_SAMPLED_ROWS], how, snapshot.read_places, tell=True)
    if arrays := _arrays(frame, layout):
        return arrays[0]
    found, _ = _read(name, frame, how, snapshot.read_places, tell=False)
    return [OnEdge(**place) if isinstance(place, dict) else place for place in found]


@dataclass(frozen=True)
class Pairs:
    """A frame's trips: read already, or as columns of ends and of times."""

    trips: _native.Trips | list[object]
    clocks: tuple[list[Any], bool] | None
    has_positions: bool


def pairs(pairs: pd.DataFrame, router: _native.Router, how: Reading) -> Pairs:
    frame, name = flat(pairs), "of pairs"
    _, layout = _read(name, frame.iloc[:_SAMPLED_ROWS], how, router.read_trips, tell=True)
    times = [frame.iloc[:, layout[it]] for it in ("depart", "arrive") if layout[it] is not None]
    arrays = _arrays(frame, layout)
    if arrays and len(times) < 2 and all(map(pd.api.types.is_datetime64_any_dtype, times)):
        is_arrival = layout["arrive"] is not None
        clocks = (_columns.times(times[0], len(frame)), is_arrival) if times else None
        return Pairs(arrays, clocks, layout["has_positions"])
    trips, layout = _read(name, frame, how, router.read_trips, tell=False)
    return Pairs(trips, None, layout["has_positions"])
