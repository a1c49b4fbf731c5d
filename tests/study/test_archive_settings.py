"""Every setting survives saving, whatever type a widget left it in."""

from collections.abc import Mapping
from dataclasses import MISSING, fields, is_dataclass, replace
from typing import get_args, get_type_hints

import numpy as np
import pytest

from core import InputError, Study
from core.data.aside.events import EventTable, NamedEvent
from core.data.aside.triangles import Triangle
from core.data.mapping import ColumnMapping
from core.data.preparation import Indexing, Preparation
from core.data.reading.options import Reading
from core.data.table import Table
from core.forecast.assumptions import Assumptions, LineAssumptions
from core.formats import Money
from core.risk.layer import Layer
from core.risk.programme import Programme, SurplusTreaty
from core.risk.ruin.treaty import Treaty
from core.study.annual.settings import AnnualSettings
from core.study.archive import study_from_bytes, study_to_bytes
from core.study.backtest.settings import BacktestSettings
from core.study.capital.settings import CapitalSettings
from core.study.catastrophes.settings import CatastropheSettings
from core.study.data.settings import DataSettings
from core.study.dependence.settings import DependenceSettings
from core.study.figures import EarlierFigures, KeyFigure, Revision
from core.study.formula.settings import FormulaSettings, LineTerms
from core.study.reinsurance.settings import ReinsuranceSettings
from core.study.reserves.settings import GivenReserves, ReserveSettings
from core.study.ruin.settings import Account, Position, RuinSettings, Scenario, TypedClaims
from core.study.severity.settings import LineSeverity, SeveritySettings
from core.study.threshold.settings import LineThreshold, ThresholdSettings
from core.study.vine.settings import VineSettings
from core.study.years.settings import ModelSettings
from tests.studies import small_claims

SECTIONS = {name: kind for name, kind in get_type_hints(Study).items() if name != "source"}
POSITION = Position(surplus=9e4, claim_rate=120.0, premium=6e5)
TERMS = {
    "scope": "line",
    "family": "gamma",
    "typed": TypedClaims("pareto", {"shape": 2.5}, 40.0),
    "loading": 0.1 + 0.2,
    "inflation": 0.04,
    "premium_follows_inflation": True,
    "horizon": 10,
    "model": "classical",
}
TREATY = Treaty(4e4, 1e5, 0.3, 0.25)
LAYER = Layer(1e4, 5e4, ("Fire",), 2, (1.0, 0.5), 5e3, "event", 0.9, 7e3, 0.3)
TOWER = Programme(
    "Tower", (LAYER,), 0.2, 0.05, Layer(0.75, of_premium=True), True, SurplusTreaty(1e5, 4.0)
)
ASSUMED = LineAssumptions(
    exposure={"2018": 90.0, "2019": 100.0, "2020": 110.5},
    reported={"2019": 0.8},
    development={"2019": 1.15},
    index={"2018": 100.0, "2019": 104.0},
    trend=0.0,
    inflation=0.03,
    late_reports=False,
    largest_claim=2e6,
    complete=False,
    run_off=True,
    notes={"exposure": "From the plan"},
    tail_factor=1.05,
    deductible={"2019": 500.0},
    lasting_step=False,
    is_premium=True,
)
INDEXING = Indexing("rate", 2020, 0.02, {"Fire": 0.03}, {"Fire": {"2018": 100.0}})
PREPARATION = Preparation(
    "2018-02-01",
    "2019-11-30",
    2.0,
    ("Theft",),
    True,
    True,
    INDEXING,
    {"Fire": 1.0},
    {"Motor": "Cars"},
    True,
    "sum",
    True,
    True,
    4,
    "snapshot",
    True,
    skip_gaps=True,
    find_payment_runs=True,
    premium_sheet=True,
)
READING = Reading("Sheet", "cp1252", ";", 2, True, {"Amount": "decimal_comma"})
BY_LINE = ColumnMapping(("Amount",), None, "Date", "Line", "Policy", "Limit", "Capped", "Amount")
BY_COLUMN = ColumnMapping(
    ("A", "B"),
    "Sum",
    are_totals=True,
    signs_reversed=True,
    reported="Date",
    event="Line",
    sum_insured="Limit",
    claim="Policy",
    valued="Capped",
    status="Status",
    closed="Closed",
    reserve="Reserve",
    paid="Paid",
    incurred="Incurred",
    exposure="Premium",
)
ROWS = (1.0, 2.0, 2.5, 2.75), (1.5, 2.5, 3.25), (1.25, 2.0), (1.75,)
RESERVES = GivenReserves(Triangle(("1", "2", "3", "4"), ROWS, ("Cumulative.",)), 5.0, 4.5)
EVENTS = EventTable(
    "Wind", ("Fire",), 10, ("Ten years.",), np.array([3, 5.5, 1, 9], "<f8").tobytes()
)
CHOSEN = {
    "reserves": ReserveSettings({"Fire": RESERVES}, GivenReserves(booked=1.5), False, 0.25, 0.1),
    "catastrophes": CatastropheSettings(
        (NamedEvent("Quake", "Fire", 250.0, 1e6),), (EVENTS,), True
    ),
    "formula": FormulaSettings({"Fire": LineTerms(4, 1e6, 0.1, 0.2)}, False, 1.0, 0.0),
    "next_year": Assumptions(
        {"Fire": ASSUMED}, LineAssumptions(trend=0.02), *[False] * 5, "Why", open_claims=False
    ),
    "model": ModelSettings(
        False, False, False, 3, False, 0.1, "correlation", 0.25, False, False, 0.2
    ),
    "threshold": ThresholdSettings(
        {"Fire": LineThreshold(8e3, "خط\n“Straight”", True)}, 0.99, 0, False
    ),
    "severity": SeveritySettings(
        {"Fire": LineSeverity("gamma", "as_published", "log", "em", "all", 199)}
    ),
    "dependence": DependenceSettings(
        "Theft", "Fire", "month", "ifm", "gumbel_180", True, "five", 50, True
    ),
    "vine": VineSettings("quarter", ("Theft", "Fire"), ("gaussian",), True, False),
    "capital": CapitalSettings(
        "totals",
        True,
        "period",
        0.99,
        "weights",
        {"Fire": 1e6},
        {"Fire": 2.0},
        {"Fire": "gamma"},
        2**14,
        "Theft",
    ),
    "annual": AnnualSettings({"Fire": "poisson"}, {"Fire": 90.0}),
    "reinsurance": ReinsuranceSettings((TOWER,), "Tower", "Tower", 0.08),
    "ruin": RuinSettings(
        **TERMS,
        book_position=POSITION,
        line_positions={"Fire": POSITION},
        typed_position=POSITION,
        accounts=(Account(110.0, 100.0),),
        loading_from_accounts=True,
        target=0.01,
        layer_limit=1e5,
        layer_loading=0.3,
        placeholder_surplus=True,
        pinned=(
            Scenario(
                **TERMS, treaty=TREATY, name="Plan", line="Fire", position=POSITION, programme=TOWER
            ),
        ),
    ),
    "backtest": BacktestSettings(
        "daily", 500, (250,), 250, True, (0.95,), 0.95, ("normal",), 50, 0.2
    ),
    "seed": 7,
    "line_in_view": "Theft",
    "earlier": EarlierFigures(
        "Old", (KeyFigure("Capital", 1.5, "1.5", "Net", "capital"),), ("Fire",), True
    ),
    "revision": Revision(
        (KeyFigure("Capital", 1.5, "1.5"),), (KeyFigure("Capital", 2.5, "2.5"),), "1.1", "1.2", True
    ),
}


