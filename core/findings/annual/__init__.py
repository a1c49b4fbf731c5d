"""What the yearly totals say."""
