"""What the backtest says: which VaR method would have held."""

from collections.abc import Callable
from contextlib import suppress

from ...errors import InputError
from ...formats import count, level, number, percent, plural
from ...progress import steps
from ...risk.backtest.methods import METHODS
from ...risk.backtest.order import large_come_late
from ...risk.backtest.scores import breach_interval
from ...risk.backtest.verdict import Outcome, outcome
from ...study.backtest.results import (
    ScoredBacktest,
    backtest_at,
    backtests,
    level_in_force,
    scored_backtest,
    window_in_force,
    windows_in_force,
    windows_to_run,
)
from ...study.backtest.series import loss_series, series_in_force, series_labels
from ...study.backtest.settings import BacktestSettings
from ...study.figures import KeyFigure
from ...study.next_year.results import modelled_lines
from ...study.study import Study
from ..exhibits import Exhibit, Made, nth
from ..values import Answer, Caution, Choice, ResultTable
from . import tables as table
from .cautions import line_cautions

_MATERIAL_SHARE = 0.1  # of the book's claims, from which a line's failure is told


def answer(study: Study) -> Answer:
    found = scored_backtest(study, study.line)
    return Answer(_figures(study, found), _sentence(study, found), line_cautions(study, found))


def cautions(study: Study) -> list[Caution]:
    """One caution, if a rolling GPD was too low on lines that matter to the capital.

    A line that cannot be backtested has not failed; the Backtest page says why it cannot.
    """
    lines, failed = _lines_to_check(study), {}
    for line in steps(lines, "Backtesting {}".format):
        with suppress(InputError):
            # Uncertainty allows for a fit that is too low by chance, but not for a growing tail.
            if study.model.uncertainty and not large_come_late(loss_series(study, line).losses):
                continue
            found = scored_backtest(study, line, ["gpd"])
            if outcome(found.scores.loc["gpd"]) == Outcome.TOO_LOW:
                failed[line] = found
    said = [
        f"{line} failed its backtest: its {level(found.level)} level, forecast from earlier "
        f"claims, was too low, with {_tally(found, 'gpd')}."
        for line, found in failed.items()
    ]
    return [Caution(" ".join(said), True, "backtest")] if said else []


def _lines_to_check(study: Study) -> list[str]:
    """Totals use no GPD, and where prices are restated the recorded claims are known to drift."""
    if study.claims.are_totals:
        return []
    money = {line: study.claims.line(line).amounts.sum() for line in modelled_lines(study)}
    least = min(_MATERIAL_SHARE * sum(money.values()), max(money.values()))
    restated = study.restated.factors
    return [line for line in money if money[line] >= least and (restated[line] == 1).all()]


def choices(study: Study) -> list[Choice]:
    chosen, usual, line = study.backtest, BacktestSettings(), study.line
    windows = windows_to_run(study, line)
    verdict = f"{level(level_in_force(study, line))}, window {count(window_in_force(study, line))}"
    kind = "Expanding from" if chosen.expanding else "Rolling:"
    texts = {
        ("series",): ("Backtest series", series_labels(study.claims)[series_in_force(study)]),
        ("latest",): ("Losses backtested", extent(study)),
        ("windows", "expanding"): ("Backtest windows", f"{kind} {'; '.join(map(count, windows))}"),
        ("levels",): ("Backtest levels", ", ".join(map(level, sorted(chosen.levels)))),
        ("level", "window"): ("Backtest verdict at", verdict),
        ("methods",): ("VaR methods", ", ".join(METHODS[name].label for name in chosen.methods)),
        ("refit_every",): ("GARCH refitted every", plural(chosen.refit_every, "step")),
        ("tail_share",): ("Top share of a window for the GPD", level(chosen.tail_share)),
    }
    return [
        Choice(label, text, all(getattr(chosen, name) == getattr(usual, name) for name in fields))
        for fields, (label, text) in texts.items()
    ]


def extent(study: Study) -> str:
    """How much of the line's series is in the backtest."""
    series = loss_series(study, study.line)
    whole = plural(series.earlier + len(series.losses), series.step)
    return (
        f"The latest {count(len(series.losses))} of {whole}" if series.earlier else f"All {whole}"
    )


def _risk_figure(found: ScoredBacktest) -> str:
    return f"{level(found.level)} VaR per {found.series.step}"


def _expected(breaches: float) -> str:
    return f"{breaches:,.1f}" if breaches >= 1 else number(breaches, 2)


def _tally(found: ScoredBacktest, method: str) -> str:
    row = found.scores.loc[method]
    breaches = plural(row["breaches"], "breach", "breaches")
    return f"{breaches} against {_expected(row['expected'])} expected"


