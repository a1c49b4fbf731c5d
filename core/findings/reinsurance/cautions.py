"""What to point out about a programme. None of it needs a simulation of its own."""

import itertools
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ...errors import InputError
from ...risk.layer import HIGHEST_LOSS_RATIO, Layer
from ...risk.programme import Programme
from ...study.next_year.results import modelled_lines
from ...study.reinsurance.burning import has_events
from ...study.reinsurance.edits import put_in_force, saved
from ...study.reinsurance.net import net_years
from ...study.reinsurance.recoveries import (
    applicable,
    gross_premium,
    known_premium,
    listed_from,
    subject_premium,
)
from ...study.reinsurance.results import outcome
from ...study.study import Study
from ...study.years.gross import gross_totals
from ...study.years.sizes import largest_claim
from ..values import Caution, Remedy
from .wording import cover_words, span_words

_FEWEST_YEARS = 100
_FAR_BELOW = 0.1
_NEARLY = 0.99  # a threshold that is read from the smallest claim lies just above the round one


def programme_cautions(study: Study, programme: Programme) -> tuple[Caution, ...]:
    """One that the claims cannot take has the reason in place of its figures, and none of these."""
    found: list[Caution] = []
    try:
        found += _gaps(study, programme)
        found += _loss_ratios(study, programme)
        checked = applicable(study, programme)
        found += _out_of_reach(study, checked)
        found += _under_threshold(study, checked)
        found += _unit_of_loss(study, checked)
        found += _prices(study, checked)
    except InputError:
        pass
    if study.reinsurance.in_force == programme.name and not study.capital.net:
        remedy = Remedy("Make capital net too", partial(put_in_force, name=programme.name))
        text = f'"{programme.name}" is in force for ruin, but the Capital page is set to gross.'
        found.append(Caution(text, cause="gross_and_net", remedies=(remedy,)))
    return tuple(found)


def _gaps(study: Study, programme: Programme) -> Iterator[Caution]:
    money, lines_of = study.money, dict[tuple[Layer, Layer], list[str]]()
    for per, line in itertools.product(("claim", "event"), study.claims.book):
        tower = [o for o in programme.layers if o.per == per and o.is_on(line)]
        tower = [] if any(o.of_premium for o in tower) else sorted(tower, key=lambda o: o.retention)
        for at, upper in enumerate(tower[1:], start=1):
            if upper.is_clear_of(lower := max(tower[:at], key=lambda o: o.top)):
                lines_of.setdefault((lower, upper), []).append(line)
    for (lower, upper), lines in lines_of.items():
        whose = "" if len(lines) == len(study.claims.book) else f" for {', '.join(lines)}"
        yield Caution(
            f"The tower has a gap{whose}: the part of a loss from {money(lower.top)} to "
            f"{money(upper.retention)} is not covered.",
            cause="gap_in_tower",
            remedies=_closing(programme, lower, upper),
        )


def _closing(programme: Programme, lower: Layer, upper: Layer) -> tuple[Remedy, ...]:
    """None for a quoted layer, whose price would no longer hold, or where it would overlap."""
    wider = replace(lower, limit=upper.retention - lower.retention)
    if lower.quote is not None or any(o != lower and o.overlaps(wider) for o in programme.layers):
        return ()
    closed = replace(programme, layers=tuple(wider if o == lower else o for o in programme.layers))
    return (Remedy("Extend the lower layer", partial(saved, programme=closed)),)


def _loss_ratios(study: Study, programme: Programme) -> Iterator[Caution]:
    """Terms that are meant as loss ratios and given as money, or that lack a premium to be of."""
    money = study.money
    if any(cover.of_premium for cover in programme.covers) and known_premium(study) is None:
        yield Caution(
            f"The terms that are loss ratios are of a premium of {money(gross_premium(study))}, "
            "which is expected claims plus the loading. Give your own on the Overview.",
            cause="loss_ratio_premium",
        )
    if (stop := programme.stop_loss) is None or not stop.retention:
        return
    if stop.of_premium:
        if programme.is_proportional:
            yield Caution(
                "The stop loss's ratios are of the gross premium, but it sees only the claims that "
                "you keep. If your slip's are of the premium that you keep, scale them down.",
                cause="loss_ratio_of_gross",
            )
        return
    expected = subject_premium(study, stop) / (known_premium(study) or gross_premium(study))
    expected *= gross_totals(study).mean * (1 - programme.quota_share)
    if stop.retention >= _FAR_BELOW * expected:
        return
    said = (
        f"The stop loss starts at {money(stop.retention)}, far below expected claims of "
        f"{money(expected)}, so it pays in every year."
    )
    # 0.75 and 75 both mean 75%.
    ratios = stop.scaled(1 if stop.retention <= HIGHEST_LOSS_RATIO / 2 else 0.01)
    remedies: tuple[Remedy, ...] = ()
    with suppress(InputError):  # it is too large to be a loss ratio
        meant = replace(programme, stop_loss=replace(ratios, of_premium=True))
        said += " Are its terms loss ratios?"
        label = f"Read it as {span_words(replace(ratios, of_premium=True), money)}"
        remedies = (Remedy(label, partial(saved, programme=meant)),)
    yield Caution(said, True, "stop_loss_in_money", remedies)


