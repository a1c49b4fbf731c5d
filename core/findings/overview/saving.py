"""Saving a study with its headline figures, and finding on opening it whether they have moved.

The figures are findings, so the archive, which lies below them, only carries them.
"""

import logging
import math
from dataclasses import replace

from ...study.archive import Saved, study_to_bytes
from ...study.figures import KeyFigure, Revision
from ...study.migration import FIRST_WITH_OPEN_CLAIMS, has_earlier_priors, with_claims_as_final
from ...study.study import Study
from ...version import __version__
from .headlines import headline_figures
from .revision import has_given_factors

_ROUNDING = 1e-3
"""Fits stop at slightly different points on different processors. A figure moves less than this."""
_ROUNDING_OF_RUIN = 1e-4
"""A simulated path that only just survives on one processor may be ruined on another."""

_log = logging.getLogger(__name__)


def saved_bytes(study: Study) -> bytes:
    """The study file. It takes a simulation, unless the figures have been worked out already."""
    return study_to_bytes(study, _figures_if_possible(study))


def opened(saved: Saved) -> Study:
    """The study, with a `revision` if its figures are no longer those that it was saved with."""
    study = saved.study
    is_newly_open = (
        saved.version < FIRST_WITH_OPEN_CLAIMS and study.recorded.standing.maturity != "final"
    )
    is_now_estimated = is_newly_open and study.next_year.open_claims
    before = saved.figures
    # With the estimate off, only the user's own factors can act differently.
    if is_now_estimated or (is_newly_open and has_given_factors(study)):
        before = _figures_if_possible(with_claims_as_final(study))
    after = _figures_if_possible(study) if before else ()
    revision = Revision(before, after, saved.written_by, __version__, is_newly_open)
    has_moved = any(_has_moved(*pair) for pair in revision.pairs)
    is_revised = has_moved or is_now_estimated or has_earlier_priors(study, saved.version)
    return replace(study, revision=revision) if is_revised else study


def _figures_if_possible(study: Study) -> tuple[KeyFigure, ...]:
    """A fault in a model must never stand between users and their work.

    A figure that the claims cannot give is no fault: it is there, and says why it has no value.
    """
    try:
        return headline_figures(study)
    except Exception:
        _log.exception("The headline figures failed. The study is saved or opened without them.")
        return ()


def _has_moved(then: KeyFigure, now: KeyFigure) -> bool:
    if then.value is None or now.value is None:
        return (then.value is None) != (now.value is None)
    if now.key == "driving_line" and then.text != now.text:
        return True
    least = _ROUNDING_OF_RUIN if now.key == "ruin_probability" else 0.0
    return not math.isclose(then.value, now.value, rel_tol=_ROUNDING, abs_tol=least)
