"""The cache of compiled kernels, tried on tiny ones in a folder of their own."""

import os
import subprocess
import sys
from importlib import import_module
from types import SimpleNamespace

import numba
import numpy as np
import pytest

from clscbench.methods.common.caching import _digest_and_callees

FILES = {
    "tiny_constants": "FACTOR = 2\nOFFSET = 0\nUNUSED = 0",
    "tiny_callee": """
from typing import NamedTuple
import tiny_constants
from tiny_constants import FACTOR
from clscbench.methods.common.jit import inner_kernel
class Pair(NamedTuple):
    first: int; second: int
@inner_kernel
def scaled(x):
    return FACTOR * x + tiny_constants.OFFSET
""",
    "tiny_caller": """
from tiny_callee import Pair, scaled
from clscbench.methods.common.jit import kernel
@kernel
def difference(pair):
    return scaled(pair.first) - pair.second
def call():
    return difference(Pair(first=10, second=1)), bool(difference.stats.cache_misses)
""",
}
COMPILED, LOADED = True, False


@pytest.fixture
def call(tmp_path, monkeypatch):
    """Imports the files afresh. Returns the kernel's answer, and whether it had to be compiled."""
    for name, text in FILES.items():
        (tmp_path / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("CLSCBENCH_KERNEL_CACHE", str(tmp_path / "cache"))

    def call():
        try:
            return import_module("tiny_caller").call()
        finally:
            for name in FILES:
                del sys.modules[name]

    assert call() == (19, COMPILED)
    return call


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: content[:999] + bytes([content[999] ^ 1]) + content[1000:],
    ],
    ids=["empty", "truncated", "flipped bit"],
)
def test_a_damaged_file_is_compiled_again_and_replaced(call, tmp_path, damage):
    (file,) = tmp_path.glob("cache/*/*")
    file.write_bytes(damage(file.read_bytes()))
    assert [call(), call()] == [(19, COMPILED), (19, LOADED)]


def test_a_file_that_can_be_neither_read_nor_written_only_costs_time(call, tmp_path):
    (file,) = tmp_path.glob("cache/*/*")
    file.unlink()
    file.mkdir()
    assert call() == (19, COMPILED)


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("tiny_constants", "FACTOR = 2", "FACTOR = 3", (29, COMPILED)),
        ("tiny_constants", "OFFSET = 0", "OFFSET = 5", (24, COMPILED)),
        ("tiny_callee", "FACTOR * x", "FACTOR + x", (11, COMPILED)),
        ("tiny_callee", "first: int; second: int", "second: int; first: int", (19, COMPILED)),
        ("tiny_constants", "UNUSED = 0", "UNUSED = 1", (19, LOADED)),
        ("tiny_caller", "@kernel", "# a remark\n@kernel", (19, LOADED)),
    ],
)
def test_an_edit_recompiles_just_what_it_can_affect(call, tmp_path, name, old, new, expected):
    (tmp_path / f"{name}.py").write_text(FILES[name].replace(old, new))
    assert call() == expected


def test_two_kinds_of_processor_never_write_to_one_file(call, tmp_path):
    """Each starts from an empty cache, as when both compile at once."""

    def elsewhere(**settings):
        command = [sys.executable, "-B", "-c", "import tiny_caller; print(tiny_caller.call())"]
        environment = os.environ | settings
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).strip()

    assert numba.config.CPU_NAME != "generic"
    (file,) = tmp_path.glob("cache/*/*")
    ours = file.read_bytes()
    file.unlink()
    assert elsewhere(NUMBA_CPU_NAME="generic") == str((19, COMPILED))
    assert not file.exists()
    file.write_bytes(ours)
    assert elsewhere() == str((19, LOADED))


@pytest.mark.parametrize("kind", [np.array, frozenset])
def test_a_table_that_a_kernel_reads_in_a_comprehension_is_part_of_its_key(kind):
    def digest(values):
        function = eval("lambda n: [k in TABLE for k in range(n)]", {"TABLE": kind(values)})
        kernel = SimpleNamespace(py_func=function, targetoptions={})
        return _digest_and_callees.__wrapped__(kernel)[0]

    assert digest([1, 2]) == digest([1, 2]) != digest([1, 3])
