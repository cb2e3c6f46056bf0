"""Results for people: terminal tables, maps and the HTML page."""
