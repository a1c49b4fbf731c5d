"""The whole study at a glance: headline figures, and how far to trust them."""
