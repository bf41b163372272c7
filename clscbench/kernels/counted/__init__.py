"""What the solvers for site counts and forced sites share."""
