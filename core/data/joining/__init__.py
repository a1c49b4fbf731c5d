"""Several files or sheets as one table: yearly loss runs, or lists of different claims."""
