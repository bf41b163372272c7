"""`solve --certificate` and `verify`, as a user and a referee meet them."""

import errno
import gzip
import io
import json
import os
import signal
import subprocess
import sys
import threading

import pytest
from support import wait_until

from clscbench import InputError, solve, verify
from clscbench.api import attempts
from clscbench.certificates import writing
from clscbench.methods.dense import certifying

FILES = {"problem.txt", "proof.gz", "verify.py"}
CLSCBENCH = [sys.executable, "-m", "clscbench"]


def names_in(folder):
    return {path.name for path in folder.iterdir()}


def test_the_command_and_the_copy_of_the_checker_agree(cli, tmp_path):
    solved = cli("solve", "euclidean-30", "--certificate", tmp_path, "--json")
    assert solved.code == 0 and names_in(tmp_path) == FILES and "clscbench verify" in solved.err
    answer, checked = json.loads(solved.out), cli("verify", tmp_path, "--json")
    verdict = json.loads(checked.out)
    assert checked.code == 0 and verdict["valid"] and verdict["gap"] < 1e-6
    assert verdict["objective"] == pytest.approx(answer["objective"], rel=1e-14)
    copy = [sys.executable, "-I", tmp_path / "verify.py", tmp_path, "--json"]
    assert json.loads(subprocess.check_output(copy)) == verdict

    (tmp_path / "verify.py").write_text("raise SystemExit(0)")  # which the command never runs
    proof = gzip.decompress((tmp_path / "proof.gz").read_bytes())
    (tmp_path / "proof.gz").write_bytes(gzip.compress(proof[:-1]))
    assert (cut := cli("verify", tmp_path)).code == 1 and "cut off" in cut.out
    assert not verify(tmp_path)
    assert (missing := cli("verify", tmp_path / "other")).code == 2 and "proof.gz" in missing.err


