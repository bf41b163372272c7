"""Lagrangian branch and bound for uncapacitated location problems with a full cost matrix.

The problem
-----------
Goods flow in one or two *directions* d: forward to the customers, and in reverse from them. Each
site j takes one *state* s, the set of directions in which it is open: closed, forward, reverse or
both. The state costs f_js, which is 0 if it is closed and infinite if the model forbids it. The
four models are deliveries only (UFL), co-location (CL), forward dominant (FD) and reverse dominant
(RD). They differ only in the number of directions and in f (common/states.py has the table).
Serving customer i from site j in direction d costs c_ijd. A *plan* is a state s_j for every site.

    minimise    Σ_j f_{j s_j} + Σ_ijd c_ijd x_ijd
    subject to  Σ_j x_ijd = 1                          for all i, d    (assignment)
                x_ijd ∈ {0, 1}, and 0 unless d ∈ s_j

Costs are scaled and rounded down to integers. Each customer's costs are cut off at a *ceiling*,
which no optimum pays, and which a customer pays if no site is open (common/integer_costs.py).

The relaxation
--------------
A *node* of the search tree allows each site a set A_j of states. The site is *free* while A_j has
more than one. Relaxing the assignment equations with *multipliers* λ_id separates the sites:

    surplus        S_jd = Σ_i max(0, λ_id − c_ijd)
    reduced cost   r_js = f_js − Σ_{d ∈ s} S_jd
    bound          L(λ) = Σ_id λ_id + Σ_j min_{s ∈ A_j} r_js

The relaxation *chooses* the minimising state at each site. `average_open` is a moving average, over
the iterations, of whether it chooses to open j in d. It stands in for the solution of the LP.

The steps
---------
The *incumbent* is the best plan so far. The *cutoff* lies just below its cost, and a node whose
bound reaches the cutoff is pruned. The tuning constants are in parameters.py.

    start λ near the values at which a few sampled sites' surpluses         ascent.py
        equal their fixed costs
    ASCEND (see below) for two iterations
    at the root, repeat in rounds:                                          search.py
        unless the last round closed most of the gap:
            round the relaxation to a plan, and improve it by local search  rounding.py
        ASCEND, for more iterations each round
    until the bound reaches the cutoff, no site is free, or the gap shrinks too slowly
    BRANCH, unless the root is pruned
    while the stack holds a node:                                           tree.py
        pop it, with its λ and `average_open`
        ASCEND a few iterations, and again while that may well prune it
        BRANCH, unless it is pruned
        ever more rarely, run a tabu search for a better incumbent          common/tabu_search.py
        once, if the tree is slow and few customer-site pairs can be        hand_over.py
            in an optimum, run methods/counted on those pairs. It finishes
            the search if its root closes enough of the gap, or if it
            splits the problem into parts

    ASCEND, in each iteration:                                              ascent.py
        compute L(λ), mostly on 16-bit costs                                dual.py, site_costs.py
        if it is the node's best bound, remove from A_j each state s with
            L(λ) + r_js − min_{s' ∈ A_j} r_js' ≥ cutoff                     dual.py
        g_id ← 1 − Σ_j x_ijd + DEFLECTION · g_id, or 0 where λ_id is at the limit that g points to
        λ_id ← λ_id + δ (target − L(λ)) / Σ w g² · w_id g_id, clipped to its limits
        shrink δ if the bound has stalled
    BRANCH:                                                                 tree.py
        try the chosen states as a plan
        take the undecided (j, d) with the largest fractionality × (1 + S_jd)
        push "j is open in d" and "j is closed in d", the likelier on top

That is a deflected subgradient step of Polyak's length, whose target is about the incumbent's cost.
A customer's *weight* w_id is proportional to its mean cost above its cheapest. The lower limit of
λ_id is that cheapest cost. The upper one is the least of its ceiling and its costs at the sites
that must open. With y = `average_open`, the *fractionality* is min(y / 0.6, (1 − y) / 0.4).
A child starts from the node's best λ, or from its latest λ if the site may still close entirely.

Effort is measured as *work*, which is about the number of cost entries read. After each *slice* of
work the search reports and looks at the clock. So the clock decides where it stops, but never
which path it takes. workspace.py holds the arrays, and resuming.py saves and restores the stack.

Why the bound is valid
----------------------
For any λ up to the ceilings, L(λ) is at most the cost of every plan that the node allows. Integer
sums have no rounding error, costs are only rounded down, and the 16-bit arithmetic only overstates
a surplus. Each of these can only lower the bound. Every plan that was pruned or fixed away costs at
least the cutoff. So the least of the cutoff and the bounds on the stack holds for all plans. It is
rounded up to the *granularity*, a power of two that divides the cost of every plan.

certifying.py varies this search so that it writes a proof of its bound, for others to check.

Sources
-------
The relaxation and the deflected step are those of section 2.3.2 of K. M. Sahyouni, "Product
Lifecycle Considerations in Closed-Loop Supply Chain Management" (dissertation, Northwestern
University, 2007); `clscbench.heuristics` has them as published. Reduced-cost fixing, depth-first
search and tabu search are standard. The local search follows Resende and Werneck, "A fast
swap-based local search procedure for location problems" (Annals of Operations Research,
doi:10.1007/s10479-006-0154-0).
"""
