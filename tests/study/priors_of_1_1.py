"""Release 1.1's priors. Under them, a study that it saved must give the figures that it gave."""

from contextlib import contextmanager
from unittest.mock import patch

from core.forecast import counts, patterns, prices, trend
from core.forecast.trend import Prior, Trend
from core.memo import forget_all
from core.study.years import sizes

OF_COUNTS = Prior(
    {
        Trend(): 0.72, Trend(0.04): 0.09, Trend(0.12): 0.14, Trend(0.05, bend=0.015): 0.025,
        Trend(0.15, bend=0.05): 0.006, Trend(0.02, walk=0.05): 0.014,
        Trend(0.05, walk=0.15): 0.004, Trend(0.4, walk=0.2, bend=0.15): 0.001,
    },
    {
        0.0: 0.58, 0.012: 0.055, 0.025: 0.06, 0.045: 0.065, 0.07: 0.06, 0.1: 0.053, 0.14: 0.048,
        0.19: 0.042, 0.26: 0.025, 0.36: 0.01, 0.55: 0.002,
    },
)  # fmt: skip
OF_PRICES = Prior(
    {
        Trend(): 0.6, Trend(0.05): 0.35, Trend(0.05, bend=0.012): 0.035,
        Trend(0.05, walk=0.05): 0.01, Trend(0.25, bend=0.05): 0.005,
    },
    {0.0: 0.8, 0.015: 0.08, 0.03: 0.06, 0.06: 0.04, 0.12: 0.015, 0.25: 0.005},
    ignored_below=0.45,
)  # fmt: skip


@contextmanager
def priors_of_1_1():
    forget_all()
    try:
        with (
            patch.object(counts, "BOOK_PRIOR", OF_COUNTS),
            patch.object(prices, "BOOK_PRIOR", OF_PRICES),
            patch.object(trend, "_with_even_last_column", lambda scores: scores),
            # It had no rivals to the GPD, and switched a season on at a p-value of 1%.
            patch.object(sizes, "_outsized_claims", lambda losses: None),
            patch.object(sizes, "_lognormal_tail", lambda losses: None),
            patch.object(patterns, "belief", lambda p_value, *_: float(p_value < 0.01)),
        ):
            yield
    finally:
        forget_all()
