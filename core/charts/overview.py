"""The Overview's charts."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice

from ..errors import InputError
from ..study.study import Study
from .capital import allocation_chart, waterfall_chart, yearly_loss_chart
from .ruin_surplus import ruin_curve_chart
from .template import Chart
from .threshold import qq_chart
from .threshold_views import view_chart


def overview_charts(study: Study) -> Iterator[Chart]:
    """The first four that the data allow; the headline figures say why any other is missing."""
    return islice(_possible(study), 4)


def _possible(study: Study) -> Iterator[Chart]:
    line = study.claims.lines[0]
    tail = (partial(view_chart, line=line, name="Survival"), partial(qq_chart, line=line))
    for draw in (yearly_loss_chart, ruin_curve_chart, waterfall_chart, allocation_chart, *tail):
        with suppress(InputError):
            yield draw(study)
