"""Building blocks for problems with capacities and split volumes."""
