"""What the claims say."""
