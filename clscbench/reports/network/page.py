"""The files and the page that answer for one network."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib.figure
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from clscbench.files import write_file
from clscbench.instances.cities import STAND_IN_NOTE
from clscbench.models.location.instance import Instance
from clscbench.reports.document import THINNED_NOTE, Block, Figure, Report, Section, Table
from clscbench.reports.network.curve_summary import Curve, costs_of, curve_conclusion, curve_table
from clscbench.reports.network.design_summary import design_conclusion, design_table
from clscbench.reports.network.geojson import geojson
from clscbench.reports.network.mandate import collection_figures
from clscbench.reports.network.maps import Map, height_per_width, thinning, tips_of
from clscbench.reports.network.saved_plans import OPTIONAL_FILES, make_room
from clscbench.reports.network.summary import conclusion, summary_tables
from clscbench.reports.network.tables import assignment_table
from clscbench.reports.network.user_columns import with_user_columns
from clscbench.reports.rendering import rendered
from clscbench.reports.style import COLOURS, PAGE_WIDTH, legend_below, new_figure, plain_numbers
from clscbench.reports.table_formats import as_csv
from clscbench.reports.writing import write_report
from clscbench.results.location import (
    DesignData,
    ResultData,
    collection_of,
    common_question,
    curve_question,
    network_of,
    question_of,
    saved_form,
)
from clscbench.results.network import Network
from clscbench.results.question import Question


def write_solution(result: ResultData, folder: Path, overwrite: bool) -> Path:
    question, network = question_of(result), network_of(result)
    _start(folder, overwrite, saved_form(result))
    blocks: list[Block] = []
    if collection := collection_of(result):
        blocks += collection_figures(collection, result.objective, caveats(question.notes))
    assignments = [assignment_table(network)] if network else []
    for table in (*summary_tables(result, in_full=True), *assignments):
        write_beside_page(folder, table, network)
        blocks.append(table)
    if network and network.geography is not None:
        figure = map_figure("map", "The network", question.notes, [("", network)])
        write_file(folder / "map.png", rendered(figure, "png"))
        blocks.insert(0, figure)
        if network.geography.unit != "plane":
            write_file(folder / "network.geojson", json.dumps(geojson(network)))
    return _finish(folder, question, conclusion(result), Section("The plan", blocks))


def write_designs(
    designs: Sequence[DesignData],
    gap: float | None,
    saved: dict[str, Any],
    folder: Path,
    overwrite: bool,
) -> Path:
    question = common_question(designs)
    _start(folder, overwrite, saved)
    blocks: list[Block] = [design_table(designs, gap)]
    for design in designs:
        networks = {
            mode: network_of(getattr(design, mode)) for mode in ("integrated", "sequential")
        }
        if panels := [(mode, net) for mode, net in networks.items() if net and net.geography]:
            blocks.append(
                map_figure(f"map_{design.model}", design.model.upper(), question.notes, panels)
            )
    section = Section("Integrated against sequential design", blocks)
    return _finish(folder, question, design_conclusion(designs, gap), section)


def write_site_curve(
    curve: Curve, gap: float | None, saved: dict[str, Any], folder: Path, overwrite: bool
) -> Path:
    question, table = curve_question(curve), curve_table(curve, gap)
    _start(folder, overwrite, saved)
    write_beside_page(folder, table)
    blocks: list[Block] = [table]
    if costs := costs_of(curve):
        figure, panel = new_figure(height=3.6)
        for k in (5, 3, 4):
            values = [row[k] for row in table.rows if row[k] is not None]
            style: dict[str, Any] = {"color": COLOURS[(5 - k) % 3], "marker": "o^s"[5 - k]}
            panel.plot([*costs], values, label=table.columns[k].title, markersize=4, **style)
        panel.set(xlabel="forward sites", ylabel="cost", ylim=(0, None))
        panel.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        plain_numbers(panel.yaxis)
        legend_below(figure, 3)
        blocks.insert(0, Figure(table.name, table.title, figure, caveats(question.notes)))
        best = min(costs, key=costs.__getitem__)
        if (network := network_of(curve[best])) and network.geography:
            blocks.append(
                map_figure("map", "The cheapest of them", question.notes, [("", network)])
            )
    return _finish(folder, question, curve_conclusion(curve, gap), Section("The curve", blocks))


def drawn_map(network: Network, axes: Axes | None) -> matplotlib.figure.Figure:
    if axes is None:
        return map_figure("map", "", (), [("", network)]).drawing
    assert network.geography is not None
    Map(axes, network.geography).show_plan(network, names=True)
    axes.legend(fontsize=7)
    return axes.figure.figure


def _start(folder: Path, overwrite: bool, answer: dict[str, Any]) -> None:
    make_room(folder, overwrite)
    write_file(folder / "plan.json", json.dumps(answer, indent=1))


def _finish(folder: Path, question: Question, said: list[str], answer: Section) -> Path:
    size = "{:,} customers and {:,} candidate sites.".format(*question.size)
    sections = [answer] * bool(answer.blocks) + [Section("Data", [size, *question.notes])]
    said = [*said, *question.warnings, *question.cautions]
    return write_report(Report(question.title, said, sections, (), OPTIONAL_FILES), folder)


def write_beside_page(folder: Path, table: Table, places: Network | Instance | None = None) -> None:
    """As CSV, with the user's own columns. The page, which gets passed around, has none of those.

    Excel needs the byte-order mark to read UTF-8.
    """
    write_file(folder / f"{table.name}.csv", "\ufeff" + as_csv(with_user_columns(table, places)))


def caveats(notes: Sequence[str]) -> str:
    return STAND_IN_NOTE * (STAND_IN_NOTE in notes)


def map_figure(
    name: str, title: str, notes: Sequence[str], panels: Sequence[tuple[str, Network]]
) -> Figure:
    geography = panels[0][1].geography
    assert geography is not None
    height = min(6.0, PAGE_WIDTH / len(panels) * height_per_width(geography)) + 0.6
    figure, axes = new_figure(1, len(panels), height=height, squeeze=False)
    tips = []
    for panel, (heading, network) in zip(axes[0], panels, strict=True):
        drawn = Map(panel, geography, heading, across=len(panels))
        drawn.show_plan(network, names=True)
        tips += tips_of(network, drawn)
    if any(network.open_sites for _, network in panels):
        legend_below(figure, 6)
    note = "Grey circles are customers, sized by volume. Hover over a place for its figures."
    if (step := thinning(len(geography.customers))) > 1:
        note += f" {THINNED_NOTE}: one in {step}."
    return Figure(name, title, figure, f"{note} {caveats(notes)}".strip(), tips)
