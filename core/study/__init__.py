"""A study's settings and cached results: numbers, no sentences. A folder an area."""
