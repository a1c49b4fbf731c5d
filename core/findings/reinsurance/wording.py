"""Layers and programmes in words."""

import re

from ...formats import Money
from ...risk.programme import Layer, Programme
from ...study.study import Study
from ..reserves.risk import has_reserves


def rate_words(rate: float) -> str:
    """`20%`, `7.5%`."""
    return f"{100 * rate:.4g}%"


def capital_words(study: Study) -> str:
    return "The 1-in-200 year less expected claims" + ", with reserve risk" * has_reserves(study)


def slip_amount(amount: float, money: Money) -> str:
    """`2.5m`, `3m`: a term is exact, so it has no zeros to show its precision."""
    return re.sub(r"\.0+(?=[a-z]*$)|(\.\d*[1-9])0+(?=[a-z]*$)", r"\1", money.bare(amount, 4))


def span_words(layer: Layer, money: Money) -> str:
    """`3m xs 2m`."""
    limit = "Unlimited" if layer.limit is None else slip_amount(layer.limit, money)
    return f"{limit} xs {slip_amount(layer.retention, money)}"


def cover_words(layer: Layer, programme: Programme, money: Money) -> str:
    """What tells it from the programme's other covers."""
    text = span_words(layer, money)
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
        steps.append(f"{rate_words(programme.quota_share)} quota share")
    if programme.stop_loss is not None:
        steps.append(cover_words(programme.stop_loss, programme, money))
    return ", then ".join(filter(None, steps)) or "None"
