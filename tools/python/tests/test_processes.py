import multiprocessing
import os
import pickle
import signal
import threading
import time

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from conftest import grid
from distributed import Client, LocalCluster, as_completed
from numpy.testing import assert_array_equal

import wayfile
import wayfile.dask


def _double_all(town):
    for _ in range(3):
        with wayfile.write(town.path, wait=0) as change:
            change.update(pd.DataFrame({"edge": range(1, len(town.edges) + 1), "factor": 2}))


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_forked_workers_answer_and_leave_their_parent_its_commit(town):
    _double_all(town)
    db, forks, nodes = wayfile.open(town.path), multiprocessing.get_context("fork"), range(9)
    avoiding = db.using(avoid_nodes=12)
    expected = np.asarray(avoiding.table(nodes, nodes))

    def work():
        assert_array_equal(db.using(avoid_nodes=12).table(nodes, nodes), expected)
        assert db.latest().cost(0, 1) == db.cost(0, 1)

    with wayfile.write(town.path):
        worker, idler = forks.Process(target=work), forks.Process(target=time.sleep, args=[60])
        worker.start()
        idler.start()
    try:
        worker.join(60)
        _double_all(town)
    finally:
        idler.kill()
        worker.kill()
    assert worker.exitcode == 0
    assert db.check(memory="1MiB") == []


def test_a_copy_keeps_its_options_and_refuses_another_commit(town, tmp_path):
    (tmp_path / "slow.csv").write_text("edge,factor\n1,5\n")
    db = town.db.using(what_if=tmp_path / "slow.csv", avoid_nodes=12)
    pickled = pickle.dumps(db)
    (tmp_path / "slow.csv").unlink()
    assert pickle.loads(pickled).cost(0, 1) == 5 * town.edges.cost[0]

    with wayfile.write(town.path) as change:
        change.update(pd.DataFrame({"edge": [2], "factor": [2]}))
    assert pickle.loads(pickle.dumps(db.latest())).info().commit == 2
    with pytest.raises(wayfile.StaleError, match="for commit 1 .* has commit 2") as refusal:
        pickle.loads(pickled).cost(0, 1)
    assert str(pickle.loads(pickle.dumps(refusal.value))) == str(refusal.value)


def interrupted(work, once):
    """Runs the work, and sends Ctrl-C from another thread, which it can only if the GIL is free."""

    def interrupt():
        while not once():
            time.sleep(0.001)
        os.kill(os.getpid(), signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        work()
    signal.signal(signal.SIGINT, previous)


def test_ctrl_c_ends_a_batch_midway(town):
    db, rows = wayfile.open(town.path, method="dijkstra"), 5_000_000
    origins, destinations = town.pairs(rows)
    interrupted(lambda: db.batch(origins, destinations), lambda: "weights:cost" in db.io().index)
    after_part = db.io().pages_requested.sum()
    assert_array_equal(
        db.batch(origins[:1000], destinations[:1000]), town.truth[origins, destinations][:1000]
    )
    assert after_part < (db.io().pages_requested.sum() - after_part) * rows / 1000 / 2


def test_ctrl_c_ends_a_build_and_leaves_no_file(tmp_path):
    edges, nodes = grid(500)
    edges.to_csv(tmp_path / "edges.csv", index=False)
    nodes.to_csv(tmp_path / "nodes.csv", index=False)
    (tmp_path / "out").mkdir()
    threads = len(os.listdir("/proc/self/task"))
    interrupted(
        lambda: wayfile.build(
            tmp_path / "edges.csv", tmp_path / "out/big.way", nodes=tmp_path / "nodes.csv"
        ),
        lambda: len(os.listdir("/proc/self/task")) > threads + 1,
    )
    assert not list((tmp_path / "out").iterdir())


@pytest.fixture(scope="module")
def client():
    shape = {"n_workers": 2, "threads_per_worker": 1, "processes": True, "host": "127.0.0.1"}
    quiet = {"dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(**shape, **quiet) as cluster, Client(cluster) as client:
        yield client


def trips(town):
    origins, destinations = town.pairs(4000)
    origins[17] = 999
    return pd.DataFrame({"from": origins, "to": destinations})


def test_a_cluster_answers_as_one_process_and_opens_the_file_once(town, client):
    pairs, db = trips(town), town.db.using(avoid_edges=[4, 9])
    answered = wayfile.dask.batch(db, dd.from_pandas(pairs, npartitions=8)).compute()
    pd.testing.assert_frame_equal(answered, db.batch_frame(pairs), check_dtype=False)
    table = wayfile.dask.table(town.db, np.arange(town.count), range(100), block=40)
    assert table.numblocks == (4, 3)
    assert_array_equal(table.compute(), town.truth[:, :100])
    # A second opening would start its counts again, and could not have served both calls.
    for reads in client.run(lambda db: db.io().pages_read.sum(), town.db).values():
        assert 3 < reads <= town.db.info().file_bytes / 4096 + 3


def test_a_worker_killed_midway_changes_nothing(town, client):
    def slowly(partition):
        time.sleep(0.1)
        return partition

    pairs = trips(town)
    lazy = dd.from_pandas(pairs, npartitions=40).map_partitions(slowly, meta=pairs[:0])
    victim = min(client.run(os.getpid).values())
    futures = client.compute(wayfile.dask.batch(town.db, lazy).to_delayed())
    next(as_completed(futures))
    os.kill(victim, signal.SIGKILL)
    assert not all(future.done() for future in futures)
    answered = pd.concat(client.gather(futures))
    pd.testing.assert_frame_equal(answered, town.db.batch_frame(pairs), check_dtype=False)
    client.wait_for_workers(2, timeout=60)
    assert victim not in client.run(os.getpid).values()


def test_a_worker_refuses_another_database(town, client):
    table = wayfile.dask.table(town.db, [0, 1])
    wayfile.build(town.edges[1:], town.path, force=True)
    with pytest.raises(wayfile.StaleError):
        table.compute()
