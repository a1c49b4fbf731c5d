"""What the vine results say."""
