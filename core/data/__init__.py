"""From a file to a table to claims."""
