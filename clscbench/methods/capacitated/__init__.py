"""Facility location with capacities and split volumes: Lagrangian branch-and-bound.

The problem
-----------
Customers i are served from sites j in one or two directions d: forward (0) for deliveries, and
reverse (1) for returns. Customer i has a volume v_di, and serving all of it from j costs c_dji.
That cost is infinite on a forbidden link. A site has a fixed cost f_dj and a capacity K_dj. Let
y_dj be 1 if j is open in direction d, and x_dji the share of i's volume that j serves.

    minimise    Σ_dj f_dj y_dj − Σ_j s_j y_0j y_1j + Σ_dji c_dji x_dji
    subject to  Σ_j x_dji = 1                       assignment
                Σ_i v_di x_dji ≤ K_dj y_dj          capacity
                fewest_d ≤ Σ_j y_dj ≤ most_d        count
                0 ≤ x_dji ≤ y_dj, y binary, and some y_dj given

The model named UFL, here with capacities, has the forward direction only. In co-location (CL), a
site that is open in both directions earns the saving s_j. Forward dominant (FD) requires
y_1j ≤ y_0j and reverse dominant (RD) requires y_0j ≤ y_1j, and neither has a saving. The direction
on the left of that inequality is the *narrow* one. Each direction opens at least one site, and each
capacity is raised by nearly the tolerance with which plans are checked.

A *plan* is a y. Its cheapest x solves one transportation problem for each direction. The
*incumbent* is the best plan so far, and the *cutoff* is its cost less a relative 4.5·10⁻⁷ (`GAP`).
A *node* gives each y_dj a *status*: open, closed or free. A site that is not closed is *usable*.
Within one direction, "site" is short for y_dj.

The relaxation
--------------
The assignment equations are relaxed with *multipliers* λ_di. An open site then solves a continuous
knapsack problem, whose value is its *surplus*:

    S_dj = max { Σ_i (λ_di − c_dji) x_i  :  Σ_i v_di x_i ≤ K_dj,  0 ≤ x_i ≤ 1 }

What ties the two directions together is relaxed with a *transfer* τ_j, which moves cost from one
to the other. It satisfies 0 ≤ τ_j ≤ s_j in CL, τ_j ≥ 0 in FD and τ_j ≤ 0 in RD. The *reduced
costs* of a site are

    r_0j = f_0j − S_0j − τ_j            r_1j = f_1j − S_1j − s_j + τ_j

Each direction then chooses its sites alone, within the node's statuses and the count. It must also
meet the *covering constraint* below, which is redundant in the problem but tightens the bound:

    L(λ, τ) = Σ_di λ_di + Σ_d min { Σ_j r_dj y_j  :  Σ_j K_dj y_j ≥ Σ_i v_di,
                                   y binary, and within the count and the node }

The algorithm
-------------
    bound(node), starting from its parent's multipliers:                            bounding.py
        repeat in rounds, while the bound rises fast enough:
            set a target a little above the bound
            repeat for some iterations:                                             subgradient.py
                solve the knapsack of each usable site                              knapsack.py
                set τ by the rule below; it takes no subgradient steps              relaxation.py
                choose each direction's sites, which gives L                        selection.py
                discard the node if L ≥ cutoff
                in the last iteration, *probe* each site whose penalty nearly       fixing.py
                    reaches cutoff − L: force its other status, and choose again
                fix each free site whose penalty reaches cutoff − L                 fixing.py
                fix what FD's or RD's inequality implies, and tighten the counts    fixing.py
                move λ along the deflected subgradient, by Polyak's step to the
                    target, and each λ_di in proportion to its weight
        take the choice of sites that had the shortest subgradient, and repair it
        solve its transportation problems, and keep it if it is the best plan       incumbent.py
        (the root tries a plan after each round, other nodes after their last)

    branch-and-bound:                                                               search.py
        bound(root)
        while a node with a bound below the cutoff is left:                         tree.py
            take the last node's child with y_dj = 1 until the bound has crossed 70%
                of the gap (a *dive*), or else the node of least bound
            bound(node)
            unless it is discarded, branch on the free y_dj with the largest product
                of the two children's estimated gains (its pseudocosts)
        (if forbidden links split the network, the counts look slack, and the first few
        nodes do not end the search, search its independent parts in turns)

At the root, λ_di starts at about min_j (c_dji + v_di (f_dj − s_j / 2) / K_dj). Each of the root's
rounds restarts from the best λ, with new weights and no deflection. At other nodes, a round goes on
from where the last one ended. Any round ends early if L reaches its target.

Let ν_d and μ_d be the multipliers of the covering constraint and of the count, in the last choice
of sites. If site j is free in both directions, τ_j makes r_dj − ν_d K_dj − μ_d equal in the two, as
far as its limits allow. If either is decided, τ_j is whichever of 0 and s_j counts the saving
exactly.

The counts are tightened thus. Each direction needs at least as many sites as it takes to hold its
volume. In FD and RD the other direction needs at least as many as the narrow one, and the narrow
one may have no more than the other.

`average_open` is a moving average of whether a site is chosen. To *repair* a choice, each customer
without an allowed link gets the free site of highest `average_open` that can serve it. In FD and
RD, the narrow direction's sites then open in the other too. A choice that breaks a count is
dropped.

A node without a free site is a single plan, which is costed and ends the node. With forbidden
links, a node is also discarded if the volumes do not fit into its usable sites. The counts *look
slack* if the incumbent is at none of their limits, or if there is no incumbent yet.

A *penalty* is a lower bound on how far L rises if a site gets the other status. A multiplier's
*weight* is about its size on entering the node. On a large problem a round is cut into slices, for
the clock's sake. Each slice then probes, and the choice to repair comes from the last one.

`network.py` holds the data. `transport.py` solves a transportation problem, and `flow_costs.py`
calls it. `parameters.py` has the tuning constants. There are two heuristics as well:
`multistart.py` runs the same tree on neighbourhoods of the incumbent, and `greedy.py` adds one
site at a time.

Why the bound is valid
----------------------
Take any plan in the node, with its x. Adding λ_di (1 − Σ_j x_dji) leaves its cost unchanged. Its x
at an open site is feasible for that site's knapsack, and so earns at most S_dj. Within the limits
on τ_j, −τ_j y_0j + (τ_j − s_j) y_1j ≤ −s_j y_0j y_1j for every y that the model allows. So the plan
costs at least L, whatever λ is. Where the choice of sites is too hard to solve exactly, a lower
bound on it is used. L is computed in floating point, and is lowered by 10⁻¹² of the terms that
cancel in it.

A plan that is discarded or fixed away either costs at least the cutoff, or has a counterpart that
is no dearer and is kept. Two rules rely on such counterparts. The root opens the sites that cost
nothing and can break no constraint. And a branch that closes a site also closes the identical sites
with the same statuses. The bound of the whole search is therefore the least of the cutoff and the
bounds of the nodes that are left.

Source
------
For one direction, see S. Görtz and A. Klose, "A simple but usually fast branch-and-bound algorithm
for the capacitated facility location problem", INFORMS Journal on Computing, 2012. By its abstract,
it too bounds by Lagrangian relaxation and subgradient optimisation, and branches on an average of
the subproblem's solutions. The details here were not taken from that paper.
"""
