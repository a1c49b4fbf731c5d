"""What each of the user's events would cost, if it came in an otherwise average year."""

from dataclasses import dataclass, replace

import numpy as np

from ...conventions import Array
from ...risk.years.catastrophes import Catastrophes, EventRun, EventSet, place_events
from ...risk.years.exposed import Exposed
from ...risk.years.luck import Stream
from ...risk.years.netting import cede
from ...risk.years.totals import value_at_risk
from ..capital.settings import STANDARD_LEVEL
from ..capital.view import simulations
from ..reinsurance.net import net_years, premiums
from ..reinsurance.prices import priced
from ..study import Study
from ..years.gross import exposed_years
from .results import catastrophe_years, event_sets, shares_of

_RETURN_PERIOD_OF_A_TABLE = round(1 / (1 - STANDARD_LEVEL))


@dataclass(frozen=True)
class EventCost:
    """`net` is after the programme in force, with the event's reinstatement premium."""

    name: str
    return_period: float
    gross: float
    net: float
    is_named: bool


def event_costs(study: Study) -> list[EventCost]:
    """The dearest net first. A model's table is stood for by its 1-in-200 event."""
    events: dict[tuple[str, float, bool], dict[str, float]] = {}
    for event in study.catastrophes.named:
        for line, share in shares_of(study, event.line).items():
            losses = events.setdefault((event.name, event.return_period, True), {})
            losses[line] = losses.get(line, 0.0) + share * event.loss
    for table in study.catastrophes.tables:
        for events_of_table in event_sets(study.edit("catastrophes", named=(), tables=(table,))):
            if losses := _rare_event(study, events_of_table):
                events[table.name, _RETURN_PERIOD_OF_A_TABLE, False] = losses
    if not events:
        return []
    gross = {
        line: np.array([losses.get(line, 0.0) for losses in events.values()])
        for line in study.claims.book
    }
    costs = (
        EventCost(name, period, sum(losses.values()), float(net), is_named)
        for ((name, period, is_named), losses), net in zip(
            events.items(), _net_costs(study, gross), strict=True
        )
    )
    return sorted(costs, key=lambda cost: (-cost.net, -cost.gross))


def _rare_event(study: Study, events: EventSet) -> dict[str, float]:
    """Its lines share it as they share the table's expected loss."""
    years = place_events([events], Stream(simulations(study), study.seed))
    loss, means = value_at_risk(years.largest, STANDARD_LEVEL), events.line_means()
    return {line: loss * mean / sum(means.values()) for line, mean in means.items()} if loss else {}


def _net_costs(study: Study, gross: dict[str, Array]) -> Array:
    """Each event gets a year of its own, beside one year with none, and the programme is run."""
    total, programme = np.asarray(sum(gross.values())), study.reinsurance.programme
    if not programme.cedes:
        return total
    programme, count = priced(study, programme), len(total)
    shares = {line: part / np.where(total > 0, total, 1) for line, part in gross.items()}
    each = np.arange(count)
    events = Catastrophes((EventRun(each, each, total, shares, count + 1, np.arange(count + 1)),))
    # The rest of the year is what the stop loss sees on average, before the quota share.
    rest, kept = net_years(study, replace(programme, stop_loss=None)), 1 - programme.quota_share
    average = {
        line: np.full(count + 1, years.mean() / kept) for line, years in rest.columns.items()
    }
    events = events.shared(exposed_years(study).kept_on_average(programme.surplus_treaty))
    outgo = np.asarray(
        sum(cede(Exposed(average, events), programme).outgo(premiums(study, programme)))
    )
    return np.asarray(outgo[:-1] - outgo[-1])


def exceedance(study: Study, return_periods: Array) -> tuple[Array, Array]:
    """The OEP and the AEP, gross: a year's largest event, and all its events, at these rarities."""
    years = catastrophe_years(study)

    def at_rarities(amounts: Array) -> Array:
        return np.asarray(np.sort(amounts)[-1 - (len(amounts) / return_periods).astype(np.intp)])

    return at_rarities(years.largest), at_rarities(years.total)
