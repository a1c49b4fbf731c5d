"""What the tail fits say."""
