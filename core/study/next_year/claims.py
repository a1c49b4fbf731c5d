"""From the claims as recorded to those that every model is fitted to."""

from ...data.claims import Claims
from ...data.whole_claims import WholeClaims, by_event, by_row
from ...forecast.assumptions import Assumptions
from ...forecast.restating import Restated, restate
from ...memo import remembered
from ..years.settings import ModelSettings

_restate = remembered(restate)


def restated(recorded: Claims, model: ModelSettings, assumptions: Assumptions) -> Restated:
    return _restate(_defined(recorded, model.whole_claims, model.event_days), assumptions)


@remembered
def _defined(claims: Claims, whole_rows: bool, event_days: int | None) -> WholeClaims:
    if event_days is not None:
        return by_event(claims, event_days)
    return by_row(claims) if whole_rows else WholeClaims(claims, {})