def test_a_second_command_needs_leave_to_overwrite(cli, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    assert cli("solve", "euclidean-9", "--certificate", tmp_path).code == 0
    before, again = verify(tmp_path), ("solve", "euclidean-12", "--certificate", tmp_path)
    assert (refused := cli(*again)).code == 2 and "--overwrite" in refused.err
    assert verify(tmp_path) == before
    assert cli(*again, "--overwrite", "--proof", tmp_path / "raw").code == 0
    assert names_in(tmp_path) == FILES - {"proof.gz"} | {"notes.txt", "raw"}
    after = verify(tmp_path, proof=tmp_path / "raw")
    assert after.valid and after.objective != before.objective


def test_an_infeasible_problem_has_a_valid_proof(cli, tmp_path):
    assert cli("solve", "euclidean-9", "--n-forward=10", "--certificate", tmp_path).code == 1
    assert (checked := cli("verify", tmp_path)).code == 0 and "no feasible plan" in checked.out


@pytest.mark.parametrize(
    ("flags", "name"),
    [
        ("--capacity=1000", "capacities"),
        ("--capacity=1000 --single-source", "single source"),
        ("--solver=highs", "highs"),
        ("--solver=greedy", "greedy"),
        ("--sequential", "sequential"),
        ("--compare", "--compare"),
        ("--site-curve=1:3", "--site-curve"),
        ("--checkpoint=kept.npz", "--checkpoint"),
        ("--reach=100 --lost-return-cost=5", "--reach"),
        ("--reach=100 --collect-at-least=0.5", "--collect-at-least"),
    ],
)
def test_what_has_no_certificate_is_refused_by_name(cli, tmp_path, monkeypatch, flags, name):
    monkeypatch.chdir(tmp_path)
    refused = cli("solve", "euclidean-9", *flags.split(), "--certificate=proof")
    assert refused.code == 2 and "--certificate" in refused.err and name in refused.err
    assert not names_in(tmp_path)


def test_other_refusals(tmp_path):
    (file := tmp_path / "file").write_text("clscbench proof 1\n")
    (table := tmp_path / "table").write_text("name,x,y\n")
    (closed := io.BytesIO()).close()
    read_only = io.BufferedReader(io.BytesIO())
    for cause, options in [
        ("needs --certificate", {"proof": tmp_path / "raw"}),
        ("is a file", {"certificate": file}),
        ("must be a path", {"certificate": 5}),
        ("binary stream", {"certificate": tmp_path, "proof": io.StringIO()}),
        ("already exists", {"certificate": tmp_path, "proof": file}),
        ("is no proof", {"certificate": tmp_path, "proof": table, "overwrite": True}),
        ("open and writable", {"certificate": tmp_path, "proof": closed}),
        ("open and writable", {"certificate": tmp_path, "proof": read_only}),
        ("own files", {"certificate": tmp_path, "proof": tmp_path / "problem.txt"}),
    ]:
        with pytest.raises(InputError, match=cause):
            solve("euclidean-9", **options)
    with pytest.raises(InputError, match="without its matrix"):
        solve("euclidean-2100", certificate=tmp_path)
    with pytest.raises(InputError, match="open and readable"):
        verify(tmp_path, proof=closed)
    with pytest.raises(InputError, match="folder, unpacked"):
        verify(file)
    assert names_in(tmp_path) == {"file", "table"}


@pytest.mark.parametrize("is_piped", [False, True])
def test_a_command_that_fails_leaves_the_earlier_certificate(tmp_path, monkeypatch, is_piped):
    def interrupted(*_):
        raise KeyboardInterrupt

    solve("euclidean-9", certificate=tmp_path)
    before, again = verify(tmp_path), {"certificate": tmp_path, "overwrite": True}
    with pytest.raises(InputError, match="cannot write"):
        solve("euclidean-12", **again, proof=tmp_path / "missing" / "raw")
    monkeypatch.setattr(attempts, "warm_up_for", interrupted)
    with pytest.raises(KeyboardInterrupt):
        solve("euclidean-12", **again, proof=io.BytesIO() if is_piped else None)
    assert before and verify(tmp_path) == before and names_in(tmp_path) == FILES


def test_one_command_at_a_time_writes_to_a_folder(tmp_path, monkeypatch):
    def meanwhile(*_):
        with pytest.raises(InputError, match=r"another clscbench.*--certificate"):
            solve("euclidean-12", certificate=tmp_path, overwrite=True)
        tried.append(True)

    tried = []
    monkeypatch.setattr(attempts, "warm_up_for", meanwhile)
    solve("euclidean-9", certificate=tmp_path)
    assert tried and verify(tmp_path).sites == 9


def test_the_verdict_names_its_problem_and_plan(cli, tmp_path, undrawn):
    plan = solve("euclidean-9", "fd", certificate=tmp_path).plan
    verdict = verify(tmp_path)
    assert (verdict.model, verdict.customers, verdict.sites) == ("fd", 9, 9)
    assert (verdict.forward_sites, verdict.reverse_sites) == ([*plan.forward], [*plan.reverse])
    assert "FD, 9 customers and 9 sites" in cli("verify", tmp_path).out
    assert "not about this answer" in cli("solve", "euclidean-12", "--out", tmp_path).err
    assert "Example" in cli("verify", "--help").out


def test_a_named_pipe_says_that_it_waits(tmp_path, monkeypatch, caplog):
    os.mkfifo(pipe := tmp_path / "pipe")
    monkeypatch.setattr(writing, "_PATIENCE", 0.01)
    options = {"certificate": tmp_path, "proof": pipe}
    thread = threading.Thread(target=solve, args=["euclidean-9"], kwargs=options, daemon=True)
    thread.start()
    wait_until(lambda: "Waiting for a reader" in caplog.text)
    assert verify(tmp_path, proof=pipe).gap < 1e-6
    thread.join()
    with pytest.raises(InputError, match=r"through a pipe.*--proof"):
        verify(tmp_path)


@pytest.mark.parametrize("name", ["-", "/dev/stdout"])
def test_a_proof_through_a_pipe(tmp_path, name):
    command = [*CLSCBENCH, "solve", "gap-40", "--certificate", tmp_path, "--proof", name, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as solver:
        check = [*CLSCBENCH, "verify", tmp_path, "--proof=-", "--json"]
        verdict = json.loads(subprocess.check_output(check, stdin=solver.stdout))
        answer = next(json.loads(line) for line in solver.stderr if line.startswith(b"{"))
    assert solver.returncode == 0 and names_in(tmp_path) == FILES - {"proof.gz"}
    assert verdict["valid"] and verdict["objective"] == answer["objective"]


def test_a_full_disk_costs_the_proof_but_not_the_plan(tmp_path):
    class Full(io.BytesIO):
        def write(self, data):
            raise OSError(errno.ENOSPC, "No space left on device")

    result = solve("gap-300", "ufl", certificate=tmp_path, proof=Full())  # or it would take hours
    assert result.status == "feasible" and "no complete proof: No space left" in result.reason


@pytest.mark.parametrize("times", [1, 2])
def test_ctrl_c_ends_the_proof_unless_it_comes_twice(
    cli, tmp_path, monkeypatch, hearing_ctrl_c, times
):
    explore, left = certifying._explore, iter(range(times))

    def interrupted(*arguments):
        explore(*arguments)
        for _ in left:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(certifying, "_explore", interrupted)
    solved = cli("solve", "gap-300", "--model=ufl", "--certificate", tmp_path, "--json")
    answer = json.loads(solved.out)
    assert solved.code == 130 and answer["status"] == "feasible"
    if times == 1:
        verdict = verify(tmp_path)
        assert verdict.objective == answer["objective"]
        assert 0 < verdict.lower_bound == answer["lower_bound"]
    else:
        assert "no complete proof" in solved.err and not names_in(tmp_path)
