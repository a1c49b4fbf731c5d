"""One set of years behind every figure, on books whose truth is known."""

import math
from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest

from core import InputError, Layer, Study, memo
from core.risk.years import book as engine
from core.study.annual.frequency import count_dispersion
from core.study.capital.settings import CapitalSettings
from core.study.next_year.edits import reassumed, with_estimates_off, with_estimates_on
from core.study.severity.results import with_severity
from core.study.threshold.results import tail_fit, with_exceedances
from core.study.years import book as study_book
from core.study.years import gross
from core.study.years.book import CAPITAL_SETTINGS_APART, SECTIONS_APART, joining, modelling_choices
from core.study.years.results import one_in_200_range, year_totals
from core.study.years.sizes import largest_claim
from tests.books import BOOKS, Book, Line, Size
from tests.compound import annual_loss
from tests.study.test_capital import with_quick_bodies


def quick(frame, simulations=2**14):
    return with_quick_bodies(Study.from_frame(frame)).edit("capital", simulations=simulations)


def one_in_200(study):
    return year_totals(study).var(0.995)


@pytest.mark.parametrize("name", [name for name in BOOKS if name not in ("shocked", "storms")])
def test_with_many_claims_each_book_is_near_its_truth(name):
    """Ten years show shocks and storms only roughly. The benchmark has their failure rates."""
    book = BOOKS[name]
    book = replace(book, lines=tuple(replace(line, rate=20 * line.rate) for line in book.lines))
    study = quick(book.claims(2))
    assert year_totals(study).mean == pytest.approx(book.mean, rel=0.05)
    assert 0.9 < one_in_200(study) / book.one_in_200 < 1.2
    low, high = one_in_200_range(study)
    assert low < one_in_200(study.with_uncertainty(False)) < high


def test_the_past_basis_is_the_fft_of_counts_and_severity():
    study = with_estimates_off(quick(Book((Line(80, Size(0.4)),), shock=0.3).claims(0), 2**17))
    exact = annual_loss(study, "Amount")
    assert count_dispersion(study, "Amount") > 3
    assert year_totals(study).mean == pytest.approx(exact.mean(), rel=1e-9)
    assert one_in_200(study) == pytest.approx(exact.ppf(0.995), rel=0.01)


@pytest.mark.parametrize("name", ["shocked", "heavy"])
def test_dealing_claims_into_lines_hardly_moves_the_figure(name):
    frame = BOOKS[name].claims(4)[["Date", "Amount"]]
    whole = one_in_200(quick(frame, 2**16))
    for lines in (3, 6):
        labels = np.random.default_rng(lines).integers(lines, size=len(frame))
        dealt = quick(frame.assign(Line=[f"Line {label}" for label in labels]), 2**16)
        assert one_in_200(dealt) == pytest.approx(whole, rel=0.05)


def test_a_new_threshold_draws_one_line_again_and_moves_the_figure_smoothly(monkeypatch):
    study = quick(Book((Line(200, Size(0.5)), Line(100, Size(0.1, mu=8)))).claims(0))
    study = with_exceedances(study.edit("model", dependence="correlation"), "Line 1", 199)
    figures, drawn = [one_in_200(study)], []
    simulate = engine.simulate_line
    monkeypatch.setattr(engine, "simulate_line", lambda *args: drawn.append(1) or simulate(*args))
    figures += [one_in_200(with_exceedances(study, "Line 1", above)) for above in (200, 201, 202)]
    assert len(drawn) == 3
    assert 0 < np.abs(np.diff(np.log(figures))).max() < 0.02


def test_a_chosen_threshold_keeps_its_claims():
    study = with_exceedances(quick(BOOKS["growing"].claims(0)), "Amount", 150)
    for changed in (study.with_assumptions(inflation=0.15), with_estimates_off(study)):
        assert tail_fit(changed, "Amount").n_exceed == 150
        assert tail_fit(changed, "Amount").threshold != tail_fit(study, "Amount").threshold


def test_an_old_index_becomes_the_given_inflation():
    study = with_estimates_off(quick(BOOKS["growing"].claims(0)))
    indexing = replace(study.data.preparation.indexing, method="rate", rate=0.06)
    study = study.edit("data", preparation=replace(study.data.preparation, indexing=indexing))
    moved = with_estimates_on(study).claims.line("Amount").amounts
    assert moved == pytest.approx(1.06 * study.claims.line("Amount").amounts)


def test_the_largest_claim_is_given_else_a_limit_else_a_placeholder():
    limited, free = quick(BOOKS["limited"].claims(0)), quick(BOOKS["heavy"].claims(0))
    assert (largest_claim(limited, "Amount").amount, largest_claim(limited, "Amount").source) == (
        250_000,
        "limit",
    )
    assert largest_claim(free, "Amount").amount == 20 * free.claims.line("Amount").amounts.max()
    capped = free.with_assumptions(largest_claim=50_000)
    paid = np.minimum(free.claims.line("Amount").amounts, 50_000).sum() / 10
    assert year_totals(capped).mean == pytest.approx(paid, rel=0.01)
    assert math.isinf(largest_claim(with_estimates_off(free), "Amount").amount)


