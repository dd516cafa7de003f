"""Real GIS files give the distances of an independent reading by GeoPandas and networkx.

The readings know only the rules that these files use, and keep to through roads.
"""

import gzip
import json
from itertools import pairwise

import geopandas as gpd
import networkx as nx
import numpy as np
import pyproj
import pytest

import wayfile

pytestmark = pytest.mark.filterwarnings("ignore::wayfile.WayfileWarning")

SPHERE = pyproj.Geod(a=6_371_008.8, b=6_371_008.8)
ELLIPSOID = pyproj.Geod(ellps="WGS84")
MAJOR = {"motorway", "trunk", "primary", "secondary", "tertiary"}
FOR_CARS = MAJOR | {"unclassified", "residential", "living_street", "service", "unknown"}


def metres(*points):
    return SPHERE.line_length(*zip(*points, strict=True))


def pairs_among(nodes):
    """300 seeded pairs, from 30 origins."""
    nodes, rng = sorted(nodes), np.random.default_rng(1)
    origins = np.repeat(rng.choice(len(nodes), 30), 10)
    return [(nodes[a], nodes[b]) for a, b in zip(origins, rng.choice(len(nodes), 300), strict=True)]


def distances(graph, pairs):
    trees = {a: nx.single_source_dijkstra_path_length(graph, a) for a in {a for a, _ in pairs}}
    return [trees[a].get(b, np.nan) for a, b in pairs]


def assert_agrees(db, pairs, expected):
    origins, destinations = map(list, zip(*pairs, strict=True))
    assert np.isfinite(expected).sum() > 250
    # Each edge's length is rounded to a tenth of a metre.
    found = db.batch(origins, destinations, metric="distance")
    np.testing.assert_allclose(found, expected, rtol=3e-4, atol=0.5)


def test_a_geopackage_in_web_mercator(tmp_path, shared):
    path, graph = shared / "gis" / "prague-bubenec.gpkg", nx.Graph()
    streets = gpd.read_file(path, layer="streets").geometry
    for own, degrees in zip(streets, streets.to_crs(4326), strict=True):
        for ends, step in zip(pairwise(own.coords), pairwise(degrees.coords), strict=True):
            graph.add_edge(*ends, weight=metres(*step))
    pairs = pairs_among(graph)
    db = wayfile.build(path, tmp_path / "prague.way", layer="streets")
    assert_agrees(db, pairs, distances(graph, pairs))


def test_an_overpass_answer(tmp_path, shared):
    path, graph, local = shared / "gis" / "dalat-overpass.json.gz", nx.DiGraph(), set()
    elements = json.loads(gzip.decompress(path.read_bytes()))["elements"]
    at = {it["id"]: (it["lon"], it["lat"]) for it in elements if it["type"] == "node"}
    closed = {
        it["id"]
        for it in elements
        if it["type"] == "node"
        and (tags := it.get("tags", {}))
        and (
            tags.get("barrier") in ("yes", "block")
            or tags.get("motorcar", tags.get("access")) in ("no", "private")
        )
    }
    for way in (it for it in elements if it["type"] == "way"):
        tags = way["tags"]
        if tags.get("motorcar", tags.get("motor_vehicle")) == "destination":
            local.update(way["nodes"])
            continue
        is_implied = tags.get("junction") == "roundabout" or "motorway" in tags["highway"]
        one_way = tags.get("oneway", "yes" if is_implied else "no")
        for a, b in pairwise(way["nodes"] if tags.get("width") != "1" else []):
            directions = {"yes": [(a, b)], "-1": [(b, a)], "no": [(a, b), (b, a)]}[one_way]
            graph.add_edges_from(directions, weight=metres(at[a], at[b]))
    graph.remove_nodes_from(closed)
    db = wayfile.build(path, tmp_path / "dalat.way")
    mainland = max(nx.strongly_connected_components(graph), key=len)
    pairs = pairs_among((mainland - local) & set(db.nodes()["node"]))
    assert_agrees(db, pairs, distances(graph, pairs))


def listed(value):
    return [] if value is None else list(value)


def rules_at(segment, column, share):
    """The rules of a column that hold at a share of a segment's length."""
    rules = listed(getattr(segment, column))
    return [
        it for it in rules if it["between"] is None or it["between"][0] < share < it["between"][1]
    ]


