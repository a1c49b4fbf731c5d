"""Each line's yearly total."""
