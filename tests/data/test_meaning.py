"""Synthetic files whose columns are easy to mistake. Many have names in no list of words."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import InputError
from core.data.guess import guess_columns
from core.data.reader import read_table

SIZE = 150
rng = np.random.default_rng(13)
A, B, C = np.round(rng.lognormal(8, 1.3, (3, SIZE)), 2)
DAYS = np.datetime64("2015-01-01") + np.sort(rng.integers(0, 3652, SIZE))
YEARS = DAYS.astype("datetime64[Y]").astype(int) + 1970
SHARE = rng.uniform(0.15, 0.9, SIZE)
COUNTS = np.floor(rng.lognormal(1.5, 1.2, SIZE))
MONTHS = pd.date_range("2010-01-01", periods=SIZE, freq="MS")
GROWTH = 1.02 ** np.arange(SIZE)


def some(*labels):
    return rng.choice(labels, SIZE)


def later(mean):
    return DAYS + np.ceil(rng.exponential(mean, SIZE)).astype("timedelta64[D]")


def guess_of(columns, **named):
    content = pd.DataFrame(columns).to_csv(index=False, float_format="%.2f").encode()
    return guess_columns(read_table(content), named)


def topics(guess):
    return [question.topic for question in guess.questions]


# Columns beside a date; the amounts to take; whether to ask.
AMOUNTS = {
    "indexed, in unknown words": (
        {"Kulu": A, "Kulu nyt": A * 1.04 ** (2024 - YEARS)},
        ["Kulu nyt"],
        False,
    ),
    "deflated to the first year": ({"u": A / 1.03 ** (YEARS - 2015), "v": A}, ["u"], False),
    "indexed by month": ({"Cost": A, "Cost b": A * 1.0001 ** -DAYS.astype(int)}, ["Cost b"], False),
    "two currencies": ({"Beløb": A, "Arvo": A * 7.44}, ["Beløb"], True),
    "a few shares": ({"Amount": A, "Nostro": A * some(0.25, 0.4, 0.5)}, ["Amount"], False),
    "asked and given, in unknown words": (
        {"Vaadittu": A, "Korvattu": A * SHARE},
        ["Korvattu"],
        True,
    ),
    "claimed, and mostly approved whole": (
        {"Amount claimed": A, "Amount approved": A * some(1, 1, 1, 0.37)},
        ["Amount approved"],
        False,
    ),
    "claimed and closed": (
        {"Claim Amount": A, "Close Amount": A * some(1, 1, 1, 0.5, 0)},
        ["Close Amount"],
        True,
    ),
    "a count named like a cover": (
        {"Injury": np.round(B / 30), "Property damage": np.round(A * 9)},
        ["Property damage"],
        False,
    ),
    "a count of claims": (
        {"Claims lodged": np.round(B), "Loss value": np.round(A * 9e3)},
        ["Loss value"],
        False,
    ),
    "covers and their sums insured": (
        {"Hull sum": A * 20 + 1e5, "Hull loss": A, "Cargo sum": B * 20 + 1e4, "Cargo loss": B},
        ["Hull loss", "Cargo loss"],
        True,
    ),
    "billed and paid": (
        {"Billed": A, "Paid": A * SHARE, "Denied": A * (1 - SHARE)},
        ["Paid"],
        False,
    ),
    "a part that is mostly the whole": ({"Osa": A, "Koko": A + B * (SHARE > 0.8)}, ["Koko"], False),
    "insured and uninsured": (
        {"Total loss": A + B, "Insured loss": A, "Uninsured loss": B},
        ["Insured loss"],
        False,
    ),
    "before and after a deductible": ({"Loss": A + 500, "Paid": A}, ["Paid"], False),
    "a fee that follows the claim": ({"Korvaus": A, "Maksu": A * SHARE / 8}, ["Korvaus"], True),
    "a value at risk in unknown words": (
        {"Katto": np.round(A.max() + 40 * B, -3), "Vahinko": A},
        ["Vahinko"],
        True,
    ),
    "two unrelated amounts": ({"Alfa": A, "Beta": B}, ["Alfa"], True),
    "counts in unknown words": (
        {"Uhrit": COUNTS, "Talot": COUNTS[::-1] * 2, "Vahinko": A},
        ["Vahinko"],
        False,
    ),
    "large counts beside a named loss": (
        {"People affected": np.round(B * 9), "Damage": A},
        ["Damage"],
        False,
    ),
    "money under a name that speaks against it": (
        {"Insured": A, "Uhrit": COUNTS},
        ["Insured"],
        True,
    ),
    "measurements": (
        {"Wind": rng.normal(120, 20, SIZE), "Lat": rng.normal(45, 3, SIZE), "Hinta": A},
        ["Hinta"],
        False,
    ),
    "a premium that is paid": (
        {"Premium paid": B, "Loss after deductible": A},
        ["Loss after deductible"],
        False,
    ),
    "covers": (
        {"Building": A, "Contents": A * SHARE, "Cyber": C},
        ["Building", "Contents", "Cyber"],
        False,
    ),
    "two kinds of damage": (
        {"DAMAGE_PROPERTY": A, "DAMAGE_CROPS": B, "INJURIES": COUNTS},
        ["DAMAGE_PROPERTY", "DAMAGE_CROPS"],
        False,
    ),
    "indemnity and expense": (
        {"Indemnity paid": A, "Defense paid": B},
        ["Indemnity paid", "Defense paid"],
        False,
    ),
    "covers, paid and incurred": (
        {"BI paid": A * SHARE, "BI incurred": A, "PD paid": B * SHARE, "PD incurred": B},
        ["BI incurred", "PD incurred"],
        False,
    ),
    "an amount and some of its covers": (
        {"Amount": A + B + C, "Building": A, "Contents": B},
        ["Amount"],
        False,
    ),
    "parts that a total confirms": (
        {"Yht": A + B, "Ikä": COUNTS, "Alfa": A, "Beta": B},
        ["Alfa", "Beta"],
        False,
    ),
    "names run together": (
        {"CLMCNT": COUNTS, "VEHVAL": np.round(B), "CLMAMT": A},
        ["CLMAMT"],
        False,
    ),
}


@pytest.mark.parametrize("case", AMOUNTS)
def test_amounts(case):
    columns, taken, asks = AMOUNTS[case]
    guess = guess_of({"Date": DAYS} | columns)
    assert (list(guess.mapping.amounts), topics(guess)) == (taken, ["amounts"] * asks)
    assert all(name in guess.mapping.columns or guess.reasons[name] for name in columns)


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.permutations(range(4)), st.integers(0, 99), st.sampled_from([1e-2, 1, 1e3]))
def test_one_claim_in_many_forms_is_taken_once_whatever_the_names(order, seed, scale):
    draw = np.random.default_rng(seed)
    cost = scale * draw.lognormal(10, 1.2, SIZE)
    forms = [cost, cost * 1.19, cost * 1.05 ** (2025 - YEARS), cost * draw.uniform(1, 3, SIZE)]
    guess = guess_of({"Date": DAYS} | {"wxyz"[n]: forms[form] for n, form in enumerate(order)})
    assert len(guess.mapping.amounts) == 1


@pytest.mark.parametrize(
    ("columns", "taken"),
    [
        ({"Alfa": (A + 9e4) * GROWTH, "Beta": (B + 9e3) * GROWTH}, ["Alfa", "Beta"]),
        ({"Alfa": A * 50, "Beta": B * 50, "Kpl": COUNTS + 1}, ["Alfa", "Beta"]),
        ({"Paid": A * SHARE, "Incurred": A}, ["Incurred"]),
        ({"Alfa": A, "Alfa b": A * 0.9}, ["Alfa"]),
        ({"Claims paid": A, "Written": B * 9}, ["Claims paid"]),
    ],
)
def test_period_totals_are_added_only_if_alike(columns, taken):
    mapping = guess_of({"Month": MONTHS} | columns).mapping
    assert mapping.are_totals and list(mapping.amounts) == taken


@pytest.mark.parametrize(
    ("name", "labels", "taken", "asks"),
    [
        ("Line", some("A", "B"), True, False),
        ("Laji", some("Motor", "Property", "Marine"), True, False),
        ("Claim type", some("Bodily injury", "Collision"), True, False),
        ("Laji", some("Koti", "Vene"), False, True),
        ("Branch", some("Leeds", "York"), False, True),
        ("Line", some("Motor"), False, False),
        ("Class", some("M", "F"), False, False),
        ("Segment", some("North", "South East"), False, False),
        ("Vaihe", some("Open", "Closed", "Closed", "Appeal"), False, False),
        ("Kausi", np.char.add("Season ", YEARS.astype(str)), False, False),
        ("Era", np.where(YEARS < 2020, "Old", "New"), False, False),
        ("Tariff code", some(1, 3, 4), False, False),
        ("Region", some("Alsace", "Bretagne"), False, False),
    ],
)
def test_lines(name, labels, taken, asks):
    guess = guess_of({"Date": DAYS, name: labels, "Amount": A})
    assert (guess.mapping.line, topics(guess)) == (name if taken else None, ["line"] * asks)
    assert guess.line_offers == (() if taken or len(set(labels)) == 1 else (name,))


def test_totals_listed_by_an_unknown_label_stay_totals():
    columns = {"Month": MONTHS[:75].repeat(2), "Laji": ["Koti", "Vene"] * 75, "Amount": A}
    mapping = guess_of(columns).mapping
    assert (mapping.are_totals, mapping.line) == (True, "Laji")


CLAIM = np.arange(SIZE) // 3
LOST = DAYS[CLAIM * 3]
WHEN = LOST + (np.arange(SIZE) % 3 * 200 + 30).astype("timedelta64[D]")
TO_DATE = pd.Series(A).groupby(CLAIM).cumsum()


@pytest.mark.parametrize(
    ("columns", "way", "asks"),
    [
        ({"Claim no": CLAIM, "Payment": A * some(1, 1, 1, 1, -0.1)}, "sum", False),
        ({"Claim no": CLAIM, "Amount": A}, "sum", True),
        (
            {"Claim no": CLAIM, "As at": WHEN, "Incurred": A[CLAIM] * (SHARE / 4 + 1)},
            "latest",
            False,
        ),
        ({"Claim no": CLAIM, "Amount": TO_DATE}, "latest", True),
        ({"Claim no": CLAIM, "Amount": A[CLAIM]}, "latest", True),
        ({"Claim no": CLAIM, "Dev year": np.arange(SIZE) % 3, "Payment": A}, "sum", True),
        ({"Tunnus": np.char.add("K-", CLAIM.astype(str)), "Amount": A}, "sum", True),
        ({"Claim no": CLAIM, "Loss date": DAYS, "Amount": A}, "separate", False),
        ({"Claim no": CLAIM, "Policy": np.arange(SIZE), "Amount": A}, "separate", False),
        ({"Event id": CLAIM, "Amount": A}, "separate", False),
    ],
)
def test_rows_of_one_claim(columns, way, asks):
    guess = guess_of({"Loss date": LOST} | columns)
    assert (guess.preparation.repeated_claims, topics(guess)) == (way, ["claim"] * asks)


def test_a_claims_size_on_each_of_its_rows_confirms_the_payments():
    whole = pd.Series(A).groupby(CLAIM).transform("sum")
    guess = guess_of({"Claim": CLAIM, "Total incurred": whole, "Erä": A})
    assert (guess.mapping.amounts, guess.preparation.repeated_claims) == (("Erä",), "sum")
    assert not guess.questions and "each row" in guess.reasons["Total incurred"]


CLOSED = np.datetime64("2020-01-01") + np.sort(rng.integers(0, 1096, SIZE))


@pytest.mark.parametrize(
    ("columns", "date", "asks"),
    [
        ({"Closed": later(400), "Loss date": DAYS}, "Loss date", False),
        ({"Entered": later(9), "Occurred": pd.Series(DAYS).where(SHARE > 0.4)}, "Occurred", False),
        ({"Ilmoitettu": later(40), "Sattunut": DAYS}, "Sattunut", True),
        ({"Birth date": DAYS[::-1] - 15000, "Closed": DAYS}, "Closed", False),
        ({"Loss date": CLOSED - (later(500) - DAYS), "Päätetty": CLOSED}, "Päätetty", True),
        ({"Accident year": YEARS, "Date paid": later(90)}, "Accident year", False),
    ],
)
def test_the_date(columns, date, asks):
    guess = guess_of(columns | {"Amount": A})
    assert (guess.mapping.date, topics(guess)) == (date, ["date"] * asks)


def test_named_columns_raise_no_question_and_the_rest_fits_around():
    columns = {"p": DAYS, "q": later(30), "Laji": some("Koti", "Vene"), "Alfa": A, "Beta": B}
    assert topics(guess_of(columns)) == ["amounts", "date", "line"]
    guess = guess_of(columns, amounts=("Beta",), date="q", line="Laji")
    assert (guess.mapping.columns, guess.questions) == (("Beta", "q", "Laji"), ())
    assert guess_of({"Limit": B, "Loss": A}, amounts=("Limit",)).mapping.columns == ("Limit",)


def triangle(origins=8, cumulative=True):
    steps = np.round(rng.lognormal(10, 0.3, (origins, origins)) * 0.6 ** np.arange(origins))
    cells = pd.DataFrame(steps.cumsum(axis=1) if cumulative else steps)
    cells = cells.where(np.add.outer(np.arange(origins), np.arange(origins)) < origins)
    return cells.set_axis(pd.Index(2015 + np.arange(origins), name="Year"))


def long_triangle(age):
    return triangle().rename_axis(columns=age).stack().dropna().rename("Paid").reset_index()


@pytest.mark.parametrize(
    "frame",
    [
        triangle().rename(columns=lambda n: 12 * n + 12).reset_index(),
        triangle(4).rename(columns=lambda n: n + 1).reset_index(),
        triangle(cumulative=False).rename(columns="abcdefgh".__getitem__).fillna(0).reset_index(),
        triangle().rename(columns="Dev {}".format).assign(Premium=9e5).reset_index(),
        triangle().ffill(axis=1).rename(columns="Dev {}".format).reset_index(),
        triangle().rename_axis("Vuosi").reset_index(),
        long_triangle("Development"),
        long_triangle("Development").drop(index=[5, 6, 13, 14, 20]),
        long_triangle("Viive"),
        long_triangle("Cal").assign(Cal=lambda cells: cells["Cal"] + cells["Year"]),
        pd.concat([long_triangle("Lag").assign(Line=line) for line in ("Fire", "Motor")]),
    ],
)
def test_a_triangle_is_refused(frame):
    with pytest.raises(InputError, match=r"triangle.*not claims"):
        guess_columns(read_table(frame.to_csv(index=False).encode()))


@pytest.mark.parametrize(
    "columns",
    [
        {"Accident year": YEARS, "Dev year": rng.integers(0, 2025 - YEARS), "Amount": A},
        {"Loss date": LOST, "Valuation": 2025 + np.arange(SIZE) % 3, "Amount": TO_DATE},
        {"Year": MONTHS.year, "Month": MONTHS.month, "Amount": A},
        {"Month": MONTHS, "Fire": A, "Motor": B * (YEARS < 2022), "Hull": C * (YEARS < 2019)},
        {"Year": 2000 + np.arange(SIZE) // 6, "Line": np.arange(SIZE) % 6, "Amount": A},
    ],
)
def test_what_only_resembles_a_triangle_is_kept(columns):
    assert guess_of(columns).mapping.amounts
