"""A total taken for a claim, or a claim taken for a total, wrecks the tail."""

import numpy as np
import pytest

from core.data.reader import read_table

AMOUNTS = np.round(np.random.default_rng(5).lognormal(8, 1.3, 90), 2)
GROUPS = dict(zip(("Fire", "Total loss", "Marine"), np.split(AMOUNTS, 3), strict=True))
SUM = f"{AMOUNTS.sum():.2f}"


def listing(row="{line},{amount}", subtotal=None):
    lines = []
    for line, amounts in GROUPS.items():
        lines += [row.format(line=line, amount=amount) for amount in amounts]
        if subtotal:
            lines.append(subtotal.format(line=line, amount=f"{amounts.sum():.2f}"))
    return lines


def summary(row):
    return [row.format(line=line, amount=f"{a.sum():.2f}") for line, a in GROUPS.items()]


DATED = "2022-03-04,x,{line},{amount}"
FILES = {
    "subtotals under the line's own name": ["Line,Amount", *listing(subtotal="{line},{amount}")],
    "subtotals as LibreOffice names them": [
        "Line,Amount",
        *listing(subtotal="{line} Result,{amount}"),
    ],
    "a summary by line": ["Line,Amount", *listing(), *summary("{line},{amount}"), f"Total,{SUM}"],
    "totals by line at the end": ["Line,Amount", *listing(), *summary("Total {line},{amount}")],
    "a stale total": ["Line,Amount", *listing(), f"Total losses,{0.9 * AMOUNTS.sum():.2f}"],
    "a sum and a mean with no label": ["Amount", *map(str, AMOUNTS), SUM, f"{AMOUNTS.mean():.2f}"],
    "subtotals in an unknown tongue": [
        "Date,Handler,Line,Amount",
        *listing(DATED, ",,{line} yhteensä,{amount}"),
    ],
    "a claim that mentions a sum and lacks a handler": [
        "Date,Handler,Line,Amount",
        *listing(DATED)[:-1],
        f"2022-03-04,,Roof in total collapse,{AMOUNTS[-1]}",
    ],
    "an insured called Total": [
        "Date,Insured,Line,Amount",
        *listing(DATED)[:-1],
        f"2022-03-04,Total,Marine,{AMOUNTS[-1]}",
    ],
}


@pytest.mark.parametrize("case", FILES)
def test_the_claims_and_nothing_else(case):
    table = read_table("\n".join(FILES[case]).encode())
    assert table.frame["Amount"].tolist() == AMOUNTS.tolist()


def test_a_total_taken_before_rounding():
    rounded = np.round(AMOUNTS / 1000)
    lines = ["Amount", *(f"{amount:.0f}" for amount in (*rounded, rounded.sum() + 3))]
    assert read_table("\n".join(lines).encode()).frame["Amount"].tolist() == rounded.tolist()


def test_one_claim_that_is_half_its_line_is_kept():
    rows = listing()
    rows.insert(10, f"Fire,{GROUPS['Fire'].sum():.2f}")
    assert len(read_table("\n".join(["Line,Amount", *rows]).encode()).frame) == len(rows)
