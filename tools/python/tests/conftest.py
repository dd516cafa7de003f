import heapq
import math
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import wayfile

ROOT = Path(__file__).resolve().parents[3]
SIDE = 12


@pytest.fixture(scope="session")
def shared():
    data = ROOT.parent / "shared" / "data"
    if not data.is_dir():
        assert "CI" not in os.environ, "../shared is missing, and CI needs it"
        pytest.skip("a test on real data needs ../shared")
    return data


def grid(side):
    """A seeded grid with some one-way streets, and beside it an island of two nodes."""
    rng, ids = np.random.default_rng(1), np.arange(side * side).reshape(side, side)
    source = np.concatenate([ids[:, :-1].ravel(), ids[:-1].ravel(), [side * side]])
    target = np.concatenate([ids[:, 1:].ravel(), ids[1:].ravel(), [side * side + 1]])
    cost, back = rng.integers(1, 100, (2, len(source)))
    back[rng.random(len(source)) < 0.1] = -1
    edges = pd.DataFrame({"source": source, "target": target, "cost": cost, "reverse_cost": back})
    node = np.arange(side * side + 2)
    nodes = pd.DataFrame({"id": node, "lon": node % side / 1000, "lat": 50 + node // side / 1000})
    return edges.assign(id=edges.index + 1), nodes


def distances(edges):
    """All distances, by a Dijkstra that shares nothing with the library."""
    count = int(edges[["source", "target"]].max(axis=None)) + 1
    out = [[] for _ in range(count)]
    for edge in edges.itertuples():
        out[edge.source].append((edge.target, edge.cost))
        out[edge.target].append((edge.source, edge.reverse_cost))
    table = np.full((count, count), np.nan)
    for start, row in enumerate(table):
        queue = [(0, start)]
        while queue:
            cost, node = heapq.heappop(queue)
            if math.isnan(row[node]):
                row[node] = cost
                for head, weight in out[node]:
                    if weight >= 0:
                        heapq.heappush(queue, (cost + weight, head))
    return table


class Town:
    def __init__(self, folder):
        self.edges, self.nodes = grid(SIDE)
        self.path = folder / "town.way"
        self.db = wayfile.build(self.edges, self.path, nodes=self.nodes, fragment_size=20)
        self.truth = distances(self.edges)
        self.count = len(self.nodes)

    def pairs(self, count):
        return np.random.default_rng(2).integers(0, self.count, (2, count))


@pytest.fixture
def town(tmp_path):
    return Town(tmp_path)
