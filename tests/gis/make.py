"""Writes the files beside this script with the tools that people use, from one made-up town.

It needs geopandas, pyarrow, osmnx, networkx and aequilibrae from PyPI, and from Debian
libsqlite3-mod-spatialite, osm2pgrouting and a running PostgreSQL with PostGIS and pgRouting, in
which the user may create databases. The expected costs come from networkx.
"""

import gzip
import itertools
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import geopandas as gpd
import networkx as nx
import osmnx as ox
import pandas as pd
import pyogrio
from aequilibrae import Project
from pyproj import Geod
from shapely import LineString, Point, box

HERE = Path(__file__).parent
SPHERE = Geod(a=6_371_008.8, b=6_371_008.8)
UTM = 32632
SIDE = 3

# Junctions 1 to 9 in a grid, with a bend in each street.
NODES = {
    1 + x + SIDE * y: (round(9.1 + 0.002 * x, 7), round(48.7 + 0.0015 * y + 0.0001 * x, 7))
    for x, y in itertools.product(range(SIDE), repeat=2)
}
STREETS = [
    (a, b)
    for a, b in itertools.combinations(sorted(NODES), 2)
    if b - a == SIDE or (b - a == 1 and a % SIDE)
]
ONE_WAY = {(1, 2), (2, 5), (5, 6), (4, 7)}


def bend(a: int, b: int) -> tuple[float, float]:
    (ax, ay), (bx, by) = NODES[a], NODES[b]
    return round((ax + bx) / 2 + 0.00005 * a, 7), round((ay + by) / 2 + 0.00003 * b, 7)


def streets() -> gpd.GeoDataFrame:
    rows = [
        {
            "id": 100 + number,
            "source": a,
            "target": b,
            "cost": 10.5 + a * b % 7,
            "reverse_cost": -1 if (a, b) in ONE_WAY else 20.25 + a,
            "oneway": "yes" if (a, b) in ONE_WAY else "no",
            "name": f"Straße {number}",
            "geometry": LineString([NODES[a], bend(a, b), NODES[b]]),
        }
        for number, (a, b) in enumerate(STREETS)
    ]
    return gpd.GeoDataFrame(rows, crs=4326)


def write_expected(edges: gpd.GeoDataFrame) -> None:
    graph = nx.DiGraph()
    for edge in edges.itertuples():
        length = SPHERE.geometry_length(edge.geometry)
        graph.add_edge(edge.source, edge.target, cost=edge.cost, metres=length)
        if edge.oneway == "no":
            graph.add_edge(edge.target, edge.source, cost=edge.reverse_cost, metres=length)
    cost, metres = (nx.floyd_warshall(graph, weight=it) for it in ("cost", "metres"))
    rows = [
        (*NODES[a], *NODES[b], cost[a][b], round(metres[a][b], 3))
        for a, b in itertools.permutations(sorted(NODES), 2)
    ]
    columns = ["from_lon", "from_lat", "to_lon", "to_lat", "expected", "metres"]
    pd.DataFrame(rows, columns=columns).to_csv(HERE / "pairs.csv", index=False)


def pack(source: Path, name: str) -> None:
    (HERE / name).write_bytes(gzip.compress(source.read_bytes(), mtime=0))


def write_formats(edges: gpd.GeoDataFrame, scratch: Path) -> None:
    town = scratch / "town.gpkg"
    places = gpd.GeoDataFrame(
        {"id": ["mill", "church"], "name": ["Mühle", None]},
        geometry=[Point(NODES[1]), Point(NODES[9])],
        crs=4326,
    )
    area = gpd.GeoDataFrame(
        geometry=[box(*(it + d for d in (-2e-5, 2e-5) for it in bend(1, 2)))], crs=4326
    )
    trips = gpd.GeoDataFrame(
        {"depart": pd.to_datetime(["2026-03-02 08:30"]).as_unit("ns")},
        geometry=[LineString([NODES[1], NODES[9]])],
        crs=4326,
    )
    layers = {
        "edges-degrees": edges.drop(columns="oneway"),
        "edges-utm": edges.drop(columns="oneway").to_crs(UTM),
        "lines-degrees": edges[["oneway", "name", "geometry"]],
        "lines-utm": edges[["oneway", "name", "geometry"]].to_crs(UTM),
        "places": places.to_crs(3857),
        "area": area.to_crs(31467),
        "trips": trips.to_crs(UTM),
    }
    for name, frame in layers.items():
        frame.to_file(town, layer=name, SPATIAL_INDEX="NO")
        frame.to_parquet(
            HERE / f"{name}.parquet", compression="zstd" if "utm" in name else "snappy"
        )
        frame.drop(columns="depart", errors="ignore").to_file(HERE / f"{name}.shp")
        if name.startswith(("edges", "lines")):
            frame.to_file(HERE / f"{name}.geojson")
            frame.to_csv(HERE / f"{name}.csv", index=False)
    pack(town, "town.gpkg.gz")
    own = edges[["oneway", "geometry"]].to_crs(
        "+proj=laea +lat_0=48 +lon_0=9 +units=us-ft +ellps=GRS80"
    )
    own.to_parquet(HERE / "lines-own-crs.parquet", geometry_encoding="geoarrow", compression="gzip")


