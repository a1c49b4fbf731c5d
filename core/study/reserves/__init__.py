"""What the past claims will finally cost."""
