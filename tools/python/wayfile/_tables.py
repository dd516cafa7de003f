"""Files and data frames, on their way to the library's one table reader."""

from __future__ import annotations

import json
import logging
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, TypeAlias, TypedDict

import numpy as np
import pandas as pd

from ._errors import Error, InputError, warn
from ._values import Path

Table: TypeAlias = "Path | pd.DataFrame"


class Reading(TypedDict, total=False):
    """How a table is read."""

    columns: Mapping[str, str]
    """Columns under other headings than the usual, such as `{"cost": "travel_time"}`."""
    encoding: str | None
    """A file's encoding, if it cannot be told from the file."""
    decimal: str | None
    """A file's decimal mark, `.` or `,`."""
    layer: str | None
    """The layer of a GeoPackage, if several could be meant."""
    crs: Any
    """What the positions are in, if the input does not say: `"EPSG:32632"`, or a `pyproj.CRS`."""


def refuse_unknown(given: Mapping[str, object], known: type) -> None:
    """Keyword arguments that are gathered by `**` escape Python's own check."""
    for name in given:
        if name not in known.__annotations__:
            raise TypeError(f"there is no option {name!r}; try {', '.join(known.__annotations__)}")


def whole_as_integers(column: pd.Series[Any]) -> pd.Series[Any]:
    """Undoes pandas's habit of turning ids into floats where one is missing."""
    if not pd.api.types.is_float_dtype(column):
        return column
    values = column.dropna().to_numpy(dtype=np.float64)
    is_whole = (values == np.floor(values)).all() and (np.abs(values) <= 2**53).all()
    return column.astype("Int64") if is_whole else column


def crs_of(column: object) -> Any:
    """The CRS of a column of geometries, or None."""
    return getattr(getattr(column, "array", column), "crs", None)


def crs_name(crs: Any) -> str:
    if not hasattr(crs, "to_wkt"):
        return str(crs)
    # The text has the EPSG code too, and serves where the library does not know that.
    return str(crs.to_wkt())


def flat(frame: pd.DataFrame) -> pd.DataFrame:
    """A frame with its named index among the columns, and its active geometry called so."""
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    active = getattr(frame, "active_geometry_name", None)
    frame = pd.DataFrame(frame).reset_index(level=named) if named else pd.DataFrame(frame)
    if not frame.columns.is_unique:
        raise InputError("a data frame has two columns of one name")
    if active not in (None, "geometry") and not str(active).lower().startswith(
        ("from", "to", "orig", "dest")
    ):
        frame = frame.rename(columns={active: "geometry", "geometry": "inactive geometry"})
    return frame


def _cell(value: Any) -> Any:
    """Geometries go as binary, which keeps every digit, and lists and records as JSON."""
    if hasattr(value, "wkb_hex"):
        return value.wkb_hex
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, list | tuple | dict | np.ndarray):
        return json.dumps(
            value, default=lambda it: getattr(it, "tolist", it.__str__)(), ensure_ascii=False
        )
    return value


def _write(frame: pd.DataFrame, path: str) -> None:
    frame, columns = flat(frame), {}
    systems = [crs for _, column in frame.items() if (crs := crs_of(column)) is not None]
    for name, column in frame.items():
        values: Any = column.array
        if hasattr(values, "crs"):
            values = values if values.crs is None else values.to_crs(systems[0])
        if hasattr(values, "crs") or pd.api.types.is_object_dtype(column):
            column = pd.Series(map(_cell, values), column.index, dtype=object)
        columns[name] = whole_as_integers(column)
    pd.DataFrame(columns).to_csv(path, index=False, encoding="utf-8")
    if systems:
        with open(f"{path}.prj", "w", encoding="utf-8") as file:
            file.write(crs_name(systems[0]))


def _content(path: str) -> bytes:
    with open(path, "rb") as file:
        return file.read()


