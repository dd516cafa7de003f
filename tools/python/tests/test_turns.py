import numpy as np
import pandas as pd
import pytest

import wayfile

EDGES = pd.DataFrame({"id": [1, 2, 3], "source": [1, 2, 2], "target": [2, 3, 4], "cost": 10})


def test_turn_costs_are_built_supposed_and_changed(tmp_path):
    turns = pd.DataFrame({"from_edge": 1, "to_edge": [2, 3], "cost": [2.5, np.inf]})
    db = wayfile.build(EDGES, tmp_path / "a.way", turn_costs=turns)
    assert (db.cost(1, 3), db.cost(1, 4), db.info().turns) == (22.5, None, 2)
    change = pd.DataFrame({"from_edge": [1], "to_edge": [2], "factor": [2]})
    assert db.cost(1, 3, what_if=change) == 25
    (tmp_path / "penalties.csv").write_text("1,2,3,7\n")
    with wayfile.write(tmp_path / "a.way") as writer, pytest.warns(match="turn penalties"):
        writer.update(tmp_path / "penalties.csv")
    assert db.latest().cost(1, 3) == 27
    assert wayfile.build(EDGES, tmp_path / "b.way").info().turns is None
    with pytest.raises(wayfile.InputError, match="of turn costs, row 0: .*negative"):
        wayfile.build(EDGES, tmp_path / "c.way", turn_costs=turns.assign(cost=-1))


def test_openstreetmap_gets_turn_costs_unless_told_otherwise(tmp_path):
    nodes = "".join(f"<node id='{id}' lat='0' lon='0.00{id}'/>" for id in (1, 2))
    way = "<way id='1'><nd ref='1'/><nd ref='2'/><tag k='highway' v='primary'/></way>"
    extract = tmp_path / "map.osm"
    extract.write_text(f"<osm version='0.6'>{nodes}{way}</osm>")
    with pytest.warns(match="keeps right.*`driving_side`"):
        assert wayfile.build(extract, tmp_path / "a.way").info().turns == 2
    assert wayfile.build(extract, tmp_path / "b.way", driving_side="left").info().turns == 2
    assert wayfile.build(extract, tmp_path / "c.way", turn_costs=False).info().turns is None
