"""The dissertation's experiment (Table 2.3) and the grid of its Appendix A."""

from collections.abc import Mapping
from itertools import product
from typing import Any

from clscbench.instances.cities import CITY_SETS, city_instance
from clscbench.kinds.location.case import LocationCase
from clscbench.models.location.validation import CLOSED_LOOP_MODELS

SWEEPS = ("alpha", "beta", "gamma")
APPENDIX = "appendix"
TIME_LIMIT = 600.0  # far above any run's need; it only keeps a stuck solver from hanging us
EXAMPLE_PARAMETERS: dict[str, Any] = {"alpha": 0.75, "beta": 0.25, "gamma": 2.0}

# The dissertation does not give the low and high α. These come from the levels of its appendix.
ALPHA_LEVELS = {"cl": (0.25, 0.75), "fd": (0.25, 0.75), "rd": (0.75, 2.0)}
# In hundredths. Each sweep leaves out its lower end, which gives the published numbers of runs.
_ALPHA_SWEEP = {"cl": range(5, 501, 5), "fd": range(1, 101), "rd": range(80, 501, 5)}
_OTHER_SWEEPS = {"beta": range(5, 201, 5), "gamma": range(5, 501, 5)}


def sweep_cases(
    sample: bool = False, alpha_levels: Mapping[str, tuple[float, float]] = ALPHA_LEVELS
) -> list[LocationCase]:
    """All 11,280 runs, or three points of each sweep with the others both low or both high."""
    cases = []
    for name, model, sweep in product(CITY_SETS, CLOSED_LOOP_MODELS, SWEEPS):
        points = [k / 100 for k in {"alpha": _ALPHA_SWEEP[model], **_OTHER_SWEEPS}[sweep]]
        levels = {"alpha": alpha_levels[model], "beta": (0.25, 0.75), "gamma": (0.5, 2.0)}
        settings = list(product(*{**levels, sweep: points}.values()))
        if sample:
            ends_and_middle = (points[0], points[len(points) // 2 - 1], points[-1])
            settings = [
                tuple(point if name == sweep else levels[name][level] for name in SWEEPS)
                for level, point in product((0, 1), ends_and_middle)
            ]
        cases += [
            LocationCase(city_instance(name), model, sequential, alpha, beta, gamma, sweep)
            for (alpha, beta, gamma), sequential in product(settings, (False, True))
        ]
    return cases


def appendix_cases() -> list[LocationCase]:
    levels = (0.25, 0.75, 2.0)
    grid = product(CITY_SETS, CLOSED_LOOP_MODELS, levels, levels, (0.5, 1.0, 2.0))
    return [
        LocationCase(city_instance(name), model, False, alpha, beta, gamma, APPENDIX)
        for name, model, alpha, beta, gamma in grid
    ]


def is_example(case: LocationCase) -> bool:
    """Whether the case lies at the point of the appendix grid that the figures show."""
    return all(getattr(case, name) == value for name, value in EXAMPLE_PARAMETERS.items())
