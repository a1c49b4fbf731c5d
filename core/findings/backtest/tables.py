"""The backtest's results as tables."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...conventions import SIGNIFICANCE
from ...formats import Money, count, level, p_value
from ...risk.backtest.methods import METHODS
from ...risk.backtest.run import Backtest, failure_notes
from ...risk.backtest.verdict import outcome
from ...study.backtest.results import ScoredBacktest, autocorrelations
from ...study.backtest.series import LossSeries
from ...study.study import Study
from ..values import ResultTable

_OFF_THE_SCALE = 1000
_LABELS = {name: method.label for name, method in METHODS.items()}
_SCORES = {
    "breaches": ("Breaches", "count"),
    "kupiec_p": ("Kupiec p", "p_value"),
    "independence_p": ("Clustering p", "p_value"),
    "christoffersen_p": ("Christoffersen p", "p_value"),
    "quantile_loss": ("Quantile loss", "money"),
    "jumpiness": ("Jumpiness", "percent"),
    "failed_windows": ("Failed fits", "count"),
}
_COUNTS = {
    "forecasts": ("Forecasts", "count"),
    "expected": ("Expected breaches", "number"),
    "mean_var": ("Mean VaR", "money"),
}
_GARCH = {
    "mu": ("Mean μ", "money"),
    "omega": ("Constant ω", "number"),
    "alpha": ("Reaction α", "number"),
    "beta": ("Memory β", "number"),
    "nu": ("Degrees of freedom ν", "number"),
    "loglik": ("Log-likelihood", "likelihood"),
}
_SCORES_NOTE = (
    "A method held if Kupiec's test (the right number of breaches) and Christoffersen's (the right "
    "number, and not in clusters) both give p of at least 0.05. The light is Basel's, and warns "
    "only of too many breaches. Less quantile loss is better, though a small gap can be chance; "
    "one off the scale is over 1,000 times the median. "
    "Jumpiness is the mean change from one forecast to the next, as a share of the mean forecast."
)

Columns = Mapping[str, tuple[str, str]]


def _titled(frame: pd.DataFrame, columns: Columns) -> dict[str, pd.Series]:
    return {title: frame[name] for name, (title, _) in columns.items() if name in frame}


def _scores(summary: pd.DataFrame, columns: Columns) -> pd.DataFrame:
    verdicts = {
        "Method": summary["method"].map(_LABELS),
        "Outcome": [outcome(row).value for _, row in summary.iterrows()],
        "Light": summary["traffic_light"].str.capitalize(),
    }
    frame = pd.DataFrame(verdicts | _titled(summary, columns))
    for title in frame.columns.intersection(["Quantile loss", "Mean VaR"]):
        # One window whose fitted tail explodes can forecast more than all the money there is.
        if (is_wild := frame[title] > _OFF_THE_SCALE * frame[title].median()).any():
            frame[title] = frame[title].astype(object).mask(is_wild, "Off the scale")
    return frame


def scorecard(found: ScoredBacktest) -> ResultTable:
    title = f"Tests of the {level(found.level)} VaR, window of {count(found.window)}"
    frame = _scores(found.scores.reset_index(), _SCORES)
    return ResultTable(title, frame, dict(_SCORES.values()), _SCORES_NOTE)


def every_test(runs: Mapping[int, Backtest]) -> ResultTable:
    summary = pd.concat(
        [run.summary.assign(window=w) for w, run in runs.items()], ignore_index=True
    )
    frame = _scores(summary, _SCORES | _COUNTS)
    frame.insert(0, "Level", summary["level"])
    frame.insert(0, "Window", summary["window"])
    formats = dict((_SCORES | _COUNTS).values()) | {"Level": "level"}
    return ResultTable("Tests at every window and level", frame, formats, _SCORES_NOTE)


def violation_ratios(run: Backtest, window: int, study: Study) -> ResultTable:
    methods = run.summary.drop_duplicates("method")["method"]
    columns = {"Method": methods.map(_LABELS).to_numpy()}
    formats: dict[str, str] = {}
    for p, rows in run.summary.groupby("level"):
        ratio, rank = f"At {level(p)}", f"Rank {level(p)}"
        columns |= {ratio: rows["violation_ratio"].to_numpy(), rank: rows["rank"].to_numpy()}
        formats |= {ratio: "percent", rank: "count"}
    kind = "window expanding from" if study.backtest.expanding else "window of"
    note = (
        f"The share of forecasts that were breached, over {count(len(run.forecasts))} steps. "
        "Rank 1 is closest to the target, which is 100% less the level."
    )
    return ResultTable(
        f"Violation ratios, {kind} {count(window)}",
        pd.DataFrame(columns),
        formats,
        " ".join([note, *failure_notes(run.summary)]),
    )


def garch_parameters(found: ScoredBacktest, money: Money) -> list[ResultTable]:
    """One table, or none if no GARCH model was fitted."""
    rows = []
    for name, fits in found.backtest.parameters.items():
        same_as_normal = name == "garch_evt" and "garch" in found.backtest.parameters
        if "alpha" in fits and not same_as_normal and len(fitted := fits.dropna(subset="alpha")):
            median = f"Median of {count(len(fitted))}"
            for which, values in (("Latest", fitted.iloc[-1]), (median, fitted.median())):
                rows.append({"Model": _LABELS[name], "Fit": which, **values})
    if not rows:
        return []
    fits = pd.DataFrame(rows)
    note = (
        "The next variance is ω + α × (the last loss - μ)² + β × the last variance. With α near 0 "
        "losses do not move the forecast, and β then means little. At ν = 2.05, its lower bound, "
        "the claims are heavier-tailed than Student's t can follow."
    )
    unit = f" ω is in ({money.unit_name})²." if money.unit_name else ""
    frame = fits[["Model", "Fit"]].assign(**_titled(fits, _GARCH))
    formats = {title: kind for title, kind in _GARCH.values() if title in frame}
    title = f"GARCH(1,1) parameters, window of {count(found.window)}"
    return [ResultTable(title, frame, formats, note + unit)]


def ljung_box(series: LossSeries) -> ResultTable:
    frame = pd.DataFrame(
        [
            (name, len(found.values), found.values[0], found.statistic, found.p_value)
            for name, found in autocorrelations(series).items()
        ],
        columns=["Series", "Lags", "At lag 1", "Statistic", "p-value"],
    )
    note = (
        "A p-value under 0.05 shows autocorrelation. On heavy tails a few large claims decide the "
        "first two tests; the test on ranks does not have that weakness."
    )
    return ResultTable("Ljung-Box tests of autocorrelation", frame, {"p-value": "p_value"}, note)


def garch_sentence(series: LossSeries) -> str:
    """Whether GARCH is needed."""
    memory = autocorrelations(series)
    squares, ranks = memory["Squared losses"].p_value, memory["Ranks of losses"].p_value
    if np.isnan(squares):
        return "Every loss is the same, so there is no variance for GARCH to follow."
    evidence = f"(Ljung-Box p-value on squared losses: {p_value(squares)})"
    if squares < SIGNIFICANCE <= ranks:
        return (
            f"GARCH may be needed {evidence}, but the ranks show no autocorrelation, so a few "
            "large losses that fell close together may be the whole cause."
        )
    if squares < SIGNIFICANCE:
        return f"GARCH is needed: large losses come in clusters {evidence}."
    drift = " The ranks are autocorrelated, which trend or seasonality would cause." * (
        ranks < SIGNIFICANCE
    )
    return f"GARCH is not needed: large losses do not come in clusters {evidence}.{drift}"


def forecasts(found: ScoredBacktest) -> ResultTable:
    """Every forecast at the level in view."""
    series, var = found.series, found.backtest.forecasts.xs(found.level, axis=1, level="level")
    position = series.step.capitalize()
    columns = {position: series.earlier + var.index.to_numpy() + 1}
    if series.dates is not None:
        columns["Date"] = series.dates[var.index]
    amounts = {"Loss": series.losses[var.index]} | {_LABELS[m]: var[m].to_numpy() for m in var}
    return ResultTable(
        f"Each loss and its {level(found.level)} VaR forecasts",
        pd.DataFrame(columns | amounts),
        dict.fromkeys(amounts, "money"),
        "Each forecast uses only the losses before it. A dash marks a window that failed to fit.",
    )
