import gzip
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from core.data.aside.events import EventTable, NamedEvent, read_events
from core.errors import InputError


def table_of(source):
    named, (table,) = read_events(source.encode() if isinstance(source, str) else source)
    assert named == ()
    return table


def test_named_events():
    text = (
        "Scenarios\n\nEvent\tLOB\tReturn period (years)\tGross loss (EUR)\n"
        "Quake\tFire\t1 in 200\t30,000,000\n\n\t\t1-in-1,000 years\t€2.5m\n"
    )
    expected = NamedEvent("Quake", "Fire", 200, 3e7), NamedEvent("", "Motor", 1000, 2.5e6)
    assert read_events(text.encode(), "Motor") == (expected, ())
    for source in (b"rate;loss\n2%;7,5", pd.DataFrame({"Rate": [0.02], "Loss": [7.5]})):
        assert read_events(source)[0] == (NamedEvent("", None, 50, 7.5),)


@settings(max_examples=15)
@given(st.lists(st.tuples(st.floats(1e-9, 2), st.floats(0, 1e12)), min_size=1, max_size=60))
def test_a_table_reads_back(rows):
    frame = pd.DataFrame(rows, columns=["Rate", "Loss"]).rename_axis("EventID")
    for source in (frame, gzip.compress(frame.to_csv().encode()), frame.reset_index().to_parquet()):
        table = table_of(source)
        assert list(zip(table.rates, table.means, strict=True)) == rows


def test_hurricanes(public_data):
    table = table_of(public_data("references/elt_us_hurricane.csv.gz"))
    assert table.yearly_mean == pytest.approx(6_309_377.06, abs=0.01)
    assert table.rates @ np.clip(table.means - 1e7, 0, 5e6) == pytest.approx(157_196.72, abs=0.01)


def test_rms_style(public_data):
    table = table_of(public_data("references/elt_eltr_example.csv"))
    assert table.yearly_mean == pytest.approx(470)
    assert table.deviations[3] == 0
    assert "row 5" in table.notes[-1]
    varies = table.deviations > 0
    mean, deviation = (x[varies] / table.exposures[varies] for x in (table.means, table.deviations))
    size = mean * (1 - mean) / deviation**2 - 1
    beyond = stats.beta.sf(3602.64 / table.exposures[varies], mean * size, (1 - mean) * size)
    assert 1 - np.exp(-table.rates[varies] @ beyond) == pytest.approx(0.005, rel=1e-4)


def test_oasis(public_data):
    table = table_of(public_data("references/piwind_gul_splt.csv"))
    assert table.yearly_mean == pytest.approx(232_122.91, abs=0.01)
    years = np.sort(np.bincount(table.period_numbers, table.means, table.periods))[::-1]
    worst = years[[table.periods // 50 - 1, table.periods // 200 - 1]]
    assert worst == pytest.approx([2_663_842.25, 3_400_000], abs=0.2)
    moments = table_of(public_data("references/piwind_gul_mplt.csv"))
    assert moments.periods == 1000
    assert moments.yearly_mean == pytest.approx(table.yearly_mean, rel=1e-6)
    with pytest.raises(InputError, match="no rates"):
        read_events(public_data("references/piwind_gul_melt.csv"))


def test_summaries_are_added_and_missing_samples_are_no_loss():
    table = table_of(
        "EventId,SummaryId,SampleId,EventRate,Loss\n"
        "1,1,-1,0.1,99\n1,1,1,0.1,10\n1,2,1,0.1,5\n1,1,4,0.1,20\n2,2,2,0.2,8"
    )
    assert table.means.tolist() == [15, 20, 8]
    assert table.rates.tolist() == [0.025, 0.025, 0.05]


def test_ktools_and_a_rounded_weight():
    table = table_of(
        "type,summary_id,period_no,event_id,mean,standard_deviation,weight\n"
        "1,1,7,1,10,0,0.000033\n2,1,7,1,12,3,0.000033\n2,2,7,1,6,1,0.000033"
    )
    assert (table.periods, table.period_numbers.tolist()) == (30_000, [6])
    assert (table.means[0], table.deviations[0], table.exposures[0]) == (18, 4, 0)


@pytest.mark.parametrize("years", [1000, 10_000, 30_000, 100_000])
def test_the_years_are_inferred_once_for_all_lines(years):
    drawn = np.random.default_rng(1).integers(1, years + 1, 300)
    lines = np.where(drawn < years / 2, "Fire", None)
    frame = pd.DataFrame({"Year": drawn, "EventID": range(300), "Loss": 5, "Line": lines})
    (table,) = read_events(frame, "Motor")[1]
    assert (set(table.lines), table.periods) == ({"Fire", "Motor"}, years)
    assert table.yearly_mean == pytest.approx(1500 / years)


def test_an_event_on_several_lines_stays_one_event():
    text = b"EventID,Line,Rate,Loss\n1,Fire,0.1,30\n1,Motor,0.1,10\n2,Fire,0.2,5\n2,Motor,0.3,7"
    (table,) = read_events(text)[1]
    assert table.lines == ("Fire", "Motor")
    assert (table.rates.tolist(), table.means.tolist()) == ([0.1, 0.2, 0.3], [40, 5, 7])
    assert table.shares.tolist() == [[0.75, 1, 0], [0.25, 0, 1]]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Return period,Loss\n50,1\n0,2", "Row 3 has '0'"),
        ("Return period,Loss\n50,1\n,2", "Row 3 has nothing"),
        ("Return period,Loss\n50,-1", "Row 2 has '-1'"),
        ("Return period,Loss\n50,1,000", "Row 2 has more cells"),
        ("Return period,Rate,Loss\n50,0.5,1", "does not agree"),
        ("EventID,Rate,Loss\n1,0.1,5\n2,0.1,big", "Row 3 has 'big'"),
        ("EventID,Rate,Loss\n1,0.1,5\n1,0.1,6", "same id"),
        ("EventID,Rate,Loss\n1,0.1,5\nTotal,0.1,5", "totals"),
        ("EventID,Loss\n1,5", "no rates"),
        ("Rate,Gross loss,Net loss\n0.1,5,4", "Keep only one"),
        ("SummaryId,EPCalc,EPType,ReturnPeriod,Loss\n1,1,1,200,5", "exceedance"),
        ("Return period,OEP\n200,5", "exceedance"),
        ("Period,PeriodWeight,Loss\n1,0.1,5\n2,0.2,5", "same weight"),
        ("Period,PeriodWeight,Loss\n11,0.1,5", "only 10 years"),
        ("Year,Loss\n" + "\n".join(f"{y},5" for y in range(1980, 2000)), "how many years"),
        ("Rate,Loss", "no events"),
        ("", "no events"),
    ],
)
def test_refusals(text, said):
    with pytest.raises(InputError, match=said):
        read_events(text.encode())


def test_damage_is_refused():
    empty = EventTable("Wind", (None,), 10)
    assert (len(empty), empty.yearly_mean) == (0, 0)
    for row in ([10, 1, 0, 0], [0.5, 1, 0, 0], [1, np.nan, 0, 0], [1, -1, 0, 0], [1, 1, 0]):
        with pytest.raises(InputError, match="damaged"):
            replace(empty, packed=np.array(row, "<f8").tobytes())
    with pytest.raises(InputError, match="return period"):
        NamedEvent("Quake", None, 0, 1)
    with pytest.raises(InputError, match="damaged"):
        read_events(gzip.compress(b"Rate,Loss\n0.1,5")[:-5])
