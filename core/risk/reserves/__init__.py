"""Reserve risk: how far the estimate of old claims may move in a year."""
