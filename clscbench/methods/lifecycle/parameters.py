"""The tuning constants for lifecycles. Those of the tree and the steps are in `primal_dual`."""

from clscbench.methods.common.jit import SLICE_WORK
from clscbench.methods.primal_dual.parameters import SLICE, TailingOff

ROUNDING_SHARE = 2e-8
"""Of the incumbent's cost, what rounding may take. Less restarts on a finer scale more often."""
WORK_BETWEEN_REPORTS = 20 * SLICE
"""More than for one period, since a plan of many periods takes longer to check."""

# The relaxation and the tree

ROOT_TAILING_OFF, NODE_TAILING_OFF = TailingOff(0.02, 3), TailingOff(0.2, 1)
"""More rounds than for one period, since coupled periods make the bound rise more slowly."""
SWEEPS = 2
"""Over a site's periods in one primal step. More makes the step more exact, and dearer."""
FIRST_LINKS = 32
"""Room in a node for each row's links. It doubles when it runs out, so less only costs time."""

# The local search

PARTNERS = 8
"""Sites that are tried in a swap with each open one. Each takes a path through 16 states."""
BONUS_DIVISOR = 4
"""A partner that is open at other times has its score raised by one part in so many."""
NEAR_SITES, NEAR_AREAS = 3, 2
"""A perturbation draws a site from the nearest NEAR_SITES + NEAR_AREAS · sites / open sites."""
PAUSE_AFTER = 4 * SLICE_WORK
"""The work within one change of plan after which it pauses for a look at the clock."""
PERTURBATION_WORK = 20_000
"""Is counted for the Python around a perturbation, or small problems would get too many."""
INNER_END_CHANCE = 0.4
"""That an end of the perturbed periods is drawn at random, and is not the first or last period."""
OPEN_BELOW, CLOSE_ABOVE = 0.85, 0.25
"""A perturbation draws a number from 0 to 1. It opens a site below the first, and closes one above
the second, so that most are swaps."""

# Multistart

TEMPERATURE = 0.01
"""More wanders further from the incumbent."""
PERTURBATIONS_PER_ROUND = 10
"""Between two looks at the patience, and two chances to report."""
ROUNDS_PER_RESTART = 30
"""Then it returns to the incumbent. Fewer searches more closely around that."""
LEAST_PATIENCE, PATIENCE_PER_SITE, MOST_WORK = 100, 5, 3 * 10**9
"""A run with no other limit ends after so many fruitless perturbations in succession, or so much
work. More finds better plans, later."""
