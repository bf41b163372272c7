"""The tuning constants of the method for large networks. None affects the validity of a bound."""

# The first plans (start.py)

FIRST_SAMPLE, SAMPLED_PER_REQUIRED_SITE = 8, 3
"""Sites in the first sample, or so many for each that must open if that is more. Fewer give
a first plan sooner, and a worse one."""
GROWTH = 8
"""Sites in the next sample, for each that the last plan opened. More need fewer, slower samples.
A sample at least doubles. Beyond that, it stays within SAMPLED_PER_OPEN_SITE × the most sites."""
SAMPLED_PER_OPEN_SITE = 4
"""Sampling ends with so many sites for each open one. More give a better start, later."""
LINKS = 12
"""Of each customer, to a sample. More let the local search close more sites, but slow it."""
START_SHARE = 0.4
"""How far a first multiplier lies from the cost of the nearest open site towards the second's.
Too little leaves the first bound low, and so does too much, by overpaying the sites."""
FARTHEST_SECOND = 3
"""A second site counts as at most so many times as far as the first, plus the median first."""

# The core (candidates.py, core.py, search.py)

SITES_PER_OPEN_SITE = 10
"""In a core, for each site that the incumbent opens. More need fewer rounds, but longer ones."""
NEW_PER_OPEN_SITE, SPARE_PER_NEW_SITE = 3, 3
"""The sites that may enter in a round, for each open one. One more may enter, and one for every so
many spare sites. More follow the pricing faster, but unsettle λ."""
SPARE_SITES, SPARE_LINKS = 100, 3_000_000
"""A core has so many more sites, unless they could add more links than this. They save rounds where
few sites are open, at a cost that grows with the number of customers."""
PAST_MULTIPLIER, PAST_SECOND_SITE = 1.15, 1.1
"""A radius is the greater of these multiples of λ / v, and of the unit cost to the second-nearest
open site. More leave room for λ to rise and for sites to close, but lengthen the lists."""
MOST_LINKS = 40_000_000
"""In a core. It limits memory, by shortening the radii."""
RADIUS_SHARES = 1, 0.3, 0.1, 0.01, 0
"""They are tried in turn until a core fits. Each is the share that is kept of a radius beyond the
customer's nearest open or sampled site."""

# The rounds (search.py)

FIRST_ASCENTS, MOST_ASCENTS = 5, 12
"""Calls of `Relaxation.tighten` in a round, with one more every second round. Each does up to 16
primal-dual iterations. Early cores change too much to repay many, and late ones need many for the
last digits of the bound."""
SLOW_ROUND, PERTURBATION_SHARE = 0.7, 0.15
"""After a round that leaves more than this share of the gap, the local search also perturbs, for
this share of the relaxation's work. That finds better plans, at the bound's expense."""
STALLED_ROUND, STALLED_ROUNDS = 0.95, 4
"""Branch and bound is tried after so many rounds in succession that leave more than this share of
the gap. The sooner it starts, the larger the problem that it gets."""
TREE_LINKS = 6_000_000
"""The most links for branch and bound. On more, further rounds make better use of the time."""
MOST_RESERVE = 0.2
"""The greatest share of the time limit that is left unused, so as not to overrun it."""
