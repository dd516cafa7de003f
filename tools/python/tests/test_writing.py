import gzip
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import distances
from numpy.testing import assert_array_equal

import wayfile


def test_frames_in_the_shape_of_osmnx(tmp_path):
    ids = pd.Index([10**12, 5, 7], name="osmid")
    nodes = pd.DataFrame({"y": [50.0, 50.001, 50.002], "x": 8.0}, index=ids)
    index = pd.MultiIndex.from_tuples([(10**12, 5, 0), (5, 7, 0)], names=["u", "v", "key"])
    edges = pd.DataFrame({"travel_time": [1.234, 2.5], "name": ['A; "B"', None]}, index=index)
    db = wayfile.build(edges, tmp_path / "a.way", nodes=nodes, columns={"cost": "travel_time"})
    route = db.route(10**12, 7)
    assert (route.cost, route.nodes, route.streets) == (3.734, list(ids), ['A; "B"', ""])
    assert db.cost(7, 5) is None
    with pytest.raises(wayfile.InputError, match="exists"):
        wayfile.build(edges, tmp_path / "a.way", columns={"cost": "travel_time"})


def test_a_real_extract(shared, tmp_path):
    with pytest.warns(wayfile.WayfileWarning):
        db = wayfile.build(shared / "osm/helsinki.osm.pbf", tmp_path / "h.way", profile="foot")
    route = db.route((24.940, 60.170), (24.950, 60.168), metric="distance")
    assert 600 < route.cost < 1200 and any(route.streets)


def test_a_bad_cell_is_named_by_its_row(tmp_path):
    edges = pd.DataFrame({"source": [1, 2], "target": [2, 3], "cost": [1, "far"]})
    with pytest.raises(wayfile.InputError, match="the data frame of edges, row 1: .*far"):
        wayfile.build(edges, tmp_path / "a.way")
    assert not list(tmp_path.iterdir())


def test_updates_show_in_the_latest_commit_only(town):
    changes = pd.DataFrame(
        {"edge": [1, 2, 9999], "cost": [500, "closed", 1], "reverse_cost": np.nan}
    )
    with wayfile.write(town.path) as change, pytest.warns(match="1 of 3 rows .* row 2"):
        assert change.update(changes) == wayfile.Rows(read=3, left_out=1)
        change.add_metric("gentle", max_edge_cost=80)
    changed = town.edges.copy()
    changed.loc[[0, 1], "cost"] = [500, -1]
    everywhere = range(town.count)
    assert_array_equal(town.db.table(everywhere), town.truth)
    assert_array_equal(town.db.latest().table(everywhere), distances(changed))
    costs = changed[["cost", "reverse_cost"]]
    gentle = changed.assign(**costs.mask(costs > 80, -1))
    assert_array_equal(town.db.latest().table(everywhere, metric="gentle"), distances(gentle))

    with wayfile.write(town.path) as change:
        change.remove_metric("gentle")
        change.reset()
    assert wayfile.compact(town.path) > 0
    assert_array_equal(town.db.latest().table(everywhere), town.truth)


def test_a_file_of_the_first_release_is_upgraded(tmp_path):
    golden, path = Path(__file__).parents[3] / "tests/format/golden-1.way.gz", tmp_path / "old.way"
    path.write_bytes(gzip.decompress(golden.read_bytes()))
    old = wayfile.open(path)
    assert wayfile.upgrade(path, memory="1MiB") > 0
    new = old.latest()
    assert_array_equal(new.table([200, 2500]), old.table([200, 2500]))
    assert new.io().blocks_derived.sum() > 0


def test_half_a_table_is_never_committed(town):
    with pytest.raises(wayfile.InputError, match="has ended"), wayfile.write(town.path) as change:
        with pytest.raises(wayfile.LockedError):
            wayfile.write(town.path, wait=0)
        with pytest.raises(wayfile.InputError, match="row 1"):
            change.update(pd.DataFrame({"edge": [1, 2], "factor": [2, "twice"]}))
    with pytest.raises(KeyError), wayfile.write(town.path) as change:
        change.update(pd.DataFrame({"edge": [1], "factor": [2]}))
        raise KeyError
    assert town.db.latest().info().commit == 1


def test_places_come_and_go(town):
    places = pd.DataFrame({"id": ["near", "far", "gone"], "lon": [0.001, 3, 0.002], "lat": 50.0})
    with wayfile.write(town.path) as change, pytest.warns(match="1 places lie on no road"):
        assert change.add_places("shops", places) == wayfile.Rows(read=3, left_out=1)
        change.remove_places("shops", ["gone"])
    assert list(town.db.latest().places("shops").id) == ["near"]
    with wayfile.write(town.path) as change:
        change.remove_place_set("shops")
    assert town.db.latest().info().place_sets == {}
