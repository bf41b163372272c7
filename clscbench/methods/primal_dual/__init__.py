"""Branch and bound on Lagrangian bounds, whose multipliers come from a primal-dual method.

This is what `methods.counted` and `methods.lifecycle` share.

The problem
-----------
A *row* r is a demand that one site must serve, such as a customer in one direction. A *column* k
is a site in one direction, forward or reverse, and is open (y_k = 1) or not. A *link* lets column k
serve row r at the cost c_rk. A site's *state* says which of its two columns are open, and a *plan*
is a state for each site. Over several periods, each site in each period has a state.

    min F(y) + Σ_rk c_rk x_rk    subject to    Σ_k x_rk = 1,    0 ≤ x_rk ≤ y_k,    y in Y

Each method brings its own fixed costs F and its own set of plans Y.

The relaxation
--------------
With a multiplier λ_r on each equation, and the *surplus* S_k(λ) = Σ_r max(0, λ_r − c_rk),

    L(λ) = Σ_r λ_r + min over y in Y of (F(y) − Σ_k S_k(λ) y_k).

Extend F to the convex hull of Y by its convex envelope. The best λ and an optimal fractional y then
form a saddle point of this expression. A subgradient method would jump between whole plans. Here λ
and a fractional y take proximal steps in turn, and y is used for rounding and for branching.

The steps
---------
The *incumbent* is the best plan so far. The *cutoff* lies just below its cost (see tree.py).
A *node* allows each site some of its states, and a site with only one left is *settled*. A *round*
is up to 16 iterations at one node. The search dives until a node is pruned, and then takes the
waiting node of least bound.

    find a first plan by local search                                          the method's own
    while a node is left whose bound is below the cutoff:                      tree.py
        repeat, until the rounds hardly raise the node's bound:
            drop the settled sites and the links far above λ                   node.py
            in each iteration of the round:
                λ ← proximal step, given y                                     steps.py
                in every fourth: compute L(λ); at least once a round,          the method's own
                    forbid the states that would lift it to the cutoff
                y ← proximal step, against the surplus 2·S(λ) − S(last λ)      steps.py, and
                                                                               the method's own
        round y to a plan (at the root, after every round)                     the method's own
        improve that by local search if it is the best so far, if local        local_search.py
            search has work to spare, and now and then at the root
        with work to spare, also perturb the incumbent and descend again       local_search.py
        branch on a fractional column, and enter the child nearer to y         relaxation.py
        once, if the tree has grown large, solve the root again, accurately:   tree.py
            with many more rounds, and with step sizes that adapt. If that
            closes a fifth of the gap, start a new tree from there
        after that, search any independent parts of the problem apart          search.py
    if the incumbent is too cheap for the scale of the costs, rescale and repeat      search.py

Why the bound is valid
----------------------
L(λ) is a lower bound for every λ. The costs are scaled and rounded down to integers, λ is an
integer, and L(λ) is summed exactly. Floating point only chooses λ, so it cannot make a bound false.

*Work* is a count of the array entries that were read, roughly. All shares of effort are in work and
not in seconds, so the clock decides where a search stops but never its path. The tuning constants
are in parameters.py.

Source
------
The steps follow the primal-dual hybrid gradient method, also known as the Chambolle-Pock method,
with a step size for each row and each column. But S is not linear, and the step sizes change as the
method runs, by empirical rules of ours. So convergence is observed, and not proved. The bound does
not depend on it.
"""
