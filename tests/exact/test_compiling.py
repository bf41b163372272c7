import subprocess
import sys
import time

import numba
import numpy as np

from clscbench import solve
from clscbench.kernels.lanes import LANES, aligned_rows, sum_of_excess
from clscbench.kernels.listening import listening
from clscbench.models.clock import Clock


def test_the_vector_loop_equals_numpy_up_to_the_largest_numbers():
    excess = numba.njit(lambda above, table, row: sum_of_excess(above, table, row))
    rng = np.random.default_rng(0)
    for width in (LANES, 9 * LANES, 2000 * LANES):
        table = aligned_rows(3, width, np.uint16)
        table[:] = rng.integers(0, 2**16, table.shape) * np.array([[0], [1], [1]])
        assert table.ctypes.data % 64 == 0
        for above in (np.full(width, 2**15, np.uint16), table[2]):
            expected = np.maximum(0, above.astype(int) - table).sum(axis=1)
            assert [excess(above, table, row) for row in range(3)] == expected.tolist()


def test_compiling_is_announced_and_left_off_the_clock_and_running_is_not():
    heard, delays, started, clock = [], [], time.perf_counter(), Clock()
    inner = numba.njit(lambda x: x + 1)
    outer = numba.njit(lambda x: inner(x))
    with listening(lambda: heard.append(1), lambda s: delays.append(s) or clock.leave_out(s)):
        assert [outer(1), outer(2)] == [2, 3]
    assert heard == [1] and sum(delays) > 0
    assert 0 < clock.elapsed <= time.perf_counter() - started - sum(delays)


def test_a_warm_command_compiles_nothing_and_imports_only_what_it_needs():
    """It also tells when Numba's private `_load_overload` has moved."""
    solve("us263")
    heavy = "scipy.linalg", "pandas", "matplotlib", "rich", "clscbench.readers.table"
    program = f"import sys, atexit; atexit.register(lambda: print({{*{heavy}}} & {{*sys.modules}}))"
    program += "; from clscbench.cli import main; main()"
    command = [sys.executable, "-c", program, "solve", "us263"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert (done.stdout.splitlines()[-1], done.stderr) == ("set()", "")
