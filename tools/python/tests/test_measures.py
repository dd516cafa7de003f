import numpy as np
import pandas as pd
import pytest
from conftest import distances, grid

import wayfile

SCALE = 10_000


@pytest.fixture(params=[[], ["length"]])
def measured(request, tmp_path):
    """A grid with many ties, its least costs, and the least lengths of routes of those costs."""
    edges, nodes = grid(6)
    closed = edges.reverse_cost < 0

    def weighed(forward, backward):
        return edges.assign(cost=forward, reverse_cost=backward.mask(closed, -1))

    costs = weighed(edges.cost % 2 + 1, edges.reverse_cost % 2 + 1)
    both = weighed(*(costs[name] * SCALE + edges[name] for name in ("cost", "reverse_cost")))
    path, metrics = tmp_path / "town.way", {"length": edges}
    db = wayfile.build(costs, path, nodes=nodes, metrics=metrics, measures=request.param)
    return db, *np.divmod(distances(both), SCALE)


def test_every_query_gives_the_least_measure_of_the_cheapest_routes(measured):
    db, costs, lengths = measured
    nodes = np.arange(len(costs))
    tables = db.tables(nodes, measures="length")
    assert list(tables) == ["cost", "length"]
    np.testing.assert_array_equal(tables["cost"], costs)
    np.testing.assert_array_equal(tables["length"], lengths)

    pairs = pd.DataFrame({"from": nodes, "to": nodes[::-1]})
    frame = db.batch_frame(pairs, measures=["length"])
    assert list(frame.columns) == ["from", "to", "cost", "status", "length"]
    np.testing.assert_array_equal(frame["length"], lengths[nodes, nodes[::-1]])

    route = db.route(0, 35, measures=["length", "cost"])
    assert route.measures == {"length": lengths[0, 35], "cost": costs[0, 35]}
    assert db.route(0, 35).measures == {}

    with wayfile.write(db.path) as change:
        change.add_places("stops", pd.DataFrame({"id": [7, 30], "node": [7, 30]}))
    found = db.latest().nearest("stops", 0, 2, measures="length")
    assert list(found["length"]) == [lengths[0, place] for place in found["place"]]
    assert len(found) == 2


def test_a_measure_is_stored_and_removed(measured):
    db = measured[0]
    with wayfile.write(db.path) as change:
        change.add_measure("cost", metric="length")
    assert db.latest().info().metrics[1].measures == ("cost",)
    with wayfile.write(db.path) as change:
        change.remove_measure("cost", metric="length")
    assert db.latest().info().metrics[1].measures == ()


def test_a_measure_that_cannot_be_given_is_refused(measured):
    db = measured[0]
    with pytest.raises(wayfile.NotFoundError, match="height"):
        db.route(0, 1, measures="height")
    with pytest.raises(wayfile.InputError, match="cost"):
        db.tables([0], measures="cost")
    with pytest.raises(wayfile.InputError, match="length"):
        db.batch_frame(pd.DataFrame({"from": [0], "to": [1], "length": [5]}), measures="length")
    with pytest.raises(TypeError, match="measures"):
        db.batch([0], [1], measures="length")
