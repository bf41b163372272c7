import os
import subprocess

import numpy as np
import pytest
from support import run_bench

import clscbench
from clscbench import InputError
from clscbench.benchmarks.commits.bisection import narrowed
from clscbench.benchmarks.commits.repository import Commit

SOLVER = """
from clscbench import Plan
from built import SITES

def solve(problem, run):
    return Plan([*SITES], SITES)
"""
EDITS = ["[0, 8]", "[0, 8, 18]", "[0, 8", "[0, 8, 18, 27]", "[0]", "[0] "]


def git(folder, *arguments):
    who = ["-c", "user.name=a", "-c", "user.email=a@example.org"]
    return subprocess.check_output(["git", "-C", folder, *who, *arguments], text=True).strip()


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def hashes(tmp_path, monkeypatch):
    """The third commit does not load, and the fifth is the first bad one."""
    (repo := tmp_path / "repo").mkdir()
    git(repo, "init", "--quiet")
    (repo / "mine.py").write_text(SOLVER)
    for number, sites in enumerate(EDITS):
        (repo / "sites.txt").write_text(f"SITES = {sites}")
        git(repo, "add", ".")
        git(repo, "commit", "--quiet", "--message", f"Edit {number} <b>")
    (repo / "sites.txt").write_text("work in progress")
    (repo / "built.py").write_text("SITES = [29]")
    monkeypatch.chdir(repo)
    return git(repo, "rev-list", "--reverse", "HEAD").split()


def test_history_then_bisect(hashes, tmp_path, cli):
    log, out, before = tmp_path / "log", tmp_path / "out", contents(tmp_path / "repo")
    build = f"cp sites.txt built.py && echo >> {log}"
    common = ["euclidean-30", "--solver", "mine.py:solve", "--build", build, "--out", out]
    finished = cli("history", "HEAD", *common)
    assert f"Skipped {hashes[2][:10]}: " in finished.out
    sites = clscbench.load_runs(out).set_index("commit")["forward_sites"]
    assert sites[[*hashes[:2], *hashes[3:]]].tolist() == ["0 8", "0 8 18", "0 8 18 27", "0", "0"]
    assert (out / "figures" / "history.pdf").exists()

    log.write_text("")
    finished = cli("bisect", hashes[0][:7], "HEAD", *common)
    assert finished.code == 0
    assert finished.out.splitlines()[-1] == f"The first bad commit is {hashes[4]} Edit 4 <b>"
    assert log.read_text().count("\n") <= 1  # only the skipped commit is built again
    assert cli("bisect", hashes[0], hashes[3], *common).code == 1
    assert contents(tmp_path / "repo") == before


@pytest.mark.parametrize("broken", ["", "s/8$/8] and 5/"], ids=["does not load", "crashes"])
def test_a_skipped_commit_leaves_the_answer_open(hashes, tmp_path, undrawn, broken):
    build = f"sed 's/27/1, 2, 3, 4, 5, 6, 7/; {broken}' sites.txt > built.py"
    os.chdir(tmp_path)
    found = clscbench.bisect(
        hashes[1], hashes[3], "euclidean-30", "repo/mine.py:solve", out="out", build=build
    )
    assert (found.first_bad, found.suspects) == (None, tuple(hashes[2:4]))


def test_the_work_tree_never_stands_in_for_a_commit(hashes, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path / "repo")
    with pytest.raises(InputError, match="imports built, which only the work tree has"):
        clscbench.history(
            "HEAD~1..", "uniform-4", "mine:solve", out=tmp_path / "out", reference_time=0
        )


def test_a_benchmark_records_its_solvers_commit(hashes, tmp_path):
    assert (
        run_bench(["uniform-30"], ["mine.py:solve"], tmp_path / "a")["commit"][0]
        == f"{hashes[-1]}-dirty"
    )
    git(".", "add", ".")
    git(".", "commit", "--quiet", "--message", "All")
    assert run_bench(["uniform-30"], ["mine.py:solve"], tmp_path / "b")["commit"][0] == git(
        ".", "rev-parse", "HEAD"
    )


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("history v9..HEAD gap-5 --solver mine.py:solve", "no commit or range 'v9..HEAD'"),
        ("history HEAD..HEAD~2 gap-5 --solver mine.py:solve", "holds no commit"),
        ("history HEAD gap-5 --solver greedy", "is built in"),
        ("history HEAD gap-5", "name your solver"),
        ("history HEAD gap-5 --solver mine:solve --repo /", "--repo"),
        ("history HEAD~1.. gap-5 --solver mine.py:solve --build false", "build ended with code 1"),
        ("bisect HEAD HEAD~2 gap-5 --solver mine.py:solve", "must come after"),
    ],
)
def test_bad_input(hashes, tmp_path, cli, command, cause):
    finished = cli(*command.split(), "--out", tmp_path / "out", "--reference-time=0")
    assert (finished.code, cause in finished.err) == (2, True), finished.err


@pytest.mark.parametrize("seed", range(40))
def test_bisection_finds_the_culprit_among_merges(seed):
    rng, commits, spoiled, asked = np.random.default_rng(seed), [], set(), []
    culprit, unloadable = str(rng.integers(40)), {str(n) for n in rng.integers(40, size=seed % 4)}
    for number in range(41):
        parents = range(40) if number == 40 else rng.integers(number - 3, number, 2)
        commits.append(Commit(str(number), tuple(map(str, parents)), "", ""))
        if str(number) == culprit or spoiled & {*commits[-1].parents}:
            spoiled.add(str(number))

    def judge(commit):
        asked.append(commit)
        return (
            "skipped" if commit.hash in unloadable else "bad" if commit.hash in spoiled else "good"
        )

    suspects = [commit.hash for commit in narrowed(commits, judge)]
    assert culprit in suspects
    assert {*suspects[:-1]} <= unloadable
    assert len(asked) <= 14
