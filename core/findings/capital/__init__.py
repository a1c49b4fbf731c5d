"""What the capital figures say."""
