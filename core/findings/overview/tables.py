"""The Overview's tables."""

from ...study.study import Study
from ..exhibits import Exhibit, required
from ..sample import line_truth_table, truth_table
from ..values import ResultTable
from .comparison import comparison_table

TRUTH = "Against the truth"
"""The Overview has no tabs. The tables under this label are in a fold of their own."""


def _before_and_after(study: Study) -> ResultTable:
    return required(
        comparison_table(study), "The study has had no earlier claims.", "Rerun it on a new file."
    )


# The exports have no chapter for the Overview. They place the comparison in their summary.
TABLES = (
    Exhibit("before_and_after", _before_and_after, exported=False),
    Exhibit("sample_truth", truth_table, TRUTH, exported=False),
    Exhibit("sample_truth_by_line", line_truth_table, TRUTH, exported=False),
)
