"""One file format per file; instance and result files."""
