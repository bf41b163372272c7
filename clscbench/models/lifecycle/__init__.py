"""A network over several periods and products: the problem, its checker and its MIP."""
