"""Each test of a claim can go either way, and looks at one data set only."""

import pandas as pd
import pytest

from clscbench.dissertation.experiment import sweep_cases
from clscbench.dissertation.location_report.claims import DESIGN_CLAIMS
from clscbench.dissertation.verdicts import Verdict, rounds_to, tally


@pytest.fixture(scope="module")
def designs():
    """Made-up results, in which all claims are true of europe150 and none of us263."""
    points = pd.DataFrame(
        case.columns() | {"instance": case.instance.name}
        for case in sweep_cases()
        if not case.sequential
    )
    true = {
        "cl": {"value": "1.2 * beta", "forward": "0.09", "reverse": "0.2"},
        "fd": {"value": "1.2 * gamma**2", "forward": "0.96", "reverse": "1.1"},
        "rd": {"value": "1.99", "forward": "0.5", "reverse": "0.5"},
    }
    false = {
        "cl": {"value": "9 - alpha", "forward": "0.107", "reverse": "0.2"},
        "fd": {"value": "24.9 - beta", "forward": "0.94", "reverse": "1.1"},
        "rd": {"value": "2.0", "forward": "0.0", "reverse": "0.51"},
    }
    formulas = {"europe150": true, "us263": false}
    return pd.concat(
        own.assign(**{name: own.eval(text) for name, text in formulas[instance][model].items()})
        for (instance, model), own in points.groupby(["instance", "model"])
    )


@pytest.mark.parametrize("claim", DESIGN_CLAIMS, ids=lambda c: f"{c.model} {c.statement}")
def test_each_data_set_is_judged_apart(designs, claim):
    assert claim.on(designs, "europe150").verdict == "reproduced"
    assert claim.on(designs, "us263").verdict == "not reproduced on our data"


def test_a_corner_that_no_sweep_reaches_is_not_testable(designs):
    corners = [claim for claim in DESIGN_CLAIMS if "α, β and γ" in claim.statement]
    middling = designs[designs["alpha"].between(0.4, 0.6)]
    assert [claim.on(middling, "us263").verdict for claim in corners] == ["not testable"] * 2


def test_a_tolerance_is_half_the_last_printed_digit():
    assert rounds_to(6_700_862, 7_000_000, unit=1_000_000)
    assert not rounds_to(18_116, 18_110, unit=10)


def test_a_tally_names_only_the_verdicts_that_occur():
    verdicts = [Verdict.NOT_TESTABLE, Verdict.REPRODUCED, Verdict.REPRODUCED]
    assert tally(verdicts) == "2 are reproduced and 1 is not testable"
