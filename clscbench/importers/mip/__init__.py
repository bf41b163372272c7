"""Reads users' own MIPs: MPS files, LP files and Pyomo models, and their published values."""
