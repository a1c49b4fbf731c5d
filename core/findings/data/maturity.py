"""How mature the file is, and what shows it."""

import pandas as pd

from ...data.loss_run import Maturity
from ...formats import plural
from ...study.study import Study

MATURITIES: dict[Maturity, str] = {
    "final": "Final amounts",
    "snapshot": "Incurred at one date",
    "paid": "Paid so far",
    "closed": "Closed claims only",
    "history": "A history of valuations",
}
_WHAT_FOLLOWS: dict[Maturity, str] = {
    "final": "The amounts are taken as final.",
    "snapshot": "The Reserves page takes the claims to their final cost.",
    "paid": "The Reserves page adds what is still to be paid.",
    "closed": "The Reserves page allows for the claims that are still open.",
    "history": "The Reserves page takes the claims to their final cost.",
}


def day_text(iso: str) -> str:
    day = pd.Timestamp(iso)
    return f"{day.day} {day:%b %Y}"


def maturity_choice(study: Study) -> str:
    standing = study.recorded.standing
    counted = f"; {plural(standing.open_claims, 'open claim')}" if standing.open_claims else ""
    return MATURITIES[standing.maturity] + counted


def maturity_text(study: Study) -> str:
    """What the file shows, then what is done about it."""
    standing = study.recorded.standing
    follows = _WHAT_FOLLOWS[standing.maturity]
    if standing.maturity != "final" and not study.recorded.has_dates:
        follows = "Without dates of loss, the claims cannot be taken to their final cost."
    if standing.maturity != standing.detected:
        follows = f"You chose '{MATURITIES[standing.maturity]}' instead. {follows}"
    return f"{_evidence(study)} {follows}"


def _evidence(study: Study) -> str:
    standing, mapping = study.recorded.standing, study.data.mapping
    column, at = standing.shown_by, standing.valued_at
    counted = ""
    if standing.open_claims:
        when = f" at {day_text(at)}" if at else ""
        counted = f"'{column}' shows {plural(standing.open_claims, 'open claim')}{when}."
    if standing.detected == "history":
        are_payments = study.data.preparation.repeated_claims == "sum"
        what = "dates each payment" if are_payments else "gives each claim's history"
        return f"'{mapping.valued}' {what}. {counted or 'Nothing tells which claims are open.'}"
    if standing.detected == "closed" and column == mapping.closed:
        return f"Every claim has a date in '{column}', so the latest years lack their slow claims."
    if standing.detected == "closed":
        return f"'{column}' shows only closed claims, and the latest are fewer or smaller."
    if standing.detected != "final" and not counted:
        return (
            f"The latest claims in '{column}' are far smaller than those before, as open ones are."
        )
    if standing.detected == "final" and counted:
        return f"{counted} But the amounts are named as ultimates, or dated by their settlement."
    return counted or (
        f"'{column}' shows no open claim." if column else "No claim is shown as open."
    )
