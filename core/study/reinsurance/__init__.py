"""The reinsurance that protects the book."""
