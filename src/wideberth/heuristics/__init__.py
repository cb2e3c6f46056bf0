"""One published heuristic or baseline per file."""
