"""Writes the saved study that stands for today's format: `python -m tests.study.write_saved`.

Run it once, when the format is released. It never replaces a file.
"""

import sys
from pathlib import Path

import pandas as pd

from core import Layer, Study
from core.study.archive import FORMAT_VERSION, SUFFIX
from tests.books import NEXT_YEAR, Book, Line, Size
from tests.loss_runs import loss_runs

SAVED = Path(__file__).with_name("saved")


def study_to_keep():
    """A small synthetic history of valuations. Give it the settings that the format adds."""
    book = Book((Line(60, Size(0.3, sigma=1.2)),), inflation=0.04, years=7)
    study = Study.from_frame(loss_runs(0, book).history()).edit("capital", simulations=2**14)
    return (
        study.edit("data", name="Synthetic loss runs")
        .with_assumptions(development={NEXT_YEAR - 1: 2.0}, tail_factor=1.03, largest_claim=5e6)
        .with_assumptions(deductible={NEXT_YEAR - 7: 0, NEXT_YEAR: 250})
        .edit("model", persistence=0.25)
        .with_reserves(booked=1e6)
        .with_events(pd.DataFrame({"Name": ["Storm"], "Return period": [50], "Loss": [5e5]}))
        .with_events(pd.DataFrame({"EventID": [1, 2], "Rate": [0.02, 0.01], "Loss": [1e5, 3e5]}))
        .edit("formula", multiple=2.5)
        .with_programme(
            [
                Layer(2e5, 8e5, share=0.6, reinstatement_rate=(1.0, 0.5), quote=3e4),
                Layer(2e5, 8e5, share=0.4),
            ],
            quota_share=0.1,
            quota_share_first=True,
            stop_loss=Layer(1.2, 0.5, of_premium=True),
        )
        .with_ruin(surplus=2e6, loading=0.2, horizon=3)
    )


if __name__ == "__main__":
    file = SAVED / f"format_{FORMAT_VERSION}{SUFFIX}"
    if file.exists():
        sys.exit(f"{file} stands for the studies that users have saved, so it stays as it is.")
    study_to_keep().save(file)
    print(f"Wrote {file}")
