"""Pyomo formulations: build, load a start, read a solution."""
