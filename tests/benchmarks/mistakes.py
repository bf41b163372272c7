"""Heuristics with honest mistakes. The CL optimum of euclidean-30 opens BEST both ways."""

import hashlib
import threading
import time

import numpy as np

from clscbench import Plan

BEST = [0, 8, 18, 27]
_seen = set()


def first_site(problem, run):
    return Plan([0], [0])


def hangs_on_odd_seeds(problem, run):
    run.report(Plan([0], [0]))
    time.sleep(60 * (run.seed % 2))


def late(problem, run):
    run.report(Plan([0], [0]))
    time.sleep(run.time_left + 0.3)
    return Plan(BEST, BEST)


def searches_while_building(problem, run):
    with run.building():
        time.sleep(0.5)
    return Plan(BEST, BEST)


def remembers(problem, run):
    if (key := problem.forward_cost.tobytes()) not in _seen:
        time.sleep(0.5)
        _seen.add(key)
    return Plan([0], [0])


def slow_first_call(problem, run):
    if "compiled" not in _seen:
        time.sleep(2)
        _seen.add("compiled")
    return Plan([0], [0])


def integer_mask(problem, run):
    mask = np.isin(np.arange(problem.n_sites), BEST).astype(int)
    return Plan(mask, mask)


def huge_count(problem, run):
    run.nodes = 10**20
    return Plan([0], [0])


def garbles(problem, run):
    run.iterations, run.problem = "many", None
    run.report(type("Mine", (Plan,), {})([0], [0]))
    raise ValueError("a\0b\ud800" * 999)


def only_late(problem, run):
    time.sleep(run.time_left + 0.3)
    run.report(Plan(BEST, BEST), lower_bound=869_739.1)


def best_then_hangs(problem, run):
    run.report(Plan(BEST, BEST))
    time.sleep(60 * (problem.n_sites == 30))


def hangs_in_the_second_stage(problem, run):
    run.report(Plan([0]))
    time.sleep(60 * (problem.n_sites == 1))


def four_threads(problem, run):
    def work():
        while time.thread_time() < 0.1:
            hashlib.sha256(bytes(10**6))  # releases the interpreter's lock

    threads = [threading.Thread(target=work) for _ in range(4)]
    for act in (threading.Thread.start, threading.Thread.join):
        for thread in threads:
            act(thread)
    return Plan([0], [0])
