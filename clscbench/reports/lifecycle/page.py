"""The files and the page that answer for a lifecycle study."""

import json
from pathlib import Path
from typing import Any

from clscbench.core.answer import Answer
from clscbench.files import write_file
from clscbench.models.lifecycle.checker import LifecycleCosts
from clscbench.reports.document import Block, Figure, Report, Section, Table
from clscbench.reports.lifecycle import tables
from clscbench.reports.lifecycle.figures import costs_by_period, timeline
from clscbench.reports.network.mandate import collection_figures, collection_tables
from clscbench.reports.network.page import caveats, map_figure, write_beside_page
from clscbench.reports.network.saved_plans import LIFECYCLE_TABLES, OPTIONAL_FILES, make_room
from clscbench.reports.writing import write_report
from clscbench.results.account import Account

MOST_MAPS = 48


def write_lifecycle(
    answer: Answer, account: Account, saved: dict[str, Any], folder: Path, overwrite: bool
) -> Path:
    make_room(folder, overwrite, LIFECYCLE_TABLES)
    write_file(folder / "plan.json", json.dumps(saved, indent=1))
    study, sections = account.study, []
    note = caveats(study.notes)
    if isinstance(costs := answer.costs, LifecycleCosts):
        plan: list[Block] = [
            Figure("timeline", "Volumes, and when each site is open", timeline(account), note),
            tables.period_table(account, costs),
            tables.design_table(answer, account),
            Figure("costs", "Costs by period", costs_by_period(account, costs), note),
            tables.cost_table(account, costs),
        ]
        sites = [tables.timeline_table(account), tables.site_table(account)]
        sections += [
            Section("The plan", plan),
            Section("Maps", _maps(account)),
            Section("Sites", sites),
        ]
        write_beside_page(folder, tables.flow_table(account), study.places)
    if collection := account.collection:
        blocks: list[Block] = [*collection_figures(collection, answer.objective, note)]
        blocks += collection_tables(collection)
        sections.insert(1, Section("The mandate", blocks))
    size = f"{study.problem.n_customers:,} customers and {study.problem.n_sites:,} candidate sites."
    shown = []
    for section in sections:
        if filled := [b for b in section.blocks if not isinstance(b, Table) or b.rows]:
            shown.append(Section(section.title, filled))
        for table in (block for block in filled if isinstance(block, Table)):
            write_beside_page(folder, table, study.places)
    shown.append(Section("Data", [size, *study.notes]))
    conclusion = [*tables.conclusion(answer, account), *study.warnings, *study.assumed]
    return write_report(Report(account.title, conclusion, shown, (), OPTIONAL_FILES), folder)


def _maps(account: Account) -> list[Block]:
    if account.study.geography is None:
        return []
    periods, blocks = [*range(len(account.plans))], list[Block]()
    if len(periods) > MOST_MAPS:
        changes = [t for t in periods if not t or account.plans[t] != account.plans[t - 1]]
        periods = changes[:: 1 + (len(changes) - 1) // MOST_MAPS]
        blocks.append(f"The network is new in {len(changes)} periods; {len(periods)} are drawn.")
    digits = len(str(max(10, len(account.plans))))
    return blocks + [
        map_figure(
            f"map_{t + 1:0{digits}}",
            f"Period {account.labels[t]}",
            account.study.notes,
            [("", account.network(t))],
        )
        for t in periods
    ]
