"""The published methods written plainly, to measure ours against."""
