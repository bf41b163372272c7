"""A plan for several periods in words and tables."""

from dataclasses import asdict
from math import fsum

import numpy as np

from clscbench.core.answer import Answer
from clscbench.core.tolerances import PROOF_TOLERANCE
from clscbench.models.lifecycle.checker import DIRECTIONS, LifecycleCosts
from clscbench.reports.document import Cell, Column, Table
from clscbench.reports.network.mandate import collection_sentences, collection_tables
from clscbench.reports.network.tables import money_format, start_sentences, verdict, with_unit
from clscbench.reports.terminal import table_text
from clscbench.results.account import FLOW_COLUMNS, Account
from clscbench.wording import listed, one_line

_SHARE_ROUNDING = 1e-9
_MOST_PRINTED_SPELLS = 40
RULES = {
    "static": "one network for the whole life",
    "myopic": "each period's best, given the one before",
    "sequential": "forward first, then reverse",
}


def summary(answer: Answer, account: Account) -> str:
    study = account.study
    lines = [f"{account.title}, by {account.solver}", *study.notes, *study.assumed, ""]
    shown = collection_tables(account.collection) if account.collection else []
    if isinstance(answer.costs, LifecycleCosts):
        shown += [period_table(account, answer.costs), design_table(answer, account)]
        shown += [timeline_table(account)] * (len(account.spells) <= _MOST_PRINTED_SPELLS)
    lines += conclusion(answer, account)
    return "\n".join([*map(one_line, lines), *(table_text(table) for table in shown if table.rows)])


def conclusion(answer: Answer, account: Account) -> list[str]:
    said, cost = [verdict(answer), *start_sentences(account.start)], answer.objective
    if account.collection:
        said += collection_sentences(account.collection, cost) + _shares_by_period(account)
    costs = {name: r.objective for name, r in account.rivals.items() if r.objective is not None}
    if cost is None:
        return said
    if costs and min(costs.values()) < cost * (1 - PROOF_TOLERANCE):
        best = min(costs, key=costs.__getitem__)
        return [*said, f"This plan is not the best: the {best} design costs less."]
    return said + _savings(account, money_format(cost))


def _savings(account: Account, style: str) -> list[str]:
    known, unknown = [], []
    for name, rival in account.rivals.items():
        if rival.saving:
            least, most = (f"{end:{style}}" for end in rival.saving)
            amount = least if least == most else f"between {least} and {most}"
            known.append(f"{amount} on the {name} design")
        elif not rival.is_solved or rival.objective is not None:
            cause = "this plan has no lower bound"
            if not rival.is_solved:
                cause = "the design was not solved in time"
            unknown.append(f"The saving on the {name} design is not known: {cause}.")
    said = [f"Planning ahead saves {listed(known)}."] if known else []
    if unknown or any(rival.saving and not rival.has_figure for rival in account.rivals.values()):
        said += [*unknown, "For a figure, give an exact solver more time with --time-limit."]
    return said


def _shares_by_period(account: Account) -> list[str]:
    """One share for the whole life would hide the periods that fall short."""
    if not (account.plans and account.collection):
        return []
    pairs = zip(account.labels, account.shares, strict=True)
    shares = [(label, share) for label, share in pairs if share is not None]
    if len(shares) < 2:
        return []
    values, wanted = [share for _, share in shares], account.collection.wanted or 0
    least, most = f"{min(values):.2%}", f"{max(values):.2%}"
    spread = least if least == most else f"from {least} to {most}"
    said = [f"Each period with returns collects {spread} of them."]
    if short := [label for label, share in shares if share < wanted - _SHARE_ROUNDING]:
        periods = "periods" if len(short) > 1 else "period"
        said.append(
            f"The mandate is met over all periods together, but not in {periods} "
            f"{listed(short)}. To require it in each, add --collect-each-period."
        )
    return said


def cost_terms(costs: LifecycleCosts) -> dict[str, list[float]]:
    """Those that are not zero throughout, with the saving negative."""
    terms = {name.replace("_", " "): [*values] for name, values in asdict(costs).items()}
    terms["saving"] = [0 - saving for saving in costs.saving]
    return {name: values for name, values in terms.items() if any(values)}


