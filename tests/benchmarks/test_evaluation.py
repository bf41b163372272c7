"""`evaluate` scores as `bench` does, and no candidate can spoil another's score."""

import importlib
import json
import math
import multiprocessing
import os
import pickle
import py_compile
import runpy
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import psutil
import pytest
from support import EXAMPLES, brute_force, run_bench, wait_until

import clscbench
from clscbench import Constraints, Evaluator, InputError, Plan
from clscbench.benchmarks import evaluation, runner
from clscbench.benchmarks.workers import forking, process
from clscbench.cli import main

INSTANCE, MODELS, LIMIT = "euclidean-6", ["cl", "ufl"], 30
OPENS = "from clscbench import Plan\ndef solve(problem, run):\n    return Plan([{0}], [{0}])\n"
needs_fork = pytest.mark.skipif(not forking.CAN_FORK, reason="there are templates only on Linux")


@pytest.fixture(autouse=True)
def _steady_environment(monkeypatch):
    """A change in the environment starts a new template, and pytest makes one for each test."""
    whole = forking.worker_environment
    monkeypatch.setattr(
        forking, "worker_environment", lambda: whole() | {"PYTEST_CURRENT_TEST": ""}
    )


@pytest.fixture(scope="module")
def evaluate():
    with Evaluator(INSTANCE, model=MODELS, time_limit=LIMIT, jobs=1) as evaluator:
        yield evaluator


@pytest.fixture
def candidate(tmp_path):
    def write(code, name="mine.py"):
        (tmp_path / name).write_text(textwrap.dedent(code).lstrip("\n"))
        return f"{tmp_path / name}:solve"

    return write


def costs_of_site(site):
    problems = (clscbench.load(INSTANCE).problem(model) for model in MODELS)
    return [clscbench.check(problem, Plan([site], [site])).total for problem in problems]


def column(result, name):
    return [run[name] for run in result.cases]


def templates():
    children = psutil.Process().children()
    return {c for c in children if c.status() != "zombie" and "template" in " ".join(c.cmdline())}


def test_the_gaps_are_to_the_optima_of_brute_force(evaluate, candidate):
    result = evaluate(candidate(OPENS.format(2)))
    optima = [brute_force(clscbench.load(INSTANCE).problem(model)) for model in MODELS]
    gaps = [cost / optimum - 1 for cost, optimum in zip(costs_of_site(2), optima, strict=True)]
    assert min(gaps) > 0.01
    assert column(result, "gap") == pytest.approx(gaps)
    assert (result.mean_gap, result.failed) == (pytest.approx(sum(gaps) / 2), 0)
    # The gap is 1 until the plan comes, and from then on relative to the plan's cost.
    integrals = [
        seconds + (LIMIT - seconds) * gap / (1 + gap)
        for seconds, gap in zip(column(result, "seconds"), gaps, strict=True)
    ]
    assert result.primal_integral == pytest.approx(sum(integrals) / 2)


UNEVEN = """
    from clscbench import Plan

    def solve(problem, run):
        for site in run.rng.permutation(problem.n_sites)[:3]:
            run.report(Plan([site], [site]))
        if run.seed == 5:
            raise ValueError("after a good plan")
        if run.seed == 6 and problem.model == "cl":
            run.report(lower_bound=0.999 * run._recorder.findings[-1].progress.objective)
"""


def test_bench_gives_the_same_scores(candidate, tmp_path, monkeypatch):
    solver, outcomes = candidate(UNEVEN), {}
    settings = {"model": MODELS, "time_limit": LIMIT, "seed": 4, "repeats": 4, "jobs": 1}

    def noting(tasks, keep, run_locally=evaluation.run_locally, **options):
        def note(task, *rest):
            outcomes[task.slot] = rest
            keep(task, *rest)

        run_locally(tasks, note, **options)

    with Evaluator(INSTANCE, **settings) as evaluate:
        monkeypatch.setattr(evaluation, "run_locally", noting)
        result = evaluate(solver)
    assert set(column(result, "status")) == {"feasible", "error", "invalid"}

    runs = run_bench([INSTANCE], [solver], tmp_path / "run", reference=10, **settings)
    scores, runs = clscbench.scores(runs).iloc[0], runs.sort_values(["seed", "model"])
    assert (result.mean_gap, result.failed) == (pytest.approx(scores.mean_gap), scores.failures)
    assert column(result, "status") == runs["status"].tolist()
    assert column(result, "reason") == runs["reason"].tolist()
    assert column(result, "objective") == runs["objective"].tolist()

    # The integral depends on when each plan came, so here `bench` is given the very same runs.
    def replay(tasks, keep, **_):
        for task in tasks:
            keep(task, *outcomes[task.slot])

    monkeypatch.setattr(runner, "run_locally", replay)
    runs = run_bench([INSTANCE], [solver], tmp_path / "replay", reference=10, **settings)
    scores = clscbench.scores(runs).iloc[0]
    assert result.primal_integral == pytest.approx(scores.primal_integral, rel=1e-12)


