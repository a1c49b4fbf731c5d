"""Each cover's price: its quote, its loading, or the curve through the study's other quotes."""

from contextlib import suppress
from typing import Literal

from ...errors import InputError
from ...risk.layer import Layer
from ...risk.price_curve import PriceCurve, fitted_curve, on_curve, quoted_point
from ...risk.programme import Programme
from ...risk.ruin.treaty import DEFAULT_LOADING
from ..ruin.settings import RuinSettings
from ..study import Study
from .recoveries import applicable, recoveries
from .settings import QUICK

PriceSource = Literal["quote", "loading", "curve", "placeholder"]


def price_curve(study: Study, also: Programme | None = None) -> PriceCurve:
    """Through the quotes of every programme in the study, and of `also`. A copy counts once."""
    points = []
    for programme in (*study.reinsurance.programmes, *([also] if also else [])):
        if any(cover.quote for cover in programme.covers):
            with suppress(InputError):  # the page says why this one does not fit the claims
                points += quoted_points(study, programme)
    return fitted_curve(list(dict.fromkeys(filter(None, points))))


def quoted_points(study: Study, programme: Programme) -> list[tuple[float, float] | None]:
    """For each of its covers."""
    net = recoveries(study, applicable(study, programme))
    return list(map(quoted_point, net.programme.covers, net.paid))


def priced(study: Study, programme: Programme, curve: PriceCurve | None = None) -> Programme:
    """`applicable`, and with a price for every cover. The rest of the study then cannot move it."""
    checked = applicable(study, programme)
    if all(cover.has_price for cover in checked.covers):
        return checked
    curve, paid = curve or price_curve(study, programme), recoveries(study, checked).paid
    return checked.with_covers(
        on_curve(*pair, curve) for pair in zip(checked.covers, paid, strict=True)
    )


def price_source(study: Study, programme: Programme, cover: Layer) -> PriceSource:
    if cover.quote is not None:
        return "quote"
    if cover.loading is None:
        return "curve" if price_curve(study, programme).quotes else "placeholder"
    # The Ruin page's sliders fill in a loading that the user may never have looked at.
    return (
        "placeholder" if (programme.name, cover.loading) == (QUICK, DEFAULT_LOADING) else "loading"
    )


def has_placeholder_premium(study: Study, programme: Programme) -> bool:
    """Whether it is paid for with a share of a premium that the user has not given."""
    ruin = study.ruin
    is_usual = ruin.book_position.premium is None and ruin.loading_in_force == RuinSettings.loading
    return programme.is_proportional and is_usual


def rests_on_placeholder(study: Study, programme: Programme) -> bool:
    sources = [price_source(study, programme, cover) for cover in programme.covers]
    return "placeholder" in sources or has_placeholder_premium(study, programme)
