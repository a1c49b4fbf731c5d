"""What a study holds, without fitting anything."""

from typing import Any

from ...data.ledger import Fate
from ...data.reconciliation import reconcile
from ...errors import InputError
from ...formats import plural
from ...study.data.questions import open_questions
from ...study.data.results import screened
from ...study.study import Study
from .actions import actions


def describe(study: Study) -> dict[str, Any]:
    claims, mapping = study.recorded, study.data.mapping
    tally = reconcile(study.source, screened(study.source, study.data))
    return {
        "amounts": list(mapping.amounts),
        "date": mapping.date,
        "line": mapping.line,
        "lines": list(claims.lines),
        "rows_used": int(tally["rows"][Fate.USED]),
        "money_used": float(tally["money"][Fate.USED]),
        "years_observed": None if claims.years is None else float(claims.years),
        "are_totals": bool(claims.are_totals),
        "unit": float(study.money.unit),
        "questions": [question.text for question in open_questions(study.source, study.data)],
        "notes": [*study.source.notes, *actions(study)],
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
    columns += [f"{part} = {found[part]}" for part in ("date", "line") if found[part]]
    thresholds = [
        f"{line} {study.money(amount)}"
        for line in found["lines"]
        if (amount := study.threshold.of(line).amount) is not None
    ]
    details = [
        f"{rows} {period}, {study.money(found['money_used'])} in all",
        f"Columns: {'; '.join(columns)}",
        f"Lines: {', '.join(found['lines'])}",
        f"Thresholds chosen: {', '.join(thresholds) or 'none'}",
        *(f"Question: {question}" for question in found["questions"] if with_questions),
    ]
    return "\n  ".join([title, *details])