def period_table(account: Account, costs: LifecycleCosts) -> Table:
    now, before = account.is_open, account.was_open
    columns, volumes = [Column("period")], account.loads.sum(axis=2).tolist()
    rows: list[list[Cell]] = [[label] for label in account.labels]
    for d, name in enumerate(DIRECTIONS):
        columns += [Column(title, ",d", name) for title in ("sites", "opened", "closed")]
        columns.append(Column("volume", ",.1f", name))
        for t, row in enumerate(rows):
            sites = now[t, d], now[t, d] & ~before[t, d], before[t, d] & ~now[t, d]
            row += [*(int(mask.sum()) for mask in sites), volumes[t][d]]
    columns.append(Column("discounted cost", money_format(costs.total)))
    rows = [[*row, cost] for row, cost in zip(rows, costs.by_period, strict=True)]
    if account.collection:
        columns.append(Column("collected, %", ".2f"))
        for row, share in zip(rows, account.shares, strict=True):
            row.append(None if share is None else 100 * share)
    return Table("periods", "Periods", columns, rows)


def cost_table(account: Account, costs: LifecycleCosts) -> Table:
    terms = cost_terms(costs) | {"total": [*costs.by_period]}
    style = ",.0f" if costs.total > 1e5 else money_format(costs.total)
    rows: list[list[Cell]] = [[*row] for row in zip(account.labels, *terms.values(), strict=True)]
    rows.append(["all", *map(fsum, terms.values())])
    columns = [Column("period"), *(Column(name, style) for name in terms)]
    return Table("costs", "Discounted costs by period", columns, rows)


def timeline_table(account: Account) -> Table:
    labels, sites = account.labels, account.study.problem.sites
    rows: list[list[Cell]] = [
        [sites[j], DIRECTIONS[d], labels[start], labels[stop - 1], stop - start]
        for j, d, start, stop in account.spells
    ]
    columns = [*map(Column, ("site", "direction", "first period", "last period"))]
    return Table("timeline", "When each site is open", [*columns, Column("periods", ",d")], rows)


def site_table(account: Account) -> Table:
    columns = [Column("period"), Column("site"), Column("direction"), Column("load", ",.1f")]
    if any(capacity is not None for capacity in account.study.problem.capacity):
        columns.append(Column("capacity", ",.1f"))
    labels = account.labels
    rows: list[list[Cell]] = [
        [labels[record["period"] - 1], *(record[column.title] for column in columns[1:])]
        for record in account.site_records()
    ]
    return Table("sites", "Loads of the open sites", columns, rows)


def flow_table(account: Account) -> Table:
    columns, labels = [*map(Column, FLOW_COLUMNS)], account.labels
    rows: list[list[Cell]] = [[labels[row[0] - 1], *row[1:]] for row in account.flow_rows()]
    none = np.zeros(0, np.int64)
    customers = np.concatenate([none, *(flow.customer for flow in account.flows)])
    sites = np.concatenate([none, *(flow.site for flow in account.flows)])
    if (lengths := account.lengths(customers, sites)) is not None:
        columns.append(Column(with_unit("distance", account.distance_unit)))
        for row, length in zip(rows, lengths.tolist(), strict=True):
            row.append(length)
    return Table("assignments", "", columns, rows)


def design_table(answer: Answer, account: Account) -> Table:
    cost = answer.objective or 0.0
    rows: list[list[Cell]] = [
        ["planned ahead", "both directions, whole life", answer.status, cost, None]
    ]
    for name, rival in account.rivals.items():
        above = None
        if cost and rival.objective is not None and rival.has_figure:
            above = 100 * (rival.objective / cost - 1)
        rows.append([name, RULES[name], rival.status, rival.objective, above])
    columns = [*map(Column, ("design", "rule", "status")), Column("cost", money_format(cost))]
    columns.append(Column("more, %", ".2f"))
    note = "A simpler design is called optimal if each step of its rule was solved to optimality."
    if any(r.objective is not None and not r.has_figure for r in account.rivals.values()):
        columns += [Column(end, money_format(cost), "saving") for end in ("at least", "at most")]
        for row, saving in zip(
            rows, [None, *(r.saving for r in account.rivals.values())], strict=True
        ):
            row += saving or [None, None]
        note += " A cost is that of the best plan found in time. A blank saving is not known."
    shown = rows if account.rivals else []
    return Table("designs", "What planning ahead is worth", columns, shown, note)
