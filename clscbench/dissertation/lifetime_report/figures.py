"""The figures of chapters 3 and 4, drawn from stored curves."""

from typing import Any

from clscbench.reports.curve_figures import curve_figure
from clscbench.reports.document import Figure

INFERRED_CURVES = "The bell curves are our inference from the stated totals and peaks."
_PANELS = {
    "": "",
    "synthetic": "synthetic data",
    "exact": "the model as stated",
    "legacy": "legacy rule: λ for Λ (our inference)",
}
_RATE, _COST, _SWITCH, _ORDER = (
    "returns per unit time",
    "total cost",
    "switching time",
    "order quantity",
)
_FIGURES = {
    "3.3": ("the return rate of example A", "time", _RATE),
    "3.4": ("total cost in example A", _SWITCH, _COST),
    "3.5": ("best switching time by fixed and repair cost", "repair cost v", _SWITCH),
    "3.6": ("best order by fixed and repair cost", "repair cost v", _ORDER),
    "3.8": ("the return rate of example B", "time", _RATE),
    "3.9": ("total cost in example B", _SWITCH, _COST),
    "3.10": ("best switching time by capacity", "repair cost v", _SWITCH),
    "3.11": ("least cost by capacity", "repair cost v", _COST),
    "3.14": ("the return rates of example D", "time", _RATE),
    "3.15": ("two products' switching times by fixed cost", "fixed cost F", _SWITCH),
    "3.16": ("two products' switching times by repair cost", "the varied repair cost", _SWITCH),
    "3.17": ("a synthetic stand-in for the industry case's returns", "week", "returns per week"),
    "3.18": ("cost in the synthetic industry case", "switching week", "cost ÷ least cost"),
    "4.1": ("the three scenarios", "time", _RATE),
    "4.2": ("cost by order", _ORDER, _COST),
    "4.3": ("best switching time by order", _ORDER, _SWITCH),
    "4.4": ("expected cost against the cost at the mean rate", _ORDER, _COST),
    "4.5": ("regret by order", _ORDER, "regret"),
    "4.6": ("expected cost and worst regret", _ORDER, "cost"),
    "4.8": ("the efficient frontier", "expected cost", "worst regret"),
}


def chapter_figures(found: dict[str, Any]) -> list[Figure]:
    return [
        curve_figure(
            f"figure_{number.replace('.', '_')}",
            f"Figure {number}: {title}",
            (x, y),
            {_PANELS[rule]: curves for rule, curves in found["figures"][number].items()},
        )
        for number, (title, x, y) in _FIGURES.items()
        if number in found["figures"]
    ]
