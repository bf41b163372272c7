"""The plug-ins whose runs are stored in `results`."""

import time

from clscbench import Plan


def random_site(problem, run, tries=1):
    for site in run.rng.integers(problem.n_sites, size=tries):
        run.report(Plan([site], [site]), lower_bound=1)
    run.iterations = tries


def late(problem, run):
    run.report(Plan([0], [0]))
    time.sleep(run.time_left + 0.3)
    return Plan([0, 8, 18, 27], [0, 8, 18, 27])


def builds(problem, run):
    with run.building():
        time.sleep(0.5)
    return Plan([0, 8, 18, 27], [0, 8, 18, 27])


def hangs(problem, run):
    run.report(Plan([1], [1]))
    time.sleep(60 * (problem.n_sites == 30))


def raises(problem, run):
    raise ValueError("=no plan")
