import csv
import io

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from core import formats
from core.errors import InputError
from core.formats import Money
from core.text import chart_text, csv_bytes, markdown_text


@pytest.mark.parametrize(
    ("money", "amount", "text"),
    [
        (Money(), 12_400_000, "12.4m"),
        (Money(), 999_600, "1.00m"),
        (Money(), 1204, "1,204"),
        (Money(), 2503.174, "2,500"),
        (Money(), 2503.17, "2,503"),
        (Money(), 0.000_52, "0.000520"),
        (Money("DKK", 1e6), 12.4, "DKK 12.4m"),
        (Money("€"), -2.5e9, "-€2.50bn"),
        (Money("€"), 5.8e15, "over €1,000tn"),
        (Money("DKK", 1e6), -5.8e15, "under DKK -1,000tn"),
        (Money("€"), float("inf"), "infinite"),
    ],
)
def test_amounts_read_as_people_write_them(money, amount, text):
    assert money(amount) == text


@given(st.floats(1e-8, 9.99e14))
def test_a_written_amount_is_right_to_three_digits(amount):
    text = Money().bare(amount).replace(",", "")
    for suffix, exponent in {"tn": "e12", "bn": "e9", "m": "e6", "k": "e3"}.items():
        text = text.replace(suffix, exponent)
    assert float(text) == pytest.approx(amount, rel=0.005)


def test_only_a_computed_amount_loses_its_units():
    assert (Money()(7335.486), Money()(7335.486, exact=True)) == ("7,340", "7,335")
    assert (Money()(253_000, 2), Money()(2530, 2)) == ("250k", "2,500")


@pytest.mark.parametrize("text", ["4.1m", "4,100,000", "4\u00a0100 000", "€4100K", " 4.1e6 "])
def test_an_amount_can_be_typed_in_many_ways(text):
    assert Money("€").read(text) == 4_100_000


def test_a_typed_suffix_is_of_the_currency_and_a_plain_number_of_the_unit():
    assert [Money("DKK", 1e6).read(text) for text in ("20m", "20", "2bn", "")] == [
        20,
        20,
        2e3,
        None,
    ]


@pytest.mark.parametrize("text", ["1,5", "0,500", "1,500m", "1.000,50", "12,34,567", "1 000,000"])
def test_a_comma_in_doubt_is_not_guessed(text):
    with pytest.raises(InputError, match="decimals or thousands"):
        Money().read(text)


@pytest.mark.parametrize("text", ["nan", "inf", "1e999", "m", ".", "20.000.000", "20 00", "5%"])
def test_other_text_is_no_amount(text):
    with pytest.raises(InputError, match=r"not an amount|too large"):
        Money().read(text)


@given(st.integers(0, 10**14))
def test_a_typed_amount_reads_back_from_its_box(cents):
    assert Money().read(formats.grouped(cents / 100)) == cents / 100


def test_an_amount_to_type_back_has_no_trailing_zeros():
    written = [formats.as_typed(amount) for amount in (300, 263.25, 2.5e6, 1e-10)]
    assert written == ["300", "263.25", "2,500,000", "1.00000e-10"]


def test_an_input_shows_whole_units_or_four_digits():
    amounts = (4951.75491, 6.975123, 1_234_567, 10.125)
    assert [formats.rounded(amount) for amount in amounts] == [4952, 6.975, 1_234_567, 10.125]


def test_probabilities_come_with_their_odds_and_never_round_to_certainty():
    assert formats.probability(0.005) == "0.500% (1 in 200)"
    assert formats.probability(1e-12) == "under 1 in a billion"
    assert (formats.percent(0.99999), formats.percent(1)) == ("> 99.9%", "100%")
    assert formats.percent(0.996, 2) == "99.6%"


@given(st.text("ab1 *_`[]()!<>#$&;|~\\-+.:=/", min_size=1).filter(lambda t: t == t.strip()))
def test_escaped_text_renders_as_itself(text):
    opening, inline, _ = MarkdownIt().enable("strikethrough").parse(markdown_text(text))
    assert opening.type == "paragraph_open"
    assert {child.type for child in inline.children} == {"text"}
    assert "".join(child.content for child in inline.children).replace("\u2060", "") == text


def test_chart_text_holds_no_tag_template_or_tex():
    assert chart_text("<b>%{x}$") == "&lt;b&gt;%&#123;x}&#36;"


def test_csv_text_cannot_be_a_formula_and_numbers_stay_numbers():
    frame = pd.DataFrame({"=1+1": ["@SUM(A1)", " -2+3", "Fire"], "Amount": [-1.5, 2, 3]})
    frame["Line"] = pd.Categorical(["+x", "y", "y"])
    rows = list(csv.reader(io.StringIO(csv_bytes(frame).decode("utf-8-sig"))))
    assert rows[:3] == [
        ["'=1+1", "Amount", "Line"],
        ["'@SUM(A1)", "-1.5", "'+x"],
        ["' -2+3", "2.0", "y"],
    ]
    assert frame.iloc[0, 0] == "@SUM(A1)"


def test_a_round_amount_with_a_point_for_thousands_is_not_shrunk():
    with pytest.raises(InputError, match="decimals or thousands"):
        Money().read("250.000")
    assert [Money().read(text) for text in ("9.882", "0.500", "1.500m")] == [9.882, 0.5, 1.5e6]


def test_a_currency_does_not_swallow_a_suffix():
    assert [Money("K").read(text) for text in ("20k", "K20", "K 20k")] == [2e4, 20, 2e4]
