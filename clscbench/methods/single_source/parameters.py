"""The tuning constants of the single-source heuristic. None affects the validity of a bound."""

# The construction (greedy.py)

UNSERVED_PENALTIES = (2.0, 5.0, 50.0, 1e6)
"""What an unserved customer costs in each pass, as multiples of its estimated cost. A low penalty
opens only the sites that pay their way, and the last one serves customers at any price."""
RESCUE_ATTEMPT = 16
"""Customers that it leaves unserved get as long a tabu search as this attempt at an assignment."""
RESCUE_ROUNDS = 300
"""Of the tree, if the construction finds no plan. More rescue more problems, but take longer."""

# The relaxation (knapsack.py, selection.py, relaxation.py)

KNAPSACK_STEPS = 200
"""The most steps of a knapsack's branch and bound. More give a tighter bound, more slowly."""
SPARE_ITEMS, ITEMS_PER_SPARE_ITEM = 8, 4
"""Items beyond the critical one that the next knapsack still sorts, with one more for every so many
before it. With fewer it sorts faster, but more often has to start again."""
SELECTION_STEPS = 400
"""The most steps of the selection's branch and bound. More give a tighter bound, more slowly."""
DEFLECTION = 0.5
"""The weight of the last search direction in the next. More damps zigzags, but turns later."""
AVERAGING = 0.85
"""The weight of the past in `average_open` and the capacity prices. More is steadier but staler."""
STALL, STEP_SHRINK, STEP_GROWTH = 2, 0.7, 1.1
"""Iterations without a better bound after which the step size shrinks, the factor by which it does,
and the factor after a better bound. Shrinking sooner or more settles sooner, at a lower bound."""
MEAN_SHARE = 0.25
"""Of the mean estimated cost, what is added to each customer's, so that a cheap one moves too."""
OVERSHOOT, MOST_MARGIN = 0.001, 0.05
"""How far the target lies above the cutoff, and at most above the best bound. Both are shares of
that bound or, if it is more, of the sum of the customers' step scales. A far target makes the steps
overshoot, and a near one makes them crawl."""

# The tree (tree.py)

NODE_ITERATIONS, CONFIGURATION_ITERATIONS = 15, 20
"""Subgradient steps at each visit. More prune more, but leave time for fewer visits."""
STEP_SIZE, LEAST_STEP_SHARE = 0.5, 0.1
"""The first of each visit. A larger one moves further from the multipliers that were inherited.
An attempt to assign takes a random share of it, from the least up, to vary the capacity prices."""
MOST_FRACTIONAL = 0.55
"""The value of `average_open` that branching likes best. Above ½, it favours likely sites."""
DEMOTION, MOST_GAPS = 0.4, 3
"""How far a configuration's rank moves from its bound towards its cost after the first attempt.
More favours new configurations over further attempts at the old. That cost counts as at most so
many times as far from the bound as the cutoff is."""
MOST_QUEUED = 10_000
"""Nodes, and configurations. It limits memory, but what is dropped caps the bound for good."""

# The assignment (assignment.py)

TABU_PATIENCE, PATIENCE_PER_SITE = 200, 5
"""Moves without a better assignment that end a first attempt. More find better ones, slowly."""
LEAST_TENURE, TENURE_LIMITS = 2, (4, 8)
"""An attempt draws a limit from this range, and each move a tenure below that limit."""
LINKS_PER_SITE, LINKS_NOISE = 30, (0.5, 1.5)
"""Besides the customers' cheapest links, a first attempt uses about so many for each open site,
times a random factor. Fewer make a move faster, but may leave out the best assignment."""
PENALTY_RISE, PENALTY_FALL, PENALTY_DRIFT = 1.2, 0.8, 0.99
"""Factors on the penalty for overload; see `_review`. The further they are from 1, the faster the
search swings between feasible and infeasible assignments, and the less it explores either."""
LEAST_PENALTY = 0.01
"""Of the first penalty for overload. From lower down, it would take too long to rise again."""
MOST_CACHED = 10_000
"""Assignments that are remembered. It trades memory for repeated searches."""

# The rounds (multistart.py, regions.py)

ROOT_STEP_SIZES, ROOT_ITERATIONS = (1.0, 0.5, 0.25), 40
"""The root has an ascent from each step size. More delay the search, but guide it better."""
REGION_SIZES = 3, 14
"""A region has from the first to one below the second of these numbers of open sites. Larger
regions gain more, less often."""
REGION_ITERATIONS, REGION_ROUNDS = 30, 20
"""At a region's root, and of its tree. More solve each region better, but try fewer regions."""
CLOSED_PER_OPEN_SITE, MORE_CLOSED = 2, 4
"""Closed sites that a region may open: for each that it frees, and besides. More slow it."""
DISTANCE_NOISE, PENALTY_NOISE = 1.5, 2
"""The greatest random factors in choosing a region's open sites, and its closed ones."""
EVEN_SPLIT_SITES = 15
"""The number of open sites at which regions get half of the work. With more, they get more."""
FRUITLESS_WORK, MOST_WORK = 3e9, 15e9
"""With neither a time limit nor a patience, it stops after so much work since the last better
plan, or in all. That is about 3 s and 15 s."""
