"""What was done to the rows on the way to claims, in words."""

from collections.abc import Iterator

import numpy as np

from ...data.ledger import NO_LINE, Fate
from ...formats import plural
from ...study.data.questions import open_questions
from ...study.data.results import screened
from ...study.study import Study

SHOWN = 5


def actions(study: Study) -> Iterator[str]:
    """One that an open question tells of is not told again."""
    screening, claim = screened(study.source, study.data), study.data.mapping.claim
    asked = {question.topic for question in open_questions(study.source, study.data)}
    if screening.claim_rows is not None and "claim" not in asked:
        fates = np.concatenate([screening.entries[name].fates for name in screening.book])
        if (fates == Fate.ADDED).any():
            yield f"Rows with the same '{claim}' are added up as payments, less recoveries."
        elif (fates == Fate.SUPERSEDED).any():
            yield f"Of rows with the same '{claim}', only the latest valuation is taken."
    if (pool := screening.pool) is not None:
        names = ["rows with no line" if name == NO_LINE else name for name in pool.small[:SHOWN]]
        more = f" and {len(pool.small) - SHOWN} more" if len(pool.small) > SHOWN else ""
        yield (
            f"Too small to model alone, so pooled {'with' if pool.joins_a_line else 'as'} "
            f"{pool.into}: {', '.join(names)}{more} ({plural(pool.claims, 'claim')})."
        )
