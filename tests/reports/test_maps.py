import numpy as np
import pytest
from matplotlib.figure import Figure

import clscbench
from clscbench.reports.network.maps import Map


@pytest.mark.parametrize("name", ["europe150", "us263"])
def test_cities_lie_on_land(name):
    geography, panel = clscbench.load(name).geography, Figure().subplots()
    Map(panel, geography)
    countries = panel.collections[0].get_paths()
    on_land = np.any([path.contains_points(geography.sites) for path in countries], axis=0)
    assert on_land.mean() > 0.9  # the coasts are simplified
