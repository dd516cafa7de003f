"""Profiles, vehicles, times and headings on OpenStreetMap's roads."""

import pytest

import wayfile

# From 1 to 4 is 300 m under a bridge of 3 m that is closed on Sundays, and 500 m round it.
NODES = {1: (0, 0), 2: (9, 0), 3: (18, 0), 4: (27, 0), 5: (9, 9), 6: (18, 9)}
BRIDGE = {"maxheight": "3", "tunnel": "yes", "access:conditional": "no @ Su"}
WAYS = {1: ([1, 2], {}), 2: ([2, 3], BRIDGE), 3: ([3, 4], {}), 4: ([2, 5, 6, 3], {})}


@pytest.fixture
def extract(tmp_path):
    parts = [f"<node id='{n}' lon='{x / 1e4}' lat='{y / 1e4}'/>" for n, (x, y) in NODES.items()]
    for way, (nodes, tags) in WAYS.items():
        parts += [f"<way id='{way}'>", *(f"<nd ref='{node}'/>" for node in nodes)]
        parts += [f"<tag k='{k}' v='{v}'/>" for k, v in {"highway": "residential", **tags}.items()]
        parts += ["</way>"]
    path = tmp_path / "map.osm"
    path.write_text(f"<osm version='0.6'>{''.join(parts)}</osm>")
    return path


def metres(db, **options):
    return int(db.route(1, 4, measures="distance", **options).measures["distance"])


def test_vehicles_and_times(extract, tmp_path):
    db = wayfile.build(extract, tmp_path / "car.way", driving_side="right")
    assert metres(db) == metres(db, depart="Mon 10:00") == 300
    assert metres(db, vehicle="height=4") == metres(db, depart="Sun 10:00") == 500
    assert metres(db, vehicle={"height": 4, "axle_load": "9 t", "hazmat": False}) == 500
    with wayfile.write(tmp_path / "car.way") as change:
        change.add_metric("lorry", vehicle={"height": 4})
    assert metres(db.latest(), metric="lorry") == 500
    with pytest.raises(wayfile.InputError, match="says nothing of a vehicle"):
        db.cost(1, 4, vehicle={"colour": "red"})


def test_profiles(extract, tmp_path):
    own = tmp_path / "van.toml"
    own.write_text(wayfile.profile("car").replace("height = 1.9", "height = 3.2"))
    for options in [{"profile": "truck"}, {"profile": own}, {"vehicle": "height=11 ft"}]:
        db = wayfile.build(extract, tmp_path / "a.way", force=True, driving_side="left", **options)
        assert metres(db) == 500


def test_headings_and_roads(extract, tmp_path):
    db = wayfile.build(extract, tmp_path / "car.way", driving_side="right")
    middle = wayfile.OnEdge(1, 0.5)
    assert db.route(middle, 2, heading=270).nodes == [1, 2]
    assert db.cost(1, 1, via=[middle], straight_on=True) > 2 * db.cost(1, 1, via=[middle])
    assert [road.tunnel for road in db.route(1, 4, roads=True).roads] == [False, True, False]
    assert db.route(1, 4).roads is None
