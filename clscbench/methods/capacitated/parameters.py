"""The tuning constants. They change the speed and the heuristics' plans, never a bound's validity.

Kernels compile theirs in, so setting one of those at run time has no effect.
"""

# Rounds of subgradient iterations (bounding.py)

FIRST_ITERATIONS, ROOT_ITERATIONS, NODE_ITERATIONS = 5, 30, 18
"""Iterations in the root's first round, in its later rounds, and in a round at any other node.
More give tighter bounds but dearer nodes. The first round is short, so that a plan comes early."""
ROOT_STEP_SIZE, NODE_STEP_SIZE = 1.5, 0.6
"""The step size to start with. A node inherits good multipliers, which long steps would spoil."""
ROOT_PATIENCE, NODE_PATIENCE = 10, 4
"""Iterations without a better bound before the step size shrinks. Fewer settle sooner but lower."""
FIRST_MARGIN, MARGIN, MARGIN_PER_RISE = 0.2, 0.02, 4
"""How far the target lies above the bound. In the first round, that is FIRST_MARGIN of the bound.
Later it is MARGIN of the bound, or MARGIN_PER_RISE times the last round's rise if that is more.
A far target makes the steps overshoot, and a near one makes them crawl."""
OVERSHOOT = 0.25
"""A node's target is raised by this share of its distance from the root's bound, or of the margin
if that is less. Steps that aim at the incumbent's very cost would die out short of the cutoff."""
PROMISING_RISE = 0.5
"""A node gets another round if the last one rose by more than this share of its margin, or by more
than is left to the cutoff."""
SLOW_RISE, WIDEST_GAP, SLOW_ROUNDS = 0.07, 0.01, 2
"""A round at the root is slow if it closes at most SLOW_RISE of the gap, where the gap counts as at
most WIDEST_GAP of the bound. SLOW_ROUNDS in a row end the root. A longer root saves nodes."""

# One subgradient iteration (subgradient.py)

DEFLECTION = 0.75
"""The weight of the last search direction in the next. More damps zigzags, but turns slower."""
STEP_SHRINK = 0.7
"""The factor on the step size when patience runs out. Less settles sooner, on a lower bound."""
AVERAGING_RATE = 0.08
"""The least weight of the newest choice in `average_open`. More is more recent, but noisier."""
LEAST_WEIGHT = 0.1
"""The share of the mean multiplier that is added to each weight, so that small ones can grow."""
HEAVY, CAPPING_PASSES = 10.0, 6
"""A customer is heavy if its weight exceeds HEAVY times the mean multiplier. In that mean no
multiplier counts for more than this threshold, which takes up to CAPPING_PASSES passes to find."""
WEIGHT_SHRINK, WEIGHT_RECOVERY, LEAST_HEAVY = 0.6, 1.3, 0.1
"""The factors on a heavy customer's weight when its multiplier oscillates and when it does not, and
the share of the threshold below which that weight never falls. Shrinking faster frees the step for
the other customers sooner, but leaves the heavy one further from its best multiplier."""

# The knapsacks (knapsack.py)

MULTIPLIER_HEADROOM, DUAL_SHARE = 0.04, 0.9
"""Candidate lists hold until a multiplier has risen by MULTIPLIER_HEADROOM of its full weight, or a
capacity dual has fallen to DUAL_SHARE of itself. Wider limits give longer lists, renewed less."""
FEW_CUSTOMERS = 3
"""With room for fewer customers, taking the best one by one is quicker than partitioning."""

# The choice of sites (selection.py). Reaching a limit weakens the bound, but caps the time.

MAX_MULTIPLIER_STEPS = 30
"""Steps in the search for the covering constraint's multiplier."""
MAX_STATES = 400
"""The dynamic program stops once it has more states than this."""
MAX_FLIPS = 62
"""It also stops after this many items. Each takes one bit of an integer, so this cannot grow."""

# Fixing (fixing.py)

PROBING_RANGE = 2.0
"""A site is probed if its penalty falls short of fixing it by less than this many times the gap
between the exact and the linear bound on the choice. More fixes more sites, at one choice each."""

# The tree (tree.py, search.py)

DIVE_SHARE = 0.7
"""A dive ends once its bound has crossed this share of the gap at the top of the tree. Longer dives
find plans sooner, but visit nodes that a better incumbent would have discarded."""
MEMORY, NODE_OVERHEAD = 300_000_000, 600
"""The bytes of waiting nodes beyond which the search is depth first, and the bytes that a node
takes beside its arrays. Depth first needs little memory, but does not raise the overall bound."""
PRIOR_BRANCHES = 2.0
"""How many observed branches a pseudocost's first estimate counts for. More learns slower."""
LEAST_CHANGE = 0.1
"""A branch counts as moving y_dj at least this far, or tiny moves would give huge pseudocosts."""
MOST_GAIN = 0.02
"""A branch counts as raising the bound by at most this share, even if its child is infeasible."""
NODES_PER_STEP = 20
"""Nodes before the search looks for independent parts, and in each turn of a part after that.
An easy problem ends sooner, and so does not pay for looking."""

# Plans (incumbent.py, flow_costs.py, bounding.py)

MAX_REMEMBERED = 100_000
"""Plans that are remembered, so that none is costed twice. It trades memory for time."""
MAX_CANCELLATION = 1e4
"""If the dual terms that cancel exceed the flows' cost by this factor, too many digits are lost.
The transportation problem is then solved again from zero duals."""
CHECK_SECONDS_PER_CUSTOMER = 1e-4
"""A guess, for each direction, at the time that checking a plan takes, until one has been timed."""

# The heuristics (multistart.py, greedy.py)

NODES_PER_MOVE, MOVES_PER_RESTART = 20, 8
"""The nodes that one move may search, and how often a move is a restart. More nodes make fewer but
deeper moves. More restarts spread the search, at the cost of work near the incumbent."""
LEAST_PATIENCE, PATIENCE_PER_SITE, PATIENCE_PAIRS = 20, 2, 2 * 10**7
"""Fruitless moves that end a run with no other limit: so many for each site, but no more than
PATIENCE_PAIRS over the number of customer-site pairs. More finds better plans, later."""
FIRST_SHARE, SHARE_GROWTH = 0.3, 1.1
"""The share of the free sites that a neighbourhood frees at first, and the factor by which that
share adapts. A larger neighbourhood holds better plans, but is less often searched to its end."""
DISPUTED = 0.1
"""A site is disputed if `average_open` is further than this from the incumbent. Less frees more."""
BARRED_SHARE = 0.1
"""A restart closes a free site with this probability times its `average_open`. More moves the
search further from the relaxation's solution, and so towards worse plans."""
TOKEN_VOLUME = 1e-9
"""The share of all volume that greedy adds to each customer's, so that one with none is served."""
