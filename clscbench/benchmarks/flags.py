"""Signs that a run's time or plan is not what it seems. They change no score."""

import pandas as pd

from clscbench.benchmarks.columns import is_imported
from clscbench.core.clock import with_grace

LATE, THREADS, FASTER_ON_REPEAT, NOT_WARM = "late", "threads", "faster-on-repeat", "not-warm"
BUSY, REPORTED_TIME = "busy", "reported-time"
THREADS_FACTOR = 1.25
BUSY_SHARE = 0.2
REPEAT_FACTOR = 5.0
_LEAST_SECONDS = 0.01  # a smaller difference is within the clocks' and the machine's noise


def raised_flags(runs: pd.DataFrame) -> dict[str, pd.Series]:
    wall = runs["seconds"] + runs["off_clock_seconds"].fillna(0)
    return {
        LATE: runs["seconds"] > runs["time_limit"].map(with_grace),
        THREADS: runs["cpu_seconds"] > THREADS_FACTOR * wall + _LEAST_SECONDS,
        FASTER_ON_REPEAT: _faster_on_repeat(runs),
        NOT_WARM: (runs["warm_up_fault"] != "") & (runs["status"] != "error"),
        BUSY: _kept_waiting(runs, wall),
        REPORTED_TIME: is_imported(runs) & runs["seconds"].notna(),
    }


def with_flags(runs: pd.DataFrame) -> pd.DataFrame:
    texts = pd.Series("", runs.index, str)
    for flag, raised in raised_flags(runs).items():
        texts = texts.mask(raised, texts + " " + flag)
    return runs.assign(flags=texts.str.strip())


def _kept_waiting(runs: pd.DataFrame, wall: pd.Series) -> pd.Series:
    """The run waited for a processor for much of its time, and not just for its own threads."""
    waiting = wall * (1 - runs["undisturbed_share"])
    without_a_processor = wall - runs["cpu_seconds"].fillna(0)
    return waiting.clip(upper=without_a_processor) > BUSY_SHARE * wall + _LEAST_SECONDS


def _faster_on_repeat(runs: pd.DataFrame) -> pd.Series:
    """Every run in a process that had seen the data is far quicker than any in one that had not."""
    keys = [runs[name] for name in ("solver", "solver_hash", "case_key", "time_limit")]
    sound = runs["status"].isin(["optimal", "feasible"])
    seen = runs["earlier_runs"].astype(float)
    undisturbed = runs["seconds"] * runs["undisturbed_share"]
    first = undisturbed.where(sound & (seen == 0)).groupby(keys).transform("min")
    again = undisturbed.where(sound & (seen > 0)).groupby(keys).transform("max")
    return sound & (seen > 0) & (first > REPEAT_FACTOR * again) & (first > again + _LEAST_SECONDS)
