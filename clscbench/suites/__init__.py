"""From what a user lists to the cases, solvers and limits of a benchmark."""
