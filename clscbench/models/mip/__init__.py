"""A user's own mixed-integer linear program: the problem, its checker and its Pyomo model."""
