"""What the backtest says: which VaR method would have held."""

from contextlib import suppress

import numpy as np

from ...conventions import Array
from ...errors import InputError
from ...formats import count, level, number, percent, plural
from ...progress import steps
from ...risk.backtest.methods import METHODS
from ...risk.backtest.run import failure_notes
from ...risk.backtest.scores import breach_interval
from ...risk.backtest.verdict import Outcome, outcome
from ...study.backtest.results import (
    ScoredBacktest,
    backtests,
    level_in_force,
    scored_backtest,
    window_in_force,
    windows_in_force,
)
from ...study.backtest.series import loss_series, series_in_force, series_labels
from ...study.backtest.settings import BacktestSettings
from ...study.figures import KeyFigure
from ...study.next_year.results import modelled_lines
from ...study.study import Study
from ..values import Answer, Caution, Choice, ResultTable
from . import tables as table
from .cautions import series_cautions

_FAR_TAIL = 0.99
_MATERIAL_SHARE = 0.1


def answer(study: Study) -> Answer:
    found = scored_backtest(study, study.line)
    return Answer(_figures(study, found), _sentence(study, found), _line_cautions(study, found))


def tables(study: Study) -> list[ResultTable]:
    runs = backtests(study, study.line)
    found = scored_backtest(study, study.line)
    in_view_first = sorted(runs, key=lambda window: window != found.window)
    return [
        table.scorecard(found),
        *(table.violation_ratios(runs[window], window, study) for window in in_view_first),
        table.every_test(runs),
        *table.garch_parameters(found, study.money),
        table.ljung_box(found.series),
    ]


def cautions(study: Study) -> list[Caution]:
    """One caution, if a rolling GPD was too low on lines that matter to the capital.

    A line that cannot be backtested has not failed; the Backtest page says why it cannot.
    """
    lines, failed = _lines_to_check(study), {}
    for line in steps(lines, "Backtesting {}".format):
        with suppress(InputError):
            # Uncertainty allows for a fit that is too low by chance, but not for a growing tail.
            if study.model.uncertainty and not _large_come_late(loss_series(study, line).losses):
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


def _large_come_late(losses: Array) -> bool:
    """A one-sided rank test, at 10%, of where the largest fiftieth stand in time."""
    places = (np.flatnonzero(losses > np.quantile(losses, 0.98)) + 0.5) / len(losses)
    return bool((places - 0.5).sum() > 1.28 * np.sqrt(len(places) / 12))


def choices(study: Study) -> list[Choice]:
    chosen, usual, line = study.backtest, BacktestSettings(), study.line
    windows = [window_in_force(study, line)] if chosen.expanding else windows_in_force(study, line)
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


def _beyond_the_level(found: ScoredBacktest) -> list[Caution]:
    """Warns that a method which holds at one level, such as 95%, may fail at a higher one."""
    best, summary = found.verdict.best, found.backtest.summary
    if best is None:
        return []
    higher = summary[(summary["method"] == best) & (summary["level"] > found.level)]
    subject = f"The {METHODS[best].label} method held at {level(found.level)}"
    if low := [
        level(row["level"]) for _, row in higher.iterrows() if outcome(row) is Outcome.TOO_LOW
    ]:
        return [
            Caution(
                f"{subject}, but its VaR was too low at {', '.join(low)}.", cause="backtest level"
            )
        ]
    if found.level < _FAR_TAIL:
        return [
            Caution(
                f"{subject}. That does not show that it would hold in the far tail.",
                cause="backtest level",
            )
        ]
    return []


def _level_with_var(found: ScoredBacktest) -> list[Caution]:
    """At a policy limit or a fixed benefit, even the true VaR is breached too seldom."""
    losses = found.series.losses
    quantile = np.quantile(losses, found.level, method="inverted_cdf")
    if (losses > quantile).mean() >= (1 - found.level) / 2 or (losses == quantile).sum() < 10:
        return []
    return [
        Caution(
            f"Many losses are exactly the amount at the {level(found.level)} level, and a loss "
            "equal to its VaR is no breach. So a right VaR can be judged too high here.",
            cause="repeated amounts",
        )
    ]


def _line_cautions(study: Study, found: ScoredBacktest) -> tuple[Caution, ...]:
    settings = study.backtest
    raised = list(series_cautions(study, study.line))
    if failures := failure_notes(found.backtest.summary):
        raised.append(Caution(" ".join(failures), cause="failed fits"))
    raised += _beyond_the_level(found) + _level_with_var(found)
    if series_in_force(study) != settings.series:
        text = "These claims have no days of loss to total, so each is one step."
        raised.append(Caution(text, cause="backtest series"))
    if too_long := [w for w in settings.windows or () if w >= len(found.series.losses)]:
        text = f"The series is too short for a window of {' or '.join(map(count, too_long))}."
        raised.append(Caution(text, cause="backtest window"))
    if found.window * (1 - found.level) < 1 - 1e-9 and not settings.expanding:
        text = (
            f"A window of {count(found.window)} is too short to hold a loss at the "
            f"{level(found.level)} level: historical simulation gives its largest, and the "
            "other methods extrapolate."
        )
        raised.append(Caution(text, cause="backtest window"))
    return tuple(raised)
