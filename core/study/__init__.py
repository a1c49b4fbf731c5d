"""Claims and settings, and the results that follow from them."""