def _out_of_reach(study: Study, programme: Programme) -> Iterator[Caution]:
    money, modelled = study.money, modelled_lines(study)
    for layer in programme.layers:
        if layer.per == "event" and (has_events(study) or study.catastrophes.has_events):
            continue
        lines = [line for line in layer.lines or () if line in modelled] or modelled
        most = max((largest_claim(study, line) for line in lines), key=lambda each: each.amount)
        seen = programme.seen_by_layers * most.amount
        if layer.retention < seen and not seen < layer.top * 0.999 < float("inf"):
            continue
        fault = "starts at or above" if layer.retention >= seen else "reaches above"
        effect = "it never pays" if layer.retention >= seen else "its top is never used"
        after = " after the quota share" * (seen < most.amount)
        advice = (
            " That amount is only a placeholder: give your own on the Next year page."
            if most.source == "placeholder"
            else ""
        )
        yield Caution(
            f"{cover_words(layer, programme, money)} {fault} the largest possible claim{after}, "
            f"{money(seen)}, so {effect}.{advice}",
            cause="layer_out_of_reach",
        )


def _under_threshold(study: Study, programme: Programme) -> Iterator[Caution]:
    for layer in programme.layers:
        if layer.retention < _NEARLY * (listed := listed_from(study, programme, layer)):
            after = " after the quota share" * (programme.seen_by_layers < 1)
            yield Caution(
                f"{cover_words(layer, programme, study.money)} starts under the reporting "
                f"threshold{after}, {study.money(listed)}. It would also pay on claims that the "
                "file does not list, so its expected loss and break-even premium are too low.",
                cause="layer_under_threshold",
            )
            return


def _unit_of_loss(study: Study, programme: Programme) -> Iterator[Caution]:
    kinds = {layer.per for layer in programme.layers}
    if study.catastrophes.has_events and kinds == {"claim"}:
        yield Caution(
            "A catastrophe is many claims, so layers per claim recover nothing on those that you "
            "added. Only a layer per event, a quota share or a stop loss does.",
            cause="catastrophes_not_covered",
        )
    if study.model.event_days is not None and kinds == {"event"}:
        return
    if study.model.event_days is not None and kinds:
        text = "The claims are summed by event, so a layer per claim applies to whole events too."
        yield Caution(text, cause="layer_per_event")
    elif "event" in kinds and not (has_events(study) or study.catastrophes.has_events):
        yield Caution(
            "The model has no events of many claims, so a layer per event takes each claim as an "
            "event of its own. To price a storm cover, name an event column on the Data page, "
            "or add catastrophes on the Next year page.",
            cause="layer_per_event",
        )
    elif kinds and study.risk_unit == "policy":
        text = "The claims are summed by policy, so each layer applies to a policy's total."
        yield Caution(text, cause="layer_per_policy")


def _prices(study: Study, programme: Programme) -> Iterator[Caution]:
    net, money = net_years(study, programme), study.money
    rare = [
        cover_words(layer, net.programme, money)
        for layer, paid in zip(net.programme.covers, net.paid, strict=True)
        if 0 < (paid.total > 0).sum() < _FEWEST_YEARS
    ]
    if rare:
        yield Caution(
            f"Under {_FEWEST_YEARS} simulated years reach {' and '.join(rare)}, so its expected "
            "loss is rough. Simulate more years on the Capital page.",
            cause="few_years_in_layer",
        )
    found = outcome(study, programme)
    if found.net_cost < -1e-3 * found.up_front:
        yield Caution(
            f'"{programme.name}" expects to recover {money(-found.net_cost)} a year more than it '
            "costs, which a reinsurer would hardly offer. Check the quotes and the commission, and "
            "for a quota share the premium loading on the Ruin page.",
            serious=True,
            cause="cover_under_cost",
        )
