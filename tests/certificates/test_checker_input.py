"""The checker as a program: its files, pipes, exit codes and memory."""

import ast
import gzip
import io
import json
import random
import re
import shutil
import subprocess
import sys
import tracemalloc
from importlib import import_module
from pathlib import Path

import pytest
from certificates.toy_proofs import encode, example

from clscbench.certificates.verify import UnreadableCertificate, main, verify

CHECKER = Path(import_module(verify.__module__).__file__)
PAGE = Path(__file__).parents[2] / "docs" / "certificate-format.md"
PROBLEM = example()[0].text()
PROOF = encode(example()[1])


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "problem.txt").write_text(PROBLEM)
    (tmp_path / "proof.gz").write_bytes(gzip.compress(PROOF))
    return tmp_path


def refusal(capsys, *arguments):
    """Run the command, expect exit code 2 and one line of error, and return that line."""
    assert main([*map(str, arguments), "--json"]) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    return err


def test_the_page_shows_the_example_that_these_tests_use():
    page = PAGE.read_text(encoding="utf-8")
    fields = re.findall(r"\| `((?:[0-9a-f]{2} )+[0-9a-f]{2})` \|", page)
    assert bytes.fromhex(" ".join(fields)) == PROOF
    assert "\n".join(PROBLEM.splitlines()[:-1]) in page