START = "import ctypes, os, sys\nfrom clscbench import Plan\ndef solve(problem, run):\n    "
BROKEN = {
    "syntax": (START + "return (", "error", "SyntaxError", "mine.py, line 4"),
    "import": ("x = 1\nimport no_such_module", "error", "ModuleNotFoundError", "mine.py, line 2"),
    "exit on import": ("raise SystemExit(4)", "error", "SystemExit: 4", "mine.py, line 1"),
    "Ctrl-C on import": ("raise KeyboardInterrupt", "error", "KeyboardInterrupt", ""),
    "crash on import": ("import os\nos.abort()", "error", "signal 6", "mine.py, line 2"),
    "prose": ("Here’s the code:\0", "error", "cannot be loaded", ""),
    "too deep": ("x = 1" + " + 1" * 20_000, "error", "cannot be loaded", ""),
    "misuse": ("import clscbench\nclscbench.handles(5)", "error", "must be text", "line 2"),
    "empty": ("", "error", "unknown function in mine.py: 'solve'", ""),
    "signature": ("def solve(problem): pass", "error", "callable as (problem, run)", ""),
    "raises": (START + "return 1 / 0", "error", "ZeroDivisionError", "mine.py, line 4"),
    "recurses": (START + "solve(problem, run)", "error", "RecursionError", "mine.py, line 4"),
    "asks": (START + "input()", "error", "EOFError", "mine.py, line 4"),
    "exits": (START + "sys.exit(0)", "error", "SystemExit: 0", "mine.py, line 4"),
    "vanishes": (START + "os._exit(3)", "error", "exited with code 3", ""),
    "segfaults": (START + "ctypes.string_at(0)", "error", "signal 11", "mine.py, line 4"),
    "nonsense": (START + "return 'plan'", "invalid", "expected a Plan", "mine.py, line 3"),
    "bad report": (START + "run.report(Plan([9], [9]))", "invalid", "site 9", "mine.py, line 4"),
    "no plan": (START + "pass", "no_solution", "returned no plan", ""),
}


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_candidate_fails_alone_and_says_where(evaluate, candidate, name):
    code, status, cause, place = BROKEN[name]
    result = evaluate(candidate(code))
    assert (result.mean_gap, result.primal_integral, result.failed) == (1, LIMIT, 2)
    assert column(result, "status") == [status] * 2
    assert all(cause in reason and place in reason for reason in column(result, "reason"))
    assert column(evaluate(candidate(OPENS.format(1))), "objective") == costs_of_site(1)


def test_a_candidate_that_hangs_is_killed_and_says_where(candidate, monkeypatch):
    with Evaluator(INSTANCE, time_limit=0.01, warm_up=0) as evaluate:
        (run,) = evaluate(candidate("import time\n" + START + "time.sleep(600)")).cases
        assert (run["status"], run["gap"]) == ("timeout", 1)
        assert run["reason"].endswith("with a time limit of 0.01 s (mine.py, line 5)")
        monkeypatch.setattr(process, "LOAD_SECONDS", 2)
        (run,) = evaluate(candidate("import time\ntime.sleep(600)")).cases
        assert run["reason"].endswith("still loading after 2 s (mine.py, line 2)")


@pytest.mark.parametrize("can_fork", [forking.CAN_FORK, False])
def test_an_edit_of_the_same_size_and_time_runs(
    evaluate, candidate, tmp_path, monkeypatch, can_fork
):
    monkeypatch.setattr(forking, "CAN_FORK", can_fork)
    helper = tmp_path / "helper.py"
    for site, step in [(1, 0), (2, 0), (2, 1)]:
        solver = candidate("import helper\n" + OPENS.format(f"helper.SITE + {step}"))
        helper.write_text(f"SITE = {site}\n")
        for file in (helper, tmp_path / "mine.py"):
            os.utime(file, (1e9, 1e9))
        assert column(evaluate(solver), "objective") == costs_of_site(site + step)
        py_compile.compile(helper)  # as if the user had imported it


