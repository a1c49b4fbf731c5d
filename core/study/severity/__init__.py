"""Each line's claim size model."""
