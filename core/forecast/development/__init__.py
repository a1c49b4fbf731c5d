"""From the claims as a loss run values them to their final cost."""