@dataclass(frozen=True)
class Held:
    """A table's or an area's content, so that a pickled handle needs no file but the database."""

    label: str
    content: bytes
    is_frame: bool = False
    beside: tuple[tuple[str, bytes], ...] = ()
    """The files that belong to it, by their extensions, as a shapefile has."""


class Desk:
    """Gives each input a path, and remembers how to name it to the user."""

    def __init__(self, folder: Callable[[], str]) -> None:
        self._folder = cache(folder)
        self._labels: dict[str, str] = {}
        self._frames: set[str] = set()

    def path(self, name: str, source: Table | Held) -> str:
        if not isinstance(source, pd.DataFrame | Held):
            return os.fspath(source)
        path = os.path.join(self._folder(), f"{len(self._labels)}-table")
        if isinstance(source, Held):
            with open(path, "wb") as file:
                file.write(source.content)
            for extension, content in source.beside:
                with open(path + extension, "wb") as file:
                    file.write(content)
        else:
            _write(source, path)
        self._labels[path] = source.label if isinstance(source, Held) else f"the data frame {name}"
        if not isinstance(source, Held) or source.is_frame:
            self._frames.add(path)
        return path

    def reading(self, options: Reading, *paths: str | None) -> dict[str, Any]:
        """The options for reading `paths`. Nothing need be guessed of a data frame."""
        refuse_unknown(options, Reading)
        given = {"encoding": options.get("encoding"), "decimal": options.get("decimal")}
        if self._frames.intersection(paths):
            if any(given.values()):
                raise InputError("encoding and decimal are for files, not for data frames")
            if self._frames.issuperset(path for path in paths if path):
                given = {"encoding": "utf-8", "decimal": "."}
        columns = {name: str(heading) for name, heading in options.get("columns", {}).items()}
        crs = options.get("crs")
        own = {"layer": options.get("layer"), "crs": None if crs is None else crs_name(crs)}
        return {"columns": columns, **given, **own}

    def table(
        self, name: str, source: Table | Held, options: Reading
    ) -> tuple[str, dict[str, Any]]:
        path = self.path(name, source)
        return path, self.reading(options, path)

    def hold(self, name: str, source: Table) -> Held:
        path = self.path(name, source)
        try:
            stem = os.path.splitext(path)[0]
            is_shapefile = path.lower().endswith(".shp")
            beside = tuple(
                (extension, _content(stem + spelled))
                for extension in ((".prj", ".dbf", ".shx", ".cpg") if is_shapefile else (".prj",))
                for spelled in (extension, extension.upper())
                if os.path.isfile(stem + spelled)
            )
            return Held(self._labels.get(path, path), _content(path), path in self._frames, beside)
        except OSError as error:
            raise InputError(f"cannot read the file: {error.strerror}", path) from error

    def relabel(self, text: str) -> str:
        for path, label in self._labels.items():
            text = text.replace(path, label)
        return text

    def tell(self, notes: Iterable[tuple[str, bool]]) -> None:
        """Logs the notes that only say what was done, and warns with the others."""
        for text, is_information in notes:
            if is_information:
                logging.getLogger("wayfile").info("%s", self.relabel(text))
            else:
                warn([self.relabel(text)])

    def where(self, path: str, line: int) -> str:
        """A data frame's rows count from 0, as `iloc` does."""
        is_row = path in self._frames and line > 1
        return f"{self.relabel(path)}, " + (f"row {line - 2}" if is_row else f"line {line}")


@contextmanager
def desk(folder: Path | None = None) -> Iterator[Desk]:
    """Errors that leave the block name the user's inputs, and not their temporary copies."""
    with ExitStack() as stack:
        scratch = partial(tempfile.TemporaryDirectory, prefix="wayfile-", dir=folder)
        inputs = Desk(lambda: stack.enter_context(scratch()))
        try:
            yield inputs
        except Error as error:
            if error.file is None or inputs.relabel(error.file) == error.file:
                raise
            place = inputs.where(error.file, error.line) if error.line else error.file
            raise type(error)(inputs.relabel(f"{place}: {error.cause}")) from None
