"""The tuning constants for site counts. Those of the tree and the steps are in `primal_dual`."""

from clscbench.core.tolerances import PROOF_TOLERANCE
from clscbench.methods.primal_dual.parameters import TailingOff

# The scale of the costs

ROUNDING_SHARE = 0.04 * PROOF_TOLERANCE
"""Of the incumbent's cost, what rounding may take. Less restarts on a finer scale more often."""
LEAST_UNITS = 1 << 20
"""Integer units in a typical cost. With fewer, the multipliers could not take small steps."""

# The relaxation and the tree

ROOT_TAILING_OFF, NODE_TAILING_OFF = TailingOff(0.06, 2), TailingOff(0.6, 1)
"""The root's gains serve every node, so it gets more rounds. Less progress means fewer nodes."""
NEWTON_STEPS = 12
"""The most for a count's multiplier in one primal step. Each reads every free site."""
FLAT_STEP_GROWTH = 4
"""The factor on its step while the count does not respond. More crosses a plateau sooner."""
COUNT_ERROR_LEFT = 0.05
"""The share of a count's error that may wait for the next primal step, to save Newton steps."""
SURPLUS_WEIGHT = 0.03
"""In branching, the weight of a column's whole surplus beside its part in the gap."""

# The local search

MOST_MOVES = 3
"""In one perturbation. More escapes from deeper local optima, but the descent takes longer."""
TRIES = 12
"""Draws of a random move for each direction mask, before a perturbation makes do with fewer."""
FAR_PERCENT = 30
"""Of the perturbations, those that move a site from one region to another, and not within one."""
NEAR_SITES, NEAR_AREAS = 4, 3
"""A move within a region draws from the nearest NEAR_SITES + NEAR_AREAS · sites / open sites."""
REPAIR_PERTURBATIONS = 50
"""Tries at bringing every customer in reach, before the slower tree decides whether any can."""
GREEDY_REPAIR_PERTURBATIONS, GREEDY_REPAIR_ROUNDS = 20, 50
"""The same for `greedy`, which has no tree: so many in a round, and so many rounds."""

# Multistart

TEMPERATURE = 0.05
"""Each cooling starts just below it. More wanders further from the incumbent."""
COOLING_STEPS, FIRST_PERTURBATIONS = 16, 4
"""Temperatures in one cooling, down to zero, and the perturbations at each in the first cooling."""
PATIENCE_PER_SITE, MOST_WORK = 100, 5 * 10**9
"""A run with no other limit ends after so many fruitless perturbations in succession, or so much
work. More finds better plans, later."""
