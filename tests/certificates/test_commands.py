"""`solve --certificate` and `verify`, as a user and a referee meet them."""

import errno
import gzip
import io
import json
import signal
import subprocess
import sys
import threading

import pytest

from clscbench import InputError, solve, verify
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
    (file := tmp_path / "file").write_text("")
    for cause, options in [
        ("needs --certificate", {"proof": tmp_path / "raw"}),
        ("is a file", {"certificate": file}),
        ("must be a path", {"certificate": 5}),
        ("binary stream", {"certificate": tmp_path, "proof": io.StringIO()}),
        ("already exists", {"certificate": tmp_path, "proof": file}),
        ("own files", {"certificate": tmp_path, "proof": tmp_path / "problem.txt"}),
    ]:
        with pytest.raises(InputError, match=cause):
            solve("euclidean-9", **options)
    with pytest.raises(InputError, match="without its matrix"):
        solve("euclidean-2100", certificate=tmp_path)
    assert names_in(tmp_path) == {"file"}


def test_a_proof_through_a_pipe(tmp_path):
    command = [*CLSCBENCH, "solve", "gap-40", "--certificate", tmp_path, "--proof=-", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as solver:
        check = [*CLSCBENCH, "verify", tmp_path, "--proof=-", "--json"]
        verdict = json.loads(subprocess.check_output(check, stdin=solver.stdout))
        answer = next(json.loads(line) for line in solver.stderr if line.startswith(b"{"))
    assert solver.returncode == 0 and names_in(tmp_path) == FILES - {"proof.gz"}
    assert verdict["valid"] and verdict["objective"] == answer["objective"]


def test_streams_in_another_thread(tmp_path):
    options = {"certificate": tmp_path, "proof": (stream := io.BytesIO())}
    thread = threading.Thread(target=solve, args=["euclidean-9"], kwargs=options)
    thread.start()
    thread.join()
    stream.seek(0)
    assert verify(tmp_path, proof=stream).gap < 1e-6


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
        assert "no complete proof" in solved.err and names_in(tmp_path) == FILES - {"proof.gz"}
