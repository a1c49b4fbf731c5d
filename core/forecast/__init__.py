"""From the history of a book to next year's claim rate and price level."""
