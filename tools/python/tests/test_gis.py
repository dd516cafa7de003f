"""Data frames mean what the same table means to the command, and keep their CRS."""

import logging

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from conftest import ROOT

import wayfile

GIS = ROOT / "tests" / "gis"
pytestmark = pytest.mark.filterwarnings("ignore::wayfile.WayfileWarning")


@pytest.fixture
def pairs():
    return pd.read_csv(GIS / "pairs.csv").replace(np.inf, np.nan)


def ends(pairs, end):
    return gpd.GeoSeries.from_xy(pairs[f"{end}_lon"], pairs[f"{end}_lat"], crs=4326)


@pytest.mark.parametrize("system", ["degrees", "utm"])
@pytest.mark.parametrize(("kind", "expected"), [("edges", "expected"), ("lines", "metres")])
def test_a_geodataframe_gives_the_routes_of_its_file(tmp_path, pairs, kind, expected, system):
    frame = gpd.read_parquet(GIS / f"{kind}-{system}.parquet")
    db = wayfile.build(frame, tmp_path / "town.way")
    assert frame.crs == db.info().crs
    np.testing.assert_allclose(db.batch_frame(pairs)["cost"], pairs[expected], atol=0.01)


@pytest.mark.parametrize("system", ["degrees", "utm"])
def test_places_in_another_crs_are_transformed(tmp_path, pairs, system):
    db = wayfile.build(GIS / "town.gpkg.gz", tmp_path / "town.way", layer=f"edges-{system}")
    origins, destinations = ends(pairs, "from"), ends(pairs, "to")
    moved = origins.to_crs(3857)
    stale = gpd.GeoDataFrame({"x": origins.x, "y": origins.y}, geometry=moved)
    both = pd.DataFrame({"from": moved, "to": destinations})
    for costs in [
        db.batch(moved, destinations),
        db.batch(stale, destinations.array),
        db.batch(np.column_stack([origins.x, origins.y]), list(destinations)),
        db.batch(list(moved), destinations, crs=3857),
        db.batch_frame(both)["cost"],
        np.diag(db.table(moved, destinations.to_crs(32633))),
    ]:
        np.testing.assert_allclose(costs, pairs["expected"], atol=0.01)
    assert db.cost(moved[0], 2, crs="EPSG:3857") == pytest.approx(pairs["expected"][0], abs=0.01)
    assert shapely.geometry.shape(db.route(1, 2)).coords[0] == pytest.approx((9.1, 48.7))
    assert shapely.geometry.shape(db.reach(1, 30, isochrone=True)).contains(origins[0])

    area = gpd.read_parquet(GIS / "area.parquet")
    for avoided in [area, area.geometry, GIS / "area.shp"]:
        assert db.cost(1, 2, avoid_areas=avoided) != db.cost(1, 2)
    with wayfile.write(db.path) as change:
        change.add_places("stops", gpd.read_parquet(GIS / "places.parquet"))
    assert list(db.latest().nearest("stops", [1, 9])["place"]) == ["mill", "church"]


def test_degrees_are_refused_where_the_network_has_no_crs(tmp_path, pairs):
    edges = gpd.read_parquet(GIS / "edges-utm.parquet").set_crs(None, allow_override=True)
    db = wayfile.build(edges, tmp_path / "town.way")
    with pytest.raises(wayfile.UnsupportedError, match="EPSG:4326"):
        db.table(ends(pairs, "from"))


def test_batch_frame_reads_a_table_as_batch_does(town, caplog):
    with wayfile.write(town.path) as change:
        change.load_traffic(pd.DataFrame({"edge": [1], "00:00": [0.5], "08:30": [0.75]}))
    db, times = town.db.latest(), ["3/14/2026 0:00", "3/4/2026 8:30", None]
    trips = pd.DataFrame({"Origin ID": [0, 0, None], "dest": ["1", "node:1", "1"]})
    for column in [times, pd.to_datetime(times)]:
        with caplog.at_level(logging.INFO, "wayfile"):
            found = db.batch_frame(trips.assign(pickup_datetime=column))
        assert list(found["cost"][:2]) == [0.5, 0.75] and found["status"][2] != "ok"
    assert '"Origin ID" as from' in caplog.text
    with pytest.warns(wayfile.WayfileWarning, match='"timestamp" looks like a time'):
        db.batch_frame(trips.assign(timestamp=times))
    renamed = trips.set_axis(["a", "b"], axis=1)
    assert db.batch_frame(renamed, columns={"from": "a", "to": "b"})["status"][0] == "ok"


def test_no_query_hides_how_far_a_point_was_moved(tmp_path):
    db = wayfile.build(ROOT / "tests" / "cases" / "tables" / "island.geojson", tmp_path / "i.way")
    with wayfile.write(db.path) as writer:
        writer.add_places("shops", pd.DataFrame({"id": ["shop"], "lon": [8.001], "lat": [49.0]}))
    db, street, island = wayfile.open(tmp_path / "i.way"), (8.0, 49.0), (8.004, 49.008)
    trips = pd.read_csv(ROOT / "tests" / "cases" / "tables" / "island-trips.csv")
    for ask in [
        lambda: db.batch_frame(trips)["to_snap_distance"][0],
        lambda: db.tables([street], [island], snap_distances=True)["target_snap_distance"][0, 0],
        lambda: db.nearest("shops", island, snap_distances=True)["snap_distance"][0],
        lambda: db.reach(island, 150).snap_distance,
    ]:
        with pytest.warns(wayfile.WayfileWarning, match="890 m"):
            assert ask() == pytest.approx(889.56, abs=0.05)
