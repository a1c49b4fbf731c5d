"""What the joint model says of the total of two covers."""

import math
from collections.abc import Iterator

import pandas as pd

from ...dependence.margins import Margin
from ...formats import level, percent
from ...study.dependence.joint import total
from ...study.dependence.margins import alone_margins, claim_pairs, joint_margins
from ...study.figures import KeyFigure
from ...study.study import Study
from ..next_year.wording import money_sentence
from ..values import Answer, Caution, ResultTable

HEADLINE_LEVEL = 0.995
_NO_MEAN = "No mean"
_FEW_EXCEEDANCES = 30


def total_answer(study: Study) -> Answer:
    found, result, money = claim_pairs(study), total(study), study.money
    at = result.risk.loc[HEADLINE_LEVEL]
    horizon, name = f"per {found.unit}", level(HEADLINE_LEVEL)

    def figure(label: str, value: float, observed: float) -> KeyFigure:
        if math.isinf(value):
            return KeyFigure(label, None, "None", "A margin's tail is too heavy to have a mean")
        seen = "Beyond the data" if math.isnan(observed) else f"Observed {money(observed)}"
        return KeyFigure(label, value, money(value), seen)

    change = at["var"] / at["var_independent"] - 1
    figures = (
        figure("Mean total, given a loss", result.mean, result.observed.mean()),
        figure(f"VaR {name} {horizon}", at["var"], at["var_observed"]),
        figure(f"TVaR {name} {horizon}", at["tvar"], at["tvar_observed"]),
        KeyFigure(
            "Effect of dependence on VaR",
            change,
            f"{change:+.1%}",
            f"{money(at['var_independent'])} if independent",
        ),
    )
    sentence = (
        f"Of {found.counted(200)} with a loss on {found.names[0]} or {found.names[1]}, one is "
        f"expected to cost more than {money(at['var'])} across the two. {money_sentence(study)}"
    ).strip()
    return Answer(figures, sentence, tuple(_cautions(study)))


def total_table(study: Study) -> ResultTable:
    risk = total(study).risk
    titles = {
        "var": "VaR",
        "var_independent": "VaR if independent",
        "var_observed": "VaR observed",
        "low": "Observed, low",
        "high": "Observed, high",
        "tvar": "TVaR",
        "tvar_independent": "TVaR if independent",
        "tvar_observed": "TVaR observed",
    }
    frame = risk[list(titles)].map(lambda value: _NO_MEAN if math.isinf(value) else value)
    return ResultTable(
        f"Total loss per {claim_pairs(study).unit}",
        frame.rename(columns=titles).reset_index(names="Level"),
        {"Level": "level"} | dict.fromkeys(titles.values(), "money"),
        "Given a loss on either cover. Low and high bound the observed VaR with 95% confidence; "
        'a dash is beyond the data. "If independent" keeps the margins and which covers are hit.',
    )


def hits_table(study: Study) -> ResultTable:
    found = claim_pairs(study)
    first, second = found.names
    groups = {
        "Both": found.joint.sum(axis=1),
        f"Only {first}": found.alone[0],
        f"Only {second}": found.alone[1],
    }
    rows = [
        (name, len(sums), len(sums) / found.hit, sums.mean() if len(sums) else math.nan)
        for name, sums in groups.items()
    ]
    others = f"Left out: {found.counted(found.neither)} with a loss only on other covers."
    return ResultTable(
        "Which covers are hit",
        pd.DataFrame(rows, columns=["Covers", "Count", "Share", "Mean total"]),
        {"Share": "percent", "Mean total": "money"},
        f"The model takes these shares as the chances. {others if found.neither else ''}".strip(),
    )


def margins_table(study: Study) -> ResultTable:
    rows = [
        {
            "Amount": name,
            "Count": margin.n,
            "Model": margin.label,
            "Threshold": margin.threshold,
            "Above it": margin.exceedances,
            "Tail shape ξ": margin.dist.parameters().get("tail_xi"),
            "Note": margin.note,
        }
        for name, margin in _named_margins(study).items()
    ]
    return ResultTable(
        "Margins of the joint model",
        pd.DataFrame(rows),
        {"Threshold": "money", "Above it": "count", "Tail shape ξ": "number"},
        "Each is fitted to its own group of amounts, at the line's threshold in force, whatever "
        "model is chosen on the Severity page.",
    )


def _named_margins(study: Study) -> dict[str, Margin]:
    names = claim_pairs(study).names
    both = zip(names, joint_margins(study), strict=True)
    alone = {f"{names[position]}, hit alone": m for position, m in alone_margins(study).items()}
    return {f"{name}, both hit" if alone else name: margin for name, margin in both} | alone


def _cautions(study: Study) -> Iterator[Caution]:
    margins = _named_margins(study)
    for name, margin in margins.items():
        if math.isinf(margin.dist.mean()):
            yield Caution(
                f"The tail fitted to {name} has no finite mean, so the total has no mean or TVaR. "
                "Use VaR, and check that line's threshold.",
                serious=True,
            )
    thin = [
        name
        for name, m in margins.items()
        if m.exceedances is None or m.exceedances < _FEW_EXCEEDANCES
    ]
    if thin:
        yield Caution(
            f"Few large amounts stand behind the tail of {'; '.join(thin)}. The highest levels "
            "are rough."
        )
    risk = total(study).risk
    gap = risk["var"] / risk["var_observed"] - 1
    outside = gap[((risk["var"] < risk["low"]) | (risk["var"] > risk["high"])) & (gap.abs() > 0.1)]
    if len(outside):
        worst = outside.abs().idxmax()
        yield Caution(
            f"At {level(worst)} the model's VaR is {percent(abs(gap[worst]), 2)} "
            f"{'above' if gap[worst] > 0 else 'below'} the observed one, more than chance "
            "explains. Try another copula or other thresholds.",
            serious=bool(gap[worst] < 0),
        )
