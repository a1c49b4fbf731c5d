import gzip
import io

import msgspec
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.data.aside.triangles import Triangle, read_triangle
from core.errors import InputError


def paid(origins=6, ages=6, newest=1, seed=0, fade=0.5):
    steps = np.random.default_rng(seed).uniform(0.8, 1.2, (origins, ages)) * fade ** np.arange(ages)
    cells = np.ceil(90_000 * steps).cumsum(axis=1)
    cells[np.add.outer(np.arange(origins), np.arange(ages)) >= origins + newest - 1] = np.nan
    return cells


def sheet(cells, origin=lambda i: 2011 + i, age=lambda j: j + 1, write="{:.0f}".format, blank=""):
    body = [[blank if np.isnan(cell) else write(cell) for cell in row] for row in cells]
    return [["Origin", *map(age, range(cells.shape[1]))]] + [
        [origin(i), *row] for i, row in enumerate(body)
    ]


def pasted(rows, separator="\t"):
    return "\n".join(separator.join(map(str, row)).rstrip(separator) for row in rows).encode()


def by_calendar(cells):
    wide = np.full((len(cells), len(cells) + int(np.isfinite(cells[-1]).sum()) - 1), np.nan)
    for i, j in np.argwhere(np.isfinite(cells)):
        wide[i, i + j] = cells[i, j]
    return wide


def listed(cells, calendar=False):
    known = np.argwhere(np.isfinite(cells))
    return [[2011 + i, 2011 + i + j if calendar else j, cells[i, j]] for i, j in known]


def dressed(cells):
    head, *body = sheet(cells, age=lambda j: f"{12 * j + 12} months")
    ratios = sheet(cells[:, 1:] / cells[:, :-1], age=lambda j: f"{j + 1}-{j + 2}", write=str)
    return [
        ["Motor, as at 31/12/2023"],
        [],
        ["Accident year", "", "Development"],
        ["", "Premium", *head[1:], "Latest", "Ultimate"],
        *([row[0], 500_000, *row[1:], 123_456, 234_567] for row in body),
        ["Total", 1, *np.nansum(cells, axis=0)],
        [],
        *([row[0], "", *row[1:]] for row in ratios),
    ]


def turned(rows):
    return list(zip(*rows, strict=True))


def calendar(cells, **options):
    return sheet(by_calendar(cells), age=lambda j: 2011 + j, **options)


PERSIAN = str.maketrans("0123456789,", "۰۱۲۳۴۵۶۷۸۹٬")
FORMS = {
    "plain": lambda c: pasted(sheet(c)),
    "csv from zero": lambda c: pasted(sheet(c, age=lambda j: j), ","),
    "gzip": lambda c: gzip.compress(pasted(sheet(c, age=lambda j: f"Dev {j + 1}"))),
    "dressed": lambda c: pasted(dressed(c)),
    "no corner": lambda c: pasted([sheet(c)[0][1:], *sheet(c)[1:]]),
    "no header": lambda c: pasted(sheet(c)[1:]),
    "no origins": lambda c: pasted([row[1:] for row in sheet(c)]),
    "bare": lambda c: pasted([row[1:] for row in sheet(c)[1:]], ","),
    "bare, newest first": lambda c: pasted([row[1:] for row in sheet(c)[:0:-1]]),
    "numbered": lambda c: pasted(sheet(c, origin=lambda i: i + 1)),
    "newest first": lambda c: pasted(sheet(c)[:1] + sheet(c)[:0:-1]),
    "transposed": lambda c: pasted(turned(sheet(c, age=lambda j: 12 * j + 12))),
    "calendar": lambda c: pasted(calendar(c)),
    "calendar, transposed": lambda c: pasted(turned(calendar(c))),
    "calendar, no origins": lambda c: pasted([row[1:] for row in calendar(c)]),
    "year ends": lambda c: pasted(sheet(by_calendar(c), age=lambda j: f"31/12/{2011 + j}")),
    "zeros": lambda c: pasted(sheet(c, blank="0", origin=lambda i: f"{2011 + i}/{12 + i}")),
    "accounting": lambda c: pasted(sheet(c, write="${:,.0f}".format, blank="$ -")),
    "german": lambda c: pasted(
        sheet(c, write=lambda x: f"{x:,.0f}".replace(",", ".") + ",00 €"), ";"
    ),
    "persian": lambda c: (
        pasted(sheet(c, origin=lambda i: 1395 + i, write="{:,.0f}".format))
        .decode()
        .translate(PERSIAN)
        .encode()
    ),
    "long": lambda c: pasted([["AY", "Lag", "Paid"], *listed(c)[::-1]]),
    "long, bare": lambda c: pasted(listed(c), ","),
    "long frame": lambda c: pd.DataFrame(listed(c, True), columns=["origin", "valuation", "x"]),
    "frame": lambda c: pd.DataFrame(c, range(2011, 2011 + len(c)), range(1, c.shape[1] + 1)),
    "bare frame": pd.DataFrame,
    "dated frame": lambda c: pd.DataFrame(c, pd.period_range("2011", periods=len(c), freq="Y")),
}


@pytest.mark.parametrize("form", FORMS)
@settings(max_examples=6)
@given(st.integers(5, 9), st.integers(-1, 2), st.integers(0, 99), st.booleans())
def test_every_form_reads_back(form, origins, more_ages, seed, incremental):
    cells = paid(origins, origins + more_ages, 1 + max(more_ages, 0), seed)
    written = np.diff(cells, prepend=0) if incremental else cells
    np.testing.assert_array_equal(read_triangle(FORMS[form](written)).cells(), cells)


