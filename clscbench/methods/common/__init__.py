"""What several methods, and the heuristics, have in common.

Indices are i for a customer, j for a site and d for a direction (0 forward, 1 reverse).

The problem:
    states.py          the four models as one: each site takes a state, and each state has a cost
    integer_costs.py   costs as 64-bit integers, so that bounds have no rounding error
    components.py      the independent parts of a network
    copies.py          sites that another site makes needless

Plans:
    neighbourhood.py   a plan with what each add, drop or swap would save
    local_search.py    the best such move, and descent to a local optimum
    tabu_search.py     tabu search on those moves

Certificates:
    proof.py           writes the steps of a search in the format that certificates/verify.py checks

Compiled code, which a reader of the methods can skip:
    jit.py             *kernels*, the functions that Numba compiles, and *records*, their scalars
    caching.py         keeps their machine code on disk
    listening.py, compiling.py    keep the time to compile them off the clock

options.py checks a solver's options.
"""
