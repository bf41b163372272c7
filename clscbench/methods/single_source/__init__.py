"""A Lagrangian heuristic for capacitated location with single sourcing.

It is what `multistart` and `greedy` run when each customer must use one site in each direction.

The problem
-----------
Goods move in the directions d, forward and reverse. Here a customer with both deliveries and
returns counts as two customers, so each customer i has one direction d(i) and a volume v_i.
Each site j takes a *state* s_j, the set of directions in which it is open, at the fixed cost f_js.
It has the capacity K_jd, and serves all of customer i at the cost c_ij. A state or a link that is
forbidden costs infinity.

    min  Σ_j f_{j,s_j} + Σ_ij c_ij x_ij
    s.t. Σ_j x_ij = 1                                         for each customer i     (assignment)
         Σ_{i: d(i)=d} v_i x_ij ≤ K_jd                        for each j and d        (capacity)
         fewest_d ≤ the number of sites open in d ≤ most_d    for each direction d    (count)
         x_ij in {0, 1}, and 0 unless d(i) is in s_j

A *configuration* is a state for every site. A *plan* is a configuration with an assignment x. The
*incumbent* is the best plan so far, and the *cutoff* is a cost just below the incumbent's.

The relaxation
--------------
The assignment equations are relaxed, with multipliers λ_i ≥ 0. The *surplus* of a site in a
direction is then the optimum of a 0-1 knapsack problem (knapsack.py),

    S_jd(λ) = max { Σ_{i: d(i)=d} (λ_i − c_ij) x_i  :  Σ_i v_i x_i ≤ K_jd,  x_i in {0, 1} }

The code computes an upper bound on that. It lets the site sell unused capacity at a *reserve price*
p ≥ 0, so that only the customers who earn more than p for a unit of volume need sorting. A site's
*capacity price* π_jd is a moving average of the dual value of the capacity in its knapsack's linear
relaxation. The bound (relaxation.py) is

    L(λ) = Σ_i λ_i + min over configurations of Σ_j (f_{j,s_j} − Σ_{d in s_j} S_jd(λ))

The minimum is over the configurations that meet the counts and have enough capacity for the total
volume of each direction (selection.py).

The steps
---------
    incumbent ← open sites greedily, and fill each by a knapsack                  greedy.py
    raise L(λ) at the root by an *ascent*: deflected subgradient steps, each      relaxation.py
        scaled by its customer's estimated cost. The step size grows after a
        better bound, and shrinks after a stall
    repeat one of these three rounds, so that each gets its share of the work:    multistart.py
        branch: take a node from the queue of nodes, and raise its bound          tree.py
            of the new configurations that the ascent chose, take the one
                with the least bound when the capacities are relaxed at π
            give it an ascent with its states fixed, and queue it
            split the node on whether a fractional site opens in a direction
        assign: take a configuration from the queue of configurations             tree.py
            give it another ascent, for new prices π
            assign the customers by tabu search, which starts each at its         assignment.py
                least c_ij + π_jd·v_i and uses only links near that minimum
            put it back further down, to be tried again for longer
        improve: free a few neighbouring sites of the incumbent                   regions.py
            solve the problem of their customers by branching and assigning
    until both queues are empty, or time or patience runs out

A customer's *estimated cost* is min_j (c_ij + v_i f_j / K_jd), with f_j the least cost of opening j
in its direction, or more where few sites may open (network.py). λ starts there, and its steps have
Polyak's length. `average_open` is a moving average of whether the relaxation opens a site. The tree
branches where that is nearest to 0.55, and dives into the child that agrees with it. When a dive
ends, it takes the node of least bound.

A node or a configuration is discarded once its bound reaches the cutoff, and every subgradient step
forbids the states that would lift L to the cutoff (relaxation.py). `greedy` stops at the first
plan: that of the first step or, failing that, the tree's.

*Work* is a count of operations, so the clock never changes the path. Branching and assigning get
equal work. With n sites open, regions get (n / 15)² times their sum. The *patience* is the number
of rounds allowed without a better plan.

Why the bound is valid
----------------------
L(λ) is a lower bound for every λ. A knapsack or a selection that is cut short gives the value of a
relaxation of itself, which can only lower L. So does the reserve price. L is lowered by 10⁻¹³ of
Σ λ to cover rounding, and is rounded up if all costs are integers.

Every plan below the cutoff belongs to a node or a configuration that is in a queue, or was dropped
from one for memory. So the least of all their bounds and the cutoff holds for all plans. The tree
never branches on x, so a gap can remain however long it runs.

Sources
-------
The parts are standard: Lagrangian relaxation of the assignment equations with a total-capacity
constraint, deflected subgradient steps, tabu search with ejection chains and adaptive penalties for
the generalised assignment problem, and large neighbourhood search. No one paper is followed.
"""