VANDAL = """
    import builtins, ctypes, os, subprocess, sys, threading, time
    import numpy as np
    import clscbench

    def solve(problem, run):
        child = subprocess.Popen(["sleep", "600"], start_new_session=True)
        with open(__file__ + ".pids", "a") as log:
            print(os.getpid(), child.pid, file=log)
        threading.Thread(target=time.sleep, args=(600,)).start()
        os.chdir("/")
        os.environ["MARK"] = builtins.mark = np.mark = clscbench.Plan.mark = "left"
        for array in (problem.forward_fixed, problem.demand):
            ctypes.memset(array.ctypes.data, 0, array.nbytes)
"""
WITNESS = """
    import builtins, os, sys, threading
    import numpy as np
    from clscbench import Plan

    def solve(problem, run, folder):
        assert not any(hasattr(marked, "mark") for marked in (builtins, np, Plan))
        assert "MARK" not in os.environ and os.getcwd() == folder
        assert threading.active_count() == 1 and "mine" not in sys.modules
        return Plan([1], [1])
"""


def test_a_candidate_leaves_nothing_behind(evaluate, candidate, tmp_path):
    assert column(evaluate(candidate(VANDAL)), "status") == ["no_solution"] * 2
    pids = (tmp_path / "mine.py.pids").read_text().split()
    assert len(pids) == 6 and not any(psutil.pid_exists(int(pid)) for pid in pids)
    result = evaluate(f"{candidate(WITNESS, 'witness.py')},folder={str(Path.cwd())!r}")
    assert column(result, "reason") == ["", ""]
    assert column(result, "objective") == costs_of_site(1)


def test_a_candidate_gets_the_callers_present_folder_and_environment(
    evaluate, candidate, tmp_path, monkeypatch
):
    candidate("import os\n" + OPENS.format("int(os.environ['SITE']) + int(open('step').read())"))
    (tmp_path / "step").write_text("1")
    evaluate(candidate(OPENS.format(0), "first.py"))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SITE", "2")
    assert column(evaluate("mine.py:solve"), "objective") == costs_of_site(3)


def open_site(problem, run, site):
    return Plan([site], [site])


def test_functions_programs_and_built_in_solvers(evaluate):
    assert column(evaluate(partial(open_site, site=4)), "objective") == costs_of_site(4)
    program = evaluate(f"exec:awk -f {EXAMPLES / 'best_single_site.awk'}")
    assert column(program, "objective") == [*map(min, *map(costs_of_site, range(6)))]
    exact = evaluate("branch-and-bound")
    assert (column(exact, "status"), exact.mean_gap) == (["optimal"] * 2, pytest.approx(0))


TUNED = """
    import dataclasses, functools, random, threading, time
    from clscbench import Plan
    from tuned_steps import STEP

    @dataclasses.dataclass
    class Options:
        shift: int = 0

    SITE, OPTIONS, WORDS = {}, Options(), set("abcdef")
    STARTED, RNG, LOCK = time.time(), random.Random(), threading.Lock()

    @functools.cache
    def nothing():
        return 0

    def solve(problem, run):
        return Plan(*[[SITE + STEP + OPTIONS.shift + {}]] * 2)
"""


