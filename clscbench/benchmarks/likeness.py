"""Which runs may be ranked against each other: one version of each solver, on the same cases."""

from collections import Counter
from collections.abc import Iterator

import pandas as pd

from clscbench.benchmarks.columns import is_imported
from clscbench.benchmarks.records import CASE_NAME
from clscbench.wording import counted, listed

_VERSION = ["solver_hash", "conditions"]


def is_latest_version(runs: pd.DataFrame) -> pd.Series:
    """Of each solver: the source and conditions that ran last or, failing that, most often."""
    versions = runs.groupby(["solver", *_VERSION])
    table = versions["finished"].agg(["max", "size"]).assign(number=range(versions.ngroups))
    latest = table.sort_values(["max", "size"]).groupby("solver").tail(1)
    return versions.ngroup().isin(latest["number"])


def case_numbers(runs: pd.DataFrame) -> pd.Series:
    """Number the cases from 0. The runs of a case share its name, its data and a time limit.

    An imported run has no limit. It joins the one under which the most solvers ran or, of equals,
    the one that ran last.
    """
    data = runs.groupby([*CASE_NAME, "instance_hash"], dropna=False).ngroup()
    limit = runs["time_limit"]
    if (imported := is_imported(runs)).any():
        groups = runs.assign(data=data)[~imported].groupby(["data", "time_limit"])
        limits = groups.agg(solvers=("solver", "nunique"), last=("finished", "max"))
        best_last = limits.sort_values(["solvers", "last"]).index
        limit = limit.mask(imported, data.map(dict(best_last.tolist())))
    return runs.groupby([data, limit], dropna=False).ngroup()


def is_like_with_like(scored: pd.DataFrame) -> pd.Series:
    """The runs of the most solvers that share a case, on the cases that they all share.

    A `case` has its own data and time limit. Of several under one `case_name`, only one counts.
    """
    cases, rivals = scored["case"].nunique(), scored["solver"].nunique()
    is_complete = len(scored[["case", "solver"]].drop_duplicates()) == cases * rivals
    if is_complete and scored["case_name"].nunique() == cases:  # as is usual
        return pd.Series(True, scored.index)
    solvers: dict[int, frozenset[str]] = {}
    order: dict[int, tuple[int, str]] = {}
    for case, name, solver, finished in scored[
        ["case", "case_name", "solver", "finished"]
    ].to_numpy():
        solvers[case] = solvers.get(case, frozenset()) | {solver}
        order[case] = max(order.get(case, (name, "")), (name, finished))
    best_last = sorted(solvers, key=lambda case: (len(solvers[case]), order[case]))
    chosen = {order[case][0]: case for case in best_last}.values()
    shared = Counter(solvers[case] for case in chosen)
    most = max(shared, key=lambda group: (len(group), shared[group], sorted(group)), default=None)
    return scored["case"].isin([case for case in chosen if solvers[case] == most])


def older_versions(runs: pd.DataFrame) -> Iterator[str]:
    for solver, older in runs[~is_latest_version(runs)].groupby("solver"):
        yield (
            f"{counted(len(older), 'run')} of {solver} with another source or other "
            "conditions than its latest"
        )


def left_out(runs: pd.DataFrame, scored: pd.DataFrame) -> Iterator[str]:
    """A sentence for each thing that the ranking leaves out."""
    yield from (f"Left out: {text}." for text in older_versions(runs))
    is_ranked = is_like_with_like(scored)
    ranked = scored[is_ranked]
    namesakes = ranked.drop_duplicates("case_name").set_index("case_name")
    for solver, of_solver in scored[~is_ranked].groupby("solver"):
        rival = namesakes.reindex(of_solver["case_name"]).set_index(of_solver.index)
        causes = pd.Series("that not every ranked solver ran", of_solver.index)
        causes[rival["case"].notna()] = "under another time limit"
        causes[rival["case"].notna() & (rival["instance_hash"] != of_solver["instance_hash"])] = (
            "with other data under the same name"
        )
        start = "Left out" if solver in {*ranked["solver"]} else "Scored apart, without a rank"
        for cause, group in of_solver.groupby(causes):
            yield (
                f"{start}: {counted(len(group), 'run')} of {solver}, on "
                f"{counted(group['case'].nunique(), 'case')} {cause} "
                f"({listed(group['instance'].unique(), 4)})."
            )