def _sentence(study: Study, found: ScoredBacktest) -> str:
    verdict, subject = found.verdict, f"the {_risk_figure(found)} ({study.line})"
    if verdict.closest is None:
        return f"No chosen method could be fitted to enough windows to judge {subject}."
    if verdict.too_few:
        return (
            f"There are too few breaches to tell which method is best for {subject}: "
            f"{plural(len(found.backtest.forecasts), 'forecast')} should give only "
            f"{_expected(verdict.expected)}, so try a lower level or a shorter window."
        )
    if verdict.best is None:
        return (
            f"No method would have held for {subject}; {METHODS[verdict.closest].label} came "
            f"closest, with {_tally(found, verdict.closest)}."
        )
    why = (
        f"had the least quantile loss of the {len(verdict.held)} that held"
        if len(verdict.held) > 1
        else "was the only one that held"
    )
    label = METHODS[verdict.best].label
    return f"Use the {label} method for {subject}: with {_tally(found, verdict.best)}, it {why}."


def _figures(study: Study, found: ScoredBacktest) -> tuple[KeyFigure, ...]:
    verdict, forecasts = found.verdict, plural(len(found.backtest.forecasts), "forecast")
    if found.leader is None:
        return ()
    if verdict.too_few:
        reason = "Too few breaches to tell"
        held = KeyFigure("Methods that held", None, "Unknown", f"Only {forecasts}", "methods_held")
    else:
        reason = "Least quantile loss of those that held" if verdict.best else "No method held"
        share = f"{len(verdict.held)} of {len(found.scores)}"
        detail = f"Over {forecasts}"
        held = KeyFigure("Methods that held", len(verdict.held), share, detail, "methods_held")
    name = METHODS[verdict.best].label if verdict.best else "None"
    return (KeyFigure("Recommended method", None, name, reason), held, *_of_leader(study, found))


def _of_leader(study: Study, found: ScoredBacktest) -> tuple[KeyFigure, KeyFigure]:
    method = str(found.leader)
    row, label = found.scores.loc[method], METHODS[method].label
    low, high = breach_interval(row["breaches"], row["forecasts"])
    latest = float(found.backtest.forecasts[method][found.level].dropna().iloc[-1])
    return (
        KeyFigure(
            f"Breach rate (target {level(1 - found.level)})",
            float(row["violation_ratio"]),
            percent(row["violation_ratio"]),
            f"{label}; 95% interval {percent(low, 2)} to {percent(high, 2)}",
            "breach_rate",
        ),
        KeyFigure(
            f"Latest {_risk_figure(found)}",
            latest,
            study.money(latest),
            f"{label}; on average {study.money(row['mean_var'])}",
            "latest_var",
        ),
    )


def of_backtest(make: Callable[[ScoredBacktest], Made]) -> Callable[[Study], Made]:
    """For a function of a backtest: it is given that of the line in view."""
    return lambda study: make(scored_backtest(study, study.line))


def can_be_backtested(study: Study) -> bool:
    """A series too short for any window exports that refusal, and no test of its memory."""
    return bool(windows_in_force(study, study.line))


def _violation_ratios(study: Study, window: int | None = None) -> ResultTable:
    """By default at the window that the verdict speaks of."""
    window = window or window_in_force(study, study.line)
    return table.violation_ratios(backtest_at(study, study.line, window), window, study)


def _each_window(study: Study) -> list[dict[str, int]]:
    """That of the verdict comes first."""
    first, windows = window_in_force(study, study.line), windows_to_run(study, study.line)
    return [{"window": window} for window in sorted(windows, key=lambda window: window != first)]


def _garch_tables(study: Study) -> list[ResultTable]:
    return table.garch_parameters(scored_backtest(study, study.line), study.money)


def _garch_table(study: Study) -> ResultTable:
    remedy = "Add a GARCH method on the Backtest page."
    return nth(_garch_tables(study), 0, "No GARCH model was fitted.", remedy)


TESTS, RATIOS = "Tests", "Violation ratios"
MEMORY, FORECASTS = "Is GARCH needed?", "Forecasts"

TABLES = (
    Exhibit("backtest", of_backtest(table.scorecard), TESTS),
    Exhibit("violation_ratios", _violation_ratios, copies=_each_window),
    Exhibit("backtest_tests", lambda study: table.every_test(backtests(study, study.line)), RATIOS),
    Exhibit("garch", _garch_table, MEMORY, shown=lambda study: bool(_garch_tables(study))),
    Exhibit(
        "ljung_box",
        lambda study: table.ljung_box(loss_series(study, study.line)),
        MEMORY,
        exported=can_be_backtested,
    ),
    Exhibit("forecasts", of_backtest(table.forecasts), FORECASTS, exported=False),
)
