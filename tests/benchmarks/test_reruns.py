"""Whatever can change a result reruns it, and nothing else does."""

import shutil
import subprocess
from pathlib import Path

import pytest
from support import run_bench

from clscbench import CheckError, Plan, check, load, load_runs, report
from clscbench.solvers import versions
from clscbench.solvers.spec import solver_spec

MISTAKES = Path(__file__).with_name("mistakes.py")
USES = {
    "build/libsearch.so": "import ctypes\nLIBRARY = HERE / 'build' / f'lib{NAME}.so'",
    "libsearch.so.1": "import numpy\nnumpy.ctypeslib.load_library('libsearch', HERE)",
    "search.cpython-311-x86_64-linux-gnu.so": "import search",
    "search/_core.abi3.so": "from search import _core",
    "bin/search": "import subprocess\nsubprocess.run('bin/search --fast', shell=True)",
    "../lib/search.py": "import sys\nsys.path.append(str(HERE.parent / 'lib'))\nimport search",
}


@pytest.mark.parametrize("helper", USES)
def test_a_rebuilt_helper_changes_the_hash(tmp_path, helper):
    script, built = tmp_path / "mine" / "mine.py", tmp_path / "mine" / helper
    script.parent.mkdir()
    built.parent.mkdir(exist_ok=True)
    script.write_text(USES[helper] + "\nopen('log.txt', 'a')")
    digests = []
    for code, log in ((b"1", "a"), (b"1", "b"), (b"2", "b")):
        built.write_bytes(b"\x7fELF" + code)
        script.with_name("log.txt").write_text(log)
        digests.append(solver_spec(f"{script}:solve").digest)
    assert digests[0] == digests[1] != digests[2]


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_a_rebuilt_library_runs(tmp_path, saved):
    script = saved(
        "import ctypes, pathlib\nfrom clscbench import Plan\n"
        "site = ctypes.CDLL(str(pathlib.Path(__file__).with_name('site.so'))).site\n"
        "def solve(problem, run):\n    return Plan([site()], [site()])",
        "mine.py",
    )
    for site in (1, 2):
        source = saved(f"int site(void) {{ return {site}; }}", "site.c")
        subprocess.run(["cc", "-shared", "-fPIC", source, "-o", tmp_path / "site.so"], check=True)
        runs = run_bench(["uniform-4"], [f"{script}:solve"], tmp_path / "out")
        assert runs["forward_sites"].tolist() == [str(site)]


def test_a_program_on_the_path_and_a_package_being_edited_count(tmp_path, saved, monkeypatch):
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.setenv("PATH", str(tmp_path / "elsewhere"))
    monkeypatch.syspath_prepend(tmp_path / "elsewhere")
    names, digests = ["exec:search", f"{saved('import lab_tools', 'mine.py')}:solve"], set()
    for edit in "12":
        saved(f"#!/bin/sh\n# {edit}", "elsewhere/search").chmod(0o700)
        saved(f"SITE = {edit}", "elsewhere/lab_tools.py")
        digests |= {solver_spec(name).digest for name in names}
    assert len(digests) == 4


@pytest.mark.parametrize("solver", ["pyomo:highs", "pyomo:appsi_highs", "highs", "mine.py:solve"])
def test_an_upgraded_back_end_changes_the_hash_and_is_recorded(
    tmp_path, saved, monkeypatch, solver
):
    saved("import highspy", "mine.py")
    before, real = solver_spec(solver, tmp_path), versions.version
    assert before.digest
    monkeypatch.setattr(versions, "version", lambda name: "99" if name == "highspy" else real(name))
    after = solver_spec(solver, tmp_path)
    assert (after.versions["highspy"], after.digest == before.digest) == ("99", False)


@pytest.mark.skipif(not shutil.which("glpsol"), reason="GLPK is not installed")
def test_an_executable_back_end_has_its_version_recorded():
    printed = subprocess.check_output(["glpsol", "--version"], text=True)
    assert printed.splitlines()[0].endswith(solver_spec("pyomo:glpk").versions["glpsol"])


def test_numba_runs_the_edited_helper_and_follows_the_seed(tmp_path, saved):
    script = saved(
        "import numba, numpy\nfrom clscbench import Plan\nfrom helper import offset\n"
        "@numba.njit(cache=True)\ndef draw():\n    return offset() + numpy.random.randint(100)\n"
        "def solve(problem, run):\n    return Plan([draw()], [hash('a') % 100])",
        "mine.py",
    )
    plans = []
    for offset in (0, 100):
        saved(f"import numba\n@numba.njit\ndef offset():\n    return {offset}", "helper.py")
        runs = run_bench(
            ["uniform-2x200"], [f"{script}:solve"], tmp_path / "out", repeats=4, jobs=1
        )
        plans.append(runs[["forward_sites", "reverse_sites"]].astype(int))
    assert (plans[1] - plans[0]).to_numpy().tolist() == [[100, 0]] * 4
    assert plans[0]["forward_sites"].nunique() > 1


def test_a_mask_of_integers_is_refused_and_repeated_sites_are_not():
    problem = load("uniform-5").problem("fd")
    for plan in (Plan([1, 0, 0, 1, 0], [0]), Plan([0, 1], [1] * 5)):
        with pytest.raises(CheckError, match="flatnonzero"):
            check(problem, plan)
    assert check(problem, Plan([1, 0, 0], [0] * 5)) == check(problem, Plan([0, 1], [0]))


def test_no_run_can_break_a_folder(tmp_path, undrawn):
    names = ("garbles", "huge_count", "integer_mask")
    runs = run_bench(["euclidean-30"], {name: f"{MISTAKES}:{name}" for name in names}, tmp_path)
    assert runs["status"].tolist() == ["error", "feasible", "invalid"]
    assert runs["reason"][0].startswith("ValueError: a b")
    assert "count of nodes" in runs["reason"][1]
    (tmp_path / "runs.sqlite").unlink()
    assert load_runs(tmp_path).equals(runs)
    assert report(tmp_path).exists()
