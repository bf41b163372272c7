import shutil
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
from support import run_bench, wait_until

from clscbench.benchmarks.bench import plan_benchmark, run_benchmark
from clscbench.benchmarks.runner import RunnerOptions
from clscbench.benchmarks.selection import Grid

pytest.importorskip("distributed")
PLUGINS = Path(__file__).with_name("plugins.py")


@pytest.fixture
def cluster(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    address, quiet = f"tcp://127.0.0.1:{port}", {"stderr": subprocess.DEVNULL, "cwd": tmp_path}
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    dask = [sys.executable, "-m", "dask"]
    scheduler = subprocess.Popen([*dask, "scheduler", "--port", str(port), *local], **quiet)
    worker = [*dask, "worker", address, "--nthreads", "1", "--no-nanny", *local]
    workers = [subprocess.Popen(worker, **quiet) for _ in range(2)]
    yield address, workers
    for process in (*workers, scheduler):
        process.kill()
        process.wait()


def test_a_cluster_gives_the_local_results_even_when_a_worker_dies(cluster, tmp_path):
    (address, workers), log = cluster, tmp_path / "log"
    log.touch()
    (tmp_path / "mine").mkdir()
    script = shutil.copy(PLUGINS, tmp_path / "mine")
    solver = f"{script}:logged,log={log},pause=0.02"
    plan = plan_benchmark(
        ["uniform-5", "gap-7"], [solver], Grid(), time_limit=5, repeats=100, seed=None
    )
    hanging = plan_benchmark(
        ["uniform-5"], [f"{script}:hangs"], Grid(), time_limit=0.2, repeats=1, seed=None
    )
    shutil.rmtree(tmp_path / "mine")  # so the workers have only what is sent to them

    def solver_processes():
        return {int(line.split()[1]) for line in log.read_text().splitlines()}

    with ThreadPoolExecutor() as pool:
        both = plan._replace(tasks=plan.tasks + hanging.tasks)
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
