"""GARCH(1,1) fitted to thousands of windows at once.

The model, its bounds and its start-up value are those of the arch package, which fits one window
at a time from one starting point: too slow for a refit at every step, and on claims it often stops
at a lesser maximum.
"""