@pytest.mark.parametrize("name", ["raa", "genins", "mw2008"])
def test_references_as_given_and_as_increments(public_data, name):
    path = public_data(f"references/triangle_{name}.csv")
    frame = pd.read_csv(path, index_col=0)
    for source in (path, frame, frame.T, frame - frame.shift(axis=1, fill_value=0)):
        triangle = read_triangle(source)
        np.testing.assert_array_equal(triangle.cells(), frame.to_numpy())
        assert triangle.origins == tuple(map(str, frame.index))


def test_workbook():
    file = io.BytesIO()
    frame = pd.DataFrame([dict(enumerate(row)) for row in dressed(paid())])
    frame.to_excel(file, header=False, index=False, engine="xlsxwriter")
    np.testing.assert_array_equal(read_triangle(file.getvalue()).cells(), paid())


@pytest.mark.parametrize("quarters", [20, 18])
@pytest.mark.parametrize("age", [lambda j: j, lambda j: 3 * j + 3])
def test_quarters_become_years_that_end_on_the_latest_diagonal(quarters, age):
    cells = paid(quarters, quarters, fade=0.8)
    steps, expected = np.diff(cells, prepend=0), np.full((5, 5), np.nan)
    for year, at in np.argwhere(np.isfinite(paid(5, 5))):
        date = quarters - 1 - 4 * (4 - year - at)
        known = np.argwhere(np.isfinite(steps))
        expected[year, at] = sum(steps[i, j] for i, j in known if i // 4 == year and i + j <= date)
    for written in (cells, steps):
        rows = sheet(written, lambda i: f"{2011 + i // 4} Q{i % 4 + 1}", age)
        triangle = read_triangle(pasted(rows))
        np.testing.assert_array_equal(triangle.cells(), expected)
    assert triangle.origins == ("2011", "2012", "2013", "2014", "2015")
    assert any("6 months old" in note for note in triangle.notes) == (quarters == 18)


def test_yearly_origins_with_quarterly_ages():
    cells = paid(20, 20, fade=0.8)[::4]
    np.testing.assert_array_equal(read_triangle(pasted(sheet(cells))).cells(), cells[:, 3::4])


def test_old_diagonals_that_were_not_kept():
    cells = paid()
    cells[0, :2] = cells[1, 0] = np.nan
    for rows in (sheet(cells), [row[:1] + row[3:] for row in calendar(cells)]):
        triangle = read_triangle(pasted(rows))
        np.testing.assert_array_equal(triangle.cells(), cells)
    assert msgspec.json.decode(msgspec.json.encode(triangle), type=Triangle) == triangle


def test_falling_incurred_is_cumulative_and_flat_noise_is_asked_about():
    shape = paid() * 0
    falling = shape + np.array([1000, 900, 820, 790, 780, 778])
    np.testing.assert_array_equal(read_triangle(pasted(sheet(falling))).cells(), falling)
    unclear = pasted(sheet(shape + np.array([900, 1000, 700, 950, 650, 800])))
    with pytest.raises(InputError, match="cumulative or incremental"):
        read_triangle(unclear)
    assert read_triangle(unclear, is_cumulative=False).rows[0][-1] == 5000


def edited(row, column, text):
    rows = sheet(paid())
    rows[row][column] = text
    return rows


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (edited(2, 3, ""), "2012 has no amount at age 3"),
        (edited(3, 4, ""), "2013 has no amount at age 4"),
        (edited(3, 1, ""), "2013 has no amount at age 1"),
        (edited(2, 3, "0"), "2012 .* 0 at age 3"),
        (edited(2, 1, "(5)"), "2012 .* -5 at age 1"),
        (edited(2, 3, "tbc"), "2012 holds 'tbc' under 3"),
        (edited(5, 3, "170000"), "2015 has an amount at age 3"),
        (edited(3, 0, "2O13"), "2O13"),
        (edited(6, 0, ""), "neither an origin"),
        (edited(1, 0, "2O11"), "neither an origin"),
        (edited(0, 1, ""), "neither an origin"),
        (sheet(paid(), origin=lambda i: i + 1, age=lambda j: f"Q{j + 1}"), "brought to years"),
        (edited(3, 0, 2012), "2012 appears twice"),
        (sheet(paid(), origin=lambda i: 2011 + i + (i > 2)), "from 2013 to 2015"),
        (sheet(paid(3, 3)), "at least 4"),
        (sheet(paid(newest=6)), "filled in"),
        ([*sheet(paid()), [], *sheet(paid(seed=1))], "more than one"),
        ([[*row, "", *row] for row in sheet(paid())], "more than one"),
        ([["AY", "Dev", "Paid", "Incurred"]] + [[*r, r[2]] for r in listed(paid())], "'Incurred'"),
        (
            [["AY", "Dev", "Paid", "Line"]] + [[*r, x] for r in listed(paid()) for x in "AB"],
            "one line",
        ),
        ([], "empty"),
        ([["no", "triangle"]], "No triangle"),
    ],
)
def test_refusals(rows, said):
    with pytest.raises(InputError, match=said):
        read_triangle(pasted(rows))


@pytest.mark.parametrize("row", [(1.0,), (1.0, None, 3.0), (1.0, -2.0, 3.0), (None,) * 3, ()])
def test_a_damaged_triangle_is_refused(row):
    with pytest.raises(InputError, match="Origin b"):
        Triangle(tuple("abcd"), ((1.0, 2.0, 3.0, 4.0), row, (1.0, 2.0), (1.0,)))
