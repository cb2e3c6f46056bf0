"""Seeded scripts that write the pages in docs/benchmarks/."""
