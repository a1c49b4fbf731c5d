"""Periods, units, comments and code pages, as headers and labels write them."""

import io

import pytest
import xlsxwriter

from core import InputError
from core.data.reader import read_table
from core.data.reading.options import Reading
from core.data.reading.units import currency_of, unit_in, unit_of
from tests.data.forms import as_bytes

UNITS = {
    1e3: [
        "Total Damages ('000 US$)", "Paid £000", "Paid £'000s", "Loss (000s)", "Schaden TEUR",
        "Amount in thousands", "Montant (k€)", "Cost x1000", "Loss ($K)", "in 1,000 EUR",
        "Paid (in 000)", "loss_kUSD",
    ],
    1e6: [
        "Losses in millions", "Loss ($m)", "Cost (2019 $ millions)", "Loss USD mn", "Mio. EUR",
        "# Fire losses in units of 10^6 kr", "Skade MSEK", "Loss (m)", "LossMillions", "loss_usd_m",
        "Claims over 1 million, in DKK million", "Paid $MM", "10⁶ DKK",
    ],
    1e9: ["Billions of dollars", "Damage ($bn)", "Schaden Mrd"],
    1: [
        "Amount", "Claims over 1 million", "Losses above £100,000", "Claims above £1m", "Paid 2000",
        "Large losses xs EUR 1,000,000", "Amount (EUR)", "Claims over $1,000", "Mill fires",
        "Loss (10,000 claims)", "Paid USD Motor", "Policy 000123", "Bill amount",
        "Deductible 1000 EUR",
    ],
}  # fmt: skip


@pytest.mark.parametrize(("text", "unit"), [(t, unit) for unit in UNITS for t in UNITS[unit]])
def test_units(text, unit):
    assert unit_in(text) == unit


@pytest.mark.parametrize(
    "top",
    [["Large losses (EUR millions)", "", "Date,Paid"], ["Date,Paid", "yyyy-mm-dd,EUR m"]],
)
def test_a_unit_in_a_title_or_under_the_header(top):
    table = read_table(as_bytes([*top, "2021-01-15,1.5", "2021-02-20,2.25"]))
    assert (unit_of(table, "Paid"), currency_of(table, "Paid")) == (1e6, "EUR")


@pytest.mark.parametrize(
    ("cells", "days"),
    [
        ("Q12019 Q42019", "2019-01-01 2019-10-01"),
        ("2021-S1 2021-S2", "2021-01-01 2021-07-01"),
        ("2021H2 H1/2022", "2021-07-01 2022-01-01"),
        ("3Q19 1H2020", "2019-07-01 2020-01-01"),
        ("FY2016/17 FY2017/18", "2016-01-01 2017-01-01"),
        ("2014-03-00 2014-05-17", "2014-03-01 2014-05-17"),
    ],
)
def test_periods(cells, days):
    table = read_table(as_bytes(["When;Paid", *(f"{cell};10" for cell in cells.split())]))
    assert table.frame["When"].astype(str).tolist() == days.split()


@pytest.mark.parametrize("comment", ["# Fire losses", "# Fire losses, synthetic", "// made up"])
def test_comments_above_a_bare_column(comment):
    table = read_table(as_bytes([comment, comment + " too", "1.5", "2.25", "7.75", "3.5"]))
    assert table.frame.to_dict("list") == {"Column 1": [1.5, 2.25, 7.75, 3.5]}


@pytest.mark.parametrize(
    ("encoding", "header", "label"),
    [
        ("cp1250", "Wartość szkody", "Majątek"),
        ("cp1250", "Výše škody", "Odpovědnost řidiče"),
        ("cp1250", "Kárösszeg", "Tűz"),
        ("cp1250", "Częstość", "Żółć"),
        ("cp1254", "Hasar tutarı", "Yangın ve taşkın"),
        ("mac_roman", "Schadenhöhe", "Gebäude"),
        ("mac_roman", "Coût réglé", "Dégâts des eaux"),
        ("mac_roman", "Indemnización", "Daños"),
        ("cp1252", "Schadenhöhe (€)", "Gebäude"),
        ("cp1252", "Coût réglé", "Grêle à Nîmes"),
        ("cp1252", "Beløb", "Løsøre på båd"),
        ("cp1252", "Paid (£)", "Owner’s – m²"),
        ("cp1252", "Indemnização", "Incêndio"),
    ],
)
def test_latin_code_pages(encoding, header, label):
    frame = read_table(f"Line;{header}\n{label};10,5\n{label};20\n".encode(encoding)).frame
    assert frame.to_dict("list") == {"Line": [label] * 2, header: [10.5, 20]}


def test_a_refusal_says_if_the_encoding_may_be_its_cause():
    with pytest.raises(InputError, match=r"no column of numbers.*encoding may be the cause"):
        read_table("Имя;Сумма\nА;10 рублей всего\nБ;20 рублей всего\n".encode("cp866"))


@pytest.mark.parametrize("corner", [(3, 599), (900_000, 400)])
def test_a_sheet_that_is_not_read_has_no_limits(corner):
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        book.add_worksheet("Claims").write_column(0, 0, ["Paid", 10, 25])
        workings = book.add_worksheet("Workings")
        workings.write(0, 0, 1)
        workings.write(*corner, 1)
        workings.hide()
    assert read_table(content.getvalue()).frame["Paid"].tolist() == [10, 25]
    with pytest.raises(InputError, match="the limit is"):
        read_table(content.getvalue(), Reading(sheet="Workings"))