def access(segment, share, heading):
    """Whether a road is `open`, `local` or `closed` to a car."""
    state, is_wrong_way = "open" if segment.kind in FOR_CARS else "closed", False
    for rule in rules_at(segment, "access_restrictions", share):
        when = {key: it for key, it in (rule["when"] or {}).items() if it is not None}
        is_for_cars = {"car", "motor_vehicle", "vehicle"} & set(when.get("mode", ["car"]))
        if not is_for_cars or when.get("heading", heading) != heading or "vehicle" in when:
            continue
        if "during" in when:
            continue
        if set(when) == {"heading"}:
            is_wrong_way = rule["access_type"] == "denied"
        elif rule["access_type"] == "denied":
            state = "closed"
        elif segment.kind in FOR_CARS or (segment.kind == "pedestrian" and "mode" in when):
            state = "local" if {"using", "recognized"} & set(when) else "open"
    flags = {flag for it in rules_at(segment, "road_flags", share) for flag in it["values"]}
    is_narrow = any(it["value"] < 1.85 for it in rules_at(segment, "width_rules", share))
    if is_wrong_way or is_narrow or "is_under_construction" in flags:
        return "closed"
    kinds = {it["value"] for it in rules_at(segment, "subclass_rules", share)}
    return "local" if state == "open" and kinds & {"driveway", "parking_aisle"} else state


def test_overture(tmp_path, shared):
    path, roads, local = shared / "gis" / "overture-boulder.parquet", nx.MultiDiGraph(), set()
    frame = gpd.read_parquet(path).rename(columns={"class": "kind"}).query("subtype == 'road'")
    banned = set()
    for segment in frame.itertuples():
        steps = list(pairwise(segment.geometry.coords))
        along = np.cumsum([0, *(ELLIPSOID.inv(*a, *b)[2] for a, b in steps)])
        on_sphere = np.cumsum([0, *(metres(*step) for step in steps)])
        columns = ["access_restrictions", "road_flags", "road_surface", "speed_limits"]
        rules = [
            it
            for name in [*columns, "width_rules", "subclass_rules"]
            for it in listed(getattr(segment, name))
        ]
        cuts = {it["at"]: it["connector_id"] for it in segment.connectors}
        for at in (at for it in rules for at in listed(it["between"])):
            # A rule that ends at a connector misses it by some millimetres.
            if min(abs(at - cut) for cut in cuts) * along[-1] > 0.1:
                cuts[at] = f"{segment.id} {at}"
        for (start, a), (end, b) in pairwise(sorted(cuts.items())):
            weight = np.ptp(np.interp([start, end], along / along[-1], on_sphere))
            for heading, ends in [("forward", (a, b)), ("backward", (b, a))]:
                state = access(segment, (start + end) / 2, heading)
                local.update(ends if state == "local" else [])
                if state == "open":
                    roads.add_edge(*ends, (segment.id, heading), weight=weight)
        for ban in listed(segment.prohibited_transitions):
            onward = tuple(step["segment_id"] for step in ban["sequence"])
            first = (segment.id, ban["when"]["heading"], ban["sequence"][0]["connector_id"])
            banned.add((first, onward, ban["final_heading"]))

    # A state is a node, the way in, and the bans whose first road but not their last has been taken.
    mainland = max(nx.strongly_connected_components(roads), key=len)
    pairs = pairs_among(node for node in mainland - local if " " not in node)
    graph, pending, by_first = nx.DiGraph(), [(a, None, frozenset()) for a, _ in pairs], {}
    for first, *rest in banned:
        by_first.setdefault(first, set()).add(tuple(rest))
    graph.add_edges_from(((state[0], state) for state in pending), weight=0)
    while pending:
        node, way_in, begun = state = pending.pop()
        graph.add_edge(state, f"to {node}", weight=0)
        for _, head, (road, heading), weight in roads.out_edges(node, "weight", keys=True):
            is_u_turn = way_in is not None and way_in[0] == road and way_in[1] != heading
            if ((road,), heading) in begun or (is_u_turn and any(None in it for it in begun)):
                continue
            goes_on = {(it[0][1:], it[1]) for it in begun if it[0][:1] == (road,) and it[0][1:]}
            goes_on |= {it for it in begun if way_in == (road, heading) and ((), None) in begun}
            goes_on |= {((), None)} if goes_on else set()
            goes_on |= by_first.get((road, heading, head), set())
            following = (head, (road, heading), frozenset(goes_on))
            pending += [following] if following not in graph else []
            graph.add_edge(state, following, weight=weight)
    expected = distances(graph, [(a, f"to {b}") for a, b in pairs])

    # With turn costs some U-turns are closed too, which this reading does not know.
    assert_agrees(wayfile.build(path, tmp_path / "free.way", turn_costs=False), pairs, expected)
    frame = gpd.read_parquet(path).head(12_000)
    assert wayfile.build(frame, tmp_path / "frame.way").info().turns
