import datetime
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from conftest import distances
from numpy.testing import assert_array_equal

import wayfile


def test_a_route_is_a_real_path_with_a_line(town):
    route = town.db.route(0, 143)
    assert route.cost == town.db.cost(np.int32(0), "143") == town.truth[0, 143]
    taken = town.edges.set_index("id").loc[route.edges]
    is_forward = taken.source.to_numpy() == route.nodes[:-1]
    assert np.where(is_forward, taken.cost, taken.reverse_cost).sum() == route.cost
    line = route.__geo_interface__
    assert line["type"] == "LineString"
    assert np.allclose(line["coordinates"], town.nodes.loc[route.nodes, ["lon", "lat"]])
    assert town.db.route(0, 143, via=[11]).cost == town.truth[0, 11] + town.truth[11, 143]
    assert town.db.route(0, 144) is None and town.db.cost(0, 144) is None


def test_every_form_of_a_place(town):
    assert town.db.cost((0.0, 50.0), SimpleNamespace(x=0.003, y=50.001)) == town.truth[0, 15]
    assert town.db.cost(144, wayfile.OnEdge(len(town.edges), 0.5)) == town.truth[144, 145] / 2
    for wrong in [1.5, None, True, (1, 2, 3)]:
        with pytest.raises(wayfile.InputError, match="is no place"):
            town.db.cost(wrong, 1)


@pytest.mark.parametrize(
    "form",
    [
        lambda ids, _: ids,
        lambda ids, _: ids.astype(np.uint64),
        lambda ids, _: ids.astype(float),
        lambda ids, _: ids.astype(str),
        lambda ids, _: ids.tolist(),
        lambda ids, _: np.repeat(ids.astype(">i2"), 2)[::2],
        lambda ids, _: pd.Series(ids, dtype="Int32", index=ids),
        lambda ids, _: pd.Series(ids, dtype="category"),
        lambda ids, _: pd.Index(ids),
        lambda ids, _: pd.DataFrame({"Node": ids}),
        lambda ids, nodes: nodes.loc[ids, ["lat", "lon"]],
        lambda ids, nodes: nodes[["lon", "lat"]].to_numpy()[ids],
        lambda ids, nodes: list(zip(nodes.lon[ids], nodes.lat[ids], strict=True)),
    ],
)
def test_batches_and_tables_take_every_form_of_a_column(town, form):
    origins, destinations = town.pairs(300) % 144
    columns = form(origins, town.nodes), form(destinations, town.nodes)
    assert_array_equal(town.db.batch(*columns), town.truth[origins, destinations])
    assert_array_equal(town.db.table(*columns), town.truth[np.ix_(origins, destinations)])


@pytest.mark.parametrize("method", ["auto", "dijkstra"])
def test_no_route_is_nan_and_threads_share_a_handle(town, method):
    (origins, destinations), db = town.pairs(3000), town.db.using(method=method)
    with ThreadPoolExecutor(4) as threads:
        for costs in threads.map(lambda _: db.batch(origins, destinations), range(8)):
            assert_array_equal(costs, town.truth[origins, destinations])
    assert_array_equal(db.table(range(town.count)), town.truth)
    assert db.batch([], []).shape == (0,) and db.table([], [1]).shape == (0, 1)


def test_a_bad_row_raises_in_an_array_and_is_reported_in_a_frame(town):
    with pytest.raises(wayfile.NotFoundError, match="row 1: .*999"):
        town.db.batch([0, 999], [1, 1])
    with pytest.raises(wayfile.InputError, match="2 origins and 1 destinations"):
        town.db.batch([0, 1], [1])
    pairs = pd.DataFrame({"From": [0, 0, 999, None], "To": [5, 144, 1, 1]}, index=list("abcd"))
    answered = town.db.batch_frame(pairs)
    assert_array_equal(answered.cost, [town.truth[0, 5], np.nan, np.nan, np.nan])
    assert list(answered.status[:2]) == ["ok", "no_route"]
    assert "999" in answered.status["c"] and "missing" in answered.status["d"]


def test_a_method_that_may_err_says_where_it_does(town):
    pairs = pd.DataFrame({"from": [0, 1, 12, 13] * 3, "to": np.repeat([143, 142, 131], 4)})
    assert "approximate" not in town.db.batch_frame(pairs)
    answered = town.db.batch_frame(pairs, method="group")
    truth = town.truth[pairs["from"], pairs["to"]]
    assert set(answered.status) == {"ok"} and (answered.cost >= truth).all()
    assert ((answered.cost == truth) | answered.approximate).all()


def test_avoiding_a_kind_that_no_road_has_gives_a_warning(town):
    assert town.db.info().road_kinds == []
    with pytest.warns(UserWarning, match="marked as toll"):
        assert town.db.cost(0, 143, avoid="toll") == town.truth[0, 143]