def write_osm(path: Path) -> None:
    points = NODES | {100 + n: bend(*it) for n, it in enumerate(STREETS)}
    text = "".join(
        f'<node id="{n}" version="1" lon="{x}" lat="{y}"/>\n'
        for n, (x, y) in sorted(points.items())
    )
    for number, (a, b) in enumerate(STREETS):
        one_way = '<tag k="oneway" v="yes"/>' if (a, b) in ONE_WAY else ""
        text += f'<way id="{200 + number}" version="1"><nd ref="{a}"/><nd ref="{100 + number}"/>'
        text += f'<nd ref="{b}"/><tag k="highway" v="residential"/>{one_way}'
        text += '<tag k="maxspeed" v="36"/></way>\n'
    text += (
        '<way id="300" version="1"><nd ref="9"/><nd ref="1"/><tag k="waterway" v="river"/></way>\n'
    )
    path.write_text(f'<?xml version="1.0"?>\n<osm version="0.6">\n{text}</osm>\n')


def write_osmnx(osm: Path, scratch: Path) -> None:
    graph = ox.graph_from_xml(osm, simplify=False)
    graph.remove_edges_from([it[:3] for it in graph.edges(keys=True, data="highway") if not it[3]])
    graph = ox.simplify_graph(graph, edge_attrs_differ=["osmid"])
    graph = ox.add_edge_travel_times(ox.add_edge_speeds(graph))
    nodes, edges = ox.graph_to_gdfs(graph)
    edges.to_csv(HERE / "osmnx-edges.csv")
    nodes.to_csv(HERE / "osmnx-nodes.csv")
    ox.save_graphml(ox.project_graph(graph), scratch / "osmnx.graphml")
    pack(scratch / "osmnx.graphml", "osmnx-utm.graphml.gz")
    for name, directed in [("osmnx", True), ("osmnx-undirected", False)]:
        ox.save_graph_geopackage(graph, scratch / f"{name}.gpkg", directed=directed)
        pack(scratch / f"{name}.gpkg", f"{name}.gpkg.gz")


def write_gdal(osm: Path, scratch: Path) -> None:
    lines = pyogrio.read_dataframe(osm, layer="lines")
    lines.to_file(HERE / "gdal.geojson")
    pyogrio.write_dataframe(lines, scratch / "gdal.csv", layer_options={"GEOMETRY": "AS_WKT"})
    shutil.copy(scratch / "gdal.csv", HERE)


def write_osm2pgrouting(osm: Path) -> None:
    def sql(database: str, command: str) -> bytes:
        return subprocess.check_output(["psql", "-q", database, "-c", command])

    sql("postgres", "CREATE DATABASE made_up_town")
    try:
        sql("made_up_town", "CREATE EXTENSION postgis; CREATE EXTENSION pgrouting")
        options = [
            "-h",
            os.environ.get("PGHOST", "127.0.0.1"),
            "-p",
            os.environ.get("PGPORT", "5432"),
        ]
        options += ["-U", os.environ.get("PGUSER", "postgres"), "-d", "made_up_town"]
        config = "/usr/share/osm2pgrouting/mapconfig.xml"
        subprocess.check_output(["osm2pgrouting", "-f", str(osm), "-c", config, *options])
        for name, form in [("csv", "csv"), ("tsv", "text")]:
            rows = sql("made_up_town", f"COPY ways TO STDOUT (FORMAT {form}, HEADER)")
            (HERE / f"osm2pgrouting.{name}").write_bytes(rows)
    finally:
        sql("postgres", "DROP DATABASE made_up_town")


def write_aequilibrae(edges: gpd.GeoDataFrame, scratch: Path) -> None:
    project = Project()
    project.new(str(scratch / "project"))
    for edge in edges.itertuples():
        link = project.network.links.new()
        # One of the one-way streets is drawn against its direction.
        is_turned = (edge.source, edge.target) == (1, 2)
        link.geometry = edge.geometry.reverse() if is_turned else edge.geometry
        link.direction = -1 if is_turned else int(edge.oneway == "yes")
        link.modes, link.link_type = "cw", "default"
        times = (edge.cost, None if edge.oneway == "yes" else edge.reverse_cost)
        link.travel_time_ab, link.travel_time_ba = times[::-1] if is_turned else times
        link.save()
    links = project.network.links.data
    project.close()
    links.to_csv(HERE / "aequilibrae.csv", index=False)
    # The project's database is too large to keep, so the links go into one of the same kind.
    options = {"SPATIALITE": "YES", "INIT_WITH_EPSG": "NO"}
    small = scratch / "links.sqlite"
    pyogrio.write_dataframe(
        links.drop(columns="ogc_fid"),
        small,
        "links",
        "SQLite",
        dataset_options=options,
        layer_options={"SPATIAL_INDEX": "NO"},
    )
    pack(small, "aequilibrae.sqlite.gz")
    if kept := os.environ.get("KEEP_PROJECT"):
        shutil.copy(scratch / "project" / "project_database.sqlite", kept)


def main() -> None:
    edges = streets()
    write_expected(edges)
    with tempfile.TemporaryDirectory() as folder:
        scratch, osm = Path(folder), HERE / "town.osm"
        write_osm(osm)
        write_formats(edges, scratch)
        write_osmnx(osm, scratch)
        write_gdal(osm, scratch)
        write_osm2pgrouting(osm)
        write_aequilibrae(edges, scratch)


main()
