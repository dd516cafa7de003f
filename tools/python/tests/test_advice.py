"""Errors and warnings name Python's arguments and methods, and no flag of the command."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd
import pytest

import wayfile

EDGES = pd.DataFrame({"id": [1], "source": [1], "target": [2], "cost": [600], "reverse_cost": [9]})


def traffic(path: Path, **columns: list[object]) -> None:
    with wayfile.write(path) as change:
        change.load_traffic(pd.DataFrame({"edge": 1, **columns}))


def from_file(path: Path, text: str) -> None:
    path.with_suffix(".csv").write_text(text)
    wayfile.build(path.with_suffix(".csv"), path, force=True)


MISTAKES: dict[str, Callable[[Path], object]] = {
    "replace it with `force=True`": lambda path: wayfile.build(EDGES, path),
    "`wayfile.build` makes one": lambda path: wayfile.open(path.with_name("absent.way")),
    'name it with `columns={"target": "..."}`': lambda path: from_file(path, "source,cost\n1,2"),
    'pass `decimal="."` or `decimal=","`': lambda path: from_file(
        path, "source;target;cost\n1;2;1,234"
    ),
    "`profile` does not apply": lambda path: wayfile.build(EDGES, path, profile="car", force=True),
    "choose with `unit`": lambda path: traffic(path, time=["07:00"], seconds=[1], speed=[1]),
    "wait with `repair=True`": lambda path: traffic(
        path, time=["08:00", "08:10"], seconds=[3660, 60]
    ),
    "`Writer.load_traffic`": lambda path: wayfile.open(path).cost(1, 2, depart="08:00"),
    "build it with the command `wayfile index`": lambda path: wayfile.open(path).cost(
        1, 2, method="diskcp-bsdm"
    ),
}


@pytest.mark.parametrize("advice", MISTAKES)
def test_an_error_advises_in_pythons_terms(tmp_path: Path, advice: str) -> None:
    wayfile.build(EDGES, tmp_path / "road.way")
    with pytest.raises(wayfile.Error) as refusal:
        MISTAKES[advice](tmp_path / "road.way")
    assert advice in str(refusal.value)
    assert "--" not in str(refusal.value)


def test_a_warning_advises_in_pythons_terms(tmp_path: Path) -> None:
    nodes = pd.DataFrame({"id": [1, 2], "x": [8.6912, 8.6934], "y": [49.4123, 49.4145]})
    with pytest.warns(wayfile.WayfileWarning, match='pass `coordinates="geographic"`'):
        wayfile.build(EDGES, tmp_path / "road.way", nodes=nodes)
