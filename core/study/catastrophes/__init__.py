"""The events that the user adds to those on file."""
