"""Pictures of the joint loss model of two covers."""

import numpy as np

from ..conventions import Array
from ..dependence.model_comparison import LEVELS
from ..findings.dependence.skew_t_findings import SKEW_T, copula_model_label
from ..study.dependence.joint import skew_t_comparison, surfaces, total
from ..study.dependence.margins import claim_pairs
from ..study.dependence.results import copula_in_use
from ..study.study import Study
from .template import (
    ACCENT,
    MODEL,
    NEUTRAL,
    PALETTE,
    SEQUENTIAL,
    Chart,
    curve,
    figure,
    points,
    short_name,
    thin,
    translucent,
)

# Titles in 3D read tags but print entities as they stand, so escaping would show: "P&amp;I".
_NO_TAGS = str.maketrans("<>", "\u2039\u203a")


def total_chart(study: Study) -> Chart:
    result, unit = total(study), claim_pairs(study).unit
    n, grid = len(result.observed), result.curve
    kept = thin(n, 900)
    kept = kept[result.observed[kept] >= grid["total"].iloc[0]]
    hover = {"hovertemplate": "%{x:,.4~r}: %{y:.3~%}"}
    traces = [
        points(result.observed[kept], (n - kept) / (n + 1), "Observed", ACCENT, **hover),
        curve(grid["total"], grid["independent"], "If independent", NEUTRAL, "dash", **hover),
        curve(grid["total"], grid["model"], copula_model_label(study), MODEL, **hover),
    ]
    floor = np.log10(min(0.3 / n, 5e-4))
    return Chart(
        f"The total of both covers, per {unit}",
        figure(
            traces,
            study.money.label(f"Total loss per {unit}"),
            "Chance of a larger total",
            log_x=True,
            log_y=True,
            yaxis={"range": [floor, 0.1], "tickformat": ".4~%", "dtick": 1},
        ),
        "The model should follow the points. Its gap from the dashed line is what dependence "
        "between the two amounts adds or takes away.",
    )


def distribution_surface(study: Study) -> Chart:
    return _surface(
        study,
        "Joint distribution function",
        "Probability",
        surfaces(study).cdf,
        "The height is the chance that both amounts are at most these, given that both "
        "covers are hit. Drag to turn it.",
    )


def density_surface(study: Study) -> Chart:
    return _surface(
        study,
        "Joint density of the log amounts",
        "Density",
        surfaces(study).density,
        "The peak is the most usual pair, and a diagonal ridge is the "
        f"{copula_in_use(study).copula.label} copula at work. A step marks a threshold, where the "
        "tail takes over.",
    )


def comparison_chart(study: Study) -> Chart:
    result = skew_t_comparison(study)
    ends = result.observed[[0, -1]]
    hover = {"customdata": LEVELS, "hovertemplate": "%{customdata:.1%}: %{y:,.4~r} for %{x:,.4~r}"}
    traces = [
        curve(ends, ends, "Perfect fit", NEUTRAL, "dot", hoverinfo="skip"),
        points(
            result.observed,
            result.skew_t.quantiles,
            SKEW_T,
            PALETTE[2],
            marker={"symbol": "diamond-open", "size": 7},
            **hover,
        ),
        points(
            result.observed,
            result.copula_model.quantiles,
            copula_model_label(study),
            MODEL,
            **hover,
        ),
    ]
    titles = (study.money.label(f"{source} total") for source in ("Observed", "Model's"))
    return Chart(
        "Quantiles of the total under each model",
        figure(traces, *titles, log_x=True, log_y=True),
        "Each point is a quantile from 0.5% to 99.5%. Above the dotted line a model overstates "
        "the total, and below it understates it.",
    )


def _surface(study: Study, title: str, height: str, z: Array, how_to_read: str) -> Chart:
    grid, names = surfaces(study), [short_name(study, name) for name in claim_pairs(study).names]

    def scene_axis(text: str, **style: object) -> dict[str, object]:
        look = {"gridcolor": translucent(NEUTRAL, 0.4), "exponentformat": "B"}
        return {"title": {"text": text.translate(_NO_TAGS)}, **look, **style}

    x_axis, y_axis = (scene_axis(study.money.label(name), type="log", dtick=1) for name in names)
    trace = {
        "type": "surface",
        "x": grid.x,
        "y": grid.y,
        "z": z.astype(np.float32),
        "colorscale": SEQUENTIAL,
        "showscale": False,
        "hovertemplate": "%{x:,.3~r} and %{y:,.3~r}: %{z:.3f}<extra></extra>",
    }
    scene = {
        "xaxis": x_axis,
        "yaxis": y_axis,
        "zaxis": scene_axis(height),
        "aspectmode": "manual",
        "aspectratio": {"x": 1, "y": 1, "z": 0.6},
        "camera": {"eye": {"x": -1.0, "y": -1.6, "z": 0.8}, "center": {"z": -0.15}},
    }
    hidden = {"visible": False}
    drawn = figure([trace], "", "", height=420, scene=scene, xaxis=hidden, yaxis=hidden)
    return Chart(title, drawn, how_to_read)
