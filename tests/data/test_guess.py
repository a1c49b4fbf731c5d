import numpy as np
import pandas as pd
import pytest

from core.data.guess import guess_columns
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
        ColumnMapping(("Policy loss",), sum_insured="Sum insured"),
    ),
    "incurred before its parts": (
        {"Paid": FIRST, "Outstanding": SECOND, "Incurred": FIRST + SECOND, "LoB": LABELS},
        ColumnMapping(("Incurred",), line="LoB", reserve="Outstanding", paid="Paid"),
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
        {"Product liability": FIRST, "Property lines": SECOND},
        ColumnMapping(("Product liability", "Property lines")),
    ),
    "total incurred, though total paid is a sum too": (
        {
            "Indemnity paid": FIRST,
            "Expense paid": SECOND,
            "Total paid": FIRST + SECOND,
            "Reserve": FIRST[::-1],
            "Total incurred": FIRST + SECOND + FIRST[::-1],
        },
        ColumnMapping(("Total incurred",), reserve="Reserve", paid="Total paid"),
    ),
    "paid and reserve make incurred": (
        {"Zahlungen": FIRST, "Rückstellung": SECOND, "Versicherungssumme": FIRST[::-1] * 90},
        ColumnMapping(
            ("Incurred",),
            sum_insured="Versicherungssumme",
            reserve="Rückstellung",
            paid="Zahlungen",
        ),
    ),
    "Spanish": (
        {"Prima": FIRST[::-1], "Pagado": FIRST, "Reserva": SECOND, "Incurrido": FIRST + SECOND},
        ColumnMapping(("Incurrido",), reserve="Reserva", paid="Pagado"),
    ),
    "German gross and net": (
        {"Brutto": FIRST, "Netto": np.minimum(FIRST, 2000)},
        ColumnMapping(("Brutto",)),
    ),
    "one amount in two currencies": (
        {"Amount USD": FIRST, "Amount EUR": FIRST * 0.9},
        ColumnMapping(("Amount USD",)),
    ),
    "the later valuation": (
        {"Incurred 2023": FIRST * rng.uniform(0.7, 1, SIZE), "Incurred 2024": FIRST},
        ColumnMapping(("Incurred 2024",)),
    ),
    "figures about the claim": (
        {"Engine hours": SECOND, "Cumulative paid": FIRST.cumsum(), "Claim amount": FIRST},
        ColumnMapping(("Claim amount",)),
    ),
    "flags and ids named like amounts": (
        {"Claim": IDS, "Total loss": IDS % 2, "Fire": FIRST},
        ColumnMapping(("Fire",)),
    ),
    "ids in two series": (
        {"File": np.r_[np.arange(SIZE - 9) * 3 + 1000, np.arange(9) * 7 + 10**6], "x": FIRST},
        ColumnMapping(("x",)),
    ),
    "whole amounts sorted by size": (
        {"n": IDS, "x": np.sort(np.round(FIRST * 100))},
        ColumnMapping(("x",)),
    ),
    "two evenly spread amounts": (
        {"x": IDS % 9900 + 100, "y": IDS // 1000},
        ColumnMapping(("x",)),
    ),
    "a cover whose claims are all alike": (
        {"Glass": np.round(rng.normal(400, 50, SIZE)), "Bodily": FIRST},
        ColumnMapping(("Glass", "Bodily")),
    ),
    "covers beside a line add up": (
        {"Product": LABELS, "Property": FIRST, "Bodily": SECOND},
        ColumnMapping(("Property", "Bodily"), line="Product"),
    ),
    "amounts like Excel dates": (
        {"Date": DAYS, "Reported loss": IDS % 20_000 + 30_000},
        ColumnMapping(("Reported loss",), date="Date"),
    ),
    "amounts like years": (
        {"Date": DAYS, "Fire": IDS % 100 + 1950},
        ColumnMapping(("Fire",), date="Date"),
    ),
    "the risk's value and a grade": (
        {"Building value": SECOND * 99, "Severity": IDS % 4 + 1, "Loss": FIRST},
        ColumnMapping(("Loss",)),
    ),
    "counts beside monthly totals": (
        {"Month": MONTHS, "Claims": IDS % 60, "Number of losses": IDS % 70, "Amount": FIRST},
        ColumnMapping(("Amount",), date="Month", are_totals=True),
    ),
    "the file's own total, net of recoveries": (
        {"Paid": FIRST, "Reserve": SECOND, "Recovered": FIRST / 5, "Total": 0.8 * FIRST + SECOND},
        ColumnMapping(("Total",), reserve="Reserve"),
    ),
    "a copy counts once": ({"Loss": FIRST, "Cost": FIRST}, ColumnMapping(("Loss",))),
    "the date of loss before others": (
        {
            "Reported": DAYS + np.timedelta64(9, "D"),
            "Accident date": DAYS,
            "Status": LABELS,
            "Paid": FIRST,
        },
        ColumnMapping(("Paid",), date="Accident date", reported="Reported", status="Status"),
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
    assert guess_columns(read_table(public_data(name))).mapping == PUBLIC[name]


@pytest.mark.parametrize("case", MADE_UP)
def test_made_up_files(case):
    columns, expected = MADE_UP[case]
    assert (
        guess_columns(read_table(pd.DataFrame(columns).to_csv(index=False).encode())).mapping
        == expected
    )


@pytest.mark.parametrize("nil", ["0", "-", ""])
def test_a_cover_that_is_hit_only_late_in_a_large_file(nil):
    rows = [f"{amount},{nil}" for amount in np.tile(FIRST, 400)] + ["7,90000", "8,410000"] * 2
    table = read_table("\n".join(["Hull,Cargo", *rows]).encode())
    assert guess_columns(table).mapping.amounts == ("Hull", "Cargo")
    assert table.frame["Cargo"].sum() == 1_000_000


def test_incurred_is_added_only_where_both_parts_are_readable():
    table = read_table(b"Paid,Reserve\n10,5\n20,\n,7\n30,tbc\n")
    assert table.frame["Incurred"].tolist() == pytest.approx([15, 20, 7, np.nan], nan_ok=True)
    assert table.unreadable_in("Incurred").tolist() == [False, False, False, True]
    assert "Incurred" not in read_table(b"Paid,Reserve,Cost\n10,5,15\n20,1,21\n").frame


def test_a_column_given_a_new_part_gives_up_its_old_one():
    mapping = ColumnMapping(("A", "B", "C"), total="T", policy="P")
    assert mapping.assign("amounts", ("T",)) == ColumnMapping(("T",), policy="P")
    assert mapping.assign("line", "P") == ColumnMapping(("A", "B", "C"), line="P")
    assert mapping.assign("total", "C") == ColumnMapping(("A", "B"), total="C", policy="P")
