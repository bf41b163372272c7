"""Facility location with site counts and forced sites, of which the p-median problem is one case.

The problem
-----------
Each customer i needs a site j in each direction d: forward and, if there are returns, reverse.
A site is in one of four *states* s: closed, forward, reverse or both. Its fixed cost f_js is
infinite where the model or a forced site rules s out, and "both" costs at most the sum of the two.
With y_jd = 1 if j's state is open in direction d, a *plan* is a state for each site that solves

    min Σ_j f_js + Σ_ijd c_ijd x_ijd
    subject to  Σ_j x_ijd = 1,    0 ≤ x_ijd ≤ y_jd,    fewest_d ≤ Σ_j y_jd ≤ most_d  (the *counts*).

The counts are cardinality constraints. A *row* is a customer in one direction, a *column* a site in
one direction, and a *link* a pair of them with a finite c_ijd. A *direction mask* has bit d set for
each direction d, as a state does.

The relaxation
--------------
The assignment equations get multipliers λ_id, and the counts stay in the subproblem:

    surplus        S_jd = Σ_i max(0, λ_id − c_ijd)
    reduced cost   r_js = f_js − Σ of S_jd over the directions d that are open in s
    bound          L(λ) = Σ_id λ_id + min Σ_j r_js, over the choices of states within the counts

Since "both" costs at most the sum of the two, that choice is a minimum-cost flow on three nodes.
Successive shortest paths solve it exactly (selection.py).

The steps
---------
The tree, the dual step and the driver are those of `methods.primal_dual`, which gives their rules.
The *incumbent* is the best plan so far, and the *cutoff* lies just below its cost.

    scale the costs to integers, and sort each row's links                 lists.py, costs.py
    add sites greedily, and descend by adding, dropping and swapping       swaps.py, network.py
    if a customer is still out of reach, perturb the plan; failing that,   improver.py, search.py
        run the tree with all costs zero, for a plan or a proof of none
    at each node of the tree, in rounds of up to 16 iterations:
        list the free sites, and each row's links up to just above λ       node.py
        in each iteration:
            λ ← proximal step, given the fractional plan y                 primal_dual/steps.py
            in every fourth: choose the cheapest states within the counts  selection.py
                for L(λ), and fix each column whose change would           bound.py
                lift L(λ) to the cutoff
            y ← proximal step, with a multiplier μ_d on each count         primal_step.py
    once the bound tails off, round y within the counts, perhaps improve   relaxation.py
        that, and branch on the column with the largest fractionality²
        times its share of the complementary slackness that the incumbent violates
    if the tree stalls:                                                    parts.py, search.py
        close each site that another with the same links dominates,        common/copies.py
            unless it may be needed to reach the fewest sites
        if μ = 0, drop the counts, and solve each connected component
            of the useful links alone

Among the unforced sites with the same links, the cheapest *dominates* each one that costs at least
as much in every state, and for adding a second direction. A link is *useful* if it costs no more
than the cheapest way to open a site and serve that customer from it. The sum of the components'
optima is a lower bound. If their joint plan meets the counts, it is optimal. If it does not, or
there are no parts, the whole problem is searched afresh without the closed sites. If none was
closed, the old tree goes on.

The primal step's μ is a float of its own, which starts at each node from the exact multipliers of
the choice of states. The test μ = 0 reads that float, once the root has been solved accurately.

The heuristics `greedy` and `multistart` use the same local search. *Work* is a rough count of the
links that were read. The tuning constants are in parameters.py.

Why the bound is valid
----------------------
L(λ) is a lower bound for every λ, since the subproblem is solved exactly. Its terms are integers,
from costs that were rounded down, so no rounding error can raise it. y and μ only guide λ.

certifying.py varies this search so that it writes a proof of its bound, for others to check.

Sources
-------
The relaxation is the usual Lagrangian one for location problems. The local search prices its swaps
in the manner of M. G. C. Resende and R. F. Werneck, "A fast swap-based local search procedure for
location problems", AT&T Labs Research Technical Report TD-5R3KBH, 2003.
"""
