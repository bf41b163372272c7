"""Our own solvers, in one folder for each method. Each folder's `__init__.py` explains its method.

    dense           branch and bound on a full cost matrix, with no further constraints
    counted         site counts and forced sites
    large           networks that are too large for a matrix
    capacitated     capacities, where a customer's volume may be split
    single_source   heuristics for capacities, where each customer has one site
    lifecycle       several periods, with costs for opening and closing sites
    primal_dual     the branch and bound that `counted` and `lifecycle` share
    common          what several of them use
    first_plan.py   a quick plan for a big problem, before a solver sets itself up

Read `dense` first. It is the simplest, and the others extend its Lagrangian relaxation.
"""
