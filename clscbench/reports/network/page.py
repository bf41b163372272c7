"""The answer to one network: its tables, its map and its files."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from clscbench.files import write_file
from clscbench.instances.cities import STAND_IN_NOTE
from clscbench.models.instance import Instance
from clscbench.models.problem import Problem
from clscbench.models.result import Result
from clscbench.reports.document import Figure, Report, Section, Table
from clscbench.reports.network.antimeridian import geojson_line
from clscbench.reports.network.designs import DesignComparison
from clscbench.reports.network.maps import Map, height_per_width
from clscbench.reports.network.tables import (
    assignment_table,
    cost_table,
    design_conclusion,
    design_table,
    flows,
    site_table,
    verdict,
)
from clscbench.reports.rendering import rendered
from clscbench.reports.style import PAGE_WIDTH, legend_below, new_figure
from clscbench.reports.table_formats import as_csv
from clscbench.reports.writing import write_report


def write_solution(
    instance: Instance, problem: Problem, result: Result, title: str, folder: Path
) -> None:
    sections = [_data_section(instance)]
    if result.plan is not None:
        tables = [
            cost_table(result),
            site_table(problem, result),
            assignment_table(problem, result),
        ]
        for table in tables:
            # Excel needs the byte-order mark to read UTF-8.
            write_file(folder / f"{table.name}.csv", "\ufeff" + as_csv(table))
        blocks: list[Table | Figure] = [*tables]
        if instance.geography is not None:
            figure = _network_maps("map", "The network", instance, [("", problem, result)])
            write_file(folder / "map.png", rendered(figure, "png"))
            blocks.insert(0, figure)
            if instance.geography.unit != "plane":
                write_file(
                    folder / "network.geojson", json.dumps(_geojson(instance, problem, result))
                )
        sections.insert(0, Section("The plan", blocks))
    write_report(Report(title, [verdict(result), *instance.warnings], sections), folder)


def write_designs(
    instance: Instance,
    problems: Sequence[Problem],
    designs: Sequence[DesignComparison],
    title: str,
    folder: Path,
) -> None:
    blocks: list[Table | Figure] = [design_table(designs)]
    for problem, design in zip(problems, designs, strict=True):
        panels = [
            ("integrated", problem, design.integrated),
            ("sequential", problem, design.sequential),
        ]
        if instance.geography is not None:
            blocks.append(
                _network_maps(f"map_{design.model}", design.model.upper(), instance, panels)
            )
    sections = [Section("Integrated against sequential design", blocks), _data_section(instance)]
    write_report(Report(title, [*design_conclusion(designs), *instance.warnings], sections), folder)


def _data_section(instance: Instance) -> Section:
    size = f"{len(instance.customers):,} customers and {len(instance.sites):,} candidate sites."
    return Section("Data", [size, *instance.notes])


def _network_maps(
    name: str, title: str, instance: Instance, panels: Sequence[tuple[str, Problem, Result]]
) -> Figure:
    assert instance.geography is not None
    height = min(6.0, PAGE_WIDTH / len(panels) * height_per_width(instance.geography)) + 0.6
    figure, axes = new_figure(1, len(panels), height=height, squeeze=False)
    for panel, (heading, problem, result) in zip(axes[0], panels, strict=True):
        drawn = Map(panel, instance.geography, heading)
        if result.plan is not None:
            drawn.show_plan(problem, result.plan, names=len(panels) == 1)
    legend_below(figure, 6)
    caveats = [note for note in instance.notes if note == STAND_IN_NOTE]
    return Figure(
        name, title, figure, " ".join(["Grey circles are customers, sized by demand.", *caveats])
    )


def _geojson(instance: Instance, problem: Problem, result: Result) -> dict[str, Any]:
    assert instance.geography is not None and result.plan is not None
    customers, sites = instance.geography.customers.tolist(), instance.geography.sites.tolist()

    def feature(shape: str, coordinates: Any, **properties: Any) -> dict[str, Any]:
        geometry = {"type": shape, "coordinates": coordinates}
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    opened = sorted({*result.plan.forward, *result.plan.reverse})
    features = [
        feature("Point", sites[j], kind="site", name=row[0], role=row[1])
        for j, row in zip(opened, site_table(problem, result).rows, strict=True)
    ]
    features += [
        feature("Point", point, kind="customer", name=name, demand=demand)
        for point, name, demand in zip(
            customers, problem.customers, instance.demand.tolist(), strict=True
        )
    ]
    for direction, flow in flows(problem, result).items():
        features += [
            feature(
                *geojson_line(sites[j], customers[i]),
                kind=direction,
                site=problem.sites[j],
                customer=problem.customers[i],
                cost=flow.cost[i],
            )
            for i, j in enumerate(flow.site)
        ]
    return {"type": "FeatureCollection", "features": features}
