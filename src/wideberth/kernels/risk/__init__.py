"""Kernels for routing under correlated failures. Zones and paths are sets of links."""