def test_the_row_is_the_claim_and_its_covers_share_it():
    frame = BOOKS["heavy"].claims(0)
    share = np.random.default_rng(0).beta(2, 1, len(frame))
    covers = pd.DataFrame({"Date": frame["Date"], "Building": frame["Amount"] * share})
    covers["Contents"] = frame["Amount"] - covers["Building"]
    study = Study.from_frame(covers, amount=["Building", "Contents"]).edit(
        "capital", simulations=2**14
    )
    study = with_severity(study, "Whole claim", model="spliced_lognormal")
    years = study.years()
    assert years["Total"].to_numpy() == pytest.approx(
        quick(frame).years()["Total"].to_numpy(), rel=1e-3
    )
    assert years["Building"].sum() / years["Total"].sum() == pytest.approx(2 / 3, abs=0.03)
    with pytest.raises(InputError, match="share of each claim"):
        study.with_assumptions("Building", inflation=0.05)


def test_claims_summed_by_event_keep_their_money():
    frame = BOOKS["storms"].claims(0)
    study = quick(frame).with_assumptions(inflation=0)
    summed = reassumed(study, study.edit("model", event_days=1))
    days = frame.groupby("Date")["Amount"].sum()
    assert np.sort(summed.claims.line("Per event").amounts) == pytest.approx(np.sort(days))
    assert list(summed.years()) == [*study.claims.book, "Total"]


def test_the_vine_joins_only_what_the_shock_leaves():
    frame = BOOKS["shocked"].claims(0)
    assert joining(quick(frame)).copula is None
    months = frame["Date"].dt.year * 12 + frame["Date"].dt.month
    frame["Amount"] *= np.random.default_rng(0).lognormal(0, 0.3, months.max() + 1)[months]
    study = quick(frame)
    assert min(edge.copula.tau for edge in joining(study).copula.edges if edge.tree == 1) > 0.15
    assert one_in_200(study) > one_in_200(study.edit("model", dependence="none"))


def test_every_setting_reaches_the_years_unless_it_is_listed_as_apart():
    study = quick(BOOKS["steady"].claims(0))
    sections = {field.name for field in fields(study)}
    settings = {field.name for field in fields(CapitalSettings)}
    assert set(SECTIONS_APART) < sections and set(CAPITAL_SETTINGS_APART) < settings
    for name in sections - {*SECTIONS_APART, "capital"}:
        marked = replace(study, **{name: 12_345})
        assert getattr(modelling_choices(marked), name) == 12_345
    changed = {"basis": "totals", "margins": {"Amount": "gamma"}, "simulations": 2**16}
    assert set(changed) == settings - set(CAPITAL_SETTINGS_APART), "Give the new setting a value."
    assert modelling_choices(study.edit("capital", **changed)).capital == CapitalSettings(**changed)


class Unread:
    """Stands for a section that must not be read."""

    def __getattr__(self, name):
        if name.startswith("__"):
            raise AttributeError(name)
        raise AssertionError(f"The gross years read '{name}', of a section listed as apart.")


@pytest.mark.parametrize("basis", ["claims", "totals"])
def test_what_is_listed_as_apart_cannot_change_the_gross_years(basis, monkeypatch):
    study = quick(BOOKS["seasonal"].claims(0)).edit("capital", basis=basis)
    expected, line = year_totals(study), study.claims.book[-1]
    apart = {"net": True, "horizon": "period", "level": 0.9, "mix": "weights"}
    apart |= {"premiums": {line: 5.0}, "weights": {line: 3.0}, "threshold_line": line}
    assert set(apart) == set(CAPITAL_SETTINGS_APART)
    changed = study.with_programme(quota_share=0.5).edit("capital", **apart).viewing(line)
    assert year_totals(changed) is expected

    # The same again from the whole study, with nothing taken out and nothing remembered by it.
    unread = set(SECTIONS_APART) - {"reinsurance", "line_in_view"}
    changed = replace(changed, **{name: Unread() for name in unread})
    for module, name in (
        (study_book, "_book_of"),
        (gross, "_from_claims"),
        (gross, "_from_periods"),
    ):
        monkeypatch.setattr(module, name, getattr(module, name).__wrapped__)
        monkeypatch.setattr(module, "modelling_choices", lambda whole: whole)
    assert np.array_equal(year_totals(changed).columns, expected.columns)


@pytest.fixture
def worked_out(monkeypatch):
    """The results that the cache did not hold, as they are worked out."""
    results, keep = [], memo._keep

    def counted(store, key, result):
        results.append(type(result).__name__)
        keep(store, key, result)

    monkeypatch.setattr(memo, "_keep", counted)
    return results


def test_years_too_many_for_the_workings_are_simulated_only_once(monkeypatch, worked_out):
    monkeypatch.setattr(memo, "_workings", memo._Store(budget=1))
    study = quick(BOOKS["seasonal"].claims(0)).with_programme([Layer(20_000, 50_000)])
    first = study.summary()
    assert "Years" in worked_out
    worked_out.clear()
    assert study.summary() == first and len(study.years()) == 2**14
    assert not worked_out


def test_side_cases_leave_only_their_figures_and_are_not_worked_out_twice(monkeypatch, worked_out):
    monkeypatch.setattr(memo, "_workings", memo._Store(memo.MAX_WORKING_BYTES))
    study = replace(quick(BOOKS["growing"].claims(0)), seed=7)  # so that its years are new
    study.summary()
    held = memo._store._bytes + memo._workings._bytes
    names = ("capital_bridge", "tornado", "capital_by_threshold")
    tables = [study.table(name) for name in names]
    assert worked_out.count("Years") > 20
    one_case = memo.size_of(gross.claim_years(study))
    assert memo._store._bytes + memo._workings._bytes - held < one_case
    worked_out.clear()
    for name, table in zip(names, tables, strict=True):
        assert study.table(name).equals(table) and study.chart(name).data
    assert not worked_out
