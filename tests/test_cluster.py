"""A real Dask cluster of two processes, on loopback."""

import json
import logging
import os
import signal
import socket
import subprocess
import sys
from contextlib import suppress

import dask
import pytest
from distributed import Client, LocalCluster

import maxfront as mf
from maxfront._cli import main
from maxfront._solving import split

HARD = mf.generators.four_regular_packing(80).to_paired_antichain().problem
ENDLESS = mf.generators.four_regular_packing(600)

# Dask leaves the sockets of killed workers to the collector.
pytestmark = pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "local_directory": str(tmp_path_factory.mktemp("dask")),
        "silence_logs": logging.CRITICAL,
    }
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 1}),
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        client.run(mf.verify, ENDLESS.solve(node_limit=0))
        yield client


def kill_a_busy_worker(client):
    """Returns whether one was busy. Its nanny starts another."""
    busy = [worker for worker, tasks in client.processing().items() if tasks]
    for pid in client.run(os.getpid, workers=busy[:1]).values() if busy else ():
        os.kill(pid, getattr(signal, "SIGKILL", signal.SIGTERM))
    return bool(busy)


def test_a_killed_worker_changes_nothing(client, monkeypatch):
    monkeypatch.setattr(split, "_FIRST_TRY", 0.01)
    killed = []

    def sabotage(progress):
        if progress.nodes and not killed and kill_a_busy_worker(client):
            killed.append(progress.seconds)

    result = HARD.solve(executor=client, progress=sabotage)
    assert killed
    assert (result.status, result.value) == ("optimal", HARD.solve().value)
    assert mf.verify(result)


def test_a_batch_comes_back_in_order(client):
    problems = [mf.generators.four_regular_packing(size) for size in range(60, 10, -5)]
    results = mf.solve_many(problems, executor=client)
    assert [result.value for result in results] == [each.solve().value for each in problems]


def test_a_stop_frees_the_workers(client):
    client.wait_for_workers(2, 60)
    for _ in range(2):
        result = ENDLESS.solve("heuristic", executor=client, progress=lambda now: now.seconds > 0.3)
        assert result.stop_reason == "callback"
    assert client.submit(abs, -1).result(timeout=60) == 1


def test_the_command_takes_an_address(client, tmp_path):
    problem = mf.generators.four_regular_packing(40)
    mf.write(problem, tmp_path / "problem.json")
    command = [sys.executable, "-m", "maxfront", "solve", tmp_path / "problem.json", "--json"]
    before = len(client.cluster.scheduler.transition_log)
    done = subprocess.run([*command, "--cluster", client.scheduler.address], capture_output=True)
    assert json.loads(done.stdout)["value"] == problem.solve().value
    assert len(client.cluster.scheduler.transition_log) > before


def test_the_command_names_an_address_that_does_not_answer(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("maxfront._cli.solve._CONNECTING", 0.2)
    mf.write(mf.VertexPacking([(0, 1)]), tmp_path / "problem.json")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        for address in f"tcp://127.0.0.1:{deaf.getsockname()[1]}", "pigeon://loft", " ":
            assert main(["solve", str(tmp_path / "problem.json"), "--cluster", address]) == 2
            named = repr(address) if address.strip() else "needs the scheduler's address"
            assert f": --cluster {named}" in capsys.readouterr().err


def test_a_task_that_kills_every_worker_is_lost(client):
    def sabotage(progress):
        if progress.seconds > 0.3:
            with suppress(OSError):
                kill_a_busy_worker(client)

    with pytest.warns(UserWarning, match="lost 1 of the tasks.*KilledWorker"):
        result = ENDLESS.solve("heuristic", executor=client, progress=sabotage)
    assert (result.status, result.stop_reason) == ("unknown", "gap")
