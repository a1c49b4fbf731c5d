import math

import numpy as np
import pytest

from core.risk.record import plain_span, steady_fall, steady_slope, tamed_total

TIMES = np.arange(-10.0, 0)
WOBBLE = np.tile([0.95, 1.05], 5)


def test_a_steady_rise_is_measured_and_carried_to_next_year():
    totals = 100 * 1.35**TIMES
    slope = steady_slope(TIMES, totals)
    assert slope == pytest.approx(math.log(1.35))
    span = plain_span(TIMES, totals, slope)
    assert (span.low, span.high) == pytest.approx((100 / 1.35**3, 100))


def test_noise_one_bad_year_and_growth_that_has_stopped_are_no_trend():
    for totals in (WOBBLE, np.append(np.ones(9), 30), np.minimum(2**TIMES, 2.0**-5)):
        assert steady_slope(TIMES, totals) == pytest.approx(0, abs=0.01)


def test_a_fall_explains_no_more_than_fifteen_per_cent_a_year():
    assert steady_fall(TIMES, 0.9**TIMES) == pytest.approx(math.log(0.9))
    assert steady_fall(TIMES, 1.1**TIMES) == 0
    for measure in (steady_slope, steady_fall):
        assert measure(TIMES, 0.5**TIMES) == pytest.approx(math.log(0.85))


def test_a_ruinous_year_long_ago_still_counts_in_the_mean():
    totals = np.append(31, np.ones(9))
    span = plain_span(TIMES, totals, 0.0)
    assert (span.low, span.high, span.room) == pytest.approx((1, totals.mean(), 1.5))


def test_a_book_with_mostly_empty_years_is_held_to_its_long_average():
    span = plain_span(TIMES, np.append([10, 0, 20], np.zeros(7)), 0.0)
    assert (span.low, span.high) == (0, 3)


def test_the_two_largest_claims_are_cut_to_the_third():
    assert tamed_total(np.array([1, 900, 2, 3, 50.0])) == 12
