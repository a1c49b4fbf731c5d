"""Loss runs under names in no list of words: only their values tell what the columns are."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import Study
from core.data.guess import guess_columns
from core.data.reader import read_table
from core.findings.data.column_cautions import question_cautions
from tests.data.forms import load_data

NAMES = [
    ("Maksettu", "Varaus", "Yhteensä"),
    ("Valor pago", "Valor a liquidar", "Valor do sinistro"),
    ("Ödenen", "Muallak", "Gerçekleşen"),
    ("已决", "未决", "已报"),
    ("پرداختی", "مانده", "برآورد"),
    ("Выплачено", "Резерв", "Убыток"),
    ("Paid", "Case", "Reported"),
]
FEW = settings(max_examples=8, derandomize=True, deadline=None)


def loss_run(seed=0, size=300):
    """The days of loss, what is paid and reserved, and the generator for further columns."""
    rng = np.random.default_rng(seed)
    ages = np.sort(rng.integers(0, 2922, size))[::-1]
    cost = rng.lognormal(8.5, 1.3, size).round(2)
    is_open = rng.random(size) < np.exp(-ages / 550)
    paid = (cost * np.where(is_open, rng.uniform(0, 0.8, size), 1)).round(2)
    return np.datetime64("2024-12-31") - ages, paid, (cost - paid).round(2), rng


def content_of(columns):
    return pd.DataFrame(columns).to_csv(index=False, float_format="%.10g").encode()


def study_of(columns):
    return Study(*load_data(content_of(columns)))


DAYS, PAID, HELD, RNG = loss_run()
COST, SIZE = PAID + HELD, len(PAID)
OTHER, SHARE = RNG.lognormal(7, 1.2, SIZE).round(2), RNG.uniform(0.05, 0.3, SIZE)
BACK = (PAID * SHARE * (RNG.random(SIZE) < 0.2)).round(2)
FEES, FEES_HELD = (PAID * SHARE).round(2), (HELD * SHARE[::-1]).round(2)


@FEW
@given(st.sampled_from(NAMES), st.permutations(range(5)), st.integers(0, 999), st.integers(90, 600))
def test_incurred_is_found_in_any_language_and_order(names, order, seed, size):
    days, paid, held, rng = loss_run(seed, size)
    columns = [("Pvm", days), ("Muu", rng.lognormal(7, 1, size).round(2))]
    columns += zip(names, (paid, held, paid + held), strict=True)
    mapping = guess_columns(read_table(content_of(dict(columns[n] for n in order)))).mapping
    assert (mapping.paid, mapping.reserve, *mapping.amounts) == names


# The columns, each claim's cost, and whether a question is due.
SHAPES = {
    "rounded apart": ({"a": PAID.round(), "b": HELD.round(), "c": COST.round()}, COST.round(), 0),
    "blank for nil": ({"a": PAID, "b": np.where(HELD, HELD, np.nan), "c": COST}, COST, 0),
    "NA for nil": ({"a": PAID, "b": np.where(HELD, HELD.astype(str), "NA"), "c": COST}, COST, 0),
    "recoveries": ({"a": PAID, "r": BACK, "b": HELD, "c": COST - BACK}, COST - BACK, 0),
    "negative recoveries": ({"a": PAID, "r": -BACK, "b": HELD, "c": COST - BACK}, COST - BACK, 0),
    "expenses": (
        {"a": PAID, "e": FEES, "b": HELD, "f": FEES_HELD, "c": COST + FEES + FEES_HELD},
        COST + FEES + FEES_HELD,
        0,
    ),
    "gross and net": ({"a": PAID, "b": HELD, "c": COST, "r": BACK, "n": COST - BACK}, COST, 0),
    "a deductible on top": ({"a": PAID, "b": HELD, "c": COST, "d": 500, "g": COST + 500}, COST, 1),
    "no incurred": ({"a": PAID, "b": HELD}, COST, 1),
    "no incurred, paid named": ({"Paid": PAID, "b": HELD}, COST, 1),
    "no incurred, a premium": ({"p": OTHER, "a": PAID, "b": HELD}, COST, 1),
    "no paid": ({"Incurred": COST, "b": HELD}, COST, 1),
    "no reserve": ({"a": PAID, "c": COST}, COST, 0),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_the_reserves_found_mark_the_open_claims(shape):
    columns, cost, questions = SHAPES[shape]
    found = study_of({"Pvm": DAYS} | columns).describe()
    assert found["money_used"] == pytest.approx(cost.sum())
    assert (len(found["lines"]), len(found["questions"])) == (1, questions)
    assert found["open_claims"] == np.count_nonzero(HELD)


def test_indemnity_and_expense_each_have_their_incurred():
    views = {
        "Paid": (PAID, FEES),
        "Reserve": (HELD, FEES_HELD),
        "Incurred": (COST, FEES + FEES_HELD),
    }
    columns = {
        f"{c} {v}": views[v][n] for v in views for n, c in enumerate(("Indemnity", "Expense"))
    }
    mapping = study_of({"Date": DAYS, "Total": COST + FEES + FEES_HELD} | columns).data.mapping
    assert (mapping.amounts, mapping.total) == (("Indemnity Incurred", "Expense Incurred"), "Total")


def test_a_cover_that_began_late_is_not_a_reserve_unasked():
    late = OTHER * (np.datetime64("2022") <= DAYS) * (SHARE > 0.15)
    study = study_of({"Pvm": DAYS, "a": COST, "b": late, "c": COST + late})
    [question] = question_cautions(study)
    found = question.remedies[1].apply(study).describe()
    assert (found["lines"], found["open_claims"], found["questions"]) == (["a", "b"], None, [])


def test_a_cover_that_is_seldom_hit_is_no_reserve():
    found = study_of({"Pvm": DAYS, "a": COST, "b": BACK, "c": COST + BACK}).describe()
    assert (found["amounts"], found["open_claims"]) == (["a", "b"], None)


@pytest.mark.parametrize(
    "written", [lambda r: r, lambda r: (100 * r).round(2), lambda r: [f"{x:.2%}" for x in r]]
)
def test_a_ratio_tells_the_loss_from_the_sum_insured(written):
    insured = (COST / RNG.beta(0.8, 8, SIZE)).round()
    study = study_of(
        {"Pvm": DAYS, "x": insured, "y": written(COST / insured), "w": OTHER, "z": COST}
    )
    assert (study.data.mapping.amounts, study.data.mapping.sum_insured) == (("z",), "x")
    assert study.recorded.line("z").sums_insured.tolist() == insured.tolist()


def test_a_premium_rate_does_not_make_the_premium_the_loss():
    rate, insured = RNG.lognormal(-5, 0.7, SIZE), (500 * OTHER).round()
    study = study_of({"Pvm": DAYS, "x": insured, "r": rate, "p": rate * insured, "Loss": COST})
    assert study.data.mapping.amounts == ("Loss",)


def test_a_loss_named_like_an_id_stays_numbers():
    cells = ["2e3", "pending", *COST[2:].round().astype(int).astype(str)]
    mapping = study_of({"Pvm": DAYS, "Claim index": cells}).data.mapping
    assert (mapping.amounts, mapping.claim) == (("Claim index",), None)


def test_a_column_that_its_name_speaks_against_is_still_an_answer():
    guess = guess_columns(read_table(content_of({"Pvm": DAYS, "x": OTHER, "Loss in month": COST})))
    assert ("Loss in month",) in [reply.parts["amounts"] for reply in guess.questions[0].replies]


@pytest.mark.parametrize(
    "columns",
    [
        {"Litraa": OTHER, "Total cost": COST},
        {"Litraa": OTHER, "Loss": COST.round()},
        {"Barrels": OTHER, "Loss": COST},
        {"a": COST, "b": FEES, "Muu": OTHER, "c": COST + FEES},
        {"Cover code": np.where(np.arange(SIZE) % 50, "E", "K"), "Loss": COST},
    ],
)
def test_nothing_is_asked_about_quantities_and_flags(columns):
    guess = guess_columns(read_table(content_of({"Pvm": DAYS} | columns)))
    assert not guess.questions and guess.mapping.line is None


@settings(FEW, max_examples=20)
@given(st.integers(0, 9999), st.integers(30, 400), st.permutations(range(5)))
def test_no_row_of_a_file_without_totals_is_dropped(seed, size, order):
    days, paid, held, rng = loss_run(seed, size)
    columns = [
        ("Pvm", pd.Series(days).where(rng.random(size) > 0.08)),
        ("Alue", rng.choice(list("ABC"), size)),
        ("Korkeus", rng.integers(-2, 3, size)),
        ("Kpl", rng.poisson(0.05, size)),
        ("Vahinko", (paid + held).round(-2 * (seed % 2)) + 100),
    ]
    assert len(read_table(content_of(dict(columns[n] for n in order))).frame) == size


@pytest.mark.parametrize("day", ["1970-01-01", "1900-01-01", "9999-12-31", "1899-12-30"])
def test_a_placeholder_is_no_date_and_its_claim_counts(day):
    form = "{2}/{1}/{0} 00:00" if day < "1971" else "{0}-{1}-{2}"
    days = np.where(np.arange(SIZE) % 25 == 3, day, DAYS.astype(str))
    found = study_of({"Date": [form.format(*d.split("-")) for d in days], "Loss": COST}).describe()
    assert found["money_used"] == pytest.approx(COST.sum())
    assert found["years_observed"] == pytest.approx(8, rel=0.02)


def test_the_first_day_of_1970_is_real_in_a_book_of_its_time():
    days = np.datetime64("1970-01-01") + 9 * np.arange(SIZE)
    assert read_table(content_of({"Date": days, "Loss": COST})).frame["Date"].notna().all()


def test_a_bordereau_adds_its_balances_and_not_the_months_movements():
    moved = {"Paid this month": PAID * (np.arange(SIZE) % 5 == 0), "Reserve movement": HELD / 3}
    study = study_of({"Date": DAYS, **moved, "Paid to date": PAID, "Outstanding reserve": HELD})
    assert study.describe()["money_used"] == pytest.approx(COST.sum())
    assert study.data.mapping.reserve == "Outstanding reserve"


def test_incurred_outranks_the_loss_before_its_deductible():
    ground_up = COST + 250 * (np.arange(SIZE) % 2)
    columns = {"Gross loss": ground_up, "Paid": PAID, "Outstanding": HELD, "Incurred": COST}
    assert study_of({"Date": DAYS, **columns}).describe()["amounts"] == ["Incurred"]


@pytest.mark.parametrize("is_share", [False, True])
def test_the_insureds_own_share_is_left_out_and_asked_about(is_share):
    steps = np.arange(SIZE) % 3
    own = (COST * (0.1 + 0.05 * steps)).round(2) if is_share else 250.0 * (1 + steps)
    found = study_of({"Date": DAYS, "k1": COST, "k2": own, "k3": COST + own}).describe()
    assert found["amounts"] == ["k1"] and "insured bear 'k2'" in str(found["questions"])


def test_covers_that_no_claim_shares_are_still_the_parts_of_their_total():
    first = np.where(np.arange(SIZE) % 3, COST, 0)
    columns = {"Date": DAYS, "Building": first, "Contents": COST - first, "Total": COST}
    assert study_of(columns).describe()["money_used"] == pytest.approx(COST.sum())


def test_a_small_file_in_small_lines_is_modelled_as_one():
    lines = np.tile(["Fire", "Motor", "Marine", "Theft"], 10)
    found = study_of({"Date": DAYS[::7][:40], "Line": lines, "Loss": COST[:40]}).describe()
    assert (len(found["lines"]), found["rows_used"]) == (1, 40)


def test_a_year_with_no_reserves_keeps_its_money_when_files_are_joined(tmp_path):
    is_old = np.arange(SIZE) < 60
    frame = pd.DataFrame({"Date": DAYS, "k1": PAID, "k2": np.where(is_old, 0, HELD)})
    frame[is_old].to_csv(old := tmp_path / "old.csv", index=False)
    frame[~is_old].to_csv(new := tmp_path / "new.csv", index=False)
    found = Study.from_file([old, new]).describe()
    assert found["money_used"] == pytest.approx(frame["k1"].sum() + frame["k2"].sum())


def test_a_line_that_sums_the_others_in_each_year_is_a_total_under_any_label():
    parts = COST[:30].reshape(10, 3)
    amounts = np.column_stack([parts, parts.sum(axis=1)]).ravel()
    lines, years = np.tile(["Palo", "Auto", "Meri", "Kaikki"], 10), 2010 + np.arange(40) // 4
    found = study_of({"Year": years, "Line": lines, "Claims": amounts}).describe()
    assert found["money_used"] == pytest.approx(parts.sum())
