"""The network, its geometry and its risks: plain data."""
