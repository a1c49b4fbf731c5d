"""Money that is set aside is named in a caution, and its button puts it back."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from core import Study
from core.findings.data.cautions import cautions
from core.study.archive import study_to_bytes
from core.study.years.results import year_totals
from tests.data.test_arithmetic import COST, DAYS, HELD, PAID, SIZE, study_of

ROW = np.arange(SIZE)
PLAIN = {"Date": DAYS, "Amount": COST}
STRAY = {"Date": np.where(ROW == 7, np.datetime64("1925-03-06"), DAYS)}
# Other columns, the preparation, and the button.
ROUTES = {
    "mistyped": (STRAY, {}, "Count them without their dates"),
    "far but right": (STRAY, {}, "The dates are right"),
    "period": ({}, {"start": "2020-01-01"}, "Use all dates"),
    "undated": ({"Date": pd.Series(DAYS).where(ROW != 9)}, {"count_undated": False}, "Count them"),
    "no line": (
        {"Line": np.array(["Fire", "Motor", ""])[ROW % 3]},
        {"pool_small_lines": False},
        "Count them as a line",
    ),
    "line": ({"Line": np.where(ROW % 2, "A", "B")}, {"excluded_lines": ("A",)}, "Put these lines"),
    "threshold": ({}, {"reporting_thresholds": {"Amount": 2e3}}, "Put them back"),
    "copies": ({"Claim no": ROW // 2}, {"repeated_claims": "latest"}, "Count each row"),
}


def pressed(study, label):
    [remedy] = [r for c in cautions(study) for r in c.remedies if r.label.startswith(label)]
    return remedy.apply(study)


@pytest.mark.parametrize("route", ROUTES)
def test_each_button_puts_the_money_back(route):
    columns, changes, label = ROUTES[route]
    study = study_of(PLAIN | columns)
    study = study.edit("data", preparation=replace(study.data.preparation, **changes))
    assert study.describe()["money_used"] < COST.sum() - 1
    found = pressed(study, label).describe()
    assert found["money_used"] == pytest.approx(COST.sum())
    assert (found["years_observed"] > 90) == (route == "far but right")


def test_total_rows_come_back_without_the_file():
    amounts = [f"{COST[1:].sum():.2f}", "pending", *COST[1:].round(2).astype(str)]
    study = study_of({"Date": ["Total", *DAYS.astype(str)], "Amount": amounts})
    back = pressed(Study.from_bytes(study_to_bytes(study)), "Put them back as claims")
    assert back.describe()["money_used"] == pytest.approx(2 * COST[1:].sum())
    assert back.source.row_numbers[back.source.unreadable_in("Amount")].tolist() == [3]


def test_money_beside_a_blank_amount_is_named():
    incurred = np.where(COST.argmax() == ROW, np.nan, COST)
    study = study_of({"Date": DAYS, "Paid": PAID, "Reserve": HELD, "Incurred": incurred})
    assert any(f"row {COST.argmax() + 2}." in c.text and c.serious for c in cautions(study))


def test_losses_that_thin_out_are_not_mistyped():
    years = np.r_[2000 + ROW[3:] % 15, 2018, 2021, 2024]
    assert study_of({"Year": years[50:], "Loss": COST[50:]}).describe()["rows_used"] == SIZE - 50


RIGHT = Path(os.environ.get("TAILWRIGHT_DATA", ".")).parent / "inputs" / "loss_runs" / "right.csv"
if RIGHT.exists():
    EXPECTED = pd.read_csv(RIGHT, index_col="file")

    @pytest.mark.parametrize("name", EXPECTED.index)
    def test_the_loss_runs_kept_beside_the_public_data(name):
        right, study = EXPECTED.loc[name], Study.from_file(RIGHT.with_name(name))
        found = study.describe()
        assert (";".join(found["amounts"]), len(found["lines"])) == (right.amounts, right.lines)
        assert found["money_used"] == pytest.approx(right.money_used)
        assert found["years_observed"] == pytest.approx(right.years_observed, rel=0.05)
        if right.quiet is True or name == "quantity_offered_as_money.csv":
            assert not found["questions"] and not any(c.serious for c in cautions(study))
        if not np.isnan(right.expected_low):
            assert right.expected_low <= year_totals(study).mean <= right.expected_high
        if name == "payment_runs_as_events.csv":
            assert year_totals(study).var(0.995) == pytest.approx(913e3, rel=0.1)
