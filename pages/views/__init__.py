"""The parts that single pages are made of."""
