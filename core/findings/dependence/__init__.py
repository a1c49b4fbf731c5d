"""What the copulas of two lines say."""
