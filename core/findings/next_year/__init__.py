"""What the forecast of next year says."""
