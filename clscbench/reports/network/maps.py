"""Maps of places and networks."""

import json
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from clscbench.core.arrays import Floats
from clscbench.models.location.geography import Geography
from clscbench.reports.document import Tip
from clscbench.reports.style import COLOURS, PAGE_WIDTH, plain
from clscbench.results.network import Network, capacity_of
from clscbench.wording import counted

_SEA, _LAND, _BORDER = "#e4eef5", "#fbfaf6", "#9aa3ad"
_MOST_LABELS = 80
_MOST_LINKS, _UNCROWDED = 5000, 400
_PANEL_POINTS = 72 * (PAGE_WIDTH - 0.2)
_SIDES = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (0.8, 1), (-0.8, 1), (0.8, -1), (-0.8, -1)])
_MOST_TIPS = 5000  # only the largest get a tip, which keeps the page small


class Map:
    """A panel that shows `geography`, on coastlines and borders unless it is a plane."""

    def __init__(self, panel: Axes, geography: Geography, title: str = "", across: int = 1) -> None:
        """`across` is the number of panels side by side."""
        self.panel, self._points = panel, _PANEL_POINTS / across
        points, on_globe = _placed(geography), geography.unit != "plane"
        self.customers, self.sites = np.split(points, [len(geography.customers)])
        self._thinning = thinning(len(self.customers))
        low, high, squeeze = _view(points, on_globe)
        panel.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect=1 / squeeze)
        panel.set_title(plain(title), fontsize=9)
        panel.grid(False)
        panel.spines[:].set(visible=True, color=_BORDER, linewidth=0.6)
        if on_globe:
            panel.set(xticks=[], yticks=[], facecolor=_SEA)
            _draw_world(panel, low, high)

    def show_demand(self, demand: Floats, colour: str = "#59626d", largest: float = 60) -> None:
        # A few distinct sizes let a file define each circle once.
        sizes = np.round(2 * np.sqrt(1.5 + largest * demand / (demand.max() or 1))) / 2
        sizes /= np.clip(np.sqrt(len(demand) / _UNCROWDED), 1, 3)
        for size in np.unique(sizes):
            x, y = self.customers[sizes == size].T
            style: dict[str, Any] = {"alpha": 0.55, "markeredgewidth": 0, "zorder": 3}
            self.panel.plot(
                x, y, "o", markersize=size, color=colour, rasterized=self._thinning > 1, **style
            )

    def show_plan(self, network: Network, *, names: bool = False) -> None:
        links = [
            {*map(tuple, np.column_stack([flows.customer, flows.site])[flows.volume > 0].tolist())}
            for flows in (leg.flows for leg in network.legs.values())
        ]
        links.append(set())  # UFL has no returns
        for label, pairs, colour, dashes in (
            ("delivery", links[0] - links[1], COLOURS[0], "solid"),
            ("return", links[1] - links[0], COLOURS[1], "dashed"),
            ("both flows", links[0] & links[1], "#444444", "solid"),
        ):
            if pairs:
                shown = sorted(pairs)[:: self._thinning]
                lines = [np.array([self.customers[i], self.sites[j]]) for i, j in shown]
                style: dict[str, Any] = {"linewidth": 0.5, "alpha": 0.75, "linestyle": dashes}
                if self._thinning > 1:
                    style |= {"linewidth": 0.25, "linestyle": "solid", "rasterized": True}
                _draw_lines(self.panel, lines, color=colour, label=label, **style)
        self.show_demand(network.demand, largest=25)
        forward, reverse = set(network.plan.forward), set(network.plan.reverse)
        kinds = (
            ("forward site", forward - reverse, "^", COLOURS[0]),
            ("reverse site", reverse - forward, "v", COLOURS[1]),
            ("joint site", forward & reverse, "D", COLOURS[6]),
        )
        shrink = min(1.0, (_MOST_LABELS / max(1, len(forward | reverse))) ** 0.75)
        for label, chosen, marker, colour in kinds:
            if chosen:
                self.show_sites(self.sites[sorted(chosen)], label, marker, colour, shrink)
        if names and len(opened := sorted(forward | reverse)) <= _MOST_LABELS:
            self.name(self.sites[opened], [network.sites[j] for j in opened])

    def show_sites(
        self, points: Floats, label: str, marker: str, colour: str, shrink: float = 1
    ) -> None:
        size = shrink * (34 if marker == "D" else 52)
        style: dict[str, Any] = {"edgecolors": "white", "linewidths": 0.7 * shrink, "zorder": 4}
        self.panel.scatter(
            points[:, 0], points[:, 1], size, colour, marker=marker, label=label, **style
        )

    def name(self, points: Floats, names: list[str], distance: int = 6) -> None:
        """Put each name next to its point, where it covers no other point or name, if anywhere."""
        (left, right), (bottom, top) = self.panel.get_xlim(), self.panel.get_ylim()
        shape = (top - bottom) / (right - left) * float(self.panel.get_aspect())
        size = np.array([1, shape]) * min(self._points, 0.85 * _PANEL_POINTS / shape)
        spots = self.panel.transLimits.transform(points) * size
        taken = [(spot, np.array([4.0, 4.0])) for spot in spots]  # centres and half sizes
        box = {"boxstyle": "round,pad=0.1", "facecolor": "white", "alpha": 0.75, "linewidth": 0}
        for point, spot, name in zip(points, spots, names, strict=True):
            text = name if len(name) <= 28 else name[:27] + "…"
            half = np.array([1.9 * len(text) + 1, 4.5])
            for side in _SIDES:
                offset = side * (half + distance)
                centre = spot + offset
                inside = (centre > half).all() and (centre < size - half).all()
                if inside and all((abs(centre - c) >= half + h).any() for c, h in taken):
                    taken.append((centre, half))
                    style: dict[str, Any] = {"ha": "center", "va": "center", "in_layout": False}
                    self.panel.annotate(
                        plain(text),
                        point,
                        tuple(offset),
                        textcoords="offset points",
                        fontsize=7,
                        bbox=box,
                        zorder=5,
                        **style,
                    )
                    break


