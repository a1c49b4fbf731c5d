"""The least study that has every headline figure. Tests that share it share its cached results."""

from functools import cache

from core import Study
from tests.studies import small_claims

FEWEST_SIMULATIONS = 2**14


def quickly(study):
    return study.edit("capital", simulations=FEWEST_SIMULATIONS)


def small_frame(years=4):
    return small_claims(["Fire"], years=years)


@cache
def small_study():
    return quickly(Study.from_frame(small_frame(), line="Line"))