@pytest.fixture
def tuned(candidate, tmp_path, monkeypatch):
    """A module that the caller has imported, and that opens site 1."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    candidate("STEP = 0", "tuned_steps.py")
    candidate(TUNED.format(1, 0), "tuned.py")
    yield importlib.import_module("tuned")
    del sys.modules["tuned"], sys.modules["tuned_steps"]


def forms_of(module):
    return module.solve, partial(module.solve), lambda problem, run: module.solve(problem, run)


@pytest.mark.parametrize(
    ("code", "file"),
    [
        (TUNED.format(2, 0), "tuned.py"),
        (TUNED.format(1, 1), "tuned.py"),
        ("STEP = 1", "tuned_steps.py"),
    ],
    ids=["variable", "function", "helper"],
)
def test_a_function_is_refused_between_an_edit_and_a_reload(evaluate, candidate, tuned, code, file):
    assert column(evaluate(tuned.solve), "objective") == costs_of_site(1)
    candidate(code, file)
    for solver in forms_of(tuned):
        with pytest.raises(InputError, match=r"tuned\.py.*importlib\.reload"):
            evaluate(solver)
    importlib.reload(sys.modules["tuned_steps"])
    assert column(evaluate(importlib.reload(tuned).solve), "objective") == costs_of_site(2)


def test_a_function_from_before_a_reload_is_refused(evaluate, candidate, tuned):
    old = tuned.solve
    candidate(TUNED.format(1, 1), "tuned.py")
    importlib.reload(tuned)
    with pytest.raises(InputError, match="edited since solve was imported"):
        evaluate(old)


@pytest.mark.parametrize("name", ["SITE", "OPTIONS"])
def test_a_change_in_memory_that_a_worker_would_miss_is_refused(evaluate, tuned, name):
    wrapper = forms_of(tuned)[-1]
    assert column(evaluate(wrapper), "objective") == costs_of_site(1)
    setattr(tuned, name, {"SITE": 2, "OPTIONS": tuned.Options(1)}[name])
    with pytest.raises(InputError, match=f"tuned.{name} is not the same in memory"):
        evaluate(wrapper)


def test_an_edit_reaches_numbas_cached_code(evaluate, candidate, tmp_path):
    """Numba's own cache overlooks an edit to the file of a function that is called."""
    solver = candidate("""
        import numba, helper
        from clscbench import Plan

        @numba.njit(cache=True)
        def chosen():
            return helper.site()

        def solve(problem, run):
            return Plan([chosen()], [chosen()])
    """)
    for site in (1, 2):
        candidate(f"import numba\n@numba.njit\ndef site():\n    return {site}", "helper.py")
        assert column(evaluate(solver), "objective") == costs_of_site(site)


def test_undeclared_constraints_fail_only_their_cases(candidate):
    limits = [Constraints(), Constraints(n_forward=1)]
    with Evaluator(INSTANCE, constraints=limits, reference_time=0) as evaluate:
        result = evaluate(candidate(OPENS.format(1)))
        with pytest.raises(InputError, match="does not handle counts"):
            evaluate("lagrangian")
    assert (column(result, "status"), result.failed) == (["feasible", "error"], 1)
    assert '@clscbench.handles("counts")' in result.cases[1]["reason"]


def test_models_without_an_optimum_are_listed_but_not_scored(saved, tmp_path):
    model = "{}\n 3 x + 2 y\nSubject To\n x + y <= 4\n x {}\nGeneral\n x y\nEnd\n"
    saved(model.format("Maximize", "<= 2"), "a.lp")
    saved(model.format("Minimize", ">= 5"), "b.lp")
    saved("not a model", "c.mps")
    with Evaluator(tmp_path, jobs=1) as evaluate:
        result = evaluate("highs")
    assert column(result, "status") == ["optimal", "infeasible", "error"]
    assert column(result, "objective") == [10, None, None]
    assert (column(result, "gap"), result.mean_gap, result.failed) == ([0, None, None], 0, 1)


def test_without_a_reference_there_is_no_gap(cli, candidate):
    solver = candidate(OPENS.format(1))
    assert math.isnan(Evaluator("uniform-7", reference_time=0)(solver).mean_gap)
    finished = cli("evaluate", "uniform-7", "--solver", solver, "--reference-time", 0, "--json")
    answer = json.loads(finished.out)
    assert (answer["mean_gap"], answer["cases"][0]["gap"], answer["failed"]) == (None, None, 0)
    assert "uniform-7 has no reference" in finished.err


@needs_fork
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_tuners_threads_and_processes_may_share_one(evaluate, candidate):
    solvers = [candidate(OPENS.format(site), f"site_{site}.py") for site in range(4)]
    expected = [costs_of_site(site) for site in range(4)]
    with ThreadPoolExecutor(4) as threads:
        assert [column(r, "objective") for r in threads.map(evaluate, solvers)] == expected
    before = templates()

    def in_a_fork():
        with evaluate:
            sys.exit(column(evaluate(solvers[1]), "objective") != expected[1])

    child = multiprocessing.get_context("fork").Process(target=in_a_fork)
    child.start()
    child.join()
    assert child.exitcode == 0 and templates() == before
    with pickle.loads(pickle.dumps(evaluate)) as copy:
        assert column(copy(solvers[2]), "objective") == expected[2]


