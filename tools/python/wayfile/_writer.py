"""Changing a database."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING

from . import _native
from ._errors import warn
from ._options import Constraints, resources, rules, settle
from ._tables import Desk, Reading, Table, desk
from ._values import Commit, Id, Path, Rows

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack


def write(
    path: Path,
    *,
    wait: float = 30,
    memory: int | str | None = None,
    threads: int | None = None,
    temp_dir: Path | None = None,
) -> Writer:
    """Begins a transaction, after waiting up to `wait` seconds for another writer."""
    transaction = _native.Transaction(os.fspath(path), resources(memory, threads, temp_dir), wait)
    warn(transaction.warnings())
    return Writer(transaction, temp_dir)


def compact(path: Path, *, wait: float = 30) -> int:
    """Gives a file's free pages back to the system, and returns how many bytes that was."""
    before, after = _native.compact(os.fspath(path), resources(None, None, None), wait)
    return before - after


def upgrade(
    path: Path, *, wait: float = 30, memory: int | str | None = None, threads: int | None = None
) -> int:
    """Rewrites a file in the newest format, and returns by how many bytes that shrank it."""
    before, after = _native.upgrade(os.fspath(path), resources(memory, threads, None), wait)
    return before - after


def _rows(inputs: Desk, path: str, tally: tuple[int, list[int], list[tuple[str, bool]]]) -> Rows:
    read, unmatched, notes = tally
    inputs.tell(notes)
    if unmatched:
        first = inputs.where(path, unmatched[0])
        warn([f"{len(unmatched)} of {read} rows name no road; the first is {first}"])
    return Rows(read, len(unmatched))


class Writer:
    """A transaction, from `wayfile.write`. Nothing shows until it commits, and then all of it.

    A `with` block commits at its end, unless it raises. Open handles keep their commit until they
    ask for the `latest`. Each table is a file or a data frame, with the command's columns. Each
    `metric` is the first one built by default.
    """

    def __init__(self, transaction: _native.Transaction, temp_dir: Path | None) -> None:
        self._transaction, self._temp_dir, self._is_open = transaction, temp_dir, True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, raised: type[BaseException] | None, *_: object) -> None:
        if raised is None and self._is_open:
            self.commit()
        else:
            self.rollback()

    def update(self, changes: Table, *, metric: str | None = None, **how: Unpack[Reading]) -> Rows:
        """Changes weights: `edge`, or `source` and `target`, with `cost`, `factor` or `speed`.

        The cost `closed` closes a road, and `open` reopens it. Updates add up. A turn is named by
        `from_edge`, `to_edge` and perhaps `via_node`. OSRM's segment-speed and turn-penalty files
        are read as they are.
        """
        with desk(self._temp_dir) as inputs:
            table = inputs.table("of changes", changes, how)
            return _rows(inputs, table[0], self._transaction.update(table, metric))

    def reset(self, *, metric: str | None = None) -> None:
        """Returns a metric to its imported weights."""
        self._transaction.reset(metric)

    def add_metric(
        self,
        name: str,
        *,
        base: str | None = None,
        frozen: bool = False,
        **constraints: Unpack[Constraints],
    ) -> None:
        """Stores constraints as a metric, which follows later updates of `base` unless `frozen`."""
        with desk(self._temp_dir) as inputs:
            settled = settle(constraints, Constraints)
            inputs.tell(self._transaction.add_metric(name, base, rules(settled, inputs), frozen))

    def remove_metric(self, name: str) -> None:
        """Removes a metric with its traffic and indexes."""
        self._transaction.remove_metric(name)

    def add_measure(self, name: str, *, metric: str | None = None) -> None:
        """Stores the sums of `name` along the routes of `metric`, to make that measure quick."""
        self._transaction.add_measure(name, metric)

    def remove_measure(self, name: str, *, metric: str | None = None) -> None:
        """Removes a stored measure. Queries give the same answers without it."""
        self._transaction.remove_measure(name, metric)

    def add_places(
        self,
        place_set: str,
        places: Table,
        *,
        snap_distance: float | None = None,
        **how: Unpack[Reading],
    ) -> Rows:
        """Adds or moves places: `id` with `node`, or `lon` and `lat`, and perhaps `name`."""
        with desk(self._temp_dir) as inputs:
            table = inputs.table("of places", places, how)
            taken, left_out, why, notes = self._transaction.add_places(
                place_set, table, snap_distance
            )
            inputs.tell(notes)
            if left_out:
                warn([f"{left_out} places lie on no road: {'; '.join(why[:3])}"])
        return Rows(taken + left_out, left_out)

    def remove_places(self, place_set: str, ids: Iterable[Id]) -> None:
        """Removes some places from a set."""
        self._transaction.remove_places(place_set, [ids] if isinstance(ids, str) else list(ids))

    def remove_place_set(self, place_set: str) -> None:
        """Removes a set with all its places."""
        self._transaction.remove_places(place_set, None)

    def load_traffic(
        self,
        profiles: Table,
        *,
        metric: str | None = None,
        unit: str | None = None,
        time_zone: str | None = None,
        repair: bool = False,
        **how: Unpack[Reading],
    ) -> Rows:
        """Replaces a metric's traffic: `edge` with a column for each time, or `time` and `seconds`.

        `unit` is `seconds` or `kmh`. With `repair`, a trip waits wherever leaving later would
        arrive earlier; without, such a profile is refused.
        """
        with desk(self._temp_dir) as inputs:
            table = inputs.table("of profiles", profiles, how)
            tally = self._transaction.load_traffic(table, [metric, unit, time_zone], repair)
            return _rows(inputs, table[0], tally)

    def remove_traffic(self, *, metric: str | None = None) -> bool:
        """Takes a metric's traffic away, and returns whether it had any."""
        return self._transaction.remove_traffic(metric)

    def commit(self) -> Commit:
        """Makes everything durable and visible at once."""
        self._is_open = False
        number, pages_written, rounded, stale = self._transaction.commit()
        warn([f"{rounded} costs were rounded to the metric's resolution"] if rounded else [])
        warn(f"the index {name} is stale until it is built again" for name in stale)
        return Commit(number, pages_written)

    def rollback(self) -> None:
        """Ends the transaction with nothing changed."""
        self._is_open = False
        self._transaction.rollback()
