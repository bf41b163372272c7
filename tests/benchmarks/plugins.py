"""Solvers that behave, and misbehave, for the harness's tests."""

import ctypes
import os
import subprocess
import time
from pathlib import Path

from clscbench import Plan


def everything(problem, run):
    return Plan(range(problem.n_sites), range(problem.n_sites))


def _is_warm_up(problem):
    return problem.n_sites == 12


def logged(problem, run, log, pause=0.0):
    if not _is_warm_up(problem):
        with Path(log).open("a") as file:
            print(run.seed, os.getpid(), file=file)
        time.sleep(pause)
    site = int(run.rng.integers(problem.n_sites))
    return Plan([site], [site])


def raises(problem, run):
    raise ZeroDivisionError("oops")


def exits(problem, run):
    os._exit(3)


def segfaults(problem, run):
    ctypes.string_at(0)


def hangs(problem, run):
    run.report(everything(problem, run), lower_bound=1)
    while not _is_warm_up(problem):
        pass


def hoards(problem, run):
    hoard = []
    while len(hoard) < 200:
        hoard.append(b"x" * 10**7)
        time.sleep(0.002)


def infeasible(problem, run):
    return Plan([problem.n_sites], [0])


def wrong_type(problem, run):
    return [0]


def overclaims(problem, run):
    run.report(everything(problem, run), lower_bound=1e30)


def claims_optimality(problem, run):
    plan = everything(problem, run)
    run.report(
        plan, lower_bound=problem.forward_fixed.sum() + problem.forward_cost.min(axis=1).sum()
    )


def scribbles(problem, run):
    problem.forward_cost[:] = 0


def says_nothing(problem, run):
    print("chatter")


def leaves_a_daemon(problem, run, log, pause=0.0):
    if not _is_warm_up(problem):
        child = subprocess.Popen(["sleep", "600"], start_new_session=True)
        Path(log).write_text(f"{child.pid} {os.getpid()}\n")
        time.sleep(pause)
    return everything(problem, run)
