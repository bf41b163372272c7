"""Proves UflLib's Körkel-Ghosh files of type c, each also with its sites and customers shuffled.

FOLDER holds the 500c and 750c files, and optima.csv with their published `value` by `file`. Keep
the machine idle.
"""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import FIRST_RELEASE, OURS, bench, importing_from, run_parts, source_at

import clscbench
from clscbench import Instance, Plan
from clscbench.models.plan_text import numbers_from
from clscbench.reports.document import THREE_DIGITS, Cell, Column, Table

FIRST_750 = ("ga750c-1", "gs750c-1")
EARLIER_LIMIT = 2.0  # times today's seconds: enough to show whether those are halved


def koerkel_ghosh_500(folder: Path) -> list[Table]:
    return [_proofs("koerkel-ghosh-500", sorted(folder.glob("g?500c-?.gz")), 60)[0]]


def koerkel_ghosh_750(folder: Path) -> list[Table]:
    files = [folder / f"{name}.gz" for name in FIRST_750]
    proofs, runs = _proofs("koerkel-ghosh-750", files, 3600)
    return [proofs, _at_first_release(files, runs)]


def _proofs(name: str, files: list[Path], seconds: float) -> tuple[Table, pd.DataFrame]:
    published = pd.read_csv(files[0].with_name("optima.csv"), index_col="file")["value"]
    originals = [clscbench.load(path) for path in files]
    copies = [_shuffled(instance) for instance in originals]
    instances = [own for pair in zip(originals, copies, strict=True) for own in pair]
    runs = bench(name, instances, [OURS], time_limit=seconds).set_index("instance")
    rows: list[list[Cell]] = []
    for path, original, copy in zip(files, originals, copies, strict=True):
        first, second = (runs.loc[own.name].to_dict() for own in (original, copy))
        sites = [int(copy.sites[j]) for j in numbers_from(second["forward_sites"])]
        again = clscbench.check(original.problem(), Plan(sites)).total
        rows.append([original.name, int(published[path.name]), first["forward_sites"]])
        for run, cost in ((first, first["objective"]), (second, again)):
            rows[-1] += [cost, run["lower_bound"], run["nodes"], run["seconds"]]
    columns = [Column("file"), Column("published", ",d"), Column("our sites, from 0")]
    for group in ("ours", "shuffled"):
        columns += [Column(title, ",.0f", group) for title in ("cost", "bound", "nodes")]
        columns.append(Column("seconds", THREE_DIGITS, group))
    return Table("", f"Körkel-Ghosh files, with a limit of {seconds:,} s", columns, rows), runs


def _shuffled(instance: Instance) -> Instance:
    """Its sites keep their names, which are their numbers in the file."""
    rng = np.random.default_rng(0)
    rows, columns = (rng.permutation(size) for size in instance.unit_cost.shape)
    return replace(
        instance,
        name=f"{instance.name}-shuffled",
        customers=tuple(instance.customers[i] for i in rows),
        sites=tuple(instance.sites[j] for j in columns),
        demand=instance.demand[rows],
        fixed_cost=instance.fixed_cost[columns],
        unit_cost=instance.unit_cost[np.ix_(rows, columns)],
    )


def _at_first_release(files: list[Path], runs: pd.DataFrame) -> Table:
    seconds = [runs["seconds"][name] for name in FIRST_750]

    def solved(path: Path, limit: float) -> dict[str, float | str]:
        command = [sys.executable, "-m", "clscbench", "solve", str(path.absolute()), "--json"]
        command += ["--time-limit", str(EARLIER_LIMIT * limit)]
        return dict(json.loads(subprocess.check_output(command, **importing_from(source))))

    with source_at(FIRST_RELEASE) as source, ThreadPoolExecutor(2) as pool:
        answers = list(pool.map(solved, files, seconds))
    rows = [
        [name, today, then["status"], then["seconds"], then["nodes"]]
        for name, today, then in zip(FIRST_750, seconds, answers, strict=True)
    ]
    columns = [Column("file"), Column("seconds today", ",.0f"), Column("status", "", FIRST_RELEASE)]
    columns += [Column(title, ",.0f", FIRST_RELEASE) for title in ("seconds", "nodes")]
    return Table("", f"The first release, given {EARLIER_LIMIT:g} times as long", columns, rows)


if __name__ == "__main__":
    run_parts(__doc__, [], [koerkel_ghosh_500, koerkel_ghosh_750])