def thinning(n_customers: int) -> int:
    """A map draws one link in so many. With more than one, links and customers are a bitmap."""
    return -(-n_customers // _MOST_LINKS)


def height_per_width(geography: Geography) -> float:
    low, high, squeeze = _view(_placed(geography), geography.unit != "plane")
    return float((high[1] - low[1]) / ((high[0] - low[0]) * squeeze))


def _placed(geography: Geography) -> Floats:
    """The customers and then the sites. Across the date line, longitudes run from 0 to 360."""
    points = np.vstack([geography.customers, geography.sites])
    if geography.unit != "plane" and np.ptp(points[:, 0] % 360) < np.ptp(points[:, 0]) - 1:
        points[:, 0] %= 360
    return points


def _view(points: Floats, on_globe: bool) -> tuple[Floats, Floats, float]:
    """The corners of a window that is neither a sliver nor a tower, and a degree's width."""
    low, high = points.min(axis=0), points.max(axis=0)
    centre = (low + high) / 2
    squeeze = float(np.cos(np.radians(min(abs(centre[1]), 75)))) if on_globe else 1.0
    width, height = 1.14 * (high - low) * (squeeze, 1)
    width = max(width, 1.1 * height) or 1.0
    half = np.array([width / squeeze, max(height, 0.45 * width)]) / 2
    return centre - half, centre + half, squeeze


def _draw_world(panel: Axes, low: Floats, high: Floats) -> None:
    margin = 0.02 * (high - low)
    countries, lakes, regions = (
        _visible(_world()[layer], low - margin, high + margin)
        for layer in ("countries", "lakes", "regions")
    )
    edges: dict[str, Any] = {"edgecolors": _BORDER, "linewidths": 0.4}
    panel.add_collection(PolyCollection(countries, facecolors=_LAND, zorder=0, **edges))
    _draw_lines(panel, regions, color="#d3d7dc", linewidth=0.35, zorder=0.3)
    panel.add_collection(PolyCollection(lakes, facecolors=_SEA, zorder=0.6, **edges))


def _draw_lines(panel: Axes, lines: list[Floats], **style: Any) -> None:
    """As one broken line, which a file stores once, with one style."""
    gap = np.full((1, 2), np.nan)
    x, y = np.vstack([gap, *(part for line in lines for part in (line, gap))]).T
    panel.plot(x, y, **style)


def _visible(outlines: list[Floats], low: Floats, high: Floats) -> list[Floats]:
    """Only what is in view, and at a detail that shows, so that the files stay small."""
    shown, grain = [], (high - low).max() / 250
    for turn in (-360, 0, 360):
        for outline in outlines if low[0] - 200 < turn < high[0] + 200 else ():
            moved = outline + np.array([turn, 0])
            if (moved.max(axis=0) < low).any() or (moved.min(axis=0) > high).any():
                continue
            sides = np.hstack([moved < low, moved > high]) @ [1, 2, 4, 8]  # of the view, as bits
            # A point beyond the view may go if both its neighbours are beyond the same sides.
            deep = (sides == np.roll(sides, 1)) & (sides == np.roll(sides, -1)) & (sides > 0)
            keep = np.append(True, np.diff(np.floor(moved / grain), axis=0).any(axis=1)) & ~deep
            keep[[0, -1]] = True
            shown.append(moved[keep])
    return shown


@cache
def _world() -> dict[str, list[Floats]]:
    layers = json.loads((files("clscbench.reports") / "data" / "world.json").read_bytes())
    return {name: [*map(_outline, outlines)] for name, outlines in layers.items()}


def _outline(steps: list[int]) -> Floats:
    """Russia crosses the date line, and is stored a whole turn to the west."""
    points: Floats = np.reshape(steps, (-1, 2)).cumsum(axis=0) / 100
    points[:, 0] += 360 * (points[:, 0].mean() < -180)
    return points


def tips_of(network: Network, drawn: Map) -> list[Tip]:
    """What the map tells of the place under the pointer. A site wins over a customer as near."""
    sites = {j: [f"{network.sites[j]} ({network.role(j)} site)"] for j in network.open_sites}
    largest = np.argsort(-network.demand, kind="stable")[:_MOST_TIPS].tolist()
    customers = {i: [f"{network.customers[i]} (customer)"] for i in largest}
    for name, leg in network.legs.items():
        flows, verb = leg.flows, "delivers" if name == "delivery" else "collects"
        loads, served = (
            flows.loads(len(network.sites)),
            np.bincount(flows.site, None, len(drawn.sites)),
        )
        for j in leg.sites:
            capacity = capacity_of(leg, j)
            room = f" of {_amount(capacity)} ({loads[j] / capacity:.0%})" if capacity else ""
            sites[j].append(
                f"{verb} {_amount(loads[j])}{room} for {counted(served[j], 'customer')}"
            )
        for k, (i, j, share, volume, cost) in enumerate(zip(*flows, strict=True)):
            if i in customers:
                part = f" ({share:.0%})" if share < 1 else ""
                way = "gets {} from {}" if name == "delivery" else "returns {} to {}"
                facts = [way.format(_amount(volume) + part, network.sites[j])]
                if leg.lengths is not None:
                    facts.append(f"{_amount(leg.lengths[k])} {network.distance_unit or 'away'}")
                customers[i].append("; ".join([*facts, f"cost {_amount(cost)}"]))
    return [
        Tip(drawn.panel, (points[k, 0], points[k, 1]), lines)
        for points, texts in ((drawn.sites, sites), (drawn.customers, customers))
        for k, lines in texts.items()
    ]


def _amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"
