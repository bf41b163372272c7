"""The heuristics that users compare against, for uncapacitated problems with a cost matrix.

Equation numbers are those of K. M. Sahyouni, "Product Lifecycle Considerations in Closed-Loop
Supply Chain Management" (dissertation, Northwestern University, 2007), section 2.3.

The problem
-----------
Goods flow in one or two *directions* d: forward to the customers, and in reverse from them. Each
site j takes one *state* s, the set of directions in which it is open, at a fixed cost f_js. That is
0 if it is closed, and infinite if the model forbids the state. Serving customer i from site j in
direction d costs c_ijd. A *plan* is a state s_j for every site, and the *incumbent* is the best
plan so far.

    minimise  Σ_j f_{j s_j} + Σ_id min over the sites j that are open in d of c_ijd        (2.1)

`lagrangian`: the dissertation's heuristic (lagrangian.py, subgradient.py)
--------------------------------------------------------------------------
It relaxes "each customer has one site in each direction" with multipliers λ_id. The dissertation
writes λ for the forward ones and μ for the reverse ones.

    λ_id ← 10 · (mean fixed cost + mean volume in d),  g ← 0,  δ ← 2           (2.19), (2.20)
    repeat:
        V_jd ← Σ_i min(0, c_ijd − λ_id)                                        (2.17), (2.18)
        give each site the state s_j of least f_js + Σ_{d in s} V_jd
        if a direction has no site, make the cheapest change that opens one    (2.14), (2.15)
        lower ← Σ_id λ_id + Σ_j (f_{j s_j} + Σ_{d in s_j} V_jd)                (2.16)
        upper ← the cost of these states as a plan                             (2.1)
        halve δ after 12 iterations in a row without a better lower bound
        stop if the gap is 0.01%, if δ ≤ 0.0001, or after 10,000 iterations
        Y_ijd ← 1 if j is open in d and c_ijd < λ_id, or else 0
        g_id ← 1 − Σ_j Y_ijd + 0.3 g_id                                        (2.23), (2.24)
        step size ← δ (best upper − lower) / Σ_id g_id²                        (2.25)
        λ_id ← max(0, λ_id + step size · g_id)                                 (2.21), (2.22)

`lower` is a valid bound for any λ: it is the least value of the relaxed objective, and at a
feasible solution that objective equals the cost. An allowance for floating-point error is taken
off. The dissertation credits the subgradient method to Fisher, and the damped g to Crowder.

`lagrangian-ls` adds a local search with add, drop and swap moves. It runs before the iterations,
after them, and now and then on the relaxation's plan once the bounds are close.

`greedy` (greedy.py)
--------------------
From the empty plan, open the site that saves most, in one direction or both, until none saves
anything. A customer without an open site is charged a little more than a site of their own.

`multistart` (multistart.py)
----------------------------
From the empty plan, keep making the best add, drop or swap that is not tabu, even if it costs more.
When that stalls, restart from a random perturbation of the incumbent. The moves and the tabu rule
are in methods/common. Under counts, capacities or several periods, `greedy` and `multistart` are
those in the method's own folder.

pricing.py has `Pricer`, with which a user's heuristic evaluates plans quickly. Each kind's method
is in a module beside it.
"""
