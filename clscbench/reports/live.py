"""A line on standard error that follows a long solve."""

import shutil
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager

from clscbench.core.answer import Finding
from clscbench.core.clock import Clock
from clscbench.models.location.plan import Plan
from clscbench.reports.network.tables import money_format

TERMINAL_SECONDS, LOG_SECONDS = 1.0, 10.0
_CLEAR_LINE = "\r\x1b[K"
Watch = Callable[[Callable[[], Sequence[Finding]], Clock], AbstractContextManager[object]]


@contextmanager
def following(
    findings: Callable[[], Sequence[Finding]], clock: Clock, sign: int = 1
) -> Iterator[None]:
    """A terminal has one line that is rewritten. A log gets a new one now and then."""
    stream, is_over = sys.stderr, threading.Event()
    is_terminal = stream.isatty()

    def follow() -> None:
        has_written = False
        while not is_over.wait(TERMINAL_SECONDS if is_terminal else LOG_SECONDS):
            line, has_written = status_line(clock.elapsed, findings(), sign), True
            width = shutil.get_terminal_size().columns - 1
            stream.write(_CLEAR_LINE + line[:width] if is_terminal else f"{line}\n")
            stream.flush()
        if is_terminal and has_written:
            stream.write(_CLEAR_LINE)
            stream.flush()

    thread = threading.Thread(target=follow, daemon=True)
    thread.start()
    try:
        yield
    finally:
        is_over.set()
        thread.join()


def status_line(seconds: float, findings: Sequence[Finding], sign: int = 1) -> str:
    """`sign` is −1 for a problem that its user maximises."""
    if not findings or (cost := findings[-1].progress.objective) is None:
        return f"{seconds:,.0f} s: no plan yet"
    (_, _, bound), plan = findings[-1]
    parts = [f"{'cost' if sign > 0 else 'objective'} {sign * cost:{money_format(abs(cost))}}"]
    gap = 0.0 if bound is None else (cost - bound) / (abs(cost) or abs(bound) or 1)
    parts += ["no bound yet" if bound is None else f"gap {gap:.4%}"]
    if isinstance(plan, Plan):
        returns = f" and {len(plan.reverse):,} reverse" * bool(plan.reverse)
        parts.append(f"sites: {len(plan.forward):,} forward{returns}")
    return f"{seconds:,.0f} s: {', '.join(parts)}"
