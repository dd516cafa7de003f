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


def is_column(value: object) -> bool:
    """A tuple is one coordinate, and so no column."""
    return isinstance(
        value,
        list
        | range
        | np.ndarray
        | pd.Series
        | pd.Index
        | pd.DataFrame
        | pd.api.extensions.ExtensionArray,
    )


def _values(column: pd.Series[Any]) -> list[Any]:
    return np.where(column.isna(), np.array(None), column.to_numpy(dtype=object)).tolist()  # type: ignore[no-any-return]


def places(column: Any) -> object:
    """An array of ids, an array of coordinates, or else a list of places with None for gaps.

    Arrays are copied, since the native half needs them aligned and unpickled ones may not be.
    """
    if isinstance(column, np.ndarray) and column.ndim != 1:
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
