"""Kernels for the availability upgrade."""
