"""What the solvers for several periods share."""
