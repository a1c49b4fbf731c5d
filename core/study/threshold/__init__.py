"""Each line's threshold and tail."""
