"""What the severity models say."""
