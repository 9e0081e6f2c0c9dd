"""On a Dask cluster of two processes on loopback, every result equals the threaded one."""

import json
import os
import shutil
import site
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import dask
import numpy as np
import pytest
from distributed import Client, LocalCluster, get_task_stream

from sll_engine import (
    SLL,
    Cancelled,
    InputError,
    Progress,
    bootstrap_blankets,
    bootstrap_network,
    read_table,
    sample_path,
)
from sll_engine.data.samples import load_network
from sll_engine.runtime import cluster as workers
from sll_engine.runtime import remote
from sll_engine.runtime.cluster import Workers
from sll_engine.runtime.locations import APP_FOLDER
from sll_ui.cli import main

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}


@pytest.fixture(scope="module")
def client():
    with (
        # Or 15 s after one test kills a worker, the cluster gives it up if it is restarting again.
        dask.config.set({"distributed.deploy.lost-worker-timeout": "1h"}),
        # Or, between two runs, it may drop a worker's copy of the data.
        dask.config.set({"distributed.scheduler.active-memory-manager.start": False}),
        LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def alarm():
    return load_network("alarm").sample(1000, seed=0)


def test_all_targets(client, alarm):
    progress = Progress()
    there, here = SLL(alarm, order="random", client=client), SLL(alarm, order="random")
    assert there.with_progress(progress).markov_blankets() == here.markov_blankets()
    assert progress.done == progress.total > 37 * 36
    assert there.network().steps == here.network().steps


def test_the_mixed_score_and_the_recommended_method(client):
    data = read_table(sample_path("penguins"))
    there, here = SLL(data, score="auto", client=client), SLL(data, score="auto")
    with get_task_stream(client) as stream:
        assert there.markov_blankets() == here.markov_blankets()
    assert stream.data
    assert there.score_name == "mixed"
    for resampled in (
        partial(bootstrap_blankets, targets="Species", method="sll+r", repeats=3),
        partial(bootstrap_network, method="sll+r", repeats=3),
    ):
        assert resampled(there) == resampled(here)


def start_sll(*words):
    command = [sys.executable, "-m", "sll_engine", *words]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def eventually(is_so):
    for _ in range(1200):
        if is_so():
            return
        time.sleep(0.05)
    pytest.fail("it never came true")


def running_tasks(client):
    return sum(client.run(lambda dask_worker: len(dask_worker.state.executing)).values())


def test_the_command_line_takes_a_scheduler(client, capsys):
    words = ["bootstrap", "sample:asia", "--method", "sll+g", "--repeats", "6", "--json"]
    with get_task_stream(client) as stream:
        out, err = start_sll(*words, "--scheduler", client.scheduler.address).communicate()
    assert len(stream.data) > 6, err
    assert main(words) == 0
    assert json.loads(out) == json.loads(capsys.readouterr().out)
    assert json.loads(out)["edges"]


def test_a_cancel_stops_the_tasks_that_are_running(client):
    def until_cancelled(_shared, _item, progress):
        for _ in range(2400):  # outlasts `eventually`
            progress.check()
            time.sleep(0.05)

    progress = Progress()
    with ThreadPoolExecutor(1) as pool:
        run = pool.submit(list, Workers(client=client).run(until_cancelled, 0, range(9), progress))
        eventually(lambda: running_tasks(client) == 2)
        progress.cancel()
        assert isinstance(run.exception(), Cancelled)
    eventually(lambda: running_tasks(client) == 0)


def test_an_interrupted_command_leaves_the_cluster_idle(client):
    words = ["bootstrap", "sample:alarm", "--method", "sll+g", "--repeats", "1000"]
    command = start_sll(*words, "--scheduler", client.scheduler.address)
    try:
        eventually(lambda: running_tasks(client))
        command.terminate()  # as abrupt as Ctrl-C, which a run in the background would ignore
        assert "Traceback" not in command.communicate(timeout=60)[1]
    finally:
        command.kill()
    eventually(lambda: not any(client.processing().values()) and not running_tasks(client))


@pytest.mark.parametrize("fault", ["another version", "an older layout", "no package"])
def test_a_worker_with_other_code_is_named(tmp_path, alarm, fault):
    if fault != "no package":
        ignored = shutil.ignore_patterns("__pycache__", "remote.py" if "older" in fault else "")
        shutil.copytree(APP_FOLDER / "sll_engine", tmp_path / "sll_engine", ignore=ignored)
        with (tmp_path / "sll_engine" / "local.py").open("a", encoding="utf-8") as file:
            file.write("CHANGED = True\n")
    # -S leaves out the hook of an editable install, so the worker finds only what is in its folder.
    paths = os.pathsep.join([str(tmp_path), *site.getsitepackages()])
    with (
        LocalCluster(n_workers=0, **LOOPBACK) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        command = [sys.executable, "-S", "-m", "distributed.cli.dask_worker", "--no-nanny"]
        command += [cluster.scheduler_address, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0"]
        worker = subprocess.Popen(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": paths})
        try:
            with pytest.raises(InputError, match=r"tcp://127.0.0.1:\d+ has another version"):
                SLL(alarm, client=client).markov_blanket("HR")
        finally:
            worker.kill()
            worker.wait()


def test_a_scheduler_without_workers_is_reported_and_a_lost_one_ends_the_run(monkeypatch, caplog):
    monkeypatch.setattr(workers, "PATIENCE_SECONDS", 0)
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 2)
    with (
        LocalCluster(n_workers=0, **LOOPBACK) as cluster,
        workers.connected(cluster.scheduler_address) as client,
        ThreadPoolExecutor(1) as pool,
    ):
        run = pool.submit(list, Workers(client=client).run(print, 0, range(3), Progress()))
        eventually(lambda: "has no workers" in caplog.text)
        cluster.close()
        with pytest.raises(InputError, match="lost its scheduler"):
            run.result()


def test_the_data_reaches_each_worker_once(client):
    def which_copy(shared, _item, _progress):
        return os.getpid(), shared.setdefault("mark", os.urandom(8))

    pool, shared = Workers(client=client), {}
    copies = {copy for _ in "ab" for _, copy in pool.run(which_copy, shared, range(20), Progress())}
    assert len(copies) == len({pid for pid, _ in copies})


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(InputError, match=address), workers.connected(address):
            pass


def test_a_worker_that_dies_mid_run_changes_nothing(client, alarm):
    victim = next(iter(client.cluster.workers.values()))
    first_pid = victim.pid

    def stop_a_worker(so_far):
        if so_far.repeats == 4:
            os.kill(first_pid, 9)

    there = bootstrap_network(SLL(alarm, client=client), repeats=30, on_update=stop_a_worker)
    assert first_pid not in client.run(os.getpid).values()
    assert there == bootstrap_network(SLL(alarm), repeats=30)
    assert bootstrap_blankets(SLL(alarm, client=client), "HR", repeats=3).repeats == 3


def test_a_restart_between_runs_or_during_one_changes_nothing(client):
    def slowly_add(shared, item, _progress):
        time.sleep(0.05)
        return shared[0] + item

    pool, shared, found = Workers(client=client), [100], []
    assert list(pool.run(slowly_add, shared, [1], Progress())) == [(1, 101)]
    client.restart()
    for result in pool.run(slowly_add, shared, range(30), Progress()):
        found.append(result)
        if len(found) == 3:
            client.restart()
    assert sorted(found) == [(k, 100 + k) for k in range(30)]


def test_a_task_runs_on_a_worker_that_lacks_dasks_internals():
    def task(shared, item, progress):
        return shared + item, progress.cancelled

    shared = np.frombuffer(remote.packed(40), "u1")
    assert remote.perform(object(), shared, remote.packed((task, 2))) == (42, False)
