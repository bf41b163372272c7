"""Bounds and plans for networks too large for a matrix of costs: core problems, and pricing.

It is what `branch-and-bound` runs when the costs follow from coordinates or from a list of links.

The problem
-----------
Goods move in the directions d, forward and reverse. Each site j takes a *state* s_j, the set of
directions in which it is open, at the fixed cost f_js. Customer i has the volume v_id, and a *link*
to site j has the unit cost u_ij, so that using it costs c_ijd = v_id·u_ij. A state or a link that
is forbidden costs infinity. There are no capacities.

    min  Σ_j f_{j,s_j} + Σ_id min over the sites j open in d of c_ijd
    s.t. fewest_d ≤ the number of sites open in d ≤ most_d                        (count)

A *plan* is a state for every site, and the *incumbent* is the best plan so far.

The relaxation
--------------
The equations that assign each customer to one site are relaxed with multipliers λ_id, and the
counts with multipliers μ_d. With the *surplus* S_jd = Σ_i max(0, λ_id − c_ijd),

    L(λ, μ) = Σ_id λ_id + Σ_d min(μ_d·fewest_d, μ_d·most_d)
              + Σ_j min over s of (f_js − Σ_{d in s} (S_jd + μ_d))

Only links with c_ijd < λ_id count, and a spatial index finds those without reading the others. So
L can be computed on the *full problem*, which is called *pricing*. But it is maximised only on a
*core*: a few of the sites, and each customer's links to them up to a *radius*, which is a unit
cost. A core is small enough for methods/counted, which supplies its primal-dual method for the
linear relaxation, its local search and its branch and bound (see also methods/primal_dual).

The steps
---------
    incumbent ← greedy and local search, on growing samples of the sites          start.py
    guess λ from the incumbent, and price the full problem                        start.py
    repeat rounds until the gap is at most 4.5·10⁻⁷ of the incumbent's cost:      search.py
        keep the sites that the incumbent or the fractional plan opens; add       candidates.py
            those that made the last pricing lower λ most, in total; and fill
            up with the last core's sites of least penalty
        build the core on them, with radii just past both λ_id / v_id             core.py
            and the incumbent's second-nearest open site
        improve λ, μ and the fractional plan, on the core's linear relaxation     methods/counted
        in one pass, lower a copy of λ so that the surpluses lower no site's      pricing.py
            term of L
        price the full problem at that copy, for a bound and penalties            pricing.py
        round the fractional plan, and improve it by local search                 methods/counted
        merge that with the incumbent, and improve it again                       merging.py
        if several rounds in succession have hardly narrowed the gap:             search.py
            go back to the pricing that gave the best bound. With its penalties
                and its lowered λ, discard the sites whose penalty exceeds the
                gap, and the links whose c_ijd − λ_id does
            if few enough links remain, finish on them by branch and bound        methods/counted

A site's *penalty* is a lower bound on what opening it adds to L. The next round goes on from the
core's λ. Only a customer who had no site in the core goes on from the lowered copy.

The rounds cannot raise the bound above that of the linear relaxation. If too many links survive for
branch and bound, the rounds go on, and the discarding is tried again after each new stall. Unless
the gap narrows enough, only the time limit or Ctrl-C ends the search.

full_problem.py holds the data and costs a plan. links.py computes unit costs, with code that the
independent check of plans does not share. site_index.py finds the sites within a customer's radius.

Why the bound is valid
----------------------
L(λ, μ) is a lower bound for any multipliers, and it is computed over every site and link. A poor
core can thus make it weak, but not false. A core's own bound is never reported. The last step is
the exception: what it discards is in no plan as good as the incumbent, so its optimum is that of
the full problem.

L is summed in floating point, and lowered by 10⁻¹⁰ of the size of its terms. With coordinates,
customers at one point are merged first, and a site is closed if another at the same point dominates
it and it is not needed to reach the fewest sites. Neither changes the optimum.

Sources
-------
The parts are standard: Lagrangian relaxation of the assignment equations, a core problem that is
renewed by pricing as in column generation, reduced-cost fixing, and partition crossover for
merging two plans. No one paper is followed.
"""