@needs_fork
def test_one_template_serves_every_call_until_it_is_lost_or_closed(candidate):
    others, solver = templates(), candidate(OPENS.format(1))
    with Evaluator(INSTANCE, model=MODELS) as evaluate:
        evaluate(solver)
        (template,) = templates() - others
        evaluate(candidate(OPENS.format(2), "other.py"))
        assert templates() - others == {template}
        template.kill()
        wait_until(lambda: template.status() == "zombie")
        assert column(evaluate(solver), "objective") == costs_of_site(1)
        assert len(templates() - others) == 1
    assert not templates() - others


NOISY = """
    import os, sys
    from clscbench import Plan

    sys.stdout.reconfigure(encoding="utf-8")
    print("loading")

    def solve(problem, run):
        print("{" * 200_000)
        os.write(1, b"below Python")
        return Plan([1], [1]) if run.seed == 0 else {}["key"]
"""


def test_the_command_prints_clean_json_and_writes_nothing(candidate, tmp_path, monkeypatch, capfd):
    candidate(NOISY)
    monkeypatch.chdir(tmp_path)
    Evaluator(INSTANCE)
    cache = Path(os.environ["CLSCBENCH_CACHE"])
    cached = set(cache.rglob("*")) | {cache / "numba"}
    with pytest.raises(SystemExit) as ending:
        main(["evaluate", INSTANCE, "--solver", "mine.py:solve", "--repeats", "2", "--json"])
    out, err = capfd.readouterr()
    answer = json.loads(out)
    assert (ending.value.code, err, answer["failed"]) == (0, "", 1)
    assert list(answer) == ["mean_gap", "primal_integral", "failed", "cases"]
    good, bad = answer["cases"]
    assert list(good) == ["case", "seed", "status", "objective", "gap", "seconds", "reason"]
    assert (good["objective"], bad["objective"]) == (costs_of_site(1)[0], None)
    assert bad["reason"] == "KeyError: 'key' (mine.py, line 10)"
    assert answer["mean_gap"] == pytest.approx((good["gap"] + 1) / 2)
    assert [path.name for path in tmp_path.iterdir()] == ["mine.py"]
    assert set(cache.rglob("*")) == cached


def test_the_command_gives_each_reason_once(cli, candidate):
    finished = cli("evaluate", INSTANCE, "--solver", candidate(START + "1 / 0"), "--repeats", 3)
    assert finished.code == 0
    assert finished.out.splitlines()[-2:] == [
        "3 runs: ZeroDivisionError: division by zero (mine.py, line 4)",
        "Mean gap 100.00%, primal integral 60.0, 3 of 3 runs failed.",
    ]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["smok", "--solver", "greedy"], "Did you mean 'smoke'?"),
        (["smoke", "--solver", "absent.py:solve"], "absent.py: cannot read"),
        (["smoke", "--solver", "greedy", "--solver", "highs"], "scores one solver"),
        (["smoke", "--solver", "greedy", "--time-limit", "0"], "time limit must be"),
        (["smoke", "--solver", "greedy", "--jobs", "0"], "--jobs must be"),
    ],
)
def test_a_mistake_in_the_command_is_no_failed_run(cli, words, message):
    finished = cli("evaluate", *words)
    assert (finished.code, finished.out) == (2, "") and message in finished.err


def test_the_adapter_for_openevolve_ranks_a_broken_candidate_last(candidate):
    adapter = runpy.run_path(str(EXAMPLES / "openevolve_evaluator.py"))
    with adapter["evaluator"]():
        good, poor, broken = (
            adapter["evaluate"](candidate(code).removesuffix(":solve"))
            for code in (
                (EXAMPLES / "annealing.py").read_text().replace("= 3000", "= 300"),
                OPENS.format(0),
                "def solve(:",
            )
        )
    assert poor["mean_gap"] > broken["mean_gap"] == 1
    assert 1 > good["combined_score"] > poor["combined_score"] > broken["combined_score"] == 0
    assert "SyntaxError" in broken["reasons"] and "reasons" not in good
