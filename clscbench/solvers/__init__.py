"""How a solver is named, found, identified and called."""