@pytest.fixture(scope="module")
def studies():
    """Two, because no one table can have both a line column and a total column."""
    frame = small_claims(years=2).reset_index(drop=True)
    paid = -frame["Amount"]
    frame = frame.assign(
        Policy=frame.index.astype(str), Limit=1e9, Capped=0.0, A=paid, B=paid, Sum=2 * paid
    )
    frame = frame.assign(
        Status="Open", Closed=frame["Date"], Reserve=0.0, Paid=paid, Incurred=paid, Premium=1e4
    )
    by_line = DataSettings("Book", True, READING, BY_LINE, PREPARATION, Money("€", 1e3), ("line",))
    return Study(Table(frame), by_line, **CHOSEN), Study(
        Table(frame), DataSettings(mapping=BY_COLUMN)
    )


def settings_of(study):
    return {name: getattr(study, name) for name in SECTIONS}


def declared(kind):
    """Every (class, field) that a value of this type can hold."""
    if is_dataclass(kind):
        for field in fields(kind):
            yield kind, field.name
            yield from declared(get_type_hints(kind)[field.name])
    for argument in get_args(kind):
        yield from declared(argument)


def changed(value):
    """Every (class, field) in this value that differs from its default."""
    if is_dataclass(value):
        for field in fields(value):
            default = field.default if field.default_factory is MISSING else field.default_factory()
            if getattr(value, field.name) != default:
                yield type(value), field.name
                yield from changed(getattr(value, field.name))
    elif isinstance(value, Mapping | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from changed(item)


def as_widgets_leave(value):
    if is_dataclass(value):
        return replace(
            value, **{f.name: as_widgets_leave(getattr(value, f.name)) for f in fields(value)}
        )
    if isinstance(value, Mapping):
        return {np.str_(key): as_widgets_leave(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [as_widgets_leave(item) for item in value]
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if value is None or isinstance(value, bytes):
        return value
    return np.array(value)[()]


def test_every_setting_is_saved_and_restored(studies):
    assert CHOSEN.keys() | {"data"} == SECTIONS.keys()
    every = {field for kind in SECTIONS.values() for field in declared(kind)}
    covered = {field for study in studies for field in changed(settings_of(study))}
    assert not every - covered, "give each new setting a value here"
    for study in studies:
        assert settings_of(study_from_bytes(study_to_bytes(study))) == settings_of(study)


def test_the_type_of_a_number_does_not_matter(studies):
    study = studies[0]
    loose = replace(study, **as_widgets_leave(CHOSEN)).edit("ruin", horizon=10.0)
    assert study_to_bytes(loose) == study_to_bytes(study)


@pytest.mark.parametrize("value", [np.inf, -np.inf, np.nan])
def test_earlier_figures_that_are_not_finite_are_kept_as_their_text(studies, value):
    earlier = EarlierFigures("Old", (KeyFigure("Capital", value, "infinite"),))
    assert study_from_bytes(study_to_bytes(replace(studies[0], earlier=earlier))).earlier == earlier


@pytest.mark.parametrize(
    ("section", "changes"),
    [
        ("threshold", {"hidden": 2.5}),
        ("data", {"mapping": ColumnMapping(("Gone",))}),
        ("threshold", {"lines": {"Fire": LineThreshold(note="x" * 2**24)}}),
    ],
)
def test_a_study_that_would_not_open_again_is_not_saved(studies, section, changes):
    with pytest.raises(InputError):
        study_to_bytes(studies[0].edit(section, **changes))


def test_a_name_that_is_not_unicode_is_mended_and_saved(studies):
    study = studies[0].edit("data", name="Claims \udc80")
    assert study_from_bytes(study_to_bytes(study)).data.name == study.data.name
