"""Batches and tables across a Dask cluster. It needs the extra `wayfile[dask]`.

Every worker must see the same file at the same path. A worker process opens it once.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from ._columns import Places
from ._database import Database
from ._errors import InputError
from ._options import Options

try:
    import dask.array as da
    import dask.dataframe as dd
    from dask.delayed import delayed
except ImportError as error:
    raise ImportError("wayfile.dask needs Dask: install the extra wayfile[dask]") from error

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["batch", "table"]


def _route_partition(
    pairs: pd.DataFrame, database: Database, threads: int, error: float | None, names: list[str]
) -> pd.DataFrame:
    # Only the rows show that a column of objects holds coordinates, and so gives further columns.
    answered = database.batch_frame(pairs, threads=threads, error=error)
    return answered if list(answered.columns) == names else answered[names]


def batch(
    database: Database,
    pairs: dd.DataFrame,
    *,
    threads: int = 1,
    error: float | None = None,
    **options: Unpack[Options],
) -> dd.DataFrame:
    """`Database.batch_frame` for each partition of a Dask data frame. Nothing is computed yet.

    `threads` is for each task; Dask's own threads share the worker's pool.
    """
    database = database.using(**options)
    # Answering no pairs finds bad columns and options here, and not on the workers.
    meta = database.batch_frame(pairs._meta, error=error)
    settings = (database, threads, error, list(meta.columns))
    return pairs.map_partitions(_route_partition, *settings, meta=meta)  # type: ignore[no-any-return]


def _fill_block(
    database: Database, sources: Places, targets: Places, threads: int
) -> npt.NDArray[np.float64]:
    return database.table(sources, targets, threads=threads, crs=None)


def _pieces(database: Database, places: Places, size: int) -> list[tuple[Any, int]]:
    """Each piece stands once in the graph, however many blocks use it."""
    column: Any = database._places(places)
    pieces = [column[start : start + size] for start in range(0, max(len(column), 1), size)]
    return [(delayed(piece, pure=True, traverse=False), len(piece)) for piece in pieces]


def table(
    database: Database,
    sources: Places,
    targets: Places | None = None,
    *,
    block: int = 4000,
    threads: int = 1,
    **options: Unpack[Options],
) -> da.Array:
    """`Database.table` as a Dask array, in blocks of `block` by `block`. Nothing is computed yet."""
    if block < 1:
        raise InputError("block is at least 1")
    database, fill = database.using(**options), delayed(_fill_block, pure=True)
    rows = _pieces(database, sources, block)
    columns = _pieces(database, sources if targets is None else targets, block)
    blocks = [
        [
            da.from_delayed(fill(database, row, column, threads), (height, width), np.float64)
            for column, width in columns
        ]
        for row, height in rows
    ]
    return da.block(blocks)  # type: ignore[no-any-return]