def test_constraints_equal_the_changed_network(town):
    changed = town.edges.copy()
    changed.loc[changed.id.isin([3, 140]), ["cost", "reverse_cost"]] = -1
    changed.loc[(changed.source == 50) | (changed.target == 50), ["cost", "reverse_cost"]] = -1
    changed.loc[changed.id == 20, ["cost", "reverse_cost"]] *= 3
    x, y = town.nodes.loc[50, ["lon", "lat"]]
    ring = [[x - 1e-4, y - 1e-4], [x + 1e-4, y - 1e-4], [x, y + 1e-4], [x - 1e-4, y - 1e-4]]
    area = SimpleNamespace(__geo_interface__={"type": "Polygon", "coordinates": [ring]})
    what_if = pd.DataFrame({"edge": [20], "factor": [3]})
    db = town.db.using(avoid_edges=np.array([3, 140]), what_if=what_if)
    for around in [{"avoid_areas": area}, {"avoid_nodes": 50}]:
        assert_array_equal(db.table(range(town.count), **around), distances(changed))


def test_nearest_and_reach_equal_brute_force(town):
    spots = np.array([7, 30, 77, 100, 145])
    with wayfile.write(town.path) as change:
        change.add_places("shops", pd.DataFrame({"id": spots, "node": spots, "name": "Café"}))
    db, origins = town.db.latest(), pd.Series([0, 144, 90], index=["a", "b", "c"])
    found = db.nearest("shops", origins, k=3)
    for label, origin in origins.items():
        costs = pd.Series(town.truth[origin, spots], spots).dropna().sort_values(kind="stable")[:3]
        rows = found[found["query"] == label]
        assert list(rows.place) == list(costs.index) and list(rows.cost) == list(costs)
        assert list(rows["rank"]) == list(range(1, len(costs) + 1))
    assert db.nearest("shops", 7, k=9, within=0).values.tolist() == [[0, 1, 7, "Café", 0]]
    assert sorted(db.places("shops").id) == list(spots) and db.info().place_sets == {"shops": 5}

    reach = db.reach(66, 120, isochrone=True)
    assert reach.costs.to_dict() == {n: c for n, c in enumerate(town.truth[66]) if c <= 120}
    assert reach.__geo_interface__["type"] == "MultiPolygon" and reach.isochrone
    assert not hasattr(db.reach(66, 120), "__geo_interface__")


def test_times_in_every_form(tmp_path):
    edges = pd.DataFrame({"source": ["a", "b"], "target": ["b", "c"], "cost": [3600, 600]})
    wayfile.build(edges, tmp_path / "t.way")
    profile = {"edge": [2], "08:00": 600, "08:30": 1800, "09:30": 1800, "10:30": 600}
    with wayfile.write(tmp_path / "t.way") as change:
        change.load_traffic(pd.DataFrame(profile), time_zone="Europe/Berlin")
    db = wayfile.open(tmp_path / "t.way", depart="06:00")
    eight = datetime.datetime(2026, 3, 2, 8)
    for time in ["08:00", eight.time(), eight, np.datetime64(eight), pd.Timestamp(eight, tz="CET")]:
        assert db.cost("a", "c", depart=time) == 5400
    assert (db.cost("a", "c"), db.cost("a", "c", depart=None)) == (4200, 4200)
    assert db.route("a", "c", arrive="09:30").times == ["08:00:00", "09:00:00", "09:30:00"]
    dates = pd.Series([eight, None, eight])
    for times in [["08:00", None, eight], dates, dates.dt.tz_localize("CET")]:
        assert list(db.batch(["a"] * 3, ["c"] * 3, depart=times)) == [5400, 4200, 5400]
    trips = db.batch_frame(pd.DataFrame({"from": "a", "to": "c", "depart": ["08:00", "soon"]}))
    assert trips.cost[0] == 5400 and "soon" in trips.status[1]


def test_nodes_info_and_io(town):
    pd.testing.assert_frame_equal(
        town.db.nodes().sort_values("node", ignore_index=True),
        town.nodes.rename(columns={"id": "node"}),
    )
    db = wayfile.open(town.path, pool="256KiB", io="mmap")
    assert (db.info().nodes, db.info().metrics[0].name, db.check()) == (town.count, "cost", [])
    before = db.io().pages_requested.sum()
    db.cost(0, 100)
    assert db.io().pages_requested.sum() > before


def test_errors_have_their_classes(town, tmp_path):
    (tmp_path / "junk.way").write_bytes(b"junk" * 4096)
    for error, call in [
        (wayfile.NotFoundError, lambda: wayfile.open(tmp_path / "absent.way")),
        (wayfile.DamagedError, lambda: wayfile.open(tmp_path / "junk.way")),
        (wayfile.InputError, lambda: wayfile.open(town.path, pool="plenty")),
        (wayfile.NotFoundError, lambda: town.db.using(metric="height")),
        (wayfile.InputError, lambda: town.db.using(avoid="hills")),
        (wayfile.UnsupportedError, lambda: town.db.cost(0, 1, depart="08:00")),
        (wayfile.LimitError, lambda: town.db.cost(0, 143, method="dijkstra", search_memory=1)),
        (TypeError, lambda: town.db.cost(0, 1, avoid_edge=3)),
    ]:
        with pytest.raises(error):
            call()
