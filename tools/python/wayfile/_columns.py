"""Columns of places and times, in the forms that the native half takes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import numpy.typing as npt
import pandas as pd

from ._errors import InputError
from ._tables import whole_as_integers
from ._values import Place, Time

Places: TypeAlias = (
    "Sequence[Place] | npt.NDArray[Any] | pd.Series[Any] | pd.Index[Any] | pd.DataFrame"
)
Times: TypeAlias = "Sequence[Time | None] | npt.NDArray[Any] | pd.Series[Any] | pd.Index[Any]"

_POSITIONS = [("lon", "lat"), ("longitude", "latitude"), ("lng", "lat"), ("x", "y")]
_ENDS = [("from", "to"), ("source", "target"), ("origin", "destination")]


def is_column(value: object) -> bool:
    """A tuple is one coordinate, and so no column."""
    return isinstance(value, list | range | np.ndarray | pd.Series | pd.Index | pd.DataFrame)


def _values(column: pd.Series[Any]) -> list[Any]:
    return np.where(column.isna(), np.array(None), column.to_numpy(dtype=object)).tolist()  # type: ignore[no-any-return]


def _find(frame: pd.DataFrame, prefix: str) -> pd.Series[Any] | pd.DataFrame | None:
    headings = {str(heading).strip().lower(): heading for heading in frame.columns}
    for name in [prefix.rstrip("_"), f"{prefix}node"]:
        if name in headings:
            return frame[headings[name]]
    for x, y in _POSITIONS:
        if prefix + x in headings and prefix + y in headings:
            return frame[[headings[prefix + x], headings[prefix + y]]].set_axis(["x", "y"], axis=1)
    return frame[headings[f"{prefix}geometry"]] if f"{prefix}geometry" in headings else None


def ends(pairs: pd.DataFrame) -> tuple[Places, Places]:
    """The columns of a table of trips that say where each starts and ends."""
    for start, end in _ENDS:
        origins, destinations = _find(pairs, f"{start}_"), _find(pairs, f"{end}_")
        if origins is not None and destinations is not None:
            return origins, destinations
    raise InputError(
        "the pairs need the columns from and to, or from_lon, from_lat, to_lon, to_lat"
    )


def places(column: Places) -> object:
    """An array of ids, an array of coordinates, or else a list of places with None for gaps.

    Arrays are copied, since the native half needs them aligned and unpickled ones may not be.
    """
    if isinstance(column, pd.DataFrame):
        found = _find(column, "")
        if found is None:
            raise InputError("a data frame of places needs the column node, or lon and lat")
        column = found
    if isinstance(column, pd.DataFrame) or (isinstance(column, np.ndarray) and column.ndim != 1):
        if column.shape[1:] != (2,):
            raise InputError(f"an array of coordinates has the shape (n, 2), not {column.shape}")
        try:
            return pd.DataFrame(column).to_numpy(dtype=np.float64, copy=True, na_value=np.nan)
        except (TypeError, ValueError) as error:
            raise InputError(f"a coordinate is not a number: {error}") from None
    if not is_column(column):
        raise InputError(f"{column!r} is not a list, an array or a column of places")
    # A list keeps its types: pandas would round a large id that stands beside a gap.
    series = pd.Series(column, dtype=object if isinstance(column, list) else None, copy=False)
    series = whole_as_integers(series)
    if pd.api.types.is_signed_integer_dtype(series) and not series.hasnans:
        return series.to_numpy(dtype=np.int64, copy=True)
    if pd.api.types.is_unsigned_integer_dtype(series):
        fits = not series.hasnans and (series.empty or series.max() < 2**63)
        return (
            series.to_numpy(dtype=np.int64, copy=True) if fits else _values(series.astype("string"))
        )
    return _values(series)


def times(column: Times, count: int) -> list[Any]:
    """Values whose text is a time, with None for gaps."""
    series = pd.Series(column, copy=False)
    if len(series) != count:
        raise InputError(f"there are {count} trips and {len(series)} times")
    if not pd.api.types.is_datetime64_any_dtype(series):
        return _values(series)
    has_zone = series.dt.tz is not None
    instants = (series.dt.tz_convert(None) if has_zone else series).to_numpy()
    texts = np.datetime_as_string(instants, unit="ms", timezone="UTC" if has_zone else "naive")
    return _values(pd.Series(texts, dtype=object).mask(np.isnat(instants)))


def labels(column: Places) -> pd.Index[Any] | None:
    """The index of a pandas column, by which its answers are labelled."""
    if isinstance(column, pd.Index):
        return column
    return column.index if isinstance(column, pd.Series | pd.DataFrame) else None


def ids(column: npt.NDArray[np.int64] | list[int | str]) -> npt.NDArray[Any]:
    """Ids from the native half, as an array that keeps integers and text apart."""
    return np.array(column, dtype=object) if isinstance(column, list) else column
