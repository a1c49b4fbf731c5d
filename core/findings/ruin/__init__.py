"""What the ruin results say."""
