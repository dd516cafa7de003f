"""pandana's side of the `nearest` benchmark, which starts this program and talks to it by lines.

Arguments: the folder with nodes.csv and edges.csv, and a file for answers. It prints `seconds 0`
once it is ready. Each line that it reads is JSON with `k`, `radius`, `places` and `starts`. It finds
the nearest places of every node, as pandana does, writes the costs from the starts, and then prints
the seconds for one node.
"""

import json
import sys
import time
from pathlib import Path

import numpy
import pandana
import pandas


def main(folder: Path, answers: Path) -> None:
    nodes = pandas.read_csv(folder / "nodes.csv", index_col="id")
    edges = pandas.read_csv(folder / "edges.csv")
    network = pandana.Network(
        nodes.lon, nodes.lat, edges.source, edges.target, edges[["cost"]], twoway=False
    )
    print("\nseconds 0", flush=True)
    for number, line in enumerate(sys.stdin):
        asked, name = json.loads(line), f"set{number}".encode()
        places, starts = (
            network.node_idx[asked[key]].to_numpy(numpy.int64) for key in ("places", "starts")
        )
        network.net.initialize_category(asked["radius"], asked["k"], name, places.copy())
        # The call under `nearest_pois`, which would add the time to make a data frame.
        began = time.perf_counter()
        costs, _ = network.net.find_all_nearest_pois(asked["radius"], asked["k"], name, 0)
        seconds = time.perf_counter() - began
        answers.write_text(json.dumps(costs[starts].tolist()))
        print(f"\nseconds {seconds / len(nodes)}", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
