"""The tuning constants. They change how long a proof takes, and none affects its validity.

The tabu search, which `multistart` shares, has two more in common/tabu_search.py.

The gap of a node is the cutoff less its bound. Kernels compile their constants in, so those can be
changed only here, and not while a program runs.
"""

import numpy as np

# The first multipliers (ascent.py)

SAMPLED_SITES, NEWTON_STEPS = 16, 6
"""About how many sites are sampled, and the steps that find each one's break-even level.

More of either gives a better start, and takes longer.
"""
START_SHARE = 0.9
"""How far towards that level they start. The sample misses sites that would break even sooner."""
MEAN_WEIGHT = 1 << 14
"""The customers' weights are integers with this mean. Larger is finer, and nearer to overflow."""

# The subgradient steps (ascent.py)

DEFLECTION = 0.6
"""The weight of the last search direction in the next. More damps zigzags, but turns slowly."""
STEP_SHRINK = 0.75
"""The factor on the step size when the bound stalls. Less converges sooner, to a weaker bound."""
AVERAGING_RATE = 0.07
"""The weight of the latest solution in `average_open`. More follows the node, but is noisier."""
EXACT_WITHIN = 3
"""Exact costs, which are slower, are used once the gap is below so many times the 16-bit error.

That is roughly what quantising can add to one site's surplus: 2^shift for each customer and
direction (site_costs.py).
"""

# The root (search.py)

FIRST_ITERATIONS, FIRST_TARGET = 2, 1.1
"""Before there is a good plan to aim at, so many steps aim at this multiple of Σ λ."""
ROUND_ITERATIONS, ROUND_GROWTH = 20, 1.1
"""The iterations of the first round, and the factor from one round to the next.

Short rounds find a good plan sooner, but spend more time in local search.
"""
ROOT_PATIENCE = 12
"""Iterations without a better bound before the step shrinks. More is slower, and ends higher."""
FAST_ROUND = 0.12
"""After a round that leaves at most this share of the gap, the incumbent is probably optimal.

The next round then skips the local search.
"""
MIDDLING_ROUND, FEW_SITES = 0.3, 70
"""A round that leaves more than this share, with at most so many sites free, ends the root.

Branching is then quicker than more ascent.
"""
SLOW_ROUND, SLOW_ROUNDS = 0.93, 3
"""So many rounds in a row that each leave more than this share also end the root."""

# The search for plans (rounding.py, search.py)

PAID_SHARE = 0.65
"""Rounding opens a site if its surplus exceeds this share of its fixed cost. Less opens more."""
SITES_PER_OPEN_SITE, TABU_SITES = 1.5, 1000
"""The candidates of the root's local search for each open site, and those of the tabu search.

More candidates may hold a better plan, but a move takes time in proportion to their number.
"""

# The tree (tree.py)

OPEN_SITES_PER_ITERATION, UNCOUNTED, MOST_ITERATIONS = 2, 3, 16
"""A round at a node has one iteration for so many of the incumbent's sites, up to a limit.

The first few sites are not counted.
The more sites a plan opens, the deeper the tree, and the more a precise bound is worth.
"""
FEWEST_ITERATIONS, FEWEST_WHEN_WIDE, WIDE = 6, 2, 150
"""The shortest round, and the shortest at a node with `WIDE` free sites, where steps are dear."""
EXPECTED_GAIN = 1.4
"""A node gets another round if its gap is below this multiple of what the last round gained.

More means fewer nodes, and more iterations at each.
"""
NODE_PATIENCE = np.int64(5)
"""As `ROOT_PATIENCE`. It is shorter, because a node starts from good multipliers."""
OVERSHOOT = 0.04
"""Steps aim above the incumbent by this share of the root's gap.

Aimed at the incumbent itself, they would shrink to nothing just before the node can be pruned.
"""
MOST_FRACTIONAL = 0.6
"""The value of `average_open` that branching likes best. Above ½, it favours likely sites."""

# Handing over to the method for site counts (search.py, hand_over.py)

STALL_SLICES = 2
"""It is tried once the tree has taken so many slices, and as many as the root took.

Fewer rescue a stalled search sooner, but disturb more that were about to end.
"""
MOST_LINK_SHARE, MOST_LINKS = 0.5, 5_000_000
"""It is tried only if the useful links are at most this share of all, and at most so many."""
HAND_OVER_PROGRESS = 0.6
"""It keeps the problem if its root closes this share of our gap. Its nodes are dearer than ours."""
CHECKPOINT_HAND_OVER_SLICES = 20
"""With a checkpoint, the limit on its work, in multiples of SLICE_WORK.

That is a few seconds, since its tree is not saved.
"""

# Certificates (certifying.py)

CERTIFYING_ITERATIONS, CERTIFYING_WHEN_WIDE = 14, 6
"""The shortest rounds. More take longer, but leave fewer nodes to write and to check."""
LEAST_UNITS = 1 << 21
"""For whole costs, the integer units in a typical ceiling. Fewer let the checker add in 32 bits."""

# Memory and checkpoints (workspace.py, resuming.py)

MOST_SPARE, SPARE_ENTRIES, SPARE_SITES = 16, 150_000, 48
"""Limits on what is kept for the next search, which trade memory for the time to allocate it.

They count workspaces, the costs in one workspace, and the sites in one of its neighbourhoods.
"""
SAVE_SECONDS = 60
"""Between checkpoints. It is the most work that a crash can lose."""
