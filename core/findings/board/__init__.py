"""The findings in a director's words, for the board paper and the slides."""