def test_the_checker_imports_only_the_standard_library_and_numpy_and_asserts_nothing():
    nodes = list(ast.walk(ast.parse(CHECKER.read_text(encoding="utf-8"))))
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += ["." * node.level + node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    assert {name.split(".")[0] for name in names} - sys.stdlib_module_names == {"numpy"}
    assert not any(isinstance(node, ast.Assert) for node in nodes)


def test_a_copy_runs_alone_and_reads_a_pipe(folder):
    shutil.copy(CHECKER, folder)
    (folder / "proof.gz").unlink()
    command = [sys.executable, "-I", "verify.py", ".", "--json", "--proof", "-"]
    done = subprocess.run(command, cwd=folder, input=gzip.compress(PROOF), capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert json.loads(done.stdout) == {
        "valid": True,
        "objective": 4,
        "lower_bound": 4,
        "gap": 0,
        "infeasible": False,
        "steps": 6,
        "failed_step": None,
        "reason": None,
        "model": "ufl",
        "customers": 3,
        "sites": 4,
        "forward_sites": [0, 1],
        "reverse_sites": [],
    }


def test_the_command_says_what_is_proven_or_which_step_fails(folder, capsys):
    assert main([str(folder)]) == 0
    assert "No plan costs less than 4.0." in capsys.readouterr().out
    (folder / "short").write_bytes(PROOF[:-1])
    assert main([str(folder), "--proof", str(folder / "short")]) == 1
    assert capsys.readouterr().out.startswith("Not valid. Step 6 fails: the proof is cut off.\n")


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_problem_is_opened_after_a_header_that_arrives_byte_by_byte(tmp_path, pack):
    class SlowPipe(io.BytesIO):
        def readinto(self, buffer):
            (tmp_path / "problem.txt").write_text(PROBLEM if self.tell() > 18 else "")
            return super().readinto(memoryview(buffer)[:1])

    pipe = SlowPipe(pack(PROOF))
    assert verify(tmp_path, pipe).valid
    assert not pipe.closed


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_proof_cut_off_anywhere_is_not_valid(folder, pack):
    data, failed_steps = pack(PROOF), []
    for length in range(len(data)):
        try:
            failed_steps.append(verify(folder, io.BytesIO(data[:length])).failed_step)
        except UnreadableCertificate:
            failed_steps.append(0)
    assert failed_steps == sorted(failed_steps)
    assert set(failed_steps) == set(range(7))


def test_gzip_may_have_several_members_but_no_wrong_checksum_and_nothing_after_it(folder):
    data = gzip.compress(PROOF[:30]) + gzip.compress(PROOF[30:])
    assert verify(folder, io.BytesIO(data)).valid
    for damaged in [data[:-8] + bytes(4) + data[-4:], data + b"more", data + gzip.compress(b"E")]:
        assert verify(folder, io.BytesIO(damaged)).failed_step == 6


@pytest.mark.parametrize(
    ("proof", "cause"),
    [
        (b"", "cut off"),
        (PROOF.replace(b"proof 1", b"proof 2"), "does not begin with 'clscbench proof 1'"),
        (encode([], k=1001), "exponent 1001"),
        (encode([], k=-1001), "exponent -1001"),
        (b"\x1f is no gzip", "cannot be decompressed"),
    ],
)
def test_another_header_is_refused(folder, capsys, proof, cause):
    (folder / "proof.gz").write_bytes(proof)
    assert re.search(f"proof.gz, header: .*{cause}", refusal(capsys, folder))


@pytest.mark.parametrize("name", ["problem.txt", "proof.gz"])
def test_a_missing_file_is_named(folder, capsys, name):
    (folder / name).unlink()
    assert name in refusal(capsys, folder)
    assert name in refusal(capsys, folder, "--proof", folder / "proof.gz")


@pytest.mark.parametrize(
    ("number", "line", "cause"),
    [
        (1, "clscbench 1", "line 1: expected 'clscbench 2'"),
        (
            1,
            "\ufeffclscbench 2",
            "line 1: the text is not plain ASCII: it begins with a byte order",
        ),
        (2, "cfl 3 4", "line 2: expected ufl"),
        (2, "ufl 0 4", "line 2: expected ufl"),
        (2, "ufl 3 " + "9" * 5000, "line 2: '999"),
        (2, f"ufl 3 {10**17}", f"line 4: expected {10**17} words, found 4"),
        (2, f"ufl {10**17} 4", "line 13: expected 4 words, found 5"),
        *[
            (4, f"2 2 2 {word}", f"line 4: '{word}' is not")
            for word in ["-1", "inf", "nan", "1_0", "1,5", "0x5", "1e999"]
        ],
        *[(7, f"0 0 {word} 0", f"line 7: '{word}' is not") for word in ["-inf", "-1", "1e999"]],
        (13, "0 -4 0 4 0", "line 13: '-4' is not a whole number"),
        (14, "0 0 0 2", "line 14: expected only zeros and ones"),
        (17, "inf inf inf 9", "line 17: a capacity"),
        (18, "inf inf inf 9", "line 18: a capacity"),
        (20, "", "line 20: the file ends too early"),
        (21, "0", "line 20: the problem ends here"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_problem_that_breaks_the_rules_is_refused(folder, capsys, number, line, cause):
    lines = PROBLEM.splitlines()
    lines[number - 1 : number] = [line]
    (folder / "problem.txt").write_text("\n".join(lines), encoding="utf-8")
    assert f"problem.txt, {cause}" in refusal(capsys, folder)


def test_a_saving_may_not_make_a_fixed_cost_negative(folder, capsys):
    toy, _ = example()
    toy.model, toy.fixed[2] = "cl", [0, 0, 0, 6]
    (folder / "problem.txt").write_text(toy.text())
    assert "line 6: a saving exceeds" in refusal(capsys, folder)


def test_line_endings_and_the_spelling_of_numbers_do_not_matter(folder):
    text = PROBLEM.replace("2 2 2 5", " 2.0\t.2e1  2. 5E+0 ") + "\n"
    (folder / "problem.txt").write_text(text, newline="\r\n")
    assert verify(folder).objective == 4


def test_random_damage_to_the_files_raises_nothing_else(folder):
    rng, outcomes = random.Random(0), set()
    for _ in range(600):
        files = [bytearray(PROBLEM.encode()), bytearray(gzip.compress(PROOF, mtime=0))]
        data = rng.choice(files)
        start = rng.randrange(len(data))
        data[start : start + rng.randint(0, 2)] = rng.choices(b"0129.e- \n\0\x1c\xff", k=1)
        (folder / "problem.txt").write_bytes(files[0])
        try:
            outcomes.add(verify(folder, io.BytesIO(files[1])).valid)
        except UnreadableCertificate:
            outcomes.add(None)
    assert outcomes == {True, False, None}


def test_memory_does_not_follow_the_length_of_the_proof(folder):
    """The proof has 3,000 needless steps, and 20 MB of zeros after its end."""
    _, steps = example()
    padded = encode([steps[0], *[b"F\x08\0" + bytes(36)] * 3000, *steps[1:], bytes(20_000_000)])
    (folder / "proof.gz").write_bytes(gzip.compress(padded, 1))
    tracemalloc.start()
    try:
        verdict = verify(folder)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (verdict.failed_step, verdict.reason) == (3006, "more bytes follow the end of the proof")
    assert peak < 1_000_000
