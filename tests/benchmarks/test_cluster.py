import os
import shutil
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import psutil
import pytest
from support import planned, run_bench, wait_until

from clscbench import InputError
from clscbench.benchmarks.bench import Benchmark, run_benchmark
from clscbench.benchmarks.runner import RunnerOptions

pytest.importorskip("distributed")
PLUGINS = Path(__file__).with_name("plugins.py")


@pytest.fixture
def cluster(tmp_path):
    """A scheduler's address, and a function that starts a worker."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    address, processes = f"tcp://127.0.0.1:{port}", []

    def start(*command, **environment):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        settings = {"stderr": subprocess.DEVNULL, "cwd": tmp_path, "env": os.environ | environment}
        processes.append(
            subprocess.Popen([sys.executable, "-m", "dask", *command, *local], **settings)
        )
        return processes[-1]

    def is_listening():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    start("scheduler", "--port", str(port))
    wait_until(is_listening)
    yield address, partial(start, "worker", address, "--nthreads", "1", "--no-nanny")
    for process in processes:
        process.kill()
        process.wait()


def test_a_cluster_gives_the_local_results_even_when_a_worker_dies(cluster, tmp_path):
    (address, start_worker), log = cluster, tmp_path / "log"
    workers = [start_worker(), start_worker()]
    log.touch()
    (tmp_path / "mine").mkdir()
    script = shutil.copy(PLUGINS, tmp_path / "mine")
    solver = f"{script}:logged,log={log},pause=0.02"
    plan = planned(["uniform-5", "gap-7"], [solver], time_limit=5, repeats=100)
    hanging = planned(["uniform-5"], [f"{script}:hangs"], time_limit=0.2)
    shutil.rmtree(tmp_path / "mine")  # so the workers have only what is sent to them

    def solver_processes():
        return {int(line.split()[1]) for line in log.read_text().splitlines()}

    with ThreadPoolExecutor() as pool:
        both = Benchmark(plan.suites + hanging.suites)
        running = pool.submit(
            run_benchmark, both, tmp_path / "remote", RunnerOptions(scheduler=address), 0
        )
        wait_until(lambda: running.done() or len(solver_processes()) == 2)
        assert not running.done(), running.result()
        workers[0].kill()
        remote = running.result(timeout=120).runs
    wait_until(lambda: not any(map(psutil.pid_exists, solver_processes())))

    assert remote.loc[remote["solver"] != solver, "status"].tolist() == ["timeout"]
    local = run_bench(
        ["uniform-5", "gap-7"], [f"{PLUGINS}:logged,log={log}"], tmp_path / "local", repeats=100
    )
    columns = ["instance", "seed", "status", "objective", "forward_sites"]
    assert (
        remote.loc[remote["solver"] == solver, columns].to_numpy().tolist()
        == local[columns].to_numpy().tolist()
    )


def test_constrained_and_lifecycle_cases_run_on_a_cluster(cluster, tmp_path):
    address, start_worker = cluster
    start_worker()
    suites = ["capacitated-easy", "lifecycle-easy"]
    runs = run_bench(suites, ["branch-and-bound"], tmp_path / "out", scheduler=address, model="fd")
    assert runs["status"].tolist() == ["optimal"] * 2
    assert runs["objective"].tolist() == pytest.approx(runs["reference"].tolist())


def test_no_worker_and_another_version_are_named_as_the_cause(cluster, tmp_path, capsys):
    address, start_worker = cluster
    older = tmp_path / "older" / "clscbench"
    for package in (older, older / "solvers"):
        package.mkdir(parents=True)
        (package / "__init__.py").touch()
    bench = partial(run_bench, ["uniform-5"], ["greedy"], tmp_path / "out", scheduler=address)
    waiting = ThreadPoolExecutor().submit(bench)  # not joined: it ends with the scheduler at last
    wait_until(lambda: waiting.done() or "has no worker" in capsys.readouterr().err)
    assert not waiting.done(), waiting.result()
    start_worker(PYTHONPATH=str(older.parent))
    with pytest.raises(InputError, match=r"worker .* has another version of clscbench"):
        waiting.result(timeout=60)
