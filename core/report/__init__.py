"""A study as HTML and Excel."""
