"""Programs written for a release keep working: its names, parameters, defaults, attributes and
frame columns stay, and more may join them.

Each file in `compatibility/` is the frozen list of one release. A new release adds its new kinds of
result to `results`, and records its own list:

    WAYFILE_NEW_RELEASE=release-2 tools/python/check
"""

import dataclasses
import inspect
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType

import numpy as np
import pandas as pd
from conftest import grid

import wayfile
import wayfile.dask

HOME = Path(__file__).parent / "compatibility"
PROTOCOLS = {"__enter__", "__exit__", "__geo_interface__", "__dask_tokenize__"}

Fact = tuple[str, str]
"""A subject, and something that holds of it."""


def keywords(function: Callable[..., object], gathered: inspect.Parameter) -> list[str]:
    """The names that `**options: Unpack[Options]` takes."""
    name = re.fullmatch(r"Unpack\[(\w+)\]", gathered.annotation)
    assert name, f"{function} does not say which keywords it takes"
    return list(function.__globals__[name[1]].__annotations__)


def signature_facts(subject: str, function: Callable[..., object]) -> Iterator[Fact]:
    parameters = [it for it in inspect.signature(function).parameters.values() if it.name != "self"]
    required = []
    for position, parameter in enumerate(parameters):
        name, kind = parameter.name, parameter.kind
        if kind == parameter.VAR_KEYWORD:
            yield from ((subject, f"keyword {name}") for name in keywords(function, parameter))
        elif kind != parameter.VAR_POSITIONAL:
            if kind != parameter.KEYWORD_ONLY:
                yield subject, f"position {position} {name}"
            if kind != parameter.POSITIONAL_ONLY:
                yield subject, f"keyword {name}"
            if parameter.default is parameter.empty:
                required.append(name)
            else:
                yield subject, f"default {name}={parameter.default!r}"
    yield subject, f"requires ({', '.join(required)})"


def class_facts(subject: str, class_: type) -> Iterator[Fact]:
    if issubclass(class_, dict):
        yield from ((subject, f"key {name}") for name in class_.__annotations__)
        yield subject, f"requires ({', '.join(sorted(class_.__required_keys__))})"
        return
    for base in class_.__mro__[1:-1]:
        if base.__module__ == "builtins" or base.__name__ in wayfile.__all__:
            yield subject, f"subclass of {base.__name__}"
    # The other classes are only ever returned, so their constructors may gain parameters.
    if class_ in (wayfile.OnEdge, wayfile.Error):
        yield from signature_facts(subject, class_)
    if dataclasses.is_dataclass(class_):
        yield from ((subject, f"attribute {field.name}") for field in dataclasses.fields(class_))
    for name, member in inspect.getmembers(class_):
        if name in PROTOCOLS:
            yield subject, f"attribute {name}"
        elif not name.startswith("_") and inspect.isfunction(member):
            yield from signature_facts(f"{subject}.{name}", member)
        elif not name.startswith("_") and not hasattr(Exception, name):
            yield subject, f"attribute {name}"


def module_facts(module: ModuleType) -> Iterator[Fact]:
    for name in module.__all__:
        subject, member = f"{module.__name__}.{name}", getattr(module, name)
        yield module.__name__, f"exports {name}"
        if inspect.isclass(member):
            yield from class_facts(subject, member)
        elif callable(member):
            yield from signature_facts(subject, member)


def results(folder: Path) -> Iterator[tuple[str, object]]:
    """One of each kind of result, with the name of the call that gives it."""
    edges, nodes = grid(4)
    planar = nodes.rename(columns={"lon": "x", "lat": "y"})
    networks = {
        "bare": {},
        "planar": {"nodes": planar, "coordinates": "planar"},
        "geographic": {"nodes": nodes},
    }
    for kind, options in networks.items():
        db = wayfile.build(edges, folder / f"{kind}.way", **options)
        with wayfile.write(db.path) as change:
            rows = change.add_places("shops", pd.DataFrame({"id": [1], "node": [5]}))
            change.load_traffic(pd.DataFrame({"edge": [1], "07:00": [50], "08:00": [90]}))
            commit = change.commit()
        db = db.latest()
        yield f"nodes({kind})", db.nodes()
        yield f"places({kind})", db.places("shops")
    pairs = pd.DataFrame({"from": [0], "to": [5]})
    reach = db.reach(0, 200, isochrone=True)
    yield "add_places()", rows
    yield "commit()", commit
    yield "info()", db.info()
    yield "info().metrics[0]", db.info().metrics[0]
    yield "io()", db.io()
    yield "check()", db.check()
    yield "cost()", db.cost(0, 5)
    yield "route(depart)", db.route(0, 5, depart="07:30")
    yield "batch()", db.batch([0], [5])
    yield "batch_frame()", db.batch_frame(pairs)
    yield "batch_frame(region)", db.batch_frame(pairs, method="region")
    yield "batch_frame(group)", db.batch_frame(pairs, method="group")
    yield "table()", db.table([0], [5])
    yield "nearest()", db.nearest("shops", 0)
    yield "reach()", reach
    yield "reach().costs", reach.costs
    yield "Error()", wayfile.Error("cause", "file", 1, 2)


def result_facts(subject: str, result: object) -> Iterator[Fact]:
    yield subject, f"is {type(result).__name__}"
    if isinstance(result, np.ndarray):
        yield subject, f"holds {result.dtype} in {result.ndim} dimensions"
    elif isinstance(result, pd.Series):
        yield subject, f"holds {result.name} as {result.dtype} by {result.index.name}"
    elif isinstance(result, pd.DataFrame):
        yield subject, f"columns ({', '.join(result.columns)})"
        yield from ((subject, f"column {name} is {it}") for name, it in result.dtypes.items())
        if result.index.name:
            yield subject, f"index {result.index.name}"
    elif type(result).__module__.startswith("wayfile"):
        for name in dir(result):
            if not name.startswith("_") and not hasattr(Exception, name):
                yield subject, f"attribute {name} is {type(getattr(result, name)).__name__}"


def names(fact: str) -> list[str]:
    return re.findall(r"\w+", fact)[1:]


def keeps(today: str, frozen: str) -> bool:
    """Whether one of today's facts implies a frozen one."""
    kind = frozen.split()[0]
    if kind == today.split()[0] == "requires":
        return set(names(today)) <= set(names(frozen))
    if kind == today.split()[0] == "columns":
        return [name for name in names(today) if name in names(frozen)] == names(frozen)
    return today == frozen


def test_every_released_name_parameter_attribute_and_column_is_kept(tmp_path: Path) -> None:
    facts = [*module_facts(wayfile), *module_facts(wayfile.dask)]
    facts += [fact for result in results(tmp_path) for fact in result_facts(*result)]
    if release := os.environ.get("WAYFILE_NEW_RELEASE"):
        with (HOME / f"{release}.txt").open("x") as file:
            file.writelines(f"{subject}: {fact}\n" for subject, fact in facts)

    lists = sorted(HOME.glob("release-*.txt"))
    assert lists
    for path in lists:
        frozen = [line.split(": ", 1) for line in path.read_text().splitlines()]
        assert frozen
        lost = [
            f"{subject}: {fact}"
            for subject, fact in frozen
            if not any(it == subject and keeps(today, fact) for it, today in facts)
        ]
        assert not lost, f"this breaks programs for {path.stem}:\n" + "\n".join(lost)
