import runpy

import pandas as pd
import pytest
from support import PROJECT

SCRIPT = runpy.run_path(str(PROJECT / "scripts" / "lifecycle_study.py"))


def test_the_page_is_computed_from_the_committed_results():
    studies = pd.read_csv(SCRIPT["RESULTS"] / "studies.csv")
    assert SCRIPT["PAGE"].read_text("utf-8") == SCRIPT["page"](studies)


def test_a_committed_study_is_what_the_solver_gives_today():
    stored = pd.read_csv(SCRIPT["RESULTS"] / "studies.csv").iloc[4]
    found = SCRIPT["solved"](tuple(stored[[*SCRIPT["GRID"]]]))
    assert found["stages"] == stored["stages"]
    for name in ("objective", "static", "myopic", "sequential"):
        assert found[name] == pytest.approx(stored[name])


def test_the_stages():
    pairs = (("ab", "a"), ("ab", "ab"), ("ab", "bc"), ("a", "ab"))
    assert "".join(SCRIPT["stage"]({*forward}, {*reverse}) for forward, reverse in pairs) == "FCCR"
