"""Layers and programmes in words."""

import re

from ...formats import Money
from ...risk.layer import Layer
from ...risk.programme import Programme
from ...study.reinsurance.prices import has_placeholder_premium, price_source
from ...study.study import Study
from ..reserves.risk import has_reserves

PRICE_SOURCES = {
    "quote": "Your quote",
    "loading": "Your loading",
    "curve": "The curve of your quotes",
    "placeholder": "A placeholder",
}


def rate_words(rate: float) -> str:
    """`20%`, `7.5%`."""
    return f"{100 * rate:.4g}%"


def capital_words(study: Study) -> str:
    return "The 1-in-200 year less expected claims" + ", with reserve risk" * has_reserves(study)


def slip_amount(amount: float, money: Money) -> str:
    """`2.5m`, `3m`: a term is exact, so it has no zeros to show its precision."""
    return re.sub(r"\.0+(?=[a-z]*$)|(\.\d*[1-9])0+(?=[a-z]*$)", r"\1", money.bare(amount, 4))


def rough(amount: float, money: Money) -> str:
    """A gain, or what cover is worth, has about two digits."""
    return money(amount, 2)


def rough_range(low: float, high: float, money: Money) -> str:
    return " to ".join(money.bare(end, 2) for end in (low, high))


def term_words(amount: float, layer: Layer, money: Money) -> str:
    return rate_words(amount) if layer.of_premium else slip_amount(amount, money)


def span_words(layer: Layer, money: Money) -> str:
    """`3m xs 2m`, or `50% xs 75% of premium`."""
    limit = "Unlimited" if layer.limit is None else term_words(layer.limit, layer, money)
    return (
        f"{limit} xs {term_words(layer.retention, layer, money)}{' of premium' * layer.of_premium}"
    )


def cover_words(layer: Layer, programme: Programme, money: Money) -> str:
    """What tells it from the programme's other covers."""
    text = span_words(layer, money)
    if layer.share < 1:
        text = f"{rate_words(layer.share)} of {text}"
    if layer is programme.stop_loss:
        text += " stop loss"
    elif layer.per == "event":
        text += " per event"
    return text + (f" on {', '.join(layer.lines)}" if layer.lines else "")


def programme_words(programme: Programme, money: Money) -> str:
    """Its covers in the order in which they apply."""
    layers = sorted(programme.layers, key=lambda layer: layer.per == "event")
    steps = [" + ".join(cover_words(layer, programme, money) for layer in layers)]
    if programme.quota_share:
        at = 0 if programme.quota_share_first else 1
        steps.insert(at, f"{rate_words(programme.quota_share)} quota share")
    if treaty := programme.surplus_treaty:
        lines = "unlimited" if treaty.lines is None else f"{treaty.lines:g}"
        steps.insert(
            0, f"Surplus treaty of {lines} lines of {slip_amount(treaty.retention, money)}"
        )
    if programme.stop_loss is not None:
        steps.append(cover_words(programme.stop_loss, programme, money))
    return ", then ".join(filter(None, steps)) or "None"


def price_words(study: Study, programme: Programme) -> str:
    """Where its price comes from."""
    sources = [PRICE_SOURCES[price_source(study, programme, each)] for each in programme.covers]
    if programme.is_proportional:
        is_placeholder = has_placeholder_premium(study, programme)
        sources.append("A placeholder premium" if is_placeholder else "A share of the premium")
    first, *others = dict.fromkeys(sources)
    return " and ".join([first, *(each.lower() for each in others)])
