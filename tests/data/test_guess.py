import numpy as np
import pandas as pd
import pytest

from core.data.guess import guess_mapping
from core.data.mapping import ColumnMapping
from core.data.reader import read_table

SIZE = 120
rng = np.random.default_rng(3)
FIRST, SECOND = np.round(rng.lognormal(7, 1.2, (2, SIZE)), 2)
DAYS = np.datetime64("2020-01-01") + np.sort(rng.integers(0, 1400, SIZE))
LABELS = rng.choice(["Fire", "Motor", "Marine"], SIZE)
IDS = rng.integers(10**6, 10**7, SIZE)
MONTHS = pd.date_range("2010-01-01", periods=SIZE, freq="ME")

PUBLIC = {
    "danish_fire": ColumnMapping(("Building", "Contents", "Profits"), total="Total", date="Date"),
    "loss_alae": ColumnMapping(("Loss", "ALAE"), limit="Limit", censored="Censored"),
    "soa_medical": ColumnMapping(("Loss",)),
    "secura_motor": ColumnMapping(("Loss",), date="Year"),
    "french_motor_tpl": ColumnMapping(("ClaimAmount",), policy="IDpol"),
    "french_motor_by_cover": ColumnMapping(
        ("Payment",), date="OccurDate", line="Guarantee", policy="IDpol"
    ),
    "french_commercial_lines": ColumnMapping(
        ("Damage", "Fire", "HSS", "Other", "Thief", "TPL"), date="Occur", are_totals=True
    ),
}
MADE_UP = {
    "ids, years and codes are no amounts": (
        {"x": IDS, "n": np.arange(SIZE), "y": IDS % 9 + 2010, "z": IDS % 4, "w": FIRST},
        ColumnMapping(("w",), date="y"),
    ),
    "nor are premiums and sums insured": (
        {"Premium": SECOND, "Sum insured": SECOND * 90, "Claim no": IDS, "Policy loss": FIRST},
        ColumnMapping(("Policy loss",)),
    ),
    "incurred before its parts": (
        {"Paid": FIRST, "Outstanding": SECOND, "Incurred": FIRST + SECOND, "LoB": LABELS},
        ColumnMapping(("Incurred",), line="LoB"),
    ),
    "gross before net": (
        {"Gross": FIRST + SECOND, "Ceded": FIRST, "Net": SECOND},
        ColumnMapping(("Gross",)),
    ),
    "paid to date is money": (
        {"Paid to date": np.round(FIRST % 9000 + 30000), "Loss date": DAYS},
        ColumnMapping(("Paid to date",), date="Loss date"),
    ),
    "an unnamed sum": (
        {"c": FIRST + SECOND, "a": FIRST, "b": SECOND},
        ColumnMapping(("a", "b"), total="c"),
    ),
    "a sum of only some columns": (
        {"Hull": FIRST, "Cargo": SECOND, "Total": FIRST + SECOND, "Fees": FIRST[::-1]},
        ColumnMapping(("Hull", "Cargo"), total="Total"),
    ),
    "a total with a part not listed": (
        {"Hull": FIRST, "Cargo": SECOND, "Total": FIRST + SECOND + FIRST[::-1]},
        ColumnMapping(("Total",)),
    ),
    "a ledger's negative payments": (
        {"Paid": -FIRST},
        ColumnMapping(("Paid",), signs_reversed=True),
    ),
    "workings beside the table": (
        {"Fire": FIRST, "": np.r_[FIRST.sum(), FIRST.mean(), [np.nan] * (SIZE - 2)]},
        ColumnMapping(("Fire",)),
    ),
    "covers named like a line column": (
        {"Product liability": FIRST, "Personal lines": SECOND},
        ColumnMapping(("Product liability", "Personal lines")),
    ),
    "a copy counts once": ({"Loss": FIRST, "Cost": FIRST}, ColumnMapping(("Loss",))),
    "the date of loss before others": (
        {"Reported": DAYS + 9, "Accident date": DAYS, "Status": LABELS, "Paid": FIRST},
        ColumnMapping(("Paid",), date="Accident date"),
    ),
    "coded lines, flags in words": (
        {"Line": IDS % 3, "Capped": np.where(IDS % 7, "no", "yes"), "Amount": FIRST},
        ColumnMapping(("Amount",), line="Line", censored="Capped"),
    ),
    "monthly totals": (
        {"Month": MONTHS, "Fire": FIRST, "Motor": SECOND},
        ColumnMapping(("Fire", "Motor"), date="Month", are_totals=True),
    ),
    "steady monthly totals": (
        {"Month": MONTHS, "Fire": FIRST, "Motor": np.round(rng.normal(9e5, 8e4, SIZE))},
        ColumnMapping(("Fire", "Motor"), date="Month", are_totals=True),
    ),
    "one claim a day is still claims": (
        {"Date": pd.date_range("2020-01-01", periods=SIZE), "Loss": FIRST},
        ColumnMapping(("Loss",), date="Date"),
    ),
}


@pytest.mark.parametrize("name", PUBLIC)
def test_public_files(public_data, name):
    assert guess_mapping(read_table(public_data(name))) == PUBLIC[name]


@pytest.mark.parametrize("case", MADE_UP)
def test_made_up_files(case):
    columns, expected = MADE_UP[case]
    assert guess_mapping(read_table(pd.DataFrame(columns).to_csv(index=False).encode())) == expected


def test_a_column_given_a_new_part_gives_up_its_old_one():
    mapping = ColumnMapping(("A", "B", "C"), total="T", policy="P")
    assert mapping.assign("amounts", ("T",)) == ColumnMapping(("T",), policy="P")
    assert mapping.assign("line", "P") == ColumnMapping(("A", "B", "C"), line="P")
    assert mapping.assign("total", "C") == ColumnMapping(("A", "B"), total="C", policy="P")
