"""Facility location over several periods and products, with costs for opening and closing sites.

The problem
-----------
In each period t, a site j is in one of four *states* s: closed, forward, reverse or both. That has
the fixed cost f_jts, which is infinite where the model or a forced site rules s out.
A site's *path* is its states over time, and a *plan* is a path for each site. A *switch* opens or
closes one direction d between two periods, or against the existing network, and has a cost too.
A *row* r is a customer's volume in one period and direction. With y_jtd = 1 if the *column* jtd
is open, F_j the fixed and switching costs of j's path, and every cost discounted,

    min Σ_j F_j + Σ_rj c_rj x_rj    subject to    Σ_j x_rj = 1,    0 ≤ x_rj ≤ y_jtd for r in (t, d).

Each link has a base unit cost. Products that cost a multiple of it, plus a constant, share a row.
Any other product has rows of its own (costs.py). There are no capacities, and no limits on the
number of sites.

The relaxation
--------------
With a multiplier λ_r on each equation, the sites become independent:

    surplus        S_jtd = Σ over the rows r in (t, d) of max(0, λ_r − c_rj)
    reduced cost   R_jts = f_jts − Σ of S_jtd over the directions d that are open in s
    bound          L(λ)  = Σ_r λ_r + Σ_j min over j's paths of (Σ_t R_jts + the switching costs)

Each minimum is a shortest path through four states in each period, by dynamic programming.

The steps
---------
The tree, the dual step and the driver are those of `methods.primal_dual`, which gives their rules.
What is a site there is a *site period* here: a site in one period. The *incumbent* is the best plan
so far, and the *cutoff* lies just below its cost.

    sort each customer's sites once for all periods, and choose a scale    costs.py
    from the forced sites, give the site that saves most its best path,    moves.py, network.py
        until none saves anything
    at each node of the tree, in rounds of up to 16 iterations:
        list the free site periods, and each row's links to just above λ   node.py
        in each iteration:
            λ ← proximal step, given the fractional plan y                 primal_dual/steps.py
            in every fourth: find each site's shortest path, for L(λ)      paths.py, bound.py
            in the last: forbid each state through which every path        bound.py
                would lift L(λ) to the cutoff
            y ← proximal step, with multipliers that couple the periods    primal_step.py
    once the bound tails off, round y                                      relaxation.py
        and perhaps improve that by moves of one site                      improver.py
    take the site with the largest sum, over its free columns, of          relaxation.py
        (0.001 + min(y, 1 − y))² · (1 + surplus), and branch on its
        column with the largest term
    if the tree stalls, keep one of each group of sites with identical     parts.py, search.py
        data, leaving aside those that exist already or are forced open,
        and search each connected component alone

A move of one site gives it its best path. A *swap* gives two sites a good joint path, through their
16 pairs of states. Swaps are slow, so the tree tries them only on the incumbent, along with
perturbations, while local search is within its share of the work. The heuristic `multistart` uses
the same moves. *Work* is a rough count of the links that were read. The tuning constants are in
parameters.py.

Why the bound is valid
----------------------
L(λ) is a lower bound for every λ, since each shortest path is exact. The costs are discounted in
floating point, and then rounded down to integers. From there on every sum is exact.
y only guides λ.

Source
------
The techniques are standard: Lagrangian relaxation of the assignments, which leaves a dynamic
programme for each site, and iterated local search. The model is this project's.
"""
