"""Problems, plans, the checker and the mathematical formulations."""
