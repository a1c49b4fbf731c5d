"""Next year's claim rate and price level."""
