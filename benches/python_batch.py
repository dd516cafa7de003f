"""Times a million pairs from NumPy, by Wayfile's package or by pandana, on one thread.

usage: python_batch.py wayfile|pandana FOLDER

The benchmark `python` writes the folder, and compares the costs that this leaves there.
"""

import os
import sys
import time
from collections.abc import Callable
from typing import Any

os.environ["OMP_NUM_THREADS"] = "1"

import numpy as np
import pandas as pd

Ask = Callable[[Any, Any], Any]


def by_wayfile() -> Ask:
    import wayfile

    database = wayfile.open("network.way")
    return lambda origins, destinations: database.batch(origins, destinations, threads=1)


def by_pandana() -> Ask:
    import pandana

    tails, heads, weights = np.fromfile("arcs", np.uint32).astype(np.int64).reshape(3, -1)
    zeros = pd.Series(0.0, index=np.arange(1, max(tails.max(), heads.max()) + 2))
    ends = pd.Series(tails + 1), pd.Series(heads + 1)
    costs = pd.DataFrame({"cost": weights.astype(np.float64)})
    ask: Ask = pandana.Network(zeros, zeros, *ends, costs, twoway=False).shortest_path_lengths
    return ask


def main() -> None:
    name, folder = sys.argv[1:]
    os.chdir(folder)
    ask = by_wayfile() if name == "wayfile" else by_pandana()
    origins, destinations = np.fromfile("pairs", np.uint32).astype(np.int64).reshape(2, -1) + 1
    ask(origins[:50_000], destinations[:50_000])
    rounds = []
    for _ in range(3 if name == "wayfile" else 1):
        start = time.perf_counter()
        costs = ask(origins, destinations)
        rounds.append(time.perf_counter() - start)
    np.append(np.median(rounds), costs).astype(np.float64).tofile(name)


if __name__ == "__main__":
    main()
