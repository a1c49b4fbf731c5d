"""What a study holds, without fitting anything."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...data.ledger import NO_LINE, Fate
from ...data.reconciliation import reconcile
from ...errors import InputError
from ...formats import plural
from ...study.data.questions import open_questions
from ...study.data.results import premiums, screened
from ...study.study import Study
from ..values import Caution
from .faults import fault_cautions
from .set_aside import prepared_with


def describe(study: Study) -> dict[str, Any]:
    claims, mapping = study.recorded, study.data.mapping
    tally = reconcile(study.source, screened(study.source, study.data))
    return {
        "amounts": list(mapping.amounts),
        "date": mapping.date,
        "line": mapping.line,
        "exposure": found.column if (found := premiums(study.source, study.data)) else None,
        "lines": list(claims.lines),
        "rows_used": int(tally["rows"][Fate.USED]),
        "money_used": float(tally["money"][Fate.USED]),
        "years_observed": None if claims.years is None else float(claims.years),
        "are_totals": bool(claims.are_totals),
        "open_claims": claims.standing.open_claims,
        "unit": float(study.money.unit),
        "questions": [question.text for question in open_questions(study.source, study.data)],
        "notes": [*study.source.notes, *actions(study), *(c.text for c in fault_cautions(study))],
    }


def description_text(study: Study, with_questions: bool = True) -> str:
    """A few lines for a console."""
    title = f"Study of {study.data.name}"
    try:
        found = describe(study)
    except InputError as refusal:
        return f"{title}\n  {refusal}"
    years = found["years_observed"]
    rows = plural(found["rows_used"], "row") + " of period totals" * found["are_totals"]
    period = "with no dates" if years is None else f"over {years:.3g} years"
    columns = [f"amount = {', '.join(found['amounts'])}"]
    columns += [f"{part} = {found[part]}" for part in ("date", "line", "exposure") if found[part]]
    thresholds = [
        f"{line} {study.money(amount)}"
        for line in found["lines"]
        if (amount := study.threshold.of(line).amount) is not None
    ]
    details = [
        f"{rows} {period}, {study.money(found['money_used'], exact=True)} in all",
        f"Columns: {'; '.join(columns)}",
        f"Lines: {', '.join(found['lines'])}",
        f"Thresholds chosen: {', '.join(thresholds) or 'none'}",
        *(f"Question: {question}" for question in found["questions"] if with_questions),
    ]
    return "\n  ".join([title, *details])


SHOWN = 5


def actions(study: Study) -> Iterator[str]:
    return (action.text for action in done(study))


def done(study: Study) -> Iterator[Caution]:
    """What was done to the rows, unless an open question tells of it."""
    screening, claim = screened(study.source, study.data), study.data.mapping.claim
    asked = {question.topic for question in open_questions(study.source, study.data)}
    if screening.claim_rows is not None and "claim" not in asked:
        fates = np.concatenate([screening.entries[name].fates for name in screening.book])
        is_history = study.recorded.standing.maturity == "history"
        if (fates == Fate.ADDED).any():
            yield Caution(
                f"Rows with the same '{claim}' are added up as payments, less recoveries."
            )
        elif (fates == Fate.SUPERSEDED).any():
            use = "show how claims develop" if is_history else "are set aside"
            apart = prepared_with("Count each row as a claim", repeated_claims="separate")
            yield Caution(
                f"Rows with the same '{claim}' are valuations of one claim. It counts once, at its "
                f"latest valuation, and the earlier ones {use}.",
                remedies=() if is_history else (apart,),
            )
    if (found := premiums(study.source, study.data)) and "exposure" not in asked:
        yield Caution(f"'{found.column}' is taken as the premium, and so as each year's exposure.")
    if (pool := screening.pool) is not None:
        names = ["rows with no line" if name == NO_LINE else name for name in pool.small[:SHOWN]]
        more = f" and {len(pool.small) - SHOWN} more" if len(pool.small) > SHOWN else ""
        yield Caution(
            f"Too small to model alone, so pooled {'with' if pool.joins_a_line else 'as'} "
            f"{pool.into}: {', '.join(names)}{more} ({plural(pool.claims, 'claim')})."
        )
